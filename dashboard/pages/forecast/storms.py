"""The storms that the page can make by itself, each as the file of gusts that a forecast reads.

A file's name says how it was made, so that a stored study can fill the form again.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dashboard.language import _
from dashboard.layout.globe import globe_of
from dashboard.library import OpenScenario
from sim.model.problems import InputError
from sim.model.surroundings.geography import Point
from sim.model.system import System
from sim.studies.declaring import SentFile
from sim.studies.forecast.storm import component_places, staged_scenario

_MOST_RECORDED = 30
_LULL_HOURS, _FLANK_HOURS, _LONGEST_HALF_HOURS = 3, 3, 72
_SHARE_OF_WORST = 0.8
"""In a record that hardly reaches `storm_kmh`, gusts of this share of the worst count as storms."""
_HAIR = 1e-6
_GRID_KM = 40
"""No component is then so far from a point that the forecast would warn of it."""
_NAMED_TIME = "%Y%m%dT%H%M"


class RecordedStorm(NamedTuple):
    start: datetime
    gusts_kmh: tuple[float, ...]
    """Of each hour, with a few calmer ones before and after."""

    @property
    def key(self) -> str:
        return self.start.strftime(_NAMED_TIME)

    @property
    def peak(self) -> datetime:
        return self.start + timedelta(hours=self.gusts_kmh.index(max(self.gusts_kmh)))

    def file(self) -> SentFile:
        rows = ((self.start + timedelta(hours=hour), gust) for hour, gust in enumerate(self.gusts_kmh))
        return _table(f"record_{self.key}.csv", ("time", "gust_kmh"), rows)


class Edges(NamedTuple):
    """In degrees or in km, as the network's nodes are. None leaves that side open."""

    west: float | None = None
    east: float | None = None
    south: float | None = None
    north: float | None = None

    @property
    def limited(self) -> bool:
        return any(edge is not None for edge in self)

    def holds(self, x: float, y: float) -> bool:
        return _between(self.west, x, self.east) and _between(self.south, y, self.north)


class AreaStorm(NamedTuple):
    start: datetime
    gust_kmh: float
    hours: float
    elsewhere_kmh: float
    edges: Edges

    def file(self, study: OpenScenario) -> SentFile:
        """A grid of points, with a pair astride each edge, so that the nearest point is always on the same side."""
        numbers = ("" if value is None else repr(float(value)) for value in (*self[1:4], *self.edges))
        name, end = f"area_{self.start:{_NAMED_TIME}}_{'_'.join(numbers)}.csv", self.start + timedelta(hours=self.hours)
        if not self.edges.limited:
            return _table(name, ("time", "gust_kmh"), [(self.start, self.gust_kmh), (end, 0)])
        ground = ground_of(study)
        if not ground.places:
            raise InputError(_("This scenario has no coordinates, so the gust blows over the whole network."))
        if not any(self.edges.holds(*place) for place in ground.places):
            raise InputError(_("The area misses the network. Draw it over some of the lines."))
        (west, east, south, north), (across, upright) = self.edges, zip(*ground.places, strict=True)
        rows = [
            (time, gust, x, y)
            for x in _grid_lines(across, west, east, ground.km_east)
            for y in _grid_lines(upright, south, north, ground.km_north)
            for time, gust in ((self.start, self.gust_kmh if self.edges.holds(x, y) else self.elsewhere_kmh), (end, 0))
        ]
        return _table(name, ("time", "gust_kmh", *(("lon", "lat") if ground.in_degrees else ("x_km", "y_km"))), rows)


Storm = RecordedStorm | AreaStorm | SentFile


