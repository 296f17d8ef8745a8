"""The charts and tables of the Sags page."""

from collections.abc import Mapping
from typing import Any

from dash import html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures import sags as figures
from dashboard.figures.sag_area import AreaDiagram
from dashboard.figures.sag_lane import FAULT_WORDS
from dashboard.language import _
from dashboard.library import OpenScenario
from sim.electrical.faults.watch import TOLERANCE_CURVES
from sim.results.indices import N_
from sim.results.numbers import figure, fixed
from sim.results.sags.sag_classes import depth_by_duration

Result = Mapping[str, Any]
VOLTAGES = {"phase-to-neutral": N_("Phase to neutral"), "phase-to-phase": N_("Phase to phase")}
_CURVE_NAMES = {"itic": "ITIC", "semi_f47": "SEMI F47"}
_ANSWERS = {"yes": N_("yes"), "possible": N_("possibly"), "no": N_("no")}
_BLANK: grids.Cell = (None, "")


def charts(study: OpenScenario, result: Result, name: str) -> list[w.Part]:
    node, simulated = result["nodes"][name], "years" in result
    if node["vulnerability"] is None:
        alone = _("With this many nodes, only the first are drawn. Tick 'Only this node' and simulate.")
        depth, area = [w.note(alone)], [w.note(alone)]
    else:
        diagram = AreaDiagram(study.system.scenario, study.schematic).vulnerable(name, node["vulnerability"])
        depth = _depth_and_duration(result, name)
        area = [
            w.graph("sag-area", diagram, height=400, diagram=True),
            w.note(_("A fault of each type gives a sag at this node where its colour is drawn.")),
        ]
    measured = [measurement for measurement in result.get("measurements", ()) if measurement["node"] == name]
    spread = (
        w.graph("sag-years", figures.yearly_spread(node, measured))
        if simulated
        else w.note(_("The sliding fault gives only the mean. Simulate to see good and bad years."))
    )
    return [
        w.columns(w.card(_("Depth against duration"), *depth), w.card(_("Area of vulnerability"), *area)),
        w.columns(
            w.card(_("Sags below each threshold"), w.graph("sag-thresholds", figures.below_thresholds(node))),
            w.card(_("From year to year"), spread),
        ),
    ]


def _depth_and_duration(result: Result, name: str) -> list[w.Part]:
    here = {key: equipment for key, equipment in result["equipment"].items() if equipment["node"] == name}
    curves = {
        f"{key} ({_CURVE_NAMES[equipment['curve']]})" if equipment["curve"] else key: tuple(
            (point["seconds"], point["voltage_pu"]) for point in equipment["tolerates"]
        )
        for key, equipment in here.items()
    } or {label: TOLERANCE_CURVES[key] for key, label in _CURVE_NAMES.items()}
    words = (
        _("This equipment is connected to other voltages than those drawn, and its trips are counted on its own.")
        if any(equipment["voltages"] != result["voltages"] for equipment in here.values())
        else _("Equipment trips in the sags below and to the right of its curve.")
    )
    return [w.graph("sag-depths", figures.depth_and_duration(result["nodes"][name], curves), height=400), w.note(words)]


def _estimate_headings(result: Result) -> list[str]:
    return (
        [_("Simulated"), _("95% interval"), _("Sliding fault"), _("Verdict")]
        if "years" in result
        else [_("Sliding fault")]
    )


def _estimate(estimate: Any) -> list[grids.Cell]:
    return (
        grids.estimate_cells(estimate, "")
        if "mean" in estimate
        else [grids.number_cell(estimate["analytical"], digits=4)]
    )


def _amount(value: float | None) -> grids.Cell:
    return grids.number_cell(value) if value else _BLANK if value is None else (0, "0")


def nodes_table(result: Result) -> w.Part:
    rows = [
        [
            name,
            *_estimate(node["sags_per_year"]),
            *([_amount(node["yearly"]["sd"])] if "yearly" in node else ()),
            *(_amount(estimate["analytical"]) for estimate in node["by_type"].values()),
        ]
        for name, node in result["nodes"].items()
    ]
    headings = [_("Node"), *_estimate_headings(result), *[_("Yearly standard deviation")] * ("years" in result)]
    return w.card(
        _("Sags a year at each node"),
        grids.table("sags", [*headings, *map(_, FAULT_WORDS.values())], rows, widths={2: 1.3}),
        w.note(_("The four types of fault are by the sliding fault.")),
    )


def node_tables(result: Result, name: str) -> w.Part:
    node = result["nodes"][name]
    limits = [span["up_to_seconds"] for span in node["by_duration"]]
    spans = [
        _("{low:g} to {high:g} s").format(low=low, high=high) if high else _("Over {low:g} s").format(low=low)
        for low, high in zip([0, *limits], limits, strict=False)
    ]
    classes = [
        [w.interval_text(fixed(low, 2), fixed(high, 2)), *map(_amount, row)]
        for (low, high), row in depth_by_duration(node).items()
    ]
    places = [
        [
            place["id"] if place["table"] == "branches" else _("Node {name}").format(name=place["id"]),
            _amount(place["sags_per_year"]),
            *(_reach(place["stretches"].get(kind, ())) for kind in FAULT_WORDS),
        ]
        for place in node["vulnerability"] or ()
    ]
    return w.columns(
        w.card(
            _("Sags a year at {node}, by the sliding fault").format(node=name),
            grids.table(
                "sag-classes", [_("Voltage (pu)"), *spans], classes, widths={0: 1.25} | dict.fromkeys(range(1, 7), 0.8)
            ),
        ),
        w.card(
            _("Where they come from"),
            grids.table(
                "sag-area", [_("Faults on"), _("Sags a year"), *map(_, FAULT_WORDS.values())], places, height=280
            ),
            w.note(_("For each type of fault, the share of the line in which it gives a sag.")),
        ),
    )


