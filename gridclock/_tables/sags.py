"""Voltage sags."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from dashboard.language import _
from gridclock._tables import (
    Result,
    estimate_cells,
    print_notes,
    print_table,
    say,
    span,
)
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.sags.sag_classes import depth_by_duration

_ESTIMATE = (N_("Simulated"), N_("95% interval"), N_("Sliding fault"), N_("Verdict"))
_TYPES = (N_("Line to ground"), N_("Double line to ground"), N_("Line to line"), N_("Three-phase"))
_STOPS = {"precision": N_(", until precise"), "cap": N_(", the cap, before reaching the precision"), "years": ""}
_VOLTAGES = {"phase-to-neutral": N_("phase to neutral"), "phase-to-phase": N_("phase to phase")}
_ANSWERS = {"yes": N_("yes"), "possible": N_("possibly"), "no": N_("no")}
_MOST_PLACES = 4
_MOST_NODES_IN_FULL = 3


def print_sags(result: Result) -> None:
    nodes = dict(sorted(result["nodes"].items(), key=lambda item: -item[1]["sags_per_year"]["mean"]))
    worst, first = next(iter(nodes.items()))
    finding = _("Node {node} sags most often: {count} times a year below {threshold:g} pu.")
    count = estimate_cells(first["sags_per_year"]).mean
    say(finding.format(node=worst, count=count, threshold=result["threshold"]), style="bold")
    say(
        _("{name}: {faults_per_year} faults a year. Simulated {years:,} years with seed {seed}{stopped_by}.").format(
            name=result["name"],
            faults_per_year=figure(result["faults_per_year"], digits=4),
            years=result["years"],
            seed=result["seed"],
            stopped_by=_(_STOPS[result["stopped_by"]]),
        )
    )
    print_table(
        _("Sags a year below {threshold:g} pu, {voltages}").format(
            threshold=result["threshold"], voltages=_(_VOLTAGES[result["voltages"]])
        ),
        (_("Node"), *map(_, _ESTIMATE), _("Yearly deviation"), _("A usual year")),
        (
            (name, *estimate_cells(node["sags_per_year"]), _number(node["yearly"]["sd"]), _usual(node["yearly"]))
            for name, node in nodes.items()
        ),
        (0, 4),
    )
    levels = [f"< {formatted(level['threshold'], 'g')}" for level in first["by_threshold"]]
    limits = [span_of_time["up_to_seconds"] for span_of_time in first["by_duration"][:-1]]
    spans = [
        *(_("{low:g} to {high:g}").format(low=low, high=high) for low, high in zip([0, *limits], limits, strict=False)),
        _("over {value:g}").format(value=limits[-1]),
    ]
    _by_formula(_("by type of fault"), [*map(_, _TYPES)], nodes, lambda node: list(node["by_type"].values()))
    _by_formula(
        _("below each voltage (pu)"), levels, nodes, lambda node: [c["sags_per_year"] for c in node["by_threshold"]]
    )
    _by_formula(_("by duration (s)"), spans, nodes, lambda node: [c["sags_per_year"] for c in node["by_duration"]])
    for name, counts in nodes.items() if len(nodes) <= _MOST_NODES_IN_FULL else ():
        rows = (
            (_("{low:g} to {high:g}").format(low=low, high=high), *map(_number, row))
            for (low, high), row in depth_by_duration(counts).items()
        )
        print_table(
            _("Sags a year at {name} by depth and duration (s)").format(name=name), (_("Voltage (pu)"), *spans), rows
        )
    print_table(
        _("Area of vulnerability"),
        (_("Node"), _("Branches and nodes"), _("Those that give most sags a year")),
        ((name, *_area(node["vulnerability"])) for name, node in nodes.items() if node["vulnerability"]),
        (0, 2),
    )
    if result["equipment"]:
        _print_equipment(result)
    if result["measurements"]:
        _print_measurements(result)
    if result["log"]:
        _print_log(result["log"])
    print_notes(result, _("Assumptions:"))


def _number(value: float | None) -> str:
    return "" if value is None else figure(value, digits=3) if value else "0"


def _usual(yearly: Result) -> str:
    return span(*yearly["usual"]) if yearly["usual"] else ""


def _by_formula(title: str, columns: Sequence[str], nodes: Result, estimates: Callable[[Result], list[Result]]) -> None:
    rows = ((name, *(_number(cell["analytical"]) for cell in estimates(node))) for name, node in nodes.items())
    print_table(_("Sags a year {title}, by the sliding fault").format(title=title), (_("Node"), *columns), rows)


def _area(places: Result) -> tuple[str, str]:
    return str(len(places)), ", ".join(
        f"{place['id']} ({_number(place['sags_per_year'])})" for place in places[:_MOST_PLACES]
    )


def _print_equipment(result: Result) -> None:
    rows = (
        (
            name,
            equipment["node"],
            (equipment["curve"] or "").upper().replace("_", " ") or _("its own"),
            *estimate_cells(equipment["trips_per_year"]),
            *(
                attrgetter("mean", "formula")(estimate_cells(cost))
                if (cost := equipment["cost_per_year"])
                else ("", "")
            ),
        )
        for name, equipment in result["equipment"].items()
    )
    currency = result["currency"] or _("Cost")
    costs = (
        text.format(currency=currency) for text in (_("{currency} a year, simulated"), _("{currency} a year, sliding"))
    )
    print_table(
        _("Trips of equipment a year"),
        (_("Equipment"), _("Node"), _("Curve"), *map(_, _ESTIMATE), *costs),
        rows,
        (0, 1, 2, 6),
    )


def _print_measurements(result: Result) -> None:
    words = {True: _("ATYPICAL"), False: _("usual"), None: ""}
    rows = (
        (
            measurement["node"],
            measurement["year"],
            str(measurement["sags"]),
            ""
            if measurement["sd"] is None
            else _("{low:.1f} to {high:.1f}").format(
                low=max(measurement["mean"] - 2 * measurement["sd"], 0),
                high=measurement["mean"] + 2 * measurement["sd"],
            ),
            words[measurement["outside_two_sd"]],
            formatted(min(measurement["share_as_low"], measurement["share_as_high"]), ".1%"),
            words[measurement["outside_distribution"]],
        )
        for measurement in result["measurements"]
    )
    columns = (
        _("Node"),
        _("Year"),
        _("Sags"),
        _("Mean ± 2 deviations"),
        _("By those"),
        _("Years as extreme"),
        _("By the distribution"),
    )
    print_table(_("Measured years"), columns, rows, (0, 1, 4, 6), most=None)


def _print_log(log: Result) -> None:
    rows = (
        (
            fault["time"] or f"#{number}",
            _place(fault),
            fault["type"],
            name,
            _(_ANSWERS[node["sag"]]),
            span("", "").join(
                dict.fromkeys(
                    formatted(node[end], ".2f") for end in ("lowest_pu", "at_most_pu") if node[end] is not None
                )
            ),
            formatted(node["seconds"], ".2f"),
            _("yes") * node["interrupted"],
        )
        for number, fault in enumerate(log["faults"], 1)
        for name, node in fault["nodes"].items()
        if node["sag"] != "no" or node["interrupted"]
    )
    columns = (_("Fault"), "At", _("Type"), _("Node"), _("Sag"), _("Lowest (pu)"), _("Seconds"), _("Then interrupted"))
    print_table(_("Sags that the logged faults should have given"), columns, rows, (0, 1, 2, 3, 4, 7), most=500)
    counts = ((name, str(node["sags"]), str(node["possible_sags"])) for name, node in log["nodes"].items())
    print_table(
        _("Of {count:,} logged faults").format(count=len(log["faults"])),
        (_("Node"), _("Sags"), _("Possible, by position")),
        counts,
    )
    trips = [
        (fault["time"] or f"#{number}", name, _(_ANSWERS[answer]))
        for number, fault in enumerate(log["faults"], 1)
        for name, answer in fault["trips"].items()
        if answer != "no"
    ]
    if trips:
        print_table(
            _("Equipment that they should have tripped"),
            (_("Fault"), _("Equipment"), _("Trip")),
            trips,
            (0, 1, 2),
            most=500,
        )


def _place(fault: Result) -> str:
    if fault["branch"] is None:
        return _("node {node}").format(node=fault["node"])
    return f"{fault['branch']}, " + (
        _("anywhere") if fault["position"] is None else formatted(fault["position"], ".0%")
    )
