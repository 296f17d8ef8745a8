"""Which failures do the most harm?"""

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, set_props

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.diagram import Diagram
from dashboard.language import _, translate
from dashboard.library import Library, OpenScenario
from dashboard.pages.view import Subject, View, only_cut_off, study_of, subject_of
from sim.analytic.cut_sets.protection_table import protection_table
from sim.analytic.events import FailureEvent, IslandedEvent
from sim.analytic.fault_trees.decision_diagram import DecisionDiagram
from sim.analytic.formulas import islanded_events
from sim.formats.fault_trees.openpsa import openpsa_text
from sim.model.fault_tree import FaultTree
from sim.results import ties
from sim.results.indices import N_, has_momentary
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.timeline.snapshot import with_members
from sim.results.words import sentences
from sim.studies.fault_trees import solve_tree, tree_of
from sim.studies.weak_points import WeakPoint, load_number, weak_points

_CUT = w.param("cut", "weak-points")
_MOST_LISTED = 1000
_MOST_COMPONENTS_UNASKED = 2000
_MOST_INPUTS_DRAWN = 25
_RESTORATIONS = {
    "repair": N_("repair"),
    "generator": N_("a generator"),
    "switching": N_("switching"),
    "reclosing": N_("reclosing by hand"),
    "automatic": N_("automatic reclosing"),
}
_OPERATORS = {"and": N_("all of"), "or": N_("any of")}


def _points(study: OpenScenario, load: str | None) -> list[WeakPoint]:
    return weak_points(study.system, study.events, None if load is None else load_number(study.system, load))


def render(view: View) -> w.Part:
    subject = subject_of(view) | {"load": view.query.get("load")}
    study, load = study_of(view.library, subject), view.query.get("load")
    scenario, points = study.system.scenario, _points(study, load)
    columns = {
        "sustained_frequency": "frequency" if load else "saifi",
        "momentary_frequency": "momentary_frequency" if load else "maifi",
        "duration_hours": "duration_hours" if load else "saidi",
        "eens_mwh": "eens_mwh",
    }
    if not has_momentary(study.system):
        del columns["momentary_frequency"]
    listed: list[Mapping[str, Any]] = list(points)
    rows = [
        [
            sentences.cut_set_name(p, _),
            *(grids.number_cell(p[column]) for column in columns),
            _(_RESTORATIONS[p["restoration"]]),
        ]
        for p in listed
    ]
    headings = [_("Failure"), *(w.index_heading(key, "") for key in columns.values()), _("Restored by")]
    cut = min(view.whole("cut") or 0, max(len(rows) - 1, 0), _MOST_LISTED - 1)
    loads = {"": _("All loads")} | {row.id: row.id for row in scenario.loads}
    return [
        dcc.Store("weak-subject", data=subject),
        w.heading(scenario.name, _sentence(points, load), w.choice(_("For"), "weak-load", loads, load or "")),
        only_cut_off(study.system, case=subject["case"], run=subject["run"]),
        w.columns(
            w.card(
                _("Failures by the formulas, the worst first"),
                grids.table(
                    "failures",
                    headings,
                    rows,
                    widths={0: 2, len(headings) - 1: 1.5},
                    chosen=w.kept(_CUT, cut),
                    height=420,
                    most=_MOST_LISTED,
                ),
                w.note(
                    _("The worst {count} of {all} are listed. The downloads hold them all.").format(
                        count=formatted(_MOST_LISTED), all=formatted(len(points))
                    )
                )
                if len(points) > _MOST_LISTED
                else None,
            ),
            w.card(
                _("The chosen failure"),
                html.P(id="cut-name", className="finding small"),
                w.graph("cut-set", height=426, diagram=True),
            ),
            style="wide-left" if "momentary_frequency" in columns else "even",
        ),
        w.card(
            _("Fault tree"),
            html.Div(w.waiting(_("Solving the fault tree")), id="fault-tree"),
            dcc.Store("tree-wanted", data=len(study.system.components) <= _MOST_COMPONENTS_UNASKED),
            controls=[html.Button(_("Download as Open-PSA"), id="save-tree"), dcc.Download("tree-file")],
        ),
        _protection(study) if study.system.has_substation_indices else None,
    ]


def _sentence(points: list[WeakPoint], load: str | None) -> str:
    if not (total := sum(point["duration_hours"] for point in points)):
        return _("No single failure, and no pair of them, causes a lasting interruption.")
    worst = ties.leaders(points, lambda point: point["duration_hours"])
    if len(worst) > 1:
        words = (
            _("{count} failures tie for the worst, each with {share}% of the hours that {load} is out: {name}.")
            if load
            else _("{count} failures tie for the worst, each with {share}% of SAIDI: {name}.")
        )
    elif load:
        words = _("The worst failure is {name}: it causes {share}% of the hours that {load} is without supply.")
    else:
        words = _("The worst failure is {name}: it causes {share}% of SAIDI.")
    return words.format(
        count=formatted(len(worst)),
        name=ties.some_names([sentences.cut_set_name(point, _) for point in worst], _),
        share=figure(100 * points[0]["duration_hours"] / total, digits=2),
        load=load,
    )


