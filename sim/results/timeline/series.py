"""A year's history as time series and as spans."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.timeline.history import ENDED_BY, History, InForce


@dataclass(frozen=True)
class SupplySeries:
    """Each value holds from its hour until the next."""

    hours: Floats
    demand_kw: Floats
    served_kw: Floats
    customers_out: Floats


class Span(NamedTuple):
    phase: str
    """`switching`, `repair`, `maintenance`, `derating` or `storm`."""
    name: str
    start: float
    end: float
    event: int
    """The number of the event that begins it."""


def supply_series(system: System, history: History) -> SupplySeries:
    demand, year = system.demand, system.year_hours
    numbers = {load.id: number for number, load in enumerate(system.scenario.loads)}
    rows = [row for row in history.interruptions if row.duration_hours]
    load = np.array([numbers[row.load] for row in rows], dtype=np.int64)
    starts = np.array([row.start_hours for row in rows])
    ends = np.clip(starts + [row.duration_hours for row in rows], 0, year).round(5)
    starts = np.clip(starts, 0, year).round(5)
    unserved = np.array(history.unserved).reshape(-1, 2).T
    hours = np.unique(
        np.concatenate((starts, ends, unserved[0], np.arange(0.0, year + 1, 1 if demand.varies else year)))
    )
    first, last = np.searchsorted(hours, starts), np.searchsorted(hours, ends)

    def out(amounts: Floats) -> Floats:
        return np.cumsum(
            np.bincount(first, amounts, len(hours)) - np.bincount(last, amounts, len(hours)), dtype=np.float64
        )

    hour = np.minimum(hours.astype(np.int64), year - 1)
    lost = np.zeros(len(hours))
    for curve in np.unique(demand.curve[load]):
        lost += out(demand.average_kw[load] * (demand.curve[load] == curve)) * demand.shapes[curve, hour]
    if system.sheds_load:
        lost = 1000 * np.append(0, unserved[1])[np.searchsorted(unserved[0], hours, side="right")]
    wanted = demand.total_kw()[hour]
    return SupplySeries(hours, wanted, np.maximum(wanted - lost, 0), out(demand.customers[load]).round())


def capacity_series(system: System, history: History) -> tuple[Floats, Floats] | None:
    """Each hour at which the MW that generators and sources offer change, and their value. None if it has no limit."""
    plants, year = system.plants, system.year_hours
    if any(plant.capacity_mw == np.inf for plant in plants):
        return None
    effects: dict[tuple[str, str, str], tuple[int, float]] = {
        (plant_outage.kind, "generators", plant_outage.component.row.id): (plant_outage.plant, plant_outage.left_mw)
        for plant_outage in system.plant_outages
    }
    for number, plant in enumerate(plants):
        effects |= {(kind, plant.table, plant.id): (number, 0.0) for kind in ("fault", "maintenance")}
    kinds = {kind: (kind, 1) for kind, _, _ in effects} | {ENDED_BY[kind]: (kind, -1) for kind, _, _ in effects}
    changes: dict[tuple[str, str, str], list[tuple[float, int]]] = {}
    for event in history.events:
        if event.kind in kinds and (key := (kinds[event.kind][0], event.table, event.subject)) in effects:
            changes.setdefault(key, []).append((max(event.hours, 0), kinds[event.kind][1]))
    sums = [hours for change in changes.values() for hours, _ in change]
    hours = np.unique(np.concatenate((np.arange(year + 1.0), sums)))
    left: dict[int, Floats] = {}
    for key, steps in changes.items():
        (number, mw), (when, signs) = effects[key], np.array(steps).T
        out = np.cumsum(np.bincount(np.searchsorted(hours, when), signs, len(hours))) > 0
        left[number] = np.minimum(left.get(number, plants[number].capacity_mw), np.where(out, mw, np.inf))
    hour, total = np.minimum(hours.astype(np.int64), year - 1), np.zeros(len(hours))
    for number, plant in enumerate(plants):
        total += left.get(number, plant.capacity_mw) * (1 if plant.profile is None else plant.profile[hour])
    kept = (np.diff(total, prepend=-1) != 0) | (hours == year)
    return hours[kept], total[kept]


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
        elif event.kind in ("maintenance", "derating", "storm"):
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
