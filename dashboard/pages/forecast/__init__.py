"""What will the coming storm do, and how many crews should wait for it, and where?"""

import base64
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, Patch, State, ctx, dcc, html, no_update, set_props

from dashboard.controls import following
from dashboard.controls import widgets as w
from dashboard.controls.downloads import as_download, file_name, table_download
from dashboard.controls.long_lists import MOST_LISTED, offered
from dashboard.figures.forecast import ForecastMap, area_shapes
from dashboard.language import _
from dashboard.library import Library, OpenScenario
from dashboard.pages.forecast import form, reading, wording
from dashboard.pages.forecast.briefing import briefing_html
from dashboard.pages.forecast.form import field
from dashboard.pages.forecast.outlook import COLOUR, outlook, replay
from dashboard.pages.forecast.storms import Edges, ground_of, storm_of
from dashboard.pages.view import Subject, View, queue_study, study_of, subject_of
from dashboard.reopening import opened_study, whose
from sim.model.problems import InputError
from sim.results.words import forecast_words as words
from sim.studies.declaring import SentFile
from store.studies import NoSuchStudy, StoredStudy, read_study

_EXAMPLE = [("2026-10-15 14:00", 60), ("2026-10-15 15:00", 90), ("2026-10-15 17:00", 70), ("2026-10-15 18:00", 40)]


def render(view: View) -> w.Part:
    about = subject_of(view)
    study, stored = study_of(view.library, about), opened_study(view, "forecast", "study")
    scenario, result = study.system.scenario, stored.result if stored and stored.status == "finished" else None
    storm = storm_of(study, _wind(stored)) if stored else None
    context = f"{scenario.name}. {wording.storm_words(storm, result)}" if storm else scenario.name
    if stored and result and "replay" in view.query:
        return replay(view, stored, context)
    fields = form.form(view.library, study, storm, stored.options if stored else {}, done=bool(result))
    common = [
        dcc.Store("forecast-about", data=about | {"study": stored and stored.number}),
        w.kept(w.param("study", "forecast"), stored.number) if stored else None,
        whose(stored),
        following.study_status("forecast", stored.number if stored else None, stored),
    ]
    if not (stored and result):
        gone = w.note(_("That forecast is not there. It may have been deleted.")) if "study" in view.query else None
        return [
            *_opening(view, study, context),
            *common,
            None if stored else gone,
            w.card(_("The storm"), fields),
        ]
    finding, stop, spread = words.forecast_finding(result, _).partition(". ")
    crews = wording.crews_played(scenario, result, chosen=bool(stored.options["crews"]))
    briefing = [
        html.Button(_("Print the briefing"), id={"forecast-briefing": "print"}, className="primary"),
        html.Button(_("Download it"), id={"forecast-briefing": "download"}),
        dcc.Download("forecast-briefing-file"),
        dcc.Store("forecast-briefing-to-print"),
    ]
    return [
        w.heading(context, finding + stop.strip(), html.Div(briefing, className="controls report-button")),
        html.P(
            [f"{spread} {crews} ", html.Strong(words.crew_advice(result, _).partition(". ")[0].rstrip(".") + ".")],
            id="forecast-advice",
        ),
        *common,
        w.warnings(result["warnings"]),
        html.Details([html.Summary(_("Change the storm or the crews")), fields], className="card forecast-change"),
        *outlook(view, study, stored),
    ]


def _opening(view: View, study: OpenScenario, context: str) -> list[w.Part]:
    if ground_of(study).breakable:
        return [w.heading(context, _("Give a storm, to see who goes dark, for how long, and how many crews to call."))]
    advice = _("Give the overhead lines a length and a repair time. Until then, a forecast plays only known faults.")
    fields, example = ("length_km", "repair_hours", "fragility"), w.href("forecast", case="vale-verde")
    return [
        w.heading(context, _("Wind can break nothing in this scenario.")),
        w.needs_data(view.case, advice, "branches", fields=fields, example=example),
    ]


def _wind(stored: StoredStudy) -> SentFile:
    """Of a study that was given a path, only the name is known."""
    given = stored.options["wind"]
    return SentFile.from_json(given, "wind") if isinstance(given, dict) else SentFile(Path(given).name, b"")


def _uploaded(name: str, contents: str) -> SentFile:
    return SentFile(name, base64.b64decode(contents.partition(",")[2]))


def _by_name(ids: list[dict[str, str]], values: list[Any]) -> dict[str, Any]:
    return {control["forecast-field"]: value for control, value in zip(ids, values, strict=True)}


def _stored(library: Library, about: Subject) -> StoredStudy:
    if (stored := read_study(library.database, about["study"])) is None or stored.study != "forecast":
        raise NoSuchStudy(about["study"])
    return stored


_ABOUT = State("forecast-about", "data", allow_optional=True)
_FIELDS = (State({"forecast-field": ALL}, "id"), State({"forecast-field": ALL}, "value"))


def register(app: Dash, library: Library) -> None:
    following.follow_study(app, library.database, "forecast")
    _register_storm(app, library)
    _register_area(app, library)
    _register_faults(app, library)
    _register_result(app, library)


