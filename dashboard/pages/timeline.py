"""What happened in that year?"""

from itertools import pairwise
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, Patch, State, ctx, dcc, html, no_update

from dashboard import grids
from dashboard import widgets as w
from dashboard.figures.clock import Clock
from dashboard.figures.diagram import Diagram
from dashboard.figures.timeline import marker_line, timeline
from dashboard.language import _
from dashboard.library import Library, Study
from dashboard.pages import map as road_map
from dashboard.pages.view import View, needs_a_run, run_context
from dashboard.replays import Shown
from dashboard.replays import replayed as replay_of
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.event_words import EVENT_WORDS
from sim.results.history import Event, History
from sim.results.moment import moment_at
from sim.results.numbers import figure, formatted
from sim.results.series import worst_outage
from store.runs import Run

_EVENT, _WINDOW = w.param("event", "timeline"), w.param("hours", "timeline")
_LOG = grids.grid_id("events")


def render(view: View) -> w.Part:
    if (run := view.run) is None or not run.years:
        return needs_a_run(view)
    year = view.whole("year") if "year" in view.query else next(iter(run.worst_years), 1)
    if year is None or not 1 <= year <= run.years:
        raise InputError(_("This run has the years 1 to {years}.").format(years=formatted(run.years)))
    study, history = replay_of(view.library, [run.number, year])
    heading = w.heading(run_context(run), _sentence(study.system, run, history), *_year_controls(run, year))
    return [heading, *panels(view, study, history, [run.number, year], view.query.get("hours"))]


def panels(view: View, study: Study, history: History, shown: Shown, hours: str | None) -> list[w.Part]:
    """The chart, the network, the log and the map. A drill shows them too."""
    system = study.system
    asked, worst = view.whole("event"), worst_outage(system, history)
    event = asked if asked is not None and asked < len(history.events) else worst[0] if worst else None
    window = _window(hours, system)
    drawn = timeline(system, history, window, None if event is None else history.events[event].hours)
    zoom = [
        html.Button(_("Worst outage"), id="zoom-worst", disabled=worst is None),
        html.Button(_("Whole year"), id="zoom-year"),
    ]
    steps = [html.Button(_("Previous"), id="previous-event"), html.Button(_("Next"), id="next-event")]
    log = grids.table(
        "events",
        [_("Time"), _("What happens"), _("Because of")],
        [],
        widths={0: 1.25, 1: 2.7},
        numbers=[0],
        chosen=w.kept(_EVENT, event),
        height=215,
    )
    return [
        dcc.Store("replayed", data=shown),
        w.kept(_WINDOW, hours),
        dcc.Store("timeline-start", data=Clock(system.year_hours).axis(0)),
        dcc.Store("timeline-drawn", data=hours),
        w.columns(
            w.card(
                _("Through the day") if isinstance(shown[0], str) else _("Through the year"),
                w.graph(
                    "timeline",
                    drawn,
                    height=560
                    + 50 * bool(system.scenario.mobile_generators)
                    + 80 * bool(history.sags)
                    + 90 * bool(history.charge),
                ),
                w.note(_("Drag across the chart to zoom; the log follows. Click a fault to see the network.")),
                controls=zoom,
            ),
            html.Div(
                [
                    w.card(
                        _("The network"),
                        html.P(id="moment-text", className="finding small"),
                        w.graph("moment", height=285, diagram=True),
                        controls=steps,
                    ),
                    html.Section(log, className="card"),
                ]
            ),
            style="wide-left",
        ),
        dcc.Store("map-span"),
        road_map.render(study),
    ]


def _shortfall_sentence(run: Run, history: History) -> str:
    mwh = sum(mw * (end - start) for (start, mw), (end, _mw) in pairwise(history.unserved))
    words = (
        _("Year {year}, the worst of {years}, lacked {energy} MWh. The mean is {mean}.")
        if history.year in run.worst_years[:1]
        else _("Year {year} of {years} lacked {energy} MWh. The mean is {mean}.")
    )
    mean = figure(run.estimates["eens_mwh"]["mean"], digits=2)
    return words.format(
        year=formatted(history.year), years=formatted(run.years), energy=figure(mwh, digits=3), mean=mean
    )


