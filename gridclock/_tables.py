"""Results as tables for the terminal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sim.results import sentences
from sim.results.indices import INDICES
from sim.results.numbers import figure, signed, with_interval

Result = Any
_MOST_ROWS = 60
_SHORT = {"frequency": "Per year", "duration_hours": "h/year", "eens_mwh": "MWh/year", "mean_duration_hours": "h each"}


def _say(*lines: str, style: str = "") -> None:
    for line in lines:
        Console(highlight=False).print(Text(_printable(line), style=style), soft_wrap=True)


def _printable(text: str) -> str:
    """A name must not be able to steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _table(
    title: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[str]],
    left: Sequence[int] = (0,),
    most: int | None = _MOST_ROWS,
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, column in enumerate(columns):
        table.add_column(Text(_printable(column)), justify="left" if number in left else "right", overflow="fold")
    listed = list(rows)
    for row in listed[:most]:
        table.add_row(*(Text(_printable(cell)) for cell in row))
    _say("", title, style="bold")
    console = Console(highlight=False)
    console.width = console.width if console.is_terminal else 160
    console.print(table)
    if most and len(listed) > most:
        _say(f"... and {len(listed) - most:,} more, which --json gives.")


def _unit(key: str, result: Result) -> str:
    return sentences.unit(key, result.get("currency", ""), str)


def _shown(keys: Iterable[str], result: Result) -> list[str]:
    return [key for key in keys if key not in result["without_data"]]


def _notes(result: Result, heading: str) -> None:
    if result["assumptions"]:
        _say("", heading, *(f"- {text}" for text in result["assumptions"]))


def _scenarios(result: Result) -> None:
    _table("Bundled scenarios", ("Case", "Name"), ((s["id"], s["name"]) for s in result["scenarios"]), (0, 1))


def _runs(result: Result) -> None:
    if not result["runs"]:
        _say("There are no runs. `gridclock simulate rbts-bus2` makes one.")
        return
    rows = (
        (str(r["run"]), r["name"], r["status"], f"{r['years']:,}", str(r["seed"]), r["created"]) for r in result["runs"]
    )
    _table("Runs", ("Run", "Scenario", "Status", "Years", "Seed", "Started"), rows, (1, 2, 5), None)


def _values(
    title: str, heading: str, table: Mapping[str, Mapping[str, float]], keys: Sequence[str], most: int = _MOST_ROWS
) -> None:
    rows = ((name, *(figure(values[key], key) for key in keys)) for name, values in table.items())
    _table(title, (heading, *(_SHORT.get(key, INDICES[key].name) for key in keys)), rows, most=most)


def _analysis(result: Result) -> None:
    method = "formulas" if result["method"] == "formulas" else f"a Markov chain of {result['states']:,} states"
    rows = (
        (INDICES[k].name, figure(result["system"][k], k, 6), _unit(k, result)) for k in _shown(result["system"], result)
    )
    _table(f"{result['name']}, by {method}", ("Index", "Value", "Unit"), rows, (0, 2))
    if result.get("most_outages"):
        left_out = f"{result['probability_left_out']:.1e}"
        _say(f"It holds up to {result['most_outages']} outages at a time, and leaves out a chance of {left_out}.")
    if len(result["feeders"]) > 1:
        _values(
            "Feeders", "Feeder", result["feeders"], _shown(("saifi", "saidi", "caidi", "maifi", "eens_mwh"), result)
        )
    _values("Loads", "Load", result["loads"], ("frequency", "duration_hours", "mean_duration_hours", "eens_mwh"))
    if components := result.get("components"):
        worst = dict(sorted(components.items(), key=lambda item: -item[1]["saidi"]))
        _values("What each component adds", "Component", worst, ("saifi", "saidi", "eens_mwh"), 10)
    for load, events in result.get("events", {}).items():
        rows_of_load = (
            (
                sentences.cut_set_name(e, str),
                figure(e["frequency"], digits=3),
                figure(e["mean_duration_hours"], digits=3),
                figure(e["duration_hours"], digits=3),
                e["restoration"],
            )
            for e in events
        )
        _table(
            f"Failure events of {load}", ("Event", "Per year", "h each", "h/year", "Restored by"), rows_of_load, (0, 4)
        )
    for name, own in result.get("mobile_generators", {}).items():
        parked = " parks at {:.4f}, {:.4f} km and".format(*own["parking_km"]) if own["parking_km"] else ""
        calls = (
            (fault, c["node"], f"{c['kw']:,.0f}", f"{c['hours']:.2f}", ", ".join(c["loads"]))
            for fault, c in own["call_outs"].items()
        )
        _table(f"{name}{parked} supplies", ("Fault", "At node", "kW", "After (h)", "Loads"), calls, (0, 1, 4))
    if "protection" in result:
        responses = (
            (
                "" if r["failed_devices"] else row["component"],
                ", ".join(r["failed_devices"]),
                ", ".join(r["devices"]) or "-",
                f"{r['probability']:.2e}",
                f"{r['lost_kw']:,.0f}",
            )
            for row in result["protection"]
            for r in (row["primary"], *row["backups"])
        )
        _table(
            "Protection",
            ("Failure", "If this fails", "These trip", "Probability", "kW lost"),
            responses,
            (0, 1, 2),
            None,
        )
    _notes(result, "This assumes:")


