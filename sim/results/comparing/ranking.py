"""Which variant is the best buy, and is each step up in cost worth taking?"""

from collections.abc import Callable, Mapping

from sim.results.comparing.comparison import Appraisal, CostStep, Ranking, Shift, linear
from sim.results.comparing.economics import annuity, present_cost
from sim.results.ties import equal

Damage = Callable[[int, int], Shift | None]
"""The change in interruption cost from one variant to another, by their places. None where it has no meaning."""


def rank(appraisals: Mapping[int, Appraisal], damage: Damage) -> Ranking | None:
    """Also gives each appraisal its steps. The keys are the variants' places; the first, at 0, costs nothing."""
    known = {place: found for place, found in appraisals.items() if not found.get("missing_costs")}
    cost = {0: 0.0} | {place: present_cost(found) for place, found in known.items()}
    value = {0: 0.0} | {place: found["net_present_value"]["mean"] for place, found in known.items()}

    def step(old: int, new: int) -> CostStep | None:
        if (change := damage(old, new)) is None:
            return None
        factor = annuity(known[new]["discount_rate"], known[new]["horizon_years"])
        return CostStep(over=old, extra_cost=cost[new] - cost[old], gain=linear(change, cost[old] - cost[new], -factor))

    for place, found in known.items():
        if cheaper := [other for other in cost if cost[other] < cost[place] and not equal(cost[other], cost[place])]:
            found["over_next_cheaper"] = step(max(cheaper, key=lambda other: (cost[other], value[other])), place)
            found["over_best_cheaper"] = step(max(cheaper, key=lambda other: (value[other], -cost[other])), place)
    if len(known) < 2:
        return None
    best, second = sorted(known, key=lambda place: (-value[place], cost[place]))[:2]
    lead = step(second, best)
    return Ranking(best=best, second=second, lead=lead["gain"]) if lead else None
