"""The forms that start a calibration and a back-test, and their results."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

from dash import Dash, Input, State, dcc, html, set_props

from dashboard.controls import following, forms, grids
from dashboard.controls import widgets as w
from dashboard.controls.downloads import as_download
from dashboard.controls.typed import at_field, typed_number
from dashboard.controls.uploading import upload
from dashboard.figures.calibration import predicted_range
from dashboard.language import _, translate
from dashboard.library import Library
from dashboard.pages.records import logs
from dashboard.pages.view import View, queue_study, study_of
from dashboard.reopening import earlier_studies, opened_study
from dashboard.starting import save_once
from sim.formats.writing import scenario_bytes
from sim.model.problems import InputError
from sim.model.system import System
from sim.model.validation import validate
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.words import calibration_words as words
from sim.studies.declaring.files import SentFile
from sim.studies.requests.calibrate import FITTED, BacktestStudy, Calibrate
from store.studies import StoredStudy, read_study

_TOTALS = {"saifi": N_("SAIFI (FEC)"), "saidi": N_("SAIDI (DEC), hours")}
_COUNTING = {"with_planned": N_("Count planned work"), "with_excluded": N_("Count what the regulator excludes")}


def study_in_hand(view: View) -> StoredStudy | None:
    """The calibration or back-test that the address names, or else the later of this person's last ones."""
    kinds = (Calibrate.name, BacktestStudy.name)
    if "study" in view.query:
        found = [opened_study(view, kind, "study") for kind in kinds]
    else:
        found = [next(earlier_studies(view, kind), None) for kind in kinds]
    return max(filter(None, found), key=lambda stored: stored.number, default=None)


def sentence(stored: StoredStudy) -> str:
    if stored.study == Calibrate.name:
        return words.calibration_finding(stored.result, _)
    return " ".join(words.backtest_findings(stored.result, _)[: len(stored.result["system"])])


def forms_card(library: Library, system: System, kept: logs.Kept | None, stored: StoredStudy | None) -> w.Part:
    if not w.may_change():
        return None
    asked = stored.options if stored and stored.study == Calibrate.name else {}
    scenario = system.scenario
    blank = _("from the records") if kept or scenario.recorded_loads or scenario.recorded_years else ""
    fields: list[w.Part] = []
    for key, label in _TOTALS.items():
        value = "" if asked.get(key) is None else formatted(asked[key], "g")
        fields.append(html.Label([_(label), dcc.Input(value, id=f"calibrate-{key}", placeholder=blank)]))
    if kept and kept.of_regulator:
        name = dcc.Input(asked.get("distributor") or "", id="calibrate-distributor", placeholder=_("name or CNPJ"))
        counting = {key: _(label) for key, label in _COUNTING.items()}
        ticks = dcc.Checklist(counting, [key for key in counting if asked.get(key)], id="calibrate-counting")
        fields += [html.Label([_("Distributor"), name]), ticks]
    calibrate = html.Button(_("Calibrate"), id="calibrate", className="primary" * (not asked))
    later = upload(library, html.Button(_("Upload later records")), "upload-later-records")
    about_later = _(
        "A later BDGD, or a table with the columns load, year, frequency and duration_hours, shows how well this "
        "scenario predicts a year that it has not seen."
    )
    if asked and stored and stored.result:
        about_later += " " + _("The calibrated scenario is saved first, and is the one that is tested.")
    form = forms.form(*fields, calibrate, has_result=bool(asked and stored and stored.result))
    return w.columns(
        w.card(_("Fit the scenario to records"), html.P(_at_hand(system, kept)), form),
        w.card(_("Test it on a later year"), html.P(about_later), html.Div(later, className="controls")),
    )


def _at_hand(system: System, kept: logs.Kept | None) -> str:
    scenario = system.scenario
    if kept:
        return _("It will be fitted to {files}.").format(files=", ".join(file.name for file in kept.files))
    if scenario.recorded_loads:
        count = len({row.load for row in scenario.recorded_loads})
        return _("It will be fitted to the recorded DIC and FIC of {count:,} loads.").format(count=count)
    if scenario.recorded_years:
        return _("It will be fitted to its recorded years.")
    return _("Type the two yearly indices, or upload a log of outages.")


def findings(stored: StoredStudy) -> list[w.Part]:
    """What stands above the map."""
    result = stored.result
    own_warnings = [text for text in result["warnings"] if text not in (stored.warnings or [[]])[0]]
    if stored.study == Calibrate.name:
        controls = [
            html.Button(_("Download the calibrated scenario"), id="download-calibrated"),
            forms.start_button(_("Save as a scenario"), "save-calibrated"),
        ]
        said = html.Div([html.P(words.evidence_words(result, _)), *controls], className="controls")
        return [w.warnings(own_warnings), html.Section(said, className="card")]
    ranges = [w.graph(f"range-{key}", predicted_range(row, key), height=130) for key, row in result["system"].items()]
    by_load = words.backtest_findings(result, _)[len(result["system"]) :]
    skills = _grid("skills", words.skill_table(result, _), {0: 2, 1: 2}) if result["loads"] else None
    title = _("The prediction for {years}").format(years=", ".join(result["years"]))
    return [w.warnings(own_warnings), w.card(title, w.columns(*ranges), html.P(" ".join(by_load)), skills)]


