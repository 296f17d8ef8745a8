"""Keeps distant faults apart, so that a state stays small, and recurs, however large the network is."""

from collections.abc import Iterable
from functools import lru_cache

from sim.engine.network.consequences import Consequences
from sim.engine.network.states import State, merged
from sim.model.system import System


class Incident:
    """Some neighbouring circuits, or cells where incidents are split, and their common state."""

    __slots__ = ("circuits", "state")

    def __init__(self, circuits: set[int], state: State) -> None:
        self.circuits = circuits
        self.state = state


@lru_cache(maxsize=4)
def _circuit_reach(system: System) -> list[frozenset[int]]:
    """For each circuit, itself and the circuits that can back-feed it."""
    network, circuits = system.network, system.circuits
    reach = []
    for circuit, zones in enumerate(circuits.zones):
        found, stack = {circuit}, [zone for zone in zones if zone not in circuits.firm]
        while stack:
            for _, other in network.ties[stack.pop()]:
                if (beyond := circuits.of_zone[other]) not in found and other not in circuits.firm:
                    found.add(beyond)
                    stack += [zone for zone in circuits.zones[beyond] if zone in network.spare]
        reach.append(frozenset(found))
    return reach


class Incidents:
    def __init__(self, consequences: Consequences) -> None:
        self._consequences = consequences
        self._reach = _circuit_reach(consequences.system)
        self.owner: dict[int, Incident] = {}
        self._covering: dict[int, Incident] = {}
        """The circuits whose owner holds their reach and no more, so that it serves fault after fault."""

    def around(self, circuit: int) -> Incident:
        """The incident that holds everything a new fault in this circuit can touch."""
        incident = self._covering.get(circuit)
        if incident is None or incident.state.ties:
            incident = self.owner.get(circuit)
            if incident is None or incident.state.ties or incident.circuits != self._reach[circuit]:
                incident = self._gather(circuit)
            if incident.circuits == self._reach[circuit]:
                self._covering[circuit] = incident
        return incident

    def _gather(self, circuit: int) -> Incident:
        of_zone = self._consequences.system.circuits.of_zone
        circuits: set[int] = set()
        busy: list[Incident] = []
        wanted = sorted(self._reach[circuit])
        while wanted:
            if (next_circuit := wanted.pop()) in circuits:
                continue
            circuits.add(next_circuit)
            other = self.owner.get(next_circuit)
            if other is not None and not other.state.outages:
                self._release(other.circuits)
            elif other is not None:
                busy.append(other)
                circuits |= other.circuits
                # A fault can cross a closed tie, and then concerns the neighbours of the circuit beyond.
                for ends in other.state.ties.values():
                    wanted += sorted(self._reach[of_zone[ends[0]]] | self._reach[of_zone[ends[1]]])
        if len(busy) == 1 and busy[0].circuits == circuits:
            return busy[0]
        self._release(circuits)
        incident = Incident(circuits, self._consequences.known(merged(other.state for other in busy)))
        self.owner.update(dict.fromkeys(circuits, incident))
        return incident

    def _release(self, circuits: Iterable[int]) -> None:
        for circuit in circuits:
            self.owner.pop(circuit, None)
            self._covering.pop(circuit, None)
