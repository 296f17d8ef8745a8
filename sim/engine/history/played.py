"""All that happened in a block."""

from dataclasses import dataclass

from sim.engine.hazards.storms import Storms
from sim.engine.network.states import Step
from sim.model.arrays import Floats, Ints
from sim.results.counting.ledger import Ledger


@dataclass(frozen=True)
class Played:
    """Hours count from the block's start, so those of the warm-up are negative."""

    hours: Floats
    steps: list[Step]
    components: Ints
    actions: Ints
    storms: Storms
    ledger: Ledger
    plant_changes: list[Floats]
    """For each of the plants' outages, the hours at which it starts and ends in turn."""
