"""Which outage hurts most, and what would cure it?"""

import json
import math
import shlex
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from dashboard.controls import following, grids
from dashboard.controls import widgets as w
from dashboard.controls.forms import start_button
from dashboard.figures.electrical import FlowDiagram
from dashboard.language import _
from dashboard.layout.schematic import Schematic
from dashboard.library import Library, OpenScenario
from dashboard.pages import flow_parts as parts
from dashboard.pages import remedies
from dashboard.pages.flow_parts import fixed_cell
from dashboard.pages.view import View, queue_study, study_of, subject_of
from dashboard.reopening import earlier_studies, kept_choices, opened_study, whose
from sim.electrical.limits import SEVERITIES
from sim.model.problems import InputError
from sim.model.scenario import Scenario
from sim.model.schema.electrical_fields import LOSABLE, Contingency
from sim.model.surroundings.geography import midpoint
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure, fixed
from sim.studies.electrical import contingency_words as words
from sim.studies.electrical.contingencies import Row, Screening, base_cases, contingencies
from sim.studies.electrical.remedies import with_remedies
from sim.studies.requests.contingencies import Contingencies
from store.owners import ACTIVE

_PAGE = "contingencies"
_OUTAGES = {"single": N_("Single (N-1)"), "double": N_("Double (N-2)"), "listed": N_("The scenario's list")}
_LIMITS = {"normal": N_("Normal"), "emergency": N_("Emergency")}
_RANKS = {
    "all": N_("Lost load first"),
    "reactive": N_("Reactive severity"),
    "voltage": N_("Voltage severity"),
    "flow": N_("Flow severity"),
    "hours": N_("Hours a year"),
}
_MOST_WORK_WHILE_WAITING = 120_000  # Outages times nodes.
_MOST_ROWS = 2000
_CHOSEN = w.param("outage", _PAGE)
Asked = dict[str, Any]
"""What the URL asks for."""


def render(view: View) -> w.Part:
    study = study_of(view.library, subject := subject_of(view))
    if lacking := parts.without_impedances(view, study, _PAGE):
        return lacking
    scenario = study.system.scenario
    view = replace(view, query=view.query | _choices(view))
    outages = {key: text for key, text in _OUTAGES.items() if key != "listed" or scenario.contingencies}
    asked: Asked = subject | {
        "outages": parts.chosen(view, "outages", outages),
        "limits": parts.chosen(view, "limits", _LIMITS),
        "reactive": parts.chosen(view, "reactive", parts.REACTIVE_LIMITS, scenario.power_flow.reactive_limits),
        "rank": parts.chosen(view, "rank", _RANKS),
        "remedies": view.query.get("remedies"),
        "study": view.whole("study"),
    }
    form = html.Div(
        [
            parts.option(_PAGE, "outages", _("Outages"), outages, asked["outages"]),
            parts.option(_PAGE, "limits", _("Limits"), _LIMITS, asked["limits"]),
            parts.option(_PAGE, "reactive", _("Reactive limits"), parts.REACTIVE_LIMITS, asked["reactive"]),
            parts.option(_PAGE, "rank", _("Rank by"), _RANKS, asked["rank"]),
        ],
        className="form",
    )
    result, status = _result(view, study, asked)
    return [
        dcc.Store("contingencies-asked", data=asked),
        w.heading(scenario.name, _finding(result, asked["rank"]) if result else _("Which outage hurts most?")),
        form,
        status,
        _ranking(result, asked["rank"], view.query.get("outage")) if result else None,
        remedies.card(_remedies(asked), lambda kept: w.href(_PAGE, **asked | {"remedies": shlex.join(kept) or None})),
        *(parts.notes(result) if result else ()),
    ]


def _choices(view: View) -> dict[str, str]:
    """Those of the address, or of the study that it names, or else this person's last."""
    names = ("outages", "limits", "reactive", "rank", "remedies")
    if "study" in view.query and "outages" not in view.query:
        stored = opened_study(view, _PAGE, "study")
    elif kept := kept_choices(view, _PAGE, names):
        return kept
    else:
        stored = opened_study(view, _PAGE, "study")
    if stored is None or not isinstance((options := stored.options)["outages"], str):
        return {}
    given = {"outages": options["outages"], "limits": options["limits"], "remedies": shlex.join(options["remedies"])}
    return given | ({"reactive": options["reactive_limits"]} if options["reactive_limits"] else {})


def _remedies(asked: Asked) -> list[str]:
    try:
        return shlex.split(asked["remedies"] or "")
    except ValueError:
        raise InputError(_("The remedies in this address cannot be read.")) from None


