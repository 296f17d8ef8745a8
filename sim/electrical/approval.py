"""Whether a back-feed keeps within the voltage and flow limits."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from hashlib import blake2b

import numpy as np

from sim.electrical.ac import ac_flow
from sim.electrical.feeder_flow import EXACT_PU, Excerpt, FeederFlow, feeder_numbers, suits
from sim.electrical.limits import ROUNDING_PU, Band, Kind, OperatingLimits, Readings, readings
from sim.electrical.network import electrical_network, summed, weather_shares
from sim.model.arrays import Flags, Floats, Ints, Phasors
from sim.model.problems import InputError
from sim.model.system import System
from sim.model.topology.network import Gate

_LOAD_STEPS = 50
_MOST_REMEMBERED = 500_000
_MOST_FACTORED = 600
_MOST_LEVELS = 400
FEWEST_NODES_BY_FEEDER = 100
"""A smaller network is solved whole, by Newton's method."""
_NORMAL, _DEAD = -1, -2
Supply = Ints
"""By zone: `_NORMAL`, `_DEAD`, or the number of the tie that feeds it."""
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
        self._limits = OperatingLimits(scenario, self._network).emergency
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
        self._normal: Supply = np.full(graph.size, _NORMAL, dtype=np.int64)
        self._verdicts: dict[tuple[bytes, int], bool] = {}
        self._levels: dict[Level, int] = {}
        self._flows: dict[bytes, FeederFlow] = {}
        self._level_at = lru_cache(None)(self._level)
        self._allowed = lru_cache(_LOAD_STEPS)(self._bands)
        self._excerpt = lru_cache(_LOAD_STEPS)(self._cut_out)
        self._demand = lru_cache(_MOST_LEVELS)(self._demand_by_node)
        self._allowed_in = lru_cache(4 * _MOST_LEVELS)(self._excerpt_bands)
        self.by_feeder = self._network.size >= FEWEST_NODES_BY_FEEDER and suits(self._network, len(scenario.sources))
        self._feeders = feeder_numbers(self._network)
        self._feeders_of_zone: list[set[int]] = [set() for _ in range(graph.size)]
        branches = self._network.branches
        for zones, nodes in (
            (self._node_zones, slice(None)),
            (self._branch_zones, branches.start),
            (self._branch_zones, branches.end),
        ):
            for zone, feeder in zip(zones.tolist(), self._feeders[nodes].tolist(), strict=True):
                self._feeders_of_zone[zone].add(feeder)
        if self._read(self._normal, self._peak) is None:
            raise InputError(
                "The power flow of normal operation has no solution, so no back-feed can be checked against the limits."
                " Check the impedances, which are in pu on 100 MVA."
            )

    def fits(self, cut_off: Collection[int], fed: Mapping[int, Gate], hour: float | None) -> bool:
        """`cut_off` are the zones without their normal supply. With no hour, every curve is at its peak."""
        supply = self._normal.copy()
        supply[list(cut_off)] = _DEAD
        supply[list(fed)] = [tie.number for tie in fed.values()]
        state = blake2b(supply.astype(np.int32).tobytes(), digest_size=16).digest()
        level = self._peak if hour is None else self._level_at(int(hour // 1) % self._system.year_hours)
        key = (state, self._levels.setdefault(level, len(self._levels)))
        if (verdict := self._verdicts.get(key)) is None:
            if len(self._verdicts) > _MOST_REMEMBERED:
                self._verdicts.clear()
            verdict = self._solve_feeders(state, supply, fed, level) if self.by_feeder else None
            verdict = self._verdicts[key] = self._solve(supply, level) if verdict is None else verdict
        return verdict

    def _level(self, hour: int) -> Level:
        factors = self._system.demand.factors_at(hour)
        return tuple(np.ceil(factors / self._peaks * _LOAD_STEPS - 1e-9).astype(int).tolist())

    def _solve_feeders(self, state: bytes, supply: Supply, fed: Mapping[int, Gate], level: Level) -> bool | None:
        """Only the feeders that give or take load, and only until the answer is sure. None if this way cannot tell."""
        if (flow := self._flows.pop(state, None)) is None:
            zones = {*fed, *(zone for tie in set(fed.values()) for zone in tie.ends)}
            feeders = frozenset().union(*(self._feeders_of_zone[zone] for zone in zones)) - {-1}
            if not feeders:
                return None
            try:
                flow = FeederFlow(self._excerpt(feeders), *self._switched(supply), self._output)
            except RuntimeError:  # Its admittances are singular.
                return None
            if len(self._flows) > _MOST_FACTORED:
                del self._flows[next(iter(self._flows))]
        self._flows[state] = flow
        if (allowed := self._allowed_in(flow.excerpt, level)) is None:
            return None
        low, high, most = allowed
        for voltage, carried, error in flow.iterations(self._demand(level)):
            beyond = np.fmax.reduce(np.fmax(low - voltage, voltage - high), initial=-np.inf)
            overload, doubt = carried - most, error * (2 * carried + 0.01)
            if beyond - error > ROUNDING_PU or (overload - doubt).max() > ROUNDING_PU:
                return False
            if error <= EXACT_PU or max(beyond + error, (overload + doubt).max()) <= ROUNDING_PU:
                return True
        return False

    def _cut_out(self, feeders: frozenset[int]) -> Excerpt:
        inside, branches = np.isin(self._feeders, list(feeders)), self._network.branches
        return Excerpt(self._network, inside[branches.start] | inside[branches.end])

    def _excerpt_bands(self, excerpt: Excerpt, level: Level) -> tuple[Floats, Floats, Floats] | None:
        """As `_bands`: the lowest and highest voltages, and the greatest flows."""
        low, high = (ends[excerpt.nodes] for ends in self._limits["voltage"])
        most = self._limits["flow"].high[excerpt.branches]
        normal = FeederFlow(excerpt, *self._switched(self._normal), self._output)
        for voltage, carried, error in normal.iterations(self._demand(level)):
            if error <= EXACT_PU:
                return np.fmin(low, voltage), np.fmax(high, voltage), np.fmax(most, carried)
        return None

    def _demand_by_node(self, level: Level) -> Phasors:
        return summed(self._network.load_node, self._loads(level), self._network.size)

    def _solve(self, supply: Supply, level: Level) -> bool:
        if (read := self._read(supply, level)) is None:
            return False
        return not any(band.excess(getattr(read, kind)).any() for kind, band in self._allowed(level).items())

    def _bands(self, level: Level) -> dict[Kind, Band]:
        bands: dict[Kind, Band] = {"voltage": self._limits["voltage"], "flow": self._limits["flow"]}
        if (usual := self._read(self._normal, level)) is None:
            return bands
        return {
            kind: Band(np.fmin(band.low, getattr(usual, kind)), np.fmax(band.high, getattr(usual, kind)))
            for kind, band in bands.items()
        }

    def _switched(self, supply: Supply) -> tuple[Flags, Flags]:
        """The closed ends of branches, and the units that are on.

        A closed device between zones of different supplies is one that was opened.
        """
        network = self._network
        ties = np.unique(supply[supply >= 0])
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
        return closed, on

    def _loads(self, level: Level) -> Phasors:
        demand = self._system.demand
        kw = demand.average_kw * (np.array(level) / _LOAD_STEPS * self._peaks)[demand.curve]
        shares = np.divide(kw, demand.peak_kw, out=np.ones(len(kw)), where=demand.peak_kw > 0)
        return np.asarray(self._network.loads * shares)

    def _read(self, supply: Supply, level: Level) -> Readings | None:
        network, (closed, on), loads = self._network, self._switched(supply), self._loads(level)
        branches, units = replace(network.branches, closed=closed), replace(network.units, on=on, output=self._output)
        switched = replace(network, branches=branches, units=units, loads=loads)
        flow = ac_flow(switched, enforce=self._system.scenario.power_flow.reactive_limits == "enforced")
        return readings(switched, flow.voltage, flow.output) if flow.converged else None
