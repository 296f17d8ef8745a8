"""A year's history as time series and as spans."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.history import History, InForce


@dataclass(frozen=True)
class Supply:
    """Each value holds from its hour until the next."""

    hours: Floats
    demand_kw: Floats
    served_kw: Floats
    customers_out: Floats


class Span(NamedTuple):
    phase: str
    """`switching`, `repair`, `maintenance` or `storm`."""
    name: str
    start: float
    end: float
    event: int
    """The number of the event that begins it."""


def supply_series(system: System, history: History) -> Supply:
    demand, year = system.demand, system.year_hours
    numbers = {load.id: number for number, load in enumerate(system.scenario.loads)}
    rows = [row for row in history.interruptions if row.duration_hours]
    load = np.array([numbers[row.load] for row in rows], dtype=np.int64)
    starts = np.array([row.start_hours for row in rows])
    ends = np.clip(starts + [row.duration_hours for row in rows], 0, year).round(5)
    starts = np.clip(starts, 0, year).round(5)
    hours = np.unique(np.concatenate((starts, ends, np.arange(0.0, year + 1, 1 if demand.varies else year))))
    first, last = np.searchsorted(hours, starts), np.searchsorted(hours, ends)

    def out(amounts: Floats) -> Floats:
        return np.cumsum(
            np.bincount(first, amounts, len(hours)) - np.bincount(last, amounts, len(hours)), dtype=np.float64
        )

    hour = np.minimum(hours.astype(np.int64), year - 1)
    lost = np.zeros(len(hours))
    for curve in np.unique(demand.curve[load]):
        lost += out(demand.average_kw[load] * (demand.curve[load] == curve)) * demand.shapes[curve, hour]
    wanted = demand.total_kw()[hour]
    return Supply(hours, wanted, np.maximum(wanted - lost, 0), out(demand.customers[load]).round())


def spans(history: History, year_hours: int) -> list[Span]:
    """Each fault until its last switching and from then until its repair, each planned outage, and each storm."""
    found, in_force = [], InForce()
    begun: dict[object, int] = {}
    switched: dict[str, tuple[float, int]] = {}

    def close(number: int, end: float) -> None:
        event = history.events[number]
        start = max(event.hours, 0.0)
        if event.kind == "fault":
            until, switching = switched.pop(event.cause, (start, number))
            if until > start:
                found.append(Span("switching", event.cause, start, until, number))
            found.append(Span("repair", event.cause, max(until, start), end, switching))
        elif event.kind in ("maintenance", "storm"):
            found.append(Span(event.kind, event.cause or event.subject, start, end, number))

    failed: set[str] = set()
    for number, event in enumerate(history.events):
        begun[event] = number
        if ended := in_force.follow(event):
            close(begun[ended], event.hours)
        if event.kind in ("fault", "repair"):
            (failed.add if event.kind == "fault" else failed.discard)(event.cause)
        elif event.kind in ("open", "tie_close") and event.cause in failed:
            switched[event.cause] = (event.hours, number)
    for event in in_force.events.values():
        close(begun[event], year_hours)
    return sorted(found, key=lambda span: span.start)


def worst_outage(system: System, history: History) -> tuple[int, float, float] | None:
    """The event that cost the most customer-hours, and the hours from its start until its last load was back."""
    customers = dict(zip((load.id for load in system.scenario.loads), system.demand.customers.tolist(), strict=True))
    harm: dict[tuple[str, float], tuple[float, float]] = {}
    for row in history.interruptions:
        if row.start_hours >= 0:
            total, longest = harm.get((row.cause, row.start_hours), (0.0, 0.0))
            harm[row.cause, row.start_hours] = (
                total + row.duration_hours * customers[row.load],
                max(longest, row.duration_hours),
            )
    if not harm:
        return None
    cause, start = max(harm, key=lambda key: harm[key])
    number = next(
        (n for n, event in enumerate(history.events) if event.cause == cause and event.hours >= start - 2e-6), 0
    )
    return number, start, start + harm[cause, start][1]
