"""Whether a simulated interval agrees with a formula."""

import math
from typing import Literal, TypedDict

import numpy as np

from sim.model.arrays import Floats
from sim.results.intervals import FEWEST_SEEN, Intervals, Z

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


def years_to_decide(estimate: Estimate, years: int, tolerance: float, yearly_variance: float | None) -> int | None:
    """Roughly how many years would settle a verdict. None where the formula gives zero and nothing was seen."""
    mean, analytical = estimate["mean"], estimate["analytical"] or 0.0
    if not analytical:
        return _rounded_up(years * FEWEST_SEEN) if mean else None
    seen = ((estimate["high"] - estimate["low"]) / 2 / Z) ** 2 * years
    variance = yearly_variance or seen
    # The room between the mean and the edge of the band, once the mean is known well enough to tell.
    gap = abs(mean / analytical - 1) if seen < years * (mean / 10) ** 2 else 0.0
    room = max(abs(gap - tolerance), tolerance / 4) * analytical / 2
    return _rounded_up(max(variance * (Z / room) ** 2, 2 * years, FEWEST_SEEN))


def _rounded_up(value: float) -> int:
    """To two digits."""
    unit = 10 ** max(math.floor(math.log10(value)) - 1, 0)
    return int(math.ceil(value / unit) * unit)