def _estimate(estimate: Result, key: str) -> tuple[str, str, str, str]:
    mean, low, high, analytical = with_interval(estimate, key)
    verdict = estimate["verdict"]
    return mean, f"{low} to {high}", analytical, f"{sentences.VERDICT_MARKS[verdict]} {verdict}" if verdict else ""


def _run(result: Result) -> None:
    if not result["years"]:
        _say(f"Run {result['run']} ({result['name']}) is {result['status']}, and has no years yet.")
        return
    system = result["system"]
    rows = (
        (f"{INDICES[key].name} ({_unit(key, result)})", *_estimate(system[key], key)) for key in _shown(system, result)
    )
    title = f"Run {result['run']}: {result['name']}" + (
        "" if result["status"] == "finished" else f" ({result['status']})"
    )
    _table(title, ("Index", "Simulated", "95% interval", "Formula", "Verdict"), rows, (0, 4))
    for level, heading, keys in (
        ("feeders", "Feeder", ("saifi", "saidi")),
        ("loads", "Load", ("frequency", "duration_hours")),
    ):
        if len(result[level]) > 1:
            cells = (
                (name, *(cell for key in keys for n, cell in enumerate(_estimate(own[key], key)) if n != 1))
                for name, own in result[level].items()
            )
            columns = (
                heading,
                *(c for key in keys for c in (_SHORT.get(key, INDICES[key].name), "Formula", "Verdict")),
            )
            _table(f"{heading}s", columns, cells, (0, 3, 6))
    spread = (
        (INDICES[key].name, *(figure(value, key, 3) for value in values.values()))
        for key, values in result["percentiles"].items()
    )
    _table("Percentiles of single years", ("Index", *(f"{p}%" for p in result["percentiles"]["saidi"])), spread)
    if horizon := result["horizon"]:
        years = (
            (str(year), *(_estimate(own, "")[0] for own in row))
            for year, row in enumerate(zip(*horizon.values(), strict=True), 1)
        )
        _table("As the network ages", ("Year", *(INDICES[key].name for key in horizon)), years)
    if result["limits"]:
        limits = (
            (name, *_estimate(own["probability"], "probability")[:2], *_estimate(own["payment"], "payment")[:2])
            for name, own in result["limits"].items()
        )
        _table(
            "Limits",
            ("Limit", "Years passed (%)", "95% interval", f"Payment ({_unit('payment', result)})", "95% interval"),
            limits,
        )
    _say("", sentences.why_it_stopped(result, str))
    if needed := result["years_needed"]:
        _say(
            "Years that should settle the undecided: "
            + ", ".join(f"{INDICES[k].name} {needed[k]:,}" for k in _shown(needed, result))
            + "."
        )
    _say(sentences.overall_verdict(system, result["without_data"], result["tolerance"], str), style="bold")
    if any(system[key]["verdict"] == "differs" for key in ("saifi", "saidi", "eens_mwh")):
        _say("`gridclock explain` says why.")


