"""Faults and storms that are given, not drawn. The engine responds to them as to any others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.engine.hazards.agenda import Agenda, Arrival
from sim.engine.hazards.storms import Gales, Onsets, Storms, spans_where
from sim.model.system import System
from sim.model.topology.components import Component


class ScriptedFault(NamedTuple):
    component: Component
    hour: float
    work_hours: float | None
    """None for a temporary fault."""


class ScriptedStorm(NamedTuple):
    kind: str
    hour: float
    hours: float


class ScriptedGust(NamedTuple):
    kmh: float
    hour: float
    hours: float


class ScriptedDay:
    def __init__(
        self,
        system: System,
        faults: Sequence[ScriptedFault],
        storms: Sequence[ScriptedStorm],
        gusts: Sequence[ScriptedGust] = (),
    ) -> None:
        self._wind, self._gusts = system.scenario.wind, gusts
        self._climate, self._faults, self._storms = system.climate, sorted(faults, key=lambda fault: fault.hour), storms

    def add_to(self, agenda: Agenda) -> None:
        drawn = []
        for kind in self._climate.kinds:
            spans = [(storm.hour - agenda.start, storm.hours) for storm in self._storms if storm.kind == kind.name]
            drawn.append(Onsets(*np.array(spans, dtype=np.float64).reshape(-1, 2).T))
        agenda.storms = Storms(self._climate, agenda.start, agenda.end, drawn)
        if self._gusts:
            edges = np.unique([edge for gust in self._gusts for edge in (gust.hour, gust.hour + gust.hours)])
            blowing = [(edges[:-1] >= hour) & (edges[:-1] < hour + hours) for _, hour, hours in self._gusts]
            kmh = np.max(np.array([[gust.kmh] for gust in self._gusts]) * blowing, axis=0)
            halts = spans_where(kmh > (self._wind.no_work_kmh or np.inf), edges)
            agenda.storms.add_wind(Gales.of(kmh, edges, self._wind.storm_kmh), halts, self._wind.travel_factor)
        for component, hour, work_hours in self._faults:
            given = agenda.given["temporary" if work_hours is None else "failure"]
            given.append((component, Arrival(hour, work_hours or 0.0, False, len(given))))
