"""Voltage sags."""

from collections.abc import Callable, Sequence

from gridclock._tables import Result, estimate_texts, print_notes, print_table, say
from sim.results.numbers import figure
from sim.results.sag_classes import depth_by_duration

_ESTIMATE = ("Simulated", "95% interval", "Sliding fault", "Verdict")
_TYPES = ("Line to ground", "Double line to ground", "Line to line", "Three-phase")
_STOPS = {"precision": ", until precise", "cap": ", the cap, before reaching the precision", "years": ""}
_MOST_PLACES = 4
_MOST_NODES_IN_FULL = 3


def print_sags(result: Result) -> None:
    nodes = result["nodes"]
    say(
        f"{result['name']}: {figure(result['faults_per_year'], digits=4)} faults a year."
        f" Simulated {result['years']:,} years with seed {result['seed']}{_STOPS[result['stopped_by']]}."
    )
    print_table(
        f"Sags a year below {result['threshold']:g} pu, {result['voltages']}",
        ("Node", *_ESTIMATE, "Yearly deviation", "A usual year"),
        (
            (name, *estimate_texts(own["sags_per_year"], ""), _number(own["yearly"]["sd"]), _usual(own["yearly"]))
            for name, own in nodes.items()
        ),
        (0, 4),
    )
    first = next(iter(nodes.values()))
    levels = [f"< {own['threshold']:g}" for own in first["by_threshold"]]
    limits = [own["up_to_seconds"] for own in first["by_duration"][:-1]]
    spans = [*(f"{low:g} to {high:g}" for low, high in zip([0, *limits], limits, strict=False)), f"over {limits[-1]:g}"]
    _by_formula("by type of fault", _TYPES, nodes, lambda own: list(own["by_type"].values()))
    _by_formula("below each voltage (pu)", levels, nodes, lambda own: [c["sags_per_year"] for c in own["by_threshold"]])
    _by_formula("by duration (s)", spans, nodes, lambda own: [c["sags_per_year"] for c in own["by_duration"]])
    for name, own in nodes.items() if len(nodes) <= _MOST_NODES_IN_FULL else ():
        rows = ((f"{low:g} to {high:g}", *map(_number, row)) for (low, high), row in depth_by_duration(own).items())
        print_table(f"Sags a year at {name} by depth and duration (s)", ("Voltage (pu)", *spans), rows)
    print_table(
        "Area of vulnerability",
        ("Node", "Branches and nodes", "Those that give most sags a year"),
        ((name, *_area(own["vulnerability"])) for name, own in nodes.items() if own["vulnerability"]),
        (0, 2),
    )
    if result["equipment"]:
        _print_equipment(result)
    if result["measurements"]:
        _print_measurements(result)
    if result["log"]:
        _print_log(result["log"])
    print_notes(result, "Assumptions:")


def _number(value: float | None) -> str:
    return "" if value is None else figure(value, digits=3) if value else "0"


def _usual(yearly: Result) -> str:
    return "{} to {}".format(*yearly["usual"]) if yearly["usual"] else ""


def _by_formula(title: str, columns: Sequence[str], nodes: Result, estimates: Callable[[Result], list[Result]]) -> None:
    rows = ((name, *(_number(cell["analytical"]) for cell in estimates(own))) for name, own in nodes.items())
    print_table(f"Sags a year {title}, by the sliding fault", ("Node", *columns), rows)


def _area(places: Result) -> tuple[str, str]:
    return str(len(places)), ", ".join(
        f"{own['id']} ({_number(own['sags_per_year'])})" for own in places[:_MOST_PLACES]
    )


def _print_equipment(result: Result) -> None:
    rows = (
        (
            name,
            own["node"],
            (own["curve"] or "").upper().replace("_", " ") or "its own",
            *estimate_texts(own["trips_per_year"], ""),
            *(estimate_texts(own["cost_per_year"], "")[::2] if own["cost_per_year"] else ("", "")),
        )
        for name, own in result["equipment"].items()
    )
    costs = (f"{result['currency'] or 'Cost'} a year, {method}" for method in ("simulated", "sliding"))
    print_table("Trips of equipment a year", ("Equipment", "Node", "Curve", *_ESTIMATE, *costs), rows, (0, 1, 2, 6))


def _print_measurements(result: Result) -> None:
    words = {True: "ATYPICAL", False: "usual", None: ""}
    rows = (
        (
            own["node"],
            own["year"],
            str(own["sags"]),
            ""
            if own["sd"] is None
            else f"{max(own['mean'] - 2 * own['sd'], 0):.1f} to {own['mean'] + 2 * own['sd']:.1f}",
            words[own["outside_two_sd"]],
            f"{min(own['share_as_low'], own['share_as_high']):.1%}",
            words[own["outside_distribution"]],
        )
        for own in result["measurements"]
    )
    columns = ("Node", "Year", "Sags", "Mean ± 2 deviations", "By those", "Years as extreme", "By the distribution")
    print_table("Measured years", columns, rows, (0, 1, 4, 6), most=None)


def _print_log(log: Result) -> None:
    rows = (
        (
            fault["time"] or f"#{number}",
            _place(fault),
            fault["type"],
            name,
            own["sag"],
            " to ".join(
                dict.fromkeys(f"{own[end]:.2f}" for end in ("lowest_pu", "at_most_pu") if own[end] is not None)
            ),
            f"{own['seconds']:.2f}",
            "yes" * own["interrupted"],
        )
        for number, fault in enumerate(log["faults"], 1)
        for name, own in fault["nodes"].items()
        if own["sag"] != "no" or own["interrupted"]
    )
    columns = ("Fault", "At", "Type", "Node", "Sag", "Lowest (pu)", "Seconds", "Then interrupted")
    print_table("Sags that the logged faults should have given", columns, rows, (0, 1, 2, 3, 4, 7), most=500)
    counts = ((name, str(own["sags"]), str(own["possible_sags"])) for name, own in log["nodes"].items())
    print_table(f"Of {len(log['faults']):,} logged faults", ("Node", "Sags", "Possible, by position"), counts)
    trips = [
        (fault["time"] or f"#{number}", name, answer)
        for number, fault in enumerate(log["faults"], 1)
        for name, answer in fault["trips"].items()
        if answer != "no"
    ]
    if trips:
        print_table(
            "Equipment that they should have tripped", ("Fault", "Equipment", "Trip"), trips, (0, 1, 2), most=500
        )


def _place(fault: Result) -> str:
    if fault["branch"] is None:
        return f"node {fault['node']}"
    return f"{fault['branch']}, " + ("anywhere" if fault["position"] is None else f"{fault['position']:.0%}")
