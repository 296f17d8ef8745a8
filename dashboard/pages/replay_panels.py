"""The chart, the map and the tables of a replayed year or a drill. They share one clock, which timeline.js moves."""

import json
import math
from bisect import bisect_right
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.clock import Clock
from dashboard.figures.timeline import timeline
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.map import at_cursor, dark_headings, event_words, map_changes, whole_map
from dashboard.pages.view import View
from dashboard.replays import Replay, Shown, replayed
from dashboard.wording.episode_words import episode_name, episode_story
from sim.results.number_marks import formatted
from sim.results.numbers import fixed
from sim.results.timeline.episodes import Episode

Window = tuple[float, float]
_CHART_WIDTH = 640
_FARTHEST_HOURS = 1e5


def panels(
    view: View, shown: Shown, whole: Window | None = None, titles: tuple[str, str] | None = None
) -> list[w.Part]:
    """They open on the worst episode or, for a drill, on the `whole` of its hours.

    `titles` are those of the chart and of the button that shows the whole, where it is neither a year nor a drill.
    """
    of_drill, of_year = (_("Through the day"), _("Whole drill")), (_("Through the year"), _("Whole year"))
    chart_title, whole_title = titles or (of_drill if whole else of_year)
    replay = replayed(view.library, shown)
    system, history, episodes = replay.study.system, replay.history, replay.episodes
    asked = view.whole("rank") or 1
    rank = asked if asked <= len(episodes) else 1
    year = (0.0, float(system.year_hours))
    window = _window(view.query.get("hours")) or whole or (_around(episodes[rank - 1]) if episodes else year)
    hours = _cursor(view, replay, episodes[rank - 1].peak_hours if episodes else max(window[0], 0))
    if not window[0] <= hours <= window[1]:
        given = "hours" in view.query
        hours, window = (max(window[0], 0), window) if given else (hours, (hours - 12, hours + 12))
    state = at_cursor(replay, hours)
    chart, drawn_map = timeline(system, history, window, None, _CHART_WIDTH), whole_map(replay, state)
    clock = {
        "origin": Clock(system.year_hours).axis(0),
        "whole": whole or year,
        "last": system.year_hours,
        "window": window,
        "hours": hours,
        "rank": rank,
        "width": _CHART_WIDTH,
        "events": [event.hours for event in history.events],
        "episodes": [[*_around(episode), episode.peak_hours] for episode in episodes],
        "words": {"play": _("Play"), "pause": _("Pause"), "time": _("Time")},
    }
    for_the_browser: dict[str, Any] = {"data-clock": json.dumps(clock)}
    player = [
        html.Button(_("Play"), id="play", className="primary"),
        html.Button(_("Previous"), id="previous-event"),
        html.Button(_("Next"), id="next-event"),
        html.Div(id="clock-slider", **for_the_browser),
        html.Strong(Clock(system.year_hours).words(hours), id="clock-time"),
    ]
    zoom = [
        html.Button(_("This event"), id="zoom-event", disabled=not episodes),
        html.Button(whole_title, id="zoom-whole"),
    ]
    chart_card = w.card(
        chart_title,
        w.graph("timeline", chart, height=chart.layout.meta["height"]),
        w.note(_("Click the chart to move the cursor, and drag across it to zoom.")),
        controls=zoom,
    )
    map_card = html.Section(
        [
            html.P(state.sentence, id="moment-text", className="finding small"),
            w.graph("map", drawn_map, height=400, diagram=True),
        ],
        className="card",
        **w.labelled(_("The network")),
    )
    dark = grids.table(
        "dark",
        dark_headings(),
        state.dark_rows,
        widths={0: 0.9, 1: 2.5, 2: 1.2, 3: 1.2},
        numbers=[2, 3, 4],
        height=280,
        fixed=True,
    )
    return [
        dcc.Store("replayed", data=shown),
        dcc.Store("map-traces", data=len(drawn_map.data)),
        *(dcc.Store(name) for name in ("cursor", "cursor-drawn", "chart-sight")),
        _story(replay, rank),
        html.Div(
            [
                html.Div(player, className="clock"),
                w.columns(
                    html.Div([chart_card, w.card(_("Who is without supply at the cursor"), dark)]),
                    html.Div([map_card, _log(replay, hours)]),
                    style="replay",
                ),
            ]
        ),
        _ranking(replay, rank) if len(episodes) > 1 else None,
    ]


def _window(text: str | None) -> Window | None:
    try:
        start, end = map(float, (text or "").split("_"))
    except ValueError:
        return None
    return (start, end) if -_FARTHEST_HOURS < start < end < _FARTHEST_HOURS else None


def _around(episode: Episode) -> Window:
    margin = max((episode.end - episode.start) / 10, 0.5)
    return episode.start - margin, episode.end + margin


