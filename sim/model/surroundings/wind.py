"""The record of the wind, and the curves that turn its gusts into faults."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Floats
from sim.model.calendar import month_edges
from sim.model.scenario import Scenario
from sim.model.schema.rows import Failing
from sim.model.schema.tables import Branch
from sim.model.schema.wind_fields import HIGHEST_GUST_KMH

_STORM_HALF_HOURS = 24
_FEWEST_PEAKS_FITTED = 10
CHANCE_BEYOND_WORST = 0.5
"""The record's worst storm stands for the worst of so many, and is taken as their median."""


class FragilityCurve(NamedTuple):
    gust_kmh: tuple[float, ...]
    failures_per_km_hour: tuple[float, ...]

    def at(self, gusts: Floats) -> Floats:
        return np.asarray(np.interp(gusts, self.gust_kmh, self.failures_per_km_hour, left=0))


def power_curve(at_60_kmh: float, exponent: float) -> FragilityCurve:
    """From 30 to 130 km/h, and never above one fault for each km and hour."""
    gusts = tuple(float(gust) for gust in range(30, 135, 5))
    rates = (min(at_60_kmh * (gust / 60) ** exponent, 1.0) * (gust > gusts[0]) for gust in gusts)
    return FragilityCurve(gusts, tuple(float(f"{rate:.4g}") for rate in rates))


STARTING_CURVES = {
    f"{construction}{trees}": power_curve(0.001 * strength * exposure, 10)
    for construction, strength in (("bare", 1), ("covered", 0.3), ("insulated", 0.1))
    for trees, exposure in (("", 1), ("-among-trees", 3))
}
"""Assumed. The tenth power is that of Dunn and others (2018) for Britain, and the level and the ratios are ours."""


def fragility_curves(scenario: Scenario) -> dict[str, FragilityCurve]:
    given = {row.id: FragilityCurve(row.gust_kmh, row.failures_per_km_hour) for row in scenario.fragility}
    return STARTING_CURVES | given


def exposed_km(row: Failing) -> float:
    """What its curve is multiplied by. Whatever has no length, such as a transformer, counts as one km."""
    length = row.length_km if isinstance(row, Branch) else None
    return (1.0 if length is None else length) * row.wind_exposure if row.fragility else 0.0


class WorstStorm(NamedTuple):
    year: int
    month: int
    hours: slice
    peak_kmh: float
    scale_kmh: float
    """The mean excess of the record's highest peaks, which an exponential tail has beyond any gust."""

    def raised(self, gusts: Floats, by_kmh: float) -> Floats:
        """Its month's gusts, with the whole storm stronger in proportion."""
        gusts = gusts.copy()
        gusts[self.hours] *= min(self.peak_kmh + by_kmh, HIGHEST_GUST_KMH) / self.peak_kmh
        return gusts


class WindRecord:
    def __init__(self, scenario: Scenario, year_hours: int) -> None:
        self.edges = month_edges(year_hours).astype(np.int64)
        recorded: list[dict[int, Floats]] = [{} for _ in range(12)]
        for row in scenario.wind_months:
            year, month = map(int, row.id.split("-"))
            recorded[month - 1][year] = np.array(row.gust_kmh) * scenario.wind.factor
        known = [month for month in range(12) if recorded[month]]
        self.months: list[dict[int, Floats]] = []
        """From January, each recorded year's hourly gusts. A month without any takes those of the nearest with some."""
        for month, hours in enumerate(np.diff(self.edges).tolist()):
            nearest = min(known, key=lambda other: min((other - month) % 12, (month - other) % 12))
            self.months.append({year: np.resize(gusts, hours) for year, gusts in recorded[nearest].items()})
        self.worst = _worst_storm(self.months, known) if scenario.wind.tail else None

    def faults_per_km_year(self, curve: FragilityCurve) -> float:
        total = sum(float(np.mean([curve.at(gusts).sum() for gusts in years.values()])) for years in self.months)
        if worst := self.worst:
            years, excesses = self.months[worst.month], -np.log((np.arange(400) + 0.5) / 400) * worst.scale_kmh
            raised = np.mean([curve.at(worst.raised(years[worst.year], excess)).sum() for excess in excesses.tolist()])
            total += CHANCE_BEYOND_WORST * float(raised - curve.at(years[worst.year]).sum()) / len(years)
        return total


def _worst_storm(months: list[dict[int, Floats]], known: list[int]) -> WorstStorm:
    pieces = [(year, month, gusts) for month in known for year, gusts in months[month].items()]
    peaks = sorted(((*peak, year, month) for year, month, gusts in pieces for peak in _peaks(gusts)), reverse=True)
    fitted = np.array([peak[0] for peak in peaks[: max(_FEWEST_PEAKS_FITTED, len(pieces) // 6) + 1]])
    gust, hour, year, month = peaks[0]
    hours = slice(max(hour - _STORM_HALF_HOURS, 0), hour + _STORM_HALF_HOURS + 1)
    return WorstStorm(year, month, hours, max(gust, 1e-9), float(np.mean(fitted[:-1] - fitted[-1])))


def _peaks(gusts: Floats) -> Iterable[tuple[float, int]]:
    """The highest, each more than two days from any higher one."""
    left = gusts.copy()
    while left[hour := int(left.argmax())] >= 0:
        yield float(left[hour]), hour
        left[max(hour - 2 * _STORM_HALF_HOURS, 0) : hour + 2 * _STORM_HALF_HOURS + 1] = -1
