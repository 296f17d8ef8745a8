"""95% intervals for means of yearly values.

Yearly values are skewed: most years are quiet and a few are very bad. A symmetric interval would then miss on the high
side too often, so Student's interval is corrected by Hall's (1992) transformation.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from sim.model.arrays import Flags, Floats
from sim.results.analysis import quotient
from sim.results.counting.power_sums import CUBES, SEEN, SQUARES, SUM, TOTAL

Z = 1.959964
FEWEST_SEEN = 30
"""An interval is trusted once this many batches of years have had something to count."""
UNSEEN = 3.689
"""The 97.5% bound on the mean of a Poisson count that came out zero."""
_LARGEST_SKEW = 0.4  # Past this the transformation folds over.


@dataclass(frozen=True)
class Intervals:
    mean: Floats
    low: Floats
    high: Floats
    error: Floats
    """The standard error of the mean."""
    trusted: Flags

    def capped(self, most: float | Floats) -> "Intervals":
        """A few years can hold more than the long run can, since an interruption counts in the year of its start."""
        mean = np.minimum(self.mean, most)
        low = np.where(mean < self.mean, self.low * quotient(mean, self.mean), self.low)
        return replace(self, mean=mean, low=low, high=np.minimum(self.high, most))


def student(batches: int | Floats) -> Floats:
    return np.asarray(special.stdtrit(np.maximum(batches - 1, 1), 0.975))


def mean_intervals(sums: Floats, years: int | Floats, batch_years: int, size: float | Floats) -> Intervals:
    """`size` is what one event might add. It bounds a value never seen; zero says that none can occur."""
    batches, mean, seen = years // batch_years, sums[TOTAL] / years, sums[SEEN]
    error, below, above = hall_reach(sums[SUM], sums[SQUARES], sums[CUBES], batches, years * batch_years)
    low, high = mean - below, mean + above
    # Where few batches had anything, the gamma interval of Fay and Feuer (1997) for a weighted Poisson count is safer.
    sparse = (seen < FEWEST_SEEN) & (2 * seen <= batches) & (seen > 0)
    event = np.where(seen > 0, quotient(sums[SQUARES], sums[SUM]), 1.0) / years
    count = np.maximum(mean / event, 1e-9)
    low = np.where(sparse, np.minimum(low, event * special.gammaincinv(count, 0.025)), low)
    high = np.where(sparse, np.maximum(high, event * special.gammaincinv(count + 1, 0.975)), high)
    # Without any spread to go by, allow for the events that may have been missed.
    blind = (error <= 1e-7 * mean) | (batches < 2)
    low = np.where(blind, mean * (1 - UNSEEN / np.maximum(batches, 1)), low)
    high = np.where(blind, mean + UNSEEN * np.maximum(size / years, mean / np.maximum(batches, 1)), high)
    impossible = (size == 0) & (mean == 0)
    return Intervals(mean, np.maximum(low, 0), high, error, (seen >= FEWEST_SEEN) | impossible)


def ratio_intervals(
    top: Floats, bottom: Floats, cross: Floats, years: int | Floats, batch_years: int, size: float
) -> Intervals:
    """By the delta method: the interval of `top - ratio * bottom`, over the mean of `bottom`."""
    ratio, seen = quotient(top[TOTAL], bottom[TOTAL]), bottom[SEEN]
    squares = top[SQUARES] - 2 * ratio * cross[0] + ratio**2 * bottom[SQUARES]
    squares = np.where(squares > 1e-12 * top[SQUARES], squares, 0)
    cubes = top[CUBES] - 3 * ratio * cross[1] + 3 * ratio**2 * cross[2] - ratio**3 * bottom[CUBES]
    batches = years // batch_years
    reach = hall_reach(top[SUM] - ratio * bottom[SUM], squares, cubes, batches, years * batch_years)
    error, below, above = (quotient(value, bottom[TOTAL] / years) for value in reach)
    few = student(seen) / student(batches)
    low = np.where(seen < 2, 0, ratio - below * few)
    high = np.where(seen < 2, UNSEEN * np.maximum(ratio, size), ratio + above * few)
    # Many jobs may have had few waits, or none. The numerator's own interval then says what may have been missed.
    rare = (top[SEEN] < np.minimum(seen, FEWEST_SEEN)) & (seen >= 2)
    if rare.any():
        alone = mean_intervals(top, years, batch_years, size)
        low = np.where(rare, np.minimum(low, quotient(alone.low, bottom[TOTAL] / years)), low)
        high = np.where(rare, np.maximum(high, quotient(alone.high, bottom[TOTAL] / years)), high)
    return Intervals(ratio, np.maximum(low, 0), high, error, (seen >= FEWEST_SEEN) & ~rare)


def hall_reach(
    total: Floats, squares: Floats, cubes: Floats, batches: int | Floats, divisor: int | Floats
) -> tuple[Floats, Floats, Floats]:
    """The standard error of the yearly mean, and how far its interval reaches below and above."""
    count = np.maximum(batches, 1)
    mean = total / count
    second = np.maximum(squares / count - mean**2, 0)
    third = cubes / count - 3 * mean * second - mean**3
    error = np.sqrt(second * count / np.maximum(count - 1, 1) / divisor)
    skew = np.clip(quotient(third, second**1.5) / np.sqrt(count), -_LARGEST_SKEW, _LARGEST_SKEW)
    skew = np.where(np.abs(skew) < 1e-6, 1e-6, skew)
    below, above = (3 / skew * (np.cbrt(1 + skew * (z - skew / 6)) - 1) * student(batches) / z for z in (Z, -Z))
    return error, below * error, above * error


def share_intervals(counts: Floats, trials: int) -> tuple[Floats, Floats]:
    """Clopper and Pearson's interval for a share of independent years. Every count is at least 1."""
    high = np.where(counts < trials, special.betaincinv(counts + 1, np.maximum(trials - counts, 1), 0.975), 1.0)
    return special.betaincinv(counts, trials - counts + 1, 0.025), high
