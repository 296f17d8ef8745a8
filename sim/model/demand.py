"""What the loads draw at each hour, and what it costs to lose them."""

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.calendar import YEAR_HOURS, month_edges
from sim.model.checks.consistency import curve_year_hours
from sim.model.scenario import Scenario
from sim.model.schema.tables import Curve, Sector


class DamageFunction:
    """Cost per kW against the length of an interruption (Rodrigues, 2020, appendix C).

    It is linear between the given points and from the origin, and keeps its last slope beyond them.
    """

    def __init__(self, sector: Sector) -> None:
        self.hours = np.array([0.0, *(sector.damage_hours or ())])
        self.costs = np.array([0.0, *(sector.damage_per_kw or ())])
        self.last_slope = (self.costs[-1] - self.costs[-2]) / (self.hours[-1] - self.hours[-2])

    def __call__(self, hours: Floats) -> Floats:
        beyond = np.maximum(hours - self.hours[-1], 0)
        return np.asarray(np.interp(hours, self.hours, self.costs) + beyond * self.last_slope)


class Demand:
    """Arrays with one entry per load, in the scenario's order."""

    def __init__(self, scenario: Scenario) -> None:
        self.year_hours = year_hours_of(scenario)
        self.shapes = np.array([np.ones(self.year_hours), *(_shape(c, self.year_hours) for c in scenario.curves)])
        """Hourly factors with a mean of 1. Row 0 is the flat load."""
        self._integrals = np.pad(np.cumsum(self.shapes, axis=1), ((0, 0), (1, 0)))
        curves = {curve.id: row for row, curve in enumerate(scenario.curves, 1)}
        sectors = {sector.id: sector for sector in scenario.sectors}
        by_duration = {s.id: n for n, s in enumerate(s for s in scenario.sectors if s.damage_hours)}
        self.damage_functions = [DamageFunction(sectors[name]) for name in by_duration]
        peaks = self.shapes.max(axis=1)

        count = len(scenario.loads)
        self.customers = np.array([load.customers for load in scenario.loads], dtype=np.float64)
        self.curve = np.zeros(count, dtype=np.int64)
        self.average_kw = np.zeros(count)
        self.damage_per_kwh = np.zeros(count)
        self.damage_function = np.full(count, -1)
        """Each load's entry in `damage_functions`, or -1 where its cost is per kWh."""
        self.unpriced: list[str] = []
        for n, load in enumerate(scenario.loads):
            sector = sectors.get(load.sector or "") or Sector(id="-")
            self.curve[n] = curves.get(load.curve or sector.curve or "", 0)
            self.average_kw[n] = (
                (load.peak_kw or 0) / peaks[self.curve[n]] if load.average_kw is None else load.average_kw
            )
            prices = (load.damage_per_kwh, sector.damage_per_kwh, scenario.defaults.damage_per_kwh)
            if load.damage_per_kwh is None and sector.damage_hours:
                self.damage_function[n] = by_duration[sector.id]
            elif (price := next((price for price in prices if price is not None), None)) is not None:
                self.damage_per_kwh[n] = price
            else:
                self.unpriced.append(load.id)
        given = np.array([np.nan if load.peak_kw is None else load.peak_kw for load in scenario.loads])
        self.peak_kw: Floats = np.where(np.isnan(given), self.average_kw * peaks[self.curve], given)
        """As given, or else the peak of its curve."""
        self.priced = len(self.unpriced) < count
        self.varies = bool(self.curve.any())

    def kw_at(self, hour: float) -> Floats:
        return self.average_kw * self.factors_at(hour)[self.curve]

    def factors_at(self, hour: float) -> Floats:
        """By curve."""
        return self.shapes[:, int(hour // 1) % self.year_hours]

    def total_kw(self, loads: Ints | slice = slice(None)) -> Floats:
        """The hourly sum of some loads over the year."""
        return np.asarray(np.bincount(self.curve[loads], self.average_kw[loads], len(self.shapes)) @ self.shapes)

    def energy_kwh(self, load: Ints, start: Floats, hours: Floats) -> Floats:
        """The integral of each load's curve over an interval, which may run into later years."""
        if not self.varies:
            return self.average_kw[load] * hours
        curve = self.curve[load]
        return self.average_kw[load] * (self._integral(curve, start + hours) - self._integral(curve, start))

    def cost(self, load: Ints, hours: Floats, energy_kwh: Floats) -> Floats:
        """A cost by duration applies to the mean power lost during the interruption."""
        cost = energy_kwh * self.damage_per_kwh[load]
        for number, function in enumerate(self.damage_functions):
            rows = (self.damage_function[load] == number) & (hours > 0)
            cost[rows] = function(hours[rows]) * energy_kwh[rows] / hours[rows]
        return cost

    def _integral(self, curve: Ints, until: Floats) -> Floats:
        years, within = np.divmod(until, self.year_hours)
        hour = np.minimum(within.astype(np.int64), self.year_hours - 1)
        whole_hours = years * self.year_hours + self._integrals[curve, hour]
        return np.asarray(whole_hours + (within - hour) * self.shapes[curve, hour])


def year_hours_of(scenario: Scenario) -> int:
    return next(filter(None, map(curve_year_hours, scenario.curves)), YEAR_HOURS)


def _shape(curve: Curve, year_hours: int) -> Floats:
    factors = curve_factors(curve, year_hours)
    return factors / (factors.mean() or 1)


def curve_factors(curve: Curve, year_hours: int) -> Floats:
    shape = np.ones(year_hours)
    for factors, hours_each in ((curve.hourly, 1), (curve.daily, 24), (curve.weekly, 168)):
        if factors:
            shape *= np.resize(np.repeat(factors, hours_each), year_hours)
    if curve.monthly:
        shape *= np.repeat(curve.monthly, np.diff(month_edges(year_hours)).astype(int))
    return shape
