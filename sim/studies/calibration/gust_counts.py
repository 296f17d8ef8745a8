"""Fits a calm rate plus a power of the gust to the faults of each hour."""

from typing import NamedTuple

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.surroundings.wind import power_curve

EXPONENTS = np.arange(2, 14.01, 0.25)
SMALL_LEVEL = 1e-6
"""A curve this low never meets its cap, so it is all shape."""
_DRAWS = 200
_CLEAR_GAIN = 3.0
"""In the log of the likelihood. Chance gives two more parameters as much once in twenty times."""


class Curves(NamedTuple):
    """The first is fitted to the log, and each of the others to days drawn from it."""

    exponent: Floats
    calm_per_hour: Floats
    level: Floats
    """Times `power_curve(SMALL_LEVEL, exponent)`, it gives the whole network's faults from wind in an hour."""


def fit_curves(gusts: Floats, faults: Ints, seed: int) -> Curves:
    """Both have a value for each hour of whole days. The level is zero where windy hours are not clearly worse."""
    speeds, speed_of_hour = np.unique(np.round(np.maximum(gusts, 30)), return_inverse=True)
    day = np.arange(len(gusts)) // 24
    by_day = np.zeros((2, day[-1] + 1, len(speeds)))
    np.add.at(by_day[0], (day, speed_of_hour), 1)
    np.add.at(by_day[1], (day, speed_of_hour), faults)
    days = by_day.shape[1]
    drawn = np.random.default_rng(seed).multinomial(days, np.full(days, 1 / days), _DRAWS)
    hours, counts = np.vstack((np.ones(days), drawn)) @ by_day
    shapes = np.array([power_curve(SMALL_LEVEL, exponent).at(speeds) for exponent in EXPONENTS.tolist()])

    # The arrays below are by draw, exponent and speed.
    weight = np.maximum(hours @ shapes.T, 1e-300)
    excess = shapes / weight[:, :, None] * hours.sum(axis=1)[:, None, None] - 1
    excess = np.where(hours[:, None] > 0, excess, 0)
    low, high = np.zeros(weight.shape), np.ones(weight.shape)
    for _ in range(30):
        share = (low + high) / 2
        rising = (counts[:, None] * excess / (1 + share[:, :, None] * excess)).sum(axis=2) > 0
        low, high = np.where(rising, share, low), np.where(rising, high, share)
    gain = (counts[:, None] * np.log1p(low[:, :, None] * excess)).sum(axis=2)
    best = np.arange(len(gain)), gain.argmax(axis=1)
    share, total = low[best] * (gain[0].max() >= _CLEAR_GAIN), counts.sum(axis=1)
    return Curves(EXPONENTS[best[1]], (1 - share) * total / hours.sum(axis=1), share * total / weight[best])
