"""Rates and times from each load's recorded interruptions and hours (FIC and DIC)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.stats import spearmanr

from sim.model.arrays import Floats
from sim.model.schema.record_fields import RecordedLoad
from sim.model.system import System
from sim.studies.calibration.exposure import Exposure, Factors
from sim.studies.calibration.fit import TIME_OFF, Fit, from_pooled, worse_zones
from sim.studies.calibration.hidden_counts import Counts, hidden_counts
from sim.studies.calibration.pooling import exposure_table, pool
from sim.studies.calibration.reaches import Reaches

WEAKEST_PATTERN = 0.25
"""A rank correlation below this is no pattern."""
_FEWEST_LOADS_RANKED = 20
_MOST_ROUNDS = 25
_LARGEST_COUNT = 80
"""Longer records are taken in several periods, since the work grows with the square of a count."""


class LoadRecords(NamedTuple):
    years: list[int]
    frequency: Floats
    """Years by loads, with NaN where there is no record. So is `hours`."""
    hours: Floats


def load_records(system: System, rows: Sequence[RecordedLoad]) -> LoadRecords:
    """Rows of loads that the scenario lacks are left out."""
    number = {load.id: place for place, load in enumerate(system.scenario.loads)}
    rows = [row for row in rows if row.load in number]
    years = sorted({row.year for row in rows})
    found = np.full((2, len(years), len(number)), np.nan)
    for row in rows:
        pairs = ((row.frequency, row.monthly_frequency), (row.duration_hours, row.monthly_duration_hours))
        for table, (yearly, monthly) in zip(found, pairs, strict=True):
            if yearly is not None or monthly:
                table[years.index(row.year), number[row.load]] = sum(monthly or ()) if yearly is None else yearly
    return LoadRecords(years, *found)


def yearly_mean(by_year: Floats) -> Floats:
    """By load, or NaN."""
    years = (~np.isnan(by_year)).sum(axis=0)
    return np.asarray(np.nansum(by_year, axis=0) / np.where(years, years, np.nan))


def rank_correlation(one: Floats, other: Floats) -> float | None:
    """Spearman's, over the loads that have both. None where either is the same for all."""
    both = ~np.isnan(one + other)
    one, other = one[both].round(9), other[both].round(9)
    return float(spearmanr(one, other).statistic) if len(one) > 2 and np.ptp(one) and np.ptp(other) else None


def pattern(exposure: Exposure, records: LoadRecords) -> float | None:
    """How well a load's record follows from its place in the network or, if that is better, from its other years.

    The place counts in the whole network or within each feeder, whose few trunk faults may hide it. None where there
    are too few loads to tell, or the scenario treats them all alike.
    """
    recorded = yearly_mean(records.frequency)
    if np.count_nonzero(~np.isnan(recorded)) < _FEWEST_LOADS_RANKED:
        return None
    modelled = exposure.by_load(exposure.amounts(Factors.ones(len(exposure.type_of))).frequency)
    halves = (yearly_mean(records.frequency[first::2]) for first in (0, 1))
    feeder, known = exposure.system.feeder_of_load, ~np.isnan(recorded)
    members = np.maximum(np.bincount(feeder, known), 1)
    within = (part - (np.bincount(feeder, np.where(known, part, 0)) / members)[feeder] for part in (modelled, recorded))
    if not np.ptp(modelled[known].round(9)):
        return None
    return max(rank_correlation(*pair) or 0 for pair in ((modelled, recorded), tuple(within), tuple(halves)))


def fit_loads(exposure: Exposure, reaches: Reaches, records: LoadRecords) -> Fit:
    """Counts and rates are estimated from each other in turn, until they settle (the EM algorithm)."""
    frequency = records.frequency[~np.isnan(records.frequency).all(axis=1)]
    years, zones = len(frequency), len(reaches.loads)
    most = np.nanpercentile(yearly_mean(frequency), 99) * years
    periods = np.array_split(frequency, min(int(most // _LARGEST_COUNT) + 1, years))
    table = exposure_table(reaches.of_component, zones, exposure.type_of, len(exposure.types), reaches.per_year * years)
    modelled = exposure.by_load(exposure.amounts(Factors.ones(len(exposure.type_of))).frequency)
    expected = table.sum(axis=1) * max(np.nanmean(frequency), 0.01) / modelled.mean()
    shape = 4.0
    for _ in range(_MOST_ROUNDS):
        parts = [
            hidden_counts(reaches, yearly_mean(part) * len(part), expected * len(part) / years, shape)
            for part in periods
        ]
        counts = Counts(*np.sum(parts, axis=0))
        pooled = pool(table, *counts)
        settled = np.abs(pooled.expected - expected).sum() < 0.002 * expected.sum()
        expected, shape = pooled.expected, pooled.shape
        if settled:
            break
    fit = from_pooled(exposure, pooled, reaches.of_component)
    fit.worse_zones = worse_zones(pooled, reaches.names, reaches.customers)
    if np.nansum(records.hours) > 0:
        _fit_times(fit, exposure, reaches, counts, yearly_mean(records.hours) * years)
    return fit


def _fit_times(fit: Fit, exposure: Exposure, reaches: Reaches, counts: Counts, hours: Floats) -> None:
    """A linear mixed model: each type's repair time and the switching time, beside a random term for each reach.

    That term is the chance in how long a reach's faults took, which all its loads share.
    """
    amounts, types, zones = exposure.amounts(fit.factors), len(exposure.types), len(reaches.loads)
    reach = np.maximum(reaches.of_component[exposure.component], 0)
    per_year = np.bincount(np.maximum(reaches.of_component, 0), reaches.per_year * fit.factors.rate, zones)
    each_fault, known = amounts.hours / per_year[reach], ~np.isnan(hours)
    level = hours[known].sum() / exposure.by_load(each_fault * counts.mean[reach])[known].sum()
    # The columns are the types, manual switching, and what no factor changes.
    column = np.where(exposure.by_repair, exposure.type_of[exposure.component], types + ~exposure.by_hand)
    fixed = exposure.table(column, types + 2, level * each_fault * counts.mean[reach]).T.tocsr()[known]
    chance = exposure.table(reach, zones, level * each_fault * np.sqrt(counts.mean + counts.variance)[reach]).T.tocsr()[
        known
    ]
    design, gap = sparse.hstack((fixed[:, :-1] * TIME_OFF, chance)).tocsr(), hours[known] - fixed.sum(axis=1)
    noise = 0.15 * np.sqrt(hours[known].mean() * (hours[known] + hours[known].mean()))
    weight = 1 / noise**2
    for _ in range(4):  # Odd records lose weight, as in Huber's method.
        weighted = design.multiply(weight[:, None]).tocsr()
        solver = splu((design.T @ weighted + sparse.eye_array(design.shape[1])).tocsc())
        terms = solver.solve(weighted.T @ gap)
        weight = 1 / noise**2 / np.maximum(np.abs(gap - design @ terms) / noise, 1)
    factor = np.clip(1 + TIME_OFF * terms[: types + 1], 0.25, 4)
    fit.factors.repair = level * factor[exposure.type_of]
    fit.factors.switching[:] = level * factor[-1]
    variance = np.diag(solver.solve(np.eye(design.shape[1], types + 1))[: types + 1])
    fit.time_variance = np.minimum(variance / factor**2, 1) * TIME_OFF**2
