"""How often does the voltage sag at a node, and what does it cost?"""

import base64
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import Any
from urllib.parse import urlencode

from dash import Dash, Input, State, dcc, html, set_props

from dashboard.controls import following
from dashboard.controls import widgets as w
from dashboard.controls.forms import form
from dashboard.controls.typed import at_field, typed_number, typed_whole
from dashboard.controls.uploading import upload
from dashboard.editing.words import plain
from dashboard.language import _, translate
from dashboard.library import Library, OpenScenario
from dashboard.pages import sag_cards as cards
from dashboard.pages.view import View, queue_study, study_of, subject_of, view_of
from dashboard.reopening import earlier_studies, opened_study, whose
from sim.electrical.faults.needs import MissingData
from sim.electrical.faults.watch import with_settings
from sim.formats.records.sag_files import read_fault_log, read_measurements
from sim.formats.uploads import uploaded_file
from sim.model.problems import Findings, InputError
from sim.model.system import System
from sim.results.indices import N_
from sim.results.numbers import figure, with_interval
from sim.studies.declaring import Request
from sim.studies.requests.sags import SagLog, SagsRequest
from sim.studies.voltage_sags.sags import SagStudy
from store.studies import StoredStudy, read_study

Asked = dict[str, Any]
"""What the URL asks for."""
_STUDIES: dict[str, type[Request]] = {"study": SagsRequest, "log": SagLog}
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
    stored = {kind: opened_study(view, request.name, kind) for kind, request in _STUDIES.items()}
    asked = subject_of(view) | {kind: found and found.number for kind, found in stored.items()}
    study = study_of(view.library, asked)
    played, logged = (study.result if study and study.status == "finished" else None for study in stored.values())
    try:
        nodes, by_formula = _at_once(study)
    except InputError as error:
        return _lacking(view, study.system.scenario.name, error)
    options = stored["study"].options if stored["study"] else {}
    counted = _counting(study.system, options)
    if counted != _counting(study.system, {}):
        by_formula = None  # It holds for the scenario's own threshold.
    result, log = played or by_formula, stored["log"]
    other_log = _set_aside(
        _("The log was judged at {threshold:g} pu ({voltages}), so it is not shown with these results."),
        study.system,
        log,
        counted,
    )
    measured = None if options.get("measured_rows") else next(_measured(view), None)
    other_years = _set_aside(
        _(
            "Your measured years were counted at {threshold:g} pu ({voltages}). They are kept, and "
            "return when you simulate with that again."
        ),
        study.system,
        measured,
        counted,
    )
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
        _form(study.system, options, has_result=bool(result)) if w.may_change() else None,
        whose(stored["study"]),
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
            [other_years, *(cards.measurements(result) if result else [])],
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
            [other_log]
            if other_log
            else [_status("log", asked, log), *(cards.logged_faults(logged, node) if logged else ())],
        ),
        w.card(
            _("Assumptions"), html.Ul([html.Li(translate(text)) for text in result["assumptions"]], className="note")
        )
        if result
        else None,
    ]


def _counting(system: System, options: dict[str, Any]) -> tuple[float, str]:
    """The threshold and the voltages by which a study counts sags."""
    settings = with_settings(system, options.get("threshold"), options.get("voltages")).scenario.sags
    return settings.threshold_pu, settings.voltages.replace("_", "-")


def _measured(view: View) -> Iterator[StoredStudy]:
    return (stored for stored in earlier_studies(view, SagsRequest.name) if stored.options["measured_rows"])


def _set_aside(words: str, system: System, stored: StoredStudy | None, counted: tuple[float, str]) -> w.Part:
    """Says that an upload belongs to another threshold than the results on the page."""
    if stored is None or (other := _counting(system, stored.options)) == counted:
        return None
    return html.P(words.format(threshold=other[0], voltages=_(cards.VOLTAGES[other[1]]).lower()), className="notice")


