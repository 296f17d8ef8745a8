"""A plan in words and tables."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from sim.results.indices import INDICES, N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.words.money_words import Rows, money
from sim.results.words.sentences import Translate

Result = Mapping[str, Any]
KINDS = {
    "recloser": N_("Recloser"),
    "fuse": N_("Fuse"),
    "switch": N_("Switch"),
    "remote_control": N_("Remote control"),
    "fault_indicator": N_("Fault indicator"),
    "fuse_saving": N_("Fuse saving"),
    "tie": N_("Tie"),
    "trimming": N_("Trimming"),
    "reconductor": N_("Reconductor"),
    "crew": N_("Crew"),
    "mobile_generator": N_("Mobile generator"),
}
_SAVED = {
    "interruption_cost": N_(
        "By simulation it saves {amount} a year in customers' damage, after upkeep ({low} to {high})."
    ),
    "compensation": N_("By simulation it saves {amount} a year in compensation, after upkeep ({low} to {high})."),
}
_FEW_YEARS = 50
_COMPARED = ("saifi", "saidi", "regulated_saifi", "regulated_saidi", "maifi", "interruption_cost", "compensation")


def _rough(amount: float) -> float:
    return float(f"{amount:.3g}")


def plan_findings(result: Result, _: Translate) -> list[str]:
    """The first is the answer."""
    currency, outcome, simulated = result["currency"], result["outcome"], result["simulated"]
    texts = []
    if outcome == "budget_too_small":
        words = _("A budget of {budget} buys nothing. The cheapest measure costs {price}.")
        return [words.format(budget=money(result["budget"], currency), price=money(result["cheapest"], currency))]
    if outcome == "nothing_helps":
        pays = result["objective"] == "total_cost"
        return [
            _("No measure within this budget saves as much as it costs.")
            if pays
            else _("No measure within this budget lowers the objective.")
        ]
    if limits := result.get("limits"):
        chances = {key: formatted(100 * limits[key], ".0f") for key in ("probability", "chance_before", "chance_after")}
        words = {
            "limits_met_already": _("The limits are already met in {chance_before}% of years, so nothing is needed."),
            "limits_out_of_reach": _(
                "No plan found meets the limits in {probability}% of years. The best reaches {chance_after}%."
            ),
            "planned": _("The plan meets the limits in {chance_after}% of years, against {chance_before}% today."),
        }[outcome]
        texts.append(words.format(**chances))
    if not result["steps"]:
        return texts
    words = _(
        "Investing {amount} takes SAIDI from {saidi} to {new_saidi} hours, and SAIFI from {saifi} to {new_saifi}."
    )
    values = {key: figure(simulated["before"][key], key, 3) for key in ("saidi", "saifi")}
    values |= {f"new_{key}": figure(simulated["after"][key], key, 3) for key in ("saidi", "saifi")}
    texts.append(words.format(amount=money(result["investment"], currency), **values))
    if simulated["years"] < _FEW_YEARS:
        words = _(
            "That is from only {years} simulated years. By formula, SAIDI goes from {saidi} to {new_saidi} hours."
        )
        old, new = (figure(result[side]["saidi"], "saidi", 3) for side in ("before", "after"))
        texts.append(words.format(years=simulated["years"], saidi=old, new_saidi=new))
    if result["saving_of"]:
        saving = {end: money(_rough(simulated["saving_per_year"][end]), currency) for end in ("mean", "low", "high")}
        texts.append(_(_SAVED[result["saving_of"]]).format(amount=saving.pop("mean"), **saving))
    return texts


def plan_remarks(result: Result, _: Translate) -> list[str]:
    proof = (
        _("By formula, no other choice among the {count:,} candidates is better.")
        if result["gap"] == 0
        else _("This is the best that the search found among {count:,} candidates. It has no bound on a better plan.")
    )
    texts = [proof.format(count=result["candidates"])]
    early = zip(result["steps"][:-1], pairwise(result["curve"]), strict=False)
    if numbers := [str(n) for n, (step, ends) in enumerate(early, 1) if _only_prepares(result, step, *ends)]:
        texts.append(
            _("These steps are worth taking only together with later ones: {steps}.").format(steps=", ".join(numbers))
        )
    if result["saving_of"] and result["steps"]:
        if (peak := result["stops_paying_at"]) is None:
            texts.append(_("By formula, more money would still pay at twice this budget."))
        elif peak:
            texts.append(
                _("By formula, more money stops paying at {amount}.").format(amount=money(peak, result["currency"]))
            )
        else:
            texts.append(_("By formula, these savings alone do not repay the investment."))
    return texts


def _only_prepares(result: Result, step: Result, old: Result, new: Result) -> bool:
    """Whether the step between those two points of the curve does nothing for the objective by itself."""
    loses = result["objective"] == "total_cost" and new["net_per_year"] < old["net_per_year"]
    return not step["forced"] and (loses or min(step["change"].values()) >= 0)


def own_name(measure: str, _: Translate) -> str:
    """One of them is our catalogue's, and no user's text."""
    return _("covered conductor") if measure == "covered conductor" else measure


def step_name(step: Result, _: Translate) -> str:
    """The user's own name for a measure, unless it only repeats the kind."""
    plain = step["measure"].replace(" ", "_") == step["kind"]
    return _(KINDS[step["kind"]]) if plain else f"{_(KINDS[step['kind']])} ({own_name(step['measure'], _)})"


