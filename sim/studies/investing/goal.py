"""What the user asks of a plan, and the candidates that this leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sim.analytic.screening.tree import SupplyTree
from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError, some_of
from sim.model.schema.money_fields import Measure
from sim.model.system import System
from sim.studies.investing.candidates import Candidates
from sim.studies.investing.catalogue import CATALOGUE, CURRENCY, EFFECTS
from sim.studies.investing.purchases import Purchase
from sim.studies.investing.screen import Basket


@dataclass(frozen=True)
class Goal:
    budget: float | None = None
    objective: str | None = None
    max_saidi: float | None = None
    max_saifi: float | None = None
    probability: float = 0.9
    force: Sequence[str] = ()
    forbid: Sequence[str] = ()
    reclosers_in_series: int = 3
    load_growth: float = 0.0
    years_ahead: int = 5
    years: int | None = None
    seed: int = 1

    @property
    def limits(self) -> dict[str, float]:
        given = {"saifi": self.max_saifi, "saidi": self.max_saidi}
        return {key: limit for key, limit in given.items() if limit is not None}


def objective_of(system: System, goal: Goal) -> str:
    """It refuses a goal that this scenario cannot serve."""
    pays = bool(system.compensation and system.compensation.per_hour.any())
    if system.sheds_load:
        raise InputError(
            "A plan counts only loads that are cut off, and this scenario also sheds load."
            " Set adequacy.enabled to false."
        )
    if goal.limits:
        return "limits"
    if goal.objective == "total_cost" and not system.demand.priced:
        raise InputError("There is no cost to lower. Give damage_per_kwh, or choose another objective.")
    if goal.objective == "compensation" and not pays:
        raise InputError("Nobody is paid compensation. Set regulation.rules, and give the loads a monthly_charge.")
    return goal.objective or ("total_cost" if system.demand.priced else "compensation" if pays else "saidi")


class Offer(NamedTuple):
    candidates: list[Purchase]
    forced: Basket
    warnings: list[str]


def offer(tree: SupplyTree, goal: Goal) -> Offer:
    measures, warnings = _priced_measures(tree.system)
    found = Candidates(tree).of(measures)
    placeless = [measure for measure in measures if not any(purchase.measure is measure for purchase in found)]
    warnings += filter(None, (_no_place(measure, bool(tree.system.scenario.measures)) for measure in placeless))
    by_id, forced = {purchase.id: purchase for purchase in found}, set[Purchase]()
    groups = {name for m in measures for name in (m.id, m.kind)} | {row.id for row in tree.system.scenario.branches}
    for option, names, known in (("force", goal.force, set(by_id)), ("forbid", goal.forbid, groups | set(by_id))):
        for name in (name for name in names if name not in known):
            words = Message("{0}: '{1}' is no step that this plan could take.", Term("option", option), name)
            raise InputError(words + Findings("").suggest(name, known))
    for name in goal.force:
        needed: Purchase | None = by_id[name]
        while needed:
            forced.add(needed)
            needed = needed.needs
    if both := [name for name in goal.forbid if by_id.get(name) in forced]:
        raise InputError(Message("{0} cannot be both forced and forbidden.", some_of(both)))
    allowed: dict[Purchase | None, None] = {None: None}
    for purchase in found:
        names = (purchase.id, purchase.measure.id, purchase.measure.kind, *purchase.branches)
        if purchase in forced or (set(goal.forbid).isdisjoint(names) and purchase.needs in allowed):
            allowed[purchase] = None
    return Offer(list(filter(None, allowed)), frozenset(forced), warnings)


def _no_place(measure: Measure, of_user: bool) -> Message | None:
    """Of our own catalogue, only a tie is missed: the user asked for none of the others."""
    if measure.kind == "tie" and not of_user:
        return Message("No new tie is offered. It needs nearby nodes of two feeders, with positions.")
    if not of_user:
        return None
    if measure.kind == "fault_indicator":
        return Message("There is no place for '{0}'. It needs a closed switch, and crews that patrol.", measure.id)
    if measure.kind == "crew" and measure.max_count != 0:
        return Message("There is no place for '{0}'. It copies a crew, and the scenario has none.", measure.id)
    if measure.kind == "tie":
        words = "There is no place for '{0}'. It needs nodes of two feeders, with positions, within max_km."
        return Message(words, measure.id)
    return Message("There is no place for '{0}' where it is allowed and would change something.", measure.id)


def _priced_measures(system: System) -> tuple[list[Measure], list[str]]:
    if not (measures := list(system.scenario.measures)):
        words = (
            "The scenario has no measures, so the plan uses our catalogue. Its prices, in R$, and effects are assumed."
        )
        warnings: list[str] = [Message(words)]
        if (currency := system.scenario.costs.currency) not in ("", CURRENCY, "BRL"):
            warnings.append(Message("The catalogue's prices were taken as {0}, without conversion.", currency))
        return list(map(Measure.model_validate, CATALOGUE)), warnings
    unpriced = [m.id for m in measures if m.investment is None and m.investment_per_km is None]
    if len(unpriced) == len(measures):
        raise InputError("No measure has a price. Give each an investment, which may be 0.")
    words = "{0} have no price, and were left out. Give each an investment, which may be 0."
    warnings = [Message(words, some_of(unpriced))] if unpriced else []
    return [_with_effect(measure, warnings) for measure in measures if measure.id not in unpriced], warnings


def _with_effect(measure: Measure, warnings: list[str]) -> Measure:
    field = EFFECTS.get(measure.kind)
    if field is None or getattr(measure, field) is not None:
        return measure
    value = next(row[field] for row in CATALOGUE if row["kind"] == measure.kind)
    warnings.append(Message("The measure '{0}' has no {1}, so {2} is assumed.", measure.id, field, value))
    return measure.model_copy(update={field: value})
