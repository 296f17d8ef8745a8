"""Phase shifts for a linear flow, to which 330° is not the same as -30°."""

from collections import defaultdict, deque
from collections.abc import Mapping

import numpy as np

from sim.model.arrays import Floats, Ints


def unwound(ends: Ints, shift: Floats, angles: Mapping[int, float]) -> Floats:
    """Adds whole turns, so that no loop sums to one, as 150° + 150° + 60° does. All are in radians.

    `ends` has a row for each branch that conducts. `angles` are held at some nodes, and close loops between those.
    """
    if np.abs(shift).sum() + np.ptp([0, *angles.values()]) <= np.pi or not shift.any():
        return shift
    neighbours: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for (one, other), branch_shift in zip(ends.tolist(), shift.tolist(), strict=True):
        neighbours[one].append((other, branch_shift))
        neighbours[other].append((one, -branch_shift))
    at_no_load: dict[int, float] = {}
    for roots in (angles, *({node: 0.0} for node in neighbours)):
        queue = deque(roots.items())
        while queue:
            node, angle = queue.popleft()
            if node not in at_no_load:
                at_no_load[node] = angle
                queue.extend((other, angle - lag) for other, lag in neighbours[node])
    across = np.array([at_no_load[one] - at_no_load[other] for one, other in ends.tolist()])
    return np.asarray(shift + 2 * np.pi * np.round((across - shift) / (2 * np.pi)))