def details(stored: StoredStudy) -> list[w.Part]:
    """What stands below the map."""
    result = stored.result
    assumed = w.note(" ".join(map(translate, result["assumptions"])))
    if stored.study == BacktestStudy.name:
        return [w.card(_("Records and prediction"), _grid("predicted", words.prediction_table(result, _)), assumed)]
    cards = [
        w.card(_("Records and model"), _grid("matched", words.match_table(result, _)), assumed),
        w.card(
            _("Failure data"),
            _grid("calibrated-types", words.type_table(result, _), {0: 2.4, 1: 1.4}),
            w.note(words.switching_words(result, _)),
            w.note(words.wind_words(result, _)),
        ),
    ]
    if result["worse_zones"]:
        cards.append(w.card(_("Zones that are worse than their kind"), _grid("zones", words.zone_table(result, _))))
    elif result["faults"] is not None:
        cards.append(w.note(_("No zone is worse than its kind by more than chance explains.")))
    if "log" in result:
        parts, causes = words.log_table(result["log"], _), words.cause_table(result["log"], _)
        cards.append(w.card(_("What the log adds to a year"), _grid("log-parts", parts, {0: 3})))
        cards.append(w.card(_("Causes, of the interruptions that count"), _grid("log-causes", causes, {0: 3})))
    if times := result.get("call_outs"):
        cards.append(w.note(words.call_out_words(times, _)))
    left_open = html.Ul([html.Li(translate(text)) for text in result["left_open"]])
    return [*cards, w.card(_("What these records leave open"), left_open)]


def _grid(name: str, table: words.Rows, widths: Mapping[int, float] | None = None) -> w.Part:
    headings, rows = table
    cells: Sequence[Sequence[grids.Cell]] = [
        [(text.value, str(text)) if isinstance(text, words.Shown) else text for text in row] for row in rows
    ]
    return grids.table(name, headings, cells, widths=widths)


def _calibrated(library: Library, number: int) -> System:
    if (stored := read_study(library.database, number)) is None or not stored.result:
        raise InputError(_("This calibration is no longer kept. Calibrate again."))
    return validate(stored.result[FITTED])


def register(app: Dash, library: Library) -> None:
    asked = State("records-query", "data")
    following.follow_study(app, library.database, "fitting")

    def start(query: dict[str, Any], request: Calibrate | BacktestStudy) -> None:
        w.go_to("records", **{**query, "study": queue_study(library, query, request)})

    def saved(query: dict[str, Any]) -> str:
        name = _("{name}, calibrated").format(name=study_of(library, query).system.scenario.name)
        return save_once(library, _calibrated(library, query["study"]), "", as_new=True, name=name).key

    @app.callback(
        Input("calibrate", "n_clicks"),
        *(State(f"calibrate-{key}", "value") for key in _TOTALS),
        State("calibrate-distributor", "value", allow_optional=True),
        State("calibrate-counting", "value", allow_optional=True),
        asked,
        prevent_initial_call=True,
    )
    def calibrate(clicks: int | None, saifi: str, saidi: str, name: str | None, ticks: Any, query: Any) -> None:
        if not clicks:
            return
        options: dict[str, Any] = dict.fromkeys(ticks or (), True) | {"distributor": (name or "").strip() or None}
        for key, text in zip(_TOTALS, (saifi, saidi), strict=True):
            with at_field(f"calibrate-{key}"):
                options[key] = typed_number(text)
        if "log" in query:
            kept = logs.kept(library, query["log"])
            options |= {"log": kept.files} | (logs.reading_options(query) if kept.own else {})
        start(query, Calibrate(**options))

    @app.callback(
        Input("upload-later-records", "contents"),
        State("upload-later-records", "filename"),
        asked,
        prevent_initial_call=True,
    )
    def backtest(contents: str | None, name: str, query: dict[str, Any]) -> None:
        if contents:
            shown = read_study(library.database, query.get("study"))
            about = {"case": saved(query)} if shown and shown.study == Calibrate.name else query
            start(about, BacktestStudy(records=SentFile(name, base64.b64decode(contents.partition(",")[2]))))

    @app.callback(Input("save-calibrated", "n_clicks"), asked, prevent_initial_call=True)
    def save(clicks: int | None, query: dict[str, Any]) -> None:
        if clicks:
            w.go_to("records", case=saved(query))

    @app.callback(Input("download-calibrated", "n_clicks"), asked, prevent_initial_call=True)
    def download(clicks: int | None, query: dict[str, Any]) -> None:
        if clicks:
            system = _calibrated(library, query["study"])
            data = as_download(system.scenario.name, "xlsx", scenario_bytes(system.document, ".xlsx"))
            set_props("records-download", {"data": data})
