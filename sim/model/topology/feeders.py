"""Which feeder each load belongs to."""

from collections import deque

from sim.model.scenario import Scenario
from sim.model.topology.network import Network


def load_feeders(scenario: Scenario, network: Network | None = None) -> list[str]:
    feeder = supply_order(scenario, network)
    return [load.feeder or feeder[load.node] for load in scenario.loads]


def supply_order(scenario: Scenario, network: Network | None = None) -> dict[str, str]:
    """Each live node with its feeder, the nearest to a source first.

    A feeder is named after its first branch: the one with the nearest breaker on the way to a source.
    Without a breaker it is the branch that leaves the source, and for a load at a source it is the source.
    Where no source reaches, the first generator stands in for one. A mesh needs its `network`, whose precedence decides
    between two feeders that are equally near.
    """
    ties = {device.branch for device in scenario.devices if device.normally_open}
    heads = {device.branch for device in scenario.devices if device.kind == "breaker"}
    neighbours: dict[str, list[tuple[str, str]]] = {}
    for branch in scenario.branches:
        if branch.id not in ties:
            neighbours.setdefault(branch.from_node, []).append((branch.id, branch.to_node))
            neighbours.setdefault(branch.to_node, []).append((branch.id, branch.from_node))
    sources = [source for source in reversed(scenario.sources) if not source.standby]
    if network:
        places = network.precedence.of_zone
        sources.sort(key=lambda source: -places[network.zone["sources", source.id]])
        for beside in neighbours.values():
            beside.sort(
                key=lambda edge: (places[network.zone["branches", edge[0]]], places[network.zone["nodes", edge[1]]])
            )
    feeder = {source.node: source.id for source in sources}

    def spread(roots: list[str]) -> None:
        queue = deque(roots)
        while queue:
            node = queue.popleft()
            for name, other in neighbours.get(node, ()):
                if other not in feeder:
                    feeder[other] = name if name in heads or node in roots else feeder[node]
                    queue.append(other)

    spread(list(feeder))
    for unit in scenario.power_units:
        if unit.node not in feeder:
            feeder[unit.node] = unit.id
            spread([unit.node])
    return feeder
