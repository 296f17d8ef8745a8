"""Rates, shares and repair times from observed failures, each with its 95% interval."""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from sim.model.arrays import Floats

_TAILS = np.array([0.025, 0.975])
_FEWEST_SPANS = 8
FEWEST_FOR_A_SHAPE = 10
_FIXED_WITHIN_HOURS = 1.01 / 60
"""Logs are kept to the minute."""


class Interval(NamedTuple):
    mean: float
    low: float
    high: float


class Shape(NamedTuple):
    distribution: str
    spread: float
    """The standard deviation over the mean."""


def clustering(counts: Floats, expected: Floats, variances: Floats) -> float:
    """How many times more the counts of spans of time vary than independent failures would, as in storms.

    It is Pearson's statistic over its degrees of freedom, or 1 unless that is significant at 5%.
    """
    usable = variances > 0
    if (freedom := int(usable.sum()) - 1) < _FEWEST_SPANS - 1:
        return 1.0
    statistic = float(((counts - expected)[usable] ** 2 / variances[usable]).sum())
    return statistic / freedom if statistic > special.chdtri(freedom, 0.05) else 1.0


def rate(failures: int, exposure: float, dispersion: float = 1.0) -> Interval:
    """Failures over the time in operation (Cabral, eq. 3.1), with the exact interval of a Poisson count."""
    count, scale = failures / dispersion, dispersion / exposure
    low = special.gammaincinv(count, _TAILS[0]) if failures else 0.0
    return Interval(failures / exposure, float(low * scale), float(special.gammaincinv(count + 1, _TAILS[1]) * scale))


def share(some: int, total: int, dispersion: float = 1.0) -> Interval:
    """With the exact interval of a binomial count."""
    hits, misses = some / dispersion, (total - some) / dispersion
    low = special.betaincinv(hits, misses + 1, _TAILS[0]) if hits else 0.0
    return Interval(some / total, float(low), float(special.betaincinv(hits + 1, misses, _TAILS[1]) if misses else 1))


def repair_shape(hours: Floats) -> Shape | None:
    """The likeliest distribution by the Bayesian information criterion, or None where the repairs are too few."""
    count = len(hours)
    if count >= 3 and np.ptp(hours) <= max(2 * _FIXED_WITHIN_HOURS, 0.005 * hours.mean()):
        return Shape("fixed", 0.0)
    if count < FEWEST_FOR_A_SHAPE:
        return None
    scaled = hours / hours.mean()
    logs = np.log(scaled)
    mean_log, variance = float(logs.mean()), float(logs.var())

    def gamma(k: float) -> float:
        return k * math.log(k) - math.lgamma(k) + (k - 1) * mean_log - k

    def weibull(k: float) -> float:
        return math.log(k) - float(special.logsumexp(k * logs)) + math.log(count) + (k - 1) * mean_log - 1

    k_gamma, k_weibull = (
        math.exp(optimize.minimize_scalar(lambda x, f=f: -f(math.exp(x)), bounds=(-3, 13), method="bounded").x)
        for f in (gamma, weibull)
    )
    weibull_spread = math.expm1(math.lgamma(1 + 2 / k_weibull) - 2 * math.lgamma(1 + 1 / k_weibull))
    price = math.log(count) / (2 * count)  # Of a second parameter, in log-likelihood for each repair.
    scores = {
        Shape("exponential", 1.0): price - 1,
        Shape("lognormal", math.sqrt(math.expm1(min(variance, 50)))): -mean_log
        - math.log(2 * math.pi * math.e * variance) / 2,
        Shape("gamma", k_gamma**-0.5): gamma(k_gamma),
        Shape("weibull", math.sqrt(max(weibull_spread, 0))): weibull(k_weibull),
    }
    best = max(scores, key=scores.__getitem__)
    return Shape(best.distribution, min(max(best.spread, 0.002), 9.9))


def mean_repair(hours: Floats, shape: Shape | None) -> Interval:
    """Time under repair over the number of repairs (Cabral, eqs. 3.2 and 3.4).

    The interval is exact for exponential times, which are assumed where the shape is unknown. Otherwise it takes the
    mean as gamma distributed, and is widened by Student's t because the spread is estimated too.
    """
    count, mean = len(hours), float(hours.mean())
    if shape and shape.distribution == "fixed":
        return Interval(mean, float(hours.min()), float(hours.max()))
    spread = 1.0
    if shape and shape.distribution != "exponential":
        spread = max(shape.spread, float(hours.std(ddof=1)) / mean)
        spread *= float(special.stdtrit(count - 1, _TAILS[1]) / special.ndtri(_TAILS[1]))
    k = max(count / spread**2, 1.0)
    high, low = mean * k / special.gammaincinv(k, _TAILS)
    return Interval(mean, float(low), float(high))
