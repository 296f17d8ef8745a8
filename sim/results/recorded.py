"""Recorded years against simulated ones."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from sim.model.arrays import Floats
from sim.results.numbers import figure, with_interval
from sim.results.statistics.verdicts import Estimate

FEWEST_SIMULATED_YEARS = 200
_DRAWS = 4000


class Standing(NamedTuple):
    """Where the mean of the recorded years stands among the means of as many simulated years."""

    recorded: float
    simulated: float
    low: float
    high: float
    """95% of those means lie from `low` to `high`."""
    verdict: Literal["within", "above", "below"] | None
    """None where too few years were simulated."""
    ranks: dict[str, float]
    """For each recorded year, the share of simulated years below it. Equal ones count half."""


def standing(recorded: Mapping[str, float], simulated: Floats) -> Standing:
    """Simulated years are taken as independent, and drawn with a fixed seed."""
    ranked, random = np.sort(simulated), np.random.default_rng(0)
    means = ranked if len(recorded) == 1 else sum(random.choice(ranked, _DRAWS) for _ in recorded) / len(recorded)
    low, high = map(float, np.quantile(means, (0.025, 0.975)))
    mean = sum(recorded.values()) / len(recorded)
    slack = 1e-4 * mean  # Recorded indices are rounded.
    side: Literal["within", "above", "below"] = (
        "above" if mean > high + slack else "below" if mean < low - slack else "within"
    )
    ranks = {
        year: float(ranked.searchsorted(value, "left") + ranked.searchsorted(value, "right")) / (2 * len(ranked))
        for year, value in recorded.items()
    }
    return Standing(
        mean, float(ranked.mean()), low, high, side if len(ranked) >= FEWEST_SIMULATED_YEARS else None, ranks
    )


def rate_of(estimates: Mapping[str, Any]) -> Any:
    """A type's rate, whether it is per km or for each component."""
    return estimates.get("failures_per_km_year") or estimates["failures_per_year"]


def texts(found: Mapping[str, Any]) -> tuple[str, str, str, str]:
    """An estimate from a log, both ends of its interval, and the scenario's value."""
    mean, low, high, _ = with_interval(
        Estimate(mean=found["mean"], low=found["low"], high=found["high"], analytical=None, verdict=None)
    )
    return mean, low, high, "" if found["scenario"] is None else figure(found["scenario"], digits=3)
