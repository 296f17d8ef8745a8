"""A scenario's network as arrays in per unit, at peak load."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sim.model.arrays import Flags, Floats, Ints, Phasors
from sim.model.demand import curve_factors
from sim.model.scenario import Scenario
from sim.model.system import System
from sim.model.topology.windings import clock

BASE_MVA = 100.0
BASE_KVA = 1000 * BASE_MVA
IDEAL_PU = 1e-6
"""The reactance of a branch without impedance: too small to move a voltage, yet its flow can be read."""


class Admittances(NamedTuple):
    """By branch: the current into one end, per volt at one end."""

    from_from: Phasors
    from_to: Phasors
    to_from: Phasors
    to_to: Phasors


@dataclass(frozen=True)
class Branches:
    start: Ints
    end: Ints
    impedance: Phasors
    charging: Floats
    ratio: Phasors
    """The tap and the phase shift, at the `from` end."""
    end_shunts: Phasors
    """Two rows, for the `from` and the `to` end."""
    closed: Flags
    """Likewise."""

    @cached_property
    def through(self) -> Flags:
        return np.asarray(self.closed[0] & self.closed[1])

    @cached_property
    def admittances(self) -> Admittances:
        """The unified branch model (Monticelli, 1983). One that is open at one end still charges from the other."""
        series, tap = 1 / self.impedance, np.abs(self.ratio)
        self_admittance = series + 0.5j * self.charging
        from_from, to_to = self_admittance / tap**2 + self.end_shunts[0], self_admittance + self.end_shunts[1]
        across = series**2 / tap**2
        return Admittances(
            self.closed[0] * (from_from - ~self.closed[1] * across / to_to),
            self.through * -series / self.ratio.conj(),
            self.through * -series / self.ratio,
            self.closed[1] * (to_to - ~self.closed[0] * across / from_from),
        )

    def flows(self, voltage: Phasors) -> tuple[Phasors, Phasors]:
        """The power into each end. The last axis is the nodes', and becomes the branches'."""
        y, start, end = self.admittances, voltage[..., self.start], voltage[..., self.end]
        return start * (y.from_from * start + y.from_to * end).conj(), end * (y.to_from * start + y.to_to * end).conj()


@dataclass(frozen=True)
class Units:
    """The sources, then the generators."""

    node: Ints
    on: Flags
    reference: Flags
    output: Phasors
    """A reference's active power is found by the power flow, and so is the reactive power that holds a voltage."""
    set_point: Floats
    """NaN where it holds no voltage."""
    held_node: Ints
    angle: Floats
    q_min: Floats
    q_max: Floats
    capacity: Floats
    size: Floats
    """Its claim to become an island's reference. 0 for a unit that cannot."""


@dataclass(frozen=True)
class ElectricalNetwork:
    """Nodes, branches, loads and shunts are in the scenario's order."""

    branches: Branches
    units: Units
    load_node: Ints
    loads: Phasors
    shunts: Phasors
    """By node, those on no branch."""
    injections: Phasors
    """By node."""
    stored: Phasors
    """By node, the voltage to start from, or NaN."""

    @property
    def size(self) -> int:
        return len(self.shunts)

    @cached_property
    def island(self) -> Ints:
        branches = self.branches
        ends = (branches.start[branches.through], branches.end[branches.through])
        graph = coo_array((np.ones(len(ends[0])), ends), shape=(self.size, self.size))
        return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)

    @cached_property
    def live(self) -> Flags:
        """The nodes whose island has a reference."""
        powered = np.zeros(self.size, dtype=bool)
        powered[self.island[self.units.node[self.units.on & self.units.reference]]] = True
        return powered[self.island]

    @cached_property
    def running(self) -> Flags:
        return self.units.on & self.live[self.units.node]

    @cached_property
    def stored_or_flat(self) -> Phasors:
        return np.where(np.isnan(self.stored), 1, self.stored)

    @cached_property
    def demand(self) -> Phasors:
        """By node."""
        return summed(self.load_node, self.loads, self.size)

    def with_references(self, islands: Iterable[int]) -> "ElectricalNetwork":
        """In each of these islands, the largest generator that can becomes the reference.

        Its node keeps the set point that it has from any unit there, and else the stored voltage.
        """
        units = self.units
        reference, set_point = units.reference.copy(), units.set_point.copy()
        held, angle = units.held_node.copy(), units.angle.copy()
        for island in islands:
            size = units.size * (units.on & (self.island[units.node] == island))
            if size.any():
                unit = int(size.argmax())
                node, stored = units.node[unit], self.stored_or_flat[units.node[unit]]
                set_points = units.set_point[units.on & (units.node == node) & (units.held_node == node)]
                set_point[unit] = next(iter(set_points[~np.isnan(set_points)]), abs(stored))
                reference[unit], held[unit], angle[unit] = True, node, np.angle(stored)
        return replace(
            self, units=replace(units, reference=reference, set_point=set_point, held_node=held, angle=angle)
        )


def summed(index: Ints, values: Phasors, size: int) -> Phasors:
    return np.bincount(index, values.real, size) + 1j * np.bincount(index, values.imag, size)


def node_numbers(scenario: Scenario) -> dict[str, int]:
    return {node.id: number for number, node in enumerate(scenario.nodes)}


def unstated_clocks(scenario: Scenario) -> list[int]:
    """By branch. The power flow knows a vector group's shift only where shift_deg states it."""
    return [clock(row) if row.connection and not row.shift_deg else 0 for row in scenario.branches]