def _protection(study: OpenScenario) -> w.Part:
    rows: list[list[grids.Cell]] = [
        [
            row["component"],
            ", ".join(guard["failed_devices"]),
            ", ".join(guard["devices"]),
            (guard["probability"], formatted(guard["probability"], ".2e")),
            (guard["lost_kw"], formatted(guard["lost_kw"], ",.0f")),
        ]
        for row in protection_table(study.system)
        for guard in (row["primary"], *row["backups"])
    ]
    headings = [_("Failure"), _("If this does not trip"), _("These trip"), _("Probability"), _("Load lost (kW)")]
    return w.card(_("Primary and backup protection"), grids.table("protection", headings, rows, widths={2: 2}))


def _branch(tree: FaultTree, diagram: DecisionDiagram, name: str, depth: int) -> w.Part:
    chance = html.Span(formatted(diagram.probability(name), ".2e"), className="chance")
    if (gate := tree.gates.get(name)) is None:
        return html.Div([html.Span(name), chance], className="basic-event")
    inputs = [_branch(tree, diagram, child, depth + 1) for child in gate.inputs[:_MOST_INPUTS_DRAWN]]
    if (more := len(gate.inputs) - _MOST_INPUTS_DRAWN) > 0:
        inputs.append(w.note(_("and {count} less likely").format(count=formatted(more))))
    summary = html.Summary(
        [html.Span(name), html.Span(_(_OPERATORS[gate.operator]), className=f"gate {gate.operator}"), chance]
    )
    return html.Details([summary, html.Div(inputs)], open=depth == 0)


def _tree(study: OpenScenario, load: str | None) -> w.Part:
    tree = tree_of(study.system, load, _)
    solution, diagram = solve_tree(tree)
    words = _(
        "{top} with a probability of {exact}. The rare-event approximation gives {rare}. Minimal cut sets: {count}."
    )
    finding = words.format(
        top=tree.top,
        exact=formatted(solution["probability"], ".3e"),
        rare=formatted(solution["rare_event_probability"], ".3e"),
        count=formatted(solution["minimal_cut_sets"]),
    )
    rows: list[list[grids.Cell]] = [
        [
            name,
            (importance["birnbaum"], formatted(importance["birnbaum"], ".2e")),
            (importance["fussell_vesely"], formatted(importance["fussell_vesely"], ".3f")),
        ]
        for name, importance in solution["importance"].items()
    ]
    importance = grids.table("importance", [_("Event"), _("Birnbaum"), _("Fussell-Vesely")], rows, widths={0: 3})
    key = _(
        "Birnbaum: how much the top gains per unit of the event's probability."
        " Fussell-Vesely: the share of the top that would go without the event."
    )
    return [
        html.P(finding, className="finding"),
        w.note(_("That is all loads at once. For the tree of one load, choose it at the top of the page."))
        if load is None and len(study.system.scenario.loads) > 1
        else None,
        w.columns(
            html.Div(_branch(tree, diagram, tree.top, 0), className="tree"),
            html.Div([importance, w.note(key)]),
            style="wide-left",
        ),
        *(w.note(translate(text)) for text in tree.notes),
    ]


def _lit(study: OpenScenario, load: str | None, cut: int) -> tuple[Any, str]:
    system, diagram = study.system, Diagram(study.system.scenario, study.schematic)
    if not (chosen := _points(study, load)[cut : cut + 1]):
        return diagram.lit(set(), set(), set()), ""
    components = [component for component in system.components if component.name in chosen[0]["components"]]
    numbers, stuck = {component.number for component in components}, chosen[0]["failed_devices"]
    events: list[FailureEvent | IslandedEvent] = [*study.events.events, *islanded_events(system, study.events)]
    same = (
        e
        for e in events
        if set(e.components) == numbers and list(e.stuck) == stuck and sorted(e.modes) == sorted(chosen[0]["modes"])
    )
    out = {system.scenario.loads[number].id for event in same for number in event.loads.tolist()}
    failed = with_members(system.scenario, {(component.table, component.row.id) for component in components})
    return diagram.lit(failed, {("devices", name) for name in stuck}, out), sentences.cut_set_name(chosen[0], _)


def register(app: Dash, library: Library) -> None:
    about = State("weak-subject", "data")

    @app.callback(Input("weak-load", "value"), about, prevent_initial_call=True)
    def choose_load(load: str, subject: Subject) -> None:
        if (load or None) != subject["load"]:
            w.go_to("weak-points", **subject | {"load": load or None})

    @app.callback(Output("cut-set", "figure"), Output("cut-name", "children"), Input(_CUT, "value"), about)
    def light(cut: int, subject: Subject) -> Any:
        return _lit(study_of(library, subject), subject["load"], cut)

    @app.callback(Output("fault-tree", "children"), Input("tree-wanted", "data"), about)
    def draw(wanted: bool, subject: Subject) -> w.Part:
        if wanted:
            return _tree(study_of(library, subject), subject["load"])
        solve = html.Button(_("Solve the fault tree"), id="solve-tree", className="primary")
        return html.Div([solve, w.note(_("For a network of this size, that takes a while."))], className="offer")

    @app.callback(Input("solve-tree", "n_clicks"), prevent_initial_call=True)
    def solve(clicks: int | None) -> None:
        if clicks:
            set_props("fault-tree", {"children": w.waiting(_("Solving the fault tree"))})
            set_props("tree-wanted", {"data": True})

    @app.callback(Output("tree-file", "data"), Input("save-tree", "n_clicks"), about, prevent_initial_call=True)
    def save(_clicks: int, subject: Subject) -> Any:
        return {
            "content": openpsa_text(tree_of(study_of(library, subject).system, subject["load"], _)),
            "filename": "fault-tree.xml",
        }
