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
        self.repair_clock = WorkClock(self.starts[halting], self.ends[halting])
        self.fair_clock = WorkClock(self.starts, self.ends)
        self._travel_factors = np.array([kind.travel_factor for kind in climate.kinds], np.float64)[self.kinds].data

    def rages(self, now: float) -> bool:
        return self.fair_clock.resume(now) > now + 1e-7

    def states(self, hours: Floats) -> Ints:
        """The weather at each of these hours: 0 if normal, else one more than the number of the kind of storm."""
        last = np.searchsorted(self.starts, hours, side="right")
        return np.where(hours < np.append(-np.inf, self.ends)[last], np.append(-1, self.kinds)[last] + 1, 0)

    def travel_factor(self, now: float) -> float:
        return self._slowed(now) if self.rages(now) else 1.0

    def _slowed(self, now: float) -> float:
        return self._travel_factors[bisect_right(self.starts.data, now) - 1]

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
