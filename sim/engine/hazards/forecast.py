"""One forecast storm: each component meets the gusts of the nearest point. Some faults may be known already."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.engine.hazards.agenda import Agenda, Arrival, Drawn, component_keys
from sim.engine.hazards.storms import Gales, WorkClock, spans_where, united
from sim.engine.hazards.wind import WIND_SERIES, Exposed
from sim.engine.streams import poisson_process
from sim.model.arrays import Floats, Ints
from sim.model.surroundings.forecast import GustsAt
from sim.model.system import System

_KNOWN_SERIES = 2


class KnownFault(NamedTuple):
    component: int
    hour: float
    work_hours: float | None
    """None draws it, as for any other fault."""


class ForecastStorm:
    """One member of a forecast."""

    def __init__(
        self, system: System, points: Sequence[GustsAt], nearest: Ints, start: float, known: Sequence[KnownFault]
    ) -> None:
        """`nearest` is each component's point. `start` is the hour of the year at which the forecast starts."""
        self._system, self._known, settings = system, known, system.scenario.wind
        exposed, firsts = Exposed(system), dict[bytes, int]()
        alike = [firsts.setdefault(p.edges.tobytes() + p.gusts_kmh.tobytes(), n) for n, p in enumerate(points)]
        nearest = np.array(alike)[nearest]
        used = {n: points[n]._replace(edges=points[n].edges + start) for n in np.unique(nearest).tolist()}
        self.expected: Floats = np.zeros(len(nearest))
        """Each component's faults."""
        self._group = np.zeros(len(nearest), dtype=np.int64)
        self._clocks: list[tuple[Floats, Floats]] = []
        """For each group of one point and one curve: the share of its faults that have come by each of these hours."""
        for point, curve in np.unique(np.column_stack((nearest, exposed.curve))[exposed.curve >= 0], axis=0).tolist():
            _, edges, gusts = used[point]
            per_km = np.cumsum(np.append(0, exposed.curves[curve].at(gusts) * np.diff(edges)))
            members = (nearest == point) & (exposed.curve == curve)
            self.expected[members], self._group[members] = exposed.km[members] * per_km[-1], len(self._clocks)
            self._clocks.append((per_km / (per_km[-1] or 1), edges))
        halts = {n: spans_where(p.gusts_kmh > (settings.no_work_kmh or np.inf), p.edges) for n, p in used.items()}
        clocks = {point: WorkClock(*spans) for point, spans in halts.items()}
        self._local_clocks, self._halts = [clocks[point] for point in nearest.tolist()], united(*halts.values())
        edges = np.unique(np.concatenate([point.edges for point in used.values()]))
        strongest = np.zeros(len(edges) - 1)
        for point in used.values():
            gusts = np.concatenate(([0], point.gusts_kmh, [0]))[np.searchsorted(point.edges, edges[:-1], side="right")]
            strongest = np.maximum(strongest, gusts)
        self._gales = Gales.of(strongest, edges, settings.storm_kmh)

    def add_to(self, agenda: Agenda) -> None:
        agenda.storms.add_wind(self._gales, self._halts, self._system.scenario.wind.travel_factor)
        agenda.storms.local_clocks = self._local_clocks
        keys = agenda.streams.keys(component_keys(self._system), "forecast")
        component, occurrence, share = poisson_process(keys, self.expected, 1.0)
        hours, group = np.zeros(len(share)), self._group[component]
        for number in np.unique(group).tolist():
            hours[group == number] = np.interp(share[group == number], *self._clocks[number])
        agenda.drawn["failure"].append(Drawn(component, occurrence, hours).in_series(WIND_SERIES))
        for number, hour, work_hours in self._known:
            if work_hours is None:
                drawn = Drawn(np.array([number]), np.zeros(1, np.int64), np.array([hour]))
                agenda.drawn["failure"].append(drawn.in_series(_KNOWN_SERIES))
            else:
                agenda.given["failure"].append((self._system.causes[number], Arrival(hour, work_hours, False, 0)))
