"""Rates by type and by zone from counts of faults. Each is drawn toward the level above it where its evidence is weak.

A zone's count is Poisson, with the scenario's rates times a factor for each type and a gamma factor of its own. How far
zones differ from their kind is fitted too, by the method known as empirical Bayes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import digamma, gammaln
from scipy.stats import false_discovery_control, poisson

from sim.model.arrays import Flags, Floats, Ints

# Beforehand, as standard deviations of logarithms: how far all rates may be off together, and each type's besides.
_ALL_TYPES_OFF, ONE_TYPE_OFF = 2.0, 0.8
# The gamma's shape: near 4, zones differ from their kind by about half.
_USUAL_SHAPE, _SHAPE_OFF = 4.0, 1.2
_FALSE_ALARMS = 0.05


@dataclass(frozen=True)
class Pooled:
    type_factor: Floats
    covariance: Floats
    """Of the logarithms of those."""
    shape: float
    counts: Floats
    """By zone, as is the rest."""
    expected: Floats
    """The count of a zone that is as its kind is."""

    @property
    def zone_factor(self) -> Floats:
        return (self.shape + self.counts) / (self.shape + self.expected)

    @property
    def zone_variance(self) -> Floats:
        """Of a zone's factor, over its square."""
        return 1 / (self.shape + self.counts)

    @property
    def worse(self) -> Flags:
        """The zones with more faults than chance explains, of which one in twenty may be a false alarm."""
        chance = poisson.sf(np.round(self.counts) - 1, self.expected)
        return np.asarray(false_discovery_control(chance) < _FALSE_ALARMS)


def exposure_table(zone_of: Ints, zones: int, type_of: Ints, types: int, expected: Floats) -> Any:
    """Zones by types: the faults that the scenario expects. `zone_of` is by component, and negative for none."""
    rows = zone_of >= 0
    return sparse.csr_array((expected[rows], (zone_of[rows], type_of[rows])), (zones, types))


def pool(table: Any, counts: Floats, doubt: Floats | None = None) -> Pooled:
    """`doubt` is the variance of each count, where the records leave it open."""
    types = table.shape[1]
    precision = np.linalg.inv(ONE_TYPE_OFF**2 * np.eye(types) + _ALL_TYPES_OFF**2)

    def loss(point: Floats) -> tuple[float, Floats]:
        """The point holds the logarithms of the types' factors, and last that of the shape."""
        logs, shape, off = point[:-1], np.exp(point[-1]), (point[-1] - np.log(_USUAL_SHAPE)) / _SHAPE_OFF
        mean = table @ np.exp(logs) + 1e-12
        odds = np.log(shape / (shape + mean))
        likelihood = gammaln(counts + shape) - gammaln(shape) + shape * odds + counts * np.log(mean / (shape + mean))
        by_mean = counts / mean - (counts + shape) / (shape + mean)
        by_shape = digamma(counts + shape) - digamma(shape) + odds + (mean - counts) / (shape + mean)
        gradient = np.append(
            precision @ logs - by_mean @ table * np.exp(logs), off / _SHAPE_OFF - shape * by_shape.sum()
        )
        return float((logs @ precision @ logs + off**2) / 2 - likelihood.sum()), gradient

    start = np.append(np.full(types, np.log((counts.sum() + 0.5) / table.sum())), np.log(_USUAL_SHAPE))
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=[(-12, 12)] * len(start)).x
    factor, shape = np.exp(best[:-1]), float(np.exp(best[-1]))
    mean = table @ factor + 1e-12
    variance = mean + mean**2 / shape
    # What the records leave open about a count is information that they lack.
    known = 1 if doubt is None else np.clip(1 - doubt / variance, 0, 1)
    shares = table.multiply(factor[None, :]).tocsr()
    information = (shares.T @ shares.multiply((known / variance)[:, None])).toarray()
    return Pooled(factor, np.linalg.inv(information + precision), shape, counts, mean)
