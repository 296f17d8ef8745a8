"""From the estimates of several variants, and their paired sums where there are any, to a comparison."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from sim.model.arrays import Floats
from sim.model.problems import some_of
from sim.model.system import System
from sim.results.analysis import Analysis, quotient
from sim.results.comparing.accounts import accounts
from sim.results.comparing.changes import DataChange, data_changes, prices_only
from sim.results.comparing.comparison import Comparison, Contrast, Ranking, Shift, Shifts, Variant, ends, linear, shift
from sim.results.comparing.economics import Terms, appraise, discounting
from sim.results.comparing.ranking import rank
from sim.results.counting.power_sums import Totals
from sim.results.indices import INDICES, MONEY, RATIOS, SCALED, in_order, scale_factors
from sim.results.statistics.ceilings import ceiling
from sim.results.statistics.estimates import Estimates
from sim.results.statistics.intervals import FEWEST_SEEN, Z
from sim.results.statistics.pairing import Differences, Sample, denominator, differences, paired_totals
from sim.results.statistics.verdicts import UNSEEN_SPREAD, Estimate
from sim.results.summary import Summary

LEVELS = ("system", "feeders", "loads", "limits")
_COUNTS = ("saifi", "frequency", "lolf", "probability")


@dataclass(frozen=True)
class Outcome:
    """One variant, simulated."""

    name: str
    system: System
    summary: Summary

    def estimates(self, level: str) -> dict[str, Estimates]:
        of_variant = self.summary
        return {
            "system": {"": of_variant["system"]},
            "feeders": of_variant["feeders"],
            "loads": of_variant["loads"],
        }.get(level, of_variant["limits"])


@dataclass(frozen=True)
class Pairs:
    """The paired sums of two variants, by `level/index`, for the entities of `shared_names`."""

    totals: Totals
    years: int
    batch_years: int
    spreads: Totals
    """Likewise, from `least_spreads`."""
    before: dict[str, float] | None = None
    """The first variant's means over these years, where its estimates cover more."""

    def of(self, level: str, key: str) -> Differences | None:
        if (totals := self.totals.get(f"{level}/{key}")) is None:
            return None
        found = differences(key, totals, self.years, self.batch_years)
        if key not in RATIOS:
            return found.reaching(self._unseen(level, key))
        top = RATIOS[key][0]
        return found.reaching(quotient(self._unseen(level, top), denominator(totals, self.years)))

    def _unseen(self, level: str, key: str) -> Floats:
        """Many small differences can hide a rare, large one that these years have not met. The failure data show it."""
        error = differences(key, self.totals[f"{level}/{key}"], self.years, self.batch_years).error
        implied = self.spreads.get(f"{level}/{key}", 0 * error) / math.sqrt(self.years)
        return np.where(implied > UNSEEN_SPREAD * error, Z * implied, 0.0)


WhyNot = Literal["seed", "blocks", "rates"]


def names_of(system: System, level: str) -> list[str]:
    rows = {"loads": system.scenario.loads, "limits": system.scenario.limits}
    return [row.id for row in rows[level]] if level in rows else system.feeders if level == "feeders" else [""]


def shared_names(first: System, other: System, level: str) -> list[str]:
    """A feeder is the same only while it has the same loads."""
    others = set(names_of(other, level))
    if level == "feeders":
        old, new = (
            {
                (load.id, variant.feeders[feeder])
                for load, feeder in zip(variant.scenario.loads, variant.feeder_of_load, strict=True)
            }
            for variant in (first, other)
        )
        others -= {feeder for _, feeder in old ^ new}
    return [name for name in names_of(first, level) if name in others]


def sample_of(system: System, level: str, sample: Sample) -> Sample:
    """Adds the indices that a run derives from others, less their constant parts, which cancel."""
    series = dict(sample.series)
    if "saidi" in series:
        series["asai"] = -series["saidi"] / system.year_hours
    if "p_any_failed" in series:
        series["p_all_in_service"] = -series["p_any_failed"]
    if "lole_hours" in series and level in ("system", "loads"):
        for key, factors in scale_factors(system, level).items():
            if SCALED[key] in series:
                series[key] = series[SCALED[key]] * factors[sample.entity]
    return Sample(sample.entity, sample.year, series)


def least_spreads(systems: Sequence[System], analyses: Sequence[Analysis]) -> Totals:
    """A difference spreads by at least the difference of two standard deviations, which the failure data imply."""
    found: Totals = {}
    for level in LEVELS:
        shared, spreads = shared_names(systems[0], systems[1], level), []
        for system, analysis in zip(systems, analyses, strict=True):
            numbers = {name: number for number, name in enumerate(names_of(system, level))}
            rows = np.array([numbers[name] for name in shared], dtype=np.int64)
            deviations = {key: np.sqrt(values[rows]) for key, values in analysis.variances.get(level, {}).items()}
            spreads.append(sample_of(system, level, Sample(rows, 0 * rows, deviations)).series)
        found |= {f"{level}/{key}": abs(old - spreads[1][key]) for key, old in spreads[0].items() if key in spreads[1]}
    return found


