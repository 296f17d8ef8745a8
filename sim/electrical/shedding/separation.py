"""Which loads an outage has cut off from the network, and left to the generators or batteries of their island."""

from functools import lru_cache

import numpy as np

from sim.electrical.shedding.flows import Layout, Wiring
from sim.model.arrays import Flags, Ints
from sim.model.system import System
from sim.model.topology.network import label_parts


class Separation:
    """The network is whatever is joined to a source. Where there is none, it is the part with the most capacity."""

    def __init__(self, system: System, wiring: Wiring) -> None:
        self._wiring, plants = wiring, system.plants
        self.possible = any(table == "sources" for table, _ in system.implied)
        """False where nothing keeps an island live, so that a load which is cut off is simply dark."""
        self._load_nodes = np.array([wiring.node[load.node] for load in system.scenario.loads], dtype=np.int64)
        self._sources = {n: wiring.node[plant.node] for n, plant in enumerate(plants) if plant.table == "sources"}
        self._unit_nodes = np.array([wiring.node[p.node] for p in plants if p.table != "sources"], dtype=np.int64)
        self._unit_mw = np.array([plant.capacity_mw for plant in plants if plant.table != "sources"])
        self._normal_part = self._parts(wiring.intact)
        self._has_source = self._joined_to_source(wiring.intact, self._normal_part)
        self.islanded = lru_cache(5000)(self._islanded)

    def _islanded(self, layout: Layout) -> Flags:
        """By load. Those that are dark are not islanded."""
        parts = self._parts(layout)
        capacity = np.bincount(parts[self._unit_nodes], self._unit_mw, len(parts)).round(6)[parts]
        capacity[list(layout.nodes)] = 0
        largest = np.zeros(len(parts))
        np.maximum.at(largest, self._normal_part, capacity)
        in_network = self._joined_to_source(layout, parts)
        in_network |= ~self._has_source & (capacity == largest[self._normal_part])
        in_network[list(layout.nodes)] = True
        islanded: Flags = ~in_network[self._load_nodes]
        islanded[list(layout.loads)] = False
        return islanded

    def _parts(self, layout: Layout) -> Ints:
        starts, ends = np.delete(self._wiring.ends, list(layout.branches), axis=0).T.tolist()
        return np.array(label_parts(len(self._wiring.node), zip(starts, ends, strict=True)), dtype=np.int64)

    def _joined_to_source(self, layout: Layout, parts: Ints) -> Flags:
        return np.isin(parts, [parts[node] for plant, node in self._sources.items() if plant not in layout.plants])