def _sentence(system: System, run: Run, history: History) -> str:
    if system.sheds_load:
        return _shortfall_sentence(run, history)
    customers = dict(zip((load.id for load in system.scenario.loads), system.demand.customers.tolist(), strict=True))
    own = (row for row in history.interruptions if row.start_hours >= 0 and not row.momentary)
    saidi = sum(row.duration_hours * customers[row.load] for row in own) / sum(customers.values())
    words = (
        _("In year {year}, the worst of {years}, a customer was without supply for {saidi} hours. The mean is {mean}.")
        if history.year in run.worst_years[:1]
        else _("In year {year} of {years}, a customer was without supply for {saidi} hours. The mean is {mean}.")
    )
    mean = figure(run.estimates["saidi"]["mean"], digits=2)
    return words.format(
        year=formatted(history.year), years=formatted(run.years), saidi=figure(saidi, digits=3), mean=mean
    )


def _year_controls(run: Run, year: int) -> list[w.Part]:
    worst = {
        own: _("{rank}. Year {year}").format(rank=rank, year=formatted(own))
        for rank, own in enumerate(run.worst_years, 1)
    }
    entry = dcc.Input(id="any-year", value=str(year), debounce=True, inputMode="numeric")
    return [
        w.choice(_("Worst years"), "worst-year", worst, year if year in worst else None),
        html.Label([html.Span(_("Any year")), entry], className="choice narrow"),
    ]


def _window(text: str | None, system: System) -> tuple[float, float]:
    try:
        start, end = map(float, (text or "").split("_"))
    except ValueError:
        return 0, system.year_hours
    return (start, end) if -1e5 < start < end < 1e5 else (0, system.year_hours)


def _window_text(window: tuple[float, float]) -> str:
    return "{:.3f}_{:.3f}".format(*window)


def _around(start: float, end: float) -> tuple[float, float]:
    margin = max((end - start) / 3, 1)
    return start - margin, end + margin


def _map_span(system: System, history: History, window: tuple[float, float]) -> tuple[float, float]:
    worst = worst_outage(system, history) if window == (0, system.year_hours) else None
    start, end = _around(*worst[1:]) if worst else window
    return max(start, 0), min(end, system.year_hours)


def _words(event: Event) -> str:
    return _(EVENT_WORDS[event.kind]).format(
        subject=event.subject or _("A storm"), customers=formatted(event.customers)
    )


def _stepped(
    history: History, number: int | None, direction: int, window: tuple[float, float]
) -> tuple[int | None, tuple[float, float]]:
    """The first event of the next or the previous instant, and the window, moved if need be to show it.

    After a zoom away from the event, the steps start from what is in sight.
    """
    hours = [event.hours for event in history.events]
    firsts = [n for n, own in enumerate(hours) if n == 0 or own != hours[n - 1]]
    if not firsts:
        return None, window
    in_sight = [n for n in firsts if window[0] <= max(hours[n], 0) <= window[1]]
    here = max((place for place, n in enumerate(firsts) if number is not None and n <= number), default=-1)
    if in_sight and (here < 0 or firsts[here] not in in_sight):
        return in_sight[0 if direction > 0 else -1], window
    found, half = firsts[min(max(here + direction, 0), len(firsts) - 1)], (window[1] - window[0]) / 2
    return found, window if found in in_sight else (max(hours[found], 0) - half, max(hours[found], 0) + half)


def _log(system: System, history: History, window: tuple[float, float]) -> list[dict[str, Any]]:
    clock = Clock(system.year_hours)
    shown = [
        (number, event) for number, event in enumerate(history.events) if window[0] <= max(event.hours, 0) <= window[1]
    ]
    rows: list[list[grids.Cell]] = [
        [(event.hours, clock.words(event.hours)), _words(event), event.cause] for _number, event in shown
    ]
    return grids.grid_rows(rows, [number for number, _event in shown])


def _moment(study: Study, history: History, number: int | None) -> tuple[Any, str]:
    scenario, event = study.system.scenario, None if number is None else history.events[number]
    moment = moment_at(scenario, history, max(event.hours, 0) if event else 0.0)
    out = sum(load.customers for load in scenario.loads if load.id in moment.loads_out)
    text = _("Nobody was interrupted in this year.")
    if event:
        when = Clock(study.system.year_hours).words(event.hours)
        text = _("{when}: {what}. Customers without supply: {out}.").format(
            when=when, what=_words(event), out=formatted(out)
        )
    if event and study.system.sheds_load:
        short = next((mw for hours, mw in reversed(history.unserved) if hours <= max(event.hours, 0) + 1e-5), 0.0)
        text = _("{when}: {what}. Not supplied: {power} MW.").format(
            when=when, what=_words(event), power=figure(short, digits=3)
        )
    return Diagram(scenario, study.schematic, small=True).at_moment(moment, about=event.cause if event else ""), text


