"""The quick formulas for a set of purchases. Only the feeders that a purchase touches are worked out again."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from sim.analytic.screening.feeder import KEYS, Faults, Feeder, faults_on
from sim.analytic.screening.tree import SupplyTree
from sim.model.arrays import Floats
from sim.studies.investing.purchases import Purchase, in_building_order

Basket = frozenset[Purchase]
_WORK_OF_A_CALL = 1000
"""In vertices: what one pass over a feeder costs, however small it is."""


class Screened(NamedTuple):
    basket: Basket
    by_feeder: Mapping[int, Basket]
    indices: Floats
    """The system's, in the order of `KEYS`."""


class Screen:
    def __init__(self, tree: SupplyTree, *, pays: bool) -> None:
        self.tree, (vertices, self.faults) = tree, faults_on(tree)
        self._feeders = [Feeder(tree, piece, vertices, self.faults, pays=pays) for piece in tree.feeders()]
        self._feeders_at: dict[int, list[int]] = {}
        for number, feeder in enumerate(self._feeders):
            for vertex in feeder.vertices.tolist():
                self._feeders_at.setdefault(vertex, []).append(number)
        self.simulated: dict[Purchase, Floats] = {}
        """What each crew or generator adds to the indices, which only a simulation can tell."""
        self.work = 0
        """Grows with the time spent, but is the same on every machine."""
        self.feeders_of = cache(self._feeders_of)
        self._of_feeder = cache(self._indices_of_feeder)

    def take_faults(self, faults: Faults) -> None:
        self._of_feeder.cache_clear()
        for feeder in self._feeders:
            feeder.take_faults(faults)

    def of(self, basket: Iterable[Purchase]) -> Screened:
        bare = sum((self._of_feeder(n, frozenset()) for n in range(len(self._feeders))), np.zeros(len(KEYS)))
        return self.changed(Screened(frozenset(), {}, bare), frozenset(basket))

    def changed(self, old: Screened, swapped: Basket) -> Screened:
        """Those of `swapped` that it has are taken out, and the others are put in."""
        by_feeder, indices, touched = dict(old.by_feeder), old.indices, dict[int, set[Purchase]]()
        for purchase in swapped:
            for number in self.feeders_of(purchase):
                touched.setdefault(number, set()).add(purchase)
        for purchase in sorted(swapped & self.simulated.keys(), key=lambda purchase: purchase.id):
            indices = indices + self.simulated[purchase] * (-1 if purchase in old.basket else 1)
        for number in sorted(touched):
            before = by_feeder.get(number, frozenset())
            by_feeder[number] = after = before ^ touched[number]
            indices = indices + (self._of_feeder(number, after) - self._of_feeder(number, before))
        self.work += _WORK_OF_A_CALL // 10
        return Screened(old.basket ^ swapped, by_feeder, indices)

    def _indices_of_feeder(self, number: int, basket: Basket) -> Floats:
        self.work += self._feeders[number].size + _WORK_OF_A_CALL
        return self._feeders[number].indices([purchase.change for purchase in in_building_order(basket)])

    def _feeders_of(self, purchase: Purchase) -> tuple[int, ...]:
        change = purchase.change
        ties = [*change.ties, *(purchase.needs.change.ties if purchase.needs else ())]
        if change.quicker:
            ties += [tie for tie in self.tree.ties if change.quicker[0] in dict(tie.closing_hours)]
        vertices = (change.vertex, *change.lines, *(tie.fed for tie in ties))
        return tuple(sorted({number for vertex in vertices for number in self._feeders_at.get(vertex, ())}))
