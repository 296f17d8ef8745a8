"""Yearly saving, payback and net present value, each with the interval of the interruption cost avoided."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.scenario import Scenario
from sim.results.comparing.changes import data_changes, prices_only
from sim.results.comparing.comparison import Appraisal, MissingCost, Payback, Shift, ends, linear

DISCOUNT_RATE = 0.08
HORIZON_YEARS = 20
_LARGEST = 1e12


@dataclass(frozen=True)
class Terms:
    """What the user states in place of the scenarios' `costs`. Amounts are given for each variant after the first."""

    investment: Sequence[float | None] = ()
    yearly_cost: Sequence[float | None] = ()
    """In place of the difference in crew and other costs. Switches and generators are still counted."""
    discount_rate: float | None = None
    horizon_years: int | None = None

    def check(self, later: int) -> None:
        for name, amounts in (("investment", self.investment), ("yearly_cost", self.yearly_cost)):
            if not isinstance(amounts, list | tuple) or len(amounts) not in (0, later):
                raise InputError(
                    Message("{0} needs one amount for each scenario after the first, so {1} here.", name, later)
                )
            for amount in amounts:
                if amount is not None and not (isinstance(amount, int | float) and abs(amount) <= _LARGEST):
                    raise InputError(Message("{0} is {1}, but must be an amount of money.", name, amount))
        rate, years = self.discount_rate, self.horizon_years
        if rate is not None and not (isinstance(rate, int | float) and 0 <= rate < 1):
            raise InputError(
                Message("discount_rate is {0}, but must be a share from 0 to below 1, such as 0.08 for 8%.", rate)
            )
        if years is not None and not (isinstance(years, int) and 1 <= years <= 200):
            raise InputError(Message("horizon_years is {0}, but must be a whole number from 1 to 200.", years))


class Discounting(NamedTuple):
    rate: float
    horizon_years: int
    warnings: list[str]


def discounting(scenarios: Sequence[Scenario], terms: Terms) -> Discounting:
    """One rate and one horizon for all variants, and a warning where the scenarios state several."""
    rates = [scenario.costs.discount_rate for scenario in scenarios if scenario.costs.discount_rate is not None]
    horizons = [scenario.costs.horizon_years for scenario in scenarios if scenario.costs.horizon_years is not None]
    rates = rates if terms.discount_rate is None else [terms.discount_rate]
    horizons = horizons if terms.horizon_years is None else [terms.horizon_years]
    differ = len(set(rates)) > 1 or len(set(horizons)) > 1
    warning = "The scenarios state different discount rates or horizons. The first that is stated is used for all."
    return Discounting([*rates, DISCOUNT_RATE][0], [*horizons, HORIZON_YEARS][0], [warning] * differ)


def annuity(rate: float, years: float) -> float:
    """The present value of one unit paid at the end of each year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


def appraise(scenarios: Sequence[Scenario], number: int, damage: Shift, terms: Terms) -> Appraisal:
    """`damage` is the change in interruption cost from the first scenario to that of this number."""
    first, other = scenarios[0], scenarios[number]
    rate, years, _ = discounting(scenarios, terms)
    investment = terms.investment[number - 1] if terms.investment else None
    if investment is None:
        investment = other.costs.investment - first.costs.investment
    running = terms.yearly_cost[number - 1] if terms.yearly_cost else None
    if running is None:
        running = _running_cost(other) - _running_cost(first)
    yearly_cost = running + other.equipment_cost - first.equipment_cost
    saving = linear(damage, -yearly_cost, -1)
    value = linear(saving, -investment, annuity(rate, years))
    mean, low, high = (
        investment / amount if amount > 0 else None for amount in (saving["mean"], saving["high"], saving["low"])
    )
    return Appraisal(
        investment=float(investment),
        yearly_cost=yearly_cost,
        discount_rate=rate,
        horizon_years=years,
        saving_per_year=ends(saving),
        payback_years=Payback(mean=mean, low=low, high=high) if investment > 0 else None,
        net_present_value=ends(value),
        verdict="pays"
        if value["verdict"] == "higher"
        else "does_not_pay"
        if value["verdict"] == "lower"
        else "undecided",
        missing_costs=_missing_costs(first, other, number, terms, priced=bool(investment or yearly_cost)),
        over_next_cheaper=None,
        over_best_cheaper=None,
    )


def present_cost(appraisal: Appraisal) -> float:
    factor = annuity(appraisal["discount_rate"], appraisal["horizon_years"])
    return appraisal["investment"] + factor * appraisal["yearly_cost"]


def _missing_costs(first: Scenario, other: Scenario, number: int, terms: Terms, *, priced: bool) -> list[MissingCost]:
    """A cost that is stated as zero is not missing. An investment pays for no crew, whose cost comes every year."""
    investment, yearly = (given[number - 1] if given else None for given in (terms.investment, terms.yearly_cost))

    def stated(field: str) -> bool:
        newly = field in other.costs.model_fields_set - first.costs.model_fields_set
        return newly or getattr(other.costs, field) != getattr(first.costs, field)

    if yearly is not None or stated("other_per_year"):
        return []
    missing: list[MissingCost] = []
    crews_priced = "crew_per_year" in other.costs.model_fields_set
    if len(other.crews) != len(first.crews) and not crews_priced:
        missing.append("crews")
    kept = {row.id for row in first.mobile_generators}
    free = any(row.id not in kept and "cost_per_year" not in row.model_fields_set for row in other.mobile_generators)
    if free and not (investment or stated("investment")):
        missing.append("mobile_generators")
    declared_free = (
        investment is not None
        or stated("investment")
        or (crews_priced and len(other.crews) != len(first.crews))
        or any(row.id not in kept for row in other.mobile_generators)
    )
    if not (missing or priced or declared_free or prices_only(data_changes(first, other), damage_counts=False)):
        missing.append("change")
    return missing


def _running_cost(scenario: Scenario) -> float:
    return len(scenario.crews) * scenario.costs.crew_per_year + scenario.costs.other_per_year
