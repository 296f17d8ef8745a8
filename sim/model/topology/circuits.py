"""Divides the network into circuits: parts that a fault elsewhere cannot cut off."""

from collections.abc import Sequence
from itertools import pairwise

from sim.model.topology.components import Component
from sim.model.topology.network import Network, label_parts


class Circuits:
    """Typically a circuit is a feeder. Circuits meet only at firm zones, which never go dark, and at ties."""

    def __init__(self, network: Network, components: Sequence[Component], *, undivided: bool) -> None:
        self.firm = frozenset() if undivided else _firm_zones(network, components)
        joins = [gate.ends for gate in network.gates if not gate.tie and self.firm.isdisjoint(gate.ends)]
        joins += [pair for component in components for pair in pairwise(component.active.struck)]
        if undivided:
            joins += pairwise(range(network.size))
        self.of_zone = label_parts(network.size, joins)
        self.zones: list[list[int]] = [[] for _ in range(max(self.of_zone) + 1)]
        for zone, circuit in enumerate(self.of_zone):
            self.zones[circuit].append(zone)


def _firm_zones(network: Network, components: Sequence[Component]) -> frozenset[int]:
    """Sources that neither fail nor have a limit, and their busbars where sure protection guards every way in."""
    exposed = {zone for component in components for zone in component.active.struck}
    firm = {
        zone for zone in network.sources if zone not in exposed and network.island[zone] not in network.limited_islands
    }
    for bus in {bus for zone in firm for _, bus in network.closed[zone]} - exposed:
        if all(
            gate.protection and not (gate.trip_failure or gate.fuse)
            for gate, _ in network.closed[bus] + network.ties[bus]
        ):
            firm.add(bus)
    return frozenset(firm)
