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


def critical_first(faults: Sequence[WaitingFault], crews: Sequence[FreeCrew]) -> tuple[WaitingFault, FreeCrew]:
    return _with_nearest(max(faults, key=attrgetter("critical_loads_out", "customers_out")), crews)


def most_per_hour(faults: Sequence[WaitingFault], crews: Sequence[FreeCrew]) -> tuple[WaitingFault, FreeCrew]:
    """The most customers for each hour of travel and mean repair."""

    def rate(fault: WaitingFault, travel_hours: float = 0.0) -> float:
        return fault.customers_out / max(fault.repair_hours + travel_hours, 1e-6)

    best, choice = 0.0, _with_nearest(faults[0], crews)
    for fault in sorted(faults, key=rate, reverse=True):
        if rate(fault) <= best:
            break  # Routes are costly, and none of the rest could win even without travel.
        _, crew = offer = _with_nearest(fault, crews)
        if (found := rate(fault, crew.travel_hours(fault))) > best:
            best, choice = found, offer
    return choice


CREW_RULES: dict[str, DispatchRule] = {
    rule.__name__: rule for rule in (first_come, most_customers, critical_first, most_per_hour)
}


class GeneratorRule(NamedTuple):
    rank: Callable[[int, float], tuple[float, float]]
    """From a call's place in the queue and the kW that a generator could supply there. The lowest goes first."""
    redirects_for: float | None = None
    """A generator on its way is sent elsewhere only for this many times the load, so that it does not dither."""


GENERATOR_RULES = {
    "first_come": GeneratorRule(lambda place, kw: (place, -kw)),
    "most_load": GeneratorRule(lambda place, kw: (0, -kw), redirects_for=1.5),
}
