"""The money of a change in two accounts, which are never added: compensation passes from one to the other."""

from collections.abc import Mapping
from typing import TypedDict

from sim.model.scenario import Scenario


class UtilityAccount(TypedDict):
    compensation: float
    energy_not_billed: float
    crews: float
    upkeep: float
    total: float


class CustomersAccount(TypedDict):
    damage: float


class Accounts(TypedDict):
    """Costs in a year."""

    utility: UtilityAccount
    customers: CustomersAccount


def accounts(scenario: Scenario, means: Mapping[str, float]) -> Accounts:
    costs = scenario.costs
    paid, unbilled = means.get("compensation", 0.0), means.get("unbilled_cost", 0.0)
    crews = len(scenario.own_crews) * costs.crew_per_year + means.get("outside_crew_cost", 0.0)
    upkeep = scenario.equipment_cost + costs.other_per_year
    total = paid + unbilled + crews + upkeep
    return Accounts(
        utility=UtilityAccount(compensation=paid, energy_not_billed=unbilled, crews=crews, upkeep=upkeep, total=total),
        customers=CustomersAccount(damage=means.get("interruption_cost", 0.0)),
    )
