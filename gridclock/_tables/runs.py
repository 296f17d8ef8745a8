"""The list of runs, and what was exported."""

from dashboard.language import _
from gridclock._tables import STATUSES, Result, print_table, say
from sim.results.number_marks import formatted


def print_runs(result: Result) -> None:
    if not result["runs"]:
        say(_("There are no runs. `gridclock simulate rbts-bus2` makes one."))
        return
    rows = (
        (str(r["run"]), r["name"], _(STATUSES[r["status"]]), formatted(r["years"], ","), str(r["seed"]), r["created"])
        for r in result["runs"]
    )
    print_table(
        _("Runs"), (_("Run"), _("Scenario"), _("Status"), _("Years"), _("Seed"), _("Started")), rows, (1, 2, 5), None
    )


def print_export(result: Result) -> None:
    say(_("Wrote {count:,} rows to {output}.").format(count=result["count"], output=result["output"]))
