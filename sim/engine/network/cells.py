"""Divides the network into cells, whose states can be kept apart in a storm.

A cell is a circuit, or a feeder of a busbar that can itself go dark. Such a feeder lies below the busbar's cell.
"""

from collections import Counter

from sim.model.checks.electrical_checks import limits_backfeed
from sim.model.system import System
from sim.model.topology.circuits import Circuits
from sim.model.topology.network import Gate, Network, label_parts

FEWEST_FEEDERS_OF_A_BUSBAR = 4


class Cells:
    def __init__(self, system: System) -> None:
        network = system.network
        heads: dict[Gate, tuple[int, int]] = {}
        if network.limited_islands or limits_backfeed(system.scenario):
            # What a supply can lend then depends on all its feeders.
            self.firm, self.of_zone = system.circuits.firm, system.circuits.of_zone
        else:
            self.firm = Circuits(network, system.components, undivided=False).firm
            heads = _feeder_heads(network, self.firm)
            joins = (g.ends for g in network.gates if not (g.tie or g in heads) and self.firm.isdisjoint(g.ends))
            self.of_zone = label_parts(network.size, joins)
        self.count = max(self.of_zone) + 1
        members: list[list[int]] = [[] for _ in range(self.count)]
        self.beyond_ties: list[list[int]] = [[] for _ in range(self.count)]
        """The zones at the far ends of each cell's ties."""
        for zone, cell in enumerate(self.of_zone):
            members[cell].append(zone)
            self.beyond_ties[cell] += (other for _, other in network.ties[zone])
        self.zones = [frozenset(zones) for zones in members]
        self.busbar = {self.of_zone[head]: busbar for busbar, head in heads.values()}
        """For a cell that lies below another, the zone that feeds it."""
        self.below: dict[int, list[int]] = {}
        for cell, busbar in self.busbar.items():
            self.below.setdefault(self.of_zone[busbar], []).append(cell)
        self.bound_to: dict[int, set[int]] = {}
        """The cells that loads need together with this one, by a shedding scheme or an essential load."""
        for cells in {frozenset(self.of_zone[zone] for zone in zones) for zones in system.needs or ()}:
            for cell in cells:
                self.bound_to.setdefault(cell, set()).update(cells)

    def topmost(self, cell: int) -> int:
        while cell in self.busbar:
            cell = self.of_zone[self.busbar[cell]]
        return cell


def _feeder_heads(network: Network, firm: frozenset[int]) -> dict[Gate, tuple[int, int]]:
    """The breakers and reclosers that lead to a tree without a source, each with its busbar and its other side."""
    degree = [len(edges) for edges in network.closed]
    leaves = [zone for zone in network.depth if degree[zone] == 1 and zone not in network.sources]
    heads = {}
    for zone in leaves:
        degree[zone] = 0
        gate, parent = next(edge for edge in network.closed[zone] if degree[edge[1]])
        if gate.protection and not gate.fuse and parent not in firm:
            heads[gate] = (parent, zone)
        degree[parent] -= parent not in network.sources
        if degree[parent] == 1 and parent not in network.sources:
            leaves.append(parent)
    feeders = Counter(busbar for busbar, _ in heads.values())
    return {gate: ends for gate, ends in heads.items() if feeders[ends[0]] >= FEWEST_FEEDERS_OF_A_BUSBAR}
