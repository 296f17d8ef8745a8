"""Whether a back-feed keeps within the voltage and flow limits."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from sim.electrical.ac import ac_flow
from sim.electrical.limits import Band, Kind, Limits, Readings, readings
from sim.electrical.network import electrical_network, weather_shares
from sim.model.arrays import Floats
from sim.model.network import Gate
from sim.model.problems import InputError
from sim.model.system import System

_LOAD_STEPS = 50
_MOST_REMEMBERED = 100_000
_NORMAL, _DEAD = -1, -2
Feeding = frozenset[tuple[int, int]]
"""The zones that are not supplied as usual, each with the number of its tie, or `_DEAD`."""
Level = tuple[int, ...]
"""Each curve's load, in steps of its peak."""


class Approval:
    """Each switching state is solved once for a level of load. Levels are rounded up to 2% of a curve's peak.

    The emergency limits apply. One that is already passed in normal operation may not be passed by more. Wind and sun
    count at their least.
    """

    def __init__(self, system: System) -> None:
        scenario, graph = system.scenario, system.network
        self._system, self._network = system, electrical_network(system)
        units = self._network.units
        self._output = units.output.copy()
        for unit, shares in weather_shares(system).items():
            most = units.capacity[unit] if np.isfinite(units.capacity[unit]) else units.output.real[unit]
            self._output.real[unit] = min(units.output.real[unit], most * shares.min())
        self._limits = Limits(scenario, self._network).emergency
        devices, number = {d.id: d for d in scenario.devices}, {row.id: n for n, row in enumerate(scenario.branches)}
        gates = [(gate, devices[gate.name]) for gate in graph.gates if gate.table == "devices" and gate.name in devices]
        self._node_zones = np.array([graph.zone["nodes", node.id] for node in scenario.nodes])
        self._branch_zones = np.array([graph.zone["branches", row.id] for row in scenario.branches], dtype=np.int64)
        self._gate_places = (
            [int(device.at != scenario.branches[number[device.branch]].from_node) for _, device in gates],
            [number[device.branch] for _, device in gates],
        )
        self._gate_zones = (
            np.array([(*g.ends, graph.sides[d.id][1]) for g, d in gates], dtype=np.int64).reshape(-1, 3).T
        )
        self._gate_ties = np.array([gate.number if gate.tie else _NORMAL for gate, _ in gates], dtype=np.int64)
        own_gates = {gate.name: gate for gate in graph.gates if gate.table == "sources"}
        self._source_zones = [own_gates[source.id].ends[0] for source in scenario.sources]
        self._source_ties = [own_gates[row.id].number if row.standby else _NORMAL for row in scenario.sources]
        self._peaks: Floats = system.demand.shapes.max(axis=1)
        self._peak: Level = (_LOAD_STEPS,) * len(self._peaks)
        self._fits = lru_cache(_MOST_REMEMBERED)(self._solve)
        self._allowed = lru_cache(_LOAD_STEPS)(self._bands)
        if self._read(frozenset(), self._peak) is None:
            raise InputError(
                "The power flow of normal operation has no solution, so no back-feed can be checked against the limits."
                " Check the impedances, which are in pu on 100 MVA."
            )

    def fits(self, cut_off: Collection[int], fed: Mapping[int, Gate], hour: float | None) -> bool:
        """`cut_off` are the zones without their normal supply. With no hour, every curve is at its peak."""
        feeding = dict.fromkeys(cut_off, _DEAD) | {zone: tie.number for zone, tie in fed.items()}
        level = self._peak
        if hour is not None:
            factors = self._system.demand.factors_at(hour)
            level = tuple(np.ceil(factors / self._peaks * _LOAD_STEPS - 1e-9).astype(int).tolist())
        return self._fits(frozenset(feeding.items()), level)

    def _solve(self, feeding: Feeding, level: Level) -> bool:
        if (read := self._read(feeding, level)) is None:
            return False
        return not any(band.excess(getattr(read, kind)).any() for kind, band in self._allowed(level).items())

    def _bands(self, level: Level) -> dict[Kind, Band]:
        bands: dict[Kind, Band] = {"voltage": self._limits["voltage"], "flow": self._limits["flow"]}
        if (usual := self._read(frozenset(), level)) is None:
            return bands
        return {
            kind: Band(np.fmin(band.low, getattr(usual, kind)), np.fmax(band.high, getattr(usual, kind)))
            for kind, band in bands.items()
        }

    def _read(self, feeding: Feeding, level: Level) -> Readings | None:
        """A closed device between zones of different supplies is one that was opened."""
        network, demand = self._network, self._system.demand
        supply = np.full(self._system.network.size, _NORMAL)
        supply[[zone for zone, _ in feeding]] = [tie for _, tie in feeding]
        ties = supply[supply >= 0]
        node, device, branch = supply[self._gate_zones]
        closed = network.branches.closed.copy()
        shut = np.where(self._gate_ties == _NORMAL, node == device, np.isin(self._gate_ties, ties))
        closed[self._gate_places] = shut & (device == branch)
        at_node = supply[self._node_zones]
        closed &= (at_node[[network.branches.start, network.branches.end]] != _DEAD) & (
            supply[self._branch_zones] != _DEAD
        )
        at_unit, count = at_node[network.units.node], len(self._source_zones)
        on = at_unit != _DEAD
        on[:count] &= (supply[self._source_zones] != _DEAD) & (at_unit[:count] == self._source_ties)
        kw = demand.average_kw * (np.array(level) / _LOAD_STEPS * self._peaks)[demand.curve]
        loads = network.loads * np.divide(kw, demand.peak_kw, out=np.ones(len(kw)), where=demand.peak_kw > 0)
        branches, units = replace(network.branches, closed=closed), replace(network.units, on=on, output=self._output)
        switched = replace(network, branches=branches, units=units, loads=loads)
        flow = ac_flow(switched, enforce=self._system.scenario.power_flow.reactive_limits == "enforced")
        return readings(switched, flow.voltage, flow.output) if flow.converged else None
