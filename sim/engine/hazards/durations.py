"""Turns uniform numbers into repair times.

Each distribution is inverted, so that variants of a scenario give the same fault a long repair or a short one alike.
"""

import math
from functools import cache

import numpy as np

from sim.model.arrays import Floats


def durations(distribution: str, mean: Floats, sd: Floats, uniforms: Floats) -> Floats:
    if distribution == "fixed":
        return mean
    if distribution == "exponential":
        return np.asarray(-mean * np.log1p(-uniforms))
    from scipy import special

    spread = sd / mean
    if distribution == "lognormal":
        variance = np.log1p(spread**2)
        return np.asarray(mean * np.exp(np.sqrt(variance) * special.ndtri(uniforms) - variance / 2))
    if distribution == "gamma":
        return np.asarray(mean * spread**2 * special.gammaincinv(spread**-2, uniforms))
    spreads, which = np.unique(spread, return_inverse=True)
    exponent = np.array([_weibull_exponent(float(value)) for value in spreads])[which]
    return np.asarray(mean / special.gamma(1 + exponent) * (-np.log1p(-uniforms)) ** exponent)


@cache
def _weibull_exponent(spread: float) -> float:
    """One over the shape that gives this ratio of standard deviation to mean."""
    from scipy.optimize import brentq

    return float(brentq(lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - math.log1p(spread**2), 1e-6, 50))
