"""What should a utility buy with its budget, and where?"""

from collections.abc import Callable
from typing import Any

from sim.model.messages import Message
from sim.model.problems import Findings
from sim.model.system import System
from sim.model.validation import validate
from sim.results.comparing.accounts import accounts
from sim.results.comparing.comparison import linear
from sim.results.indices import N_
from sim.studies.investing.appraisal import appraised, budget_curve, saving_index
from sim.studies.investing.catalogue import CURRENCY
from sim.studies.investing.choosing import FAULTS_OF_A_VARIANT, Chooser
from sim.studies.investing.goal import Goal, objective_of
from sim.studies.investing.growth import grown, tie_outlooks
from sim.studies.investing.judging import PASSED, Judge
from sim.studies.investing.purchases import with_purchases
from sim.studies.investing.result import InvestmentPlan, LimitsMet, Outcome, SimulatedPlan
from sim.studies.running.pool import Report, Workers

_ASSUMPTIONS = (
    N_("The formulas choose the changes to the network. The simulation checks them, and judges crews and generators."),
    N_("Protection can be coordinated wherever a device goes, and a new tie can follow the straight line."),
    N_("Each step's saving is further to the steps before it."),
)


def plan(
    today: System, goal: Goal, workers: Workers = 1, report: Report | None = None
) -> tuple[InvestmentPlan, dict[str, Any]]:
    """With the planned scenario's data, which has today's loads."""
    objective, system = objective_of(today, goal), grown(today, (1 + goal.load_growth) ** goal.years_ahead)
    judge = Judge(system, goal.seed, goal.years, workers)
    chooser, stage = Chooser(system, goal, objective, judge), _stages(report)
    judge.on_progress = stage(0, 0.1)
    chooser.judge_resources()
    chooser.report, judge.on_progress = stage(0.1, 0.35), stage(0.35, 0.55)
    chosen = chooser.confirmed(chooser.meeting_limits() if goal.limits else chooser.within_budget())
    steps, key = chosen.steps, saving_index(chooser)
    ends = [frozenset(steps[:0]), frozenset(steps)]
    years, (before, after) = judge.simulated(ends, FAULTS_OF_A_VARIANT), judge.formulas(ends)
    judge.on_progress = stage(0.55, 1)
    rows, years_of_steps = appraised(chooser, steps)
    curve, rises_on = budget_curve(chooser, steps, rows)

    document = with_purchases(today, steps) | {"name": f"{today.scenario.name}, planned"}
    planned = validate(document, Findings("The planned scenario"))
    means = [{name: float(values.mean()) for name, values in side.items()} for side in years]
    passed = [{limit.id: side.pop(PASSED + limit.id) for limit in today.scenario.limits} for side in means]
    upkeep, best = sum(row["yearly_cost"] for row in rows), max(curve, key=lambda point: point["net_per_year"])
    avoided = judge.difference(*(side[key or "interruption_cost"] for side in years))
    cheapest = min((purchase.investment for purchase in chooser.offer.candidates if not purchase.needs), default=None)
    outcome: Outcome = "planned" if steps else "nothing_helps"
    if not steps and cheapest is not None and cheapest > chooser.budget:
        outcome = "budget_too_small"
    result = InvestmentPlan(
        name=today.scenario.name,
        objective=objective,
        outcome=outcome,
        budget=goal.budget,
        currency=today.scenario.costs.currency or ("" if today.scenario.measures else CURRENCY),
        steps=rows,
        investment=round(sum(step.investment for step in steps), 2),
        yearly_cost=upkeep,
        saving_per_year=sum(row["saving_per_year"] for row in rows),
        saving_of=key,
        before=before,
        after=after,
        gap=0.0 if chosen.proven else None,
        candidates=len(chooser.offer.candidates),
        cheapest=cheapest,
        simulated=SimulatedPlan(
            years=len(years[0]["saidi"]),
            years_of_steps=years_of_steps,
            before=means[0],
            after=means[1],
            limits_passed={name: {"before": passed[0][name], "after": passed[1][name]} for name in passed[0]},
            saving_per_year=linear(avoided, -upkeep, 1),
        ),
        accounts={"before": accounts(today.scenario, means[0]), "after": accounts(planned.scenario, means[1])},
        curve=curve,
        stops_paying_at=best["investment"] if key and not (rises_on and best is curve[-1]) else None,
        ties=tie_outlooks(planned, goal.load_growth),
        assumptions=list(_ASSUMPTIONS),
        warnings=[*today.warnings, *chooser.offer.warnings, *chosen.warnings, *_warnings(today, goal)],
    )
    if goal.limits:
        first, last = map(chooser.chance, years)
        asked = LimitsMet(
            saifi=goal.max_saifi,
            saidi=goal.max_saidi,
            probability=goal.probability,
            chance_before=first,
            chance_after=last,
        )
        result["limits"] = asked
        result["outcome"] = (
            "limits_out_of_reach" if last < goal.probability else "planned" if steps else "limits_met_already"
        )
    return result, document


def _stages(report: Report | None) -> Callable[[float, float], Callable[[float], None]]:
    reached = [0.0]

    def stage(start: float, end: float) -> Callable[[float], None]:
        def progress(share: float) -> None:
            reached[0] = max(reached[0], start + (end - start) * share)
            if report:
                report(0, reached[0])

        return progress

    return stage


def _warnings(system: System, goal: Goal) -> list[str]:
    warnings = list[str]()
    if system.meshed:
        warnings.append(Message("The network has closed loops. No new device is offered on them."))
    if goal.load_growth and goal.years_ahead:
        words = "The figures are for the loads of {0} years from now. The planned scenario keeps today's."
        warnings.append(Message(words, goal.years_ahead))
    return warnings
