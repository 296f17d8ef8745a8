"""The network as trees of sources, nodes and branches, each vertex with the devices on its way to the source."""

import math
from collections import deque
from collections.abc import Iterator
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.checks.electrical_checks import limits_backfeed
from sim.model.system import System
from sim.model.topology.network import Gate

Key = tuple[str, str]
"""A table and an id."""
Place = tuple[str, str]
"""A branch, and the node at one of its ends."""
NO_VERTEX = -1
_POWER_FACTOR = 0.92
_LARGEST_SHARED_TOP = 30


class Trait(IntEnum):
    """Of the devices above a vertex."""

    HOURS = 0
    PROTECTS = 1
    RECLOSES = 2
    RECLOSING_HOURS = 3
    SAVES_FUSES = 4
    CAN_BE_SAVED = 5
    IS_FUSE = 6
    INDICATES = 7


class Tie(NamedTuple):
    """One direction in which a tie can feed."""

    name: str
    fed: int
    feeding: int
    """`NO_VERTEX` for a standby source."""
    closing_hours: tuple[tuple[Place, float], ...]
    """Of each of its open points."""
    capacity_kw: float


def _traits(gate: Gate | None) -> list[float]:
    if gate is None:
        return [math.inf, *[0.0] * (len(Trait) - 1)]
    recloses, saved = gate.recloses or gate.sectionaliser, gate.fuse and not gate.blows_first
    flags = (bool(gate.protection), recloses, gate.reclosing_hours, gate.saves_fuses, saved)
    return [gate.hours, *map(float, flags), float(gate.fuse and not gate.sectionaliser), float(gate.indicates)]


