"""The DC flows of one layout of the network (Luz, 1988, 4.3.1.1), for many sets of injections at once."""

from collections.abc import Container, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sim.electrical.shifts import unwound
from sim.model.arrays import Flags, Floats, Ints
from sim.model.checks.adequacy_checks import lacking_reactance
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.system import System
from sim.model.topology.network import Gate, label_parts

BASE_MVA = 100.0
TINY_MW = 1e-6
"""A shortfall or an overload below this is rounding."""
_LEAST_REACTANCE = 1e-6
_MOST_DENSE_NODES = 150
_MOST_DENSE_CELLS = 20_000


class Layout(NamedTuple):
    """What is open, dead or cut off, by number."""

    branches: frozenset[int]
    nodes: frozenset[int]
    plants: frozenset[int]
    loads: frozenset[int]


class Groups:
    """Adds up the columns that belong together."""

    def __init__(self, group: Ints, count: int) -> None:
        self._matrix: Any
        if len(group) * count <= _MOST_DENSE_CELLS:
            self._matrix = 1.0 * (group[:, None] == np.arange(count))
        else:
            from scipy import sparse

            self._matrix = sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)), (len(group), count))

    def sums(self, values: Floats) -> Floats:
        return np.asarray(values @ self._matrix)


class Wiring:
    """The branches as arrays."""

    def __init__(self, system: System) -> None:
        scenario, network, branches = system.scenario, system.network, system.scenario.branches
        if lacking := lacking_reactance(scenario):
            raise InputError(
                Message(
                    "The flows on rated branches in a loop depend on the reactances, but {0} have no x_pu. Add it,"
                    " or set adequacy.enabled to false to count only loads that are cut off.",
                    some_of(lacking),
                )
            )
        self._network, self._settings = network, scenario.adequacy
        self.node = {node.id: number for number, node in enumerate(scenario.nodes)}
        self.ends = np.array([(self.node[b.from_node], self.node[b.to_node]) for b in branches], np.int64).reshape(
            -1, 2
        )
        reactance = np.array([(1.0 if b.x_pu is None else b.x_pu) * (b.tap or 1) for b in branches])
        self.susceptance = 1 / np.where(np.abs(reactance) < _LEAST_REACTANCE, _LEAST_REACTANCE, reactance)
        self.resistance = np.array([b.r_pu or 0.0 for b in branches])
        self.shift = np.radians(np.array([b.shift_deg for b in branches], dtype=np.float64))
        self.normal = np.array([(b.rating_kva or np.inf) / 1000 for b in branches])
        self.emergency = np.array([(b.emergency_rating_kva or b.rating_kva or np.inf) / 1000 for b in branches])
        self.references = [self.node[source.node] for source in scenario.sources]

        self._node_zones = [network.zone["nodes", node.id] for node in scenario.nodes]
        self._at_zone: dict[int, list[int]] = {}
        self._ties: dict[int, list[Gate]] = {}
        self._gates = [network.branch_gates.get(branch.id, []) for branch in branches]
        for number, (branch, gates) in enumerate(zip(branches, self._gates, strict=True)):
            for zone in {network.zone["branches", branch.id], *(end for gate in gates for end in gate.ends)}:
                self._at_zone.setdefault(zone, []).append(number)
            if ties := [gate for gate in gates if gate.tie]:
                self._ties[number] = ties
        inlets = {gate.name: gate for gate in network.gates if gate.table == "sources"}
        self._inlets = {n: inlets[plant.id] for n, plant in enumerate(system.plants) if plant.table == "sources"}
        self.intact = self.layout(frozenset(), {}, (), ())

    def layout(
        self, dark: frozenset[int], fed: Mapping[int, Gate], ties: Container[Gate], loads: Iterable[int]
    ) -> Layout:
        """From the zones that are dark, those that are back-fed, each with its tie, and the ties that are closed."""
        dead = (dark | self._network.spare).difference(fed)

        def parted(gate: Gate) -> bool:
            return gate not in ties if gate.tie else fed.get(gate.ends[0]) is not fed.get(gate.ends[1])

        branches = {number for zone in dead for number in self._at_zone.get(zone, ())}
        near = {*self._ties, *(number for zone in fed for number in self._at_zone.get(zone, ()))}
        branches.update(number for number in near if any(map(parted, self._gates[number])))
        return Layout(
            frozenset(branches),
            frozenset(number for number, zone in enumerate(self._node_zones) if zone in dead),
            frozenset(n for n, gate in self._inlets.items() if parted(gate) or not dead.isdisjoint(gate.ends)),
            frozenset(loads),
        )

    def ratings(self, layout: Layout) -> Floats:
        whole = layout.branches <= self.intact.branches
        return self.normal if whole or self._settings.ratings == "normal" else self.emergency


