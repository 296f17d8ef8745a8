"""What each step saves, how surely it pays, and what more money would buy."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sim.analytic.screening.feeder import KEYS
from sim.analytic.uncertainty import data_of, is_uncertain
from sim.model.arrays import Floats
from sim.model.checks.money_checks import RESOURCES
from sim.results.comparing.comparison import Shift, linear
from sim.results.statistics.intervals import Z
from sim.results.summary import DataRange
from sim.studies.investing.choices import Choices
from sim.studies.investing.choosing import Chooser, of_network, prefixes
from sim.studies.investing.purchases import Purchase
from sim.studies.investing.result import BudgetPoint, PlanStep
from sim.studies.investing.screen import Basket
from sim.studies.investing.search import WORK, Search

_FAULTS_OF_ALL_STEPS = 200_000
_DRAWS = 100
_CHANGED = ("saifi", "saidi", "interruption_cost", "compensation")


def saving_index(chooser: Chooser) -> str | None:
    system = chooser.system
    if system.demand.priced and chooser.objective != "compensation":
        return "interruption_cost"
    return "compensation" if system.compensation and system.compensation.per_hour.any() else None


def appraised(chooser: Chooser, steps: Sequence[Purchase]) -> tuple[list[PlanStep], int]:
    """With the years that were simulated for each."""
    if not steps:
        return [], 0
    system, judge, baskets = chooser.system, chooser.judge, prefixes(steps)
    key = saving_index(chooser) or "interruption_cost"
    formulas = judge.formulas(list(map(of_network, baskets)))
    years = judge.simulated(baskets, min(_FAULTS_OF_ALL_STEPS / len(baskets), _FAULTS_OF_ALL_STEPS / 5))
    shares, found = _drawn_shares(chooser, steps, key), []
    for number, step in enumerate(steps):
        (old, new), upkeep = years[number : number + 2], step.upkeep(system)
        if step.measure.kind in RESOURCES:
            change = {name: float(np.mean(new[name] - old[name])) for name in _CHANGED if name in new}
        else:
            change = {
                name: _change(formulas[number][name], formulas[number + 1][name]) for name in _CHANGED if name in new
            }
        simulated, saving = judge.difference(old[key], new[key]), 0.0 - change[key] - upkeep
        chance = data_range = None
        if shares is not None and saving_index(chooser):
            chance = float(np.mean(_drawn_savings(-change[key], simulated, shares[number]) > step.per_year(system)))
            low, high = np.percentile(-change[key] * shares[number] - upkeep, (2.5, 97.5)).tolist()
            data_range = DataRange(low=low, high=high)
        found.append(
            PlanStep(
                id=step.id,
                measure=step.measure.id,
                kind=step.measure.kind,
                branch=next(iter(step.branches), None),
                at=step.at,
                to=step.to,
                branches=list(step.branches),
                length_km=step.km,
                forced=step in chooser.offer.forced,
                investment=step.investment,
                yearly_cost=upkeep,
                saving_per_year=saving,
                simulated_saving=linear(simulated, -upkeep, 1),
                saving_range=data_range,
                payback_years=step.investment / saving if saving > 0 else None,
                chance_it_pays=chance,
                change=change,
            )
        )
    return found, len(years[0]["saidi"])


def _change(old: float, new: float) -> float:
    """An error of rounding is no saving, or it would have a payback."""
    return 0.0 if math.isclose(old, new, rel_tol=1e-12) else new - old


def _drawn_savings(by_formula: float, simulated: Shift, shares: Floats) -> Floats:
    """The formula's saving serves unless the simulation rules it out. Then the simulation's does, with its error."""
    if simulated["verdict"] == "too_few" or simulated["low"] <= by_formula <= simulated["high"]:
        return by_formula * shares
    error = np.random.default_rng(1).standard_normal(len(shares)) * (simulated["mean"] - simulated["low"]) / Z
    return np.asarray((simulated["mean"] + error) * shares)


def _drawn_shares(chooser: Chooser, steps: Sequence[Purchase], key: str) -> Floats | None:
    """By step and draw of the uncertain data, its saving over that with the data as given."""
    from scipy.special import gammaincinv

    screen, place = chooser.screen, KEYS.index(key)
    if not is_uncertain(chooser.system):
        return None
    random, evenly = np.random.default_rng(1), (np.arange(_DRAWS) + 0.5) / _DRAWS
    by_field = []
    for data in (list(data_of(chooser.system, field)) for field in ("rate_cv", "repair_cv")):
        drawn = {d: random.permutation(gammaincinv(d.cv**-2, evenly) * d.cv**2) for d in dict.fromkeys(data) if d}
        by_field.append(np.array([drawn[datum] if datum else np.ones(_DRAWS) for datum in data]).T)

    def savings() -> Floats:
        states = [screen.of(())]
        for step in steps:
            states.append(screen.changed(states[-1], frozenset([step])))
        totals = np.array([state.indices[place] for state in states])
        # A crew or a generator has no formula, and is taken to follow the whole network's harm.
        return np.where([step.measure.kind in RESOURCES for step in steps], totals[0], -np.diff(totals))

    given, faults, draws = savings(), screen.faults, []
    for rate, repair in zip(*by_field, strict=True):
        hours, variance = faults.repair_hours * repair, faults.repair_variance * repair**2
        screen.take_faults(faults._replace(rates=faults.rates * rate, repair_hours=hours, repair_variance=variance))
        draws.append(np.divide(savings(), given, out=np.ones(len(steps)), where=np.abs(given) > 1e-9))
    screen.take_faults(faults)
    return np.array(draws).T


def budget_curve(
    chooser: Chooser, steps: Sequence[Purchase], rows: Sequence[PlanStep]
) -> tuple[list[BudgetPoint], bool]:
    """The plan step by step, and then by the quick formulas what up to twice the budget would buy next.

    With whether a purchase beyond that money would still pay.
    """
    system, key, basket = chooser.system, saving_index(chooser), frozenset(steps)
    spent = sum(step.investment for step in steps)
    choices = chooser.choices(2 * (spent if chooser.goal.budget is None else chooser.goal.budget))
    further = Search(choices, chooser.goal.seed, lambda _share: None).beyond(basket)
    states = [chooser.screen.of(basket | more).indices for more in prefixes(further)]
    changes = [row["change"] for row in rows]
    changes += [dict(zip(KEYS, (new - old).tolist(), strict=True)) for old, new in pairwise(states)]
    first = chooser.judge.formulas([frozenset()])[0]
    points = [
        BudgetPoint(
            investment=0, saifi=first["saifi"], saidi=first["saidi"], saving_per_year=0, net_per_year=0, in_plan=True
        )
    ]
    for step, change in zip([*steps, *further], changes, strict=True):
        last, avoided = points[-1], -change[key] if key else 0.0
        points.append(
            BudgetPoint(
                investment=last["investment"] + step.investment,
                saifi=last["saifi"] + change["saifi"],
                saidi=last["saidi"] + change["saidi"],
                saving_per_year=last["saving_per_year"] + avoided - step.upkeep(system),
                net_per_year=last["net_per_year"] + avoided - step.per_year(system),
                in_plan=step in basket,
            )
        )
    return points, bool(key and _more_would_pay(chooser, choices, basket.union(further), key))


def _more_would_pay(chooser: Chooser, choices: Choices, basket: Basket, key: str) -> bool:
    last, place = choices.of(basket), KEYS.index(key)
    if any(
        (last.screened.indices - chooser.screen.changed(last.screened, frozenset([purchase])).indices)[place]
        > purchase.per_year(chooser.system)
        for purchase in chooser.offer.candidates
        if not choices.affordable(last.investment + purchase.investment) and choices.fits(basket, purchase)
    ):
        return True
    if chooser.objective != "total_cost" or not any(p.change.ties for p in choices.candidates if p not in basket):
        return False
    # A tie may pay only with the switches that it lets work, and single steps do not find those.
    best = Search(choices, chooser.goal.seed, lambda _share: None, WORK / 8).best(1)[0]
    return best.rank < last.rank and best.investment > last.investment
