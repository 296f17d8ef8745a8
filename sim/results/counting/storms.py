"""Each year's worst wind storm, and the storm of one year in so many."""

from typing import TypedDict

import numpy as np

from sim.model.arrays import Floats
from sim.results.counting.block_years import BlockYears

RETURN_PERIODS = (10, 50)
STORM_INDICES = ("worst_gust_kmh", "worst_storm_faults", "worst_storm_customer_hours")
_FEWEST_SEEN = 2


class ReturnLevel(TypedDict):
    """The value that one year in so many reaches, with its 95% interval."""

    mean: float
    low: float
    high: float
    year: int
    """A simulated year that had it, counted from 1."""


def _yearly_worst(block: BlockYears, values: Floats) -> Floats:
    """Of a value for each storm, which belongs to the year in which it starts."""
    assert block.ledger.wind_storms is not None
    year = (block.ledger.wind_storms.starts // block.system.year_hours).astype(np.int64)
    worst, counted = np.zeros(block.ledger.years), (year >= 0) & (year < block.ledger.years)
    np.maximum.at(worst, year[counted], values[counted])
    return worst


def _worst_sum(block: BlockYears, hours: Floats, amounts: Floats) -> Floats | None:
    if (storms := block.ledger.wind_storms) is None:
        return None
    storm = np.searchsorted(storms.starts, hours, side="right") - 1
    inside = (hours < np.append(storms.ends, -np.inf)[storm]) & (hours < block.ledger.years * block.system.year_hours)
    # A storm that crosses into the next year is cut there, so that a year is the same however many follow it.
    inside &= hours // block.system.year_hours == np.append(storms.starts, 0)[storm] // block.system.year_hours
    return _yearly_worst(block, np.bincount(storm[inside], amounts[inside], len(storms.starts)).astype(np.float64))


def worst_gust(block: BlockYears) -> Floats | None:
    return None if (storms := block.ledger.wind_storms) is None else storms.yearly_peaks[: block.ledger.years]


def worst_storm_faults(block: BlockYears) -> Floats | None:
    return _worst_sum(block, block.ledger.failed, np.ones(len(block.ledger.failed)))


def worst_storm_customer_hours(block: BlockYears) -> Floats | None:
    if block.ledger.wind_storms is None:
        return None
    found = block.ledger.interruptions
    return _worst_sum(block, found.start, found.hours * ~found.momentary * block.system.demand.customers[found.load])


def return_level(values: Floats, period: int) -> ReturnLevel | None:
    """None where the years are too few. The interval is that of the order statistics, which assumes no law."""
    from scipy.stats import binom

    if len(values) < _FEWEST_SEEN * period:
        return None
    order, below = np.argsort(values, kind="stable"), 1 - 1 / period
    low, high = binom.ppf((0.025, 0.975), len(values), below)
    ranks = np.clip([np.ceil(below * len(values)) - 1, low - 1, high], 0, len(values) - 1).astype(np.int64)
    mean, lowest, highest = values[order[ranks]].tolist()
    return ReturnLevel(mean=mean, low=lowest, high=highest, year=int(order[ranks[0]]) + 1)
