"""Does the scenario match what really happened?"""

from collections.abc import Callable
from typing import Any

from dash import ALL, Dash, Input, State, dcc, html, set_props

from dashboard.controls import following
from dashboard.controls import widgets as w
from dashboard.controls.downloads import as_download
from dashboard.controls.forms import start_button
from dashboard.language import _, translate
from dashboard.library import Library
from dashboard.pages.records import doubt, estimates, fitting, loads, logs, years
from dashboard.pages.view import View, more_years, study_of
from dashboard.reopening import kept_choices
from dashboard.starting import run_once, save_once
from sim.formats.writing import scenario_bytes
from sim.model.problems import InputError
from sim.model.system import System
from store.owners import ACTIVE

Query = dict[str, Any]
_NO_LOG = "none"


def render(view: View) -> w.Part:
    library, run = view.library, view.run
    query: Query = kept_choices(view, "records", ("log", *logs.OPTIONS))
    query = (query if query.get("log", _NO_LOG) != _NO_LOG else {}) | {"case": view.case}
    query |= {"run": str(run.number)} if run and "run" in view.query else {}
    system, stored = study_of(library, query).system, fitting.study_in_hand(view)
    # A log that was just uploaded comes before a study that knows nothing of it.
    stored = None if "log" in view.query and "study" not in view.query else stored
    finished = stored if stored and stored.result else None
    shown = query | ({"study": finished.number} if finished else {})
    name, frame = system.scenario.name, [dcc.Store("records-query", data=shown), dcc.Download("records-download")]
    aside = w.href("records", case=view.case, run=query.get("run"), log=_NO_LOG)
    without = dcc.Link(_("Set the log aside"), aside, className="button") if "log" in query else None
    try:
        kept = logs.kept(library, query["log"]) if "log" in query else None
        found = logs.estimated(library, system, query) if kept else None
    except InputError as error:
        again = logs.upload_button(library, primary=True)
        heading = w.heading(name, _("This log cannot be used yet."), without, again)
        return [*frame, heading, logs.options(query, None), w.problem(str(error))]

    # Beside a log, the scenario's own years would give a verdict that is not this log's.
    recorded = found.result["recorded_years"] if found else {} if kept else years.of_scenario(system)
    sentence: w.Part
    sentence, compared = years.comparison(library, run, recorded) if recorded else ("", None)
    has_records = bool(kept or system.scenario.recorded_years or system.scenario.recorded_loads)
    if finished:
        sentence = fitting.sentence(finished)
    elif stored and stored.status in ACTIVE:
        sentence = _("Working on the records. You may leave this page and come back.")
    elif not (kept or run) and system.scenario.recorded_loads and recorded:
        sentence = years.formulas_to_come()
    simulate = more_years(run) if run else start_button(_("Run the simulation"), "simulate-records")
    controls = [
        html.Button(_("Download the fitted scenario"), id="download-fitted"),
        start_button(_("Save and simulate the fitted scenario"), "save-fitted"),
    ]
    return [
        *frame,
        w.heading(
            name,
            sentence or _without_years(has_records, bool(found)),
            without,
            logs.upload_button(library, primary=False) if has_records else None,
            simulate if recorded and not finished else None,
        ),
        following.study_status("fitting", stored.number if stored else None, stored),
        following.run_status("records", run) if run and run.active else None,
        *(fitting.findings(finished) if finished else ()),
        None if has_records else logs.invitation(library, view.case),
        None if finished else fitting.forms_card(library, system, kept, stored),
        loads.card(system, view.query, finished),
        *([*fitting.details(finished), fitting.forms_card(library, system, kept, stored)] if finished else ()),
        compared,
        None if finished or kept else years.feeders_to_come(system),
        logs.options(query, found) if found else None,
        estimates.card(found.result, controls) if found else None,
        doubt.card(system) if not (finished and finished.study == "calibrate") else None,
        _import_notes(system),
    ]


def _without_years(has_records: bool, has_estimates: bool) -> str:
    if has_estimates:
        return _("The log gives failure data, but no whole year with customers to set against the simulation.")
    if has_records:
        return _("Calibrate the scenario to fit its failure data to these records.")
    return _("Do the simulated years look like the real ones? This scenario has no records yet.")


def _import_notes(system: System) -> w.Part:
    """An import that gives each load's records keeps its summary as the description."""
    scenario = system.scenario
    if not (scenario.recorded_loads and scenario.description):
        return None
    return w.card(
        _("About these data"), html.Ul([html.Li(translate(line)) for line in scenario.description.splitlines()])
    )


def _fitted(library: Library, query: Query) -> System:
    found = logs.estimated(library, study_of(library, query).system, query)
    assert found is not None  # The buttons that ask for it stand only beside estimates.
    return found.fitted


def _saved_fit(library: Library, query: Query) -> str:
    """As a new scenario, so that the one that it came from stays as it is. It is the original of its variants."""
    fitted = _fitted(library, query)
    name = _("{name}, fitted to records").format(name=fitted.scenario.name)
    return save_once(library, fitted, "", as_new=True, name=name).key


def register(app: Dash, library: Library) -> None:
    database, asked = library.database, State("records-query", "data")

    def on_click(button: str, *states: State) -> Callable[[Callable[..., None]], object]:
        return app.callback(Input(button, "n_clicks"), *states, prevent_initial_call=True)

    @app.callback(Input("upload-log", "contents"), State("upload-log", "filename"), asked, prevent_initial_call=True)
    def upload(contents: list[str] | None, names: list[str], query: Query) -> None:
        if contents:
            first, *others = zip(names, contents, strict=True)
            w.go_to("records", case=query.get("case"), run=query.get("run"), log=logs.keep(library, *first, *others))

    @on_click("read-log-again", State({"log-option": ALL}, "id"), State({"log-option": ALL}, "value"), asked)
    def read_again(clicks: int | None, ids: list[dict[str, str]], values: list[str | None], query: Query) -> None:
        if clicks:
            given = {field["log-option"]: value or None for field, value in zip(ids, values, strict=True)}
            w.go_to("records", **{**query, **given, "study": None})

    @on_click("example-log", asked)
    def example(clicks: int | None, query: Query) -> None:
        if clicks:
            text = logs.example(study_of(library, query).system)
            set_props("records-download", {"data": as_download("outages", "csv", text.encode())})

    @on_click("download-fitted", asked)
    def download(clicks: int | None, query: Query) -> None:
        if clicks:
            fitted = _fitted(library, query)
            data = as_download(fitted.scenario.name, "xlsx", scenario_bytes(fitted.document, ".xlsx"))
            set_props("records-download", {"data": data})

    @on_click("save-fitted", asked)
    def save(clicks: int | None, query: Query) -> None:
        if clicks:
            run_once(library, case := _saved_fit(library, query))
            w.go_to("records", case=case)

    @on_click("simulate-records", asked)
    def simulate(clicks: int | None, query: Query) -> None:
        if clicks:
            run = run_once(library, query["case"])
            w.go_to("records", **{**query, "run": run})

    following.follow_run(app, database, "records")
    for part in (fitting, loads, doubt, years):
        part.register(app, library)
