"""The page for a manager: the finding, a few figures, the cost, the risk and one chart."""

from dashboard.figures import comparison as changes
from dashboard.figures.risk import distribution
from dashboard.language import _
from dashboard.report.abbreviations import abbreviations
from dashboard.report.parts import Part, Tile, chart, text, tiles
from dashboard.report.purchases import what_changes
from dashboard.report.subjects import Matter
from sim.results.comparing.comparison import Comparison
from sim.results.comparing.contrasts import Outcome
from sim.results.counting.risk import GROUP_LIMITS
from sim.results.indices import INDICES, N_
from sim.results.numbers import figure, fixed
from sim.results.statistics.intervals import FEWEST_SEEN
from sim.results.statistics.verdicts import Estimate
from sim.results.words import findings, sentences, verdict_words
from sim.results.words.limit_words import limit_rule

_YEARS_FOR_ONE_IN_TWENTY = 100
_MOST_LIMITS = 4
_WHOSE_MONEY = N_(
    "The saving is the customers' money: the damage from interruptions that they are spared."
    " It is no income for the utility, which bears the costs. Penalties that the utility avoids are not in it."
)


def first_page(matter: Matter) -> list[Part]:
    parts = _of_comparison(matter, matter.comparison) if matter.comparison else _of_run(matter)
    notes = [_("Each range in brackets is a 95% interval. It covers the simulation's noise, not errors in the data.")]
    if any(subject.outcome.summary["stopped_by"] is None for subject in matter.subjects):
        notes.append(_("A run was not finished. Its years so far are used."))
    if any(limit.index not in GROUP_LIMITS for limit in matter.subjects[0].outcome.system.scenario.limits):
        notes.append(_("A limit on each customer counts as passed when any customer passes it."))
    if matter.warnings:
        notes.append(_("The data gave warnings, which the last section lists."))
    return [*parts, abbreviations(parts), text(*notes, kind="note")]


def _estimate(estimate: Estimate, key: str) -> dict[str, str]:
    return dict(zip(("amount", "range"), findings.amounts(estimate, key, _), strict=True))


def _of_run(matter: Matter) -> list[Part]:
    outcome = matter.subjects[0].outcome
    summary, scenario = outcome.summary, outcome.system.scenario
    whole, currency, shedding = summary["system"], summary["currency"], "lole_hours" in summary["system"]
    hours, count = ("lole_hours", "lolf") if shedding else ("saidi", "saifi")
    words = (
        _("Supply falls short {count} times a year ({counts}), for {amount} hours in all ({range}).")
        if shedding
        else _(
            "The average customer loses supply {count} times a year ({counts}), for {amount} hours in all ({range})."
        )
    )
    often = _estimate(whole[count], count)
    said = [words.format(count=often["amount"], counts=often["range"], **_estimate(whole[hours], hours))]
    if (matter.yearly[hours] > 0).sum() < FEWEST_SEEN:
        said.append(_("Few years had an interruption, so these figures are rough: simulate more years."))
    elif summary["years"] >= _YEARS_FOR_ONE_IN_TWENTY and hours in summary["percentiles"]:
        bad = figure(summary["percentiles"][hours]["95"], digits=2)
        said.append(_("About one year in twenty has more than {hours} hours.").format(hours=bad))
    keys = [key for key in (hours, count, "eens_mwh", "interruption_cost") if key not in summary["without_data"]]
    shown = [
        Tile(
            _(INDICES[key].name),
            _estimate(whole[key], key)["amount"],
            sentences.unit(key, currency, _),
            _estimate(whole[key], key)["range"],
            sentences.meaning(key, scenario, _),
        )
        for key in keys
    ]
    system_wide = (limit for limit in scenario.limits if not limit.scope)
    limits = {limit.id: limit.limit for limit in system_wide if limit.index == hours and limit.period == "year"}
    drawn = distribution(matter.yearly[hours], hours, None, limits, currency)
    return [
        text(*said, kind="finding"),
        tiles(shown),
        text(_("The cost"), kind="topic"),
        text(*_cost(outcome)),
        text(_("The risk of passing a limit"), kind="topic"),
        text(*_risks(outcome)),
        chart(drawn, _("Years differ: how many had how many hours without supply."), 280),
        text(verdict_words.of_run(whole, summary["without_data"], summary["tolerance"], _), kind="note"),
    ]


def _priced(estimate: Estimate, currency: str) -> dict[str, str]:
    found = _estimate(estimate, "")
    return found | {"amount": findings.money(found["amount"], currency, _)}


def _cost(outcome: Outcome) -> list[str]:
    summary, equipment = outcome.summary, outcome.system.scenario.equipment_cost
    if "interruption_cost" in summary["without_data"]:
        said = [_("The scenario puts no price on interruptions, so their cost is not known.")]
    else:
        cost = _priced(summary["system"]["interruption_cost"], summary["currency"])
        said = [_("Interruptions cost the customers {amount} a year ({range}).").format(**cost)]
    if equipment:
        amount = findings.money(fixed(equipment, 0), summary["currency"], _)
        said.append(_("Switches and generators cost {amount} a year.").format(amount=amount))
    return said


