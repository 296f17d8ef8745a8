"""Keeps a storm's outages apart, so that an event costs the same however many others there are.

Merged incidents only grow, and in a storm they grow into one. Here the state is kept in pieces, each of the few cells
that an outage, a closed tie or a dark busbar joins. An event gathers the pieces that it can change or must look at, and
they are split again after it.
"""

from collections.abc import Iterable

from sim.engine.network.consequences import Consequences
from sim.engine.network.incidents import Incident
from sim.engine.network.states import NO_ZONES, Outage, State, Zones, merged


class SplitIncidents:
    def __init__(self, consequences: Consequences, states: Iterable[State]) -> None:
        self._consequences, self._cells, self._network = consequences, consequences.cells, consequences.system.network
        self.owner: dict[int, Incident] = {}
        """By cell, its piece. A cell that has none is normal."""
        self._spans: dict[Outage, tuple[int, ...]] = {}
        self.keep(Incident(set(range(self._cells.count)), merged(states)))

    def around(self, site: int, *, with_busbars: bool = False) -> Incident:
        """All that a new fault at this site can cut off, unless it passes a cell's breaker."""
        place = self._consequences.sites[site]
        cells = self._closure(self._cells.of_zone[zone] for zone in place.struck | place.core)
        while with_busbars and not cells.issuperset(tops := set(map(self._cells.topmost, cells))):
            cells = self._closure(cells | tops)
        return self._gathered(cells, set(), set())

    def of(self, outage: Outage) -> Incident:
        """All that switching or a repair can change: its own cells, and what waits for supply beyond their ties."""
        network, of_zone = self._network, self._cells.of_zone
        cells = self._closure(self._span(outage))
        beside, waiting = set[int](), set[int]()
        stack = [zone for cell in cells for zone in self._cells.beyond_ties[cell]]
        while stack:
            if (cell := of_zone[zone := stack.pop()]) in cells or zone in waiting:
                continue
            beside.add(cell)
            if self._waits(zone):
                waiting.add(zone)
                stack += [other for _, other in network.closed[zone] + network.ties[zone]]
        return self._gathered(cells, beside, waiting)

    def state_at(self, zone: int) -> State:
        piece = self.owner.get(self._cells.of_zone[zone])
        return piece.state if piece else self._consequences.normal

    def dark_among(self, zones: Zones) -> Zones:
        pieces = {self.owner.get(cell) for cell in set(map(self._cells.of_zone.__getitem__, zones))}
        return NO_ZONES.union(*(zones & piece.state.dark for piece in pieces if piece))

    def keep(self, incident: Incident) -> None:
        """Splits its state into pieces, which replace those that it was gathered from."""
        state, cells, of_zone = incident.state, self._cells, self._cells.of_zone
        for cell in incident.circuits:
            self.owner.pop(cell, None)
        spans = [self._span(outage) for outage in state.outages]
        if further := [self.owner[cell] for span in spans for cell in span if cell in self.owner]:
            pieces = dict.fromkeys([incident, *further])  # A new outage awaits ties beyond what it was played on.
            whole = merged(piece.state for piece in pieces)
            return self.keep(Incident(set().union(*(piece.circuits for piece in pieces)), whole))
        joins = [*spans, *(tuple(of_zone[z] for z in ends if z not in cells.firm) for ends in state.ties.values())]
        joins += [
            (cell, of_zone[busbar])
            for cell in (incident.circuits if cells.busbar else ())
            if (busbar := cells.busbar.get(cell, -1)) in state.dark or busbar in state.fed
        ]
        groups: dict[int, set[int]] = {}
        for joined in joins:
            group = groups.setdefault(joined[0], {joined[0]})
            for cell in joined[1:]:
                if cell not in group:
                    others = groups.get(cell) or {cell}
                    group |= others
                    groups.update(dict.fromkeys(others, group))
        for cell, group in groups.items():
            if cell not in self.owner:
                zones = cells.zones[cell] if len(group) == 1 else NO_ZONES.union(*map(cells.zones.__getitem__, group))
                piece = State(
                    tuple([outage for outage, span in zip(state.outages, spans, strict=True) if span[0] in group]),
                    state.dark & zones,
                    {zone: state.fed[zone] for zone in zones.intersection(state.fed)},
                    {tie: ends for tie, ends in state.ties.items() if ends[1] in zones},
                )
                self.owner.update(dict.fromkeys(group, Incident(group, piece)))

    def _waits(self, zone: int) -> bool:
        """Whether a tie could feed it. Where ties have limits, what is back-fed may pass to another tie."""
        state = self.state_at(zone)
        if zone in state.fed:
            return self._network.limited
        dead = zone in state.dark or zone in self._network.spare
        return dead and not any(zone in outage.region for outage in state.outages)

    def _span(self, outage: Outage) -> tuple[int, ...]:
        """The cells that it lies in, and those with a tie that still waits for it elsewhere."""
        if (span := self._spans.get(outage)) is None:
            of_zone, firm = self._cells.of_zone, self._cells.firm
            cells = {of_zone[zone] for zone in outage.region | outage.core}
            for tie in outage.awaited:
                pending = tie in outage.refused or (tie.closing_hours > outage.elapsed and tie not in outage.operated)
                if pending and cells.isdisjoint(of_zone[zone] for zone in tie.ends):
                    cells.update(of_zone[zone] for zone in tie.ends if zone not in firm)
            span = self._spans[outage] = tuple(cells)
        return span

    def _closure(self, cells: Iterable[int]) -> set[int]:
        """With the rest of their pieces, and all that lies below any of those."""
        found, stack = set[int](), list(cells)
        while stack:
            if (cell := stack.pop()) not in found:
                found.add(cell)
                stack += self._cells.below.get(cell, ())
                if (piece := self.owner.get(cell)) and not found.issuperset(piece.circuits):
                    stack += piece.circuits
                    found.update(other for other in piece.circuits if other not in self._cells.below)
        return found

    def _gathered(self, cells: set[int], beside: set[int], waiting: set[int]) -> Incident:
        """The event may change `cells`, and the `waiting` zones of the cells `beside`. The rest is only looked at."""
        if bound_to := self._cells.bound_to:
            beside = beside.union(*(bound_to.get(cell, ()) for cell in cells | beside))
        changing = dict.fromkeys(filter(None, map(self.owner.get, cells)))
        others = dict.fromkeys(filter(None, map(self.owner.get, beside - cells)))
        inert = NO_ZONES.union(*(piece.state.dark.union(piece.state.fed) for piece in others)) - waiting
        state = self._consequences.known(merged((piece.state for piece in (*changing, *others)), inert))
        return Incident(cells.union(beside, *(piece.circuits for piece in others)), state)
