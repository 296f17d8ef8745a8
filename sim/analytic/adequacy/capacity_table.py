"""The capacity outage table, with frequency and duration.

Each state carries its probability and its net frequency: how often it is left for a better state, less how often for a
worse. Summed over the states below some capacity, the moves among them cancel, which leaves the frequency of falling
below it. Net frequencies combine by the product rule.
"""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from sim.analytic.events import permanent_per_year
from sim.electrical.shedding.flows import TINY_MW
from sim.model.arrays import Floats, Ints
from sim.model.plants import PlantOutage
from sim.model.system import System

_MOST_STEPS = 50_000


class States(NamedTuple):
    mw: Floats
    probability: Floats
    frequency: Floats
    """Net, per hour."""


def certain(mw: float) -> States:
    return States(np.array([mw]), np.ones(1), np.zeros(1))


def outage_share(system: System, outage: PlantOutage) -> tuple[float, float]:
    """The share of the time that it is in force, and how often it starts per hour."""
    component = outage.component
    if outage.kind == "maintenance":
        rate = component.row.maintenance_per_year / system.year_hours
        share = rate * (component.row.maintenance_hours or 0)
        return share, rate * (1 - share)
    rate = permanent_per_year(system, component) / system.year_hours
    running = 1 / (1 + rate * component.repair_hours)
    return 1 - running, rate * running


def plant_states(system: System, capacity_mw: Floats) -> list[States]:
    states = [certain(mw) for mw in capacity_mw]
    for outage in system.plant_outages:
        share, frequency = outage_share(system, outage)
        of_outage = States(
            np.array([outage.left_mw, capacity_mw[outage.plant]]),
            np.array([share, 1 - share]),
            frequency * np.array([1, -1]),
        )
        states[outage.plant] = combined(states[outage.plant], of_outage, np.minimum)
    return states


def combined(one: States, other: States, how: np.ufunc = np.add) -> States:
    mw, state = np.unique(how.outer(one.mw, other.mw).ravel().round(9), return_inverse=True)
    frequency = np.outer(one.frequency, other.probability) + np.outer(one.probability, other.frequency)
    probability = np.outer(one.probability, other.probability)
    return States(mw, 1.0 * np.bincount(state, probability.ravel()), 1.0 * np.bincount(state, frequency.ravel()))


class CapacityTable:
    """A table for each of several sets of units, such as those left in each week by planned maintenance."""

    def __init__(self, units: Sequence[States], sets: Iterable[Iterable[bool]]) -> None:
        watts = [round(mw * 1e6) for unit in units for mw in unit.mw - unit.mw[0]]
        span = sum(unit.mw[-1] - unit.mw[0] for unit in units)
        self._step = (reduce(math.gcd, watts, 0) or 1) / 1e6
        self.rounded = bool(span > _MOST_STEPS * self._step)
        """Whether the capacities share no step that is coarse enough, so that each is split between two near ones."""
        if self.rounded:
            self._step = span / _MOST_STEPS
        self._size = int(span / self._step) + len(units) + 2
        chosen = [[unit for unit, present in zip(units, members, strict=True) if present] for members in sets]
        self._least = np.array([sum(unit.mw[0] for unit in combination) for combination in chosen], dtype=np.float64)
        probability, frequency = np.array([self._convolved(combination) for combination in chosen]).swapaxes(0, 1)
        weighted_mw = probability * np.arange(self._size) * self._step
        self._sums = np.pad(np.cumsum([probability, frequency, weighted_mw], axis=2), ((0, 0), (0, 0), (1, 0)))
        self.cells = self._size * sum(map(len, chosen))

    def below(self, mw: Floats, table: Ints) -> tuple[Floats, Floats, Floats]:
        """The chance that less is available, how often per hour it becomes so, and the expected MW lacking."""
        above = mw - self._least[table]
        steps = np.clip(np.ceil((above - TINY_MW) / self._step), 0, self._size).astype(np.int64)
        probability, frequency, weighted_mw = self._sums[:, table, steps]
        return probability, np.maximum(frequency, 0), np.maximum(probability * above - weighted_mw, 0)

    def _convolved(self, units: Sequence[States]) -> Floats:
        table = np.zeros((2, self._size))
        table[0, 0] = 1
        for unit in (unit for unit in units if len(unit.mw) > 1):
            before, table = table, np.zeros(table.shape)
            for mw, probability, frequency in zip(*unit, strict=True):
                steps, rest = divmod(round((mw - unit.mw[0]) / self._step, 6), 1)
                for shift, weight in ((int(steps), 1 - rest), (int(steps) + 1, rest)):
                    if weight:
                        kept = before[:, : self._size - shift]
                        table[:, shift:] += weight * probability * kept
                        table[1, shift:] += weight * frequency * kept[0]
        return table
