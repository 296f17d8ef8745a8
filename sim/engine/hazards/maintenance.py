"""Calls for planned maintenance, at a constant rate in any weather."""

from typing import Self

import numpy as np

from sim.engine.hazards.agenda import Agenda, ArrivalKind, Drawn
from sim.engine.hazards.random_failures import on_clock
from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System


class MaintenanceCalls:
    name = "maintenance"
    kind: ArrivalKind = "maintenance"

    def __init__(self, system: System) -> None:
        self._system = system
        self.rates = np.array([component.row.maintenance_per_year for component in system.causes], dtype=np.float64)

    def add_to(self, agenda: Agenda) -> None:
        agenda.drawn[self.kind].append(self.draw(agenda))

    def draw(self, agenda: Agenda) -> Drawn:
        return on_clock(self._system, agenda, self.rates, self.name, None)

    def per_hour(self, agenda: Agenda, component: Ints, hours: Floats) -> Floats:
        return np.asarray(self.rates[component] / self._system.year_hours)

    def timed_otherwise(self, leader: Self, to_leader: Ints, *, same_weather: bool) -> Flags:
        return np.zeros(len(self.rates), dtype=bool)
