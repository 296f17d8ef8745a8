"""Which branch ends and infeeds are connected in a state of the switches."""

from typing import NamedTuple

import numpy as np

from sim.model.arrays import Flags, Ints
from sim.model.schema.tables import Generator, Source
from sim.model.system import System
from sim.model.topology.network import Gate


class Switching(NamedTuple):
    """How the network differs from normal operation."""

    dark: frozenset[int] = frozenset()
    """The zones that are cut off."""
    fed: frozenset[tuple[int, Gate]] = frozenset()
    """The zones that are back-fed, each with its tie."""
    ties: frozenset[Gate] = frozenset()
    """Those that are closed."""
    out: frozenset[int] = frozenset()
    """The numbers of branches that are open at both ends."""
    stopped: frozenset[int] = frozenset()
    """The numbers of generators that have failed or are in maintenance."""


NORMAL = Switching()


class Switchgear:
    def __init__(self, system: System) -> None:
        scenario, zone = system.scenario, system.network.zone
        self._zones = system.network.size
        number = {branch.id: n for n, branch in enumerate(scenario.branches)}
        ends = [[zone["nodes", row.from_node], zone["nodes", row.to_node]] for row in scenario.branches]
        self._node: Ints = np.array(ends, dtype=np.int64).reshape(-1, 2).T
        self._branch: Ints = np.array([zone["branches", name] for name in number], dtype=np.int64)
        self._device = self._node.copy()
        self._tie = np.zeros(self._node.shape, dtype=bool)
        self._places: dict[str, tuple[int, int]] = {}
        for device in scenario.devices:
            branch = number[device.branch]
            place = self._places[device.id] = (int(device.at != scenario.branches[branch].from_node), branch)
            self._device[place] = zone["devices", device.id]
            self._tie[place] |= device.normally_open
        self._sources = {source.id: n for n, source in enumerate(scenario.sources)}
        units: list[Source | Generator] = [*scenario.sources, *scenario.generators]
        self._unit_node: Ints = np.array([zone["nodes", unit.node] for unit in units], dtype=np.int64)
        zones = [zone["sources", source.id] for source in scenario.sources]
        zones += [zone["nodes", unit.node] for unit in scenario.generators]
        self._unit: Ints = np.array(zones, dtype=np.int64)
        self._standby = np.array([getattr(unit, "standby", False) for unit in units], dtype=bool)

    def place(self, device: str) -> tuple[int, int]:
        """The end, 0 or 1, and the number of the branch."""
        return self._places[device]

    def connected(self, state: Switching) -> tuple[Flags, Flags]:
        """By end and branch; and by source, then generator. A generator that was cut off stays off while back-fed."""
        supply = np.zeros(self._zones, dtype=np.int64)
        supply[list(state.dark)] = -1
        for zone, tie in state.fed:
            supply[zone] = tie.number + 1
        node, branch = supply[self._node], supply[self._branch]
        ends = ~self._tie & (node == branch)
        units = ~self._standby & (supply[self._unit_node] == 0)
        units[[len(self._sources) + generator for generator in state.stopped]] = False
        for tie in state.ties:
            if tie.table == "sources":
                units[self._sources[tie.name]] = True
            else:
                ends[self._places[tie.name]] = True
        ends &= (node >= 0) & (branch >= 0) & (supply[self._device] >= 0)
        ends[:, list(state.out)] = False
        return ends, units & (supply[self._unit] >= 0) & (supply[self._unit_node] >= 0)
