"""Chooses the purchases: the quick formulas search, and the full formulas and the simulation have the last word."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from sim.analytic.screening.feeder import KEYS
from sim.analytic.screening.tree import SupplyTree
from sim.model.arrays import Floats
from sim.model.checks.money_checks import RESOURCES
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.system import System
from sim.studies.investing.choices import Choice, Choices, by_id
from sim.studies.investing.goal import Goal, offer
from sim.studies.investing.judging import Judge, Years
from sim.studies.investing.purchases import Purchase
from sim.studies.investing.screen import Basket, Screen
from sim.studies.investing.search import WORK, Search, in_order

FAULTS_OF_A_VARIANT = 40_000
_FINALISTS_TIMES_SIZE = 20_000
_ROUNDS_FOR_LIMITS = 5
_HALVINGS = 5
_REFILLS = 2
_NEED_BACK_FEED = ("switch", "recloser", "remote_control", "tie")
"""The quick formulas can be wrong about these, since they know no voltage."""
_SAME = 1e-7


def prefixes(steps: Sequence[Purchase]) -> list[Basket]:
    """Nothing, the first step, the first two, and so on."""
    return list(accumulate(steps, lambda basket, step: basket | {step}, initial=frozenset[Purchase]()))


def of_network(basket: Basket) -> Basket:
    return frozenset(purchase for purchase in basket if purchase.measure.kind not in RESOURCES)


@dataclass
class Chosen:
    steps: list[Purchase]
    proven: bool = False
    warnings: list[str] = field(default_factory=list)


class Chooser:
    def __init__(self, system: System, goal: Goal, objective: str, judge: Judge) -> None:
        self.system, self.goal, self.objective, self.judge = system, goal, objective, judge
        tree = SupplyTree(system)
        self.offer = offer(tree, goal)
        pays = objective == "compensation" or not system.demand.priced
        self.screen = Screen(tree, pays=pays)
        self.budget = math.inf if goal.budget is None else goal.budget
        self._key = "interruption_cost" if objective == "total_cost" else objective
        self._candidates = [p for p in self.offer.candidates if p.investment <= 2 * self.budget]
        self._check_forced()
        self.report: Callable[[float], None] = lambda _share: None

    def choices(self, budget: float | None = None, aims: Mapping[str, float] | None = None) -> Choices:
        """With `aims` for the indices, the objective is by how much they are missed."""
        place = KEYS.index("saidi" if self.objective == "limits" else self._key)
        bounds = [(KEYS.index(key), max(aim, 1e-12)) for key, aim in (aims or {}).items()]

        def harm(indices: Floats) -> float:
            return float(sum(max(indices[n] / aim - 1, 0) for n, aim in bounds) if bounds else indices[place])

        budget, forced = self.budget if budget is None else budget, self.offer.forced
        return Choices(self.screen, self._candidates, forced, budget, self.goal.reclosers_in_series, harm, self._charge)

    def _charge(self, purchase: Purchase) -> float:
        return purchase.per_year(self.system) if self.objective == "total_cost" else 0.0

    def _check_forced(self) -> None:
        forced, choices = self.offer.forced, self.choices()
        if not choices.affordable(investment := sum(purchase.investment for purchase in forced)):
            raise InputError(Message("The forced steps cost {0:,.0f}, which is more than the budget.", investment))
        if clashing := [purchase.id for purchase in by_id(forced) if not choices.fits(forced - {purchase}, purchase)]:
            raise InputError(
                Message(
                    "{0} cannot be forced: they share a place, or are too many, also as reclosers in series.",
                    some_of(clashing),
                )
            )

    def judge_resources(self) -> None:
        """A crew or a generator stays a candidate only where the simulation shows that it helps."""
        resources = [p for p in self._candidates if p.measure.kind in RESOURCES]
        chains: dict[Purchase | None, Basket] = {None: frozenset()}
        for purchase in resources:
            chain = chains.get(purchase.needs, frozenset()) | {purchase}
            if purchase.needs in chains and sum(p.investment for p in chain) <= self.budget:
                chains[purchase] = chain
        played = self.judge.simulated(list(chains.values()), FAULTS_OF_A_VARIANT / 2) if len(chains) > 1 else []
        years = dict(zip(chains, played, strict=False))
        for purchase in filter(None, chains):
            before, after = years[purchase.needs], years[purchase]
            keys = self.goal.limits or [self._key]
            helps = any(self.judge.difference(before[key], after[key])["verdict"] == "higher" for key in keys)
            if purchase in self.offer.forced or (helps and purchase.needs in (None, *self.screen.simulated)):
                changes = [float(np.mean(after[key] - before[key])) if key in after else 0.0 for key in KEYS]
                self.screen.simulated[purchase] = np.array(changes)
        self._candidates = [p for p in self._candidates if p not in resources or p in self.screen.simulated]

    def values(self, baskets: Sequence[Basket]) -> list[float]:
        """The objective by the full formulas, with the simulated effect of crews and generators."""
        place, formulas = KEYS.index(self._key), self.judge.formulas(list(map(of_network, baskets)))
        return [
            indices[self._key]
            + math.fsum(self._charge(p) + self.screen.simulated.get(p, np.zeros(len(KEYS)))[place] for p in basket)
            for basket, indices in zip(baskets, formulas, strict=True)
        ]

    def within_budget(self) -> Chosen:
        choices = self.choices()
        search = Search(choices, self.goal.seed, self.report)
        count = max(_FINALISTS_TIMES_SIZE // (len(self.screen.tree.keys) + 30), 3)
        finalists = search.best(count + 1)
        all_judged, finalists = len(finalists) <= count, finalists[:count]
        finalists += [choices.of(choices.forced)]
        values = self.values([choice.basket for choice in finalists])
        offsets = np.array(values) - [choice.value for choice in finalists]
        screen_is_exact = bool(np.ptp(offsets) <= _SAME * abs(values[-1]))
        best = min(zip(finalists, values, strict=True), key=lambda pair: pair[0]._replace(value=pair[1]).rank)[0]
        proven = search.complete and (all_judged or screen_is_exact)
        steps = in_order(choices, best.basket)
        return Chosen(steps if proven or screen_is_exact else self._without_mistakes(steps), proven)

    def _without_mistakes(self, steps: list[Purchase]) -> list[Purchase]:
        """Replaces the steps whose gain the full formulas do not find, such as a tie that the voltage forbids."""
        kept, checked = self._sound(steps, 0), len(steps)
        for _ in range(_REFILLS):
            if len(kept) == checked:
                break
            further = Search(self.choices(), self.goal.seed, self.report).beyond(frozenset(kept))
            kept, checked = self._sound(kept + further, len(kept)), len(kept + further)
        options = [kept, steps, [step for step in steps if step in self.offer.forced]]
        return options[int(np.argmin(self.values(list(map(frozenset, options)))))]

    def _sound(self, steps: list[Purchase], first: int) -> list[Purchase]:
        """Checks the steps from the `first` on. A mistake is no candidate any more, and after a tie, no new tie is."""
        choices, baskets = self.choices(), prefixes(steps)
        pairs = {}
        for number, step in enumerate(steps[first:], first):
            before, after = baskets[number : number + 2]
            if choices.of(after).value >= choices.of(before).value:  # It gains only with later steps.
                pairs[step] = (baskets[-1] - choices.with_dependants(baskets[-1], [step]), baskets[-1])
            elif step.measure.kind in _NEED_BACK_FEED:
                pairs[step] = (before, after)
        values = np.reshape(self.values([basket for pair in pairs.values() for basket in pair]), (-1, 2))
        mistakes = [step for step, (old, new) in zip(pairs, values, strict=True) if new >= old * (1 - _SAME)]
        mistakes = [step for step in mistakes if not choices.with_dependants(baskets[-1], [step]) & choices.forced]
        dropped = choices.with_dependants(baskets[-1], mistakes)
        no_ties = any(step.measure.kind == "tie" for step in mistakes)
        self._candidates = [
            purchase
            for purchase in self._candidates
            if purchase not in dropped and not (no_ties and purchase.measure.kind == "tie" and purchase not in steps)
        ]
        return [step for step in steps if step not in dropped]

    def meeting_limits(self) -> Chosen:
        """The search aims at means. After each simulation the aims move by how far a bad year then lay from them."""
        basket, tried = self.offer.forced, dict[Basket, float]()
        aims = dict[str, float]()
        for _ in range(_ROUNDS_FOR_LIMITS):
            years = self.judge.simulated([basket], FAULTS_OF_A_VARIANT)[0]
            tried[basket] = self.chance(years)
            if tried.get(self.offer.forced, 0) >= self.goal.probability:
                break
            indices, shares = self.screen.of(basket).indices, self._of_limits(years)
            # Each index is aimed at the rank that lets enough years meet all the limits together.
            ranks = np.max([np.argsort(np.argsort(share)) for share in shares.values()], axis=0)
            rank = int(np.quantile(ranks, self.goal.probability, method="higher"))
            aims = {key: indices[KEYS.index(key)] / max(np.sort(share)[rank], 1e-9) for key, share in shares.items()}
            if tried[basket] < self.goal.probability:
                aims = {key: 0.99 * aim for key, aim in aims.items()}
            choices = self.choices(aims=aims)
            best: Choice = Search(choices, self.goal.seed, self.report, WORK / 3).best(1)[0]
            if (basket := best.basket) in tried:
                break

        def rank_of(basket: Basket) -> tuple[float, float, float]:
            """Of two that miss the limits as often, the one that misses them by less comes first."""
            shares = self._of_limits(self.judge.simulated([basket], FAULTS_OF_A_VARIANT)[0])
            missed_by = float(np.mean(np.maximum(np.max(list(shares.values()), axis=0), 1)))
            chance = min(tried[basket], self.goal.probability)
            return -chance, missed_by * (chance < self.goal.probability), sum(p.investment for p in basket)

        basket = min(tried, key=rank_of)
        if aims and tried[basket] >= self.goal.probability:
            basket = self._cheaper(basket, aims)
        return Chosen(in_order(self.choices(), basket))

    def _cheaper(self, basket: Basket, aims: Mapping[str, float]) -> Basket:
        """Aims overshoot, so this halves the range of budgets in which the simulation first meets the limits."""
        too_little, enough = (sum(p.investment for p in by_id(some)) for some in (self.offer.forced, basket))
        beyond = {key: 0.9 * aim for key, aim in aims.items()}
        for _ in range(_HALVINGS):
            if enough - too_little <= 0.03 * enough:
                break
            budget = (too_little + enough) / 2
            best = Search(self.choices(budget, beyond), self.goal.seed, self.report, WORK / 8).best(1)[0]
            if self.chance(self.judge.simulated([best.basket], FAULTS_OF_A_VARIANT)[0]) >= self.goal.probability:
                basket, enough = best.basket, best.investment
            else:
                too_little = budget
        return basket

    def _of_limits(self, years: Years) -> dict[str, Floats]:
        """Each year's index over its limit, as the regulator counts it where there is one."""
        return {
            key: years.get(f"regulated_{key}", years[key]) / (limit or 1e-12) for key, limit in self.goal.limits.items()
        }

    def chance(self, years: Years) -> float:
        return float(np.mean(np.max(list(self._of_limits(years).values()), axis=0) <= 1 + 1e-9))

    def confirmed(self, chosen: Chosen) -> Chosen:
        """Drops the last steps while the simulation finds the plan clearly worse than its forced steps alone."""
        steps, forced = chosen.steps, self.offer.forced
        while self.objective != "limits" and (free := [step for step in steps if step not in forced]):
            before, after = self.judge.simulated([forced, frozenset(steps)], FAULTS_OF_A_VARIANT)
            charges = sum(map(self._charge, free))
            if self.judge.difference(before[self._key], after[self._key])["high"] >= charges:
                break
            steps = [step for step in steps if step not in free[len(free) // 2 :]]
        if steps is chosen.steps:
            return chosen
        dropped = [step.id for step in chosen.steps if step not in steps]
        words = Message("The formulas favour {0}, but the simulation found the plan worse with them.", some_of(dropped))
        return Chosen(steps, warnings=[words])
