"""Does the scenario match what really happened?"""

from collections.abc import Callable

from dash import ALL, Dash, Input, State, dcc, html, set_props

from dashboard import following
from dashboard import widgets as w
from dashboard.downloads import as_download
from dashboard.forms import start_button
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.records import estimates, logs, years
from dashboard.pages.view import View, more_years, study_of
from dashboard.reopening import kept_choices
from dashboard.starting import run_once, save_once
from sim.formats.writing import scenario_bytes
from sim.model.problems import InputError

Query = dict[str, str]
_NO_LOG = "none"


def render(view: View) -> w.Part:
    library, run = view.library, view.run
    query = kept_choices(view, "records", ("log", *logs.OPTIONS))
    query = (query if query.get("log", _NO_LOG) != _NO_LOG else {}) | {"case": view.case}
    query |= {"run": str(run.number)} if run and "run" in view.query else {}
    system = study_of(library, query).system
    name, frame = system.scenario.name, [dcc.Store("records-query", data=query), dcc.Download("records-download")]
    recorded: years.Years = {
        row.period: {"saifi": row.saifi, "saidi": row.saidi}
        for row in system.scenario.recorded_years
        if row.feeder is None and (row.saifi is not None or row.saidi is not None)
    }
    found = None
    aside = w.href("records", case=view.case, run=query.get("run"), log=_NO_LOG)
    without = dcc.Link(_("Set the log aside"), aside, className="button") if "log" in query else None
    if "log" in query:
        try:
            found = logs.estimated(library, system, query)
        except InputError as error:
            heading = w.heading(
                name, _("This log cannot be used yet."), without, logs.upload_button(library, primary=True)
            )
            return [*frame, heading, logs.options(query, None), w.problem(str(error))]
        recorded = found.result[
            "recorded_years"
        ]  # The scenario's own years would give a verdict that is not this log's.
    if not recorded and not found:
        sentence = _("Do the simulated years look like the real ones? This scenario has no records yet.")
        under_way = following.run_status("records", run) if run and run.active else None
        return [*frame, w.heading(name, sentence), under_way, logs.invitation(library, view.case)]

    sentence, compared = years.comparison(library, run, recorded) if recorded else ("", None)
    simulate = more_years(run) if run else start_button(_("Run the simulation"), "simulate-records")
    controls = [
        html.Button(_("Download the fitted scenario"), id="download-fitted"),
        start_button(_("Save and simulate the fitted scenario"), "save-fitted"),
    ]
    return [
        *frame,
        w.heading(
            name,
            sentence
            or _("The log gives failure data, but no whole year with customers to set against the simulation."),
            without,
            logs.upload_button(library, primary=False),
            simulate if recorded else None,
        ),
        following.run_status("records", run) if run and run.active else None,
        compared,
        logs.options(query, found) if found else None,
        estimates.card(found.result, controls) if found else None,
    ]


def _saved_fit(library: Library, query: Query) -> str:
    """As a new scenario, so that the one that it came from stays as it is. It is the original of its variants."""
    fitted = logs.estimated(library, study_of(library, query).system, query).fitted
    name = _("{name}, fitted to records").format(name=fitted.scenario.name)
    return save_once(library, fitted, "", as_new=True, name=name).key


def register(app: Dash, library: Library) -> None:
    database, asked = library.database, State("records-query", "data")

    def on_click(button: str, *states: State) -> Callable[[Callable[..., None]], object]:
        return app.callback(Input(button, "n_clicks"), *states, prevent_initial_call=True)

    @app.callback(Input("upload-log", "contents"), State("upload-log", "filename"), asked, prevent_initial_call=True)
    def upload(contents: str | None, name: str, query: Query) -> None:
        if contents:
            w.go_to("records", case=query.get("case"), run=query.get("run"), log=logs.keep(library, name, contents))

    @on_click("read-log-again", State({"log-option": ALL}, "id"), State({"log-option": ALL}, "value"), asked)
    def read_again(clicks: int | None, ids: list[dict[str, str]], values: list[str | None], query: Query) -> None:
        if clicks:
            given = {own["log-option"]: value or None for own, value in zip(ids, values, strict=True)}
            w.go_to("records", **{**query, **given})

    @on_click("example-log", asked)
    def example(clicks: int | None, query: Query) -> None:
        if clicks:
            text = logs.example(study_of(library, query).system)
            set_props("records-download", {"data": as_download("outages", "csv", text.encode())})

    @on_click("download-fitted", asked)
    def download(clicks: int | None, query: Query) -> None:
        if clicks:
            fitted = logs.estimated(library, study_of(library, query).system, query).fitted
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