def column(rows: Sequence[Any], field: str, blank: float = 0.0) -> Floats:
    return np.array([blank if (value := getattr(row, field, None)) is None else value for row in rows], dtype=float)


def electrical_network(system: System) -> ElectricalNetwork:
    """In normal operation: ties are open, and standby sources off."""
    scenario = system.scenario
    number, size = node_numbers(scenario), len(scenario.nodes)

    def by_node(rows: Sequence[Any], active: str, reactive: str) -> Phasors:
        at = np.array([number[row.node] for row in rows], dtype=np.int64)
        return summed(at, (column(rows, active) + 1j * column(rows, reactive)) / BASE_KVA, size)

    kw = system.demand.peak_kw
    kvar = column(scenario.loads, "reactive_kvar") + kw * np.tan(np.arccos(column(scenario.loads, "power_factor", 1)))
    stored = column(scenario.nodes, "v_pu", np.nan) * np.exp(1j * np.radians(column(scenario.nodes, "angle_deg")))
    network = ElectricalNetwork(
        _branches(scenario, number),
        _units(scenario, number),
        np.array([number[load.node] for load in scenario.loads], dtype=np.int64),
        (kw + 1j * kvar) / BASE_KVA,
        by_node([shunt for shunt in scenario.shunts if shunt.branch is None], "loss_kw", "reactive_kvar"),
        by_node(scenario.injections, "output_kw", "output_kvar"),
        stored,
    )
    unserved = np.unique(network.island[network.load_node[~network.live[network.load_node]]])
    return _dispatched(network.with_references(unserved.tolist()), system)


def _branches(scenario: Scenario, number: dict[str, int]) -> Branches:
    rows = scenario.branches
    place = {
        (row.id, node): (end, n) for n, row in enumerate(rows) for end, node in enumerate((row.from_node, row.to_node))
    }
    closed, end_shunts = np.ones((2, len(rows)), dtype=bool), np.zeros((2, len(rows)), dtype=complex)
    for device in scenario.devices:
        closed[place[device.branch, device.at]] &= not device.normally_open
    for shunt in scenario.shunts:
        if shunt.branch is not None:
            end_shunts[place[shunt.branch, shunt.node]] += complex(shunt.loss_kw, shunt.reactive_kvar) / BASE_KVA
    impedance = column(rows, "r_pu") + 1j * column(rows, "x_pu")
    return Branches(
        np.array([number[row.from_node] for row in rows], dtype=np.int64),
        np.array([number[row.to_node] for row in rows], dtype=np.int64),
        np.where(np.abs(impedance) < 1e-3 * IDEAL_PU, 1j * IDEAL_PU, impedance),
        column(rows, "b_pu"),
        column(rows, "tap", 1) * np.exp(1j * np.radians(column(rows, "shift_deg"))),
        end_shunts,
        closed,
    )


def _units(scenario: Scenario, number: dict[str, int]) -> Units:
    rows = scenario.sources + scenario.generators
    reference = np.arange(len(rows)) < len(scenario.sources)
    output, capacity = column(rows, "output_kw") / BASE_KVA, column(rows, "capacity_kw", np.inf) / BASE_KVA
    steady = np.array(
        [getattr(row, "kind", "") == "conventional" and getattr(row, "islanding", None) is not False for row in rows],
        dtype=bool,
    )
    return Units(
        np.array([number[row.node] for row in rows], dtype=np.int64),
        column(rows, "standby") == 0,
        reference,
        output + 1j * column(rows, "output_kvar") / BASE_KVA,
        column(rows, "v_pu", np.nan),
        np.array([number[getattr(row, "controlled_node", None) or row.node] for row in rows], dtype=np.int64),
        np.radians(column(rows, "angle_deg")),
        column(rows, "q_min_kvar", -np.inf) / BASE_KVA,
        column(rows, "q_max_kvar", np.inf) / BASE_KVA,
        capacity,
        steady * np.where(np.isfinite(capacity), capacity, np.maximum(output, 0)),
    )


def weather_shares(system: System) -> dict[int, Floats]:
    """For each unit that has a curve, the share of its capacity that wind or sun allow at each hour."""
    scenario = system.scenario
    curves = {curve.id: curve for curve in scenario.curves}
    return {
        number: curve_factors(curves[row.curve], system.year_hours)
        for number, row in enumerate(scenario.generators, len(scenario.sources))
        if row.curve
    }


def _dispatched(network: ElectricalNetwork, system: System) -> ElectricalNetwork:
    """Generators without an output share what their island lacks, by what they can give at the hour of peak load."""
    scenario, units, size = system.scenario, network.units, network.size
    blank = [row.output_kw is None and row.kind != "compensator" for row in scenario.generators]
    sharing = np.array([False] * len(scenario.sources) + blank) & np.isfinite(units.capacity)
    if not sharing.any():
        return network
    island, capacity = network.island[units.node], np.where(sharing, units.capacity, 0)
    for unit, shares in weather_shares(system).items():
        total = system.demand.total_kw()
        capacity[unit] *= shares[total >= total.max() * (1 - 1e-9)].min()
    lacking = np.bincount(network.island, (network.demand - network.injections).real, size)
    lacking -= np.bincount(island, units.output.real, size)
    share = np.clip(lacking / np.maximum(np.bincount(island, capacity, size), 1e-12), 0, 1)
    return replace(network, units=replace(units, output=units.output + capacity * share[island]))
