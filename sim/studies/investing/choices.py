"""Which sets of purchases are allowed, and how good each is by the quick formulas."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from sim.model.arrays import Floats
from sim.studies.investing.purchases import Purchase
from sim.studies.investing.screen import Basket, Screen, Screened

_HALF_A_CENT = 0.005


class Choice(NamedTuple):
    screened: Screened
    investment: float
    charges: float
    value: float
    """The objective. Lower is better."""

    @property
    def basket(self) -> Basket:
        return self.screened.basket

    @property
    def rank(self) -> tuple[float, float, int]:
        """Of two that are as good, the cheaper comes first, and then the one of fewer steps."""
        return float(f"{self.value:.10g}"), round(self.investment, 2), len(self.basket)


def by_id(purchases: Iterable[Purchase]) -> list[Purchase]:
    """Sets have no order that two runs would share."""
    return sorted(purchases, key=lambda purchase: purchase.id)


class Choices:
    def __init__(
        self,
        screen: Screen,
        candidates: Sequence[Purchase],
        forced: Basket,
        budget: float,
        most_in_series: int,
        harm: Callable[[Floats], float],
        charge: Callable[[Purchase], float],
    ) -> None:
        """The objective is the `harm` of the indices, plus each purchase's `charge`."""
        self.screen, self.candidates, self.forced, self.budget = screen, candidates, forced, budget
        self.harm, self.charge, self._most_in_series = harm, cache(charge), most_in_series
        tree = screen.tree
        places = {(device.branch, device.at) for device in tree.system.scenario.devices if device.kind == "recloser"}
        self._reclosers = [vertex for vertex, place in enumerate(tree.places) if place in places]
        self._end = tree.end.tolist()

    def of(self, basket: Iterable[Purchase]) -> Choice:
        bare = self.screen.of(())
        return self.swapped(Choice(bare, 0, 0, self.harm(bare.indices)), frozenset(basket))

    def swapped(self, old: Choice, purchases: Basket) -> Choice:
        """Those that it has are taken out, and the others are put in."""
        screened, investment, charges = self.screen.changed(old.screened, purchases), old.investment, old.charges
        for purchase in by_id(purchases):
            sign = -1 if purchase in old.basket else 1
            investment, charges = investment + sign * purchase.investment, charges + sign * self.charge(purchase)
        return Choice(screened, investment, charges, self.harm(screened.indices) + charges)

    def with_dependants(self, basket: Basket, purchases: Iterable[Purchase]) -> Basket:
        found = frozenset(purchases)
        while more := {other for other in basket - found if other.needs in found}:
            found |= more
        return found

    def affordable(self, investment: float) -> bool:
        return investment <= self.budget + _HALF_A_CENT

    def fits(self, basket: Basket, purchase: Purchase) -> bool:
        """Whether it can join them, whatever it costs."""
        if purchase in basket or (purchase.needs and purchase.needs not in basket):
            return False
        if any(not purchase.slots.isdisjoint(other.slots) for other in basket):
            return False
        most = purchase.measure.max_count
        if most is not None and sum(other.measure is purchase.measure for other in basket) >= most:
            return False
        return purchase.measure.kind != "recloser" or self._in_series(basket, purchase) <= self._most_in_series

    def _in_series(self, basket: Basket, recloser: Purchase) -> int:
        """The most reclosers on any way from a source through this one. A feeder's breaker is none."""
        new, end = recloser.change.vertex, self._end
        others = [*self._reclosers, *(p.change.vertex for p in basket if p.measure.kind == "recloser")]
        in_line = [v for v in (*others, new) if v <= new < end[v] or new <= v < end[new]]
        return max(sum(above <= last < end[above] for above in in_line) for last in in_line)
