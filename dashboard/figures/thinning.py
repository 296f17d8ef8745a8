"""Draws a long series with no more points than a screen can show, and with all its peaks and troughs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.model.arrays import Floats, Ints

_COLUMNS_IN_SIGHT = 700
_COLUMNS_ASIDE = 50


def kept_points(x: Floats, y: Floats, window: Sequence[float]) -> Ints:
    """The first, the lowest, the highest and the last of each narrow column. `x` rises.

    A window with few enough points keeps them all. What lies to its sides is kept more coarsely.
    """
    start, end = np.searchsorted(x, window[0]), np.searchsorted(x, window[1], side="right")
    kept = []
    for first, last, count in (
        (0, start, _COLUMNS_ASIDE),
        (start, end, _COLUMNS_IN_SIGHT),
        (end, len(x), _COLUMNS_ASIDE),
    ):
        if last - first <= 4 * count:
            kept.append(np.arange(first, last))
            continue
        edges = np.linspace(x[first], x[last - 1], count + 1)[1:-1]
        column = np.searchsorted(edges, x[first:last], side="right")
        starts = np.flatnonzero(np.diff(column, prepend=-1))
        ends = np.append(starts[1:], len(column)) - 1
        by_height = np.lexsort((y[first:last], column))
        kept += [first + offsets for offsets in (starts, ends, by_height[starts], by_height[ends])]
    return np.unique(np.concatenate(kept))


def thinned(trace: Any, window: Sequence[float]) -> Any:
    """Only a plain, unbroken line is thinned. Any other trace is given back as it is."""
    if trace.type != "scatter" or trace.mode != "lines" or trace.x is None or len(trace.x) <= 4 * _COLUMNS_IN_SIGHT:
        return trace
    if trace.stackgroup or trace.customdata is not None or trace.hovertext is not None:
        return trace
    x, y = np.asarray(trace.x, dtype=float), np.asarray(trace.y, dtype=float)
    if not (np.isfinite(y).all() and (np.diff(x) >= 0).all()):
        return trace
    kept = kept_points(x, y, window)
    return trace.update(x=x[kept], y=y[kept])
