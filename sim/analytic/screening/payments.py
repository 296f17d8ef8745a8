"""Compensation from only three sums for each load, as if its interruptions' lengths followed one gamma law."""

import numpy as np
from scipy.special import gammaincc, gammaln

from sim.model.arrays import Floats, Ints
from sim.model.compensation import CompensationRule

_MOST_SHAPE = 200
_OTHERS_FIT = 0.6
"""The chance that a further interruption leaves a month with a long one under the limit of DIC."""


def rough_payments(rule: CompensationRule, loads: Ints, per_year: Floats, hours: Floats, squares: Floats) -> float:
    """The loads' payments in a year."""
    per_year = np.maximum(per_year, 1e-12)
    mean, monthly = np.maximum(hours / per_year, 1e-9), per_year / 12
    shape = mean**2 / np.maximum(squares / per_year - mean**2, mean**2 / _MOST_SHAPE)
    dic, fic, dmic = rule.dic_limit[loads], rule.fic_limit[loads], rule.dmic_limit[loads]
    count = np.arange(1, int(monthly.max() + 4 * np.sqrt(monthly.max())) + 4)[:, None]
    over_dic = gammaincc(count * shape + 1, dic * shape / mean)
    longest = np.maximum(gammaincc(shape + 1, dmic * shape / mean) - over_dic[0], 0)
    paid = count * mean * (over_dic + longest * _OTHERS_FIT ** (count - 1))
    paid = np.where(count > fic, np.maximum(count * mean, count / fic * np.minimum(dic, 1e6)), paid)
    chance = np.exp(count * np.log(monthly) - monthly - gammaln(count + 1))
    return float(12 * (chance * np.minimum(paid, rule.most_hours[loads])).sum(axis=0) @ rule.per_hour[loads])
