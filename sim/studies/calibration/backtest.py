"""How well does a scenario predict records that it has not seen?"""

from typing import TypedDict

import numpy as np

from sim.analytic.uncertainty import DRAWS, Uncertainty, is_uncertain
from sim.model.arrays import Floats
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.system import System
from sim.results.indices import N_
from sim.studies.calibration.evidence import recorded_totals
from sim.studies.calibration.exposure import Exposure, Factors
from sim.studies.calibration.later_records import LaterRecords, of_larger_network, respelt
from sim.studies.calibration.load_records import WEAKEST_PATTERN, load_records, rank_correlation, yearly_mean
from sim.studies.calibration.result import INDICES, LOAD_INDICES
from sim.studies.calibration.simulated import simulated
from sim.studies.calibration.totals import means_over_customers, modelled
from sim.studies.running.pool import Report, Workers

_ASSUMPTIONS = (
    N_("The predicted range holds the middle 95% of what as many years can bring, with the doubt about the data."),
    N_("The baseline takes each load's last record in the scenario for its next one."),
)


class Predicted(TypedDict):
    recorded: float
    predicted: float
    low: float
    high: float
    within: bool
    baseline: float | None


class Skill(TypedDict):
    rank_correlation: float | None
    mean_absolute_error: float


class LoadSkill(Skill):
    count: int
    baseline: Skill | None
    """Of "the same as last time". None where the scenario has no earlier records of its loads."""
    beats_baseline: bool | None
    """In both the ranking and the error."""


class LoadValue(TypedDict):
    recorded: float
    predicted: float
    baseline: float | None


class Backtest(TypedDict):
    name: str
    years: list[str]
    system: dict[str, Predicted]
    feeders: dict[str, dict[str, Predicted]]
    loads: dict[str, LoadSkill]
    """By index."""
    by_load: dict[str, dict[str, LoadValue]]
    simulated_years: int
    assumptions: list[str]
    warnings: list[str]


def backtest(
    system: System, later: LaterRecords, seed: int = 1, workers: Workers = 1, report: Report | None = None
) -> Backtest:
    later = respelt(system, later)
    periods = {row.period for row in later.years} | {str(row.year) for row in later.loads}
    scenario, warnings = system.scenario, list[str]()
    seen = {row.period for row in scenario.recorded_years} | {str(row.year) for row in scenario.recorded_loads}
    if periods - seen and periods & seen:  # A scenario's later version holds the old years too.
        periods -= seen
        later = later._replace(
            years=tuple(r for r in later.years if r.period in periods),
            loads=tuple(r for r in later.loads if str(r.year) in periods),
        )
    elif periods & seen:
        warnings.append(
            "The scenario has records of the same year. If it was fitted to them, this is no test of a prediction."
        )
    records = load_records(system, later.loads)
    by_load = np.array([yearly_mean(records.frequency), yearly_mean(records.hours)])
    strangers = len({row.load for row in later.loads} - {load.id for load in scenario.loads})
    of_more = of_larger_network(system, later)
    recorded = recorded_totals(system, [row for row in later.years if row.feeder or not of_more])[0]
    from_loads = np.isnan(recorded)
    recorded = np.where(from_loads, _totals(system, by_load), recorded)
    if np.isnan(recorded).all():
        raise InputError(
            "None of these records is of a load or a feeder of this scenario. Check that they are of the same network."
        )
    if unknown := sorted({row.feeder for row in later.years if row.feeder} - set(system.feeders)):
        warnings.append(Message("{0} are no feeders, so their records are not used.", some_of(unknown)))
    if strangers:
        warnings.append(
            Message("Loads that have records but are not in the scenario were left out ({0:,}).", strangers)
        )
    if later.loads and (lacking := np.count_nonzero(np.isnan(by_load).all(axis=0))):
        warnings.append(Message("The scenario's loads without a later record were left out ({0:,}).", lacking))

    exposure, ones = Exposure(system), Factors.ones(len(system.components))
    run = simulated(system, exposure, ones, seed, workers, report, fewest_years=300)
    random = np.random.default_rng(seed)
    draws = (run.years * (run.mean / np.maximum(run.years.mean(axis=0), 1e-300)))[
        random.integers(len(run.years), size=(DRAWS, len(periods)))
    ].mean(axis=1)
    if is_uncertain(system):
        shares = Uncertainty(system, exposure.found.events).shares()
        draws *= np.stack([shares.get(key, np.ones(DRAWS)) for key in INDICES], axis=1)[:, :, None]
    else:
        warnings.append(
            "The scenario has no rate_cv or repair_cv, so the range takes its data as exact, and is too narrow."
        )
    last_year = max(seen - periods or seen, default="")
    earlier = recorded_totals(system, [row for row in scenario.recorded_years if row.period == last_year])[0]

    amounts, scale = exposure.amounts(ones), run.mean[:, :1] / np.maximum(modelled(exposure, ones)[:, :1], 1e-12)
    predicted = np.array([exposure.by_load(amounts.frequency), exposure.by_load(amounts.hours)]) * scale
    baseline = _last_records(system)
    # A total that is made of some loads' records is set against the prediction for those loads.
    part = _totals(system, predicted + 0 * by_load) / np.maximum(_totals(system, predicted), 1e-300)
    part = np.where(from_loads, np.nan_to_num(part, nan=1), 1)
    of_same_loads = _totals(system, np.where(from_loads[:, :1], baseline + 0 * by_load, baseline))
    earlier = np.where((from_loads | np.isnan(earlier)) & ~np.isnan(of_same_loads), of_same_loads, earlier)
    whole, *feeders = _predicted(recorded, run.mean * part, np.percentile(draws, (2.5, 97.5), axis=0) * part, earlier)
    skills = {
        key: _skill(*arrays)
        for key, *arrays in zip(LOAD_INDICES, by_load, predicted, baseline, strict=True)
        if not np.isnan(arrays[0]).all()
    }
    if skills and all((skill["rank_correlation"] or 0) < WEAKEST_PATTERN for skill in skills.values()):
        warnings.append(
            "The scenario does not tell which loads fared worse in these records. Do not choose places by it."
        )
    values = np.stack((by_load, predicted, baseline), axis=2).swapaxes(0, 1).tolist()
    return Backtest(
        name=scenario.name,
        years=sorted(periods),
        system=whole,
        feeders={name: found for name, found in zip(system.feeders, feeders, strict=True) if found},
        loads=skills,
        by_load={
            load.id: {
                key: LoadValue(recorded=value, predicted=ours, baseline=_known(last))
                for key, (value, ours, last) in zip(LOAD_INDICES, rows, strict=True)
                if not np.isnan(value)
            }
            for load, rows in zip(scenario.loads, values, strict=True)
            if not np.isnan([row[0] for row in rows]).all()
        },
        simulated_years=len(run.years),
        assumptions=list(_ASSUMPTIONS),
        warnings=warnings,
    )


