"""The DC power flow: all voltages at 1 pu, small angles, and no reactive power."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from sim.electrical.network import IDEAL_PU, ElectricalNetwork
from sim.electrical.shifts import unwound
from sim.model.arrays import Floats

_MOST_ROUNDS = 100


class DcFlow(NamedTuple):
    converged: bool
    angle: Floats
    flow: Floats
    """By branch, at its middle, away from its `from` end."""
    losses: Floats
    output: Floats
    """By unit."""


def dc_flow(network: ElectricalNetwork, *, losses: bool = False) -> DcFlow:
    """A branch loses g θ², drawn half at each end (Monticelli, 1983), and the flow is repeated until that settles."""
    branches, units, size = network.branches, network.units, network.size
    used, count = branches.through & network.live[branches.start], len(branches.start)
    reactance = np.where(branches.impedance.imag == 0, IDEAL_PU, branches.impedance.imag)
    susceptance, shift = used / (reactance * np.abs(branches.ratio)), np.angle(branches.ratio)
    conductance = used * (1 / branches.impedance).real * losses
    places = (np.tile(np.arange(count), 2), np.concatenate((branches.start, branches.end)))
    incidence = csr_array((np.repeat([1.0, -1.0], count), places), shape=(count, size))
    matrix = (incidence.T @ diags_array(susceptance) @ incidence).tocsr()

    references = np.flatnonzero(network.running & units.reference)
    at = units.node[references]
    angle, free = np.zeros(size), network.live.copy()
    angle[at[::-1]], free[at] = units.angle[references][::-1], False
    ends = np.column_stack((branches.start, branches.end))
    shift[used] = unwound(ends[used], shift[used], dict(zip(at.tolist(), angle[at].tolist(), strict=True)))
    output = network.running * units.output.real
    drawn = network.demand - network.injections + network.shunts
    on_branches = np.bincount(places[1], (branches.end_shunts.real * branches.closed).ravel(), size)
    given = np.bincount(units.node, output, size) - drawn.real - on_branches + incidence.T @ (susceptance * shift)
    known, lost, converged = matrix @ angle, np.zeros(count), False
    across = np.zeros(count)
    try:
        solve = splu(matrix[free][:, free].tocsc()).solve if free.any() else np.copy
    except RuntimeError:  # Reactances cancel each other.
        return DcFlow(False, angle, across, lost, output)
    for _ in range(_MOST_ROUNDS):
        net = given - abs(incidence).T @ lost / 2
        angle[free] = solve((net - known)[free])
        across = incidence @ angle - shift
        lost, before = conductance * across**2, lost
        if (converged := bool(np.abs(lost - before).max(initial=0) < 1e-11)) or lost.max(initial=0) > 1e6:
            break
    output[references] += (matrix @ angle - net)[at] / np.bincount(at)[at]
    return DcFlow(converged, angle, susceptance * across, lost, output)
