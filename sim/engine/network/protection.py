"""What opens at the instant of a fault, and who is cut off."""

import math
from collections.abc import Iterable, Iterator

from sim.engine.network.states import NOT_YET, Gates, Outage, State
from sim.model.topology.components import Site
from sim.model.topology.network import BY_CREW_HOURS, Gate, Network


class Protection:
    def __init__(self, network: Network, firm: frozenset[int]) -> None:
        self._network = network
        self._supplies = firm.union(network.sources)
        self._tie_zones = frozenset(zone for zone, ties in enumerate(network.ties) if ties)

    def trip(self, state: State, site: Site, stuck: Gates, refused: Gates, *, past_fuses: bool = False) -> State:
        """The state just after the protection has acted. The new outage is its last."""
        network = self._network
        struck, boundary = self._spread(state, site, stuck, past_fuses)
        lost = self._cut_off(state, struck)
        tripped = frozenset(
            gate
            for gate, beyond in boundary
            if beyond not in struck and beyond not in lost and state.live(network, beyond)
        )
        affected = lost | struck
        region = site.core if site.open_circuit else frozenset(affected)
        awaited = self.ties_near(affected)
        times = {tie.closing_hours for tie in awaited}
        if len(affected) > len(site.core) and (awaited or not site.open_circuit):
            for edges in (network.closed, network.ties):
                times.update(gate.hours for zone in affected for gate, other in edges[zone] if other in affected)
            times.discard(math.inf)
        outage = Outage(
            site.core,
            frozenset(struck),
            region,
            tripped,
            tuple(sorted(times - {BY_CREW_HOURS})),
            NOT_YET,
            awaited,
            refused,
            frozenset(tie for tie, ends in state.ties.items() if region.issuperset(ends)),
        )
        return State(
            (*state.outages, outage),
            state.dark | (lost - network.spare),
            {zone: tie for zone, tie in state.fed.items() if zone not in lost},
            {tie: ends for tie, ends in state.ties.items() if ends[1] not in lost},
        )

    def ties_near(self, zones: Iterable[int]) -> Gates:
        """The ties that touch these zones, directly or through zones that are normally dead."""
        network = self._network
        found: set[Gate] = set()
        seen = set(self._tie_zones.intersection(zones))
        stack = list(seen)
        while stack:
            zone = stack.pop()
            found.update(tie for tie, _ in network.ties[zone])
            for _, other in network.ties[zone] + network.closed[zone]:
                if other in network.spare and other not in seen:
                    seen.add(other)
                    stack.append(other)
        return frozenset(found)

    def _spread(
        self, state: State, site: Site, stuck: Gates, past_fuses: bool
    ) -> tuple[set[int], list[tuple[Gate, int]]]:
        """The zones that the fault reaches, and the protective gates that stop it, each with the zone beyond."""
        struck, boundary, closed = set(site.struck), [], self._network.closed
        stack = list(struck) if site.trips else []

        def stops(gate: Gate) -> object:
            return gate.protection and gate not in stuck and not (past_fuses and gate.fuse and not gate.blows_first)

        while stack:
            if (zone := stack.pop()) in state.dark and all(
                other in struck or stops(gate) for gate, other in closed[zone]
            ):
                continue  # Nothing trips around a dead zone.
            for gate, other in self._joined(state, zone):
                if stops(gate):
                    boundary.append((gate, other))
                elif other not in struck:
                    struck.add(other)
                    stack.append(other)
        return struck, boundary

    def _cut_off(self, state: State, struck: set[int]) -> set[int]:
        """The live zones that are struck, or that reach no source except through those."""
        lost = {zone for zone in struck if state.live(self._network, zone)}
        supplied: set[int] = set()
        for zone in list(lost):
            for _, start in self._joined(state, zone):
                if start not in lost and start not in supplied:
                    found, visited = self._search_source(state, start, struck, supplied)
                    (supplied if found else lost).update(visited)
        return lost

    def _search_source(self, state: State, start: int, struck: set[int], supplied: set[int]) -> tuple[bool, set[int]]:
        """Depth first, toward the sources first, so that a supplied zone costs only the path to its source."""
        visited = {start}
        if start in self._supplies:
            return True, visited
        path = [iter(self._joined(state, start))]
        while path:
            for _, other in path[-1]:
                if other in visited or other in struck:
                    continue
                if other in self._supplies or other in supplied:
                    return True, visited
                visited.add(other)
                path.append(iter(self._joined(state, other)))
                break
            else:
                path.pop()
        return False, visited

    def _joined(self, state: State, zone: int) -> Iterable[tuple[Gate, int]]:
        """The gates of a zone that are closed in this state."""
        return self._joined_amid_outages(state, zone) if state.outages else self._network.closed[zone]

    def _joined_amid_outages(self, state: State, zone: int) -> Iterator[tuple[Gate, int]]:
        network, fed, dark = self._network, state.fed, state.dark
        if not state.live(network, zone):
            for gate, other in network.closed[zone]:
                if not state.live(network, other) and state.regions_over(zone) == state.regions_over(other):
                    yield gate, other
            return
        if state.ties:
            yield from (edge for edge in network.ties[zone] if edge[0] in state.ties)
        tie = fed.get(zone)
        for edge in network.closed[zone]:
            if edge[1] not in dark and fed.get(edge[1]) is tie:
                yield edge
