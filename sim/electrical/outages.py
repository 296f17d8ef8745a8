"""The power flow after outages, many at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sim.electrical.ac import AcFlow, ac_flow, passed_limits, recovered
from sim.electrical.equations import Point
from sim.electrical.limits import Readings, readings
from sim.electrical.network import ElectricalNetwork
from sim.electrical.newton import factored
from sim.model.arrays import Flags, Floats, Ints, Phasors

_MOST_STEPS = 30


class Loss(NamedTuple):
    """What a contingency takes out, by number."""

    branches: tuple[int, ...] = ()
    units: tuple[int, ...] = ()
    nodes: tuple[int, ...] = ()
    loads: tuple[int, ...] = ()


class FlowOutcome(NamedTuple):
    network: ElectricalNetwork
    read: Readings | None
    """None without a solution."""
    flow: AcFlow | None = None
    """Where it was solved by itself."""


def after(network: ElectricalNetwork, loss: Loss) -> ElectricalNetwork:
    """A part that is split off with no reference is dead.

    But where the part with most of an island's load is left with none, its largest generator takes over: of equally
    large ones, that which was giving most.
    """
    branches, units = network.branches, network.units
    closed, on, loads = branches.closed.copy(), units.on.copy(), network.loads.copy()
    closed[:, list(loss.branches)], on[list(loss.units)], loads[list(loss.loads)] = False, False, 0
    if loss.nodes:
        closed &= ~np.isin(branches.start, loss.nodes) & ~np.isin(branches.end, loss.nodes)
        on &= ~np.isin(units.node, loss.nodes)
    left = replace(network, branches=replace(branches, closed=closed), units=replace(units, on=on), loads=loads)
    heirs = np.zeros(len(on), dtype=bool)
    load = np.bincount(left.island, left.demand.real, network.size).round(9)
    load[left.island[list(loss.nodes)]] = -1
    for island in np.unique(network.island[network.live & ~left.live]).tolist():
        parts = np.unique(left.island[network.island == island])
        largest = parts[load[parts] == load[parts].max()]
        if not left.live[np.isin(left.island, largest)].any():
            size = np.isin(left.island[units.node], largest) * on * units.size
            if size.any():
                heirs[np.lexsort((-units.output.real, -size))[0]] = True
    if not heirs.any():
        return left
    chosen = replace(left, units=replace(left.units, size=units.size * heirs))
    return chosen.with_references(left.island[units.node[heirs]].tolist())


def has_equal_heir(network: ElectricalNetwork, left: ElectricalNetwork) -> bool:
    """Whether a generator at another node had the same claim as one that became a reference after an outage."""
    units = network.units
    for heir in np.flatnonzero(left.units.reference > units.reference).tolist():
        alike = (units.size == units.size[heir]) & (units.output.real == units.output.real[heir])
        near = network.island[units.node] == network.island[units.node[heir]]
        if (alike & near & left.units.on & (units.node != units.node[heir])).any():
            return True
    return False


class Outages:
    """Losing branches changes the Jacobian in a few places only.

    So those outages take their steps together with the base case's factors, each corrected for its own branches (the
    compensation method). They stop at the tolerance of Newton's method, which solves whatever is left over.
    """

    def __init__(self, base: AcFlow, *, enforce: bool) -> None:
        self._base, self._enforce = base, enforce
        self._equations = base.equations
        self._held: Flags = base.equations.held & (base.at_limit == 0)

    @cached_property
    def _factors(self) -> Any:
        return factored(self._equations, self._base.point, self._held)

    def solve(self, losses: Sequence[Loss]) -> Iterator[FlowOutcome]:
        network = self._equations.network
        networks = [after(network, loss) for loss in losses]
        alike: dict[int, list[int]] = {}
        for number, (loss, left) in enumerate(zip(losses, networks, strict=True)):
            lost = list(loss.branches)
            carried = (network.branches.through[lost] & network.live[network.branches.start[lost]]).all()
            if lost and loss == Loss(loss.branches) and carried and left.island.max() == network.island.max():
                alike.setdefault(len(lost), []).append(number)
        solved: dict[int, Readings | Phasors] = {}
        for numbers in alike.values():
            with np.errstate(all="ignore"):
                found = self._together(np.array([losses[number].branches for number in numbers]))
            solved |= {numbers[case]: read for case, read in found}
        for number, left in enumerate(networks):
            known = solved.get(number)
            yield FlowOutcome(left, known) if isinstance(known, Readings) else self.alone(left, known)

    def alone(self, left: ElectricalNetwork, near: Phasors | None = None) -> FlowOutcome:
        base = self._base
        flow = ac_flow(left, enforce=self._enforce, near=base.voltage if near is None else near, limited=base.limited)
        return FlowOutcome(left, readings(left, flow.voltage, flow.output) if flow.converged else None, flow)

    def _together(self, lost: Ints) -> Iterator[tuple[int, Readings | Phasors]]:
        """`lost` has a row of branches for each case. It yields the cases that it can solve.

        Where a unit reaches or leaves a limit, it yields only the voltages to go on from.
        """
        equations, base, branches = self._equations, self._base.point, self._equations.network.branches
        size, count = equations.size, len(lost)
        ends = equations.row[np.concatenate((branches.start[lost], branches.end[lost]), axis=1)]
        rows, y = np.concatenate((ends, ends + size), axis=1), self._own_admittance(lost)
        try:
            response, correction = self._compensation(ends, rows, y)
        except (RuntimeError, np.linalg.LinAlgError):
            return
        point, cases = base[np.newaxis][np.zeros(count, dtype=np.int64)], np.arange(count)
        for _ in range(_MOST_STEPS):
            voltage, each = point.voltage, np.arange(len(cases))[:, None]
            mismatch, near = equations.mismatch(point, voltage), voltage[each, ends[cases]]
            carried = near * np.einsum("cij,cj->ci", y[cases], near).conj()
            np.subtract.at(mismatch, (each, rows[cases]), np.concatenate((carried.real, carried.imag), axis=1))
            done = (np.abs(mismatch) <= equations.tolerance).all(axis=1)
            yield from self._read(cases[done], point[done], lost)
            going = ~done & (np.abs(point.magnitude - base.magnitude).max(axis=1) < 0.3)
            if not going.any():
                return
            point, cases = point[going], cases[going]
            step = -self._factors.solve(mismatch[going].T).T
            weights = np.einsum("cij,cj->ci", correction[cases], np.take_along_axis(step, rows[cases], axis=1))
            point = equations.moved(point, step + np.einsum("ci,cin->cn", weights, response[cases]), self._held)

    def _own_admittance(self, lost: Ints) -> Phasors:
        """For each case, the admittance matrix of its lost branches: their `from` ends, then their `to` ends."""
        count, width = lost.shape
        y, start, end = np.zeros((count, 2 * width, 2 * width), complex), np.arange(width), np.arange(width, 2 * width)
        places = ((start, start), (start, end), (end, start), (end, end))
        for (row, column), values in zip(places, self._equations.network.branches.admittances, strict=True):
            y[:, row, column] = values[lost]
        return y

    def _compensation(self, ends: Ints, rows: Ints, y: Phasors) -> tuple[Floats, Floats]:
        """The two factors of Woodbury's identity for each case's Jacobian."""
        equations, base = self._equations, self._base.point
        near = base.voltage[ends]
        terms = near[:, :, None] * (y * near[:, None, :]).conj()
        diagonal = terms.sum(axis=2)[:, :, None] * np.eye(ends.shape[1])
        by_angle = 1j * (diagonal - terms) * ~equations.reference[ends][:, None, :]
        by_magnitude = (diagonal + terms) * (~self._held / base.magnitude)[ends][:, None, :]
        change = np.block([[by_angle.real, by_magnitude.real], [by_angle.imag, by_magnitude.imag]])
        distinct, place = np.unique(rows, return_inverse=True)
        unit = np.zeros((2 * equations.size, len(distinct)), order="F")
        unit[distinct, np.arange(len(distinct))] = 1
        response = self._factors.solve(unit).T[place.reshape(rows.shape)]
        among = np.take_along_axis(response, rows[:, None, :], axis=2).transpose(0, 2, 1)
        return response, np.linalg.solve(np.eye(rows.shape[1]) - change @ among, change)

    def _read(self, cases: Ints, point: Point, lost: Ints) -> Iterator[tuple[int, Readings | Phasors]]:
        equations, at_limit = self._equations, self._base.at_limit
        if self._enforce:
            settled = ~(passed_limits(equations, point, at_limit) | recovered(equations, point, at_limit)).any(axis=1)
            yield from zip(cases[~settled].tolist(), equations.voltages(point[~settled]), strict=True)
            cases, point = cases[settled], point[settled]
        read = readings(equations.network, equations.voltages(point), equations.outputs(point))
        np.put_along_axis(read.flow, lost[cases], 0, axis=1)
        for number, case in enumerate(cases.tolist()):
            yield case, Readings(*(values[number] for values in read))
