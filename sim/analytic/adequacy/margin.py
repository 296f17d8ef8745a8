"""Sets a capacity table against each hour's load: the risk of an island, and each load's part in it."""

from dataclasses import dataclass

import numpy as np

from sim.analytic.adequacy.capacity_table import CapacityTable
from sim.analytic.adequacy.load_model import FREQUENCY, PROBABILITY
from sim.model.arrays import Flags, Floats, Ints
from sim.results.analysis import quotient


@dataclass(frozen=True)
class Margin:
    """The table, while the varying capacity is in a state of this probability and net frequency."""

    table: CapacityTable
    period: Ints
    probability: Floats
    frequency: Floats

    def rows(self, needed: Floats, counts: Flags | bool = True) -> Floats:
        """A shortfall begins when a unit fails, or when the hour turns and the load has risen."""
        short, falling, lacking = (values * counts for values in self.table.below(needed, self.period))
        chance = self.probability * short
        rising = np.maximum(chance - np.roll(chance, 1), 0)
        begins = self.probability * falling + rising + self.frequency * short
        return np.array([chance, begins, self.probability * lacking])

    def of_load(self, demand: Floats, parts: list[tuple[Floats, Floats, float]], moved: float) -> Floats:
        """Each part is what is still needed when its tier's turn comes, that tier's size, and its share of the load."""
        spared, first, power = np.full(len(demand), moved), np.full(len(demand), -np.inf), 0.0
        for needed, size, part in parts:
            share_of_demand = demand * part
            start = needed - size * np.minimum(quotient(spared, share_of_demand), 1)
            lacking = self.table.below(start, self.period)[2] - self.table.below(needed - size, self.period)[2]
            power += float((self.probability * quotient(share_of_demand, size) * lacking).mean())
            first, spared = (
                np.where(share_of_demand > spared, np.maximum(first, start), first),
                np.maximum(spared - share_of_demand, 0),
            )
        found = self.rows(np.maximum(first, -1), first > -np.inf).mean(axis=1)
        return np.array([found[PROBABILITY], found[FREQUENCY], power])
