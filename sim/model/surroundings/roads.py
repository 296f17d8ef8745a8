"""Fastest routes over the roads or, without roads, along the straight line."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sim.model.scenario import Scenario
from sim.model.surroundings.geography import Point


class Route(NamedTuple):
    points: list[Point]
    hours: list[float]
    """From the start, at each point."""

    def at(self, share: float) -> Point:
        """The place after this share of the time."""
        xs, ys = zip(*self.points, strict=True)
        hours = share * self.hours[-1]
        return float(np.interp(hours, self.hours, xs)), float(np.interp(hours, self.hours, ys))


class Roads:
    """A route is chosen for the traffic and the weather at departure. To and from the roads it is a straight line."""

    def __init__(self, scenario: Scenario, positions: dict[str, Point]) -> None:
        roads, usual = scenario.roads, scenario.road_map
        names = {
            name: n for n, name in enumerate(dict.fromkeys(end for r in roads for end in (r.from_place, r.to_place)))
        }
        self.places = [positions[name] for name in names]
        self._xy = np.array(self.places).reshape(-1, 2)
        ways = [(road, names[road.from_place], names[road.to_place]) for road in roads]
        self.segments = [(self.places[start], self.places[end]) for _, start, end in ways]
        ways += [(road, end, start) for road, start, end in ways if not road.one_way]
        self._ends = np.array([way[1:] for way in ways], dtype=np.int32).reshape(-1, 2)
        self._km = np.array([r.length_km or math.dist(self.places[a], self.places[b]) for r, a, b in ways])
        self._kmh = np.array([road.speed_kmh or usual.speed_kmh for road, _, _ in ways])
        self._in_storm = np.array([math.inf if road.closed_in_storm else road.storm_factor for road, _, _ in ways])
        traffic = np.array([road.traffic or usual.traffic or [1.0] * 24 for road, _, _ in ways]).reshape(-1, 24)
        self._traffic: Any
        self._traffic, hours = (
            np.unique(traffic.T, axis=0, return_inverse=True) if ways else (traffic.T, np.zeros(24, int))
        )
        self._traffic_of_hour: list[int] = hours.ravel().tolist()
        self.snap = lru_cache(maxsize=100_000)(self._snap)
        self._tree = lru_cache(maxsize=max(5_000_000 // (len(names) + 100), 8))(self._fastest)
        self._timed = lru_cache(maxsize=100)(self._timed_graph)

    def hours(self, start: Point, end: Point, kmh: float, clock: float, *, storm: bool = False) -> float:
        """Infinite where no open road leads there."""
        if not self.places or start == end:
            return math.dist(start, end) / kmh
        (first, to_road), (last, from_road) = self.snap(start), self.snap(end)
        if first == last:
            return math.dist(start, end) / kmh
        driving = self._tree(first, kmh, self._traffic_of_hour[int(clock // 1) % 24], storm)[0][last]
        return driving + (to_road + from_road) / kmh

    def route(self, start: Point, end: Point, kmh: float, clock: float, *, storm: bool = False) -> Route:
        total = self.hours(start, end, kmh, clock, storm=storm)
        if not self.places or total == math.inf or (first := self.snap(start))[0] == (last := self.snap(end)[0]):
            return Route([start, end], [0.0, math.dist(start, end) / kmh])
        hours, before = self._tree(first[0], kmh, self._traffic_of_hour[int(clock // 1) % 24], storm)
        passed = [last]
        while passed[-1] != first[0]:
            passed.append(before[passed[-1]])
        passed.reverse()
        return Route(
            [start, *(self.places[place] for place in passed), end],
            [0.0, *(first[1] / kmh + hours[place] for place in passed), total],
        )

    def round_trips(self, start: Point) -> set[int]:
        """The junctions that can be reached from here and left again, in normal weather."""
        from scipy.sparse.csgraph import connected_components

        _, parts = connected_components(self._graph(np.ones(len(self._km))), connection="strong")
        return set(np.flatnonzero(parts == parts[self.snap(start)[0]]).tolist())

    def _snap(self, point: Point) -> tuple[int, float]:
        """The nearest junction, and the distance to it."""
        distances = np.hypot(*(self._xy - point).T)
        return int(distances.argmin()), float(distances.min())

    def _fastest(self, start: int, kmh: float, traffic: int, storm: bool) -> tuple[Sequence[float], Sequence[int]]:
        from scipy.sparse.csgraph import dijkstra

        hours, before = dijkstra(self._timed(kmh, traffic, storm), indices=start, return_predecessors=True)
        return hours.data, before.data  # A memoryview gives one value far more quickly than an array.

    def _timed_graph(self, kmh: float, traffic: int, storm: bool) -> Any:
        hours = np.maximum(self._km, 1e-9) / np.minimum(self._kmh, kmh) * self._traffic[traffic]
        return self._graph(hours * self._in_storm if storm else hours)

    def _graph(self, hours: Any) -> Any:
        """A sparse matrix would add up parallel roads, so only the quickest of them is kept."""
        from scipy.sparse import csr_array

        order = np.argsort(hours, kind="stable")
        order = order[np.isfinite(hours[order])]
        kept = order[np.unique(self._ends[order], axis=0, return_index=True)[1]]
        return csr_array((hours[kept], tuple(self._ends[kept].T)), shape=(len(self.places),) * 2)
