"""The AC power flow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sim.electrical.dc import dc_flow
from sim.electrical.equations import Equations, Point
from sim.electrical.network import ElectricalNetwork
from sim.electrical.newton import Attempt, Iteration, newton
from sim.model.arrays import Ints, Phasors

_MOST_ROUNDS = 60
_MOST_RELEASES = 3
_MARGIN_PU = 1e-7
_STATED_ROUNDING = 0.002
_USUAL_STRAIN_PU = 0.25


@dataclass(frozen=True)
class AcFlow:
    """Only `mismatch` and `iterations` mean anything unless it has converged."""

    converged: bool
    equations: Equations
    point: Point
    at_limit: Ints
    """By live node: 1 or -1 where the units that would hold its voltage are at their upper or lower limit."""
    mismatch: Phasors
    """By node."""
    iterations: list[Iteration]
    steps: int

    @property
    def voltage(self) -> Phasors:
        """By node, 0 where it is dead."""
        return self.equations.voltages(self.point)

    @property
    def limited(self) -> Ints:
        """`at_limit`, by node."""
        limited = np.zeros(self.equations.network.size, dtype=np.int64)
        limited[self.equations.nodes] = self.at_limit
        return limited

    @property
    def output(self) -> Phasors:
        """By unit."""
        return self.equations.outputs(self.point)


def ac_flow(
    network: ElectricalNetwork, *, enforce: bool = False, near: Phasors | None = None, limited: Ints | None = None
) -> AcFlow:
    """`enforce` applies the reactive limits, except a reference's.

    `near` holds the voltages of a like case, and `limited` the limits at which its units stood.
    """
    equations = Equations(network)
    for at_limit in _guesses(equations, limited) if enforce else [np.zeros(equations.size, dtype=np.int64)]:
        rounds = [_first_solution(equations, near, at_limit)]
        rounds += _within_limits(equations, rounds[0], at_limit, reuse=near is not None) if enforce else ()
        attempt = rounds[-1]
        if converged := attempt.converged and not (enforce and passed_limits(equations, attempt.point, at_limit).any()):
            break
    mismatch = np.zeros(network.size, dtype=complex)
    mismatch[equations.nodes] = attempt.mismatch[: equations.size] + 1j * attempt.mismatch[equations.size :]
    iterations = [iteration for attempt in rounds for iteration in attempt.iterations]
    return AcFlow(converged, equations, attempt.point, at_limit, mismatch, iterations, len(iterations) - len(rounds))


def _guesses(equations: Equations, limited: Ints | None) -> list[Ints]:
    """The units that start at a limit: first those that are likely to end there, then only those without any range.

    A stored case keeps the set points that such units fail to hold, and holding them can take more than any solution.
    """
    stated, low, high = equations.stated_reactive, equations.q_min, equations.q_max
    near, limitable = _STATED_ROUNDING * np.abs(stated), equations.held & ~equations.reference
    side = np.select((stated == 0, stated >= high - near, stated <= low + near), (0, 1, -1))
    if limited is not None:
        side = limited[equations.nodes]
    rigid = (limitable & (high - low <= _MARGIN_PU)).astype(np.int64)
    likely = np.where(rigid, 1, side * (limitable & np.isfinite(np.where(side > 0, high, low))))
    return [rigid] if (likely == rigid).all() else [likely, rigid]


def _first_solution(equations: Equations, near: Phasors | None, at_limit: Ints) -> Attempt:
    """The equations have several solutions, and stored voltages may lead to one that no network runs at.

    So a strained solution from those stands only if no other start gives a less strained one.
    """
    attempts = []
    for voltage, trusted in _starts(equations.network, near):
        start = replace(equations.start(voltage), magnitude=np.abs(voltage[equations.nodes]))
        held = equations.held & (at_limit == 0)
        attempts.append(newton(equations, _pinned(equations, start, at_limit), held, reuse=near is not None))
        if attempts[-1].converged and (trusted or _strain(equations, attempts[-1].point) < _USUAL_STRAIN_PU):
            break
    if len(solved := [attempt for attempt in attempts if attempt.converged]) > 1:
        return min(solved, key=lambda attempt: round(_strain(equations, attempt.point), 6))
    return solved[0] if solved else min(attempts, key=lambda attempt: float(np.linalg.norm(attempt.mismatch)))


def _strain(equations: Equations, point: Point) -> float:
    """The largest fall of a voltage below 1 pu, or half the largest voltage across a branch's impedance."""
    branches, voltage = equations.network.branches, equations.voltages(point)
    across = np.abs(voltage[branches.start] / branches.ratio - voltage[branches.end])[branches.through]
    return float(max(1 - point.magnitude.min(initial=1), across.max(initial=0) / 2))


