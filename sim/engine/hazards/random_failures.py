"""Faults at a constant rate, which storms may raise.

Faults arrive as a Poisson process, and one that finds its component awaiting repair is dropped. That equals failing
at a constant rate while in service, and it gives variants of a network the same faults at the same times.
"""

from typing import Self

import numpy as np

from sim.engine.hazards.agenda import Agenda, ArrivalKind, Drawn, component_keys
from sim.engine.streams import poisson_process
from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.model.topology.components import yearly_rates

NUMBERS_PER_OCCURRENCE = 4
"""One for each of the three clocks of the weather, and one for wear-out."""


def on_clock(system: System, agenda: Agenda, rates: Floats, purpose: str, adverse_fraction: float | None) -> Drawn:
    """Arrivals at these yearly rates, on the clock of components with this share of their failures in storms."""
    hours, exposure = agenda.storms.failure_clock(adverse_fraction)
    keys = agenda.streams.keys(component_keys(system), purpose)
    component, number, at = poisson_process(keys, rates / system.year_hours, float(exposure[-1]))
    return Drawn(component, number, np.interp(at, exposure, hours))


class _RandomFaults:
    def __init__(self, system: System, kind: ArrivalKind, rates: list[float]) -> None:
        self._system, self.kind, self.rates = system, kind, np.array(rates, dtype=np.float64)
        self.name: str = kind
        self._adverse = np.array([component.row.adverse_fraction for component in system.causes], dtype=np.float64)

    def add_to(self, agenda: Agenda) -> None:
        agenda.drawn[self.kind].append(self.draw(agenda))

    def draw(self, agenda: Agenda) -> Drawn:
        """A component's failures in normal weather and in storms are two streams, each on a clock that all share."""
        adverse, parts = self._adverse, []
        clocks = ((None, np.isnan(adverse)), (0.0, np.nan_to_num(1 - adverse)), (1.0, np.nan_to_num(adverse)))
        for clock, (fraction, shares) in enumerate(clocks):
            if (self.rates * shares).any():
                drawn = on_clock(self._system, agenda, self.rates * shares, f"{self.name} {clock}", fraction)
                parts.append(Drawn(drawn.component, drawn.occurrence * NUMBERS_PER_OCCURRENCE + clock, drawn.hour))
        return Drawn.joined(parts)

    def per_hour(self, agenda: Agenda, component: Ints, hours: Floats) -> Floats:
        rates, share = self.rates[component] / self._system.year_hours, self._adverse[component]
        state = agenda.storms.states(hours)
        normal, adverse = (self._system.climate.rate_factors(fraction)[state] for fraction in (0.0, 1.0))
        return np.asarray(rates * np.where(np.isnan(share), 1, (1 - share) * normal + share * adverse))

    def timed_otherwise(self, leader: Self, to_leader: Ints, *, same_weather: bool) -> Flags:
        share, leading = np.nan_to_num(self._adverse, nan=-1), np.nan_to_num(leader._adverse, nan=-1)
        return np.asarray((share != np.append(leading, -1)[to_leader]) | (share >= 0) & (not same_weather))


class PermanentFaults(_RandomFaults):
    def __init__(self, system: System) -> None:
        super().__init__(system, "failure", [yearly_rates(component.row)[0] for component in system.causes])


class TemporaryFaults(_RandomFaults):
    def __init__(self, system: System) -> None:
        super().__init__(system, "temporary", [component.temporary_per_year for component in system.causes])
