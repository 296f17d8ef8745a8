"""The spread of sags between years, and whether a measured year is atypical."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from sim.model.sag_records import Measurement

TAIL = 0.02275
"""The share of a normal distribution that lies more than two standard deviations to one side."""
FEWEST_YEARS = 200
"""With fewer simulated years, a tail that small holds too few to judge by."""


class Judgement(TypedDict):
    node: str
    year: str
    sags: int
    mean: float | None
    sd: float | None
    outside_two_sd: bool | None
    share_as_low: float
    """Of the simulated years, those with at most as many sags."""
    share_as_high: float
    outside_distribution: bool | None


def spread(years_with: Sequence[int]) -> tuple[float, float | None]:
    """The mean and the standard deviation, from the number of years with 0, 1, 2... sags."""
    sags, years = np.arange(len(years_with)), sum(years_with)
    mean = float(sags @ years_with) / years
    return mean, float(np.sqrt((sags - mean) ** 2 @ years_with / (years - 1))) if years > 1 else None


def usual_range(years_with: Sequence[int]) -> tuple[int, int]:
    """The fewest and the most sags that the simulated distribution does not call atypical."""
    counts = np.array(years_with)
    least = TAIL * counts.sum()
    usual = np.flatnonzero((counts.cumsum() >= least) & (counts[::-1].cumsum()[::-1] >= least))
    return int(usual[0]), int(usual[-1])


def judge_year(measured: Measurement, years_with: Sequence[int]) -> Judgement:
    """By two standard deviations (Oliveira and others, 2005, 3.6), and by tails of the same size in the years."""
    mean, sd = spread(years_with) if measured.mean is None else (measured.mean, measured.sd)
    years, (fewest, most) = sum(years_with), usual_range(years_with)
    return Judgement(
        node=measured.node,
        year=measured.year,
        sags=measured.sags,
        mean=mean,
        sd=sd,
        outside_two_sd=None if sd is None else abs(measured.sags - mean) > 2 * sd + 1e-9,
        share_as_low=sum(years_with[: measured.sags + 1]) / years,
        share_as_high=sum(years_with[measured.sags :]) / years,
        outside_distribution=not fewest <= measured.sags <= most if years >= FEWEST_YEARS else None,
    )
