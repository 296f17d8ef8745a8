"""Many faults at once, from columns of the bus impedance matrices.

A current drawn at the share p of a line acts on the rest of the network as 1 - p of it drawn at one end and p at the
other. So every voltage and current is a fixed combination of seven terms: those two parts in each sequence, and 1 for
its value before the fault. No position needs a solution of its own.

Phase a is the one that a fault treats differently from the other two.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sim.electrical.faults.sequences import Sequences
from sim.model.arrays import Flags, Floats, Ints, Phasors

LG, LLG, LL, LLL = range(4)
"""In the order of `FAULT_TYPES`."""
SEQUENCE_OF_TERM = np.array([0, 1, 2, 0, 1, 2, 1])
TO_PHASES: Phasors = np.exp(-2j * np.pi / 3 * np.outer(range(3), SEQUENCE_OF_TERM))
"""By phase and term."""
_BETWEEN_PHASES = (TO_PHASES - np.roll(TO_PHASES, -1, axis=0)) / np.sqrt(3)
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
        return Faults(self.branch[rows], self.node[rows], self.position[rows], self.kind[rows], self.impedance[rows])

    @property
    def place(self) -> Ints:
        """The same for faults on one branch, or at one node."""
        return np.where(self.branch < 0, -1 - self.node, self.branch)


class Meters(NamedTuple):
    node: Ints
    between_phases: Flags


class Solution:
    """It is quickest where the faults of one place follow each other."""

    def __init__(self, networks: Sequences, faults: Faults) -> None:
        self.networks, self.faults, place = networks, faults, faults.place
        self.starts: Ints = np.flatnonzero(np.diff(place, prepend=place[0] - 1))
        """The first fault of each group that shares a place."""
        self._branch, counts = faults.branch[self.starts], np.diff(self.starts, append=len(faults))
        along, ends = self._branch >= 0, np.tile(faults.node[self.starts], (2, 1))
        ends[:, along] = networks.ends[:, self._branch[along]]
        buses, slots = np.unique(ends, return_inverse=True)
        self._slots = near, far = slots.reshape(2, -1)
        self._columns = columns = np.zeros((3, len(buses), networks.size), dtype=complex)
        for sequence, last_kind in enumerate((LLG, LLL, LL)):
            if faults.kind.min() <= last_kind:
                columns[sequence] = networks.columns(sequence, buses)
        across = columns[:, near, ends[1]] + columns[:, far, ends[0]]
        across[:, along] += networks.elements.series[:, self._branch[along]]

        at_start, between, at_end, before = (
            np.repeat(values, counts, axis=-1)
            for values in (columns[:, near, ends[0]], across, columns[:, far, ends[1]], networks.prefault[ends])
        )
        rest, share = 1 - faults.position, faults.position
        seen = rest * rest * at_start + rest * share * between + share * share * at_end
        currents = _currents(rest * before[0] + share * before[1], seen, faults)
        self.terms: Phasors = np.vstack((rest * currents, share * currents, np.ones(len(faults))))
        """By term and fault."""
        self.live: Flags = np.repeat(networks.live[ends[0]], counts)

    def phase_voltages(self, meters: Meters) -> Floats:
        """By phase, meter and fault: a, b and c to neutral, or ab, bc and ca, in pu of their nominal values."""
        return np.asarray(np.sqrt(np.concatenate(list(self._squares(meters)), axis=2)))

    def lowest(self, meters: Meters) -> Floats:
        """By meter and fault. Infinite where the fault or the meter is on a dead part, since nothing sags then."""
        found = np.concatenate([squares.min(axis=0) for squares in self._squares(meters)], axis=1)
        np.sqrt(found, out=found).round(_DIGITS, out=found)
        found[:, ~self.live], found[~self.networks.live[meters.node]] = np.inf, np.inf
        return np.asarray(found)

    def at_branch_ends(self, group: Ints, end: Ints, branch: Ints) -> tuple[Phasors, Phasors]:
        """For pairs of a group and a branch's end, by term: the voltage there, and the current into the branch."""
        voltages = [self._voltages(group, bus) for bus in self.networks.ends[:, branch]]
        admittances = self.networks.elements.blocks[:, end, :, branch][:, SEQUENCE_OF_TERM]
        current = admittances[:, :, 0] * voltages[0] + admittances[:, :, 1] * voltages[1]
        # The fault's own branch also carries the part of its current that was put at this end.
        current += (self._branch[group] == branch)[:, None] & (np.arange(7) // 3 == end[:, None])
        return np.where(end[:, None], voltages[1], voltages[0]), current

    def _voltages(self, group: Any, bus: Ints) -> Phasors:
        """The last axis is the term."""
        near, far = (self._columns[:, slots[group], bus] for slots in self._slots)
        before = np.broadcast_to(self.networks.prefault[bus], (1, *near.shape[1:]))
        return np.moveaxis(np.concatenate((-near, -far, before)), 0, -1)

    def _squares(self, meters: Meters) -> Iterator[Floats]:
        """For each group, the squared voltages by phase, meter and fault."""
        turned = np.where(meters.between_phases[:, None], _BETWEEN_PHASES[:, None], TO_PHASES[:, None])
        voltages = self._voltages(np.arange(len(self.starts))[:, None], meters.node)
        for voltage, (first, last) in zip(voltages, pairwise([*self.starts.tolist(), len(self.faults)]), strict=True):
            parts = ((turned * voltage).reshape(-1, 7) @ self.terms[:, first:last]).view(np.float64)
            parts *= parts
            yield (parts[:, ::2] + parts[:, 1::2]).reshape(3, -1, last - first)


def _currents(before: Phasors, seen: Phasors, faults: Faults) -> Phasors:
    """The sequence networks in series, in parallel or alone. The last is equation 1 of Oliveira and others (2005)."""
    currents = np.zeros((3, len(faults)), dtype=complex)
    for kind in np.flatnonzero(np.bincount(faults.kind)).tolist():
        rows = np.flatnonzero(faults.kind == kind)
        voltage, (zero, positive, negative), chosen_faults = (
            before[rows],
            seen.take(rows, axis=1),
            faults.impedance[rows],
        )
        if kind == LG:
            currents[:, rows] = voltage / (zero + 3 * chosen_faults + positive + negative)
        elif kind == LLG:
            ground = zero + 3 * chosen_faults
            common = voltage / (positive * negative + (positive + negative) * ground)
            currents[:, rows] = np.array([-negative, negative + ground, -ground]) * common
        elif kind == LL:
            currents[1:, rows] = np.array([[1], [-1]]) * (voltage / (positive + negative + chosen_faults))
        else:
            currents[1, rows] = voltage / (positive + chosen_faults)
    return currents
