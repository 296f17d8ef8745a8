"""Closes ties onto dark zones where nothing limits what a tie can carry."""

from collections.abc import Collection, Iterable

from sim.engine.network.states import Zones
from sim.model.system import System
from sim.model.topology.network import Gate
from sim.restoration.area import Feeding


def feed_all(system: System, feeding: Feeding, dark: Zones, blocked: Zones, ready: Collection[Gate]) -> None:
    """Each tie takes all that it reaches, those that are closed first. It changes `feeding` in place."""
    network, (fed, ties) = system.network, feeding

    def dead(zone: int) -> bool:
        return zone not in fed and (zone in dark or zone in network.spare)

    def spread(tie: Gate, starts: Iterable[int]) -> None:
        stack = list(starts)
        while stack:
            if dead(zone := stack.pop()) and zone not in blocked:
                fed[zone] = tie
                stack += [other for _, other in network.closed[zone]]

    def precedence(tie: Gate) -> tuple[bool, bool, int]:
        return tie not in ties, tie in system.restart_gates, network.precedence.of_gate[tie]

    order, before = sorted(ready, key=precedence) if len(ready) > 1 else list(ready), -1
    while before < len(fed):  # One tie may feed another.
        before = len(fed)
        for tie in order:
            if tie in ties:
                spread(tie, [other for zone in fed if fed[zone] is tie for _, other in network.closed[zone]])
                continue
            for supply, start in tie.directions():
                if not dead(supply) and dead(start) and start not in blocked:
                    ties[tie] = (supply, start)
                    spread(tie, [start])
        if len(order) == 1:
            return


def open_idle_ties(feeding: Feeding, load_zones: Zones) -> None:
    """A tie stays closed only where that supplies load. It changes `feeding` in place."""
    fed, ties = feeding
    while True:
        needed = {tie for zone, tie in fed.items() if zone in load_zones}
        needed.update(fed[supply] for supply, _ in ties.values() if supply in fed)
        if len(needed) == len(ties):
            return
        for tie in ties.keys() - needed:
            del ties[tie]
        for zone in [zone for zone, tie in fed.items() if tie not in needed]:
            del fed[zone]