def _totals(system: System, by_load: Floats) -> Floats:
    """From a row of each index by load."""
    return np.array([means_over_customers(system, values) for values in by_load])


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _predicted(recorded: Floats, mean: Floats, ends: Floats, earlier: Floats) -> list[dict[str, Predicted]]:
    """For the network, and then for each feeder."""
    columns = np.stack((recorded, mean, *ends, earlier), axis=2).swapaxes(0, 1).tolist()
    return [
        {
            key: Predicted(
                recorded=value, predicted=ours, low=low, high=high, within=low <= value <= high, baseline=_known(last)
            )
            for key, (value, ours, low, high, last) in zip(INDICES, column, strict=True)
            if not np.isnan(value)
        }
        for column in columns
    ]


def _last_records(system: System) -> Floats:
    """By index and load."""
    records, last = (
        load_records(system, system.scenario.recorded_loads),
        np.full((2, len(system.scenario.loads)), np.nan),
    )
    for year in zip(records.frequency, records.hours, strict=True):
        last = np.where(np.isnan(year), last, year)
    return last


def _skill(recorded: Floats, predicted: Floats, baseline: Floats) -> LoadSkill:
    """Model and baseline are judged on the same loads."""
    has_baseline = not np.isnan(recorded + baseline).all()
    judged = ~np.isnan(recorded + baseline if has_baseline else recorded)

    def skill(guess: Floats) -> Skill:
        error = float(np.abs(guess - recorded)[judged].mean())
        return Skill(rank_correlation=rank_correlation(guess[judged], recorded[judged]), mean_absolute_error=error)

    ours, theirs = skill(predicted), skill(baseline) if has_baseline else None
    beats = theirs and (
        ours["mean_absolute_error"] < theirs["mean_absolute_error"]
        and (ours["rank_correlation"] or 0) >= (theirs["rank_correlation"] or 0)
    )
    return LoadSkill(
        **ours, count=int(judged.sum()), baseline=theirs, beats_baseline=None if theirs is None else bool(beats)
    )