class SupplyTree:
    """Vertices are numbered so that those behind `v` are `v + 1` up to `end[v]`. A loop is cut where it closes."""

    def __init__(self, system: System) -> None:
        self.system, scenario, network = system, system.scenario, system.network
        gates = {(name, g.node): g for name, at_ends in network.branch_gates.items() for g in at_ends if g.name}
        self.open_gates = {place: gate for place, gate in gates.items() if gate.tie} | network.bypassed_ties
        self._beside: dict[Key, list[tuple[Key, Place]]] = {}
        for branch in scenario.branches:
            for place in {(branch.id, end): 0 for end in (branch.from_node, branch.to_node)}:
                if place not in self.open_gates:
                    self._beside.setdefault(("branches", branch.id), []).append((("nodes", place[1]), place))
                    self._beside.setdefault(("nodes", place[1]), []).append((("branches", branch.id), place))
        self.keys: list[Key] = []
        self.places: list[Place | None] = []
        """Where the devices above each vertex sit."""
        self.parent = self._number()
        self.vertex = {key: number for number, key in enumerate(self.keys)}
        self.end: Ints = np.arange(1, len(self.keys) + 1)
        for vertex in reversed(range(len(self.keys))):
            if (above := self.parent[vertex]) != NO_VERTEX:
                self.end[above] = max(self.end[above], self.end[vertex])
        of_source = {gate.name: gate for gate in network.gates if gate.table == "sources"}
        self.traits: Floats = np.array(
            [
                _traits(gates.get(place) if place else of_source[self.keys[vertex if above < 0 else above][1]])
                for vertex, (place, above) in enumerate(zip(self.places, self.parent.tolist(), strict=True))
            ]
        ).T
        self.in_loop = self._in_loops()
        """Whether a closed path bypasses the devices above each vertex, so that they alone isolate nothing."""
        self.traits[Trait.HOURS, self.in_loop] = math.inf
        self.load_vertex: Ints = np.array([self.vertex.get(("nodes", load.node), NO_VERTEX) for load in scenario.loads])
        self.peak_kw = self.behind(system.demand.peak_kw)
        self.busy_kw = self.behind((system.demand.average_kw + system.demand.peak_kw) / 2)
        """Halfway from the mean to the peak: what a tie is taken to need."""
        self.rating_kw = self._ratings()
        self.ties = list(self._ties())

    def _number(self) -> Ints:
        roots = [(("sources", row.id), ("nodes", row.node)) for row in self.system.scenario.sources if not row.standby]
        children: dict[Key, list[tuple[Key, Place | None]]] = {}
        for source, node in roots:
            children[source] = [] if node in children else [(node, None)]
            children.setdefault(node, [])
        queue = deque(dict.fromkeys(node for _, node in roots))
        while queue:
            for other, place in self._beside.get(key := queue.popleft(), ()):
                if other not in children:
                    children[other] = []
                    children[key].append((other, place))
                    queue.append(other)
        stack: list[tuple[Key, Place | None, int]] = [(source, None, NO_VERTEX) for source, _ in reversed(roots)]
        parents = []
        while stack:
            key, above, parent = stack.pop()
            stack += [(child, where, len(self.keys)) for child, where in reversed(children[key])]
            self.keys.append(key)
            self.places.append(above)
            parents.append(parent)
        return np.array(parents, dtype=np.int64)

    def _in_loops(self) -> Flags:
        in_loop, used = np.zeros(len(self.keys), bool), set(self.places)
        for key, beside in self._beside.items():
            for other, place in beside if key[0] == "branches" and key in self.vertex else ():
                if place not in used:
                    in_loop[np.setxor1d(self.path(self.vertex[key]), self.path(self.vertex[other]))] = True
        return in_loop

    def behind(self, by_load: Floats) -> Floats:
        """For each vertex, the sum over the loads that it feeds."""
        live = self.load_vertex != NO_VERTEX
        sums = np.cumsum(np.bincount(self.load_vertex[live] + 1, by_load[live], len(self.keys) + 1))
        return np.asarray(sums[self.end] - sums[:-1])

    def path(self, vertex: int) -> Ints:
        """From its source down to the vertex. Empty for `NO_VERTEX`."""
        return np.flatnonzero(self.end[: vertex + 1] > vertex)

    def own_paths(self, tie: Tie) -> tuple[Ints, Ints]:
        """The ways to its fed and its feeding end, without what they share."""
        fed, feeding = self.path(tie.fed), self.path(tie.feeding)
        shared = len(np.intersect1d(fed, feeding, assume_unique=True))
        return fed[shared:], feeding[shared:]

    def spare_kw(self, tie: Tie, growth: float = 1.0) -> float:
        """What it can pick up, by its own capacity and the ratings on its feeding side. Voltages are left out."""
        feeding = self.own_paths(tie)[1]
        return float(np.min(self.rating_kw[feeding] - growth * self.busy_kw[feeding], initial=tie.capacity_kw))

    def _ratings(self) -> Floats:
        scenario, ratings = self.system.scenario, dict[Key, float]()
        for branch in scenario.branches if limits_backfeed(scenario) else ():
            ratings["branches", branch.id] = (
                branch.emergency_rating_kva or branch.rating_kva or math.inf
            ) * _POWER_FACTOR
        ratings |= {("sources", row.id): row.capacity_kw for row in scenario.sources if row.capacity_kw is not None}
        return np.array([ratings.get(key, math.inf) for key in self.keys])

    def _ties(self) -> Iterator[Tie]:
        """Two open points with only dead line between them are one tie."""
        borders: dict[Key, list[tuple[int, Place]]] = {}
        for place, gate in self.open_gates.items():
            sides = (("nodes", place[1]), ("branches", place[0]))
            live = [self.vertex[side] for side in sides if side in self.vertex]
            if len(live) == 2:
                toward = self.system.network.zone[sides[0]], self.system.network.zone[sides[1]]
                for end in (end for end in (0, 1) if gate.toward in (None, toward[end])):
                    yield Tie(gate.name, live[end], live[1 - end], ((place, gate.closing_hours),), gate.capacity_kw)
            elif live:
                dead = next(side for side in sides if side not in self.vertex)
                borders.setdefault(self._dead_piece(dead), []).append((live[0], place))
        for (one, here), (other, there) in (pair for ends in borders.values() for pair in combinations(ends, 2)):
            gates = [self.open_gates[here], self.open_gates[there]]
            hours, kw = (
                ((here, gates[0].closing_hours), (there, gates[1].closing_hours)),
                min(g.capacity_kw for g in gates),
            )
            yield from (Tie(gates[0].name, one, other, hours, kw), Tie(gates[1].name, other, one, hours, kw))
        for gate in (gate for gate in self.system.network.gates if gate.table == "sources" and gate.tie):
            if (node := ("nodes", self.system.network.sources[gate.ends[0]].node)) in self.vertex:
                yield Tie(gate.name, self.vertex[node], NO_VERTEX, ((("", ""), gate.closing_hours),), gate.capacity_kw)

    def _dead_piece(self, start: Key) -> Key:
        piece = [start]
        for key in piece:
            piece += [other for other, _ in self._beside.get(key, ()) if other not in piece]
        return min(piece)

    def feeders(self) -> list[Ints]:
        """The vertices of each piece that faults elsewhere do not reach, with the busbar and the source above it."""
        pieces = []
        for root in np.flatnonzero(self.parent == NO_VERTEX).tolist():
            top, heads, vertex = [root], [], root + 1
            while vertex < self.end[root]:
                if vertex > root + 1 and self.traits[Trait.PROTECTS, vertex]:
                    heads.append(vertex)
                    vertex = int(self.end[vertex])
                else:
                    top.append(vertex)
                    vertex += 1
            is_one_piece = len(top) > _LARGEST_SHARED_TOP or np.isin(top, self.load_vertex).any()
            if is_one_piece or not heads:
                pieces.append(np.arange(root, self.end[root]))
            else:
                pieces += [np.sort(np.concatenate((top, np.arange(head, self.end[head])))) for head in heads]
        return [piece for piece in pieces if np.isin(piece, self.load_vertex).any()]
