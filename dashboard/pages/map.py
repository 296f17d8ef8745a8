"""The Timeline at its cursor: the map, and who is without supply."""

from typing import Any, NamedTuple

from dash import Patch

from dashboard.controls import grids
from dashboard.figures.clock import Clock
from dashboard.figures.one_line import label_rows
from dashboard.figures.snapshot_map import SnapshotMap, changing_places
from dashboard.language import _
from dashboard.replays import Replay
from dashboard.wording.episode_words import wait_words
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.timeline.history import Event
from sim.results.timeline.snapshot import Snapshot, snapshot_at
from sim.results.timeline.vehicles import Vehicle, vehicles_at
from sim.results.words.event_words import EVENT_WORDS


class AtCursor(NamedTuple):
    snapshot: Snapshot
    traces: list[Any]
    sentence: str
    dark_rows: list[list[grids.Cell]]


def event_words(event: Event) -> str:
    return _(EVENT_WORDS[event.kind]).format(
        subject=event.subject or _("A storm"), customers=formatted(event.customers)
    )


def dark_headings() -> list[str]:
    return [_("Load"), _("Waiting for"), _("Since"), _("Back at"), _("Customers")]


def at_cursor(replay: Replay, hours: float) -> AtCursor:
    system, history = replay.study.system, replay.history
    scenario, clock = system.scenario, Clock(system.year_hours)
    snapshot, customers = snapshot_at(scenario, history, hours), {load.id: load.customers for load in scenario.loads}
    dark = sorted(replay.waits.at(hours), key=lambda row: (-customers[row.load], row.load))
    rows: list[list[grids.Cell]] = [
        [
            row.load,
            wait_words(row.wait),
            (row.since, clock.words(row.since)),
            (row.until, clock.words(row.until)),
            (customers[row.load], formatted(customers[row.load])),
        ]
        for row in dark
    ]
    now = next((event for event in history.events if event.hours == hours), None)
    said = f"{clock.words(hours)}: {event_words(now)}." if now else f"{clock.words(hours)}."
    if system.sheds_load:
        short = next((mw for start, mw in reversed(history.unserved) if start <= hours + 1e-5), 0.0)
        state = _("Not supplied: {power} MW.").format(power=figure(short, digits=3))
    else:
        state = _("Customers without supply: {out}.").format(out=formatted(sum(customers[row.load] for row in dark)))
    shed = [row.load for row in dark] if system.sheds_load else None
    traces = _map(replay).changing(snapshot, _vehicles(replay, hours), shed)
    return AtCursor(snapshot, traces, f"{said} {state}", rows)


def whole_map(replay: Replay, state: AtCursor) -> Any:
    system = replay.study.system
    roads = system.roads.segments if system.scenario.roads and _is_a_map(replay) else ()
    return _map(replay).whole(state.snapshot, roads, state.traces)


def map_changes(replay: Replay, state: AtCursor, traces: int) -> Patch:
    """For a map of so many traces. The network itself, which may be large, is not sent again."""
    patch = Patch()
    for number, trace in zip(changing_places(traces, len(state.traces)), state.traces, strict=True):
        patch["data"][number] = trace.to_plotly_json()
    patch["layout"]["meta"]["marked"] = label_rows(_map(replay).outages(state.snapshot))
    return patch


def _map(replay: Replay) -> SnapshotMap:
    return SnapshotMap(replay.study.system.scenario, replay.study.schematic)


def _is_a_map(replay: Replay) -> bool:
    return replay.study.schematic.to_scale and bool(replay.study.system.positions)


def _vehicles(replay: Replay, hours: float) -> list[Vehicle]:
    study, scenario = replay.study, replay.study.system.scenario
    if not _is_a_map(replay):
        return []
    fleet = study.events.fleet if scenario.mobile_generators else None
    return vehicles_at(study.system, replay.history, hours, fleet.parking if fleet else {})