def yearly_pairs(
    systems: Sequence[System], analyses: Sequence[Analysis], yearly: Sequence[Mapping[str, Floats]], batch_years: int
) -> Pairs:
    """From two variants' system indices in each year. The years that both have are used."""
    years = min(len(series["saidi"]) for series in yearly)
    cells = (np.zeros(years, np.int64), np.arange(years))
    first, other = (
        sample_of(system, "system", Sample(*cells, {key: values[:years] for key, values in series.items()}))
        for system, series in zip(systems, yearly, strict=True)
    )
    totals = paired_totals(first, other, 1, years, batch_years)
    return Pairs(
        {f"system/{key}": values for key, values in totals.items()},
        years,
        batch_years,
        least_spreads(systems, analyses),
    )


def distinct(names: Sequence[str], labels: Sequence[str]) -> list[str]:
    """Variants are often copies that keep their name. Their labels, or else their places, then tell them apart."""
    found: list[str] = []
    for place, (name, label) in enumerate(zip(names, labels, strict=True), 1):
        found.append(
            next(
                (candidate for candidate in (name, f"{name} ({label})") if candidate not in found), f"{name} ({place})"
            )
        )
    return found


def comparison(outcomes: Sequence[Outcome], pair: Callable[[int, int], Pairs | WhyNot], terms: Terms) -> Comparison:
    """`pair` gives the paired sums of two variants by their places, or the reason that there are none."""
    first, scenarios = outcomes[0], [outcome.system.scenario for outcome in outcomes]
    warnings = [text for outcome in outcomes for text in outcome.summary["warnings"]]
    warnings += discounting(scenarios, terms).warnings
    hidden = set.intersection(*(set(outcome.summary["without_data"]) for outcome in outcomes))
    found, details = [], []
    for number, other in enumerate(outcomes[1:], 1):
        paired = pair(0, number)
        pairs = None if isinstance(paired, str) else paired
        changes = data_changes(scenarios[0], scenarios[number])
        levels = {level: _shifts(first, other, level, pairs, changes) for level in LEVELS}
        whole = levels["system"][""]
        first_means = {key: first.summary["system"][key]["mean"] for key in whole}
        before = first_means | {
            key: value for key, value in ((pairs and pairs.before) or {}).items() if key in first_means
        }
        priced = "interruption_cost" in whole and first.system.demand.priced
        found.append(whole)
        details.append(
            Contrast(
                paired=pairs is not None,
                why_not_paired=paired if isinstance(paired, str) else None,
                years=pairs.years if pairs else min(first.summary["years"], other.summary["years"]),
                changes=changes,
                before=before,
                after={key: max(before[key] + whole[key]["mean"], 0.0) for key in whole},
                verdicts={key: change["verdict"] for key, change in whole.items()},
                loads=levels["loads"],
                feeders=levels["feeders"],
                limits=levels["limits"],
                economics=appraise(scenarios, number, whole["interruption_cost"], terms) if priced else None,
            )
        )
        warnings += _pair_warnings(first, other, details[-1], terms)
    return Comparison(
        name=first.name,
        years=min(outcome.summary["years"] for outcome in outcomes),
        seed=first.summary["seed"],
        stopped_by=first.summary["stopped_by"],
        currency=next((scenario.costs.currency for scenario in scenarios if scenario.costs.currency), ""),
        variants=list(map(_variant, outcomes)),
        differences=[{key: ends(change) for key, change in whole.items()} for whole in found],
        details=details,
        ranking=_ranking(outcomes, details, found, pair),
        bad_year=None,
        without_data=in_order(hidden),
        warnings=list(dict.fromkeys(warnings)),
    )


def _variant(outcome: Outcome) -> Variant:
    variant = Variant(name=outcome.name, system=outcome.summary["system"], limits=outcome.summary["limits"])
    if outcome.system.compensation:
        means = {key: estimate["mean"] for key, estimate in variant["system"].items()}
        variant["accounts"] = accounts(outcome.system.scenario, means)
    return variant


