"""Newton-Raphson in polar form, with a step that is shortened until the mismatch falls."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import splu

from sim.electrical.equations import Equations, Point
from sim.model.arrays import Flags, Floats

MOST_ITERATIONS = 40
_LONGEST_TURN = 1.0  # Radians across a branch, in one step.
_LONGEST_RISE = 0.3
_SHORTEST_STEP = 2.0**-8
_GOOD_FALL = 0.3


class Iteration(NamedTuple):
    """The largest mismatches, in pu, with their nodes."""

    active: float
    active_node: int
    reactive: float
    reactive_node: int


class Attempt(NamedTuple):
    converged: bool
    point: Point
    mismatch: Floats
    iterations: list[Iteration]
    """The first is the start."""


def factored(equations: Equations, point: Point, held: Flags) -> Any:
    """The Jacobian's pattern is nearly symmetric, and an order that uses this leaves a third less fill."""
    return splu(equations.jacobian(point, held), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)


def newton(equations: Equations, point: Point, held: Flags, *, reuse: bool = False) -> Attempt:
    """`held` marks the voltages that stay as they are. Without a solution, it ends where the mismatch stops falling.

    With `reuse`, a Jacobian serves further steps for as long as each cuts the mismatch well. Those are not listed.
    """
    mismatch = equations.mismatch(point, point.voltage)
    iterations = [_largest(equations, mismatch, held)]
    with np.errstate(all="ignore"):
        while not (converged := bool((np.abs(mismatch) <= equations.tolerance).all())):
            if len(iterations) > MOST_ITERATIONS:
                break
            try:
                factors = factored(equations, point, held)
            except RuntimeError:  # The Jacobian is singular.
                break
            if (better := _improved(equations, point, mismatch, held, -factors.solve(mismatch))) is None:
                break
            point, mismatch = _coasted(equations, *better, held, factors) if reuse else better
            iterations.append(_largest(equations, mismatch, held))
    return Attempt(converged, point, mismatch, iterations)


def _error(equations: Equations, mismatch: Floats) -> float:
    """What is already within its tolerance does not count, or rounding would hide the last of the fall."""
    return float(np.linalg.norm(np.maximum(np.abs(mismatch) - equations.tolerance, 0)))


def _coasted(equations: Equations, point: Point, mismatch: Floats, held: Flags, factors: Any) -> tuple[Point, Floats]:
    while error := _error(equations, mismatch):
        trial = equations.moved(point, -factors.solve(mismatch), held)
        left = equations.mismatch(trial, trial.voltage)
        near = np.abs(trial.magnitude - point.magnitude).max() < _LONGEST_RISE and trial.magnitude.min() > 0
        if not (near and _error(equations, left) < _GOOD_FALL * error):
            break
        point, mismatch = trial, left
    return point, mismatch


def _improved(
    equations: Equations, point: Point, mismatch: Floats, held: Flags, step: Floats
) -> tuple[Point, Floats] | None:
    whole, admittance = equations.moved(point, step, held), equations.admittance
    turn = whole.angle - point.angle
    across = np.abs(np.repeat(turn, np.diff(admittance.indptr)) - turn[admittance.indices]).max()
    share = 1 / max(1, across / _LONGEST_TURN, np.abs(whole.magnitude - point.magnitude).max() / _LONGEST_RISE)
    error = _error(equations, mismatch)
    while share >= _SHORTEST_STEP:
        trial = equations.moved(point, share * step, held)
        left = equations.mismatch(trial, trial.voltage)
        if trial.magnitude.min() > 0 and _error(equations, left) < error:
            return trial, left
        share /= 2
    return None


def _largest(equations: Equations, mismatch: Floats, held: Flags) -> Iteration:
    """Of the balances that are given: a reference's power and the reactive power of a PV node are results."""
    active, reactive = np.abs(mismatch).reshape(2, -1) * [~equations.reference, ~equations.free_reactive(held)]
    if not equations.size:
        return Iteration(0.0, 0, 0.0, 0)
    p, q = active.argmax(), reactive.argmax()
    return Iteration(float(active[p]), int(equations.nodes[p]), float(reactive[q]), int(equations.nodes[q]))
