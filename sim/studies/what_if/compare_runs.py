"""How do finished runs differ? They are paired only where they met the same faults in the same years."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sim.analytic.formulas import by_formula
from sim.engine.hazards.thinning import Thinning
from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.comparing.comparison import Comparison
from sim.results.comparing.contrasts import Outcome, Pairs, WhyNot, comparison, yearly_pairs
from sim.results.comparing.economics import Terms
from sim.results.indices import RATIOS, SCALED, scale_factors
from sim.studies.running.plan import Plan
from sim.studies.what_if.chances import add_chances


def compare_runs(
    outcomes: Sequence[Outcome], plans: Sequence[Plan], yearly: Callable[[int], dict[str, Floats]], terms: Terms
) -> Comparison:
    """`yearly` gives the system's indices in each year of the run at this place. A run keeps no more than those."""
    terms.check(len(outcomes) - 1)

    def pair(old: int, new: int) -> Pairs | WhyNot:
        systems = (outcomes[old].system, outcomes[new].system)
        if reason := _why_not_paired(systems, (plans[old], plans[new])):
            return reason
        series = [yearly(old), yearly(new)]
        pairs = yearly_pairs(
            systems, list(map(by_formula, systems)), series, max(plans[old].batch_years, plans[new].batch_years)
        )
        return replace(pairs, before=_means(systems[0], series[0], pairs.years))

    result = comparison(outcomes, pair, terms)
    add_chances(result, [outcome.system for outcome in outcomes])
    return result


def _why_not_paired(systems: tuple[System, System], plans: tuple[Plan, Plan]) -> WhyNot | None:
    if plans[0].seed != plans[1].seed:
        return "seed"
    if len({(plan.block_years, plan.margin_years) for plan in plans}) > 1:
        return "blocks"
    if systems[0].scenario.ageing != systems[1].scenario.ageing or not Thinning(*systems).needless:
        return "rates"
    return None


def _means(system: System, yearly: dict[str, Floats], years: int) -> dict[str, float]:
    means = {key: float(values[:years].mean()) for key, values in yearly.items()}
    for key, (top, bottom) in RATIOS.items():
        if top in means and bottom in means:
            means[key] = means[top] / means[bottom] if means[bottom] else 0.0
    if "p_any_failed" in means:
        means["p_all_in_service"] = 1 - means["p_any_failed"]
    if "lole_hours" in means:
        means |= {key: means[SCALED[key]] * float(factor[0]) for key, factor in scale_factors(system, "system").items()}
    total_cost = means["interruption_cost"] + system.scenario.equipment_cost
    return means | {"asai": 1 - means["saidi"] / system.year_hours, "total_cost": total_cost}
