"""From a run's totals to an estimate of every index, beside its formula."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.analysis import Analysis, Table, quotient
from sim.results.counting.power_sums import SEEN, Totals, YearlyCells
from sim.results.counting.risk import GROUP_LIMITS
from sim.results.counting.shortfalls import contingency_members, contingency_name
from sim.results.indices import (
    GROUP_SUMS,
    INDICES,
    RATIOS,
    SCALED,
    group_weights,
    has_momentary,
    headline,
    in_order,
    scale_factors,
)
from sim.results.statistics.ceilings import ceiling
from sim.results.statistics.intervals import FEWEST_SEEN, Intervals, mean_intervals, ratio_intervals
from sim.results.statistics.verdicts import (
    UNSEEN_SPREAD,
    Estimate,
    Settling,
    judge,
    mapped,
    never_came,
    nothing_to_judge,
    what_would_settle,
)

Estimates = dict[str, Estimate]
_SAME_VERDICT = {"asai": "saidi", "p_all_in_service": "p_any_failed"}
_AMOUNTS = {
    "saidi": ("saifi",),
    "duration_hours": ("frequency",),
    "lole_hours": ("lolf",),
    "eens_mwh": ("partial_loss_mwh", "interruption_cost", "total_cost"),
}
"""Each with the indices that follow it. One outage can bring many episodes, so a count does not tell the outages."""


@dataclass(frozen=True)
class Estimator:
    system: System
    analysis: Analysis
    batch_years: int
    tolerance: float

    def whole(self, totals: Totals, years: int) -> Estimates:
        return self._with_complements(self._estimates("system", totals, years)[0])

    def feeders(self, totals: Totals, years: int) -> dict[str, Estimates]:
        found = map(self._with_complements, self._estimates("feeders", totals, years))
        return dict(zip(self.system.feeders, found, strict=True))

    def loads(self, totals: Totals, years: int) -> dict[str, Estimates]:
        found = map(self._with_complements, self._estimates("loads", totals, years))
        return dict(zip((load.id for load in self.system.scenario.loads), found, strict=True))

    def limits(self, totals: Totals, years: int) -> dict[str, Estimates]:
        names = [limit.id for limit in self.system.scenario.limits]
        return dict(zip(names, self._estimates("limits", totals, years), strict=True))

    def weakest(self, totals: Totals, years: int, most: int) -> dict[str, Estimates]:
        """The components that add most to any index, by simulation or by formula."""
        found, chosen = self._estimates("components", totals, years), set[int]()
        for key in found[0] if found else ():
            largest = np.maximum([estimates[key]["mean"] for estimates in found], self.analysis.components[key])
            chosen.update(number for number in np.argsort(-largest, kind="stable")[:most].tolist() if largest[number])
        return {self.system.components[number].name: found[number] for number in sorted(chosen)}

    def contingencies(self, totals: Totals, years: int, most: int) -> dict[str, Estimates]:
        """Those under which most energy is lost, by simulation or by formula, the worst first."""
        found, count = self._estimates("contingencies", totals, years), len(self.system.components)
        largest = [max(estimates["eens_mwh"]["mean"], estimates["eens_mwh"]["analytical"] or 0) for estimates in found]
        named = {}
        for number in (n for n in np.argsort(np.negative(largest), kind="stable")[:most].tolist() if largest[n]):
            if (members := contingency_members(number, count)) is None:
                for estimate in found[number].values():
                    estimate["analytical"] = estimate["verdict"] = None
            named[contingency_name(self.system, members)] = self._with_complements(found[number])
        return named

    def seen(self, level: str, names: Sequence[str], totals: Totals, years: int) -> dict[str, Estimates]:
        """The entities of a level with one index, where that was ever above zero, the largest first."""
        found = dict(zip(names, self._estimates(level, totals, years), strict=True))
        means = {name: estimate["mean"] for name, estimates in found.items() for estimate in estimates.values()}
        return {name: found[name] for name in sorted(found, key=lambda name: -means[name]) if means[name]}

    def through_horizon(self, key: str, yearly: Floats) -> list[Estimate]:
        """Where components age, a system index in each year of the horizon."""
        length = self.system.scenario.ageing.horizon_years if self.system.scenario.ageing else 1
        horizon, year = np.divmod(np.arange(len(yearly)), length)
        count, batch = len(yearly) // length, self.batch_years // length
        sums = YearlyCells(year, horizon, length, count, batch).power_sums(yearly)
        found = mean_intervals(sums, count, batch, self._size("system", key))
        return judge(found.capped(ceiling(self.system, "system", key)), None, self.tolerance)

    def relative_error(self, totals: Totals, years: int) -> float:
        """The largest standard error of a headline index over its mean. Infinite while one cannot be trusted."""
        worst = 0.0
        for key in headline(self.analysis.system):
            found, analytical = self.intervals("system", key, totals, years), self.analysis.system[key]
            if not found.trusted[0]:
                return np.inf
            if found.mean[0]:
                variance = self.analysis.variances["system"].get(key, [0.0])[0]
                implied = np.sqrt(variance / years) / analytical if analytical else 0.0
                worst = max(worst, float(found.error[0] / found.mean[0]), float(implied / UNSEEN_SPREAD))
        return worst

    def years_to_settle(self, totals: Totals, years: int, most: int) -> dict[str, Settling]:
        """For each undecided system index. `most` is the most years that a run can have."""
        estimates, found = self._estimates("system", totals, years)[0], {}
        for key, estimate in estimates.items():
            if estimate["verdict"] != "undecided":
                continue
            counted = RATIOS[key][0] if key in RATIOS else (SCALED | {"total_cost": "interruption_cost"}).get(key, key)
            seen, variance = float(totals[f"system/{counted}"][SEEN, 0]), self.analysis.variances["system"].get(key)
            enough = max(years * FEWEST_SEEN / seen if seen else 0, FEWEST_SEEN * self.batch_years)
            implied = None if variance is None else float(variance[0])
            if settling := what_would_settle(estimate, years, self.tolerance, implied, enough, most):
                found[key] = settling
        # These rest on another index, whose spread the failure data give.
        for key, of in ({"total_cost": "interruption_cost"} | {key: top for key, (top, _) in RATIOS.items()}).items():
            if key in found and of in found and "near_edge" not in (found[key]["reason"], found[of]["reason"]):
                found[key] = found[of]
        same = _SAME_VERDICT | (SCALED if self.system.sheds_load else {})
        found |= {key: found[of] for key, of in same.items() if of in found}
        return {key: found[key] for key in in_order(found)}

    def intervals(self, level: str, key: str, totals: Totals, years: int | Floats) -> Intervals:
        if key in RATIOS:
            top, bottom = (totals[f"{level}/{part}"] for part in RATIOS[key])
            size = 0.0 if key == "crew_wait_hours" and self._none_can_wait else self._longest_hours
            return ratio_intervals(top, bottom, totals[f"{level}/{key}"], years, self.batch_years, size)
        found = mean_intervals(totals[f"{level}/{key}"], years, self.batch_years, self._size(level, key))
        return found.capped(ceiling(self.system, level, key))

    def _estimates(self, level: str, totals: Totals, years: int) -> list[Estimates]:
        columns: dict[str, list[Estimate]] = {}
        for key in (name.partition("/")[2] for name in totals if name.startswith(f"{level}/")):
            found, variance = self.intervals(level, key, totals, years), self.analysis.variances.get(level, {}).get(key)
            expected_error = None if variance is None else np.sqrt(variance / years)
            columns[key] = judge(found, self._analytical[level].get(key), self.tolerance, expected_error)
            for estimate in filter(nothing_to_judge, columns[key]):
                estimate["verdict"] = None
            if level == "system" and key == "interruption_cost":
                cost = self.system.scenario.equipment_cost
                total = replace(found, mean=found.mean + cost, low=found.low + cost, high=found.high + cost)
                columns["total_cost"] = judge(
                    total, self._analytical[level]["total_cost"], self.tolerance, expected_error
                )
                if columns[key][0]["verdict"] is None:
                    columns["total_cost"][0]["verdict"] = None
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        if level != "contingencies" and self._storms_were_met(years):
            for row in rows:
                self._judge_the_unseen(row)
        if "lole_hours" in columns:
            for key, factors in scale_factors(self.system, level).items():
                for row, factor in zip(rows, np.resize(factors, len(rows)).tolist(), strict=True):
                    row[key] = mapped(row[SCALED[key]], 0, factor)
        for ratio, (top, _) in RATIOS.items():
            for row in rows if ratio in columns else ():
                # A ratio's interval is too narrow wherever its numerator has not seen enough.
                if row[ratio]["verdict"] == "differs" and row[top]["verdict"] == "undecided":
                    row[ratio]["verdict"] = "undecided"
        return rows

    def _judge_the_unseen(self, row: Estimates) -> None:
        for key, following in _AMOUNTS.items():
            if key in row and never_came(row[key], self.tolerance):
                for estimate in (row[name] for name in (key, *following) if name in row):
                    if estimate["high"] < (estimate["analytical"] or 0) * (1 - self.tolerance):
                        estimate["verdict"] = "differs"

    def _storms_were_met(self, years: int) -> bool:
        """A rare kind of storm may hold all the faults that were not seen."""
        hours = years * self.system.year_hours
        return all(kind.onsets_per_hour * hours >= FEWEST_SEEN for kind in self.system.climate.kinds)

    def _with_complements(self, estimates: Estimates) -> Estimates:
        if "saidi" in estimates:
            estimates["asai"] = mapped(estimates["saidi"], 1, -1 / self.system.year_hours)
        if "p_any_failed" in estimates:
            estimates["p_all_in_service"] = mapped(estimates["p_any_failed"], 1, -1)
        return {key: estimates[key] for key in INDICES if key in estimates}

    @cached_property
    def _analytical(self) -> dict[str, Table]:
        analysis = self.analysis
        whole = {key: np.array([value]) for key, value in analysis.system.items()}
        if "p_all_in_service" in whole:
            whole["p_any_failed"] = 1 - whole["p_all_in_service"]
        return {
            "system": whole,
            "feeders": analysis.feeders,
            "loads": analysis.loads,
            "components": analysis.components,
            "contingencies": analysis.contingencies,
            "limits": {},
            "branches": {},
            "generators": {},
        }

    @cached_property
    def _longest_hours(self) -> float:
        if not self.system.causes:
            return 0.0
        by_hand = max(gate.reclosing_hours for gate in self.system.network.gates)
        return max(max(c.repair_hours, by_hand * bool(c.temporary_per_year)) for c in self.system.causes)

    @cached_property
    def _none_can_wait(self) -> bool:
        """Whether every component could have a crew of its own at any hour."""
        return sum(crew.shift_hours == 24 for crew in self.system.scenario.crews) >= len(self.system.components)

    @cached_property
    def _load_sizes(self) -> Table:
        """What one interruption of the longest mean repair time would add to each load's indices."""
        demand, loads = self.system.demand, np.arange(len(self.system.scenario.loads))
        once = np.full(len(loads), float(bool(self.system.components)))
        hours, short_hours = once * self._longest_hours, np.full(len(loads), self._longest_hours)
        return {
            "frequency": once,
            "momentary_frequency": once * has_momentary(self.system),
            "duration_hours": hours,
            "longest_hours": hours,
            "lolf": np.sign(short_hours),
            "lole_hours": short_hours,
            "total_loss_mwh": hours * demand.average_kw / 1000,
            "partial_loss_mwh": short_hours * demand.average_kw / 1000,
            "eens_mwh": short_hours * demand.average_kw / 1000,
            "interruption_cost": demand.cost(loads, short_hours, short_hours * demand.average_kw),
            "compensation": once * rule.per_hour * np.minimum(np.maximum(hours, rule.dmic_limit), rule.dic_limit)
            if (rule := self.system.compensation)
            else 0 * once,
        }

    def _size(self, level: str, key: str) -> float | Floats:
        system = self.system
        if level == "contingencies" and (known := self.analysis.contingencies):
            return np.where(known["lolf"] > 0, quotient(known[key], known["lolf"]), self._size("system", key))
        if level == "loads":
            return self._load_sizes[key]
        if key in ("lolf", "lole_hours"):
            return float(self._load_sizes[key][0])
        if key in ("total_loss_mwh", "partial_loss_mwh"):
            return float(self._load_sizes[key].sum())
        sums = GROUP_SUMS | dict.fromkeys(("compensation", "utility_cost"), "compensation")
        if (base := key.removesuffix("_without_major_events").removeprefix("regulated_")) in sums:
            group = system.feeder_of_load if level == "feeders" else np.zeros_like(system.feeder_of_load)
            return np.bincount(group, self._load_sizes[sums[base]] * group_weights(system, group, base)) * 1.0
        if key == "payment":
            return np.array(
                [
                    limit.penalty * (1 if limit.index in GROUP_LIMITS else customers)
                    + limit.payment_per_excess * customers
                    for limit in system.scenario.limits
                    for customers in [system.demand.customers[system.loads_under(limit)].sum()]
                ]
            )
        if key in ("p_any_failed", "p_total_loss", "crew_utilisation"):
            return self._longest_hours / system.year_hours
        return self._longest_hours if key == "longest_hours" else float(bool(system.components))
