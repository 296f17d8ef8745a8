"""The classes of depth and duration in which sags are counted, by formula and by simulation alike."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.schema.sag_fields import FAULT_TYPES

DURATIONS = (0.1, 0.2, 0.5, 1.0, 3.0)
"""The longest sag of each class, in seconds. One more class holds the rest."""


class Classes:
    """A cube counts sags by node, type of fault, depth and duration."""

    def __init__(self, threshold: float, nodes: int) -> None:
        self.levels: Floats = np.array([*(n / 10 for n in range(1, 10) if n / 10 < threshold - 0.049), threshold])
        """A class of depth lies below its level, and not below the one before."""
        self.shape = (nodes, len(FAULT_TYPES), len(self.levels), len(DURATIONS) + 1)

    def depth(self, lowest: Floats) -> Ints:
        return np.searchsorted(self.levels, lowest, side="right").astype(np.int64)

    def duration(self, seconds: Floats) -> Ints:
        return np.searchsorted(DURATIONS, seconds).astype(np.int64)


def margins(by_type: Floats, by_depth: Floats, by_duration: Floats) -> Floats:
    """Joins the counts along their last axis: by type, by duration, then below each level. The last is the total."""
    return np.concatenate((by_type, by_duration, by_depth.cumsum(axis=-1)), axis=-1)


def cube_margins(cube: Floats) -> Floats:
    return margins(cube.sum(axis=(2, 3)), cube.sum(axis=(1, 3)), cube.sum(axis=(1, 2)))


def depth_by_duration(node: Mapping[str, Any]) -> dict[tuple[float, float], list[float]]:
    """From a node's result, the sliding fault's sags by class of depth, the shallowest first, and of duration."""
    limits, rows = [*DURATIONS, None], dict[tuple[float, float], list[float]]()
    for sag_class in node["classes"]:
        row = rows.setdefault((sag_class["from_pu"], sag_class["below_pu"]), [0.0] * len(limits))
        row[limits.index(sag_class["up_to_seconds"])] += sag_class["analytical"]
    return dict(sorted(rows.items(), reverse=True))
