"""Ties in rankings. Equals stand in the order of their ids, which must not be read as a rank."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from sim.results.numbers import fixed
from sim.results.words.sentences import Translate

T = TypeVar("T")
_MOST_NAMED = 4


def equal(one: float, other: float) -> bool:
    """But for the rounding of sums and the tolerance of a power flow."""
    return math.isclose(one, other, rel_tol=1e-6)


def leaders(ranked: Sequence[T], value: Callable[[T], float]) -> list[T]:
    """The first of a ranking, with all that equal it."""
    return [item for item in ranked if equal(value(item), value(ranked[0]))]


def places(ranked: Sequence[Sequence[float]]) -> list[int]:
    """Each entry's place from 1, given the values by which it was ranked. Equals share one, as in 1, 2, 2, 4."""
    found: list[int] = []
    for place, values in enumerate(ranked, 1):
        found.append(found[-1] if found and all(map(equal, values, ranked[found[-1] - 1])) else place)
    return found


def some_names(names: Sequence[str], _: Translate) -> str:
    shown = ", ".join(names[:_MOST_NAMED])
    if len(names) <= _MOST_NAMED:
        return shown
    return _("{names} and {count} more").format(names=shown, count=fixed(len(names) - _MOST_NAMED, 0))
