"""Which zones still reach a source, for many cases at once.

Each case is one bit of an integer, so that a single sweep over the graph answers thousands of them.
"""

import math
from collections import deque
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.model.topology.components import Component
from sim.model.topology.network import Gate


class Case(NamedTuple):
    removed: Collection[int]
    ties: Collection[Gate] = ()
    """Those that may be closed."""


class Masks(NamedTuple):
    """Cases as bits: in which of them each zone is removed, and each tie may be closed."""

    cases: int
    removed: Mapping[int, int]
    ties: Mapping[Gate, int]


def masks_of(cases: Sequence[Case]) -> Masks:
    removed: dict[int, int] = {}
    ties: dict[Gate, int] = {}
    for number, case in enumerate(cases):
        bit = 1 << number
        for zone in case.removed:
            removed[zone] = removed.get(zone, 0) | bit
        for tie in case.ties:
            ties[tie] = ties.get(tie, 0) | bit
    return Masks(len(cases), removed, ties)


def bits(rows: Sequence[int], count: int) -> Flags:
    size = (count + 7) // 8
    packed = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in rows), np.uint8).reshape(len(rows), size)
    return np.unpackbits(packed, axis=1, count=count, bitorder="little").view(bool)


class NetworkPart:
    """One circuit, with the normally dead zones next to it. Everything outside it is taken to be live."""

    def __init__(self, system: System, zones: list[int], components: list[Component]) -> None:
        self.system, self.components = system, components
        self.network = network = system.network
        self.zones = sorted(zones, key=lambda zone: network.depth.get(zone, 0))
        self.row = {zone: row for row, zone in enumerate(self.zones)}
        for zone in self.zones:
            for _, other in network.ties[zone] + network.closed[zone]:
                if other in network.spare and other not in self.row:
                    self.row[other] = len(self.zones)
                    self.zones.append(other)
        self.ties = sorted({tie for zone in self.zones for tie, _ in network.ties[zone]}, key=lambda tie: tie.number)
        gates = (gate for zone in self.zones for gate, _ in network.closed[zone] + network.ties[zone])
        self.opening_hours = {gate.hours for gate in gates if gate.table == "devices"} - {math.inf}
        self.saves_fuses = any(gate.saves_fuses for zone in self.zones for gate, _ in network.closed[zone])
        self.loads: Ints = np.array(sorted(load for zone in zones for load in network.loads[zone]), dtype=np.int64)
        needs = [system.needs[load] if system.needs else [network.load_zone[load]] for load in self.loads.tolist()]
        self.needs = [[self.row[zone] for zone in needed] for needed in needs]
        """For each load, the rows of the zones that it needs."""
        self._need_rows = np.array([row for rows in self.needs for row in rows], dtype=np.int64)
        self._need_starts = np.cumsum([0, *map(len, self.needs)])[:-1]

        self._onward: list[list[tuple[int, Gate | None]]] = [[] for _ in self.zones]
        self._inlets: list[tuple[int, Gate | None]] = [(self.row[z], None) for z in self.zones if z in network.sources]
        for zone in self.zones:
            for gate, other in network.closed[zone] + network.ties[zone]:
                if gate.toward in (None, zone) or not gate.tie:
                    way_in = (self.row[zone], gate if gate.tie else None)
                    (self._onward[self.row[other]] if other in self.row else self._inlets).append(way_in)
        self.radial = self._peel()
        self.meshed = any(
            z not in self.radial and z not in network.sources and z not in network.spare for z in self.zones
        )

    def supplied(self, masks: Masks, also_removed: Collection[int] = ()) -> list[int]:
        """For each zone, the cases in which it reaches a source."""
        everyone = (1 << masks.cases) - 1
        usable = [0 if zone in also_removed else everyone ^ masks.removed.get(zone, 0) for zone in self.zones]
        reached = [0] * len(self.zones)
        for row, tie in self._inlets:
            reached[row] |= usable[row] & (everyone if tie is None else masks.ties.get(tie, 0))
        queue = deque(row for row, cases in enumerate(reached) if cases)
        queued = set(queue)
        while queue:
            queued.discard(source := queue.popleft())
            cases = reached[source]
            for row, tie in self._onward[source]:
                more = reached[row] | (usable[row] & (cases if tie is None else cases & masks.ties.get(tie, 0)))
                if more != reached[row]:
                    reached[row] = more
                    if row not in queued:
                        queued.add(row)
                        queue.append(row)
        return reached

    def dark(self, cases: Sequence[Case]) -> Flags:
        """Cases by zones."""
        return np.ascontiguousarray(~bits(self.supplied(masks_of(cases)), len(cases)).T)

    def lost(self, masks: Masks, also_removed: Collection[int] = ()) -> list[int]:
        """For each load, the cases in which it is out."""
        reached, everyone = self.supplied(masks, also_removed), (1 << masks.cases) - 1
        lost = []
        for rows in self.needs:
            served = everyone
            for row in rows:
                served &= reached[row]
            lost.append(everyone ^ served)
        return lost

    def by_load(self, by_zone: Floats) -> Floats:
        """The largest value among the zones that each load needs."""
        return np.maximum.reduceat(by_zone[self._need_rows], self._need_starts)

    def _peel(self) -> set[int]:
        """The zones of radial branches, which only one gate can supply."""
        network, dependent = self.network, set[int]()
        degree = {zone: len(network.closed[zone]) for zone in self.zones if zone not in network.sources}
        leaves = [zone for zone, count in degree.items() if count == 1]
        while leaves:
            zone = leaves.pop()
            for _, other in network.closed[zone]:
                if other not in dependent:
                    dependent.add(zone)
                    if other in degree:
                        degree[other] -= 1
                        if degree[other] == 1:
                            leaves.append(other)
        return dependent


def parts_of(system: System, *, with_loads: bool = True) -> list[NetworkPart]:
    """Every circuit that has loads or, without `with_loads`, every one in which something fails."""
    components: dict[int, list[Component]] = {}
    for component in system.components:
        components.setdefault(system.circuit_of(component), []).append(component)
    loaded = sorted({system.circuits.of_zone[zone] for zone in system.network.load_zone})
    circuits = loaded if with_loads else components
    return [NetworkPart(system, system.circuits.zones[circuit], components.get(circuit, [])) for circuit in circuits]
