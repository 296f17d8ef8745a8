"""The mean rate of wear-out failures over a horizon."""

import math
from functools import cache

import numpy as np

from sim.model.schema.rows import Failing
from sim.model.schema.settings import Ageing

_MOST_LIVES_SOLVED = 50


def wear_outs_per_year(row: Failing, ageing: Ageing | None) -> float:
    if ageing is None or row.weibull_shape is None or row.weibull_scale_years is None:
        return 0.0
    shape, scale, age, years = row.weibull_shape, row.weibull_scale_years, row.age_years, ageing.horizon_years
    if row.after_wear_out == "as_old":
        return float(((age + years) / scale) ** shape - (age / scale) ** shape) / years
    return _renewals(shape, scale, age, years) / years


@cache
def _renewals(shape: float, scale: float, age: float, years: int) -> float:
    """Solves the renewal equation by the midpoint rule, with a first life that starts at `age`."""
    if years / scale > _MOST_LIVES_SOLVED:
        return _many_renewals(shape, scale, age, years)
    steps = int(np.clip(100 * years / scale, 200, 5000))
    edges = np.linspace(0, years, steps + 1)
    first = -np.expm1((age / scale) ** shape - ((age + edges) / scale) ** shape)
    later = -np.expm1(-(((edges[1:] - edges[1] / 2) / scale) ** shape))
    increments = np.zeros(steps)
    total = 0.0
    for step in range(steps):
        renewed = increments[:step] @ later[step:0:-1]
        increments[step] = (first[step + 1] + renewed - total) / (1 - later[0])
        total += increments[step]
    return float(total)


def _many_renewals(shape: float, scale: float, age: float, years: int) -> float:
    """Where lives are too short for the grid: after the first failure, the renewal function's asymptote.

    That is t / mean + (variance / mean² - 1) / 2 for the mean and variance of one life.
    """
    mean = scale * math.gamma(1 + 1 / shape)
    offset = scale**2 * math.gamma(1 + 2 / shape) / mean**2 / 2 - 1
    edges = np.append(0, np.geomspace(1e-6 * scale, years, 5000))
    first = -np.expm1((age / scale) ** shape - ((age + edges) / scale) ** shape)
    return float(np.diff(first) @ (1 + offset + (years - (edges[1:] + edges[:-1]) / 2) / mean))
