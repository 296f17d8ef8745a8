"""Which islands live only while one of their generators runs."""

import numpy as np

from sim.electrical.shedding.flows import TINY_MW, Flows, Wiring
from sim.model.arrays import Flags, Floats, Ints
from sim.model.plants import capacity_kw
from sim.model.system import System
from sim.model.topology.bulk_supply import keeps_island_live


class Holders:
    """Plants and batteries without `islanding` need a voltage to follow, from a source or from one that has it.

    A scenario without sources is a whole power system. There, as in any study of generation, all supply counts.
    """

    def __init__(self, system: System, wiring: Wiring, plant_node: Ints) -> None:
        scenario, self._plant_node = system.scenario, plant_node
        self._sources = np.array([plant.table == "sources" for plant in system.plants], dtype=bool)
        self._batteries = np.array([wiring.node[row.node] for row in scenario.batteries if row.islanding], np.int64)
        self.generators: Flags = np.zeros(len(system.plants), dtype=bool)
        """By plant, whether it is a generator that can hold an island."""
        self.generators[: len(scenario.power_units)] = [
            keeps_island_live(unit) and capacity_kw(unit) > 0 for unit in scenario.power_units
        ]
        supplying = np.array([plant.capacity_mw > 0 for plant in system.plants], dtype=bool)
        following = (supplying & ~self.generators & ~self._sources).any() or len(self._batteries) < len(
            scenario.batteries
        )
        self.followed = bool(self.generators.any() and following)
        self.matter = self.followed and bool(scenario.sources)

    def needed(self, flows: Flows, connected: Floats) -> Flags:
        """By plant, the generators that hold an island which has no source or battery to do it."""
        island, batteries = flows.island[self._plant_node], self._batteries[flows.live[self._batteries]]
        safe = np.concatenate((island[self._sources & (connected > 0)], flows.island[batteries]))
        return np.asarray(self.matter & self.generators & (connected > 0) & ~np.isin(island, safe))

    def held(self, flows: Flows, connected: Floats, running_mw: Floats) -> Flags:
        """By row and node, whether anything can supply there. `running_mw` is what outages leave of each plant."""
        required = self.needed(flows, connected)
        members = flows.island[self._plant_node[required], None] == np.arange(flows.island_count)
        return np.asarray((running_mw[..., required] @ members > TINY_MW) | ~members.any(axis=0))[..., flows.island]
