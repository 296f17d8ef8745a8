"""Comparisons in plain words. Each takes the function that translates, and claims no more than is known."""

from collections.abc import Callable, Mapping
from typing import Any

from sim.results.comparing.changes import DataChange
from sim.results.comparing.comparison import Appraisal, Comparison, Contrast, CostStep, Direction, Shift, linear
from sim.results.comparing.economics import present_cost
from sim.results.indices import INDICES, N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure, fixed, signed, with_interval
from sim.results.statistics.verdicts import Estimate
from sim.results.summary import Change
from sim.results.ties import equal, some_names
from sim.results.words.sentences import Translate, unit

_DIRECTIONS: dict[Direction, tuple[str, str]] = {
    "lower": ("▼", N_("lower")),
    "higher": ("▲", N_("higher")),
    "same": ("=", N_("the same")),
    "noise": ("≈", N_("within the noise")),
    "too_few": ("?", N_("too few years")),
}
_PLAIN = {
    ("lole_hours", "lower"): N_("With {name}, supply falls short for {amount} hours less a year ({range})."),
    ("lole_hours", "higher"): N_("With {name}, supply falls short for {amount} hours more a year ({range})."),
    ("hours", "lower"): N_("With {name}, the average customer is without supply {amount} hours less a year ({range})."),
    ("hours", "higher"): N_(
        "With {name}, the average customer is without supply {amount} hours more a year ({range})."
    ),
    ("minutes", "lower"): N_(
        "With {name}, the average customer is without supply {amount} minutes less a year ({range})."
    ),
    ("minutes", "higher"): N_(
        "With {name}, the average customer is without supply {amount} minutes more a year ({range})."
    ),
    ("eens_mwh", "lower"): N_("With {name}, {amount} MWh less go unsupplied a year ({range})."),
    ("eens_mwh", "higher"): N_("With {name}, {amount} MWh more go unsupplied a year ({range})."),
    ("saifi", "lower"): N_("With {name}, the average customer has {amount} fewer interruptions a year ({range})."),
    ("saifi", "higher"): N_("With {name}, the average customer has {amount} more interruptions a year ({range})."),
}
_GENERAL = {
    "lower": N_("With {name}, {index} falls by {amount} {unit} ({range})."),
    "higher": N_("With {name}, {index} rises by {amount} {unit} ({range})."),
    "same": N_("With {name}, {index} is exactly the same."),
    "noise": N_("With {name}, {index} shows no change beyond the noise ({range} {unit})."),
    "too_few": N_("With {name}, too few years differ to say whether {index} changes."),
}
_FOLLOWING = {
    ("lolf", "lower"): N_("Episodes of shortfall fall by {amount} a year ({range})."),
    ("lolf", "higher"): N_("Episodes of shortfall rise by {amount} a year ({range})."),
    "lower": N_("{index} falls by {amount} {unit} ({range})."),
    "higher": N_("{index} rises by {amount} {unit} ({range})."),
    "same": N_("{index} is exactly the same."),
    "noise": N_("{index} shows no change beyond the noise ({range} {unit})."),
    "too_few": N_("Too few years differ to say whether {index} changes."),
    ("saifi", "lower"): N_("Interruptions per customer fall by {amount} a year ({range})."),
    ("saifi", "higher"): N_("Interruptions per customer rise by {amount} a year ({range})."),
}
_MISSING = {
    "crews": N_("No yearly cost was given for its crews, so whether it is worth it cannot be said."),
    "mobile_generators": N_("No cost was given for its new generator, so whether it is worth it cannot be said."),
    "change": N_("No cost was given for the change itself, so none is counted."),
}
_NOT_PAIRED = {
    "seed": N_("{name} is not paired with the first: it ran with another seed, so it met other faults."),
    "blocks": N_("{name} is not paired with the first: its years were divided otherwise, so it met other faults."),
    "rates": N_(
        "{name} is not paired with the first: its rates or storms differ, which moves its faults to other years."
    ),
}


def direction(verdict: Direction, _: Translate) -> str:
    return f"{_DIRECTIONS[verdict][0]} {_(_DIRECTIONS[verdict][1])}"


def amounts(change: Change, key: str, _: Translate, *, sign: bool = False) -> tuple[str, str]:
    """The mean, and its interval."""
    if not (change["mean"] or change["low"] or change["high"]):
        return "0", _("{low} to {high}").format(low="0", high="0")
    estimate = Estimate(mean=change["mean"], low=change["low"], high=change["high"], analytical=None, verdict=None)
    mean, low, high = with_interval(estimate, key)[:3]
    if sign and change["mean"]:
        mean = signed(Change(mean=change["mean"], low=change["low"], high=change["high"]), key).mean
    return mean, _("{low} to {high}").format(low=low, high=high)