def _explanation(result: Result) -> None:
    key = result["index"]
    rows = [("Formula", figure(result["analytical"], key, 4), "")]
    for step in result["steps"]:
        mean, low, high = signed(step["change"], key)
        rows.append((sentences.ASSUMPTIONS[step["assumption"]][0], mean, f"{low} to {high}"))
    rows.append(("Simulation", figure(result["simulated"], key, 4), ""))
    _table(
        f"{INDICES[key].name} ({_unit(key, result)}), over {result['years']:,} years",
        ("", "Value", "95% interval"),
        rows,
    )
    _say("", sentences.explained(result, str), style="bold")
    _say(sentences.ORDER_CAVEAT)


def _tree(result: Result) -> None:
    rows = [
        ("Exact probability", f"{result['probability']:.6e}"),
        ("Rare-event approximation", f"{result['rare_event_probability']:.6e}"),
        ("Minimal cut sets", f"{result['minimal_cut_sets']:,}"),
    ]
    _table(result["top"], ("", "Value"), rows)
    sets = ((" + ".join(cut["events"]), f"{cut['probability']:.3e}") for cut in result["most_likely"])
    _table("The most likely cut sets", ("Events", "Probability"), sets)
    importance = (
        (name, f"{own['probability']:.3e}", f"{own['birnbaum']:.3e}", f"{own['fussell_vesely']:.4f}")
        for name, own in result["importance"].items()
    )
    _table("Importance", ("Event", "Probability", "Birnbaum", "Fussell-Vesely"), importance, most=20)
    _notes(result, "Notes:")


def _optimum(result: Result) -> None:
    checked = result.get("check", {}).get("system", {})
    rows = (
        (
            f"{INDICES[key].name} ({_unit(key, result)})",
            figure(old, key, 8 if "cost" in key else 5),
            figure(result["after"][key], key, 8 if "cost" in key else 5),
            *(_estimate(checked[key], key)[::3] if checked else ()),
        )
        for key, old in result["before"].items()
    )
    _table(result["name"], ("Index", "Before", "After", *(("Simulated", "Verdict") if checked else ())), rows)
    _table(
        f"{len(result['switches'])} closed switches",
        ("Branch", "At"),
        ((s["branch"], s["at"]) for s in result["switches"]),
        (0, 1),
    )
    for own in result["mobile_generators"]:
        _say(f"Keep generator {own['id']}" + (f", at {own['depot']}." if own["depot"] else ", parked at its COLF."))
    if "curve" in result:
        points = ((str(p["switches"]), figure(p["saidi"]), figure(p["total_cost"], digits=6)) for p in result["curve"])
        _table("Cost against SAIDI", ("Switches", "SAIDI", "Total cost"), points, ())
    _say("", sentences.optimised(result, str), style="bold")
    if any(checked[key]["verdict"] == "differs" for key in result["before"] if checked):
        _say("To see why the simulation differs, save the result with --output and give that to 'gridclock explain'.")


def _sweep(result: Result) -> None:
    keys = _shown(("saifi", "saidi", "eens_mwh", "interruption_cost", "total_cost"), result)
    columns = ("Factor" if result["scale"] else "Value", *(INDICES[key].name for key in keys))
    points = result["points"]
    _table(
        f"{result['field']}, by formula",
        columns,
        ((f"{p['value']:g}", *(figure(p["analytical"][k]) for k in keys)) for p in points),
        (),
    )
    if "simulated" in points[0]:
        rows = (
            (f"{p['value']:g}", *("{} ({})".format(*_estimate(p["simulated"][k], k)) for k in keys)) for p in points
        )
        _table("By simulation, with 95% intervals", columns, rows, ())


def _export(result: Result) -> None:
    _say(f"Wrote {result['count']:,} rows to {result['output']}.")


PRINTERS: dict[str, Callable[[Result], None]] = {
    "scenarios": _scenarios,
    "analysis": _analysis,
    "run": _run,
    "runs": _runs,
    "explanation": _explanation,
    "tree": _tree,
    "optimum": _optimum,
    "sweep": _sweep,
    "export": _export,
}
