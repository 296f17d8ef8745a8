"""Differences between two variants that met the same faults, year by year, with 95% intervals.

The sums add from block to block, as a run's do. A ratio is the difference of two ratios of means, made linear about
both (the delta method), so its interval needs the mixed sums of four values.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from math import factorial, prod

import numpy as np
from scipy import special

from sim.model.arrays import Floats, Ints
from sim.results.analysis import quotient
from sim.results.counting.power_sums import Totals
from sim.results.indices import RATIOS
from sim.results.statistics.intervals import FEWEST_SEEN, UNSEEN, hall_reach, student

_ROUNDING = 1e-9
"""Sums of the same values in another order differ by less than this share."""
_DIFFERING, _SIZE, _SIZE_SQUARES, _SEEN, _OTHER_SEEN, _TOTALS = range(6)


@dataclass(frozen=True)
class Sample:
    """Values of some entities in some years of one block. Where there is no cell, the value is zero."""

    entity: Ints
    year: Ints
    series: dict[str, Floats]

    def renumbered(self, numbers: Ints) -> "Sample":
        """An entity whose new number is -1 is left out."""
        kept = numbers[self.entity] >= 0
        series = {key: values[kept] for key, values in self.series.items()}
        return Sample(numbers[self.entity[kept]], self.year[kept], series)


@dataclass(frozen=True)
class Differences:
    mean: Floats
    low: Floats
    high: Floats
    """Both ends are NaN where the years say nothing about the spread."""
    differing: Floats
    """The number of batches of years in which the variants differed."""
    error: Floats

    def reaching(self, reach: Floats) -> "Differences":
        return replace(self, low=np.minimum(self.low, self.mean - reach), high=np.maximum(self.high, self.mean + reach))


def paired_totals(first: Sample, other: Sample, entities: int, years: int, batch_years: int) -> Totals:
    """By index, the sums that `differences` needs."""
    codes = [sample.entity * years + sample.year // batch_years for sample in (first, other)]
    cells, cell = np.unique(np.concatenate(codes), return_inverse=True)
    owner, complete = cells // years, cells % years < years // batch_years

    def sums(values: Floats) -> Floats:
        return np.bincount(owner, values * complete, entities).astype(np.float64)

    def rows(values: list[Floats], changes: list[Floats], old: Floats, new: Floats) -> Floats:
        differing = 1.0 * np.any(changes, axis=0)
        found = [sums(part) for part in (differing, abs(old) + abs(new), old**2 + new**2, old != 0, new != 0)]
        found += [np.bincount(owner, value, entities) * 1.0 for value in values]
        products: dict[tuple[int, ...], Floats] = {(): np.ones(len(cells))}
        for term in _terms(len(values)):
            products[term] = products[term[:-1]] * values[term[-1]]
            found.append(sums(products[term]))
        return np.array(found)

    before, after, change = {}, {}, {}
    for key in (key for key in first.series if key in other.series):
        before[key] = np.bincount(cell[: len(codes[0])], first.series[key], len(cells)) * 1.0
        after[key] = np.bincount(cell[len(codes[0]) :], other.series[key], len(cells)) * 1.0
        change[key] = after[key] - before[key]
        change[key][abs(change[key]) <= _ROUNDING * abs(before[key])] = 0
    totals = {key: rows([change[key]], [change[key]], before[key], after[key]) for key in change}
    for key, (top, bottom) in RATIOS.items():
        if top in change and bottom in change:
            changes = [change[top], change[bottom]]
            totals[key] = rows([before[top], before[bottom], *changes], changes, before[bottom], after[bottom])
    return totals


def differences(key: str, totals: Floats, years: int, batch_years: int) -> Differences:
    """Each is the other variant's index minus the first's."""
    batches, differing = years // batch_years, totals[_DIFFERING]
    if key in RATIOS:
        top, bottom, more_top, more_bottom = totals[_TOTALS : _TOTALS + 4]
        old, new = quotient(top, bottom), quotient(top + more_top, bottom + more_bottom)
        old_weight, weight = (
            quotient(np.full(len(top), 1.0 * years), denominator) for denominator in (bottom, bottom + more_bottom)
        )
        mean = np.where(abs(new - old) > _ROUNDING * old, new - old, 0.0)
        weights = [weight - old_weight, old * old_weight - new * weight, weight, -new * weight]
        seen = np.minimum(totals[_SEEN], totals[_OTHER_SEEN])
        missed = np.where(seen < 2, np.nan, UNSEEN * quotient(np.maximum(old, new), seen))
        differing = np.minimum(differing, seen)
    else:
        mean, weights = totals[_TOTALS] / years, [np.ones(len(differing))]
        size = quotient(totals[_SIZE_SQUARES], totals[_SIZE])
        missed = np.where(size > 0, UNSEEN * size / years, np.nan)
    powers = np.zeros((3, len(mean)))
    for term, row in zip(_terms(len(weights)), totals[_TOTALS + len(weights) :], strict=True):
        orders = factorial(len(term)) / prod(map(factorial, Counter(term).values()))
        powers[len(term) - 1] += orders * np.prod([weights[number] for number in term], axis=0) * row
    error, below, above = hall_reach(powers[0], powers[1], powers[2], batches, years * batch_years)
    # The count of differing years is itself uncertain, as a Poisson count is, and so is their spread.
    count = np.maximum(differing, 1)
    few = error * np.maximum(student(count), (special.gammaincinv(count + 1, 0.975) - count) / np.sqrt(count))
    below, above = (np.where(differing < FEWEST_SEEN, np.maximum(end, few), end) for end in (below, above))
    # Without any spread to go by, allow for differences that may have been missed, each the size of a year's value.
    blind = (
        (differing == 0) | (batches < 2) | np.isnan(missed) | (differing < FEWEST_SEEN) & (error <= 1e-7 * abs(mean))
    )
    below, above = (np.where(blind, missed, end) for end in (below, above))
    return Differences(mean + 0.0, mean - below, mean + above, differing, error)


def denominator(totals: Floats, years: int) -> Floats:
    """Of a ratio's totals, the larger of the two variants' yearly means."""
    return np.asarray((totals[_TOTALS + 1] + np.maximum(totals[_TOTALS + 3], 0)) / years)


def _terms(count: int) -> Iterator[tuple[int, ...]]:
    """The products of one, two and three of so many values."""
    for degree in (1, 2, 3):
        yield from combinations_with_replacement(range(count), degree)