@lru_cache(maxsize=4)
def _at_once(study: OpenScenario) -> tuple[list[str], dict[str, Any] | None]:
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
            w.needs_data(
                view.case, plain(translate(lack.message), lack.table), lack.table, fields=lack.fields, example=example
            )
            for lack in error.lacks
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
        return _(_FINDINGS[estimate["verdict"]]).format(mean=with_interval(estimate).mean, formula=formula, **about)
    sentence = _("By the sliding fault, {node} sags below {threshold:g} pu {formula} times a year.")
    return sentence.format(formula=formula, **about)


def _form(system: System, options: dict[str, Any], *, has_result: bool) -> w.Part:
    settings = system.scenario.sags
    threshold = _("{threshold:g}").format(threshold=options.get("threshold") or settings.threshold_pu)
    years = dcc.Input(id="sags-years", value=str(options.get("years") or ""), placeholder=_("until precise"))
    ticked = [rule for rule, key in zip(_RULES, ("fixed_faults", "nodes"), strict=True) if options.get(key)]
    return form(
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
        has_result=has_result,
    )


def _status(kind: str, asked: Asked, stored: StoredStudy | None) -> w.Part:
    if stored and stored.status == "finished":
        return w.warnings(stored.options["warnings"])
    return following.study_status(f"sags-{kind}", asked[kind], stored)


def _results(study: OpenScenario, result: dict[str, Any], node: str) -> list[w.Part]:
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
    if not w.may_change():
        return w.card(title, *found) if any(part is not None for part in found) else None
    return w.card(title, *found, w.note(advice), controls=[upload(library, html.Button(button), f"sags-{kind}-file")])


def register(app: Dash, library: Library) -> None:
    database, about = library.database, State("sags-asked", "data")
    fields = [about, *(State(f"sags-{name}", "value") for name in ("threshold", "years", "voltages", "rules"))]

    def begin(kind: str, uploaded: dict[str, Any], asked: Asked, *typed: Any) -> None:
        """The simulation and the log always go by one threshold: where it changes, both are done again."""
        system, (threshold, years, voltages, rules) = study_of(library, asked).system, typed
        with at_field("sags-threshold"):
            options: dict[str, Any] = {"threshold": typed_number(threshold, near_one=True), "voltages": voltages}
            counted = _counting(system, options)
        with at_field("sags-years"):
            playing: dict[str, Any] = {"years": typed_whole(years, least=1), "fixed_faults": "fixed_faults" in rules}
        options["nodes"] = [asked["node"]] * ("alone" in rules)
        shown, log = (read_study(database, asked[name]) for name in _STUDIES)
        requests: dict[str, Request] = {}
        if kind == "study" or counted != _counting(system, shown.options if shown else {}):
            # Yearly counts hold only for the threshold and the voltages that they were uploaded with.
            view = view_of(library, urlencode({name: asked[name] for name in ("case", "run") if asked[name]}))
            earlier = chain([shown] if shown and shown.options["measured_rows"] else [], _measured(view))
            rows = (row.options["measured_rows"] for row in earlier if _counting(system, row.options) == counted)
            measured = uploaded if "measured_rows" in uploaded else {"measured_rows": next(rows, [])}
            requests["study"] = SagsRequest(**options | playing | measured)
        if kind == "log":
            requests["log"] = SagLog(**options | uploaded)
        elif log and _counting(system, log.options) != counted:
            requests["log"] = SagLog(**log.options | options)
        w.go_to("sags", **asked | {name: queue_study(library, asked, request) for name, request in requests.items()})

    @app.callback(Input("start-sags", "n_clicks"), *fields, prevent_initial_call=True)
    def simulate(clicks: int | None, *typed: Any) -> None:
        if clicks:
            begin("study", {}, *typed)

    for kind, key, reader in (("study", "measured", read_measurements), ("log", "faults", read_fault_log)):
        file = f"sags-{key}-file"

        @app.callback(Input(file, "contents"), State(file, "filename"), *fields, prevent_initial_call=True)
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
