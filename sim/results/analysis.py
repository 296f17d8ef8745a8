"""The indices of a scenario by formula."""

from dataclasses import dataclass, field

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.indices import GROUP_SUMS, group_weights

Table = dict[str, Floats]
"""By index, one value for each load, feeder or component."""


@dataclass
class Analysis:
    loads: Table
    feeders: Table
    system: dict[str, float]
    variances: dict[str, Table] = field(default_factory=dict)
    """By level, the variance of one year's value that the failure data imply. It tells a run what it has not seen."""
    components: Table = field(default_factory=dict)
    """What each component adds to each system index."""
    assumptions: list[str] = field(default_factory=list)
    contingencies: Table = field(default_factory=dict)
    """Where load can be shed, by the numbers of `sim.results.counting.shortfalls`."""
    by_clock: Floats | None = None
    """Likewise, hours short and MWh, by month and hour of the day."""
    warnings: list[str] = field(default_factory=list)


def quotient(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)


def from_load_indices(system: System, loads: Table) -> Analysis:
    """Adds the feeders, the system and the ratios to each load's frequency, duration, energy and cost."""
    levels = []
    for group in (system.feeder_of_load, np.zeros_like(system.feeder_of_load)):
        table: Table = {
            key: np.bincount(group, loads[of] * group_weights(system, group, key)).astype(np.float64)
            for key, of in GROUP_SUMS.items()
        }
        table["caidi"] = quotient(table["saidi"], table["saifi"])
        table["asai"] = 1 - table["saidi"] / system.year_hours
        levels.append(table)
    whole = {key: float(values[0]) for key, values in levels[1].items()}
    whole["total_cost"] = whole["interruption_cost"] + system.scenario.equipment_cost
    return Analysis(
        loads | {"mean_duration_hours": quotient(loads["duration_hours"], loads["frequency"])}, levels[0], whole
    )
