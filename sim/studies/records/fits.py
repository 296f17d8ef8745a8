"""The failure data of one group of components, from its outages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.model.topology.components import yearly_rates
from sim.results.statistics import fitting
from sim.results.statistics.fitting import Interval, Shape
from sim.studies.records.groups import Group, Member, length_km
from sim.studies.records.outages import LoggedOutage
from sim.studies.records.period import Period, hours_between, local

_MONTH_HOURS = 730.5
_YEARS_TO_COUNT_BY_YEAR = 20
"""Counting by year keeps the seasons from passing for chance, but needs many years."""


@dataclass
class GroupFit:
    group: Group
    outages: Sequence[LoggedOutage]
    period: Period
    system: System
    from_arrival: bool
    """Whether repairs are timed from the crew's arrival."""

    def __post_init__(self) -> None:
        self.rows = self.group.exposed({outage.target.member for outage in self.outages if outage.target.member})
        self.by_length = self.group.by_length(set(self.rows))
        self.sizes: dict[Member, float] = {m: length_km(row) if self.by_length else 1 for m, row in self.rows.items()}
        self.size = sum(self.sizes.values())
        self.field = "failures_per_km_year" if self.by_length else "failures_per_year"

    @cached_property
    def exposure(self) -> float:
        """Years in operation, times km for a rate per km. Time under repair does not count."""
        down, typical = 0.0, self.size / len(self.sizes)
        for outage in self.outages:
            hours = min(outage.hours or 0, hours_between(local(outage.start), self.period.end))
            down += hours * (self.sizes[outage.target.member] if outage.target.member else typical)
        return (self.size * self.period.hours - down) / self.system.year_hours

    def _counts(self, outages: Sequence[LoggedOutage]) -> Floats:
        """In equal spans of about a month, or a year."""
        months = self.period.hours / _MONTH_HOURS
        spans = max(round(months / 12 if months >= 12 * _YEARS_TO_COUNT_BY_YEAR else months), 1)
        hours = [hours_between(self.period.start, local(outage.start)) for outage in outages]
        return np.histogram(hours, spans, (0, self.period.hours))[0].astype(float)

    @cached_property
    def dispersion(self) -> float:
        counts = self._counts(self.outages)
        mean = np.full(len(counts), counts.mean())
        return fitting.clustering(counts, mean, mean)

    @cached_property
    def rate(self) -> Interval:
        return fitting.rate(len(self.outages), self.exposure, self.dispersion)

    @cached_property
    def adverse(self) -> Interval | None:
        known = [outage for outage in self.outages if outage.adverse is not None]
        if not known:
            return None
        totals, stormy = self._counts(known), self._counts([outage for outage in known if outage.adverse])
        mean = stormy.sum() / len(known)
        dispersion = fitting.clustering(stormy, totals * mean, totals * mean * (1 - mean))
        return fitting.share(int(stormy.sum()), len(known), dispersion)

    @cached_property
    def _pause_hours(self) -> Floats:
        """For each state of the weather, how long it holds up a repair."""
        return np.array([0.0, *(0 if kind.repairs else kind.mean_hours for kind in self.system.climate.kinds)])

    @cached_property
    def _calm(self) -> list[LoggedOutage]:
        """Where repairs pause in storms, the failures of normal weather tell best how long the work takes."""
        return [outage for outage in self.outages if outage.adverse is False] if self._pause_hours.any() else []

    @cached_property
    def repair_times(self) -> Floats:
        times = (outage.work_hours if self.from_arrival else outage.hours for outage in self._calm or self.outages)
        return np.array([hours for hours in times if hours])

    @property
    def holds_delays(self) -> bool:
        """Whether its times hold waiting that the scenario's crews would add again, and that cannot be taken out."""
        if not self.system.scenario.crews:
            return False
        return not self.from_arrival or (bool(self._pause_hours.any()) and not self._calm)

    @cached_property
    def shape(self) -> Shape | None:
        return fitting.repair_shape(self.repair_times)

    @cached_property
    def repair(self) -> Interval | None:
        if not len(self.repair_times):
            return None
        recorded = fitting.mean_repair(self.repair_times, self.shape)
        wait, stretch = self._pauses()
        if recorded.mean <= wait:
            return recorded
        return Interval(*(max(hours - wait, 0) / stretch for hours in recorded))

    def _pauses(self) -> tuple[float, float]:
        """Where repairs pause in storms, a log's times hold those pauses, and the simulation would add them again.

        A repair waits out the storm that it starts in, and each storm that starts while it goes on.
        """
        climate, pauses = self.system.climate, self._pause_hours
        if not pauses.any() or self.holds_delays:
            return 0.0, 1.0
        factors = climate.rate_factors(self.adverse.mean if self.adverse else self.stated("adverse_fraction"))
        wait = 0.0 if self._calm else float((factors * climate.time_shares) @ pauses)
        return wait, float(1 / climate.time_shares[pauses == 0].sum())

    @cached_property
    def stated_rate(self) -> float:
        return sum(yearly_rates(row)[0] for row in self.rows.values()) / self.size

    @cached_property
    def rate_of_the_rated(self) -> float:
        """The scenario's own rate, among the rows that have one."""
        rated = sum(self.sizes[member] for member, row in self.rows.items() if yearly_rates(row)[0])
        return self.stated_rate * self.size / rated

    def stated(self, field: str) -> float | None:
        """The scenario's own value, as a mean over the group's failures."""
        pairs = [(getattr(row, field), yearly_rates(row)[0] or 1e-30) for row in self.rows.values()]
        given = [(value, weight) for value, weight in pairs if value is not None]
        return sum(v * weight for v, weight in given) / sum(weight for _, weight in given) if given else None