def lead_keys(comparison: Comparison) -> tuple[str, ...]:
    """How long and how often: of load shedding where that is studied, else of the customers' interruptions.

    Where only some variants shed, only energy counts all that each loses. SAIDI falls to nothing beside a generator
    that is far too small.
    """
    if only_some_shed(comparison):
        return ("eens_mwh",)
    return ("lole_hours", "lolf") if "lole_hours" in comparison["variants"][0]["system"] else ("saidi", "saifi")


def only_some_shed(comparison: Comparison) -> bool:
    return len({"lole_hours" in variant["system"] for variant in comparison["variants"]}) > 1


def load_key(comparison: Comparison) -> str:
    """By which a load gains or loses."""
    return "duration_hours" if (key := lead_keys(comparison)[0]) == "saidi" else key


def featured(comparison: Comparison) -> int:
    """The place in `variants` of the one to speak of first: the best by money, else by hours."""
    if ranking := comparison["ranking"]:
        return ranking["best"]
    hours = [difference[lead_keys(comparison)[0]]["mean"] for difference in comparison["differences"]]
    return min(_ranked(comparison) or range(1, len(hours) + 1), key=lambda place: hours[place - 1])


def _ranked(comparison: Comparison) -> dict[int, Appraisal]:
    """By their places, the variants whose savings and costs are both known."""
    appraisals = enumerate((detail["economics"] for detail in comparison["details"]), 1)
    return {place: found for place, found in appraisals if found and not found.get("missing_costs")}


def shift_of(comparison: Comparison, place: int, key: str) -> Shift:
    return Shift(**comparison["differences"][place - 1][key], verdict=comparison["details"][place - 1]["verdicts"][key])


def index_finding(comparison: Comparison, place: int, key: str, _: Translate, *, named: bool = True) -> str:
    change, plain = shift_of(comparison, place, key), key
    verdict = change["verdict"]
    if verdict in ("lower", "higher"):
        minutes = key == "saidi" and abs(change["mean"]) < 1
        plain = "minutes" if minutes else "hours" if key == "saidi" else key
        change = linear(change, 0, (-1 if verdict == "lower" else 1) * (60 if minutes else 1))
    amount, span = amounts(change, key, _)
    words = (
        _PLAIN.get((plain, verdict), _GENERAL[verdict])
        if named
        else _FOLLOWING.get((key, verdict), _FOLLOWING[verdict])
    )
    return _(words).format(
        name=comparison["variants"][place]["name"],
        index=_(INDICES[key].name),
        amount=amount,
        range=span,
        unit=unit(key, comparison["currency"], _),
    )


def headline(comparison: Comparison, place: int, _: Translate) -> str:
    """Of how long, unless only how often is clear."""
    keys, verdicts = lead_keys(comparison), comparison["details"][place - 1]["verdicts"]
    clear = [key for key in keys if verdicts[key] in ("lower", "higher")]
    return index_finding(comparison, place, [*clear, *keys][0], _)


def money(amount: str, currency: str, _: Translate) -> str:
    return _("{currency} {amount}").format(currency=currency, amount=amount).strip()


