"""How often does the voltage sag at a node, and what does it cost?"""

import base64
from functools import lru_cache
from typing import Any

from dash import Dash, Input, State, dcc, html, set_props

from dashboard import following
from dashboard import widgets as w
from dashboard.editing.words import plain
from dashboard.language import _, told
from dashboard.library import Library, Study
from dashboard.pages import sag_cards as cards
from dashboard.pages.view import View, queue_study, study_of, subject_of
from dashboard.typed import typed_number
from dashboard.uploading import upload
from sim.electrical.faults.needs import MissingData
from sim.formats.sag_files import read_fault_log, read_measurements
from sim.formats.uploads import uploaded_file
from sim.model.problems import Findings, InputError
from sim.model.system import System
from sim.results.indices import N_
from sim.results.numbers import figure, with_interval
from sim.studies.declaring import Request
from sim.studies.requests.sags import SagLog, Sags
from sim.studies.sags import SagStudy
from store.studies import StoredStudy, read_study

Asked = dict[str, Any]
"""What the URL asks for."""
_STUDIES: dict[str, type[Request]] = {"study": Sags, "log": SagLog}
"""By their names in the URL."""
_RULES = {"fixed_faults": N_("The same number of faults every year"), "alone": N_("Only this node")}
_MOST_WORK_WHILE_WAITING = 10_000  # Faulted places times monitored nodes, at a step of 1%.
_FINDINGS = {
    "agrees": N_("{node} sags below {threshold:g} pu {mean} times a year. The sliding fault's {formula} agrees."),
    "differs": N_("{node} sags below {threshold:g} pu {mean} times a year. The sliding fault's {formula} differs."),
    "undecided": N_(
        "{node} sags below {threshold:g} pu {mean} times a year. More years would tell whether {formula} agrees."
    ),
}


def render(view: View) -> w.Part:
    asked = subject_of(view) | {kind: view.whole(kind) for kind in _STUDIES}
    study = study_of(view.library, asked)
    stored = {kind: _stored(view.library, study.system, asked, kind) for kind in _STUDIES}
    played, logged = (own.result if own and own.status == "finished" else None for own in stored.values())
    try:
        nodes, by_formula = _at_once(study)
    except InputError as error:
        return _lacking(view, study.system.scenario.name, error)
    result, options = played or by_formula, stored["study"].options if stored["study"] else {}
    nodes = list(dict.fromkeys((*nodes, *(result["nodes"] if result else ()))))
    node = asked["node"] = view.query["node"] if view.query.get("node") in nodes else _first(study.system, nodes)
    if result and node not in result["nodes"]:
        result = by_formula
    return [
        dcc.Store("sags-asked", data=asked),
        w.heading(
            _context(study.system, result),
            _finding(result, node) if result else _("How often does the voltage sag?"),
            w.choice(_("Node"), "sags-node", dict(zip(nodes, nodes, strict=True)), node),
        ),
        _form(study.system, options),
        _status("study", asked, stored["study"]),
        *(_results(study, result, node) if result else ()),
        _upload_card(
            view.library,
            "measured",
            _("Measured years"),
            _("Upload yearly counts"),
            _(
                "To see which years were atypical, upload a workbook or CSV file with the columns node, year and sags,"
                " counted at the threshold and voltages above."
            ),
            cards.measurements(result) if result else [],
        ),
        _upload_card(
            view.library,
            "faults",
            _("Real faults"),
            _("Upload a log of faults"),
            _(
                "To judge a complaint, upload a workbook or CSV file with the columns time, branch or node, position"
                " (from 0 to 1, or blank if unknown) and type (lg, llg, ll or lll)."
            ),
            [_status("log", asked, stored["log"]), *(cards.logged_faults(logged, node) if logged else ())],
        ),
        w.card(_("Assumptions"), html.Ul([html.Li(told(text)) for text in result["assumptions"]], className="note"))
        if result
        else None,
    ]


def _stored(library: Library, system: System, asked: Asked, kind: str) -> StoredStudy | None:
    """Only one of this scenario, as it is now."""
    stored = read_study(library.database, asked[kind])
    return stored if stored and stored.study == _STUDIES[kind].name and stored.scenario == system.document else None


@lru_cache(maxsize=4)
def _at_once(study: Study) -> tuple[list[str], dict[str, Any] | None]:
    """The monitored nodes, and the sliding fault where it is quick enough to do while the page loads."""
    sags = SagStudy(study.system, charts=True)
    work = sags.sites.ohms.size * max(len(sags.watch.nodes), 20) * 0.01 / study.system.scenario.sags.step
    return sags.watch.nodes, sags.by_formula() if work <= _MOST_WORK_WHILE_WAITING else None


def _lacking(view: View, name: str, error: InputError) -> w.Part:
    if not isinstance(error, MissingData):
        return [w.heading(name, _("The sags of this scenario cannot be worked out.")), w.problem(str(error))]
    example = w.href("sags", case="sag-study")
    return [
        w.heading(name, _("This scenario lacks data that short circuits need.")),
        *(
            w.needs_data(view.case, plain(told(own.message), own.table), own.table, fields=own.fields, example=example)
            for own in error.lacks
        ),
    ]


