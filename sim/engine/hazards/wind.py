"""Wind from the record, the faults that it brings, and the track of each storm."""

from typing import Self

import numpy as np

from sim.engine.hazards.agenda import Agenda, ArrivalKind, Drawn, component_keys
from sim.engine.hazards.storms import Gales, spans_where
from sim.engine.streams import name_keys, poisson_process, uniform
from sim.model.arrays import Flags, Floats, Ints
from sim.model.surroundings.wind import CHANCE_BEYOND_WORST, exposed_km, fragility_curves
from sim.model.system import System

WIND_SERIES = 1
_LONGEST_SPLICE_HOURS = 48
_CALM_SHARE_OF_STORM = 0.7


def _uniforms(agenda: Agenda, purpose: str, count: int) -> Floats:
    return uniform(agenda.streams.keys(name_keys([("wind",)]), purpose), np.arange(count))


class RecordedWind:
    """Each month is that of a recorded year, chosen at random. One gives way to the next only where both are calm."""

    def __init__(self, system: System) -> None:
        self._system = system

    def add_to(self, agenda: Agenda) -> None:
        if self._system.wind is None:
            return
        settings, agenda.gusts = self._system.scenario.wind, self._gusts(agenda)
        edges = agenda.start + np.arange(len(agenda.gusts) + 1.0)
        halts = spans_where(agenda.gusts > (settings.no_work_kmh or np.inf), edges)
        agenda.storms.add_wind(Gales.of(agenda.gusts, edges, settings.storm_kmh), halts, settings.travel_factor)

    def _gusts(self, agenda: Agenda) -> Floats:
        record, count = self._system.wind, 12 * round((agenda.end - agenda.start) / self._system.year_hours)
        assert record is not None
        calm, worst = _CALM_SHARE_OF_STORM * self._system.scenario.wind.storm_kmh, record.worst
        recorded, pieces, last_year = [list(years) for years in record.months], list[Floats](), 0
        draws = (_uniforms(agenda, purpose, count).tolist() for purpose in ("month", "tail"))
        for number, (choice, tail) in enumerate(zip(*draws, strict=True)):
            years = record.months[month := number % 12]
            gusts = years[year := recorded[month][int(choice * len(years))]]
            if worst and (worst.year, worst.month) == (year, month) and tail < CHANCE_BEYOND_WORST:
                gusts = worst.raised(gusts, -np.log(tail / CHANCE_BEYOND_WORST) * worst.scale_kmh)
            # The rule treats both years alike, so that every hour keeps the record's own distribution.
            going_on = years.get(last_year + (month == 0)) if last_year else None
            if going_on is not None and max(going_on[0], gusts[0]) >= calm:
                both_calm = np.append(np.maximum(going_on, gusts)[:_LONGEST_SPLICE_HOURS] < calm, True)
                gusts = np.concatenate((going_on[: (cut := int(both_calm.argmax()))], gusts[cut:]))
            pieces.append(gusts)
            last_year = year
        return np.concatenate(pieces)


class Exposed:
    """The components that wind can break, by their curves."""

    def __init__(self, system: System) -> None:
        self.km = np.array([exposed_km(component.row) for component in system.causes], dtype=np.float64)
        known, names = fragility_curves(system.scenario), [component.row.fragility for component in system.causes]
        self.curves = list(dict.fromkeys(known[name] for name in names if name))
        self.curve = np.array([self.curves.index(known[name]) if name else -1 for name in names], dtype=np.int64)