def _starts(network: ElectricalNetwork, near: Phasors | None) -> Iterator[tuple[Phasors, bool]]:
    """The nearest known state first, then a flat one, then the angles of the DC flow; and whether each is trusted."""
    references = np.flatnonzero(network.running & network.units.reference)
    level = not network.units.angle[references].any() and not np.angle(network.branches.ratio).any()
    if near is not None:
        yield _turned(network, np.where(near == 0, 1, near), references), True
    elif not np.isnan(network.stored[network.live]).any():
        stored = network.stored_or_flat
        # Angles that were never solved know nothing of phase shifts, or of the references' angles.
        if level or np.delete(np.angle(stored), network.units.node[references]).any():
            yield _turned(network, stored, references), False
        else:
            yield np.abs(stored) * np.exp(1j * dc_flow(network).angle), False
    branches = network.branches
    if near is None and ((np.abs(branches.ratio - 1) > 1e3 * np.abs(branches.impedance)) & branches.through).any():
        yield _unloaded(network), True  # A flat start would drive a vast current through such a branch.
    if near is None and level:
        yield np.ones(network.size, dtype=complex), True
    yield np.exp(1j * dc_flow(network).angle), True


def _unloaded(network: ElectricalNetwork) -> Phasors:
    """The references' voltages, carried outward through each ratio, as by a regulator without impedance."""
    branches, units = network.branches, network.units
    onward: list[list[tuple[int, complex]]] = [[] for _ in range(network.size)]
    for start, end, ratio in zip(
        *(of[branches.through].tolist() for of in (branches.start, branches.end, branches.ratio)), strict=True
    ):
        onward[start].append((end, 1 / ratio))
        onward[end].append((start, ratio))
    held = network.running & units.reference
    voltages = dict(zip(units.node[held].tolist(), (units.set_point * np.exp(1j * units.angle))[held], strict=True))
    queue = list(voltages)
    for node in queue:
        for other, factor in onward[node]:
            if other not in voltages:
                voltages[other] = voltages[node] * factor
                queue.append(other)
    return np.array([voltages.get(node, 1) for node in range(network.size)], dtype=complex)


def _turned(network: ElectricalNetwork, voltage: Phasors, references: Ints) -> Phasors:
    """Each island as a whole, to the angle of its first reference."""
    node, turn = network.units.node[references[::-1]], np.zeros(network.size)
    turn[network.island[node]] = network.units.angle[references[::-1]] - np.angle(voltage[node])
    return np.asarray(voltage * np.exp(1j * turn[network.island]))


def passed_limits(equations: Equations, point: Point, at_limit: Ints) -> Ints:
    """By live node, 1 or -1 where the units that hold its voltage are above or below their range."""
    above, below = point.reactive > equations.q_max + _MARGIN_PU, point.reactive < equations.q_min - _MARGIN_PU
    return np.asarray((above.astype(np.int64) - below) * (equations.held & ~equations.reference & (at_limit == 0)))


def recovered(equations: Equations, point: Point, at_limit: Ints) -> Ints:
    """By live node, 1 where units sit at a limit although the voltage has passed their set point."""
    past = np.nan_to_num(at_limit * (point.magnitude - equations.set_point)) > _MARGIN_PU
    return np.asarray(past & (equations.q_max - equations.q_min > _MARGIN_PU), dtype=np.int64)


def _within_limits(equations: Equations, attempt: Attempt, at_limit: Ints, *, reuse: bool) -> Iterator[Attempt]:
    """Stops units at their limits, and frees those that recover, until nothing changes. It changes `at_limit`."""
    releases = np.zeros(equations.size, dtype=np.int64)
    for _ in range(_MOST_ROUNDS):
        if not attempt.converged:
            return
        point = attempt.point
        passed = passed_limits(equations, point, at_limit)
        # A unit that keeps swinging between the two stays at its limit.
        freed = (recovered(equations, point, at_limit) > 0) & (releases < _MOST_RELEASES) & ~passed.any()
        if not passed.any() and not freed.any():
            return
        releases += freed
        excess = np.abs(point.reactive - np.clip(point.reactive, equations.q_min, equations.q_max)) * np.abs(passed)
        # All at once is the quickest. Where that overshoots, the worst go first.
        for chosen in (passed, passed * (excess >= excess.max() / 2), passed * (excess == excess.max())):
            trial = np.where(freed, 0, at_limit + chosen)
            attempt = newton(equations, _pinned(equations, point, trial), equations.held & (trial == 0), reuse=reuse)
            if attempt.converged or np.count_nonzero(chosen) <= 1:
                break
        at_limit[:] = trial
        yield attempt


def _pinned(equations: Equations, point: Point, at_limit: Ints) -> Point:
    reactive = np.select((at_limit > 0, at_limit < 0), (equations.q_max, equations.q_min), point.reactive)
    magnitude = np.where(equations.held & (at_limit == 0), equations.set_point, point.magnitude)
    return Point(point.angle, magnitude, point.supplied, np.asarray(reactive, dtype=float))
