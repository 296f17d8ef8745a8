"""Where the crews and the mobile generators are at one moment of a year."""

from typing import NamedTuple

from sim.model.surroundings.geography import Point
from sim.model.system import System
from sim.results.timeline.history import History


class Vehicle(NamedTuple):
    table: str
    name: str
    place: Point
    phase: str
    """Empty at its depot."""
    loads: tuple[str, ...] = ()


def vehicles_at(system: System, history: History, hours: float, parking: dict[str, Point | None]) -> list[Vehicle]:
    return [*_crews(system, history, hours), *_generators(system, history, hours, parking)]


def _crews(system: System, history: History, hours: float) -> list[Vehicle]:
    found, components = [], {component.name: component for component in system.components}
    for crew in (crew for crew in system.scenario.crews if crew.depot):
        job = next(
            (job for job in history.repairs if job.crew == crew.id and job.dispatched <= hours < job.finished), None
        )
        place, phase = system.positions[crew.depot or ""], ""
        if job is not None:
            place, phase = system.position(components[job.component]), "repairing"
            if hours < job.arrived and job.origin:
                weather = [e.kind for e in history.events if e.table == "storms" and e.hours <= job.dispatched]
                route = system.roads.route(
                    job.origin, place, crew.speed_kmh or 1, job.dispatched, storm=weather[-1:] == ["storm"]
                )
                place, phase = route.at((hours - job.dispatched) / (job.arrived - job.dispatched)), "travelling"
        found.append(Vehicle("crews", crew.id, place, phase))
    return found


def _generators(system: System, history: History, hours: float, parking: dict[str, Point | None]) -> list[Vehicle]:
    found = []
    for row in system.scenario.mobile_generators:
        duties = [duty for duty in history.duties if duty.generator == row.id and duty.phase]
        drives = [duty for duty in duties if duty.way and duty.start <= hours]
        place = drives[-1].place(system.roads, row.speed_kmh or 1, hours) if drives else parking.get(row.id)
        duty = next((duty for duty in duties if duty.start <= hours < duty.end), None)
        if duty and duty.loads and not drives:  # It came in the year before, or takes no time to travel.
            place = system.positions.get(next(load.node for load in system.scenario.loads if load.id == duty.loads[0]))
        if place is not None:
            found.append(
                Vehicle("mobile_generators", row.id, place, duty.phase if duty else "", duty.loads if duty else ())
            )
    return found