class WindFaults:
    name = "wind"
    kind: ArrivalKind = "failure"

    def __init__(self, system: System) -> None:
        self._system, self._exposed = system, Exposed(system)
        self.rates = self._exposed.km * (system.wind is not None)
        self._concentration = 1 / Footprint(system).share_covered

    def add_to(self, agenda: Agenda) -> None:
        agenda.drawn[self.kind].append(self.draw(agenda))

    def draw(self, agenda: Agenda) -> Drawn:
        parts, keys = [], agenda.streams.keys(component_keys(self._system), self.name)
        for number, curve in enumerate(self._exposed.curves if self.rates.any() else ()):
            hours = np.flatnonzero(agenda.gusts >= curve.gust_kmh[0])
            exposure = np.cumsum(
                np.append(0, curve.at(agenda.gusts[hours]) * self._weight(agenda, agenda.start + hours))
            )
            km = self.rates * (self._exposed.curve == number)
            component, occurrence, at = poisson_process(keys, km, float(exposure[-1]))
            row = np.searchsorted(exposure, at, side="right") - 1
            within = (at - exposure[row]) / (exposure[row + 1] - exposure[row])
            parts.append(Drawn(component, occurrence, agenda.start + hours[row] + within))
        return Drawn.joined(parts).in_series(WIND_SERIES)

    def per_hour(self, agenda: Agenda, component: Ints, hours: Floats) -> Floats:
        gusts = agenda.gusts[np.clip((hours - agenda.start).astype(np.int64), 0, len(agenda.gusts) - 1)]
        rates = np.zeros(len(hours))
        for number, curve in enumerate(self._exposed.curves):
            rates += curve.at(gusts) * (self._exposed.curve[component] == number)
        return np.asarray(rates * self.rates[component] * self._weight(agenda, hours))

    def timed_otherwise(self, leader: Self, to_leader: Ints, *, same_weather: bool) -> Flags:
        ours, theirs = self._system.scenario, leader._system.scenario
        if ours.wind_months != theirs.wind_months or ours.wind != theirs.wind:
            return np.ones(len(self.rates), dtype=bool)
        curves = leader._exposed.curves
        same = np.array([*(curves.index(curve) if curve in curves else -2 for curve in self._exposed.curves), -1])
        return np.asarray(same[self._exposed.curve] != np.append(leader._exposed.curve, -1)[to_leader])

    def _weight(self, agenda: Agenda, hours: Floats) -> Floats | float:
        if self._concentration == 1:
            return 1.0
        return np.where(agenda.storms.gales.number_at(hours) >= 0, self._concentration, 1.0)


class Footprint:
    """Each storm crosses the network along a straight track of its own. It changes where and when faults fall.

    It does not change how many: within the track they are as much more frequent as the track is likely to miss a place.
    """

    def __init__(self, system: System) -> None:
        settings = system.scenario.wind
        self._width, self._speed = settings.footprint_km, settings.footprint_speed_kmh
        self._places, self._radius, self.share_covered = np.zeros((0, 2)), 0.0, 1.0
        if system.wind is None or not (self._width or self._speed):
            return
        places = np.array([system.position(c) if c.row.fragility else (np.nan, np.nan) for c in system.causes])
        if np.isfinite(places).any():
            self._places = places - (np.nanmin(places, axis=0) + np.nanmax(places, axis=0)) / 2
            self._radius = float(np.nanmax(np.hypot(*self._places.T)))
            self.share_covered = self._width / (self._width + 2 * self._radius) if self._width else 1.0

    def add_to(self, agenda: Agenda) -> None:
        gales = agenda.storms.gales
        if not (len(self._places) and len(gales.starts)):
            return
        heading = 2 * np.pi * _uniforms(agenda, "heading", len(gales.starts))
        offset = (2 * _uniforms(agenda, "track", len(gales.starts)) - 1) * (self._radius + (self._width or 0) / 2)
        for place, drawn in enumerate(agenda.drawn["failure"]):
            gale = gales.number_at(drawn.hour)
            of_storm, (x, y) = (gale >= 0) & (drawn.series == WIND_SERIES), self._places[drawn.component].T
            cos, sin = np.cos(heading[gale]), np.sin(heading[gale])
            missed = of_storm & (np.abs(y * cos - x * sin - offset[gale]) > (self._width or np.inf) / 2)
            delay = np.where(of_storm, (x * cos + y * sin + self._radius) / (self._speed or np.inf), 0)
            agenda.drawn["failure"][place] = Drawn(drawn.component, drawn.occurrence, drawn.hour + delay).where(~missed)
        agenda.storms.passing_hours = 2 * self._radius / (self._speed or np.inf)