def _options(study: OpenScenario, asked: Asked) -> dict[str, Any]:
    chosen = {"outages": asked["outages"], "limits": asked["limits"], "remedies": list(_remedies(asked))}
    return chosen | {"reactive_limits": parts.overriding(study, asked["reactive"])}


@lru_cache(maxsize=8)
def _at_once(study: OpenScenario, options: str) -> dict[str, Any]:
    return contingencies(study.system, **json.loads(options), workers=1)


@lru_cache(maxsize=4)
def _screening(
    study: OpenScenario, tried: tuple[str, ...], limits: str, reactive: str
) -> tuple[Screening, FlowDiagram]:
    system = with_remedies(study.system, tried)
    diagram = FlowDiagram(system.scenario, _with_new_lines(study.schematic, system.scenario))
    return Screening(system, parts.overriding(study, reactive), limits == "emergency"), diagram


def _with_new_lines(drawn: Schematic, scenario: Scenario) -> Schematic:
    """All else stays where it was, so that before and after look alike."""
    new = {
        b.id: [drawn.nodes[b.from_node], drawn.nodes[b.to_node]]
        for b in scenario.branches
        if b.id not in drawn.branches
    }
    middles = {name: midpoint(path) for name, path in new.items()}
    return replace(drawn, branches=drawn.branches | new, middles=drawn.middles | middles)


def _result(view: View, study: OpenScenario, asked: Asked) -> tuple[dict[str, Any] | None, w.Part]:
    """A small study is done while the page loads, and a large one in the background. Else, what stands in its place."""
    scenario, options = study.system.scenario, _options(study, asked)
    items = len(scenario.branches) + len(scenario.generators) + len(scenario.sources)
    count = {"single": items, "double": math.comb(items, 2), "listed": len(scenario.contingencies)}[asked["outages"]]
    if count * max(len(scenario.nodes), 300) <= _MOST_WORK_WHILE_WAITING:
        try:
            return _at_once(study, json.dumps(options)), None
        except InputError as error:
            return None, w.problem(str(error))
    named = [opened_study(view, _PAGE, "study")] if asked["study"] else []
    stored = next((row for row in chain(named, earlier_studies(view, _PAGE)) if row and row.options == options), None)
    if stored and stored.status == "finished":
        return stored.result, whose(stored)
    status = following.study_status(_PAGE, stored.number if stored else None, stored)
    if stored and stored.status in ACTIVE:
        return None, status
    try:
        base_cases(study.system, options["remedies"], options["reactive_limits"], asked["limits"] == "emergency")
    except InputError as error:
        return None, w.problem(str(error))
    start = start_button(_("Study about {count:,} outages").format(count=count), "start-contingencies")
    start = start or w.note(_("There is no such study of this scenario yet. An editor can start one."))
    return None, html.Div([status, html.Div(start, className="form")])


def _finding(result: dict[str, Any], rank: str) -> str:
    if remedied := words.with_and_without(result, _):
        return f"{words.broken_base(result, _)} {remedied}".strip()
    rows = result["contingencies"]
    counts = {"harmful": sum(row["harmful"] for row in rows), "count": len(rows)}
    if not counts["harmful"]:
        return _("None of the {count:,} outages cuts off load or worsens a violation.").format(**counts)
    sentence = _("{harmful:,} of {count:,} outages cut off load, worsen a violation or have no solution.")
    return f"{sentence.format(**counts)} {words.worst(result, rank, _)}".strip()


