"""Numbers for people: no more digits than the interval supports."""

import math

from sim.results.indices import INDICES
from sim.results.verdicts import Estimate

_SMALLEST_PLAIN = 1e-6


def decimals(value: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(abs(value))) if value else 0


def fixed(value: float, places: int) -> str:
    if 0 < abs(value) < _SMALLEST_PLAIN and places > 8:
        return f"{value:.{max(min(places - decimals(value, 1), 3), 0)}e}"
    return f"{round(value, places) + 0:,.{max(places, 0)}f}"


def _scale(key: str) -> float:
    return 100 if key in INDICES and INDICES[key].percent else 1


def figure(value: float, key: str = "", digits: int = 5) -> str:
    """A value that has no interval. An availability keeps the digits of what it falls short by."""
    value *= _scale(key)
    short = 100 - value if key in ("asai", "p_all_in_service") else value
    return fixed(value, min(max(decimals(short, digits), 0), 12 if short != value else 30))


def with_interval(estimate: Estimate, key: str = "") -> tuple[str, str, str, str]:
    """The mean, both ends and the formula's value. Half the interval's width keeps one or two digits."""
    mean, low, high = (estimate[end] * _scale(key) for end in ("mean", "low", "high"))
    places = decimals((high - low) / 2 * 3, 2) if high - low > 1e-9 * abs(mean) else decimals(mean, 4)
    if mean:
        places = max(places, decimals(mean, 1))
    analytical = "" if estimate["analytical"] is None else figure(estimate["analytical"], key, 4)
    return fixed(mean, places), fixed(low, places), fixed(high, places), analytical
