"""Sums a block's interruptions into yearly indices. An interruption belongs to the year in which it starts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.results.counting.block_years import BlockYears
from sim.results.counting.compensation import Regulated, regulated
from sim.results.counting.ledger import Interruptions, Ledger
from sim.results.counting.occupancy import crew_series, fleet_series, substation_series
from sim.results.counting.power_sums import Totals, YearlyCells
from sim.results.counting.risk import LimitCounter, major_events
from sim.results.counting.shortfalls import Counter, YearCells
from sim.results.indices import GROUP_SUMS, INDICES, RATIOS, REGULATED_SUMS, group_weights

BY_CAUSE = ("saifi", "saidi", "eens_mwh")
Watch = Callable[[str, Ints, Ints, dict[str, Floats]], None]
"""It is shown each level's cells: their entities, their years, and their values by index."""


@dataclass(frozen=True)
class Counted:
    yearly: dict[str, Floats]
    """The system's indices, year by year."""
    totals: Totals


class Tally:
    def __init__(self, system: System, batch_years: int, watch: Watch | None = None) -> None:
        self._system, self._batch_years, self._watch = system, batch_years, watch
        everyone = np.zeros_like(system.feeder_of_load)
        self._sums = GROUP_SUMS | (REGULATED_SUMS if system.compensation else {})
        self._weights = {key: group_weights(system, everyone, key) for key in self._sums}
        self._feeder_weights = {key: group_weights(system, system.feeder_of_load, key) for key in self._sums}
        self._limits = LimitCounter(system)

    def count(self, ledger: Ledger) -> Counted:
        system, years = self._system, ledger.years
        found = ledger.interruptions
        inside = (found.start >= 0) & (found.start < years * system.year_hours)
        rule = system.compensation
        by_rule = regulated(system, rule, found.where(inside), years) if rule else None
        found, blinks = _with_blinks_gathered(found, inside, years, system.year_hours)
        year = (found.start // system.year_hours).astype(np.int64)
        each = self._amounts(found, blinks)

        firsts = np.flatnonzero(np.diff(found.load * years + year, prepend=-1))
        load, cell_year = found.load[firsts], year[firsts]
        by_load = {key: np.add.reduceat(values, firsts) for key, values in each.items()}
        by_load["longest_hours"] = np.maximum.reduceat(each["duration_hours"], firsts)
        shed = ledger.shortfalls and Counter(system, ledger.shortfalls, years)
        if shed:
            load, cell_year, by_load = _overlaid((load, cell_year, by_load), shed.loads(), years)
        if by_rule:
            by_load |= _regulated_cells(by_rule, load * years + cell_year, years, system.year_hours)
        shown = {key: values for key, values in by_load.items() if not key.startswith("regulated")}
        totals = self._level("loads", load, cell_year, len(system.scenario.loads), years, shown)

        feeder, feeder_year, cell = _cells(system.feeder_of_load[load], cell_year, years)
        by_feeder = {key: _sum(cell, by_load[of] * self._feeder_weights[key][load]) for key, of in self._sums.items()}
        totals |= self._level("feeders", feeder, feeder_year, len(system.feeders), years, by_feeder)

        cause, cause_year, cell = _cells(found.cause, year, years)
        by_cause = {key: _sum(cell, each[GROUP_SUMS[key]] * self._weights[key][found.load]) for key in BY_CAUSE}
        totals |= self._level("components", cause, cause_year, len(system.components), years, by_cause)

        yearly = {key: _sum(cell_year, by_load[of] * self._weights[key][load], years) for key, of in self._sums.items()}
        if rule:
            yearly["unbilled_cost"] = _sum(cell_year, by_load["eens_mwh"] * rule.billed_per_mwh[load], years)
            yearly["utility_cost"] = yearly["compensation"] + yearly["unbilled_cost"]
        block = BlockYears(system, ledger, by_load, cell_year, self._weights["saifi"][load])
        defined = ((key, index.each_year(block)) for key, index in INDICES.items() if index.each_year)
        yearly |= {key: values for key, values in defined if values is not None}
        yearly["longest_hours"] = np.zeros(years)
        np.maximum.at(yearly["longest_hours"], cell_year, by_load["longest_hours"])
        yearly["faults"] = np.diff(np.searchsorted(ledger.failed, np.arange(years + 1) * system.year_hours)) * 1.0
        sustained = found.where(np.flatnonzero(~found.momentary)) if found.momentary.any() else found
        ordinary, totals["daily_saidi_logs"] = major_events(sustained, self._weights["saifi"], years, system.year_hours)
        yearly |= ordinary | crew_series(system, ledger) | fleet_series(block) | substation_series(system, ledger)
        if limits := system.scenario.limits:
            by_limit = self._limits.count(sustained, by_rule.counted if by_rule else sustained, years)
            limit, limit_year = np.divmod(np.arange(len(limits) * years), years)
            totals |= self._level(
                "limits", limit, limit_year, len(limits), years, {k: v.ravel() for k, v in by_limit.items()}
            )
            yearly["limit_payments"] = by_limit["payment"].sum(axis=0)
        if shed:
            yearly |= shed.yearly()
            totals["by_clock"] = shed.by_clock()
            for level, count, (entity, own_year, series) in shed.levels():
                totals |= self._level(level, entity, own_year, count, years, series)
        totals |= self._level("system", np.zeros(years, np.int64), np.arange(years), 1, years, yearly)
        return Counted(yearly, totals)

    def _amounts(self, found: Interruptions, blinks: Floats) -> dict[str, Floats]:
        """A momentary interruption counts in MAIFI and in nothing else."""
        demand, hours = self._system.demand, found.hours * ~found.momentary
        energy_kwh = demand.energy_kwh(found.load, found.start, hours)
        if found.supplied_kwh is not None:
            energy_kwh = np.maximum(energy_kwh - found.supplied_kwh, 0)
        return {
            "frequency": 1.0 * ~found.momentary,
            "momentary_frequency": blinks,
            "duration_hours": hours,
            "eens_mwh": energy_kwh / 1000,
            "interruption_cost": demand.cost(found.load, hours, energy_kwh),
        }

    def _level(
        self, level: str, entity: Ints, year: Ints, entities: int, years: int, series: dict[str, Floats]
    ) -> Totals:
        if self._watch:
            self._watch(level, entity, year, series)
        cells = YearlyCells(entity, year, entities, years, self._batch_years)
        totals = {f"{level}/{key}": cells.power_sums(values) for key, values in series.items()}
        for key, (top, bottom) in RATIOS.items():
            if top in series and level != "components":
                totals[f"{level}/{key}"] = cells.cross_sums(series[top], series[bottom])
        return totals


def _with_blinks_gathered(
    found: Interruptions, inside: Flags, years: int, year_hours: int
) -> tuple[Interruptions, Floats]:
    """In order of load and year. One row stands for a load's momentary ones of a year, with how many they are."""
    sustained, brief = np.flatnonzero(inside & ~found.momentary), np.flatnonzero(inside & found.momentary)
    if not len(brief):
        return found.where(sustained), np.zeros(len(sustained))
    load, year, cell = _cells(found.load[brief], found.start[brief].astype(np.int64) // year_hours, years)
    standing = np.empty(len(load), np.int64)
    standing[cell] = brief
    keys = found.load[sustained] * years + found.start[sustained].astype(np.int64) // year_hours
    order = np.argsort(np.concatenate((keys, load * years + year)), kind="stable")
    counts = np.concatenate((np.zeros(len(sustained)), np.bincount(cell))).astype(np.float64)
    return found.where(np.concatenate((sustained, standing))[order]), counts[order]


def _regulated_cells(found: Regulated, cells: Ints, years: int, year_hours: int) -> dict[str, Floats]:
    """`cells` are in order, each a load times the years plus a year."""
    counted = found.counted
    cell = np.searchsorted(cells, counted.load * years + counted.start.astype(np.int64) // year_hours)
    return {
        "compensation": _sum(np.searchsorted(cells, found.load * years + found.year), found.payment, len(cells)),
        "regulated_frequency": _sum(cell, np.ones(len(cell)), len(cells)),
        "regulated_hours": _sum(cell, counted.hours, len(cells)),
    }


def _cells(entity: Ints, year: Ints, years: int) -> tuple[Ints, Ints, Ints]:
    """The distinct pairs of entity and year, and which of them each entry is."""
    keys = entity * years + year
    if keys.max(initial=0) < 4 * len(keys):  # Counting is then quicker than sorting.
        present = np.bincount(keys) > 0
        pairs, cell = np.flatnonzero(present), (np.cumsum(present) - 1)[keys]
    else:
        pairs, cell = np.unique(keys, return_inverse=True)
    return pairs // years, pairs % years, cell


def _overlaid(under: YearCells, over: YearCells, years: int) -> YearCells:
    """The cells of both. Where both have an index, the second's counts."""
    entity, year, cell = _cells(np.concatenate((under[0], over[0])), np.concatenate((under[1], over[1])), years)
    parts = zip(np.split(cell, [len(under[0])]), (under[2], over[2]), strict=True)
    return (
        entity,
        year,
        {key: _sum(cells, values, len(year)) for cells, series in parts for key, values in series.items()},
    )


def _sum(group: Ints, values: Floats, groups: int = 0) -> Floats:
    return np.bincount(group, values, groups).astype(np.float64)