def _likeliest(outcome: Outcome) -> list[str]:
    limits = outcome.summary["limits"]
    return sorted(limits, key=lambda name: -limits[name]["probability"]["mean"])


def _limit(outcome: Outcome, name: str) -> str:
    return f"{name} ({limit_rule(next(row for row in outcome.system.scenario.limits if row.id == name), _)})"


def _risks(outcome: Outcome) -> list[str]:
    limits, said = outcome.summary["limits"], []
    if not limits:
        return [_("The scenario states no limits, so this risk is not known.")]
    for name in _likeliest(outcome)[:_MOST_LIMITS]:
        chance = _estimate(limits[name]["probability"], "probability")
        said.append(
            _("Limit {name} is passed in {amount}% of years ({range}).").format(name=_limit(outcome, name), **chance)
        )
    return said + _others(len(limits) - len(said))


def _others(count: int) -> list[str]:
    return [_("Further limits, none of them likelier, are listed below: {count}.").format(count=count)] * (count > 0)


def _of_comparison(matter: Matter, comparison: Comparison) -> list[Part]:
    place, currency = findings.featured(comparison), comparison["currency"]
    contrast, keys = comparison["details"][place - 1], findings.lead_keys(comparison)
    economics, shown = contrast["economics"], []
    for key in keys if economics else dict.fromkeys((*keys, "eens_mwh")):
        mean, span = findings.amounts(comparison["differences"][place - 1][key], key, _, sign=True)
        before, after = (figure(indices[key], key, 3) for indices in (contrast["before"], contrast["after"]))
        remark = _("From {before} to {after}").format(before=before, after=after)
        remark += f"\n{findings.direction(contrast['verdicts'][key], _)}"
        shown.append(Tile(_(INDICES[key].name), mean, sentences.unit(key, currency, _), span, remark))
    drawn, caption = changes.relative_changes(comparison), _("What changes. Left of the line is better.")
    cost = findings.money_findings(comparison, place, _)
    if economics:
        doubt = findings.direction("too_few", _) if contrast["verdicts"]["interruption_cost"] == "too_few" else ""
        doubt = doubt or (_("A cost is missing.") if economics.get("missing_costs") else "")
        mean, span = findings.amounts(economics["saving_per_year"], "", _)
        per_year = sentences.unit("total_cost", currency, _)
        shown.append(
            Tile(
                _("Yearly saving"),
                mean,
                per_year,
                span,
                doubt or _("The customers' gain, less the added yearly costs."),
            )
        )
        mean, span = findings.amounts(economics["net_present_value"], "", _)
        terms = _("Over {years} years, at {rate}% a year.").format(
            years=economics["horizon_years"], rate=findings.plain_number(100 * economics["discount_rate"])
        )
        shown.append(Tile(_("Net present value"), mean, currency, span, doubt or terms))
        if economics["investment"] > 0 and not doubt:
            drawn, caption = (
                changes.present_value(economics, currency),
                _("What the investment is worth as the years go by."),
            )
    said = [findings.index_finding(comparison, place, key, _, named=key == keys[0]) for key in keys]
    if findings.only_some_shed(comparison):
        said.append(_("Only some of the scenarios can shed load. SAIFI, SAIDI and limits miss what they shed."))
    return [
        text(*said, kind="finding"),
        text(*what_changes(matter, place)),
        tiles(shown),
        text(_("The cost"), kind="topic"),
        text(*cost, findings.ranking_finding(comparison, _), _(_WHOSE_MONEY) if economics else ""),
        text(_("The risk of passing a limit"), kind="topic"),
        text(*_changed_risks(matter, comparison, place)),
        chart(drawn, caption, 230),
        text(findings.method(comparison, place, _), kind="note"),
    ]


def _changed_risks(matter: Matter, comparison: Comparison, place: int) -> list[str]:
    first, other = matter.subjects[0].outcome, matter.subjects[place].outcome
    shifts, said = comparison["details"][place - 1]["limits"], []
    if not shifts:
        return _risks(other)
    for name in [name for name in _likeliest(first) if name in shifts][:_MOST_LIMITS]:
        before, after = (
            _estimate(side.summary["limits"][name]["probability"], "probability") for side in (first, other)
        )
        words = {
            "lower": _("Limit {name} is passed less often: in {amount}% of years ({range}), from {before}%."),
            "higher": _("Limit {name} is passed more often: in {amount}% of years ({range}), from {before}%."),
        }.get(
            shifts[name]["probability"]["verdict"],
            _("Limit {name} is passed in {amount}% of years ({range}), with no clear change."),
        )
        said.append(words.format(name=_limit(other, name), before=before["amount"], **after))
    return said + _others(len(shifts) - len(said))
