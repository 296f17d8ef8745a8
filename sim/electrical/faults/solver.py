"""A scenario's short circuits, in any state of its switches."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from sim.electrical.faults.elements import Elements
from sim.electrical.faults.needs import Demands, check_data
from sim.electrical.faults.relays import Relays
from sim.electrical.faults.sequences import Sequences
from sim.electrical.faults.solution import Faults, Solution
from sim.electrical.faults.switching import Switchgear, Switching
from sim.model.arrays import Ints
from sim.model.system import System

_MOST_BUSES_REMEMBERED = 20_000
_MOST_STATES_REMEMBERED = 200
# Pieces of this size stay in the processor's cache.
_READINGS_AT_ONCE = 80_000
_IMPEDANCES_AT_ONCE = 400_000


class Solver:
    def __init__(self, system: System, demands: Demands) -> None:
        """Raises `MissingData` where the scenario lacks what such faults need."""
        self.warnings = check_data(system.scenario, demands)
        self._elements, self._switchgear = Elements(system), Switchgear(system)
        self.relays = Relays(system.scenario, self._switchgear)
        remembered = min(_MOST_BUSES_REMEMBERED // self._elements.size + 2, _MOST_STATES_REMEMBERED)
        self.networks = lru_cache(maxsize=remembered)(self._networks)

    def _networks(self, state: Switching) -> Sequences:
        return Sequences(self._elements, *self._switchgear.connected(state))

    def solve(self, faults: Faults, state: Switching, meters: int) -> Iterator[tuple[Ints, Solution]]:
        """In pieces, each with its rows of `faults`, so that the memory is bounded when so many meters are read."""
        if not len(faults):
            return
        networks, place = self.networks(state), faults.place
        order = np.argsort(place, kind="stable")
        places_so_far = np.cumsum(np.diff(place[order], prepend=place[order[0]]) != 0)
        by_places = places_so_far // max(_IMPEDANCES_AT_ONCE // (2 * networks.size), 1)
        by_readings = np.arange(len(order)) // max(_READINGS_AT_ONCE // max(meters, 1), 100)
        starts = np.flatnonzero(np.diff(by_places + by_readings, prepend=-1)).tolist()
        for first, last in pairwise([*starts, len(order)]):
            yield order[first:last], Solution(networks, faults[order[first:last]])
