"""The states of the generators in which flows are solved: none out, one, or two."""

from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from sim.analytic.adequacy.capacity_table import outage_share
from sim.electrical.shedding.dispatch import Dispatcher
from sim.model.arrays import Floats
from sim.model.system import System

_MOST_KINDS = 24
_SHARE, _FREQUENCY = range(2)
"""A chance is a share of the time, its net frequency per hour as in the capacity table, and its odds."""


class _Lost(NamedTuple):
    """Capacity that an outage takes from a plant, before its curve and its calendar."""

    plant: int
    mw: float


class GeneratorStates(NamedTuple):
    """None out comes first."""

    outages: list[int]
    capacity_mw: Floats
    """By plant. One stands for its kind, so it may lose more than it has. Its node does not."""
    weights: Floats
    """Found as those of contingencies."""
    frequencies: Floats
    probabilities: Floats
    """That just these are out."""


class Kinds:
    """Outages are of one kind if they take the same capacity from the same node at every hour."""

    def __init__(self, system: System, dispatcher: Dispatcher) -> None:
        self._dispatcher, self._all_running = dispatcher, 1.0
        firsts: dict[tuple[int, float, bool, bytes], _Lost] = {}
        members: dict[_Lost, list[tuple[int, Floats]]] = {}
        for outage in system.plant_outages:
            plant, profile = outage.plant, np.asarray(dispatcher.profiles.get(outage.plant, ()))
            lost = _Lost(plant, dispatcher.capacity_mw[plant] - outage.left_mw)
            key = (dispatcher.plant_node[plant], lost.mw, dispatcher.holders.generators[plant], profile.tobytes())
            share, frequency = outage_share(system, outage)
            chance = np.array([share, frequency, share / (1 - share)])
            members.setdefault(firsts.setdefault(key, lost), []).append((plant, chance))
            self._all_running *= 1 - share
        totals = {kind: np.sum([chance for _, chance in member], axis=0) for kind, member in members.items()}
        chosen = sorted(totals, key=lambda kind: -kind.mw * dispatcher.usual[kind.plant] * totals[kind][_SHARE])[
            :_MOST_KINDS
        ]
        self._members, self._totals = {kind: members[kind] for kind in chosen}, {kind: totals[kind] for kind in chosen}

    def states(self, order: int) -> GeneratorStates:
        """With up to `order` outages. Any other state counts as the sum of what these add."""
        chances: dict[tuple[_Lost, ...], Floats] = {(): np.array([1.0, 0.0, 1.0])}
        weighed = np.array([1, 1, 0])
        for kind, total in self._totals.items() if order > 0 else ():
            chances[kind,] = total.copy()
            chances[()] -= total * weighed
        for (one, other), state, both in self._pairs() if order > 1 else ():
            chances[state] = chances.get(state, 0) + both
            for part, sign in (((), 1), ((one,), -1), ((other,), -1)):
                chances[part] += sign * both * weighed
        chances = {state: chance for state, chance in chances.items() if len(state) < 2 or chance[_SHARE] > 1e-15}
        weights, frequencies, odds = np.array(list(chances.values())).T
        capacity_mw = np.tile(self._dispatcher.capacity_mw, (len(chances), 1))
        for plant_mw, state in zip(capacity_mw, chances, strict=True):
            for plant, mw in state:
                plant_mw[plant] -= mw
        return GeneratorStates(list(map(len, chances)), capacity_mw, weights, frequencies, self._all_running * odds)

    def _pairs(self) -> list[tuple[tuple[_Lost, _Lost], tuple[_Lost, ...], Floats]]:
        """Two kinds, what is lost while both are out, and the chance. Of two in one plant, the worse counts."""
        apart = {
            (one, other): _both(self._totals[one], self._totals[other])
            for one, other in combinations_with_replacement(self._totals, 2)
        }
        by_plant: dict[int, list[tuple[_Lost, Floats]]] = {}
        for kind, members in self._members.items():
            apart[kind, kind] = (apart[kind, kind] - sum(_both(chance, chance) for _, chance in members)) / 2
            for plant, chance in members:
                by_plant.setdefault(plant, []).append((kind, chance))
        pairs: list[tuple[tuple[_Lost, _Lost], tuple[_Lost, ...], Floats]] = []
        for outages in by_plant.values():
            for (one, its), (other, others) in combinations(outages, 2):
                apart[one, other] -= (both := _both(its, others))
                pairs.append(((one, other), (one if one.mw > other.mw else other,), both))
        return pairs + [(kinds, kinds, both) for kinds, both in apart.items()]


def _both(one: Floats, other: Floats) -> Floats:
    both = one * other
    both[_FREQUENCY] = one[_SHARE] * other[_FREQUENCY] + one[_FREQUENCY] * other[_SHARE]
    return both
