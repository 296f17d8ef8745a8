"""The least shedding that the network allows, by linear programming.

The highest tier loses as little as it can, then the next, and so on. Among the choices that remain, the largest share
that any claim of a tier loses is made as small as it can be, then the next largest. That leaves one answer, whatever
the solver. A branch enters the program only once a trial solution overloads it.
"""

import threading
from typing import NamedTuple

import highspy
import numpy as np

from sim.electrical.shedding.claims import Claims
from sim.electrical.shedding.flows import TINY_MW, Flows
from sim.model.arrays import Floats, Ints
from sim.model.problems import InputError

_TINY_PRICE = 1e-7
_MOST_BRANCHES_AT_ONCE = 20


class SheddingSolution(NamedTuple):
    generation: Floats
    shed: Floats
    binding: tuple[int, ...]
    """The branches whose ratings cause the shedding."""


class _Own(threading.local):
    """Each thread keeps one solver, since making one costs as much as using it."""

    def __init__(self) -> None:
        self.solver = highspy.Highs()
        for option, value in (("output_flag", False), ("presolve", "off"), ("small_matrix_value", 1e-11)):
            self.solver.setOptionValue(option, value)


_own = _Own()


class Program:
    """It starts from nothing, so that a result never depends on what was solved before."""

    def __init__(self, flows: Flows, claims: Claims, demand: Floats, supply: Floats) -> None:
        self._solver = solver = _own.solver
        self._flows, self._claims, self._demand = flows, claims, demand
        self._plants, self._sheddable = np.flatnonzero(supply > 0), np.flatnonzero(demand > 0)
        self._nodes = np.concatenate((self._plants, claims.node[self._sheddable]))
        self._local = claims.nodes.sums(demand)
        # The columns are each node's generation, each claim's shedding, and the largest share shed.
        self._upper = np.concatenate((supply[self._plants], demand[self._sheddable], [1.0]))
        self._columns = np.arange(len(self._upper), dtype=np.int32)
        self._rows = 0
        self._watched: dict[int, int] = {}
        """The row of each branch that has one."""
        self._priced: set[int] = set()
        solver.clearModel()
        solver.addVars(len(self._upper), np.zeros(len(self._upper)), self._upper)
        needed = flows.islands.sums(self._local)
        self._add_rows(1.0 * (flows.island[self._nodes] == np.arange(len(needed))[:, None]), needed, needed)

    def solve(self, suspects: Ints) -> SheddingSolution:
        """`suspects` are branches that are likely to bind."""
        self._watch(suspects[:_MOST_BRANCHES_AT_ONCE])
        tiers = np.concatenate((np.full(len(self._plants), -1), self._claims.tier[self._sheddable], [-1]))
        present = np.unique(tiers[tiers >= 0])[::-1].tolist()
        values = self._minimise(1.0 * (tiers >= 0))
        if values[tiers >= 0].sum() > TINY_MW:
            for tier in present:
                if len(present) > 1:
                    values = self._minimise(1.0 * (tiers == tier))
                self._keep_optimal()
            for tier in present:
                values = self._share_out(np.flatnonzero(tiers == tier), values)
        shed = np.zeros(len(self._demand))
        shed[self._sheddable] = values[len(self._plants) : -1]
        shed = np.where(shed > TINY_MW, np.minimum(shed, self._demand), 0)
        generation = np.bincount(self._plants, values[: len(self._plants)], len(self._local)) * 1.0
        return SheddingSolution(generation, shed, self._binding(values))

    def _minimise(self, costs: Floats) -> Floats:
        solver = self._solver
        solver.changeColsCost(len(costs), self._columns, costs)
        while True:
            solver.run()
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                solver.clearSolver()
                solver.run()
                if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                    raise InputError(
                        "The solver found no way to shed load. Check the units of x_pu and of the ratings."
                    )
            self._solution = solver.getSolution()
            values = np.array(self._solution.col_value)
            excess = self._excess(values)
            excess[list(self._watched)] = 0
            if not (count := int((excess > TINY_MW).sum())):
                return values
            self._watch(np.argsort(-excess, kind="stable")[: min(count, _MOST_BRANCHES_AT_ONCE)])

    def _excess(self, values: Floats) -> Floats:
        injections = np.bincount(self._nodes, values[:-1], len(self._local)) - self._local
        return np.asarray(np.abs(self._flows.of(injections)) - self._flows.rating)

    def _keep_optimal(self) -> None:
        """Fixes whatever has a price. What can still move then changes nothing that has been minimised."""
        solution = self._solution
        fixed = self._columns[np.abs(solution.col_dual) > _TINY_PRICE]
        values = np.array(solution.col_value)[fixed]
        self._solver.changeColsBounds(len(fixed), fixed, values, values)
        prices, levels = solution.row_dual, solution.row_value
        for column, row in self._watched.items():
            if abs(prices[row]) > _TINY_PRICE:
                self._solver.changeRowBounds(row, levels[row], levels[row])
                self._priced.add(column)

    def _share_out(self, columns: Ints, values: Floats) -> Floats:
        if len(columns) < 2 or values[columns].sum() <= TINY_MW:
            return values
        count, first, sizes = len(columns), self._rows, self._upper[columns]
        entries = np.column_stack((columns, np.full(count, len(self._upper) - 1))).ravel().astype(np.int32)
        factors = np.column_stack((np.ones(count), -sizes)).ravel()
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        self._solver.addRows(count, np.full(count, -np.inf), np.zeros(count), 2 * count, starts, entries, factors)
        self._rows += count
        free = np.ones(count, dtype=bool)
        while free.any():
            values = self._minimise(1.0 * (self._columns == self._columns[-1]))
            weights = np.abs(self._solution.row_dual[first : first + count]) * sizes * free
            settled = weights > _TINY_PRICE
            if not settled.any() or (free & ~settled).sum() < 2 or values[columns[free & ~settled]].sum() <= TINY_MW:
                settled = free
            fixed = self._columns[columns[settled]]
            self._solver.changeColsBounds(len(fixed), fixed, values[fixed], values[fixed])
            for row in np.flatnonzero(settled).tolist():
                self._solver.changeRowBounds(first + row, -np.inf, np.inf)
            free = free & ~settled
        return values

    def _watch(self, columns: Ints) -> None:
        flows = self._flows
        influence = flows.influence(columns)
        middle, rating = influence @ self._local - flows.circulating[columns], flows.rating[columns]
        self._watched.update(zip(columns.tolist(), range(self._rows, self._rows + len(columns)), strict=True))
        self._add_rows(influence[:, self._nodes], middle - rating, middle + rating)

    def _add_rows(self, matrix: Floats, lower: Floats, upper: Floats) -> None:
        row, column = np.nonzero(np.abs(matrix) > 1e-10)
        starts = np.searchsorted(row, np.arange(len(matrix))).astype(np.int32)
        self._solver.addRows(len(matrix), lower, upper, len(row), starts, column.astype(np.int32), matrix[row, column])
        self._rows += len(matrix)

    def _binding(self, values: Floats) -> tuple[int, ...]:
        """The solver prices only one of two equal circuits, so a full branch beside a priced one binds too."""
        if not self._priced:
            return ()
        ends = self._flows.ends
        corridors = {frozenset(ends[column].tolist()) for column in self._priced}
        full = np.flatnonzero(self._excess(values) > -100 * TINY_MW).tolist()
        return tuple(int(self._flows.branches[c]) for c in full if frozenset(ends[c].tolist()) in corridors)