def _ranking(result: dict[str, Any], rank: str, wanted: str | None) -> w.Part:
    rows = words.in_order(result, rank)
    timed, remedied = any(row["hours_per_year"] for row in rows), bool(result["remedies"])
    headings = [_("Outage"), _("Result")]
    for now, before in (
        (_("Reactive"), _("Reactive before")),
        (_("Voltage"), _("Voltage before")),
        (_("Flow"), _("Flow before")),
    ):
        headings += [before, now] if remedied else [now]
    cells = []
    for row in rows:
        states = (row.get("before"), row) if remedied else (row,)
        severities = [
            fixed_cell(state["severity"][kind] if state else None, 1) for kind in SEVERITIES for state in states
        ]
        hours = grids.number_cell(row["hours_per_year"]) if row["hours_per_year"] else (None, "")
        cells.append([f"{row['id']} {row['name'] or ''}".strip(), words.outcome(row, _), *severities, *[hours] * timed])
    place = next((number for number, row in enumerate(rows[:_MOST_ROWS]) if row["id"] == wanted), 0)
    table = grids.table(
        "contingencies",
        headings + [_("Hours a year")] * timed,
        cells,
        widths={1: 1.4},
        chosen=w.kept("outage-row", place),
        height=470,
        most=_MOST_ROWS,
    )
    key = _(
        "Severity grows with the square of each violation. Reactive: Mvar over the unit's range."
        " Voltage: hundredths of a pu. Flow: the loading of each overloaded branch."
    )
    advice = _("Add failure rates to rank the outages by hours a year.") if not timed else ""
    cut = _("The worst {count} of {all} are listed. The downloads hold them all.") if len(rows) > _MOST_ROWS else ""
    cut = cut.format(count=formatted(_MOST_ROWS), all=formatted(len(rows)))
    listed = [{key: row[key] for key in ("id", *LOSABLE) if row[key]} for row in rows[:_MOST_ROWS]]
    base = _("With no outage, the severities are already {reactive} reactive, {voltage} voltage and {flow} flow.")
    base = base.format(**{kind: fixed(value, 1) for kind, value in result["base"]["severity"].items()})
    ranking = w.card(
        _("Ranking"),
        w.note(base) if result["base"]["violations"] else None,
        table,
        w.note(" ".join(filter(None, (cut, key, advice)))),
    )
    detail = w.card(
        _("After the chosen outage"), w.graph("outage-diagram", height=440, diagram=True), html.Div(id="outage-detail")
    )
    kept = [dcc.Store("contingencies-listed", data=listed), w.kept(_CHOSEN, rows[place]["id"] if rows else None)]
    return html.Div([*kept, ranking, detail] if remedied else [*kept, w.columns(ranking, detail)])


def _after(study: OpenScenario, asked: Asked, listed: Row) -> tuple[Any, w.Part]:
    screening, diagram = _screening(study, tuple(_remedies(asked)), asked["limits"], asked["reactive"])
    contingency = Contingency.model_validate(listed)
    state, sources = screening.state(contingency), {source.id for source in study.system.scenario.sources}
    out = [("branches", name) for name in contingency.branches] + [("nodes", name) for name in contingency.nodes]
    out += [("sources" if name in sources else "generators", name) for name in contingency.generators]
    said: list[w.Part] = [html.H3(_("Without {outage}").format(outage=contingency.id))]
    if lost := screening([contingency])[0]["load_lost_mw"]:
        cut_off = _("It cuts off {mw} MW of load.").format(mw=figure(lost, digits=3))
        said.append(html.P(cut_off, className="finding small"))
    if not state["converged"]:
        said.append(parts.mismatches_table(state["mismatches"]))
    elif lost and not state["violations"]:
        said.append(w.note(_("The rest of the network stays within its limits.")))
    else:
        said.append(parts.violations_table(state["violations"]))
    return diagram.solved(state, out), said


def register(app: Dash, library: Library) -> None:
    database, about = library.database, State("contingencies-asked", "data", allow_optional=True)
    rows = State("contingencies-listed", "data")
    parts.follow_options(app, _PAGE, about)

    @app.callback(
        Output("outage-diagram", "figure"),
        Output("outage-detail", "children"),
        Output(_CHOSEN, "value"),
        Input("outage-row", "value"),
        rows,
        about,
    )
    def draw(row: int, listed: list[Row], asked: Asked) -> Any:
        return (*_after(study_of(library, asked), asked, listed[row]), listed[row]["id"]) if listed else no_update

    @app.callback(Input("start-contingencies", "n_clicks"), about, prevent_initial_call=True)
    def start(clicks: int | None, asked: Asked) -> None:
        if clicks:
            study = study_of(library, asked)
            number = queue_study(library, asked, Contingencies(**_options(study, asked)))
            w.go_to(_PAGE, **asked | {"study": number})

    following.follow_study(app, database, _PAGE)

    @app.callback(
        Input({"remedy": ALL}, "n_clicks"),
        State({"remedy-field": ALL, "of": ALL}, "value"),
        about,
        prevent_initial_call=True,
    )
    def try_remedy(clicks: list[int | None], _typed: list[str], asked: Asked) -> None:
        if any(clicks):
            nodes = set(study_of(library, asked).schematic.nodes)
            tried = [*_remedies(asked), remedies.typed(ctx.triggered_id["remedy"], ctx.states_list[0], nodes)]
            with_remedies(study_of(library, asked).system, tried)
            w.go_to(_PAGE, **asked | {"remedies": shlex.join(tried)})
