"""Luz's (1988, 4.2.3) two-state model of the load, and the columns in which risks are reported."""

from typing import NamedTuple

import numpy as np

from sim.electrical.shedding.flows import TINY_MW
from sim.model.arrays import Flags, Floats, Ints
from sim.model.plants import transfer_stages
from sim.model.system import System
from sim.results.counting.shortfalls import CLOCK_CELLS, clock_cells

PROBABILITY, FREQUENCY, POWER = range(3)
"""The rows of a risk, which holds while one layout lasts: the chance of being short, how often per hour a shortfall
begins, and the expected MW lacking."""


class Track(NamedTuple):
    """What a load lacks once so much of it is transferred."""

    load: int
    moved_mw: float


class LoadModel:
    """A risk has a column for the system, one for each track, and one for each month and hour of the day."""

    def __init__(self, system: System) -> None:
        self._demand, self._clock = system.demand, clock_cells(system.year_hours)
        count = len(system.scenario.loads)
        self.tracks = [Track(load, 0.0) for load in range(count)]
        self.stages: dict[int, tuple[list[float], list[int]]] = {}
        """For each load with transfers, the hours of each stage, and its column before each and after the last."""
        for load, stages in transfer_stages(system.scenario).items():
            first = 1 + len(self.tracks)
            self.stages[load] = [hours for hours, _ in stages], [1 + load, *range(first, first + len(stages))]
            self.tracks += [Track(load, mw) for mw in np.cumsum([mw for _, mw in stages]).tolist()]
        self.loads, self.clock = slice(1, 1 + count), slice(1 + len(self.tracks), None)
        self.load_of_track = np.array([track.load for track in self.tracks])
        self._relative = self._demand.shapes / self._demand.shapes.max(axis=1, keepdims=True).clip(1e-300)
        self.peak_mw: Floats = self._demand.average_kw / 1000 * self._demand.shapes.max(axis=1)[self._demand.curve]

    def no_risk(self) -> Floats:
        return np.zeros((3, 1 + len(self.tracks) + CLOCK_CELLS))

    def set_system(self, risk: Floats, hourly: Floats) -> None:
        """From the three rows at each hour of the year."""
        risk[:, 0] = hourly.mean(axis=1)
        for row in (PROBABILITY, POWER):
            risk[row, self.clock] = np.bincount(self._clock, hourly[row], CLOCK_CELLS) / len(self._clock)

    def limits(self, shed_mw: Floats, levels: int | None) -> Floats:
        """What each load can take, from what it loses at peak. With levels, the next one down (4.2.2)."""
        limits = self.peak_mw - shed_mw
        if levels is None:
            return limits
        step = np.maximum(self.peak_mw, TINY_MW) / levels
        return np.where(shed_mw > 0, np.floor(limits / step + 1e-9) * step, limits)

    def above(self, limits_mw: Floats) -> Floats:
        """The risk when each load is short whenever it is above its limit (eqs. 4.8 and 4.10 to 4.14)."""
        risk, hourly = self.no_risk(), np.zeros((3, len(self._clock)))
        alike: dict[tuple[int, float], list[int]] = {}
        for column, (load, moved) in enumerate(self.tracks, 1):
            if (limit := limits_mw[load] + moved) < self.peak_mw[load] - TINY_MW:
                alike.setdefault((self._demand.curve[load], round(limit / self.peak_mw[load], 9)), []).append(column)
        for (curve, level), columns in alike.items():
            short = self._relative[curve] > level + 2e-9
            excess = (self._relative[curve] - level) * short
            peaks = self.peak_mw[self.load_of_track[np.array(columns) - 1]]
            risk[:POWER, columns] = [[short.mean()], [_rises(short).mean()]]
            risk[POWER, columns] = peaks * excess.mean()
            hourly[PROBABILITY] = np.maximum(hourly[PROBABILITY], short)
            hourly[POWER] += excess * peaks[np.array(columns) < self.loads.stop].sum()
        if alike:
            hourly[FREQUENCY] = _rises(hourly[PROBABILITY] > 0)
            self.set_system(risk, hourly)
        return risk

    def lacking(self, shed_mw: Floats, rows: Ints, row_of_hour: Ints) -> Floats:
        """The risk when the hours of these rows shed so much by load, and the other hours nothing."""
        risk, tracks = self.no_risk(), np.flatnonzero(shed_mw.sum(axis=0)[self.load_of_track])
        if not len(tracks):
            return risk
        place = np.full(len(row_of_hour), len(rows))
        place[rows] = np.arange(len(rows))
        place, shed_mw = place[row_of_hour], np.vstack((shed_mw, np.zeros(shed_mw.shape[1])))
        left = shed_mw[:, self.load_of_track[tracks]].T - [[self.tracks[track].moved_mw] for track in tracks]
        short, shares = left > TINY_MW, np.bincount(place, minlength=len(shed_mw)) / len(place)
        rises = np.count_nonzero(_rises(short.take(place, axis=1)), axis=1) / len(place)
        risk[:, 1 + tracks] = short @ shares, rises, (left * short) @ shares
        any_short = np.asarray(short.any(axis=0))[place]
        self.set_system(risk, np.array([any_short, _rises(any_short), shed_mw.sum(axis=1)[place]]))
        return risk

    def power_after_transfers(self, load: int, risk: Floats, hours: float, *, as_printed: bool) -> float:
        """The mean MW that a load lacks during shortfalls of this mean length (eqs. 4.35 and 4.40).

        Luz's eq. 4.39 averages each stage's excess over only the hours in which it has any. That overstates it, so
        unless `as_printed` it is averaged over all the hours in which the load is short.
        """
        waits, columns = self.stages[load]
        reached, mean = 1.0, 0.0
        for wait, column in zip([*waits, np.inf], columns, strict=True):
            onward = hours / (hours + wait) if wait else 1.0
            if (chance := risk[PROBABILITY, column if as_printed else columns[0]]) > 0:
                mean += reached * (1 - onward) * risk[POWER, column] / chance
            reached *= onward
        return mean


def _rises(short: Flags) -> Flags:
    return short & ~np.roll(short, 1, axis=-1)
