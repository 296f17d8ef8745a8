"""The form that gives a storm, its known faults and the crews."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from dash import dcc, html

from dashboard.controls import forms
from dashboard.controls import widgets as w
from dashboard.controls.long_lists import offered
from dashboard.controls.uploading import upload
from dashboard.figures.forecast import ForecastMap
from dashboard.language import _
from dashboard.library import Library, OpenScenario
from dashboard.pages.forecast.storms import AreaStorm, Edges, RecordedStorm, Storm, ground_of, recorded_storms
from dashboard.pages.forecast.wording import fault_words, recorded_words
from sim.model.surroundings.geography import Point
from sim.results.indices import N_
from sim.results.number_marks import with_local_marks
from sim.studies.declaring import SentFile
from sim.studies.requests.forecast import Forecast

SOURCES = {"area": N_("Draw an area"), "record": N_("A storm from the record"), "file": N_("Upload a forecast")}
_PARTS = {
    "all": N_("The whole network"),
    "east": N_("The eastern half"),
    "west": N_("The western half"),
    "north": N_("The northern half"),
    "south": N_("The southern half"),
}
_EDGES = {"west": N_("West edge"), "east": N_("East edge"), "south": N_("South edge"), "north": N_("North edge")}
_SAMPLES = next(parameter.default for parameter in Forecast.parameters() if parameter.name == "samples")


def field(name: str) -> dict[str, str]:
    return {"forecast-field": name}


def typed_text(value: float | None) -> str:
    return "" if value is None else with_local_marks(f"{value:.12g}")


def form(library: Library, study: OpenScenario, storm: Storm | None, asked: Mapping[str, Any], *, done: bool) -> w.Part:
    """Filled as the study that is shown was asked for."""
    source = "record" if isinstance(storm, RecordedStorm) else "file" if isinstance(storm, SentFile) else "area"
    panes = {
        "area": _area(study, storm if isinstance(storm, AreaStorm) else _first_area()),
        "record": _record(study, storm if isinstance(storm, RecordedStorm) else None),
        "file": _file(library, storm if isinstance(storm, SentFile) else None),
    }
    options: Any = [{"label": _(text), "value": key} for key, text in SOURCES.items()]
    currency = study.system.scenario.costs.currency
    cost = _("Cost of a further crew") + (f" ({currency})" if currency else "")
    return forms.form(
        html.Div(
            dcc.RadioItems(options, source, id=field("source"), inline=True),
            role="group",
            **w.labelled(_("How to give the storm")),
        ),
        *(html.Div(pane, id=f"forecast-{key}-pane", hidden=key != source) for key, pane in panes.items()),
        _known_faults(study, asked.get("faults", ())),
        _row(
            _entry("crews", _("Crews on hand"), " ".join(map(str, asked.get("crews", ()))), _("the scenario's")),
            _entry("crew-cost", cost, typed_text(asked.get("crew_cost")), _("the scenario's")),
            _entry("samples", _("Samples"), str(asked.get("samples", _SAMPLES))),
            _entry("seed", _("Seed"), str(asked.get("seed", 1))),
            forms.start_button(_("Run the forecast"), "start-forecast"),
        ),
        w.note(
            _("To choose the numbers of crews to try, write several, as in 4 8 12. The first gives the main result.")
        ),
        has_result=done,
        style="forecast-form",
    )


def _row(*parts: w.Part, style: str = "form") -> w.Part:
    return html.Div(list(parts), className=style)


def _entry(name: str, label: str, value: str = "", blank: str = "") -> w.Part:
    return html.Label([label, dcc.Input(value, id=field(name), placeholder=blank, autoComplete="off")])


def _first_area() -> AreaStorm:
    """Tomorrow afternoon."""
    tomorrow = date.today() + timedelta(days=1)
    return AreaStorm(datetime(tomorrow.year, tomorrow.month, tomorrow.day, 14), 90, 3, 0, Edges())


def can_draw(study: OpenScenario) -> bool:
    return bool(study.schematic.to_scale and ground_of(study).places)


def _area(study: OpenScenario, storm: AreaStorm) -> w.Part:
    gust = [
        _entry("gust", _("Gust (km/h)"), typed_text(storm.gust_kmh)),
        _entry("hours", _("Lasts (h)"), typed_text(storm.hours)),
        _entry("time", _("Starts"), f"{storm.start:%Y-%m-%d %H:%M}"),
    ]
    if not can_draw(study):
        return [_row(*gust), w.note(_("This scenario has no coordinates, so the gust blows over the whole network."))]
    ground = ground_of(study)
    units = (_("longitude"), _("latitude")) if ground.in_degrees else ("km", "km")
    edges = [
        _entry(side, f"{_(label)} ({units[place // 2]})", typed_text(edge), _("no limit"))
        for place, ((side, label), edge) in enumerate(zip(_EDGES.items(), storm.edges, strict=True))
    ]
    drawn = ForecastMap(study.system.scenario, study.schematic).to_draw_on(corners(study, storm.edges))
    graph = w.graph("forecast-area", drawn, height=330, diagram=True)
    graph.config["modeBarButtons"][0].insert(0, "select2d")
    parts = {key: _(text) for key, text in _PARTS.items()}
    fields = [
        _row(*gust, _entry("elsewhere", _("Gust elsewhere (km/h)"), typed_text(storm.elsewhere_kmh))),
        w.note(_("Drag across the map to draw the area. Or choose a part of the network, or type the edges.")),
        _row(w.choice(_("Area"), "forecast-part", parts, part_of(study, storm.edges))),
        _row(*edges),
        html.P(coverage(study, storm.edges), id="forecast-covered", className="note", role="status"),
    ]
    return w.columns(html.Div(fields), graph)


def part_of(study: OpenScenario, edges: Edges) -> str | None:
    return next((part for part in _PARTS if ground_of(study).half(part) == edges), None)


def corners(study: OpenScenario, edges: Edges) -> tuple[Point, Point] | None:
    """On the map. An open side, or a far one, ends a little beyond the network."""
    ground, (xs, ys) = ground_of(study), zip(*study.schematic.nodes.values(), strict=True)
    margin = max(max(xs) - min(xs), max(ys) - min(ys)) / 25
    left, bottom = ground.from_map(min(xs) - margin, min(ys) - margin)
    right, top = ground.from_map(max(xs) + margin, max(ys) + margin)
    west, east, south, north = (
        limit if edge is None else nearer(edge, limit)
        for edge, limit, nearer in zip(edges, (left, right, bottom, top), (max, min, max, min), strict=True)
    )
    return (ground.on_map(west, south), ground.on_map(east, north)) if west <= east and south <= north else None


def coverage(study: OpenScenario, edges: Edges) -> str:
    ground, loads = ground_of(study), study.system.scenario.loads
    inside = sum(load.customers for load in loads if edges.holds(*ground.from_map(*study.schematic.nodes[load.node])))
    words = _("Customers within the area: {inside:,} of {customers:,}.")
    return words.format(inside=inside, customers=sum(load.customers for load in loads))


def _record(study: OpenScenario, chosen: RecordedStorm | None) -> w.Part:
    if not (storms := recorded_storms(study)):
        return w.note(_("This scenario has no record of the wind. Draw an area, or upload a forecast."))
    options = {key: recorded_words(storm) for key, storm in storms.items()}
    notes = [_("The record's strongest storms. One blows over the whole network, hour by hour and on its own date.")]
    if study.system.scenario.wind.factor != 1:
        notes.append(_("Its gusts are as recorded, without the scenario's factor for a windier climate."))
    choice = w.choice(_("Storm"), field("record"), options, chosen.key if chosen else next(iter(storms)))
    return [_row(choice, style="form wide-choice"), w.note(" ".join(notes))]


def _file(library: Library, file: SentFile | None) -> w.Part:
    words = _(
        "A CSV file or a workbook with the columns time and gust_kmh. For gusts that differ by place, add lat and lon,"
        " or x_km and y_km. For an ensemble, add member."
    )
    return [
        _row(
            upload(library, html.Button(_("Choose a file")), "forecast-upload") if w.may_change() else None,
            html.Span(file_line(file), id="forecast-file", role="status"),
            html.Button(_("Download an example"), id="forecast-example", className="quiet"),
            dcc.Download("forecast-example-file"),
            style="form level",
        ),
        w.note(words),
    ]


def file_line(file: SentFile | None) -> w.Part:
    """With a digest, by which the form sees that a file of the same name is another."""
    if file is None:
        return _("No file yet")
    digest: dict[str, Any] = {"data-value": hashlib.sha256(file.data).hexdigest()[:16]}
    return html.Strong(file.name, **digest)


def _known_faults(study: OpenScenario, faults: Sequence[str]) -> w.Part:
    adding = _row(
        w.choice(_("Fault on"), field("fault"), offered(failing_names(study), None), None, searchable=True),
        _entry("fault-time", _("At"), blank=_("the start")),
        _entry("fault-hours", _("Repair (h)"), blank=_("as usual")),
        html.Button(_("Add the fault"), id={"forecast-fault": ""}),
        style="form drill",
    )
    parts = [
        html.Summary(_("Faults that are already known")),
        w.note(_("During a storm, add the open faults and give the rest of the wind, to get times of restoration.")),
        dcc.Store("forecast-faults", data=list(faults)),
        html.Ul(fault_lines(study, faults), id="forecast-fault-lines", className="script"),
        adding,
    ]
    return html.Details(parts, open=bool(faults))


def failing_names(study: OpenScenario) -> list[str]:
    return sorted(study.failing, key=lambda name: study.failing[name][0] != "branches")


def fault_lines(study: OpenScenario, faults: Sequence[str]) -> list[w.Part]:
    lines = []
    for text in faults:
        words, value = fault_words(text, study.failing), dict[str, Any]({"data-value": text})
        label = w.labelled(_("Remove: {line}").format(line=words))
        remove = html.Button("✕", id={"forecast-fault": text}, className="quiet", **label)
        lines.append(html.Li([words, remove], **value))
    return lines
