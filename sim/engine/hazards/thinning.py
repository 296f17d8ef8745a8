"""Gives a variant the faults and storms of another scenario, its leader, wherever their rates allow.

Streams keyed by id are enough while the rates are equal. A changed rate would move every later arrival to another
hour, so the variant thins the leader's arrivals instead: it keeps each with the chance of its own rate over the
leader's at that hour, and draws further ones for any rate that it has beyond the leader's. The sum is exactly a
Poisson process of its own rate, and no other way shares more arrivals.
"""

from dataclasses import replace

import numpy as np

from sim.engine.hazards.arrivals import Arrivals, Drawn, joined
from sim.engine.hazards.weather import Storms
from sim.engine.streams import Streams, name_keys, uniform
from sim.model.arrays import Flags, Floats
from sim.model.calendar import month_edges
from sim.model.climate import StormKind
from sim.model.system import System

_FURTHER = 1 << 50
"""Added to the numbers of further arrivals, which tells them from the leader's."""


class CoupledArrivals(Arrivals):
    def __init__(self, system: System, leader: System) -> None:
        super().__init__(system)
        self._leader = lead = Arrivals(leader)
        self._years = (system.year_hours, leader.year_hours)
        self._same_weather = _weather(system) == _weather(leader)
        numbers = {name: number for number, name in enumerate(lead._names.tolist())}
        self._to_leader = np.array([numbers.get(name, -1) for name in self._names.tolist()], dtype=np.int64)
        shared = np.flatnonzero(self._to_leader >= 0)
        self._from_leader = np.full(len(leader.causes), -1)
        self._from_leader[self._to_leader[shared]] = shared
        self._moved: dict[str, Flags] = {}
        """By purpose, the components whose own streams would not give the leader's arrivals."""
        share, leading_share = np.nan_to_num(self._adverse, nan=-1), np.nan_to_num(lead._adverse, nan=-1)
        by_weather = (share != np.append(leading_share, -1)[self._to_leader]) | (share >= 0) & (not self._same_weather)
        for purpose, rates in self._rates.items():
            leading = np.append(lead._rates[purpose], 0)[self._to_leader]
            moved = (rates != leading) | by_weather & (purpose != "maintenance") | (len(set(self._years)) > 1)
            self._moved[purpose] = moved & (rates > 0) & (leading > 0)

    @property
    def needless(self) -> bool:
        """Whether two separate runs with one seed and plan meet the same faults and storms anyway."""
        own, leading = (dict(_weather(system)[1]) for system in (self._system, self._leader._system))
        storms = all(leading.get(name, kind)[0] == kind[0] for name, kind in own.items())
        return len(set(self._years)) == 1 and storms and not any(moved.any() for moved in self._moved.values())

    def storms(self, streams: Streams, start: float, end: float) -> Storms:
        own = super().storms(streams, start, end)
        if self._same_weather:
            return own
        climate, leader = self._system.climate, self._leader._system.climate
        leading, further = self._leading_storms(streams, own), super().storms(streams.further(), start, end)
        numbers = {kind.name: number for number, kind in enumerate(leader.kinds)}
        drawn = list(own.candidates)
        for number, kind in enumerate(climate.kinds):
            if (other := numbers.get(kind.name)) is not None:
                kinds = (kind, leader.kinds[other])
                drawn[number] = self._onsets(streams, kinds, leading.candidates[other], further.candidates[number])
        return Storms(climate, streams, start, end, self._system.year_hours, drawn)

    def _leading_storms(self, streams: Streams, storms: Storms) -> Storms:
        if self._same_weather:
            return storms
        start, end = (hours / self._years[0] * self._years[1] for hours in storms.span)
        return self._leader.storms(streams, start, end)

    def _onsets(
        self,
        streams: Streams,
        kinds: tuple[StormKind, StormKind],
        leading: tuple[Floats, Floats],
        further: tuple[Floats, Floats],
    ) -> tuple[Floats, Floats]:
        """A shared storm is as long, for its kind, in both."""
        (own, other), (own_year, other_year) = kinds, self._years
        name = name_keys([("storms", own.name)])

        def draw(purpose: str, count: int) -> Floats:
            return uniform(streams.keys(name, purpose), np.arange(count))

        hours, exists = _same_hour(leading[0], other_year, own_year)
        rate = _onsets_per_hour(own, hours, own_year) * exists
        kept = draw("kept", len(hours)) * _onsets_per_hour(other, leading[0], other_year) < rate
        there, exists = _same_hour(further[0], own_year, other_year)
        rate = _onsets_per_hour(other, there, other_year) * exists
        added = draw("added", len(there)) * _onsets_per_hour(own, further[0], own_year) > rate
        lengths = leading[1][kept] * (own.mean_hours / other.mean_hours)
        return np.append(hours[kept], further[0][added]), np.append(lengths, further[1][added])

    def _draw(self, streams: Streams, storms: Storms, purpose: str) -> Drawn:
        own, moved = super()._draw(streams, storms, purpose), self._moved[purpose]
        if not moved.any():
            return own
        leader, leading_storms = self._leader, self._leading_storms(streams, storms)
        own_year, other_year = self._years

        def draw(what: str, drawn: Drawn) -> Floats:
            return uniform(streams.keys(self._names, f"{purpose} {what}")[drawn.component], drawn.occurrence)

        leading = leader._draw(streams, leading_storms, purpose)
        leading = leading.where(np.append(moved, False)[self._from_leader[leading.component]])
        hours, exists = _same_hour(leading.hour, other_year, own_year)
        offered = Drawn(self._from_leader[leading.component], leading.occurrence, hours)
        rate = self._per_hour(storms, purpose, offered.component, hours) * exists
        kept = draw("kept", offered) * leader._per_hour(leading_storms, purpose, leading.component, leading.hour) < rate

        further = super()._draw(streams.further(), storms, purpose)
        further = replace(further, occurrence=further.occurrence + _FURTHER).where(moved[further.component])
        hours, exists = _same_hour(further.hour, own_year, other_year)
        rate = leader._per_hour(leading_storms, purpose, self._to_leader[further.component], hours) * exists
        added = draw("added", further) * self._per_hour(storms, purpose, further.component, further.hour) > rate
        return joined([own.where(~moved[own.component]), offered.where(kept), further.where(added)])


def _weather(system: System) -> tuple[int, list[tuple[str, tuple[object, ...]]]]:
    """All that the storms' hours and the failure clocks depend on. What sets a kind's onsets comes first."""
    return system.year_hours, [
        (kind.name, ((kind.onsets_per_hour, kind.seasons.tolist()), kind.mean_hours, kind.severity))
        for kind in system.climate.kinds
    ]


def _same_hour(hours: Floats, year_hours: int, other_year_hours: int) -> tuple[Floats, Flags]:
    """The same hours of the same years where a year has another length, and whether that year has them."""
    years, within = np.divmod(hours, year_hours)
    return hours + years * (other_year_hours - year_hours), within < other_year_hours


def _onsets_per_hour(kind: StormKind, hours: Floats, year_hours: int) -> Floats:
    month = np.searchsorted(month_edges(year_hours)[1:-1], hours % year_hours, side="right")
    return np.asarray(kind.onsets_per_hour * kind.seasons[month])
