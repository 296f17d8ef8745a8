"""What some records say, whatever their kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from sim.model.arrays import Floats
from sim.model.messages import Message
from sim.model.schema.record_fields import RecordedYear
from sim.model.system import System
from sim.studies.calibration.exposure import Exposure, Factors
from sim.studies.calibration.fit import Fit
from sim.studies.calibration.load_records import WEAKEST_PATTERN, fit_loads, load_records, pattern, yearly_mean
from sim.studies.calibration.reaches import Reaches
from sim.studies.calibration.totals import means_over_customers
from sim.studies.records.period import Period


class DatedFaults(NamedTuple):
    starts: list[datetime]
    period: Period
    per_year: Floats
    """How many rows of such a log the scenario expects from each component."""


@dataclass
class Evidence:
    kind: str
    fit: Fit
    recorded: Floats
    """A row of SAIFI and one of SAIDI, each for the network and then for its feeders. NaN where it is not known."""
    years: float
    match_feeders: bool = False
    """Whether each feeder is to give its record too, and not only the network."""
    details: dict[str, Any] = field(default_factory=dict)
    """Further keys of the result."""
    recorded_years: dict[str, dict[str, float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    dated: DatedFaults | None = None


def nothing_recorded(system: System) -> Floats:
    return np.full((2, len(system.feeders) + 1), np.nan)


def unchanged(exposure: Exposure) -> Fit:
    return Fit(Factors.ones(len(exposure.type_of)))


def recorded_totals(system: System, rows: Sequence[RecordedYear]) -> tuple[Floats, int]:
    """Their means, and how many years they have."""
    sums, counts = np.zeros((2, 2, len(system.feeders) + 1))
    columns = {None: 0} | {feeder: number for number, feeder in enumerate(system.feeders, 1)}
    for row in (row for row in rows if row.feeder in columns):
        for index, value in enumerate((row.saifi, row.saidi)):
            if value is not None:
                sums[index, columns[row.feeder]] += value
                counts[index, columns[row.feeder]] += 1
    means = sums / np.where(counts, counts, np.nan)
    customers = np.bincount(system.feeder_of_load, system.demand.customers)
    by_feeders = np.where(customers > 0, means[:, 1:], 0) @ customers / customers.sum()
    means[:, 0] = np.where(np.isnan(means[:, 0]), by_feeders, means[:, 0])
    return means, int(counts.max())


def of_totals(exposure: Exposure) -> Evidence:
    recorded, years = recorded_totals(exposure.system, exposure.system.scenario.recorded_years)
    by_feeder = len(exposure.system.feeders) > 1 and not np.isnan(recorded[:, 1:]).all()
    return Evidence("totals", unchanged(exposure), recorded, years or 1, by_feeder)


def of_loads(exposure: Exposure, reaches: Reaches) -> Evidence:
    """Records that follow no pattern give only their totals."""
    system = exposure.system
    records = load_records(system, system.scenario.recorded_loads)
    by_load = [yearly_mean(table) for table in (records.frequency, records.hours)]
    recorded = np.array([means_over_customers(system, values) for values in by_load])
    correlation = pattern(exposure, records)
    found = correlation is None or correlation >= WEAKEST_PATTERN
    details = {"pattern": {"found": found, "rank_correlation": correlation}}
    evidence = Evidence("loads", unchanged(exposure), recorded, len(records.years), details=details)
    if np.isnan(by_load[0]).all():
        evidence.warnings.append(
            "The loads' records have no interruptions, so only their hours were matched, as a total."
        )
        evidence.details = {}
    elif found:
        evidence.fit = fit_loads(exposure, reaches, records)
    else:
        evidence.warnings.append(
            Message(
                "These records follow no pattern: a load's place in the network says next to nothing about its"
                " interruptions (rank correlation {0:.2f}). Only the whole network's SAIFI and SAIDI were fitted, so"
                " the result cannot say which loads or zones are worse.",
                correlation,
            )
        )
    if lacking := np.count_nonzero(np.isnan(by_load[0]) & np.isnan(by_load[1])):
        evidence.warnings.append(Message("{0:,} loads have no record. The totals are those of the others.", lacking))
        modelled = exposure.amounts(evidence.fit.factors)
        for row, values, part in zip(recorded, by_load, (modelled.frequency, modelled.hours), strict=True):
            # The whole network's differ from theirs as much as they do in the model.
            model = exposure.by_load(part)
            row *= means_over_customers(system, model) / np.maximum(
                means_over_customers(system, model + 0 * values), 1e-12
            )
    return evidence
