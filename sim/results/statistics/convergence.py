"""How an estimate and its interval settle as the years accumulate."""

from collections.abc import Callable

import numpy as np

from sim.model.arrays import Floats
from sim.results.counting.power_sums import Totals
from sim.results.indices import RATIOS
from sim.results.statistics.estimates import Estimator
from sim.results.statistics.intervals import Intervals

_POINTS = 150
_FIRST_BATCHES = 10


def convergence(estimator: Estimator, key: str, yearly: Callable[[str], Floats]) -> tuple[Floats, Intervals] | None:
    """The numbers of years, evenly spaced on a log scale, and the interval after each. None before one whole batch."""
    size = estimator.batch_years
    series = {part: yearly(part) for part in RATIOS.get(key, (key,))}
    batches = {
        part: values[: len(values) // size * size].reshape(-1, size).sum(axis=1) for part, values in series.items()
    }
    if not (count := len(next(iter(batches.values())))):
        return None
    ends = np.unique(np.geomspace(min(_FIRST_BATCHES, (count + 1) // 2), count, _POINTS).round().astype(np.int64))

    def sums(*rows: Floats) -> Floats:
        return np.array([np.cumsum(row)[ends - 1] for row in rows])

    totals: Totals = {f"system/{part}": sums(x, x, x**2, x**3, 1.0 * (x > 0)) for part, x in batches.items()}
    if key in RATIOS:
        top, bottom = batches.values()
        totals[f"system/{key}"] = sums(top * bottom, top**2 * bottom, top * bottom**2)
    years = 1.0 * ends * size
    return years, estimator.intervals("system", key, totals, years)
