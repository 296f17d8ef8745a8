"""Which failures, alone or together, do the most harm?"""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from sim.analytic.events import FailureEvent
from sim.analytic.sums import EventSums
from sim.model.messages import Message
from sim.model.problems import InputError, suggestion
from sim.model.system import System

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


def weak_points(system: System, events: Sequence[FailureEvent], load: int | None) -> list[WeakPoint]:
    """The failure events of one load, the worst first.

    Without a load they are the system's cut sets: `sustained_frequency`, `momentary_frequency` and `duration_hours`
    are then their parts of SAIFI, MAIFI and SAIDI, and the restoration is that of the last load.
    """
    if load is not None:
        events = [event for event in events if load in event.loads]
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
    for event, momentary, added in zip(events, sums.momentary, amounts.T.tolist(), strict=True):
        sustained, brief, duration, energy = added
        key = _key(event, load)
        stuck = () if load is not None and key in plain else event.stuck
        members = key[0]
        point = points.setdefault(
            (key, stuck, load is not None and bool(momentary)),
            WeakPoint(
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
            ),
        )
        point["restoration"] = max(point["restoration"], event.restoration, key=_QUICKEST_FIRST.index)
        point["frequency"] += sustained + brief
        point["sustained_frequency"] += sustained
        point["momentary_frequency"] += brief
        point["duration_hours"] += duration
        point["eens_mwh"] += energy
        point["mean_duration_hours"] = point["duration_hours"] / (point["sustained_frequency"] or 1)
    return sorted(
        points.values(), key=lambda point: (-point["duration_hours"], -point["eens_mwh"], -point["frequency"])
    )


def weak_points_by_load(system: System, events: Sequence[FailureEvent]) -> dict[str, list[WeakPoint]]:
    own: list[list[FailureEvent]] = [[] for _ in system.scenario.loads]
    for event in events:
        for load in event.loads.tolist():
            own[load].append(event)
    return {row.id: weak_points(system, own[load], load) for load, row in enumerate(system.scenario.loads)}


def _key(event: FailureEvent, load: int | None) -> tuple[tuple[tuple[int, str], ...], object]:
    members = tuple(sorted(zip(event.components, event.modes, strict=True)))
    return members, None if load is None else (event.restoration, round(event.hours, 9) if len(members) == 1 else 0)
