"""Which sags should each node have seen, given the faults that really happened? (Oliveira and others, 2005, 2.0)"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.analytic.cut_sets.fault_feeds import feeds
from sim.electrical.faults.needs import Demands
from sim.electrical.faults.relays import Opening
from sim.electrical.faults.solution import Faults, Meters, Solution
from sim.electrical.faults.solver import Solver
from sim.electrical.faults.switching import Switching
from sim.electrical.faults.watch import Watch
from sim.electrical.network import BASE_MVA, node_numbers
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.sag_records import LoggedFault
from sim.model.schema.sag_fields import FAULT_TYPES
from sim.model.system import System
from sim.model.topology.windings import is_transformer, node_kv
from sim.studies.running.pool import Report

_POSITIONS_IF_UNKNOWN = 101
_MOST_READINGS = 500_000


def judge_log(system: System, watch: Watch, log: Sequence[LoggedFault], report: Report | None = None) -> dict[str, Any]:
    if len(log) * len(watch.nodes) > _MOST_READINGS:
        raise InputError(
            Message("{0:,} faults at {1:,} nodes are too many to list. Choose some nodes.", len(log), len(watch.nodes))
        )
    judge, faults = _Judge(system, watch, log), []
    for number, fault in enumerate(log, 1):
        faults.append(judge(fault))
        if report and not number % 100:
            report(0, number / len(log))
    counts = {
        node: {
            key: sum(fault["nodes"][node]["sag"] == answer for fault in faults)
            for key, answer in (("sags", "yes"), ("possible_sags", "possible"))
        }
        for node in watch.nodes
    }
    warnings = judge.solver.warnings.copy()
    if dead := ", ".join(str(number) for number, fault in enumerate(faults, 1) if not fault["live"]):
        warnings.append(
            Message("The logged faults number {0} are on parts that no source feeds, so they give no sag.", dead)
        )
    equipment = {row.id: row.node for row in watch.equipment}
    return {
        "threshold": watch.threshold,
        "faults": faults,
        "nodes": counts,
        "equipment": equipment,
        "warnings": warnings,
    }


class _Judge:
    def __init__(self, system: System, watch: Watch, log: Sequence[LoggedFault]) -> None:
        scenario = system.scenario
        self._system, self._watch = system, watch
        self._nodes, self._kv = node_numbers(scenario), node_kv(scenario)
        self._branches = {branch.id: number for number, branch in enumerate(scenario.branches)}
        demands = Demands(
            {node for fault in log if fault.type.endswith("g") for node, _ in self._points(fault)},
            any(fault.type != "lll" for fault in log),
            {node for fault in log if fault.ohms or fault.x_ohms for node, _ in self._points(fault)},
        )
        self.solver = Solver(system, demands)

    def _points(self, fault: LoggedFault) -> list[tuple[str, float]]:
        """Where it may have been: each position, with a node of its voltage level."""
        if fault.branch is None:
            return [(fault.node or "", 0.0)]
        branch = self._system.scenario.branches[self._branches[fault.branch]]
        unknown = np.linspace(0, 1, 2 if is_transformer(branch) else _POSITIONS_IF_UNKNOWN).tolist()
        positions = unknown if fault.position is None else [fault.position]
        return [(branch.to_node if position == 1 else branch.from_node, position) for position in positions]

    def __call__(self, fault: LoggedFault) -> dict[str, Any]:
        scenario, network, watch = self._system.scenario, self._system.network, self._watch
        nodes, positions = zip(*self._points(fault), strict=True)
        branch, count = self._branches.get(fault.branch or "", -1), len(nodes)
        faults = Faults(
            np.full(count, branch),
            np.array([self._nodes[node] for node in nodes]),
            np.array(positions),
            np.full(count, FAULT_TYPES.index(fault.type)),
            np.array([complex(fault.ohms, fault.x_ohms) * BASE_MVA / self._kv.get(node, 1) ** 2 for node in nodes]),
        )
        state = Switching(out=frozenset(self._branches[name] for name in fault.out))
        solution = Solution(self.solver.networks(state), faults)

        row = scenario.branches[branch] if fault.branch else scenario.nodes[self._nodes[nodes[0]]]
        opened = {gate for name in fault.out for gate in network.branch_gates.get(name, ())}
        fed = feeds(network, [network.zone["branches" if fault.branch else "nodes", row.id]], opened)
        seconds_given = np.full(count, row.clearing_seconds, dtype=float)
        seconds = self.solver.relays.timing(
            solution, [Opening(fed.gates)], np.zeros(count, np.int64), seconds_given
        ).seconds
        if fault.seconds is not None:
            seconds[:] = fault.seconds
        live_after = self.solver.networks(state._replace(dark=fed.cut_off)).live

        lowest, monitored = solution.lowest(watch.meters).T, watch.meters.node[: len(watch.nodes)]
        to_neutral, between = (
            solution.phase_voltages(Meters(monitored, np.full(len(monitored), kind))).round(4) for kind in (False, True)
        )
        found = {}
        for meter, name in enumerate(watch.nodes):
            worst, sags = int(lowest[:, meter].argmin()), lowest[:, meter] < watch.threshold
            seen = bool(np.isfinite(lowest[worst, meter]))
            found[name] = {
                "sag": _answer(sags.tolist()),
                "lowest_pu": float(lowest[worst, meter]) if seen else None,
                "at_most_pu": float(lowest[:, meter].max()) if np.isfinite(lowest[:, meter]).all() else None,
                "seconds": float(seconds[worst]) if seen else None,
                "phase_to_neutral_pu": to_neutral[:, meter, worst].tolist(),
                "phase_to_phase_pu": between[:, meter, worst].tolist(),
                "interrupted": seen and not live_after[monitored[meter]],
            }
        trips = watch.trips(lowest, seconds).T.tolist()
        return {
            **{key: getattr(fault, key) for key in ("time", "branch", "node", "position", "type")},
            "live": bool(solution.live.any()),
            "nodes": found,
            "trips": {row.id: _answer(tripping) for row, tripping in zip(watch.equipment, trips, strict=True)},
        }


def _answer(by_position: list[bool]) -> str:
    return "yes" if all(by_position) else "possible" if any(by_position) else "no"