def register(app: Dash, library: Library) -> None:
    road_map.register(app, library)
    replayed = State("replayed", "data")

    def load(*shown: Any) -> tuple[System, History]:
        study, history = replay_of(library, list(shown))
        return study.system, history

    @app.callback(Input("worst-year", "value"), Input("any-year", "value"), replayed, prevent_initial_call=True)
    def choose_year(worst: int | None, typed: str | None, shown: list[int]) -> None:
        year = (
            str((worst if ctx.triggered_id == "worst-year" else typed) or "").strip().replace(",", "").replace(".", "")
        )
        if year and year != str(shown[1]):
            w.go_to("timeline", run=shown[0], year=year)

    # Dash drops a callback's answer when it is called again, so what a chart reports has callbacks of its own.
    event, window = (Output(control, "value", allow_duplicate=True) for control in (_EVENT, _WINDOW))

    @app.callback(event, Input("timeline", "clickData"), replayed, prevent_initial_call=True)
    def point_at(click: Any, shown: list[int]) -> Any:
        if not click:
            return no_update
        (system, history), point = load(*shown), click["points"][0]
        if point.get("customdata") is not None:
            return point["customdata"]
        hours = Clock(system.year_hours).hours(point["x"]) + 1e-4
        return max((n for n, own in enumerate(history.events) if own.hours <= hours), default=no_update)

    @app.callback(
        event,
        window,
        Input("previous-event", "n_clicks"),
        Input("next-event", "n_clicks"),
        State(_EVENT, "value"),
        State(_WINDOW, "value"),
        replayed,
        prevent_initial_call=True,
    )
    def step(back: int | None, on: int | None, current: int | None, text: str | None, shown: list[int]) -> Any:
        if not (back or on):
            return no_update
        system, history = load(*shown)
        span = _window(text, system)
        number, moved = _stepped(history, current, 1 if ctx.triggered_id == "next-event" else -1, span)
        return number, no_update if moved == span else _window_text(moved)

    @app.callback(
        event,
        window,
        Input("zoom-worst", "n_clicks"),
        Input("zoom-year", "n_clicks"),
        replayed,
        prevent_initial_call=True,
    )
    def jump(to_worst: int | None, to_year: int | None, shown: list[int]) -> Any:
        if to_worst and ctx.triggered_id == "zoom-worst" and (worst := worst_outage(*load(*shown))):
            return worst[0], _window_text(_around(*worst[1:]))
        return no_update, None if to_year else no_update

    app.clientside_callback(
        ClientsideFunction("gridclock", "zoomedHours"),
        window,
        Input("timeline", "relayoutData"),
        State("timeline-start", "data"),
        prevent_initial_call=True,
    )

    @app.callback(Output(_LOG, "rowData"), Output("map-span", "data"), Input(_WINDOW, "value"), replayed)
    def list_events(text: str | None, shown: list[int]) -> tuple[Any, Any]:
        system, history = load(*shown)
        return _log(system, history, span := _window(text, system)), _map_span(system, history, span)

    @app.callback(
        Output("timeline", "figure"),
        Output("timeline-drawn", "data"),
        Input(_WINDOW, "value"),
        Input(_EVENT, "value"),
        State("timeline-drawn", "data"),
        replayed,
        prevent_initial_call=True,
    )
    def chart(text: str | None, number: int | None, drawn: str | None, shown: list[int]) -> tuple[Any, Any]:
        system, history = load(*shown)
        marked = None if number is None else history.events[number].hours
        # Long series are thinned, so a zoom brings their detail back.
        if text != drawn or ctx.triggered_id == _WINDOW:
            return timeline(system, history, _window(text, system), marked), text
        patch = Patch()
        patch["layout"]["shapes"] = [marker_line(Clock(system.year_hours), marked)]
        return patch, no_update

    @app.callback(Output("moment", "figure"), Output("moment-text", "children"), Input(_EVENT, "value"), replayed)
    def moment(event: int | None, shown: list[int]) -> tuple[Any, str]:
        return _moment(*replay_of(library, shown), event)
