"""Searches the sets of purchases: all of them where they are few, and otherwise by taking apart and building again."""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from sim.analytic.screening.tree import Trait
from sim.model.checks.money_checks import NEW_DEVICES
from sim.studies.investing.choices import Choice, Choices, by_id
from sim.studies.investing.purchases import Purchase
from sim.studies.investing.screen import Basket

MOST_TRIED_IN_FULL = 25_000
WORK = 40_000_000
_ROUNDS_WITHOUT_GAIN = 150
_ALL_IN_POOL = 250
_OF_EACH_MEASURE = 6
_LEAST_GAIN = 1e-3
"""As a share of the objective without a plan. A large network has countless purchases that do less."""


class Search:
    def __init__(self, choices: Choices, seed: int, report: Callable[[float], None], work: float = WORK) -> None:
        self._choices, self._random, self._report = choices, random.Random(seed), report
        self._start, self._work = choices.of(choices.forced), work
        self._large = len(choices.candidates) > _ALL_IN_POOL
        self._least_gain = abs(self._start.value) * (_LEAST_GAIN if self._large else 1e-9)
        self._pool: dict[Purchase, None] = {} if self._large else dict.fromkeys(choices.candidates)
        self._promising: dict[Purchase, None] = {}
        """Those of a large network that have gained something near their cost at any time."""
        self.complete = False
        """Whether every allowed set was tried."""

    def best(self, count: int) -> list[Choice]:
        """The best first."""
        baskets = list(islice(self._every(self._start.basket, self._start.investment, 0), MOST_TRIED_IN_FULL + 1))
        self.complete = len(baskets) <= MOST_TRIED_IN_FULL
        found = map(self._choices.of, baskets) if self.complete else self._searched()
        return sorted({choice.basket: choice for choice in found}.values(), key=lambda choice: choice.rank)[:count]

    def _every(self, basket: Basket, investment: float, first: int) -> Iterator[Basket]:
        """A candidate comes after what it needs."""
        yield basket
        if len(basket - self._start.basket) > MOST_TRIED_IN_FULL.bit_length():
            yield from [basket] * MOST_TRIED_IN_FULL  # Its subsets alone are too many.
        for number, purchase in enumerate(self._choices.candidates[first:], first + 1):
            if self._choices.affordable(investment + purchase.investment) and self._choices.fits(basket, purchase):
                yield from self._every(basket | {purchase}, investment + purchase.investment, number)

    def _searched(self) -> Iterator[Choice]:
        choices, start = self._choices, self._start
        everywhere = self._everywhere()
        self._widen(start, everywhere)
        enablers = [p for p in choices.candidates if p.change.ties or (p.change.quicker and not p.needs)]
        self._pool |= dict.fromkeys(enablers)
        if enablers:
            isolating = [purchase for purchase in everywhere if purchase.measure.kind in ("switch", "remote_control")]
            self._widen(choices.swapped(start, frozenset(enablers) - start.basket), isolating)
        starts = [self._pruned(self.filled(start, power)) for power in (1, 0.5, 0)]
        yield from (start, *starts)
        best = current = min(starts, key=lambda choice: choice.rank)
        idle, widened, first_work = 0, 0, choices.screen.work
        while idle < _ROUNDS_WITHOUT_GAIN and (done := (choices.screen.work - first_work) / self._work) < 1:
            self._report(done)
            if done >= widened / 3:
                widened += 1
                self._widen(best, list(self._promising))
            trial = self._pruned(self.filled(self._shaken(current), self._random.choice((1, 1, 0.7, 0.3, 0))))
            yield trial
            idle = 0 if trial.rank < best.rank else idle + 1
            best = min(best, trial, key=lambda choice: choice.rank)
            if trial.rank < current.rank or self._random.random() < 0.1:
                current = trial
            elif idle % 10 == 0:
                current = best
        yield from self._slid(best)

    def _gains(self, choice: Choice, among: Sequence[Purchase]) -> Iterator[tuple[float, Purchase]]:
        choices = self._choices
        for purchase in among:
            if choices.affordable(purchase.investment + choice.investment) and choices.fits(choice.basket, purchase):
                value = choices.swapped(choice, frozenset([purchase])).value
                if choice.value - value > (self._least_gain if value else 0):
                    yield choice.value - value, purchase

    def _everywhere(self) -> list[Purchase]:
        """What may join the pool. On a small network it holds every candidate already."""
        return [purchase for purchase in self._choices.candidates if self._large and not self._has_twin(purchase)]

    def _has_twin(self, purchase: Purchase) -> bool:
        """Whether it sits before a bare node, where the place just after that node does as well."""
        tree, vertex = self._choices.screen.tree, purchase.change.vertex
        if purchase.measure.kind not in NEW_DEVICES or purchase.measure.branches or tree.keys[vertex][0] != "nodes":
            return False
        one_way_on = tree.end[vertex] > vertex + 1 and tree.end[vertex + 1] == tree.end[vertex]
        is_free = one_way_on and not tree.traits[Trait.PROTECTS, vertex + 1]
        return bool(is_free and abs(tree.peak_kw[vertex] - tree.peak_kw[vertex + 1]) < 1e-6)

    def _widen(self, choice: Choice, among: Sequence[Purchase]) -> None:
        """Adds to the pool the purchases that gain most here, and most for their price, by feeder and measure."""
        choices, groups = self._choices, dict[object, list[tuple[float, Purchase]]]()
        for purchase in (p for p in among if choices.affordable(p.investment) and choices.fits(choice.basket, p)):
            gain = choice.value - choices.swapped(choice, frozenset([purchase])).value
            if gain + 0.3 * choices.charge(purchase) > self._least_gain:
                self._promising[purchase] = None
                groups.setdefault((purchase.measure.id, choices.screen.feeders_of(purchase)), []).append(
                    (gain, purchase)
                )
        for group in groups.values():
            for power in (0, 1):
                group.sort(key=lambda pair: -pair[0] / (pair[1].investment or 1e-9) ** power)
                # Neighbouring places gain nearly alike, so only every third of the best is taken.
                self._pool |= dict.fromkeys(purchase for _, purchase in group[::3][:_OF_EACH_MEASURE] + group[:2])
        self._pool |= dict.fromkeys(p for p in self._choices.candidates if p.needs in self._pool)

    def filled(self, choice: Choice, power: float = 1, steps: list[Purchase] | None = None) -> Choice:
        """Buys, one by one, what gains most over its price to this power. Gains are checked again only at the top."""

        def worth(pair: tuple[float, Purchase]) -> float:
            return float(pair[0] / (pair[1].investment or 1e-9) ** power)

        while ranked := sorted(self._gains(choice, list(self._pool)), key=worth):
            while ranked:
                fresh = next(self._gains(choice, [ranked.pop()[1]]), None)
                if fresh and ranked and worth(fresh) < worth(ranked[-1]):
                    ranked = sorted([*ranked, fresh], key=worth)
                elif fresh:
                    choice = self._choices.swapped(choice, frozenset(fresh[1:]))
                    if steps is not None:
                        steps.append(fresh[1])
        return choice

    def beyond(self, basket: Basket) -> list[Purchase]:
        """What to buy next, in order, with the money that is left."""
        self._widen(choice := self._choices.of(basket), self._everywhere())
        self.filled(choice, 1, steps := list[Purchase]())
        return steps

    def _without(self, choice: Choice, purchases: Sequence[Purchase]) -> Choice:
        return self._choices.swapped(choice, self._choices.with_dependants(choice.basket, purchases))

    def _pruned(self, choice: Choice) -> Choice:
        for purchase in sorted(by_id(choice.basket - self._choices.forced), key=lambda p: -p.investment):
            if purchase in choice.basket:
                choice = min(choice, self._without(choice, [purchase]), key=lambda option: option.rank)
        return choice

    def _shaken(self, choice: Choice) -> Choice:
        """Takes a few purchases out. Most times it puts in one or two at random, which may gain only with others."""
        choices, draw = self._choices, self._random

        def free() -> list[Purchase]:
            return by_id(choice.basket - choices.forced - kept)

        kept = frozenset[Purchase]()
        choice = self._without(choice, draw.sample(free(), min(len(free()), draw.randint(1, 3))))
        for _ in range(draw.choice((0, 1, 1, 2)) if self._pool else 0):
            measure = draw.choice(list(dict.fromkeys(purchase.measure.id for purchase in self._pool)))
            new = draw.choice([purchase for purchase in self._pool if purchase.measure.id == measure])
            choice = self._without(choice, [other for other in free() if not other.slots.isdisjoint(new.slots)])
            while free() and not choices.affordable(choice.investment + new.investment):
                choice = self._without(choice, [draw.choice(free())])
            if choices.affordable(choice.investment + new.investment) and choices.fits(choice.basket, new):
                choice, kept = choices.swapped(choice, frozenset([new])), kept | {new}
        return choice

    def _slid(self, choice: Choice) -> Iterator[Choice]:
        """Moves each new device to the best of the places near it."""
        choices, parent = self._choices, self._choices.screen.tree.parent.tolist()
        for old in by_id(choice.basket - choices.forced):
            if old in choice.basket and old.measure.kind in ("recloser", "fuse", "switch"):
                near = {old.change.vertex}
                for _ in range(6):
                    near |= {parent[v] for v in near} | {v for v, above in enumerate(parent) if above in near}
                rest = self._without(choice, [old])
                options = [p for p in choices.candidates if p.measure is old.measure and p.change.vertex in near]
                moved = (choices.swapped(rest, frozenset([p])) for _, p in self._gains(rest, options))
                yield (choice := min([choice, *moved], key=lambda option: option.rank))
        yield self.filled(choice)


def in_order(choices: Choices, basket: Basket) -> list[Purchase]:
    """Each next step is the one that then gains most for its price."""
    steps, choice, left = list[Purchase](), choices.of(()), by_id(basket)
    while left:
        after = {p: choices.swapped(choice, frozenset([p])) for p in left if p.needs not in left}
        best = max(after, key=lambda p: (choice.value - after[p].value) / (p.investment or 1e-9))
        steps.append(best)
        left.remove(best)
        choice = after[best]
    return steps
