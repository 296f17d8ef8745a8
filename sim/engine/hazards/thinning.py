"""Gives a variant the faults and storms of another scenario, its leader, wherever their rates allow.

Streams keyed by id are enough while the rates are equal. A changed rate would move every later arrival to another
hour, so the variant thins the leader's arrivals instead: it keeps each with the chance of its own rate over the
leader's at that hour, and draws further ones for any rate that it has beyond the leader's. The sum is exactly a
Poisson process of its own rate, and no other way shares more arrivals.
"""

from dataclasses import replace

import numpy as np

from sim.engine.hazards import hazards_of
from sim.engine.hazards.agenda import Agenda, Drawn, Hazard, PoissonHazard, component_keys
from sim.engine.hazards.storms import Onsets, Storms
from sim.engine.hazards.weather import RandomWeather, random_onsets
from sim.engine.streams import Streams, name_keys, uniform
from sim.model.arrays import Flags, Floats
from sim.model.calendar import month_edges
from sim.model.surroundings.climate import StormKind
from sim.model.system import System

_FURTHER = 1 << 50
"""Added to the numbers of further arrivals, which tells them from the leader's."""


class Thinning:
    """The one hazard of a variant. It stands in for all its own."""

    def __init__(self, system: System, leader: System) -> None:
        self._system, self._leader = system, leader
        self._pairs = list(zip(hazards_of(system), hazards_of(leader), strict=True))
        self._years = (system.year_hours, leader.year_hours)
        self._same_weather = _weather(system) == _weather(leader)
        self._names = component_keys(system)
        numbers = {name: number for number, name in enumerate(component_keys(leader).tolist())}
        self._to_leader = np.array([numbers.get(name, -1) for name in self._names.tolist()], dtype=np.int64)
        shared = np.flatnonzero(self._to_leader >= 0)
        self._from_leader = np.full(len(leader.causes), -1)
        self._from_leader[self._to_leader[shared]] = shared
        self._moved: dict[Hazard, Flags] = {}
        """The components whose own streams would not give the leader's arrivals."""
        for hazard, leading in self._pairs:
            if isinstance(hazard, PoissonHazard) and isinstance(leading, PoissonHazard):
                rates = np.append(leading.rates, 0)[self._to_leader]
                moved = hazard.timed_otherwise(leading, self._to_leader, same_weather=self._same_weather)
                moved = moved | (hazard.rates != rates) | (len(set(self._years)) > 1)
                self._moved[hazard] = moved & (hazard.rates > 0) & (rates > 0)

    @property
    def needless(self) -> bool:
        """Whether two separate runs with one seed and plan meet the same faults and storms anyway."""
        kinds, leading = (dict(_weather(system)[1]) for system in (self._system, self._leader))
        storms = all(leading.get(name, kind)[0] == kind[0] for name, kind in kinds.items())
        return len(set(self._years)) == 1 and storms and not any(moved.any() for moved in self._moved.values())

    def add_to(self, agenda: Agenda) -> None:
        span = (hours / self._years[0] * self._years[1] for hours in (agenda.start, agenda.end))
        leaders = Agenda(self._leader, agenda.streams, *span)
        follows = not self._same_weather or any(moved.any() for moved in self._moved.values())
        for hazard, leading in self._pairs:
            if isinstance(hazard, PoissonHazard) and isinstance(leading, PoissonHazard):
                agenda.drawn[hazard.kind].append(self._thinned(hazard, leading, agenda, leaders))
                continue
            if follows:
                leading.add_to(leaders)
            if isinstance(hazard, RandomWeather) and not self._same_weather:
                agenda.storms = self._storms(agenda, leaders.storms)
            else:
                hazard.add_to(agenda)

    def _storms(self, agenda: Agenda, leading: Storms) -> Storms:
        climate, span, year_hours = self._system.climate, agenda.end - agenda.start, self._system.year_hours
        leaders = dict(
            zip((kind.name for kind in self._leader.climate.kinds), enumerate(self._leader.climate.kinds), strict=True)
        )
        drawn = []
        for kind in climate.kinds:
            if kind.name in leaders:
                number, other = leaders[kind.name]
                further = random_onsets(kind, agenda.streams.further(), span, year_hours)
                drawn.append(self._onsets(agenda.streams, kind, other, leading.candidates[number], further))
            else:
                drawn.append(random_onsets(kind, agenda.streams, span, year_hours))
        return Storms(climate, agenda.start, agenda.end, drawn)

    def _onsets(self, streams: Streams, kind: StormKind, other: StormKind, leading: Onsets, further: Onsets) -> Onsets:
        """A shared storm is as long, for its kind, in both."""
        year, other_year = self._years
        name = name_keys([("storms", kind.name)])

        def draw(purpose: str, count: int) -> Floats:
            return uniform(streams.keys(name, purpose), np.arange(count))

        hours, exists = _same_hour(leading.hours, other_year, year)
        rate = _onsets_per_hour(kind, hours, year) * exists
        kept = draw("kept", len(hours)) * _onsets_per_hour(other, leading.hours, other_year) < rate
        there, exists = _same_hour(further.hours, year, other_year)
        rate = _onsets_per_hour(other, there, other_year) * exists
        added = draw("added", len(there)) * _onsets_per_hour(kind, further.hours, year) > rate
        lengths = leading.lengths[kept] * (kind.mean_hours / other.mean_hours)
        return Onsets(np.append(hours[kept], further.hours[added]), np.append(lengths, further.lengths[added]))

    def _thinned(self, hazard: PoissonHazard, leader: PoissonHazard, agenda: Agenda, leaders: Agenda) -> Drawn:
        unchanged, moved = hazard.draw(agenda), self._moved[hazard]
        if not moved.any():
            return unchanged
        year, other_year = self._years

        def draw(what: str, drawn: Drawn) -> Floats:
            return uniform(agenda.streams.keys(self._names, f"{hazard.name} {what}")[drawn.component], drawn.occurrence)

        leading = leader.draw(leaders)
        leading = leading.where(np.append(moved, False)[self._from_leader[leading.component]])
        hours, exists = _same_hour(leading.hour, other_year, year)
        offered = Drawn(self._from_leader[leading.component], leading.occurrence, hours)
        rate = hazard.per_hour(agenda, offered.component, hours) * exists
        kept = draw("kept", offered) * leader.per_hour(leaders, leading.component, leading.hour) < rate

        further = hazard.draw(agenda.with_further_streams())
        further = replace(further, occurrence=further.occurrence + _FURTHER).where(moved[further.component])
        hours, exists = _same_hour(further.hour, year, other_year)
        rate = leader.per_hour(leaders, self._to_leader[further.component], hours) * exists
        added = draw("added", further) * hazard.per_hour(agenda, further.component, further.hour) > rate
        return Drawn.joined([unchanged.where(~moved[unchanged.component]), offered.where(kept), further.where(added)])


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
