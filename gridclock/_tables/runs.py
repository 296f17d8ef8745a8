"""The list of runs, and what was exported."""

from gridclock._tables import Result, print_table, say


def print_runs(result: Result) -> None:
    if not result["runs"]:
        say("There are no runs. `gridclock simulate rbts-bus2` makes one.")
        return
    rows = (
        (str(r["run"]), r["name"], r["status"], f"{r['years']:,}", str(r["seed"]), r["created"]) for r in result["runs"]
    )
    print_table("Runs", ("Run", "Scenario", "Status", "Years", "Seed", "Started"), rows, (1, 2, 5), None)


def print_export(result: Result) -> None:
    say(f"Wrote {result['count']:,} rows to {result['output']}.")
