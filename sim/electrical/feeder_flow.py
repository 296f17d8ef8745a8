"""A quick power flow of a few feeders, for networks in which only the sources hold a voltage.

It is the implicit Z-bus method (Chen and others, 1991): one factorisation for a state of the switches, then one
substitution for each iteration, at any level of load. Feeders meet only at sources, so each can be solved alone.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from sim.electrical.network import Branches, ElectricalNetwork, summed
from sim.model.arrays import Flags, Floats, Ints, Phasors

COLLAPSED_PU = 0.5
EXACT_PU = 1e-9
_MOST_ITERATIONS = 100


def suits(network: ElectricalNetwork, sources: int) -> bool:
    return bool(np.isnan(network.units.set_point[sources:]).all() and not network.units.reference[sources:].any())


def feeder_numbers(network: ElectricalNetwork) -> Ints:
    """By node. Nodes share a number where closed branches join them without passing a source. A source's is -1."""
    branches, held = network.branches, np.zeros(network.size, dtype=bool)
    held[network.units.node[network.running & network.units.reference]] = True
    joins = branches.through & ~held[branches.start] & ~held[branches.end]
    return np.where(held, -1, _islands(branches.start[joins], branches.end[joins], network.size))


def _islands(start: Ints, end: Ints, size: int) -> Ints:
    graph = csr_array((np.ones(len(start)), (start, end)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


class Excerpt:
    """Some branches of a network, with the nodes at their ends."""

    def __init__(self, network: ElectricalNetwork, chosen: Flags) -> None:
        self.network, self.branches, whole = network, np.flatnonzero(chosen), network.branches
        self.nodes, ends = np.unique([whole.start[chosen], whole.end[chosen]], return_inverse=True)
        self.row = np.full(network.size, -1)
        self.row[self.nodes] = np.arange(len(self.nodes))
        self.lines = Branches(
            ends[0],
            ends[1],
            whole.impedance[chosen],
            whole.charging[chosen],
            whole.ratio[chosen],
            whole.end_shunts[:, chosen],
            whole.closed[:, chosen],
        )


class FeederFlow:
    """An excerpt in one state of its switches. `closed` and `on` are the whole network's, by branch end and by unit."""

    def __init__(self, excerpt: Excerpt, closed: Flags, on: Flags, output: Phasors) -> None:
        self.excerpt, network, size = excerpt, excerpt.network, len(excerpt.nodes)
        self._lines = lines = replace(excerpt.lines, closed=closed[:, excerpt.branches])
        units, at = network.units, excerpt.row[network.units.node]
        on = on & (at >= 0)
        sources = np.flatnonzero(on & units.reference)[::-1]
        self._held = np.zeros(size, dtype=complex)
        self._held[at[sources]] = units.set_point[sources] * np.exp(1j * units.angle[sources])
        island = _islands(lines.start[lines.through], lines.end[lines.through], size)
        powered = np.zeros(size, dtype=bool)
        powered[island[at[sources]]] = True
        self._dead = ~powered[island]
        free = ~self._dead & (self._held == 0)
        self._free, place = np.flatnonzero(free), np.cumsum(free) - 1
        self._nodes = excerpt.nodes[self._free]
        self._given = (summed(at[on], output[on], size) + network.injections[excerpt.nodes])[free]
        rows = np.concatenate((lines.start, lines.start, lines.end, lines.end, self._free))
        columns = np.concatenate((lines.start, lines.end, lines.start, lines.end, self._free))
        values = np.concatenate((*lines.admittances, network.shunts[self._nodes]))
        inner, count = free[rows] & free[columns], len(self._free)
        matrix = csc_array((values[inner], (place[rows[inner]], place[columns[inner]])), shape=(count, count))
        self._factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, relax=1, panel_size=1)
        self._unloaded: Phasors = self._factors.solve(-summed(rows, values * self._held[columns], size)[free])

    def iterations(self, demand: Phasors) -> Iterator[tuple[Floats, Floats, float]]:
        """Ever better voltages and flows, with how far the voltages may still be off. `demand` is by node.

        It ends early if the voltage collapses, and so without an error as small as `EXACT_PU`.
        """
        power, near, change = self._given - demand[self._nodes], self._unloaded, 0.0
        for _ in range(_MOST_ITERATIONS):
            better = self._unloaded + self._factors.solve((power / near).conj())
            before, change, near = change, float(np.abs(better - near).max(initial=0)), better
            if not np.abs(near).min(initial=1) > COLLAPSED_PU:
                return
            if change < before or not change:
                # What is left of a geometric series, with a margin of three.
                error = 3 * change * max(change / (before - change), 0.1) if change else 0.0
                voltage = self._held.copy()
                voltage[self._free] = near
                start, end = self._lines.flows(voltage)
                yield np.where(self._dead, np.nan, np.abs(voltage)), np.maximum(np.abs(start), np.abs(end)), error
                if error <= EXACT_PU:
                    return
