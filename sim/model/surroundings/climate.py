"""The kinds of storm, and the share of time that each takes."""

from dataclasses import dataclass

import numpy as np

from sim.model.arrays import Floats
from sim.model.calendar import month_edges
from sim.model.scenario import Scenario


@dataclass(frozen=True)
class StormKind:
    name: str
    """Empty for the ordinary storm of the weather settings."""
    onsets_per_hour: float
    """In normal weather, averaged over the year."""
    mean_hours: float
    severity: float
    repairs: bool
    travel_factor: float
    seasons: Floats
    """Monthly factors on the onset rate, with a mean of 1 over the year."""


class Climate:
    """A Markov chain that goes from normal weather into one kind of storm and back."""

    def __init__(self, scenario: Scenario, year_hours: int) -> None:
        months = np.diff(month_edges(year_hours))

        def seasons(factors: tuple[float, ...] | None) -> Floats:
            values = np.array(factors or [1.0] * 12)
            return np.asarray(values / np.average(values, weights=months))

        self.kinds: list[StormKind] = []
        if weather := scenario.weather:
            self.kinds = [
                StormKind(
                    "",
                    1 / weather.normal_hours,
                    weather.adverse_hours,
                    1.0,
                    weather.repair_in_adverse,
                    weather.travel_factor,
                    seasons(weather.monthly_factors),
                )
            ]
            self.kinds += [
                StormKind(
                    storm.id,
                    storm.per_year / year_hours,
                    storm.mean_hours,
                    storm.severity,
                    weather.repair_in_adverse if storm.repair_in_adverse is None else storm.repair_in_adverse,
                    storm.travel_factor or weather.travel_factor,
                    seasons(storm.monthly_factors or weather.monthly_factors),
                )
                for storm in scenario.storms
            ]
        self.seasonal = any(np.ptp(kind.seasons) > 1e-12 for kind in self.kinds)
        odds = np.array([1.0, *(kind.onsets_per_hour * kind.mean_hours for kind in self.kinds)])
        self.time_shares: Floats = self._seasonal_shares(months) if self.seasonal else odds / odds.sum()
        """Normal weather first, then each kind of storm."""
        self.severities = np.array([0.0, *(kind.severity for kind in self.kinds)])

    def rate_factors(self, adverse_fraction: float | None) -> Floats:
        """A component's failure rate in each state of the weather, over its yearly mean (Luz, 1988, eq. 3.12)."""
        if adverse_fraction is None or not self.kinds:
            return np.ones(len(self.time_shares))
        factors = adverse_fraction * self.severities / (self.severities @ self.time_shares)
        factors[0] = (1 - adverse_fraction) / self.time_shares[0]
        return np.asarray(factors)

    def _seasonal_shares(self, months: Floats) -> Floats:
        """The yearly mean of the chain's periodic solution. The lower half of the matrix integrates the upper."""
        from scipy.linalg import expm

        size = len(self.kinds) + 1
        year = np.eye(2 * size)
        for month, hours in enumerate(months):
            flow = np.zeros((2 * size, 2 * size))
            for state, kind in enumerate(self.kinds, 1):
                flow[state, 0] = kind.onsets_per_hour * kind.seasons[month]
                flow[0, state] = 1 / kind.mean_hours
            flow[:size, :size] -= np.diag(flow[:size, :size].sum(axis=0))
            flow[size:, :size] = np.eye(size) / months.sum()
            year = expm(flow * hours) @ year
        balance = year[:size, :size] - np.eye(size)
        balance[0] = 1
        return np.asarray(year[size:, :size] @ np.linalg.solve(balance, np.eye(size)[0]))
