"""Does the network hold its voltages and ratings at peak load?"""

from typing import Any

from dash import Dash, State, dcc

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.electrical import FlowDiagram
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages import flow_parts as parts
from dashboard.pages.flow_parts import fixed_cell
from dashboard.pages.view import View, study_of, subject_of
from sim.model.scenario import Scenario
from sim.results.indices import N_
from sim.results.numbers import figure
from sim.studies.electrical.power_flow import power_flow

_PAGE = "power-flow"
_METHODS = {"ac": N_("AC"), "dc": N_("DC"), "dc-losses": N_("DC with losses")}


def render(view: View) -> w.Part:
    subject = subject_of(view)
    study = study_of(view.library, subject)
    if lacking := parts.without_impedances(view, study, _PAGE):
        return lacking
    scenario, method = study.system.scenario, parts.chosen(view, "method", _METHODS)
    reactive = parts.chosen(view, "reactive", parts.REACTIVE_LIMITS, scenario.power_flow.reactive_limits)
    ac = method == "ac"
    result = power_flow(study.system, method, parts.overriding(study, reactive) if ac else None, iterations=ac)
    controls = [parts.option(_PAGE, "method", _("Method"), _METHODS, method)]
    controls += [parts.option(_PAGE, "reactive", _("Reactive limits"), parts.REACTIVE_LIMITS, reactive)] * ac
    drawn = FlowDiagram(scenario, study.schematic).solved(result, voltages=ac)
    beside = (
        w.card(_("Violations"), parts.violations_table(result["violations"]))
        if result["converged"]
        else w.card(_("Where the mismatch is"), parts.mismatches_table(result["mismatches"]))
    )
    return [
        dcc.Store("flow-asked", data=subject | {"method": method, "reactive": reactive}),
        w.heading(scenario.name, _finding(result), *controls),
        w.warnings(result["warnings"][:1]) if ac and result["reactive_limits"] != reactive else None,
        w.columns(w.card(_("Network"), w.graph("flow", drawn, height=470, diagram=True)), beside, style="wide-left"),
        *parts.notes(result),
        *(_tables(scenario, result) if result["converged"] else ()),
        _iterations(result["iterations"]) if ac else None,
    ]


def _finding(result: dict[str, Any]) -> str:
    if not result["converged"]:
        return _("The power flow has no solution, so there are no voltages or flows to show.")
    amounts = {"load": figure(result["load_mw"], digits=4), "losses": figure(round(result["losses_mw"], 9), digits=3)}
    if count := len(result["violations"]):
        sentence = _("At its peak of {load} MW the network loses {losses} MW. Violations: {count:,}.")
        return sentence.format(count=count, **amounts)
    return _("At its peak of {load} MW the network loses {losses} MW, and violates no limit.").format(**amounts)


def _tables(scenario: Scenario, result: dict[str, Any]) -> list[w.Part]:
    places = 2 if result["load_mw"] > 50 else 4
    nodes = [
        [
            f"{node.id} {node.name or ''}".strip(),
            *(
                fixed_cell(solved[key] if solved["live"] else None, digits)
                for key, digits in (("v_pu", 4), ("angle_deg", 2))
            ),
        ]
        for node, solved in zip(scenario.nodes, result["nodes"].values(), strict=True)
    ]
    units = [
        [
            name,
            fixed_cell(unit["p_mw"], places),
            fixed_cell(unit["q_mvar"], places),
            _("yes") if unit["reference"] else "",
        ]
        for table in ("sources", "generators")
        for name, unit in result[table].items()
    ]
    keys = ("p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar", "losses_mw")
    branches = [
        [name, *(fixed_cell(branch[key], places) for key in keys), fixed_cell(branch["loading_percent"], 0)]
        for name, branch in result["branches"].items()
    ]
    headings = [_("Branch"), _("Into its start (MW)"), _("Into its start (Mvar)"), _("Into its end (MW)")]
    headings += [_("Into its end (Mvar)"), _("Losses (MW)"), _("Loading (%)")]
    unit_headings = [_("Unit"), _("Active power (MW)"), _("Reactive power (Mvar)"), _("Reference")]
    return [
        w.columns(
            w.card(_("Nodes"), grids.table("voltages", [_("Node"), _("Voltage (pu)"), _("Angle (°)")], nodes)),
            w.card(_("Sources and generators"), grids.table("generation", unit_headings, units)),
        ),
        w.card(_("Branches"), grids.table("flows", headings, branches)),
    ]


def _iterations(steps: list[dict[str, Any]]) -> w.Part:
    rows: list[list[grids.Cell]] = [
        [
            (n, str(n)),
            grids.number_cell(step["p_mw"]),
            step["p_node"],
            grids.number_cell(step["q_mvar"]),
            step["q_node"],
        ]
        for n, step in enumerate(steps)
    ]
    headings = [_("Step"), _("Active power (MW)"), _("At node"), _("Reactive power (Mvar)"), _("At node")]
    return w.card(_("Largest mismatch at each step of Newton's method"), grids.table("iterations", headings, rows))


def register(app: Dash, library: Library) -> None:
    parts.follow_options(app, _PAGE, State("flow-asked", "data", allow_optional=True))