def money_findings(comparison: Comparison, place: int, _: Translate) -> list[str]:
    found, name = comparison["details"][place - 1]["economics"], comparison["variants"][place]["name"]
    if found is None:
        return [_("No saving can be given for {name}: that needs a damage cost in both scenarios.").format(name=name)]

    def priced(change: Change, factor: int = 1) -> dict[str, str]:
        mean, span = amounts(linear(Shift(**change, verdict="noise"), 0, factor), "", _)
        return {"name": name, "amount": money(mean, comparison["currency"], _), "range": span}

    saving, value = found["saving_per_year"], found["net_present_value"]
    few = comparison["details"][place - 1]["verdicts"]["interruption_cost"] == "too_few"
    if few:
        texts = [_("Too few years differ to say what {name} saves.").format(name=name)]
    elif saving["low"] > 0:
        texts = [_("{name} saves {amount} a year ({range}), after its yearly costs.").format(**priced(saving))]
    elif saving["high"] < 0:
        texts = [_("{name} costs {amount} a year more than it saves ({range}).").format(**priced(saving, -1))]
    elif saving["low"] == saving["high"]:
        texts = [_("{name} saves nothing.").format(name=name)]
    else:
        texts = [_("It is not clear whether {name} saves money: {range} a year.").format(**priced(saving))]
    if missing := found.get("missing_costs"):
        return [*texts, *(_(_MISSING[what]) for what in missing)]
    if "missing_costs" not in found and not found["investment"] and not found["yearly_cost"]:
        texts += [_(_MISSING["change"])] * bool(comparison["details"][place - 1]["changes"])
    best = found.get("over_best_cheaper")
    if found["investment"] and not few:
        words = {
            "pays": _("It is worth its investment of {investment}: the net present value is {amount} ({range})."),
            "does_not_pay": _(
                "It is not worth its investment of {investment}: the net present value is {amount} ({range})."
            ),
            "undecided": _(
                "Whether it is worth its investment of {investment} is open: the net present value is {range}."
            ),
        }[found["verdict"]]
        if found["verdict"] == "pays" and best and best["over"] and best["gain"]["verdict"] != "higher":
            words = _(
                "Against the first alone, its investment of {investment} has a net present value of {amount} ({range})."
            )
        if found["investment"] < 0:
            words = _("It needs {investment} less investment, and its net present value is {amount} ({range}).")
        investment = money(fixed(abs(found["investment"]), 0), comparison["currency"], _)
        texts.append(words.format(investment=investment, **priced(value)))
        if found["payback_years"] and saving["low"] > 0:
            years, span = payback(found, _)
            texts.append(
                _("Without discounting, it pays back in {years} years ({range}).").format(years=years, range=span)
            )
    if "chance_it_pays" in found:
        words = _(
            "Since the failure data are uncertain, the chance that it pays is {chance}."
            " Its net present value may be {range}."
        )
        doubt, chance = found["data_range"], found["chance_it_pays"]
        shown = (
            "> " + formatted(0.99, ".0%")
            if chance > 0.99
            else "< " + formatted(0.01, ".0%")
            if chance < 0.01
            else formatted(chance, ".0%")
        )
        texts.append(
            words.format(chance=shown, **priced(Change(mean=value["mean"], low=doubt["low"], high=doubt["high"])))
        )
    steps = {step["over"]: step for step in (found.get("over_next_cheaper"), best) if step and step["over"]}
    return texts + [_step_finding(comparison, step, _) for step in steps.values()]


def _step_finding(comparison: Comparison, step: CostStep, _: Translate) -> str:
    gain = step["gain"]
    words = {
        "higher": _("Over the cheaper {other}, it gains {amount} in net present value ({range})."),
        "lower": _(
            "The step up from the cheaper {other} is not worth it: it loses {amount} in net present value ({range})."
        ),
    }.get(gain["verdict"], _("Whether the step up from the cheaper {other} is worth it is open: it gains {range}."))
    mean, span = amounts(linear(gain, 0, -1) if gain["verdict"] == "lower" else gain, "", _)
    other = comparison["variants"][step["over"]]["name"]
    return words.format(other=other, amount=money(mean, comparison["currency"], _), range=span)


def step_rows(comparison: Comparison) -> list[tuple[str, str, CostStep]]:
    """Each variant's name and that of the next cheaper one, with the step between them, the cheapest first.

    It is empty where every step starts from the first scenario, and so repeats a net present value.
    """
    names = [variant["name"] for variant in comparison["variants"]]
    ranked = sorted(_ranked(comparison).items(), key=lambda item: present_cost(item[1]))
    steps = [(place, step) for place, found in ranked if (step := found.get("over_next_cheaper"))]
    rows = [(names[place], names[step["over"]], step) for place, step in steps]
    return rows if any(step["over"] for _place, step in steps) else []


def payback(found: Appraisal, _: Translate) -> tuple[str, str]:
    """The years, and their interval."""
    years = found["payback_years"]
    if years is None:
        return "–", _("no investment")
    mean, low, high = (
        _("never") if payback is None else figure(payback, digits=2)
        for payback in (years["mean"], years["low"], years["high"])
    )
    return mean, "" if years["low"] is None else _("{low} to {high}").format(low=low, high=high)


def terms_of(found: Appraisal, _: Translate) -> str:
    return _(
        "The saving is the customers' interruption cost avoided, less the added yearly costs; payments under limits are"
        " not in it. The net present value takes the mean saving for {years} years, discounted at {rate}% a year."
        " Payback is not discounted."
    ).format(years=found["horizon_years"], rate=plain_number(100 * found["discount_rate"]))


def ranking_finding(comparison: Comparison, _: Translate) -> str:
    ranked, later = _ranked(comparison), list(enumerate(comparison["variants"]))[1:]
    said = [_best_buy(comparison, ranked, _)]
    appraised = any(detail["economics"] for detail in comparison["details"])
    if (
        appraised
        and len(later) > 1
        and (left_out := [variant["name"] for place, variant in later if place not in ranked])
    ):
        said.append(_("Not ranked, because a cost is missing: {names}.").format(names=some_names(left_out, _)))
    return " ".join(filter(None, said))


