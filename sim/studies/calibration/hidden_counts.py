"""How many faults each reach had, from how often each load was interrupted.

A load's count is the sum of the faults in all reaches above it. That makes a hidden Markov tree, which one pass up and
one down solve exactly. So a trunk fault that marks a thousand loads is one fault.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import nbinom

from sim.model.arrays import Floats
from sim.studies.calibration.reaches import NONE, Reaches

_ODD_RECORDS = 0.03
"""The share of records that say nothing about the network, as of a transformer that was connected in December."""
_BAD_REACHES, _TIMES_WORSE = 0.01, 6
"""Beforehand, this share of the reaches may be far worse than their kind, by this factor on average."""
_ALWAYS_COUNTED = 100
_TINY = 1e-250


class Counts(NamedTuple):
    """By reach, given the records."""

    mean: Floats
    variance: Floats


def hidden_counts(reaches: Reaches, recorded: Floats, expected: Floats, shape: float) -> Counts:
    """`recorded` is by load, with NaN where there is no record. Beforehand, counts are negative binomial."""
    recorded = np.minimum(recorded, max(3 * float(np.nanpercentile(recorded, 99)), _ALWAYS_COUNTED))
    size = int(np.nanmax(recorded)) + 3
    totals = np.arange(size)
    mean = np.maximum(expected, 1e-12)[:, None]
    usual, bad = nbinom.pmf(totals, shape, shape / (shape + mean)), nbinom.pmf(totals, 1, 1 / (1 + _TIMES_WORSE * mean))
    prior = (1 - _BAD_REACHES) * usual + _BAD_REACHES * bad + 1e-30
    below = _own_records(reaches, recorded, size)
    upward = np.zeros(prior.shape)
    levels = [np.flatnonzero(reaches.depth == depth) for depth in range(reaches.depth.max() + 1)]
    for level in reversed(levels):
        likelihood, own_prior = _scaled(below[level]), prior[level]
        message = np.zeros(likelihood.shape)
        for count in totals:
            message[:, : size - count] += own_prior[:, count, None] * likelihood[:, count:]
        upward[level] = np.log(message + _TINY)
        if level is not levels[0]:
            np.add.at(below, reaches.parent[level], upward[level])

    above, posterior = np.zeros(prior.shape), np.zeros(prior.shape)
    for level in levels:
        parent, likelihood, own_prior = reaches.parent[level], _scaled(below[level]), prior[level]
        rest = (
            np.tile(totals == 0, (len(level), 1))
            if level is levels[0]
            else _scaled(above[parent] + below[parent] - upward[level])
        )
        total, joint = np.zeros(likelihood.shape), np.zeros(likelihood.shape)
        for count in totals:
            reached = own_prior[:, count, None] * rest[:, : size - count]
            total[:, count:] += reached
            joint[:, count] = (reached * likelihood[:, count:]).sum(axis=1)
        above[level], posterior[level] = np.log(total + _TINY), joint + _TINY * own_prior
    posterior /= posterior.sum(axis=1, keepdims=True)
    mean = posterior @ totals.astype(np.float64)
    return Counts(mean, np.maximum(posterior @ totals**2 - mean**2, 0))


def _own_records(reaches: Reaches, recorded: Floats, size: int) -> Floats:
    """By reach, the log-likelihood of each total for the loads that hang on it directly.

    A record is a mean over customers, of whom some came late or had an outage of their own, so it may be a little off.
    A load with a reach of its own cannot be oddly high: what it had beyond its neighbours are that reach's faults.
    """
    loads = np.flatnonzero(~np.isnan(recorded) & (reaches.of_load != NONE))
    totals = np.arange(size)
    spread = np.hypot(0.3, 0.05 * np.minimum(totals, 10))
    near = np.exp(-0.5 * ((recorded[loads, None] - totals) / spread) ** 2) / spread / np.sqrt(2 * np.pi)
    found = np.zeros((len(reaches.loads), size))
    alone = np.array([len(members) == 1 for members in reaches.loads])[reaches.of_load[loads], None]
    odd = np.where(alone & (totals < recorded[loads, None]), 1e-12, _ODD_RECORDS / size)
    np.add.at(found, reaches.of_load[loads], np.log((1 - _ODD_RECORDS) * near + odd))
    return found


def _scaled(logs: Floats) -> Floats:
    return np.asarray(np.exp(logs - logs.max(axis=1, keepdims=True)))