def _cursor(view: View, replay: Replay, otherwise: float) -> float:
    """An address gives the hour as `at`, or a row of the log as `event`."""
    events, number = replay.history.events, view.whole("event")
    try:
        hours = float(view.query.get("at", "nan"))
    except ValueError:
        hours = math.nan
    if 0 <= hours <= replay.study.system.year_hours:
        return hours
    return max(events[number].hours, 0) if number is not None and number < len(events) else otherwise


def _story_text(replay: Replay, rank: int) -> str:
    if not replay.episodes:
        return _("No customer has a lasting interruption.")
    return episode_story(replay.study.system, replay.history, replay.waits, replay.episodes[rank - 1])


def _story(replay: Replay, rank: int) -> w.Part:
    clock = Clock(replay.study.system.year_hours)
    options = {
        place: f"{place}. {episode_name(episode)}, {clock.words(episode.start)}"
        for place, episode in enumerate(replay.episodes, 1)
    }
    choice = html.Div(w.choice(_("Worst events"), "episode", options, rank), hidden=len(options) < 2)
    return html.Div([html.P(_story_text(replay, rank), id="episode-story"), choice], className="story")


def _log(replay: Replay, hours: float) -> w.Part:
    clock = Clock(replay.study.system.year_hours)
    rows: list[list[grids.Cell]] = [
        [(event.hours, clock.words(event.hours)), event_words(event), event.cause] for event in replay.history.events
    ]
    headings = [_("Time"), _("What happens"), _("Because of")]
    times = [event.hours for event in replay.history.events]
    chosen = w.kept("log-row", times.index(hours) if hours in times else bisect_right(times, hours) - 1)
    return w.card(
        _("The log"),
        grids.table("log", headings, rows, widths={0: 1.25, 1: 2.4}, numbers=[0], chosen=chosen, height=280),
    )


def _ranking(replay: Replay, rank: int) -> w.Part:
    system = replay.study.system
    clock, sheds = Clock(system.year_hours), system.sheds_load
    rows: list[list[grids.Cell]] = [
        [
            (place, formatted(place)),
            episode_name(episode),
            (episode.start, clock.words(episode.start)),
            grids.number_cell(episode.last_back - episode.first_out, digits=2),
            (len(episode.faults), formatted(len(episode.faults))),
            *(
                (grids.number_cell(episode.peak_mw), grids.number_cell(episode.unserved_mwh))
                if sheds
                else ((amount, fixed(amount, 0)) for amount in (episode.peak_customers, episode.customer_hours))
            ),
        ]
        for place, episode in enumerate(replay.episodes, 1)
    ]
    harm = (
        [_("Largest shortfall (MW)"), _("Not supplied (MWh)")]
        if sheds
        else [_("Most customers out at once"), _("Customer-hours")]
    )
    headings = [_("Rank"), _("Event"), _("Begins"), _("From first out to last back (h)"), _("Faults"), *harm]
    chosen, widths = w.kept("episode-row", rank - 1), {0: 0.6, 1: 2.2, 2: 1.3}
    return w.card(
        _("The events, the worst first"),
        grids.table("events", headings, rows, widths=widths, chosen=chosen, height=min(52 + 30 * len(rows), 340)),
        w.note(_("An event is a storm, or a run of outages that overlap. Click one to replay it.")),
    )


def register(app: Dash, library: Library) -> None:
    shown = State("replayed", "data")
    for function, given in (
        ("zoomed", Input("timeline", "relayoutData")),
        ("drawn", Input("cursor-drawn", "data")),
        ("chosen", Input("episode", "value")),
    ):
        app.clientside_callback(ClientsideFunction("timeline", function), given, prevent_initial_call=True)

    @app.callback(
        Output("timeline", "figure"),
        Output("timeline", "style"),
        Input("chart-sight", "data"),
        shown,
        prevent_initial_call=True,
    )
    def chart(sight: list[float], subject: Shown) -> tuple[Any, Any]:
        """A zoom brings back the detail of long series, and makes room for more names."""
        replay, (start, end, width) = replayed(library, subject), sight
        drawn = timeline(replay.study.system, replay.history, (start, end), None, width)
        return drawn, {"height": drawn.layout.meta["height"]}

    @app.callback(
        Output("map", "figure"),
        Output("moment-text", "children"),
        Output("clock-time", "children"),
        Output(grids.grid_id("dark"), "rowData"),
        Output("cursor-drawn", "data"),
        Input("cursor", "data"),
        State("map-traces", "data"),
        shown,
        prevent_initial_call=True,
    )
    def follow(hours: float, traces: int, subject: Shown) -> tuple[Any, ...]:
        replay = replayed(library, subject)
        state, time = at_cursor(replay, hours), Clock(replay.study.system.year_hours).words(hours)
        return map_changes(replay, state, traces), state.sentence, time, grids.grid_rows(state.dark_rows), hours

    @app.callback(Output("episode-story", "children"), Input("episode", "value"), shown, prevent_initial_call=True)
    def tell(rank: int, subject: Shown) -> str:
        return _story_text(replayed(library, subject), rank)
