"""The three sequence networks in one state of the switches. Each is factored once."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, csc_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from sim.electrical.faults.elements import Elements
from sim.model.arrays import Flags, Ints, Phasors
from sim.model.problems import InputError

# The impedance to ground of a part that has no path there. No current flows, and the neutral shifts in full.
_UNGROUNDED_PU = 1e12


class Sequences:
    """Its buses are the nodes, and then one for each open end of a branch."""

    def __init__(self, elements: Elements, closed: Flags, on: Flags) -> None:
        self.elements, self._on = elements, on
        opened = int((~closed).sum())
        self.size = elements.size + opened
        self.ends: Ints = elements.ends.copy()
        self.ends[~closed] = elements.size + np.arange(opened)
        island = self._parts(np.ones(self.ends.shape[1], dtype=bool))
        feeding = elements.unit_node[on & (elements.unit_admittance[1] != 0)]
        self.live: Flags = np.isin(island, island[feeding])
        self._anchor: Ints = np.full(self.size, -1)
        """For a bus with no zero-sequence path to ground, the bus of its part that is grounded to make it solvable."""
        self._factors: dict[int, Any] = {}
        driven = self._by_bus(elements.at_nodes(elements.unit_current, on) + elements.injected)
        self.prefault: Phasors = self._factor(1).solve(driven * self.live)

    def columns(self, sequence: int, buses: Ints) -> Phasors:
        """Columns of the bus impedance matrix, one to a row."""
        factor, unit = self._factor(sequence), np.zeros((self.size, len(buses)), dtype=complex, order="F")
        anchor = self._anchor[buses] if sequence == 0 else np.full(len(buses), -1)
        # In an ungrounded part, every bus follows the anchor by the ratios of the transformers between them.
        unit[np.where(anchor < 0, buses, anchor), np.arange(len(buses))] = 1
        found: Phasors = factor.solve(unit).T
        self_impedance = found[np.arange(len(buses)), buses]
        return np.asarray(found * np.where(anchor < 0, 1, self_impedance * _UNGROUNDED_PU)[:, None])

    def _factor(self, sequence: int) -> Any:
        if sequence not in self._factors:
            elements, ends, buses = self.elements, self.ends, np.arange(self.size)
            shunts = self._by_bus(
                elements.node_shunts[sequence] + elements.at_nodes(elements.unit_admittance[sequence], self._on)
            )
            if sequence == 0:
                self._anchor = self._anchors(shunts)
                shunts[self._anchor[self._anchor >= 0]] = 1
            values = np.append(elements.blocks[sequence] * self.live[ends[0]], np.where(self.live, shunts, 1))
            places = (np.append(ends[[0, 0, 1, 1]], buses), np.append(ends[[0, 1, 0, 1]], buses))
            try:
                self._factors[sequence] = splu(csc_array((values, places), shape=(self.size, self.size)))
            except RuntimeError:
                raise InputError(
                    "The network's reactances cancel each other, so its short circuits have no solution."
                    " Check the negative ones."
                ) from None
        return self._factors[sequence]

    def _anchors(self, shunts: Phasors) -> Ints:
        part = self._parts(self.elements.passes_zero)
        grounded = np.isin(part, np.append(part[shunts != 0], part[self.ends[self.elements.end_shunts[0] != 0]]))
        return np.where(grounded | ~self.live, -1, np.unique(part, return_index=True)[1][part])

    def _parts(self, joining: Flags) -> Ints:
        graph = coo_array((np.ones(int(joining.sum())), tuple(self.ends[:, joining])), shape=(self.size, self.size))
        return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)

    def _by_bus(self, by_node: Phasors) -> Phasors:
        return np.append(by_node, np.zeros(self.size - len(by_node)))