def _reach(stretches: list[list[float]]) -> grids.Cell:
    share = min(sum(end - start for start, end in stretches), 1)
    if stretches and not share:
        return None, _("yes")
    return 100 * share, _("{share:.0%}").format(share=share)


def equipment_table(result: Result) -> w.Part:
    if not result["equipment"]:
        return None
    costs = [_("Cost a year, simulated ({currency})")] * ("years" in result) + [
        _("Cost a year, sliding fault ({currency})")
    ]
    rows = [
        [
            name,
            equipment["node"],
            _CURVE_NAMES.get(equipment["curve"]) or _("its own"),
            *_estimate(equipment["trips_per_year"]),
            *(_estimate(equipment["cost_per_year"])[::2] if equipment["cost_per_year"] else [_BLANK] * len(costs)),
        ]
        for name, equipment in result["equipment"].items()
    ]
    headings = [_("Equipment"), _("Node"), _("Curve"), *_estimate_headings(result)]
    headings += [text.format(currency=result["currency"]).removesuffix(" ()") for text in costs]
    return w.card(_("Trips of equipment a year"), grids.table("sag-equipment", headings, rows, widths={0: 1.5}))


def measurements(result: Result) -> list[w.Part]:
    judged = result.get("measurements")
    if not judged:
        return []
    words = {True: _("✗ atypical"), False: _("usual"), None: ""}
    rows = [
        [
            year["node"],
            year["year"],
            (year["sags"], fixed(year["sags"], 0)),
            ""
            if year["sd"] is None
            else w.interval_text(
                fixed(max(year["mean"] - 2 * year["sd"], 0), 1), fixed(year["mean"] + 2 * year["sd"], 1)
            ),
            words[year["outside_two_sd"]],
            (100 * (share := min(year["share_as_low"], year["share_as_high"])), fixed(100 * share, 1)),
            words[year["outside_distribution"]],
        ]
        for year in judged
    ]
    headings = [
        _("Node"),
        _("Year"),
        _("Sags"),
        _("Mean ± 2 standard deviations"),
        _("By those"),
        _("Simulated years as extreme (%)"),
        _("By the simulated years"),
    ]
    count = sum(bool(year["outside_two_sd"] or year["outside_distribution"]) for year in judged)
    finding = _("Atypical by either test: {count:,} of {total:,} measured years. About one in twenty is so by chance.")
    return [
        html.P(finding.format(count=count, total=len(judged)), className="finding small"),
        grids.table("sag-measurements", headings, rows),
    ]


def logged_faults(log: Result, name: str) -> list[w.Part]:
    if name not in log["nodes"]:
        return [w.note(_("The log was not worked out for this node. Upload it again."))]
    rows = []
    for number, fault in enumerate(log["faults"], 1):
        at_node = fault["nodes"][name]
        ends = list(
            dict.fromkeys(fixed(at_node[end], 2) for end in ("lowest_pu", "at_most_pu") if at_node[end] is not None)
        )
        position = fault["position"]
        rows.append(
            [
                fault["time"] or str(number),
                fault["branch"] or _("Node {name}").format(name=fault["node"]),
                (None, _("unknown") if fault["branch"] else "")
                if position is None
                else (100 * position, fixed(100 * position, 0)),
                _(FAULT_WORDS[fault["type"]]),
                _(_ANSWERS[at_node["sag"]]),
                (at_node["lowest_pu"], w.interval_text(*ends) if len(ends) == 2 else "".join(ends)),
                _BLANK if at_node["seconds"] is None else (at_node["seconds"], figure(at_node["seconds"], digits=2)),
                _("yes") if at_node["interrupted"] else _("no"),
                ", ".join(
                    key if answer == "yes" else _("possibly {name}").format(name=key)
                    for key, answer in fault["trips"].items()
                    if answer != "no" and log["equipment"][key] == name
                ),
            ]
        )
    headings = [
        _("Fault"),
        _("On"),
        _("Position (%)"),
        _("Type"),
        _("Sag"),
        _("Lowest voltage (pu)"),
        _("Duration (s)"),
        _("Then interrupted"),
        _("Equipment tripped"),
    ]
    finding = _(
        "Of {total:,} logged faults, {sags:,} should have taken {node} below {threshold:g} pu,"
        " and {possible_sags:,} more may have."
    ).format(total=len(rows), node=name, threshold=log["threshold"], **log["nodes"][name])
    return [
        html.P(finding, className="finding small"),
        w.warnings(log["warnings"]),
        grids.table("sag-log", headings, rows, widths={0: 1.3, 3: 1.4, 8: 1.5}),
    ]
