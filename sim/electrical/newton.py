"""Newton-Raphson in polar form, with a step that is shortened until the mismatch falls."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import splu

from sim.electrical.equations import Equations, Point
from sim.model.arrays import Flags, Floats

MOST_ITERATIONS = 40
_LONGEST_TURN = 1.0  # Radians across a branch, in one step.
_LONGEST_RISE = 0.3
_SHORTEST_STEP = 2.0**-8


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


def newton(equations: Equations, point: Point, held: Flags) -> Attempt:
    """`held` marks the voltages that stay as they are. Without a solution, it ends where the mismatch stops falling."""
    mismatch = equations.mismatch(point, point.voltage)
    iterations = [_largest(equations, mismatch, held)]
    with np.errstate(all="ignore"):
        while not (converged := bool((np.abs(mismatch) <= equations.tolerance).all())):
            better = _improved(equations, point, mismatch, held) if len(iterations) <= MOST_ITERATIONS else None
            if better is None:
                break
            point, mismatch = better
            iterations.append(_largest(equations, mismatch, held))
    return Attempt(converged, point, mismatch, iterations)


def _improved(equations: Equations, point: Point, mismatch: Floats, held: Flags) -> tuple[Point, Floats] | None:
    try:
        step = -splu(equations.jacobian(point, held)).solve(mismatch)
    except RuntimeError:  # The Jacobian is singular.
        return None
    whole, admittance = equations.moved(point, step, held), equations.admittance
    turn = whole.angle - point.angle
    across = np.abs(np.repeat(turn, np.diff(admittance.indptr)) - turn[admittance.indices]).max()
    share = 1 / max(1, across / _LONGEST_TURN, np.abs(whole.magnitude - point.magnitude).max() / _LONGEST_RISE)
    # What is already within its tolerance does not count, or rounding would hide the last of the fall.
    error = np.linalg.norm(np.maximum(np.abs(mismatch) - equations.tolerance, 0))
    while share >= _SHORTEST_STEP:
        trial = equations.moved(point, share * step, held)
        left = equations.mismatch(trial, trial.voltage)
        if trial.magnitude.min() > 0 and np.linalg.norm(np.maximum(np.abs(left) - equations.tolerance, 0)) < error:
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
