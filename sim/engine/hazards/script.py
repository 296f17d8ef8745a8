"""Faults and storms that are given, not drawn. The engine responds to them as to any others."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sim.engine.hazards.arrivals import Arrival, Arrivals
from sim.engine.hazards.weather import Storms
from sim.engine.streams import Streams
from sim.model.components import Component
from sim.model.system import System


class ScriptedFault(NamedTuple):
    component: Component
    hour: float
    work_hours: float | None
    """None for a temporary fault."""


class ScriptedStorm(NamedTuple):
    kind: str
    hour: float
    hours: float


class ScriptedArrivals(Arrivals):
    def __init__(self, system: System, faults: Sequence[ScriptedFault], storms: Sequence[ScriptedStorm]) -> None:
        super().__init__(system)
        self._faults, self._scripted_storms = sorted(faults, key=lambda fault: fault.hour), storms

    def storms(self, streams: Streams, start: float, end: float) -> Storms:
        drawn = []
        for kind in self._system.climate.kinds:
            own = [storm for storm in self._scripted_storms if storm.kind == kind.name]
            drawn.append((np.array([storm.hour - start for storm in own]), np.array([storm.hours for storm in own])))
        return Storms(self._system.climate, streams, start, end, self._system.year_hours, drawn)

    def permanent(self, streams: Streams, storms: Storms) -> Iterator[tuple[Component, Iterator[Arrival]]]:
        return _grouped([fault for fault in self._faults if fault.work_hours is not None])

    def temporary(self, streams: Streams, storms: Storms) -> Iterator[tuple[Component, Iterator[Arrival]]]:
        return _grouped([fault for fault in self._faults if fault.work_hours is None])

    def maintenance(self, streams: Streams, storms: Storms) -> Iterator[tuple[Component, Iterator[Arrival]]]:
        return iter(())


def _grouped(faults: Sequence[ScriptedFault]) -> Iterator[tuple[Component, Iterator[Arrival]]]:
    arrivals: dict[Component, list[Arrival]] = {}
    for number, fault in enumerate(faults):
        arrivals.setdefault(fault.component, []).append((fault.hour, fault.work_hours or 0.0, False, number))
    return ((component, iter(own)) for component, own in arrivals.items())
