"""Whom to send where. A scenario names one of these rules, and a program may pass its own for the crews."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import NamedTuple

from sim.model.dispatch import DispatchRule, FreeCrew, WaitingFault


def _with_nearest(fault: WaitingFault, crews: Sequence[FreeCrew]) -> tuple[WaitingFault, FreeCrew]:
    return fault, crews[0] if len(crews) == 1 else min(crews, key=lambda crew: crew.travel_hours(fault))


def first_come(faults: Sequence[WaitingFault], crews: Sequence[FreeCrew]) -> tuple[WaitingFault, FreeCrew]:
    return _with_nearest(faults[0], crews)


def most_customers(faults: Sequence[WaitingFault], crews: Sequence[FreeCrew]) -> tuple[WaitingFault, FreeCrew]:
    return _with_nearest(faults[0] if len(faults) == 1 else max(faults, key=attrgetter("customers_out")), crews)


CREW_RULES: dict[str, DispatchRule] = {"first_come": first_come, "most_customers": most_customers}


class GeneratorRule(NamedTuple):
    rank: Callable[[int, float], tuple[float, float]]
    """From a call's place in the queue and the kW that a generator could supply there. The lowest goes first."""
    redirects_for: float | None = None
    """A generator on its way is sent elsewhere only for this many times the load, so that it does not dither."""


GENERATOR_RULES = {
    "first_come": GeneratorRule(lambda place, kw: (place, -kw)),
    "most_load": GeneratorRule(lambda place, kw: (0, -kw), redirects_for=1.5),
}
