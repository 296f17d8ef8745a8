"""What the definition of an index is given: a block's years, and two ways to sum over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.scenario import Scenario
from sim.model.system import System
from sim.results.counting.ledger import Ledger


@dataclass(frozen=True)
class BlockYears:
    system: System
    ledger: Ledger
    by_load: Mapping[str, Floats]
    """The loads' indices, with an entry for each load and year in which it was interrupted."""
    year: Ints
    share: Floats
    """For each of those entries, its year, and its load's share of all customers."""

    @property
    def scenario(self) -> Scenario:
        return self.system.scenario

    @property
    def has_outside_crews(self) -> bool:
        return self.scenario.own_crews != self.scenario.crews

    def customers_share(self, chosen: Flags) -> Floats:
        """By year, the share of all customers that the chosen entries of `by_load` have."""
        return np.bincount(self.year, self.share * chosen, self.ledger.years).astype(np.float64)

    def total(self, hours: Sequence[float] | Floats, amounts: Sequence[float] | Floats | None = None) -> Floats:
        """By year, the sum of the amounts that fall at these hours of the block, or else their count."""
        edges = np.arange(self.ledger.years + 1.0) * self.system.year_hours
        return np.histogram(hours, edges, weights=amounts)[0].astype(np.float64)
