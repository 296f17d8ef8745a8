"""What loads went without in a block, and the indices of adequacy that follow.

Hours and energy count in the year in which they fall, and an episode in the year in which it starts.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from math import isqrt

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.calendar import month_edges
from sim.model.system import System

SAME_HOUR = 1e-5
"""Times this close are one moment, since the lengths of interruptions are rounded."""
INTACT, OTHERS = "(intact network)", "(other overlaps)"
CLOCK_CELLS = 12 * 24
_MOST_COMPONENTS_PAIRED = 60
YearCells = tuple[Ints, Ints, dict[str, Floats]]
"""Entities, years, and the values of each such pair by index."""


@dataclass(frozen=True)
class Losses:
    """Stretches of at most an hour in which one load lacks a steady power."""

    load: Ints
    start: Floats
    end: Floats
    mw: Floats
    """Zero where transfers have taken over all of it."""
    total: Flags
    """Whether the load is cut off, rather than shed."""

    @property
    def mwh(self) -> Floats:
        return self.mw * (self.end - self.start)

    def where(self, rows: Flags | Ints) -> "Losses":
        return Losses(self.load[rows], self.start[rows], self.end[rows], self.mw[rows], self.total[rows])

    @staticmethod
    def joined(*parts: "Losses") -> "Losses":
        """In order of load, then of time."""
        whole = Losses(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
        return whole.where(np.lexsort((whole.start, whole.load)))

    def begins(self) -> Flags:
        """Which start an episode of their load."""
        return np.asarray((np.diff(self.load, prepend=-1) != 0) | (self.start > np.roll(self.end, 1) + SAME_HOUR))

    def covered(self) -> tuple[Floats, Flags]:
        """The hours that each adds to the time in which any load is short, and whether it starts such an episode."""
        order, hours, begins = np.argsort(self.start, kind="stable"), np.zeros(len(self.load)), self.load < 0
        start, end = self.start[order], self.end[order]
        before = np.maximum.accumulate(np.append(-np.inf, end))[:-1]
        hours[order], begins[order] = np.maximum(end - np.maximum(start, before), 0), start > before + SAME_HOUR
        return hours, begins


@dataclass(frozen=True)
class Shortfalls:
    losses: Losses
    contingency: Ints
    """The one in force during each loss."""
    binding: Floats
    """Rows of a branch, a start, and the hours for which its rating causes shedding."""
    blamed: Floats
    """Rows of a plant, a start, and the MWh shed while it is out or derated."""
    charge: Floats
    """Rows of an hour and each battery's MWh."""
    plant_changes: Sequence[Floats]
    """For each of the plants' outages, the hours at which it starts and ends in turn."""


def contingency_count(components: int) -> int:
    """None out, each one, each pair where they are few, and last all the rest."""
    return 2 + components + (components * (components - 1) // 2 if components <= _MOST_COMPONENTS_PAIRED else 0)


def contingency_number(out: Collection[int], components: int) -> int:
    if len(members := sorted(set(out))) < 2:
        return members[0] + 1 if members else 0
    if len(members) > 2 or components > _MOST_COMPONENTS_PAIRED:
        return contingency_count(components) - 1
    return 1 + components + members[1] * (members[1] - 1) // 2 + members[0]


def contingency_members(number: int, components: int) -> tuple[int, ...] | None:
    """None for the last, which stands for many."""
    if number <= components:
        return (number - 1,) if number else ()
    if number == contingency_count(components) - 1:
        return None
    later = (1 + isqrt(1 + 8 * (number - 1 - components))) // 2
    return number - 1 - components - later * (later - 1) // 2, later


def contingency_name(system: System, members: Sequence[int] | None) -> str:
    if not members:
        return OTHERS if members is None else INTACT
    return " + ".join(system.components[number].name for number in members)


def clock_cells(year_hours: int) -> Ints:
    """For each hour of the year, 24 times its month plus its hour of the day."""
    hours = np.arange(year_hours)
    return (np.searchsorted(month_edges(year_hours), hours, side="right") - 1) * 24 + hours % 24


def by_month_and_hour(by_clock: Floats) -> dict[str, list[list[float]]]:
    """Twelve rows of 24 yearly values, which add up to the index."""
    return dict(zip(("lole_hours", "eens_mwh"), by_clock.reshape(2, 12, 24).tolist(), strict=True))


class Counter:
    def __init__(self, system: System, found: Shortfalls, years: int) -> None:
        self._system, self._found, self._years = system, found, years
        counted, (hours, begins) = found.losses.start >= 0, found.losses.covered()
        self._losses, self._contingency = found.losses.where(counted), found.contingency[counted]
        self._begins = found.losses.begins()[counted]
        self._shared = {"lole_hours": hours[counted], "lolf": 1.0 * begins[counted], "eens_mwh": self._losses.mwh}

    def loads(self) -> YearCells:
        losses = self._losses
        hours, mwh, cost = losses.end - losses.start, losses.mwh, np.zeros(len(losses.load))
        firsts = np.flatnonzero(
            self._begins | (np.diff(losses.load * self._years + self._year(losses.start), prepend=-1) != 0)
        )
        lengths, energies = np.add.reduceat(hours, firsts), np.add.reduceat(mwh, firsts)
        cost[firsts] = self._system.demand.cost(losses.load[firsts], lengths, energies * 1000)
        series = {
            "lole_hours": hours,
            "lolf": 1.0 * self._begins,
            "eens_mwh": mwh,
            "total_loss_mwh": mwh * losses.total,
            "partial_loss_mwh": mwh * ~losses.total,
            "interruption_cost": cost,
        }
        return self._cells(losses.load, losses.start, series)

    def yearly(self) -> dict[str, Floats]:
        losses = self._losses
        series = {key: self._shared[key] for key in ("lole_hours", "lolf")}
        series |= {"total_loss_mwh": losses.mwh * losses.total, "partial_loss_mwh": losses.mwh * ~losses.total}
        return {key: 1.0 * np.bincount(self._year(losses.start), sery, self._years) for key, sery in series.items()}

    def levels(self) -> Iterator[tuple[str, int, YearCells]]:
        """Each with its name and its number of entities."""
        system, found = self._system, self._found
        count = contingency_count(len(system.components))
        yield "contingencies", count, self._cells(self._contingency, self._losses.start, self._shared)
        for level, count, rows, key in (
            ("branches", len(system.scenario.branches), found.binding, "binding_hours"),
            ("generators", len(system.scenario.power_units), found.blamed, "eens_mwh"),
        ):
            entity, start, amount = rows[rows[:, 1] >= 0].T
            yield level, count, self._cells(entity.astype(np.int64), start, {key: amount})

    def by_clock(self) -> Floats:
        """Hours short and MWh, by month and hour of the day."""
        year_hours = self._system.year_hours
        cell = clock_cells(year_hours)[self._losses.start.astype(np.int64) % year_hours]
        return np.array(
            [np.bincount(cell, self._shared[key], CLOCK_CELLS) for key in ("lole_hours", "eens_mwh")], np.float64
        )

    def _year(self, hours: Floats) -> Ints:
        return (hours // self._system.year_hours).astype(np.int64)

    def _cells(self, entity: Ints, start: Floats, series: dict[str, Floats]) -> YearCells:
        pairs, cell = np.unique(entity * self._years + self._year(start), return_inverse=True)
        sums: dict[str, Floats] = {key: np.bincount(cell, values).astype(np.float64) for key, values in series.items()}
        return pairs // self._years, pairs % self._years, sums
