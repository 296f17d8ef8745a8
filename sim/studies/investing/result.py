"""The result of a plan, in the shape of the command's JSON."""

from typing import Literal, NotRequired, TypedDict

from sim.results.comparing.accounts import Accounts
from sim.results.comparing.comparison import Shift
from sim.results.summary import DataRange

Indices = dict[str, float]
Outcome = Literal["planned", "budget_too_small", "nothing_helps", "limits_met_already", "limits_out_of_reach"]


class PlanStep(TypedDict):
    id: str
    """By which it can be forced or forbidden."""
    measure: str
    kind: str
    branch: str | None
    at: str | None
    to: str | None
    """The far end of a new tie."""
    branches: list[str]
    length_km: float | None
    forced: bool
    investment: float
    yearly_cost: float
    saving_per_year: float
    """Further to the earlier steps, less `yearly_cost`. By formula, but by simulation for a crew or a generator."""
    simulated_saving: Shift
    saving_range: DataRange | None
    """Its middle 95%, given how uncertain the failure data are. None where they are taken as exact."""
    payback_years: float | None
    chance_it_pays: float | None
    """Within its life. None where the failure data are taken as exact."""
    change: Indices


class BudgetPoint(TypedDict):
    investment: float
    saifi: float
    saidi: float
    saving_per_year: float
    net_per_year: float
    """Less the yearly payment that repays the investment."""
    in_plan: bool


class TieOutlook(TypedDict):
    tie: str
    toward: str
    """The node or branch that it feeds."""
    load_kw: float
    spare_kw: float
    runs_out_in_years: int | None
    """0 where it is too small today. None where it lasts beyond the horizon."""


class SimulatedPlan(TypedDict):
    years: int
    years_of_steps: int
    before: Indices
    after: Indices
    limits_passed: dict[str, dict[str, float]]
    """For each of the scenario's `limits`, the share of years that pass it, `before` and `after`."""
    saving_per_year: Shift


class LimitsMet(TypedDict):
    saifi: float | None
    saidi: float | None
    probability: float
    chance_before: float
    chance_after: float


class InvestmentPlan(TypedDict):
    name: str
    objective: str
    outcome: Outcome
    budget: float | None
    currency: str
    steps: list[PlanStep]
    investment: float
    yearly_cost: float
    saving_per_year: float
    saving_of: str | None
    """The index that savings are of: `interruption_cost` or `compensation`."""
    before: Indices
    after: Indices
    gap: float | None
    """0 where no set of the candidates is better by formula. None where there is no bound."""
    candidates: int
    cheapest: float | None
    simulated: SimulatedPlan
    accounts: dict[str, Accounts]
    """`before` and `after`, by simulation."""
    curve: list[BudgetPoint]
    stops_paying_at: float | None
    """The investment with the highest net saving. None where the curve still rises at its end."""
    ties: list[TieOutlook]
    limits: NotRequired[LimitsMet]
    assumptions: list[str]
    warnings: list[str]
