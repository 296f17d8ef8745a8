"""Numbers for people: no more digits than the interval supports."""

import math
from typing import NamedTuple

from sim.results.indices import INDICES
from sim.results.number_marks import formatted
from sim.results.statistics.verdicts import Estimate
from sim.results.summary import Change

_SMALLEST_PLAIN = 1e-6


class EstimateTexts(NamedTuple):
    mean: str
    low: str
    high: str
    formula: str
    """Blank where no formula applies."""


class ChangeTexts(NamedTuple):
    mean: str
    low: str
    high: str


def decimals(value: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(abs(value))) if value else 0


def fixed(value: float, places: int) -> str:
    if 0 < abs(value) < _SMALLEST_PLAIN and places > 8:
        return formatted(value, f".{max(min(places - decimals(value, 1), 3), 0)}e")
    return formatted(round(value, places) + 0, f",.{max(places, 0)}f")


def scale(key: str) -> float:
    """From an index's value to the unit in which it is shown."""
    return 100 if key in INDICES and INDICES[key].percent else 1


def figure(value: float, key: str = "", digits: int = 5) -> str:
    """A value that has no interval. An availability keeps the digits of what it falls short by."""
    value *= scale(key)
    short = 100 - value if key in ("asai", "p_all_in_service") else value
    return fixed(value, min(decimals(short, digits), 12 if short != value else 30))


def with_interval(estimate: Estimate, key: str = "") -> EstimateTexts:
    """Half the interval's width keeps one or two digits."""
    mean, low, high = (estimate[end] * scale(key) for end in ("mean", "low", "high"))
    places = decimals((high - low) / 2 * 3, 2) if high - low > 1e-7 * abs(mean) else decimals(mean, 4)
    if mean:
        places = max(places, decimals(mean, 1))
    analytical = "" if estimate["analytical"] is None else figure(estimate["analytical"], key, 4)
    return EstimateTexts(fixed(mean, places), fixed(low, places), fixed(high, places), analytical)


def signed(change: Change, key: str) -> ChangeTexts:
    """A difference, with its sign, and both ends of its interval."""
    mean, low, high, _ = with_interval(Estimate(**change, analytical=None, verdict=None), key)
    return ChangeTexts(mean if mean.startswith("-") else f"+{mean}", low, high)
