"""Many faults at once, from columns of the bus impedance matrices.

A current drawn at the share p of a line acts on the rest of the network as 1 - p of it drawn at one end and p at the
other. So no position needs a solution of its own. Phase a is the one that a fault treats differently from the others.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from sim.electrical.faults.sequences import Sequences
from sim.model.arrays import Flags, Floats, Ints, Phasors

LG, LLG, LL, LLL = range(4)
"""In the order of `FAULT_TYPES`."""
_BETWEEN_PHASES = np.array([0, np.exp(1j * np.pi / 6), np.exp(-1j * np.pi / 6)])
# So that a voltage of exactly one half is not below a threshold of one half by rounding.
_DIGITS = 6


@dataclass(frozen=True)
class Faults:
    branch: Ints
    """-1 for a fault at a node."""
    node: Ints
    position: Floats
    """From 0 at the branch's `from` end to 1. On a transformer, one of those two."""
    kind: Ints
    impedance: Phasors
    """In pu. In each phase of a three-phase fault, between the phases of a line-to-line one, and else to ground."""

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, rows: Any) -> "Faults":
        return Faults(*(getattr(self, field.name)[rows] for field in fields(self)))


class Meters(NamedTuple):
    node: Ints
    between_phases: Flags


class Solution:
    def __init__(self, networks: Sequences, faults: Faults) -> None:
        self.networks, self.faults = networks, faults
        along, ends = faults.branch >= 0, np.array([faults.node, faults.node])
        ends[:, along] = networks.ends[:, faults.branch[along]]
        buses, slots = np.unique(ends, return_inverse=True)
        self._slots = near, far = slots.reshape(2, -1)
        self._shares = rest, share = np.array([1 - faults.position, faults.position])
        self._columns = columns = np.zeros((3, len(buses), networks.size), dtype=complex)
        for sequence, worst in enumerate((LLG, LLL, LL)):
            if (faults.kind <= worst).any():
                columns[sequence] = networks.columns(sequence, buses)
        across = columns[:, near, ends[1]] + columns[:, far, ends[0]]
        across[:, along] += networks.elements.series[:, faults.branch[along]]
        seen = rest**2 * columns[:, near, ends[0]] + share**2 * columns[:, far, ends[1]] + rest * share * across
        before = rest * networks.prefault[ends[0]] + share * networks.prefault[ends[1]]
        self.live: Flags = networks.live[ends[0]]
        self.currents = _currents(before, seen, faults)
        """Into the fault, by sequence and fault."""

    def phase_voltages(self, meters: Meters) -> tuple[Floats, Floats, Floats]:
        """Each by fault and meter: a, b and c to neutral, or ab, bc and ca, in pu of their nominal values."""
        turned = np.where(meters.between_phases, _BETWEEN_PHASES[:, None], 1)
        transfer = self._columns[:, :, meters.node] * turned[:, None, :]
        voltages = transfer[:, self._slots[0]] * -(self._shares[0] * self.currents)[:, :, None]
        voltages -= transfer[:, self._slots[1]] * (self._shares[1] * self.currents)[:, :, None]
        voltages[1] += self.networks.prefault[meters.node] * turned[1]
        a, b, c = phases(voltages)
        return np.abs(a), np.abs(b), np.abs(c)

    def lowest(self, meters: Meters) -> Floats:
        """By fault and meter. Infinite where the fault or the meter is on a dead part, since nothing sags then."""
        a, b, c = self.phase_voltages(meters)
        found = np.minimum(np.minimum(a, b), c).round(_DIGITS)
        found[~self.live], found[:, ~self.networks.live[meters.node]] = np.inf, np.inf
        return found

    def at_branch_ends(self, fault: Ints, end: Ints, branch: Ints) -> tuple[Phasors, Phasors, Phasors, Phasors]:
        """For pairs of a fault and a branch's end: the voltage and the current into the branch, then their changes.

        The voltage and the current are by sequence, and the changes are those of the positive sequence.
        """
        buses, blocks = self.networks.ends[:, branch], self.networks.elements.blocks
        (near, far), (rest, share), drawn = self._slots[:, fault], self._shares[:, fault], self.currents[:, fault]
        changes = [-(rest * self._columns[:, near, bus] + share * self._columns[:, far, bus]) * drawn for bus in buses]
        before, admittances = self.networks.prefault[buses], [blocks[:, end, side, branch] for side in (0, 1)]
        current = admittances[0] * changes[0] + admittances[1] * changes[1]
        current += (self.faults.branch[fault] == branch) * np.where(end, share, rest) * drawn
        voltage = np.where(end, changes[1], changes[0])
        voltage_change, current_change = voltage[1].copy(), current[1].copy()
        voltage[1] += np.where(end, before[1], before[0])
        current[1] += admittances[0][1] * before[0] + admittances[1][1] * before[1]
        return voltage, current, voltage_change, current_change


def phases(sequences: Phasors) -> tuple[Phasors, Phasors, Phasors]:
    zero, positive, negative = sequences
    both, apart = positive + negative, (positive - negative) * (0.5j * np.sqrt(3))
    middle = zero - 0.5 * both
    return zero + both, middle - apart, middle + apart


def _currents(before: Phasors, seen: Phasors, faults: Faults) -> Phasors:
    """The sequence networks in series, in parallel or alone. The last is equation 1 of Oliveira and others (2005)."""
    currents = np.zeros((3, len(faults)), dtype=complex)
    for kind in np.unique(faults.kind).tolist():
        rows = faults.kind == kind
        voltage, (zero, positive, negative), own = before[rows], seen[:, rows], faults.impedance[rows]
        ground = zero + 3 * own
        if kind == LG:
            currents[:, rows] = voltage / (ground + positive + negative)
        elif kind == LLG:
            common = voltage / (positive * negative + (positive + negative) * ground)
            currents[:, rows] = np.array([-negative, negative + ground, -ground]) * common
        elif kind == LL:
            currents[1:, rows] = np.array([[1], [-1]]) * voltage / (positive + negative + own)
        else:
            currents[1, rows] = voltage / (positive + own)
    return currents