def step_place(step: Result, _: Translate) -> str:
    km = formatted(step["length_km"] or 0, ".2f")
    if step["to"]:
        return _("From {start} to {end}, {km} km").format(start=step["at"], end=step["to"], km=km)
    if step["at"]:
        return _("{branch} at {node}").format(branch=step["branch"], node=step["at"])
    return _("{km} km from {branch} on").format(km=km, branch=step["branch"]) if step["branch"] else ""


def step_table(result: Result, _: Translate) -> Rows:
    priced = bool(result["saving_of"])
    uncertain = any(step["chance_it_pays"] is not None for step in result["steps"])
    columns = [_("Step"), _("Where"), _("Investment"), _("SAIDI")]
    columns += [_("Saves a year"), _("Simulated, 95%"), _("Payback (years)")] * priced + [_("Pays (%)")] * uncertain
    rows = []
    for number, step in enumerate(result["steps"], 1):
        found, payback = step["simulated_saving"], step["payback_years"]
        interval = _("{low} to {high}").format(low=money(found["low"]), high=money(found["high"]))
        row = [f"{number}. {step_name(step, _)}", step_place(step, _), money(step["investment"])]
        row.append(formatted(step["change"]["saidi"], "+.3f"))
        if priced:
            saving = money(step["saving_per_year"])
            if doubt := step.get("saving_range"):
                saving += f" ({_('{low} to {high}').format(low=money(doubt['low']), high=money(doubt['high']))})"
            row += [saving, _("too few years") if found["verdict"] == "too_few" else interval]
            row.append(_("never") if payback is None else formatted(payback, ".1f" if payback >= 0.1 else ".1g"))
        rows.append(row + ([formatted(100 * step["chance_it_pays"], ".0f")] if uncertain else []))
    return columns, rows


def index_table(result: Result, _: Translate) -> Rows:
    sides = (result["before"], result["after"], result["simulated"]["before"], result["simulated"]["after"])
    keys = [key for key in _COMPARED if key in sides[0] and any(side[key] for side in sides)]
    columns = [_("Index"), _("Today, formula"), _("Planned, formula"), _("Today, simulated"), _("Planned, simulated")]
    return columns, [[_(INDICES[key].name), *(figure(side[key], key, 3) for side in sides)] for key in keys]


def tie_table(result: Result, _: Translate) -> Rows:
    """Only those that run out."""
    rows = [
        [
            tie["tie"],
            tie["toward"],
            *(formatted(max(tie[key], 0), ",.0f") for key in ("load_kw", "spare_kw")),
            formatted(tie["runs_out_in_years"], "d") if tie["runs_out_in_years"] else _("already"),
        ]
        for tie in result["ties"]
        if tie["runs_out_in_years"] is not None
    ]
    return [_("Tie"), _("Toward"), _("Takes (kW)"), _("Has room for (kW)"), _("Runs out in (years)")], rows