class Ground:
    """Where the network lies, in its nodes' own coordinates. The map is always in km."""

    def __init__(self, system: System) -> None:
        globe, staged = globe_of(system), System(staged_scenario(system, ()))
        self.in_degrees = globe is not None
        self._x, self._y, self.km_east, self.km_north = globe or (0.0, 0.0, 1.0, 1.0)
        self.breakable = any(row.fragility for _table, row in staged.scenario.failing_rows())
        self.places = [self.from_map(x, y) for x, y in component_places(staged).tolist() if math.isfinite(x)]
        """Of the components."""

    def from_map(self, x: float, y: float) -> Point:
        return self._x + x / self.km_east, self._y + y / self.km_north

    def on_map(self, x: float, y: float) -> Point:
        return (x - self._x) * self.km_east, (y - self._y) * self.km_north

    def rounded(self, coordinate: float) -> float:
        """To about ten metres."""
        return round(coordinate, 4 if self.in_degrees else 2)

    def half(self, side: str) -> Edges:
        """Any other word than a side's is the whole network."""
        x, y = (self.rounded((min(values) + max(values)) / 2) for values in zip(*self.places, strict=True))
        halves = {"east": Edges(west=x), "west": Edges(east=x), "north": Edges(south=y), "south": Edges(north=y)}
        return halves.get(side, Edges())


@lru_cache(maxsize=8)
def ground_of(study: OpenScenario) -> Ground:
    return Ground(study.system)


@lru_cache(maxsize=8)
def recorded_storms(study: OpenScenario) -> dict[str, RecordedStorm]:
    """The strongest first, by key."""
    scenario, gusts = study.system.scenario, dict[int, float]()
    for row in scenario.wind_months:
        year, month = map(int, row.id.split("-"))
        gusts |= dict(enumerate(row.gust_kmh, 24 * datetime(max(year, 1), month, 1).toordinal()))
    level = min(scenario.wind.storm_kmh, _SHARE_OF_WORST * max(gusts.values(), default=0))
    stormy = np.array(sorted(hour for hour, gust in gusts.items() if gust >= level and gust), dtype=np.int64)
    storms = []
    for hours in np.split(stormy, np.flatnonzero(np.diff(stormy) > _LULL_HOURS + 1) + 1) if len(stormy) else ():
        first = last = peak = max(hours.tolist(), key=gusts.__getitem__)
        while first - 1 in gusts and first > max(hours[0] - _FLANK_HOURS, peak - _LONGEST_HALF_HOURS):
            first -= 1
        while last + 1 in gusts and last < min(hours[-1] + _FLANK_HOURS, peak + _LONGEST_HALF_HOURS):
            last += 1
        start = datetime.fromordinal(first // 24) + timedelta(hours=first % 24)
        storms.append(RecordedStorm(start, tuple(gusts[hour] for hour in range(first, last + 1))))
    storms.sort(key=lambda storm: -max(storm.gusts_kmh))
    return {storm.key: storm for storm in storms[:_MOST_RECORDED]}


def storm_of(study: OpenScenario, file: SentFile) -> Storm:
    """What a file was made from. One that only has such a name is an upload like any other."""
    kind, *parts = file.name.removesuffix(".csv").split("_")
    with suppress(LookupError, ValueError, TypeError, OverflowError, InputError):
        if kind == "record" and (recorded := recorded_storms(study)[parts[0]]).file() == file:
            return recorded
        if kind == "area":
            edges = Edges(*(float(part) if part else None for part in parts[4:]))
            gust, hours, elsewhere = map(float, parts[1:4])
            area = AreaStorm(datetime.strptime(parts[0], _NAMED_TIME), gust, hours, elsewhere, edges)
            if area.file(study) == file:
                return area
    return file


def _between(low: float | None, value: float, high: float | None) -> bool:
    return (low is None or low <= value) and (high is None or value <= high)


def _grid_lines(values: tuple[float, ...], low: float | None, high: float | None, km_each: float) -> list[float]:
    first, last = min(values), max(values)
    lines = np.linspace(first, last, math.ceil((last - first) * km_each / _GRID_KM) + 1).tolist()
    for edge, outward in ((low, -_HAIR), (high, _HAIR)):
        lines += [edge, edge + outward] if edge is not None and first <= edge <= last else []
    return sorted({round(line, 9) for line in lines})


def _table(name: str, headings: tuple[str, ...], rows: Iterable[tuple[object, ...]]) -> SentFile:
    def cell(value: object) -> str:
        if isinstance(value, datetime):
            return value.isoformat(" ", "seconds")
        return f"{value:.9f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)

    return SentFile(name, "".join(",".join(map(cell, row)) + "\n" for row in (headings, *rows)).encode())