class Flows:
    """Its columns are the branches that conduct. The injections of each island must add up to zero."""

    def __init__(self, wiring: Wiring, layout: Layout) -> None:
        size = len(wiring.node)
        self.live: Flags = np.ones(size, dtype=bool)
        self.live[list(layout.nodes)] = False
        conducting = np.ones(len(wiring.ends), dtype=bool)
        conducting[list(layout.branches)] = False
        self.branches = np.flatnonzero(conducting)
        self.ends, self.susceptance = wiring.ends[conducting], wiring.susceptance[conducting]
        self.rating, self._shift = wiring.ratings(layout)[conducting], wiring.shift[conducting]
        self.rated = bool(np.isfinite(self.rating).any())

        parts = label_parts(size, self.ends.tolist())
        references: dict[int, int] = {}
        for node in (*wiring.references, *range(size)):
            if node not in layout.nodes:
                references.setdefault(parts[node], node)
        numbers = {part: number for number, part in enumerate(references)}
        self.island = np.array([numbers.get(part, 0) for part in parts], dtype=np.int64)
        """Dead nodes, which neither give nor take, count with the first."""
        self.island_count = max(len(numbers), 1)
        self.islands = Groups(self.island, self.island_count)
        self._free = self.live.copy()
        self._free[list(references.values())] = False
        outlet = np.bincount(self.ends.ravel(), np.repeat(self.rating, 2), size)
        self.outlet: Floats = np.where(outlet > 0, outlet, np.inf)
        """The most that each node can export: the sum of its branches' ratings."""

    def of(self, injections: Floats) -> Floats:
        return self.caused_by(injections) + self.circulating

    def caused_by(self, injections: Floats) -> Floats:
        if len(self.live) <= _MOST_DENSE_NODES:
            return injections @ self._factors
        angles = self._angles(injections)
        return (angles[..., self.ends[:, 0]] - angles[..., self.ends[:, 1]]) * self.susceptance

    def influence(self, columns: Ints) -> Floats:
        """For each of these branches, the flow that 1 MW from each node to its island's reference adds (eq. 4.29)."""
        if len(self.live) <= _MOST_DENSE_NODES:
            return self._factors.T[columns]
        pushes = np.zeros((len(columns), len(self.live)))
        pushes[np.arange(len(columns))[:, None], self.ends[columns]] = self.susceptance[columns, None] * (1, -1)
        return self._angles(pushes)

    def carries(self, injections: Floats) -> Flags:
        if not self.rated:
            return np.ones(len(injections), dtype=bool)
        return np.asarray((np.abs(self.of(injections)) <= self.rating + TINY_MW).all(axis=1))

    @cached_property
    def circulating(self) -> Floats:
        """What phase shifters drive round loops. If that alone overloads a branch, they are set to neutral."""
        if not self._shift.any():
            return np.zeros(len(self.branches))
        driven = BASE_MVA * self.susceptance * unwound(self.ends, self._shift, {})
        flows = self.caused_by(np.bincount(self.ends.ravel(), np.outer(driven, (1, -1)).ravel(), len(self.live)) * 1.0)
        return (flows - driven) * bool((np.abs(flows - driven) <= self.rating).all())

    @cached_property
    def _factors(self) -> Floats:
        incidence = np.zeros((len(self.branches), len(self.live)))
        incidence[np.arange(len(self.branches))[:, None], self.ends] = (1, -1)
        reduced = incidence[:, self._free]
        weighted, factors = reduced.T * self.susceptance, np.zeros(incidence.T.shape)
        try:
            factors[self._free] = np.linalg.solve(weighted @ reduced, weighted)
        except np.linalg.LinAlgError:
            raise _singular() from None
        return factors

    @cached_property
    def _decomposed(self) -> Any:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        count = len(self.branches)
        entries = (np.tile((1.0, -1.0), count), (np.repeat(np.arange(count), 2), self.ends.ravel()))
        reduced = sparse.csc_array(entries, (count, len(self.live)))[:, np.flatnonzero(self._free)]
        try:
            return splu((reduced.T @ (reduced * self.susceptance[:, None])).tocsc())
        except RuntimeError:
            raise _singular() from None

    def _angles(self, injections: Floats) -> Floats:
        angles = np.zeros(injections.shape)
        if self._free.any():
            angles[..., self._free] = self._decomposed.solve(injections[..., self._free].T).T
        return angles


def _singular() -> InputError:
    return InputError("The reactances around a loop cancel, so its flows are undefined. Check the negative x_pu.")