def _register_storm(app: Dash, library: Library) -> None:
    app.clientside_callback(
        ClientsideFunction("forecast", "hiddenPanes"),
        [Output(f"forecast-{source}-pane", "hidden") for source in form.SOURCES],
        Input(field("source"), "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("forecast-file", "children"),
        Input("forecast-upload", "contents"),
        State("forecast-upload", "filename"),
        prevent_initial_call=True,
    )
    def name_the_file(contents: str | None, name: str) -> Any:
        return form.file_line(_uploaded(name, contents)) if contents else no_update

    @app.callback(
        Output("forecast-example-file", "data"), Input("forecast-example", "n_clicks"), prevent_initial_call=True
    )
    def example(clicks: int | None) -> Any:
        return table_download("forecast", "csv", ("time", "gust_kmh"), _EXAMPLE) if clicks else no_update

    @app.callback(
        Input("start-forecast", "n_clicks"),
        *_FIELDS,
        State("forecast-upload", "contents"),
        State("forecast-upload", "filename"),
        State("forecast-faults", "data"),
        _ABOUT,
        prevent_initial_call=True,
    )
    def start(
        clicks: int | None, ids: Any, values: Any, contents: str | None, name: str, faults: list[str], about: Subject
    ) -> None:
        if not clicks:
            return
        study, typed = study_of(library, about), _by_name(ids, values)
        file = _uploaded(name, contents) if contents else None
        if file is None and typed["source"] == "file" and about["study"]:
            earlier = storm_of(study, _wind(_stored(library, about)))
            file = earlier if isinstance(earlier, SentFile) and earlier.data else None
        number = queue_study(library, about, reading.request_of(study, typed, file, faults))
        if number == about["study"]:
            w.render_again()
        else:
            w.go_to("forecast", case=None if about["run"] else about["case"], run=about["run"], study=number)


def _register_area(app: Dash, library: Library) -> None:
    def fill(edges: Edges) -> None:
        for side, edge in edges._asdict().items():
            set_props(field(side), {"value": form.typed_text(edge)})

    @app.callback(Input("forecast-area", "selectedData"), _ABOUT, prevent_initial_call=True)
    def drawn(selected: Any, about: Subject) -> None:
        if box := (selected or {}).get("range"):
            ground = ground_of(study_of(library, about))
            (west, south), (east, north) = (ground.from_map(end(box["x"]), end(box["y"])) for end in (min, max))
            fill(Edges(*map(ground.rounded, (west, east, south, north))))

    app.clientside_callback(
        ClientsideFunction("forecast", "dropOutline"), Input("forecast-covered", "children"), prevent_initial_call=True
    )

    @app.callback(Input("forecast-part", "value"), _ABOUT, prevent_initial_call=True)
    def chosen(part: str | None, about: Subject) -> None:
        if part:
            fill(ground_of(study_of(library, about)).half(part))

    @app.callback(
        Output("forecast-area", "figure"),
        Output("forecast-covered", "children"),
        Output("forecast-part", "value"),
        [Input(field(side), "value") for side in Edges._fields],
        State("forecast-part", "value"),
        _ABOUT,
        prevent_initial_call=True,
    )
    def shade(*given: Any) -> tuple[Any, ...]:
        *texts, part, about = given
        study, patch = study_of(library, about), Patch()
        try:
            edges = reading.edges_of(dict(zip(Edges._fields, texts, strict=True)))
        except InputError as error:  # Perhaps it is still being typed.
            patch["layout"]["shapes"] = []
            return patch, str(error), None
        patch["layout"]["shapes"] = area_shapes(form.corners(study, edges))
        # The choice is only ever cleared, since setting it would write over what is being typed.
        return patch, form.coverage(study, edges), no_update if part == form.part_of(study, edges) else None


def _register_faults(app: Dash, library: Library) -> None:
    @app.callback(
        Input({"forecast-fault": ALL}, "n_clicks"),
        *_FIELDS,
        State("forecast-faults", "data", allow_optional=True),
        _ABOUT,
        prevent_initial_call=True,
    )
    def edit(_clicks: list[int | None], ids: Any, values: Any, faults: list[str], about: Subject) -> None:
        if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:  # The list was only drawn anew.
            return
        study = study_of(library, about)
        if removed := ctx.triggered_id["forecast-fault"]:
            faults = [text for text in faults if text != removed]
        else:
            faults = reading.with_fault(study, faults, _by_name(ids, values))
            set_props(field("fault"), {"value": None})
            set_props("problem", {"children": None})
        set_props({"forecast-fault": ""}, {"n_clicks": 0})
        set_props("forecast-faults", {"data": faults})
        set_props("forecast-fault-lines", {"children": form.fault_lines(study, faults)})

    @app.callback(
        Output(field("fault"), "options"),
        Input(field("fault"), "search_value"),
        Input(field("fault"), "value"),
        _ABOUT,
        prevent_initial_call=True,
    )
    def search(text: str | None, chosen: str | None, about: Subject) -> Any:
        names = form.failing_names(study_of(library, about))
        return offered(names, chosen, text) if len(names) > MOST_LISTED else no_update


def _register_result(app: Dash, library: Library) -> None:
    @app.callback(Output("forecast-map", "figure"), Input(COLOUR, "value"), _ABOUT, prevent_initial_call=True)
    def colour(key: str, about: Subject) -> Any:
        study = study_of(library, about)
        return ForecastMap(study.system.scenario, study.schematic).outlook(_stored(library, about).result, key)

    @app.callback(Input({"forecast-briefing": ALL}, "n_clicks"), _ABOUT, prevent_initial_call=True)
    def brief(clicks: list[int | None], about: Subject) -> None:
        if not any(clicks):
            return
        study, stored = study_of(library, about), _stored(library, about)
        sheet = briefing_html(study, stored, _wind(stored))
        if ctx.triggered_id["forecast-briefing"] == "print":
            set_props("forecast-briefing-to-print", {"data": [sheet, w.fresh_key()]})
        else:
            name = file_name(study.system.scenario.name, f"forecast-{stored.number}")
            set_props("forecast-briefing-file", {"data": as_download(name, "html", sheet.encode())})

    app.clientside_callback(
        ClientsideFunction("forecast", "print"), Input("forecast-briefing-to-print", "data"), prevent_initial_call=True
    )