def _first(system: System, nodes: list[str]) -> str:
    """The node with the most at stake: one with equipment, if there is any."""
    costly = sorted(system.scenario.equipment, key=lambda row: -(row.cost_per_trip or 0))
    return next((row.node for row in costly if row.node in nodes), nodes[0])


def _context(system: System, result: dict[str, Any] | None) -> str:
    if result is None or "years" not in result:
        return system.scenario.name
    return _("{name}, {years:,} simulated years").format(name=system.scenario.name, years=result["years"])


def _finding(result: dict[str, Any], node: str) -> str:
    estimate, about = result["nodes"][node]["sags_per_year"], {"node": node, "threshold": result["threshold"]}
    formula = figure(estimate["analytical"], digits=3)
    if estimate.get("verdict"):
        return _(_FINDINGS[estimate["verdict"]]).format(mean=with_interval(estimate)[0], formula=formula, **about)
    sentence = _("By the sliding fault, {node} sags below {threshold:g} pu {formula} times a year.")
    return sentence.format(formula=formula, **about)


def _form(system: System, options: dict[str, Any]) -> w.Part:
    settings = system.scenario.sags
    threshold = _("{threshold:g}").format(threshold=options.get("threshold") or settings.threshold_pu)
    years = dcc.Input(id="sags-years", value=str(options.get("years") or ""), placeholder=_("until precise"))
    ticked = [rule for rule, key in zip(_RULES, ("fixed_faults", "nodes"), strict=True) if options.get(key)]
    return html.Div(
        [
            html.Label([_("Threshold (pu)"), dcc.Input(id="sags-threshold", value=threshold)]),
            html.Label([_("Years"), years]),
            w.choice(
                _("Voltages"),
                "sags-voltages",
                {key: _(text) for key, text in cards.VOLTAGES.items()},
                options.get("voltages") or settings.voltages.replace("_", "-"),
            ),
            dcc.Checklist({key: _(text) for key, text in _RULES.items()}, ticked, id="sags-rules"),
            html.Button(_("Simulate"), id="start-sags", className="primary"),
        ],
        className="form",
    )


def _status(kind: str, asked: Asked, stored: StoredStudy | None) -> w.Part:
    if stored and stored.status == "finished":
        return w.warnings(stored.options["warnings"])
    return following.study_status(f"sags-{kind}", asked[kind], stored)


def _results(study: Study, result: dict[str, Any], node: str) -> list[w.Part]:
    fixed = _("A fixed number of faults understates the spread between years, so ordinary years may look atypical.")
    return [
        w.warnings(result["warnings"]),
        w.note(fixed) if result.get("fixed_faults") else None,
        *cards.charts(study, result, node),
        cards.equipment_table(result),
        cards.nodes_table(result),
        cards.node_tables(result, node),
    ]


def _upload_card(library: Library, kind: str, title: str, button: str, advice: str, found: list[w.Part]) -> w.Part:
    return w.card(title, *found, w.note(advice), controls=[upload(library, html.Button(button), f"sags-{kind}-file")])


def register(app: Dash, library: Library) -> None:
    database, about = library.database, State("sags-asked", "data")
    form = [about, *(State(f"sags-{name}", "value") for name in ("threshold", "years", "voltages", "rules"))]

    def begin(kind: str, more: dict[str, Any], asked: Asked, *typed: Any) -> None:
        system, (threshold, years, voltages, rules) = study_of(library, asked).system, typed
        options = {
            "threshold": typed_number(threshold),
            "voltages": voltages,
            "nodes": [asked["node"]] * ("alone" in rules),
        }
        if kind == "study":
            earlier = _stored(library, system, asked, kind)
            before = earlier.options if earlier else {}
            # Counts hold only for the threshold and the voltages that they were uploaded with.
            if all(before.get(key) == options[key] for key in ("threshold", "voltages")):
                options["measured_rows"] = before.get("measured_rows", [])
            options |= {"years": typed_number(years, whole=True), "fixed_faults": "fixed_faults" in rules}
        w.go_to("sags", **asked | {kind: queue_study(library, asked, _STUDIES[kind](**options | more))})

    @app.callback(Input("start-sags", "n_clicks"), *form, prevent_initial_call=True)
    def simulate(clicks: int | None, *typed: Any) -> None:
        if clicks:
            begin("study", {}, *typed)

    for kind, key, reader in (("study", "measured", read_measurements), ("log", "faults", read_fault_log)):
        file = f"sags-{key}-file"

        @app.callback(Input(file, "contents"), State(file, "filename"), *form, prevent_initial_call=True)
        def upload(contents: str | None, name: str, *typed: Any, given: Any = (kind, key, reader)) -> None:
            if contents:
                (kind, key, reader), findings = given, Findings(name)
                # So that the same file, once corrected, can be chosen again.
                set_props(f"sags-{key}-file", {"contents": None})
                with uploaded_file(name, base64.b64decode(contents.partition(",")[2]), findings) as path:
                    rows = reader(path, study_of(library, typed[0]).system.scenario, findings)
                field = "measured_rows" if key == "measured" else key
                begin(kind, {field: rows, "warnings": list(map(str, findings.warnings))}, *typed)

        following.follow_study(app, database, f"sags-{kind}")

    @app.callback(Input("sags-node", "value"), about, prevent_initial_call=True)
    def choose(node: str, asked: Asked) -> None:
        if node != asked["node"]:
            w.go_to("sags", **asked | {"node": node})
