"""The storms of one block, which are known in advance.

Weather depends on nothing in the network, so it needs no events. Failures and repairs run on clocks that a storm
speeds up or stops, and a change of weather costs no work for any component.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.surroundings.climate import Climate
from sim.model.surroundings.geography import Point
from sim.model.surroundings.roads import Roads


class Onsets(NamedTuple):
    """Storms of one kind."""

    hours: Floats
    """From the start of the block."""
    lengths: Floats


class Spans(NamedTuple):
    starts: Floats
    ends: Floats


NO_SPANS = Spans(np.zeros(0), np.zeros(0))
_LONGEST_LULL_HOURS = 3


def spans_where(holds: Flags, edges: Floats) -> Spans:
    """The runs of periods in which something holds. `edges` are the periods' starts, and the last one's end."""
    changes = edges[np.flatnonzero(np.diff(holds, prepend=False, append=False))]
    return Spans(changes[0::2].copy(), changes[1::2].copy())


def united(*parts: Spans, lull: float = 0.0) -> Spans:
    """Those that overlap, or that at most `lull` hours divide, become one."""
    starts, ends = (np.concatenate(side) for side in zip(*parts, strict=True))
    order = np.argsort(starts, kind="stable")
    starts, ends = starts[order], np.maximum.accumulate(ends[order])
    apart = starts[1:] > ends[:-1] + lull
    return Spans(starts[np.append(True, apart)[: len(starts)]], ends[np.append(apart, True)[: len(starts)]])


class Gales(NamedTuple):
    """Storms of wind. They come besides those of the weather settings, and may overlap them."""

    starts: Floats
    ends: Floats
    peaks_kmh: Floats

    @staticmethod
    def of(gusts: Floats, edges: Floats, from_kmh: float) -> "Gales":
        starts, ends = united(spans_where(gusts >= from_kmh, edges), lull=_LONGEST_LULL_HOURS)
        peaks = np.maximum.reduceat(gusts, np.searchsorted(edges, starts)) if len(starts) else starts
        return Gales(starts, ends, peaks)

    def number_at(self, hours: Floats) -> Ints:
        """Of the gale at each hour, or -1."""
        last = np.searchsorted(self.starts, hours, side="right") - 1
        return np.where(hours < np.append(self.ends, -np.inf)[last], last, -1)


class WorkClock:
    """Time that stands still during some periods."""

    def __init__(self, starts: Floats, ends: Floats) -> None:
        stopped = np.concatenate(([0.0], np.cumsum(ends - starts)))
        # Bisecting a memoryview is far quicker than a NumPy search for one value.
        self._starts, self._ends, self._stopped = starts.data, ends.data, stopped.data
        self._worked = (starts - stopped[:-1]).data
        self.stops = len(starts) > 0

    def resume(self, now: float) -> float:
        """The first moment from now on at which the clock runs."""
        last = bisect_right(self._starts, now) - 1
        return end if last >= 0 and (end := self._ends[last]) > now else now

    def next_stop(self, now: float) -> float:
        following = bisect_right(self._starts, now)
        return self._starts[following] if following < len(self._starts) else math.inf

    def hours_for(self, now: float, work_hours: float) -> float:
        """How long some work takes if it starts now."""
        if not self.stops:
            return work_hours
        start = self.resume(now)
        stops = bisect_right(self._starts, start)
        stops_by_end = bisect_right(self._worked, start - self._stopped[stops] + work_hours)
        return start - now + work_hours + self._stopped[max(stops, stops_by_end)] - self._stopped[stops]


class Storms:
    def __init__(self, climate: Climate, start: float, end: float, drawn: Sequence[Onsets]) -> None:
        """`drawn` has each of the climate's kinds in turn. An onset that falls inside another storm is dropped."""
        self._climate, self.span = climate, (start, end)
        self.candidates = drawn
        starts = start + np.concatenate([np.zeros(0), *(onsets for onsets, _ in drawn)])
        hours = np.concatenate([np.zeros(0), *(hours for _, hours in drawn)])
        kinds = np.repeat(np.arange(len(drawn)), [len(onsets) for onsets, _ in drawn])
        order = np.argsort(starts, kind="stable")
        order = order[_in_normal_weather(starts[order], (starts + hours)[order])]
        self.starts: Floats = starts[order]
        self.ends: Floats = np.minimum((starts + hours)[order], end)
        self.kinds: Ints = kinds[order]
        halting = np.array([not kind.repairs for kind in climate.kinds], dtype=bool)[self.kinds]
        self._halting = Spans(self.starts[halting], self.ends[halting])
        self.repair_clock = WorkClock(*self._halting)
        self.fair_clock = self._weather_clock = WorkClock(self.starts, self.ends)
        self.gales, self.wind_halts = Gales(*NO_SPANS, np.zeros(0)), NO_SPANS
        self._gale_clock, self._gale_factor = WorkClock(*NO_SPANS), 1.0
        self.passing_hours = 0.0
        """How long a gale's faults may go on after it, while it crosses the network."""
        self.local_clocks: Sequence[WorkClock] = ()
        """By component, where the wind differs from place to place. They stand in for `repair_clock`."""
        self._travel_factors = np.array([kind.travel_factor for kind in climate.kinds], np.float64)[self.kinds].data

    def add_wind(self, gales: Gales, halts: Spans, travel_factor: float) -> None:
        """`halts` are the hours in which nobody works aloft."""
        self.gales, self.wind_halts, self._gale_factor = gales, halts, travel_factor
        self._gale_clock = WorkClock(gales.starts, gales.ends)
        self.repair_clock = WorkClock(*united(self._halting, halts))
        self.fair_clock = WorkClock(*united(Spans(self.starts, self.ends), Spans(gales.starts, gales.ends), halts))

    def clock_of(self, component: int) -> WorkClock:
        """The one that its repairs run on."""
        return self.local_clocks[component] if self.local_clocks else self.repair_clock

    def rages(self, now: float) -> bool:
        return self.fair_clock.resume(now) > now + 1e-7

    def states(self, hours: Floats) -> Ints:
        """The weather at each of these hours: 0 if normal, else one more than the number of the kind of storm."""
        last = np.searchsorted(self.starts, hours, side="right")
        return np.where(hours < np.append(-np.inf, self.ends)[last], np.append(-1, self.kinds)[last] + 1, 0)

    def travel_factor(self, now: float) -> float:
        return self._slowed(now) if self.rages(now) else 1.0

    def _slowed(self, now: float) -> float:
        by_wind = self._gale_factor if self._gale_clock.resume(now) > now else 1.0
        if self._weather_clock.resume(now) <= now:
            return by_wind
        by_weather = self._travel_factors[bisect_right(self.starts.data, now) - 1]
        return by_weather if by_wind == 1 else max(by_weather, by_wind)

    def trip(self, roads: Roads, start: Point, end: Point, kmh: float, now: float) -> tuple[float, float]:
        """The wait until a way is open, and the hours of the drive."""
        storm = self.rages(now)
        if (hours := roads.hours(start, end, kmh, now, storm=storm)) < math.inf:
            return 0.0, hours * self._slowed(now) if storm else hours
        fair = self.fair_clock.resume(now)
        hours = roads.hours(start, end, kmh, fair)
        # A vehicle turned back between junctions may snap to one from which no road leads on.
        return fair - now if storm else 0.0, hours if hours < math.inf else math.dist(start, end) / kmh

    def failure_clock(self, adverse_fraction: float | None) -> tuple[Floats, Floats]:
        """Hours, and the exposure accumulated by then, of a component with this share of its failures in storms."""
        factors = self._climate.rate_factors(adverse_fraction)
        if adverse_fraction is None or not len(self.starts):
            return np.array(self.span), np.array([0.0, (self.span[1] - self.span[0]) * factors[0]])
        hours = np.concatenate(([self.span[0]], np.column_stack((self.starts, self.ends)).ravel(), [self.span[1]]))
        speeds = np.full(len(hours) - 1, factors[0])
        speeds[1::2] = factors[self.kinds + 1]
        return hours, np.concatenate(([0.0], np.cumsum(np.diff(hours) * speeds)))


def _in_normal_weather(starts: Floats, ends: Floats) -> Flags:
    """Drops the onsets that fall inside a storm, which leaves exactly the Markov chain."""
    kept = np.ones(len(starts), dtype=bool)
    doubtful = np.flatnonzero(starts[1:] < np.maximum.accumulate(ends)[:-1]) + 1
    previous, storm_end = -1, 0.0
    for number, start, end, end_before in zip(
        doubtful.tolist(), starts[doubtful].tolist(), ends[doubtful].tolist(), ends[doubtful - 1].tolist(), strict=True
    ):
        if number != previous + 1:
            storm_end = end_before
        if start < storm_end:
            kept[number] = False
        else:
            storm_end = end
        previous = number
    return kept
