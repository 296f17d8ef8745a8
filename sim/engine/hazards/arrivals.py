"""Turns what the hazards drew into each component's arrivals, with their work and their mode."""

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import pairwise

import numpy as np

from sim.engine.hazards.agenda import Agenda, ArrivalKind, Drawn, Hazard, component_keys
from sim.engine.hazards.durations import durations
from sim.engine.streams import Streams, uniform
from sim.model.arrays import Floats, Ints
from sim.model.system import System
from sim.model.topology.components import Component

ArrivalsInTurn = Iterator[tuple[float, float, bool, int]]
"""The fields of each `Arrival`, in the order of time. Plain tuples are the quickest to make and to take apart."""


class Arrivals:
    def __init__(self, system: System, hazards: Sequence[Hazard]) -> None:
        self._system, self._hazards, components = system, hazards, system.causes
        self._names = component_keys(system)
        self._passive = np.array([component.row.passive_fraction for component in components])
        self._lengths: dict[ArrivalKind, _Lengths] = {
            "failure": _Lengths([(c.repair_distribution, c.repair_hours, c.repair_sd_hours) for c in components]),
            "temporary": _Lengths([]),
            "maintenance": _Lengths(
                [(c.row.maintenance_distribution, c.row.maintenance_hours or 0, 0) for c in components]
            ),
        }

    def agenda(self, streams: Streams, start: float, end: float) -> Agenda:
        agenda = Agenda(self._system, streams, start, end)
        for hazard in self._hazards:
            hazard.add_to(agenda)
        return agenda

    def by_component(self, agenda: Agenda, kind: ArrivalKind) -> dict[Component, ArrivalsInTurn]:
        """Of arrivals at one instant, the given ones come first, in their order."""
        given: dict[Component, list[tuple[float, float, bool, int]]] = {}
        for component, arrival in sorted(agenda.given[kind], key=lambda pair: pair[1].hour):
            given.setdefault(component, []).append(arrival)
        found = {component: iter(arrivals) for component, arrivals in given.items()}
        for component, arrivals in self._drawn(agenda, kind):
            found[component] = iter(merge(given[component], arrivals)) if component in given else arrivals
        return found

    def _drawn(self, agenda: Agenda, kind: ArrivalKind) -> Iterator[tuple[Component, ArrivalsInTurn]]:
        drawn = Drawn.joined(agenda.drawn[kind])
        if not len(drawn.component):
            return
        order = np.lexsort((drawn.hour, drawn.component))
        component, occurrence = drawn.component[order], drawn.occurrence[order]

        def draw(what: str) -> Floats:
            return uniform(agenda.streams.keys(self._names, f"{kind} {what}")[component], occurrence)

        hours, work = drawn.hour[order].tolist(), self._lengths[kind].of(component, draw("length")).tolist()
        passive, numbers = (draw("mode") < self._passive[component]).tolist(), occurrence.tolist()
        firsts = np.flatnonzero(np.diff(component, prepend=-1)).tolist()
        for first, last in pairwise([*firsts, len(hours)]):
            columns = (hours[first:last], work[first:last], passive[first:last], numbers[first:last])
            yield self._system.causes[component[first]], zip(*columns, strict=True)


class _Lengths:
    """The distribution of each component's repair or maintenance time."""

    def __init__(self, rows: Sequence[tuple[str, float, float]]) -> None:
        self._kinds = {kind: np.array([row[0] == kind for row in rows]) for kind in {row[0] for row in rows}}
        self._mean = np.array([row[1] for row in rows], dtype=np.float64)
        self._sd = np.array([row[2] for row in rows], dtype=np.float64)

    def of(self, component: Ints, uniforms: Floats) -> Floats:
        hours = np.zeros(len(component))
        for kind, members in self._kinds.items():
            if (rows := members[component]).any():
                hours[rows] = durations(kind, self._mean[component[rows]], self._sd[component[rows]], uniforms[rows])
        return hours
