"""Back-feed within capacities and the limits of voltage and flow, at one level of load."""

from typing import NamedTuple

import numpy as np

from sim.analytic.cut_sets.supply import Case
from sim.model.system import System
from sim.model.topology.network import Network
from sim.restoration.area import Feeding
from sim.restoration.restorer import Restorer, Situation

_LEVELS = 24


class Level(NamedTuple):
    hour: int
    restorer: Restorer


def load_levels(system: System) -> list[Level]:
    """Equally likely points of the load duration curve, or any hour where loads are flat."""
    demand, restorer = system.demand, Restorer(system)
    # Rounded, since the order of the sum follows the curves' names, and would otherwise decide between equal hours.
    ranked = np.argsort(demand.total_kw().round(4), kind="stable")
    hours = ranked[((np.arange(_LEVELS) + 0.5) / _LEVELS * len(ranked)).astype(int)].tolist() if demand.varies else [0]
    return [Level(hour, restorer) for hour in hours]


class LimitedTransfer:
    """Hands dark zones to ties, stage after stage."""

    def __init__(self, network: Network, level: Level) -> None:
        self._spare, self._level = network.spare, level
        self.feeding = Feeding({}, {})
        self.depends_on_level = False

    def stage(self, hours: float, case: Case, cut_off: frozenset[int]) -> None:
        """`cut_off` holds the zones that have no supply unless a tie gives it."""
        self.feeding = Feeding(
            {zone: tie for zone, tie in self.feeding.zones.items() if zone in cut_off},
            {tie: ends for tie, ends in self.feeding.ties.items() if ends[1] in cut_off},
        )
        if case.ties:
            situation = Situation(
                cut_off - self._spare, set(case.removed), dict.fromkeys(case.ties, hours), self._level.hour
            )
            self.feeding, by_hour = self._level.restorer.restore(situation, self.feeding)
            self.depends_on_level |= by_hour
