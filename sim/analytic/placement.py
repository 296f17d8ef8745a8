"""The cheapest placement of switches on a radial network, as a mixed-integer program (Rodrigues, 2020, eq. 2-10).

Seen from a fault, a load is back at some time exactly if a device that is ready by then lies between the fault and the
last point on the way to the load from which a source or a tie can be reached. A variable for each fault and point is 1
while no such device lies between them, and weighs what is lost there.

Ties are taken to be always live and unlimited. The optimum is therefore a lower bound, and is the true optimum wherever
the formulas give the same cost for it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import highspy
import numpy as np

from sim.analytic.events import permanent_per_year
from sim.model.arrays import Floats
from sim.model.system import System
from sim.model.topology.components import Component
from sim.model.topology.network import Gate

Place = tuple[str, str]
"""A branch, and the node at whose end of it a device sits."""
Element = tuple[str, str]
_MOST_VARIABLES = 150_000
_TRACE = 1e-6
_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)
"""Every variable is bounded, so the second can only mean the first."""
_BOUNDED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit)


@dataclass(frozen=True)
class Placement:
    places: frozenset[Place]
    bound: float
    """No placement has a lower objective."""


class PlacementModel:
    """`system` has none of the switches to be chosen, and `candidates` are where they may go."""

    def __init__(self, system: System, candidates: Sequence[Place]) -> None:
        self._system, self._candidates = system, list(candidates)
        self._column = {place: number for number, place in enumerate(candidates)}
        named = {gate.name: gate for gate in system.network.gates if gate.table == "devices"}
        self._gates = {(d.branch, d.at): named[d.id] for d in system.scenario.devices if d.id in named}
        self._gates |= system.network.bypassed_ties
        self._grow_trees()
        faults = [c for c in system.components if c.table in ("branches", "nodes") and permanent_per_year(system, c)]
        faults = [c for c in faults if (c.table, c.row.id) in self._parent]
        self.complete = len(faults) == sum(bool(permanent_per_year(system, c)) for c in system.components)
        """Whether it holds every failure that a switch can affect."""
        self.complete &= not any(component.row.passive_fraction for component in faults)
        self.timed_out = False
        self.constant = np.zeros(2)
        """Interruption cost and SAIDI, as are the rows of the weights."""
        self._weights: list[Floats] = [np.zeros(2)] * len(candidates)
        self._links: list[tuple[int, int, int]] = []
        """A variable, the one before it or -1, and the switch between them."""
        self._most_each = max(_MOST_VARIABLES // max(len(faults), 1), 20)
        for component in faults:
            self._add_fault(component)

    def solve(
        self,
        switch_cost: float,
        counts: tuple[int, int],
        most_saidi: float | None,
        seconds: float,
        *,
        for_saidi: bool = False,
    ) -> Placement | None:
        """None where no placement meets the limits. When time runs out it gives the best found, which may be none."""
        chosen, weights = len(self._candidates), np.array(self._weights).reshape(-1, 2).T
        is_switch = np.arange(weights.shape[1]) < chosen
        # Where switches are free, a trace of cost still keeps useless ones out.
        objective = weights[1] if for_saidi else weights[0] + is_switch * (switch_cost or _TRACE)
        constant = float(self.constant[int(for_saidi)])
        if not chosen:
            allowed = counts[0] <= 0 and (most_saidi is None or self.constant[1] <= most_saidi)
            return Placement(frozenset(), constant) if allowed else None
        solver = self._program(objective, counts)
        solver.setOptionValue("time_limit", max(seconds, 0.05))
        if most_saidi is not None:
            columns = np.arange(len(objective), dtype=np.int32)
            solver.addRow(-np.inf, most_saidi - self.constant[1], len(columns), columns, weights[1].copy())
            # By default a design may pass the limit by 1e-6, and would then be refused.
            solver.setOptionValue("mip_feasibility_tolerance", 1e-9)
        solver.run()
        self.timed_out |= solver.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
        if solver.getModelStatus() in _INFEASIBLE:
            return None
        bound = solver.getInfo().mip_dual_bound if solver.getModelStatus() in _BOUNDED else 0.0
        bound = constant + max(bound - (0 if switch_cost or for_saidi else _TRACE * chosen), 0)
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return Placement(frozenset(), bound)
        values = zip(self._candidates, solver.getSolution().col_value, strict=False)
        return Placement(frozenset(place for place, value in values if value > 0.5), bound)

    def _program(self, objective: Floats, counts: tuple[int, int]) -> highspy.Highs:
        """Not SciPy's `milp`, which cannot set the tolerance, and whose HiGHS may print into a command's JSON."""
        solver, size, chosen = highspy.Highs(), len(objective), len(self._candidates)
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("mip_rel_gap", 0.0)
        columns = np.arange(size, dtype=np.int32)
        solver.addVars(size, np.zeros(size), np.ones(size))
        solver.changeColsCost(size, columns, objective.copy())
        solver.changeColsIntegrality(chosen, columns[:chosen], np.ones(chosen, dtype=np.uint8))
        solver.addRow(*counts, chosen, columns[:chosen], np.ones(chosen))
        # Each row is: a variable, plus its switch, less the variable before it or 1, is at least 0.
        links = np.array(self._links, dtype=np.int32).reshape(-1, 3)
        present, signs = links >= 0, np.tile((1.0, -1.0, 1.0), (len(links), 1))
        starts = (np.cumsum(present.sum(axis=1)) - present.sum(axis=1)).astype(np.int32)
        lower, upper = 1.0 * ~present[:, 1], np.full(len(links), np.inf)
        solver.addRows(len(links), lower, upper, int(present.sum()), starts, links[present], signs[present])
        return solver

    def _grow_trees(self) -> None:
        """Nodes and branches alternate. Each subtree gets its weights, and the quickest tie in it."""
        system, scenario, demand = self._system, self._system.scenario, self._system.demand
        beside: dict[Element, list[tuple[Element, Place]]] = {("nodes", node.id): [] for node in scenario.nodes}
        self._tie_hours: dict[Element, float] = {}
        for branch in scenario.branches:
            branch_key = ("branches", branch.id)
            beside[branch_key] = []
            for end in (branch.from_node, branch.to_node):
                if (gate := self._gates.get((branch.id, end))) and gate.tie:
                    for element, zone in ((("nodes", end), gate.ends[0]), (branch_key, gate.ends[1])):
                        self._note_tie(element, gate, zone)
                else:
                    beside[branch_key].append((("nodes", end), (branch.id, end)))
                    beside["nodes", end].append((branch_key, (branch.id, end)))
        for gate in (gate for gate in system.network.gates if gate.table == "sources" and gate.tie):
            self._note_tie(("nodes", system.network.sources[gate.ends[0]].node), gate, gate.ends[1])
        order: list[Element] = list(
            dict.fromkeys(("nodes", source.node) for source in scenario.sources if not source.standby)
        )
        self._parent: dict[Element, tuple[Element, Place] | None] = dict.fromkeys(order)
        self._children: dict[Element, list[tuple[Element, Place]]] = {}
        for element in order:
            self._children[element] = [edge for edge in beside[element] if edge[0] not in self._parent]
            self._parent.update({child: (element, place) for child, place in self._children[element]})
            order += [child for child, _ in self._children[element]]
        by_function = [demand.average_kw * (demand.damage_function == n) for n in range(len(demand.damage_functions))]
        weights = np.array(
            [demand.customers / demand.customers.sum(), demand.average_kw * demand.damage_per_kwh, *by_function]
        )
        self._own = {element: np.zeros(len(weights)) for element in order}
        for load, own_weights in zip(scenario.loads, weights.T, strict=True):
            self._own["nodes", load.node] += own_weights
        self._below: dict[Element, Floats] = {}
        for element in reversed(order):
            children = [child for child, _ in self._children[element]]
            self._below[element] = self._own[element] + sum(self._below[child] for child in children)
            self._tie_hours[element] = min(self._tie_hours.get(member, np.inf) for member in (element, *children))

    def _note_tie(self, element: Element, gate: Gate, zone: int) -> None:
        if gate.toward in (None, zone):
            self._tie_hours[element] = min(gate.closing_hours, self._tie_hours.get(element, np.inf))

    def _losses(self, hours: float) -> Floats:
        """From a load's weights to the cost and the SAIDI of one interruption."""
        hours *= round(hours, 6) >= round(self._system.scenario.defaults.sustained_minutes / 60, 6)
        by_function = [float(function(np.array([hours]))[0]) for function in self._system.demand.damage_functions]
        return np.array([[0.0, hours, *by_function], [hours, 0.0, *(0.0 for _ in by_function)]])

    def _add_fault(self, component: Component) -> None:
        system, repair = self._system, component.repair_hours
        times = {
            system.scenario.defaults.switching_hours,
            *(t for g in self._gates.values() for t in (g.hours, g.closing_hours)),
        }
        for start, end in pairwise(sorted({0.0, repair, *(hours for hours in times if hours < repair)})):
            losses = (self._losses(end) - self._losses(start)) * permanent_per_year(system, component)
            for variable, weights in self._reach((component.table, component.row.id), start):
                if variable < 0:
                    self.constant += losses @ weights
                else:
                    self._weights[variable] = self._weights[variable] + losses @ weights

    def _reach(self, fault: Element, hours: float) -> Iterator[tuple[int, Floats]]:
        """Outward from the fault: each point's variable, or -1 where no switch helps, and the loads that hang on it."""
        new_ready, made = hours >= self._system.scenario.defaults.switching_hours, 0
        queue: list[tuple[Element, Element | None, int, float]] = [(fault, None, -1, 1.0)]
        for element, came_from, variable, chance in queue:
            weights, onward = self._own[element].copy(), []
            for child, place in self._children[element]:
                if child != came_from and self._tie_hours[child] <= hours:
                    onward.append((child, place, chance))
                elif child != came_from:
                    weights += self._below[child]
            if (up := self._parent[element]) and up[0] != came_from:
                gate = self._gates.get(up[1])
                onward.append((*up, chance * (gate.trip_failure if gate and gate.protection else 1)))
            if weights.any():
                yield variable, weights * chance
            for other, place, still in onward:
                if not still or ((gate := self._gates.get(place)) and gate.hours <= hours):
                    continue
                if not (new_ready and place in self._column):
                    queue.append((other, element, variable, still))
                elif (made := made + 1) <= self._most_each:  # Leaving out far points only lowers the bound.
                    self._links.append((len(self._weights), variable, self._column[place]))
                    queue.append((other, element, len(self._weights), still))
                    self._weights.append(np.zeros(2))
