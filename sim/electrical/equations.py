"""The power flow's equations, for the live nodes of a network.

Every node has an active and a reactive balance, and two unknowns. The first is its angle or, at a reference, the power
supplied there. The second is its voltage or, where that is held, the reactive power of the units that hold it. So
remote control, shared control and a unit at its limit all leave the equations as they are.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array

from sim.electrical.network import ElectricalNetwork, summed
from sim.model.arrays import Flags, Floats, Ints, Phasors

TOLERANCE_PU = 1e-9
_BOUNDLESS_PU = 1e5


@dataclass
class Point:
    """The last axis is the live nodes'. Another before it holds several cases."""

    angle: Floats
    magnitude: Floats
    supplied: Floats
    """At a reference, the active power beyond what is scheduled there."""
    reactive: Floats
    """At a node whose voltage is held, the total of the units that share that work."""

    @property
    def voltage(self) -> Phasors:
        return np.asarray(self.magnitude * np.exp(1j * self.angle))

    def __getitem__(self, cases: Any) -> "Point":
        return Point(self.angle[cases], self.magnitude[cases], self.supplied[cases], self.reactive[cases])


class Equations:
    def __init__(self, network: ElectricalNetwork) -> None:
        self.network = network
        self.nodes: Ints = np.flatnonzero(network.live)
        self.size = size = len(self.nodes)
        self.row: Ints = np.cumsum(network.live) - 1
        """Of each live node."""
        self._admittance()
        units, running = network.units, network.running
        references = running & units.reference
        self.reference: Flags = np.bincount(self.row[units.node[references]], minlength=size) > 0
        self.reference_angle = np.zeros(size)
        self.reference_angle[self.row[units.node[references]][::-1]] = units.angle[references][::-1]
        self._share_voltage_control()
        reactive = units.output.imag.copy()
        reactive[self.holding] = self._offset
        self._unit_output = running * (units.output.real + 1j * reactive)
        scheduled = summed(units.node, self._unit_output, network.size) + network.injections - network.demand
        self.scheduled: Phasors = scheduled[self.nodes]

    def _admittance(self) -> None:
        network, branches = self.network, self.network.branches
        y, everyone = branches.admittances, np.arange(network.size)
        rows = np.concatenate((branches.start, branches.start, branches.end, branches.end, everyone))
        columns = np.concatenate((branches.start, branches.end, branches.start, branches.end, everyone))
        live = network.live[rows] & network.live[columns]
        values = np.concatenate((*y, network.shunts))[live]
        self.admittance = csr_array((values, (self.row[rows[live]], self.row[columns[live]])), shape=(self.size,) * 2)
        self._rows = np.repeat(np.arange(self.size), np.diff(self.admittance.indptr))
        # A balance cannot be closer than the rounding of its largest terms.
        floor = 8 * np.finfo(float).eps * np.bincount(self._rows, np.abs(self.admittance.data), self.size)
        self.tolerance: Floats = np.tile(TOLERANCE_PU + floor, 2)

    def _share_voltage_control(self) -> None:
        """Units that hold one voltage sit at the same point of their ranges, so they reach their limits together.

        Where some of them have no limit, those share the work equally, and the others keep their stated output. At one
        node, that holds until a unit with only one limit reaches it.
        """
        network, units, size = self.network, self.network.units, self.size
        self.holding: Ints = np.flatnonzero(network.running & ~np.isnan(units.set_point))
        node, held = units.node[self.holding], units.held_node[self.holding]
        cut_off = network.island[held] != network.island[node]
        at = self.row[node]
        self._group = group = np.where(cut_off | self.reference[at], at, self.row[held])
        own_voltage = np.abs(network.stored_or_flat[node])
        wanted = np.where(cut_off, own_voltage, units.set_point[self.holding])
        first_last = np.lexsort((-self.holding, held == node, units.reference[self.holding]))
        self.set_point = np.full(size, np.nan)
        self.set_point[group[first_last]] = wanted[first_last]
        self.held: Flags = ~np.isnan(self.set_point)

        low, high = units.q_min[self.holding], units.q_max[self.holding]
        unlimited = ~np.isfinite(high - low)
        any_unlimited = (np.bincount(group, unlimited, size) > 0)[group]
        weight = np.where(any_unlimited, unlimited, np.where(unlimited, 0, high - low) + 1e-12)
        self._share = weight / np.bincount(group, weight, size)[group]
        self.q_min, self.q_max = (np.bincount(group, np.where(weight > 0, end, 0), size) for end in (low, high))
        least = np.where(any_unlimited, 0, low)
        bystander = np.where(unlimited, 0, np.clip(units.output.imag[self.holding], low, high))
        self._offset = np.where(any_unlimited, bystander, least - self._share * np.bincount(group, least, size)[group])
        self.stated_reactive = np.bincount(group, np.where(weight > 0, units.output.imag[self.holding], 0), size)
        self._uneven: list[Ints] = []
        """The groups at one node with a unit that has only one limit, as places in `holding`."""
        for mixed_group in np.unique(group[np.isfinite(low) != np.isfinite(high)]).tolist():
            members = np.flatnonzero(group == mixed_group)
            if len(members) > 1 and not np.ptp(at[members]):
                self._uneven.append(members)
                self.q_min[mixed_group], self.q_max[mixed_group] = (
                    (end - self._offset)[members].sum() for end in (low, high)
                )
        self._at = at
        self._sharing = csr_array((self._share, (at, group)), shape=(size, size))

    def free_reactive(self, held: Flags) -> Flags:
        """The nodes whose reactive power is a result."""
        return np.bincount(self._at, held[self._group], self.size) > 0

    def start(self, voltage: Phasors) -> Point:
        """From voltages by node, with what is held put right."""
        local_voltage = voltage[self.nodes]
        angle = np.where(self.reference, self.reference_angle, np.angle(local_voltage))
        return Point(
            angle, np.where(self.held, self.set_point, np.abs(local_voltage)), np.zeros(self.size), np.zeros(self.size)
        )

    def mismatch(self, point: Point, voltage: Phasors) -> Floats:
        """What leaves each node beyond what is put in: all active balances, then all reactive ones."""
        power = voltage * (self.admittance @ voltage.T).T.conj() - self.scheduled
        reactive = power.imag - (self._sharing @ point.reactive.T).T
        return np.concatenate((power.real - point.supplied, reactive), axis=-1)

    def jacobian(self, point: Point, held: Flags) -> Any:
        size, voltage, everyone = self.size, point.voltage, np.arange(self.size)
        rows, columns = self._rows, self.admittance.indices
        terms = voltage[rows] * (self.admittance.data * voltage[columns]).conj()
        power = summed(rows, terms, size)
        rows, columns = np.concatenate((rows, everyone)), np.concatenate((columns, everyone))
        by_angle = 1j * np.concatenate((-terms, power))
        by_magnitude = np.concatenate((terms, power)) / point.magnitude[columns]
        turns, moves = ~self.reference[columns], ~held[columns]
        references, working = np.flatnonzero(self.reference), held[self._group]
        parts = (
            (by_angle.real[turns], rows[turns], columns[turns]),
            (by_angle.imag[turns], rows[turns] + size, columns[turns]),
            (by_magnitude.real[moves], rows[moves], columns[moves] + size),
            (by_magnitude.imag[moves], rows[moves] + size, columns[moves] + size),
            (-np.ones(len(references)), references, references),
            (-self._share[working], self._at[working] + size, self._group[working] + size),
        )
        values, *places = map(np.concatenate, zip(*parts, strict=True))
        return csc_array((values, tuple(places)), shape=(2 * size, 2 * size))

    def moved(self, point: Point, step: Floats, held: Flags) -> Point:
        first, second = step[..., : self.size], step[..., self.size :]
        return Point(
            point.angle + first * ~self.reference,
            point.magnitude + second * ~held,
            point.supplied + first * self.reference,
            point.reactive + second * held,
        )

    def voltages(self, point: Point) -> Phasors:
        """By node, 0 where it is dead."""
        voltage = np.zeros((*point.angle.shape[:-1], self.network.size), dtype=complex)
        voltage[..., self.nodes] = point.voltage
        return voltage

    def outputs(self, point: Point) -> Phasors:
        """By unit. References at one node supply equal parts."""
        units = self.network.units
        output = np.broadcast_to(self._unit_output, (*point.angle.shape[:-1], len(units.node))).copy()
        output[..., self.holding] += 1j * self._share * point.reactive[..., self._group]
        for members in self._uneven:
            holders, total = self.holding[members], point.reactive[..., self._group[members[0]]]
            output.imag[..., holders] = _divided(
                total, units.q_min[holders], units.q_max[holders], self._offset[members]
            )
        references = np.flatnonzero(self.network.running & units.reference)
        at = self.row[units.node[references]]
        output[..., references] += point.supplied[..., at] / np.bincount(at)[at]
        return output


def _divided(total: Floats, low: Floats, high: Floats, stated: Floats) -> Floats:
    """Units that lack a limit give equal parts of `total`, each as far as it can.

    The others then leave their `stated` output, in proportion to their room. What no limit allows falls on the first.
    """
    free = ~np.isfinite(high - low)
    levels = np.unique(np.clip([low[free], high[free]], -_BOUNDLESS_PU, _BOUNDLESS_PU))
    level = np.interp(total, np.clip(levels[:, None], low[free], high[free]).sum(axis=1), levels)
    given = np.where(free, np.clip(np.asarray(level)[..., None], low, high), stated)
    rest = total[..., None] - (given - stated).sum(axis=-1, keepdims=True)
    room = np.where(free, 0, np.where(rest > 0, high, low) - stated)
    whole = np.abs(room.sum(axis=-1, keepdims=True))
    taken = room * np.minimum(np.abs(rest) / np.maximum(whole, TOLERANCE_PU), 1)
    return np.asarray(given + taken + free * (rest - taken.sum(axis=-1, keepdims=True)) / free.sum())