def _best_buy(comparison: Comparison, ranked: Mapping[int, Appraisal], _: Translate) -> str:
    if (ranking := comparison["ranking"]) is None:
        return ""
    if all(found["verdict"] == "does_not_pay" for found in ranked.values()):
        return _("None of the ranked variants is worth its costs.")
    values = {place: found["net_present_value"]["mean"] for place, found in ranked.items()}
    tied = [comparison["variants"][at]["name"] for at, value in values.items() if equal(value, values[ranking["best"]])]
    if len(tied) > 1:
        return _("These tie for the highest net present value: {names}.").format(names=some_names(tied, _))
    mean, span = amounts(ranking["lead"], "", _)
    words = (
        _("{best} has the highest net present value of the variants: {amount} above that of {second} ({range}).")
        if ranking["lead"]["verdict"] == "higher"
        else _("These years do not decide between {best} and {second}, which have the highest net present values.")
    )
    best, second = (comparison["variants"][place]["name"] for place in (ranking["best"], ranking["second"]))
    return words.format(best=best, second=second, amount=money(mean, comparison["currency"], _), range=span)


def gains(contrast: Contrast, key: str, customers: Mapping[str, int], _: Translate) -> str:
    counts = dict.fromkeys(("lower", "higher", "too_few"), 0)
    for load, shifts in contrast["loads"].items():
        if key in shifts and shifts[key]["verdict"] in counts and shifts[key]["mean"]:
            counts[shifts[key]["verdict"]] += customers[load]
    said = _("Of {all} customers, {gain} clearly gain and {lose} clearly lose.").format(
        all=fixed(sum(customers.values()), 0), gain=fixed(counts["lower"], 0), lose=fixed(counts["higher"], 0)
    )
    more = _("For {count} more, too few years differ to tell.").format(count=fixed(counts["too_few"], 0))
    return f"{said} {more}" if counts["too_few"] else said


def method(comparison: Comparison, place: int, _: Translate) -> str:
    contrast, name = comparison["details"][place - 1], comparison["variants"][place]["name"]
    if reason := contrast["why_not_paired"]:
        wider = _("Its intervals are those of two separate runs; a comparison would give narrower ones.")
        return f"{_(_NOT_PAIRED[reason]).format(name=name)} {wider}"
    return _(
        "{name} is paired with the first: {years} years of the same faults and storms, as far as their rates allow."
    ).format(name=name, years=fixed(contrast["years"], 0))


def plain_number(value: float) -> str:
    """As it was typed, to six digits."""
    return fixed(value, len(f"{float(f'{value:.6g}'):.12f}".rstrip("0").partition(".")[2]))


def change_texts(
    change: DataChange, _: Translate, word: Callable[[str], str], heading: Callable[[str, str], str]
) -> tuple[str, str, str]:
    """Where, which rows, and what. `word` names a table or a choice, and `heading` a table's field."""

    def value(given: Any, field: str) -> str:
        if isinstance(given, list):
            return " ".join(value(item, field) for item in given[:6]) + " …" * (len(given) > 6)
        if isinstance(given, bool) or (isinstance(given, str) and field in ("kind", "dispatch", "repair_distribution")):
            return word(str(given).lower())
        return _("blank") if given is None else given if isinstance(given, str) else plain_number(given)

    table, ids, field, before, after = (
        change["table"],
        change["ids"],
        change["field"],
        change["before"],
        change["after"],
    )
    rows = some_names(ids, _)
    if field is None:
        given = "; ".join(
            f"{heading(table, name)}: {value(cell, name)}" for name, cell in (after or before or {}).items()
        )
        what = _("Added") if change["change"] == "added" else _("Removed")
        return word(table), rows, f"{what} ({given})" if given else what
    if change["factor"] is not None:
        what = _("{field}: multiplied by {after}").format(
            field=heading(table, field), after=plain_number(change["factor"])
        )
    elif before is None and after is None:
        what = _("{field}: various new values").format(field=heading(table, field))
    else:
        what = _("{field}: from {before} to {after}").format(
            field=heading(table, field), before=value(before, field), after=value(after, field)
        )
    return word(table), rows, what


def bad_year_finding(comparison: Comparison, place: int, _: Translate) -> str:
    if (bad := comparison["bad_year"]) is None:
        return ""
    key = "eens_mwh" if any("lole_hours" in indices for indices in bad["system"]) else "saidi"
    words = (
        _("In year {year}, the worst of {years}, {before} MWh were not supplied. With {name}, it was {after}.")
        if key == "eens_mwh"
        else _(
            "In year {year}, the worst of {years}, the average customer was without supply for {before} hours."
            " With {name}, it was {after}."
        )
    )
    return words.format(
        year=fixed(bad["year"], 0),
        years=fixed(comparison["years"], 0),
        name=comparison["variants"][place]["name"],
        before=figure(bad["system"][0][key], digits=3),
        after=figure(bad["system"][place][key], digits=3),
    )