def _shifts(
    first: Outcome, other: Outcome, level: str, pairs: Pairs | None, changes: list[DataChange]
) -> dict[str, Shifts]:
    """An index without paired sums gets the interval of two separate runs."""
    old, new = first.estimates(level), other.estimates(level)
    names = [name for name in shared_names(first.system, other.system, level) if name in old and name in new]
    found: dict[str, Shifts] = {name: {} for name in names}
    left_out = _unlike(first, other)
    for key in (key for key in (old[names[0]] if names else ()) if key in new[names[0]] and key not in left_out):
        if key == "total_cost":
            extra = other.system.scenario.equipment_cost - first.system.scenario.equipment_cost
            found[""][key] = linear(found[""]["interruption_cost"], extra, 1)
            continue
        paired = pairs.of(level, key) if pairs else None
        certain = pairs is not None and prices_only(changes, INDICES[key].unit == MONEY or first.system.sheds_load)
        rises, falls = (_ceilings(outcome.system, level, key) for outcome in (other, first))
        for place, name in enumerate(names):
            if certain and (paired is None or not paired.differing[place]):
                found[name][key] = Shift(mean=0.0, low=0.0, high=0.0, verdict="same")
            elif paired is not None and not math.isnan(paired.low[place]):
                values = (float(values[place]) for values in (paired.mean, paired.low, paired.high))
                found[name][key] = shift(*values, trusted=paired.differing[place] >= FEWEST_SEEN)
            else:
                seen = max(_seen(old[name], first), _seen(new[name], other)) if paired is None else 0
                found[name][key] = _separate(old[name][key], new[name][key], trusted=seen >= FEWEST_SEEN)
            change = found[name][key]
            for end in ("mean", "low", "high"):
                change[end] = min(max(change[end], -falls[name]), rises[name]) + 0.0
    return found


def _ceilings(system: System, level: str, key: str) -> dict[str, float]:
    """No index rises by more than the most that it can be, or falls by more than the most that it could have been."""
    names = names_of(system, level)
    return dict(zip(names, np.broadcast_to(ceiling(system, level, key), len(names)).tolist(), strict=True))


def _seen(estimates: Estimates, outcome: Outcome) -> float:
    """About how many years had something to count."""
    rate = max(estimates[key]["mean"] for key in _COUNTS if key in estimates)
    return min(rate, 1) * outcome.summary["years"]


def _separate(old: Estimate, new: Estimate, *, trusted: bool) -> Shift:
    """Each end from the two intervals' own reaches on that side, so that their skew is kept."""
    mean = new["mean"] - old["mean"]
    below = math.hypot(new["mean"] - new["low"], old["high"] - old["mean"])
    above = math.hypot(new["high"] - new["mean"], old["mean"] - old["low"])
    return shift(mean, mean - below, mean + above, trusted=trusted)


def _unlike(first: Outcome, other: Outcome) -> set[str]:
    """The indices that do not mean the same in both."""
    old, new = first.system.scenario, other.system.scenario
    keys = {"cemi_n"} if old.risk.cemi_n != new.risk.cemi_n else set()
    if old.risk.celid_hours != new.risk.celid_hours:
        keys.add("celid")
    if first.system.demand.priced != other.system.demand.priced:
        keys |= {"interruption_cost", "total_cost"}
    if len({old.costs.currency, new.costs.currency} - {""}) > 1:
        keys |= {key for key, index in INDICES.items() if index.unit == MONEY}
    return keys


def _ranking(
    outcomes: Sequence[Outcome],
    details: Sequence[Contrast],
    against_first: Sequence[Shifts],
    pair: Callable[[int, int], Pairs | WhyNot],
) -> Ranking | None:
    @cache
    def damage(old: int, new: int) -> Shift | None:
        if old == 0:
            return against_first[new - 1].get("interruption_cost")
        paired = pair(old, new)
        changes = data_changes(outcomes[old].system.scenario, outcomes[new].system.scenario)
        whole = _shifts(outcomes[old], outcomes[new], "system", None if isinstance(paired, str) else paired, changes)
        return whole[""].get("interruption_cost")

    return rank({place: found for place, detail in enumerate(details, 1) if (found := detail["economics"])}, damage)


def _pair_warnings(first: Outcome, other: Outcome, contrast: Contrast, terms: Terms) -> list[str]:
    old, new, name, found = first.system, other.system, other.name, []
    if unlike := [INDICES[key].name for key in in_order(_unlike(first, other))]:
        listed = ", ".join(unlike)
        found.append(f"'{name}' differs in currency, thresholds or having prices, so these are left out: {listed}.")
    if apart := sorted(set(names_of(old, "loads")) ^ set(names_of(new, "loads"))):
        found.append(f"With '{name}', only one scenario has the loads {some_of(apart)}. Its system indices count them.")
    ids = [{(component.table, component.row.id) for component in variant.causes} for variant in (old, new)]
    if contrast["paired"] and all(ids) and ids[0].isdisjoint(ids[1]):
        found.append(f"'{name}' shares no failing component's id with the first scenario, so it meets other faults.")
    if bool(old.scenario.crews) != bool(new.scenario.crews):
        found.append(f"With '{name}', only one scenario lists crews. In the other, every repair starts at once.")
    if old.sheds_load != new.sheds_load:
        found.append(
            f"With '{name}', only one scenario can shed load. SAIFI, SAIDI and limits count only the loads that are cut"
            " off, and miss what it sheds. Judge by energy and cost."
        )
    economics = contrast["economics"]
    if economics is None and any((*terms.investment, *terms.yearly_cost, new.scenario.costs.investment)):
        found.append(f"The costs of '{name}' are not appraised, since that needs a damage cost in both scenarios.")
    return found
