"""Whether a simulated interval agrees with a formula."""

import math
from typing import Literal, TypedDict

import numpy as np

from sim.model.arrays import Floats
from sim.results.statistics.intervals import FEWEST_SEEN, UNSEEN, Intervals, Z

Verdict = Literal["agrees", "differs", "undecided"]
VERDICTS: tuple[Verdict, ...] = ("agrees", "differs", "undecided")
UNSEEN_SPREAD = 1.3
"""Where the failure data imply this many times the spread that was seen, rare large events are taken to be missing."""


class Estimate(TypedDict):
    mean: float
    low: float
    high: float
    analytical: float | None
    verdict: Verdict | None


class Settling(TypedDict):
    """What would settle an undecided verdict. The years are in all, and are given only for `more_years`."""

    reason: Literal["more_years", "near_edge", "out_of_reach"]
    fewest_years: int | None
    most_years: int | None


def nothing_to_judge(estimate: Estimate) -> bool:
    """Whether both methods give zero because nothing in the data can cause anything else. That is no agreement."""
    return estimate["analytical"] == 0 and estimate["high"] == 0


def never_came(estimate: Estimate, tolerance: float) -> bool:
    """Whether nothing was seen where the formula expects enough events for a verdict, even of the largest size."""
    least = (estimate["analytical"] or 0.0) * (1 - tolerance)
    return estimate["mean"] == 0 and 0 < estimate["high"] / UNSEEN * FEWEST_SEEN <= least


def judge(
    found: Intervals, analytical: Floats | None, tolerance: float, expected_error: Floats | None = None
) -> list[Estimate]:
    """`expected_error` is the standard error that the failure data imply.

    A short run that has not met a rare, long outage has a narrow interval around a mean that is too low. Nothing in
    the run shows that, so a verdict must then also hold for the interval that the data imply.
    """
    values: list[float | None] = [None] * len(found.mean)
    verdicts: list[Verdict | None] = [None] * len(found.mean)
    if analytical is not None:
        codes = _codes(found.low, found.high, analytical, tolerance)
        sure = found.trusted
        if expected_error is not None:
            low = np.minimum(found.low, found.mean - Z * expected_error)
            high = np.maximum(found.high, found.mean + Z * expected_error)
            missing = expected_error > UNSEEN_SPREAD * found.error
            sure = sure & ~(missing & (_codes(low, high, analytical, tolerance) != codes))
        values, verdicts = analytical.tolist(), [VERDICTS[code] for code in np.where(sure, codes, 2).tolist()]
    return [
        Estimate(mean=mean, low=low, high=high, analytical=value, verdict=verdict)
        for mean, low, high, value, verdict in zip(
            found.mean.tolist(), found.low.tolist(), found.high.tolist(), values, verdicts, strict=True
        )
    ]


def _codes(low: Floats, high: Floats, analytical: Floats, tolerance: float) -> Floats:
    least, most = analytical * (1 - tolerance), analytical * (1 + tolerance)
    return np.where((low >= least) & (high <= most), 0, np.where((high < least) | (low > most), 1, 2))


def mapped(estimate: Estimate, offset: float, factor: float) -> Estimate:
    """The estimate of `offset + factor * x`. It keeps the verdict of x: within 5% of an availability is no test."""
    low, high = sorted(offset + factor * estimate[end] for end in ("low", "high"))
    analytical = estimate["analytical"]
    return Estimate(
        mean=offset + factor * estimate["mean"],
        low=low,
        high=high,
        analytical=None if analytical is None else offset + factor * analytical,
        verdict=estimate["verdict"],
    )


def what_would_settle(
    estimate: Estimate, years: int, tolerance: float, yearly_variance: float | None, enough_years: float, most: int
) -> Settling | None:
    """`enough_years` would bring enough events to trust an interval. None where nothing is expected or was seen.

    An undecided interval mostly holds an edge of the band, and a gap that lies on the edge is never settled. So the
    years are those that a right formula needs, which do not swing with the gap seen so far: from those at which an
    interval first fits into the band, to those at which it takes half the band and nearly always lies inside.
    """
    mean, low, high, analytical = estimate["mean"], estimate["low"], estimate["high"], estimate["analytical"] or 0.0
    if not analytical and not mean:
        return None
    outside = high < analytical * (1 - tolerance) or low > analytical * (1 + tolerance) or not analytical
    if outside and enough_years > years:
        fewest, likely = enough_years, 2 * enough_years
    elif not outside and enough_years <= years and not low <= analytical <= high:
        return Settling(reason="near_edge", fewest_years=None, most_years=None)
    else:
        # Where none was seen, the upper end tells the size of one event, and the formula how often it comes.
        seen = ((high - low) / 2 / Z) ** 2 * years if mean else analytical * high * years / UNSEEN
        fewest = max((yearly_variance or seen) * (Z / (tolerance * (analytical or mean))) ** 2, FEWEST_SEEN)
        fewest, likely = max(fewest, enough_years), max(4 * fewest, 2 * enough_years)
    if (likely := max(likely, 2 * years)) > most:
        return Settling(reason="out_of_reach", fewest_years=None, most_years=None)
    return Settling(
        reason="more_years", fewest_years=_rounded_up(max(fewest, years + 1)), most_years=_rounded_up(likely)
    )


def _rounded_up(value: float) -> int:
    """To two digits."""
    unit = 10 ** max(math.floor(math.log10(value)) - 1, 0)
    return int(math.ceil(value / unit) * unit)
