"""Which failures, alone or together, do the most harm?"""

from collections.abc import Sequence
from typing import TypedDict, TypeVar

import numpy as np

from sim.analytic.events import FailureEvent, IslandedEvent
from sim.analytic.formulas import FailureEvents, islanded_events
from sim.analytic.sums import EventSums
from sim.model.messages import Message
from sim.model.problems import InputError, suggestion
from sim.model.system import System
from sim.results.indices import group_weights

_Event = TypeVar("_Event", FailureEvent, IslandedEvent)
_QUICKEST_FIRST = ("automatic", "reclosing", "switching", "generator", "repair")


class WeakPoint(TypedDict):
    components: list[str]
    modes: list[str]
    failed_devices: list[str]
    restoration: str
    frequency: float
    """How often it interrupts, for however long: the sum of the next two."""
    sustained_frequency: float
    momentary_frequency: float
    mean_duration_hours: float
    duration_hours: float
    eens_mwh: float


def load_number(system: System, load: str) -> int:
    names = [row.id for row in system.scenario.loads]
    if load not in names:
        raise InputError(Message("There is no load '{0}'.{1}", load, suggestion(load, names)))
    return names.index(load)


def weak_points(system: System, found: FailureEvents, load: int | None) -> list[WeakPoint]:
    """The failure events of one load, the worst first.

    Without a load they are the system's cut sets: `sustained_frequency`, `momentary_frequency` and `duration_hours`
    are then their parts of SAIFI, MAIFI and SAIDI, and the restoration is that of the last load.
    """
    events, islanded = found.events, islanded_events(system, found)
    if load is not None:
        events, islanded = [e for e in events if load in e.loads], [e for e in islanded if load in e.loads]
    return _ranked(system, events, islanded, load)


def weak_points_by_load(system: System, found: FailureEvents) -> dict[str, list[WeakPoint]]:
    events, islanded = _by_load(system, found.events), _by_load(system, islanded_events(system, found))
    return {row.id: _ranked(system, events[n], islanded[n], n) for n, row in enumerate(system.scenario.loads)}


def _by_load(system: System, events: Sequence[_Event]) -> list[list[_Event]]:
    by_load: list[list[_Event]] = [[] for _ in system.scenario.loads]
    for event in events:
        for load in event.loads.tolist():
            by_load[load].append(event)
    return by_load


def _ranked(
    system: System, events: Sequence[FailureEvent], islanded: Sequence[IslandedEvent], load: int | None
) -> list[WeakPoint]:
    sums = EventSums(system, events)
    if load is None:
        amounts = np.array([sums.sizes(key) for key in ("saifi", "maifi", "saidi", "eens_mwh")]) * sums.per_year
    else:
        hours = np.array([event.hours for event in events]) * ~sums.momentary
        energies = hours * system.demand.average_kw[load] / 1000
        amounts = np.array([~sums.momentary, sums.momentary, hours, energies]) * sums.per_year

    # Stuck protection matters to a load only if it changes what that load sees.
    plain = {_key(event, load) for event in events if not event.stuck}
    points: dict[object, WeakPoint] = {}
    lasting: dict[object, object] = {}
    for event, momentary, added in zip(events, sums.momentary, amounts.T.tolist(), strict=True):
        key = _key(event, load)
        stuck = () if load is not None and key in plain else event.stuck
        place = (key, stuck, load is not None and bool(momentary))
        _add(points.setdefault(place, _empty_point(system, event, stuck)), event.restoration, *added)
        if not place[2]:
            lasting[key[0], event.stuck] = place

    # A load that is dark until its island restarts, and then short, has one interruption and so one row.
    weights = group_weights(system, np.zeros_like(system.feeder_of_load), "saifi")
    for island in islanded:
        cause = (_members(island), island.stuck)
        point = points.setdefault(lasting.get(cause, cause), _empty_point(system, island, island.stuck))
        share = weights[island.loads] if load is None else 1.0 * (island.loads == load)
        energy = island.eens_mwh.sum() if load is None else share @ island.eens_mwh
        frequency, duration = float(share @ island.frequency), float(share @ island.duration_hours)
        _add(point, island.restoration, frequency, 0.0, duration, float(energy))
    return sorted(
        points.values(), key=lambda point: (-point["duration_hours"], -point["eens_mwh"], -point["frequency"])
    )


def _empty_point(system: System, event: FailureEvent | IslandedEvent, stuck: tuple[str, ...]) -> WeakPoint:
    members = _members(event)
    return WeakPoint(
        components=[system.components[number].name for number, _ in members],
        modes=[mode for _, mode in members],
        failed_devices=list(stuck),
        restoration=event.restoration,
        frequency=0.0,
        sustained_frequency=0.0,
        momentary_frequency=0.0,
        mean_duration_hours=0.0,
        duration_hours=0.0,
        eens_mwh=0.0,
    )


def _add(point: WeakPoint, restoration: str, sustained: float, brief: float, duration: float, energy: float) -> None:
    point["restoration"] = max(point["restoration"], restoration, key=_QUICKEST_FIRST.index)
    point["frequency"] += sustained + brief
    point["sustained_frequency"] += sustained
    point["momentary_frequency"] += brief
    point["duration_hours"] += duration
    point["eens_mwh"] += energy
    point["mean_duration_hours"] = point["duration_hours"] / (point["sustained_frequency"] or 1)


def _members(event: FailureEvent | IslandedEvent) -> tuple[tuple[int, str], ...]:
    return tuple(sorted(zip(event.components, event.modes, strict=True)))


def _key(event: FailureEvent, load: int | None) -> tuple[tuple[tuple[int, str], ...], object]:
    members = _members(event)
    return members, None if load is None else (event.restoration, round(event.hours, 9) if len(members) == 1 else 0)
