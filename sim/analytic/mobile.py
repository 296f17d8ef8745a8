"""Mobile emergency generators that are always free and always on time (Rodrigues, 2020, section 2.3)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from sim.analytic.events import FailureEvent
from sim.model.arrays import Ints
from sim.model.checks.vehicles import generator_precedence
from sim.model.schema.tables import MobileGenerator
from sim.model.surroundings.geography import Point, midpoint
from sim.model.system import System
from sim.model.topology.areas import heaviest_area


@dataclass(frozen=True)
class CallOut:
    generator: MobileGenerator
    node: str
    loads: list[int]
    kw: float


@dataclass(frozen=True)
class FleetByFormula:
    parking: dict[str, Point | None]
    """Each generator's depot or, without one, its COLF."""
    call_outs: dict[str, list[CallOut]]
    """By the component that fails, under its likeliest protection and switching."""
    indices: dict[str, float]


def with_generators(system: System, events: list[FailureEvent]) -> tuple[list[FailureEvent], FleetByFormula]:
    """The events with what the generators save. One that would arrive after the repair changes nothing."""
    beyond = {row.id: system.zones_beyond(row) for row in system.scenario.mobile_generators}
    planned = cache(lambda zones: list(_plan(system, zones, beyond)))
    calls = [planned(event.stranded) if _can_be_helped(system, event) else [] for event in events]
    parking = {row.id: _parking(system, row, events, calls) for row in system.scenario.mobile_generators}
    hours_to = cache(lambda row, node: connection_hours(system, row, parking[row.id], node))
    result: list[FailureEvent] = []
    called = connected = waited = kwh = 0.0
    for event, call_outs in zip(events, calls, strict=True):
        called += event.per_year * len(call_outs)
        in_time = [(call, hours) for call in call_outs if (hours := hours_to(call.generator, call.node)) < event.hours]
        for call, hours in in_time:
            rate = event.per_year * (1 - call.generator.start_failure_probability)
            connected, waited = connected + rate, waited + rate * hours
            kwh += rate * call.kw * (event.hours - hours)
        result += _with_needs(system, event, in_time) if event.unaided and in_time else _shortened(event, in_time)
    likeliest = sorted((pair for pair in zip(events, calls, strict=True) if pair[1]), key=lambda pair: pair[0].per_year)
    indices = {
        "generator_call_outs": called,
        "generator_arrival_hours": waited / (connected or 1),
        "generator_energy_mwh": kwh / 1000,
    }
    return result, FleetByFormula(
        parking, {system.components[event.components[0]].name: call_outs for event, call_outs in likeliest}, indices
    )


def _can_be_helped(system: System, event: FailureEvent) -> bool:
    """Not where an essential load lies in the fault itself."""
    return bool(event.stranded) and system.components[event.components[0]].active.core.isdisjoint(
        system.essential_zones
    )


def _by_generator(event: FailureEvent, loads: Ints, hours: float, chance: float) -> FailureEvent:
    occasion = event.occasion if chance == 1 else None
    changed = replace(event, hours=hours, sd_hours=0.0, restoration="generator")
    return replace(changed, per_year=event.per_year * chance, loads=loads, occasion=occasion)


def _shortened(event: FailureEvent, in_time: list[tuple[CallOut, float]]) -> Iterator[FailureEvent]:
    waiting = event.loads
    for call, hours in in_time:
        loads, fails = np.array(call.loads), call.generator.start_failure_probability
        waiting = np.setdiff1d(waiting, loads)
        yield _by_generator(event, loads, hours, 1 - fails)
        if fails:
            yield replace(event, per_year=event.per_year * fails, loads=loads, occasion=None)
    if len(waiting):
        yield event if waiting is event.loads else replace(event, loads=waiting)


def _with_needs(system: System, event: FailureEvent, in_time: list[tuple[CallOut, float]]) -> Iterator[FailureEvent]:
    """A load is back once it and every essential load have a generator, or have their direct needs met."""
    failures = [call.generator.start_failure_probability for call, _ in in_time]
    for outcome in product(*([(True, 1 - fails), (False, fails)] if fails else [(True, 1.0)] for fails in failures)):
        chance, alone = math.prod(share for _, share in outcome), np.array(event.unaided)
        for (call, hours), (starts, _) in zip(in_time, outcome, strict=True):
            alone[call.loads] = np.minimum(alone[call.loads], hours if starts else math.inf)
        back = np.maximum(alone, alone[system.essential_loads].max(initial=0))[event.loads]
        for hours in np.unique(back[back < event.hours]).tolist():
            yield _by_generator(event, event.loads[back == hours], hours, chance)
        if len(waiting := event.loads[back >= event.hours]):
            occasion = event.occasion if chance == 1 else None
            yield replace(event, per_year=event.per_year * chance, loads=waiting, occasion=occasion)


def connection_hours(system: System, row: MobileGenerator, parking: Point | None, node: str) -> float:
    """Eq. 2-4. On roads, the drive is the mean over the hours of the day, in normal weather."""
    fixed = row.preparation_hours + row.setup_hours
    if not row.speed_kmh or parking is None or node not in system.positions:
        return fixed
    clocks = range(24 if system.scenario.roads else 1)
    return fixed + sum(
        system.roads.hours(parking, system.positions[node], row.speed_kmh, clock) for clock in clocks
    ) / len(clocks)


def _plan(system: System, stranded: frozenset[int], beyond: dict[str, frozenset[int]]) -> Iterator[CallOut]:
    """The generator that can supply the most goes first, then the one whose depot is nearest. Each takes one area."""
    network, nodes = system.network, system.connection_nodes
    kw = {zone: sum(amount for _, amount in system.zone_kw[zone]) for zone in stranded}
    free = sorted(system.scenario.mobile_generators, key=lambda row: generator_precedence(row, system.positions))
    while free:
        offers: list[tuple[float, float, int, MobileGenerator, str, list[int]]] = []
        essential = next((zone for zone in system.essential_zones if zone in kw), None)
        for row in free:
            if area := heaviest_area(
                network, {z: kw[z] for z in kw.keys() - beyond[row.id]}, row.capacity_kw, essential
            ):
                node = next(nodes[zone] for zone in area if zone in nodes)
                away = (
                    math.dist(system.positions[row.depot], system.positions[node])
                    if row.depot and row.speed_kmh
                    else 0.0
                )
                offers.append((-round(sum(kw[zone] for zone in area), 6), away, len(offers), row, node, area))
        if not offers:
            return
        total, _, _, row, node, area = min(offers)
        yield CallOut(row, node, sorted(load for zone in area for load in network.loads[zone]), -total)
        free.remove(row)
        kw = {zone: amount for zone, amount in kw.items() if zone not in area}


def _parking(
    system: System, row: MobileGenerator, events: list[FailureEvent], calls: list[list[CallOut]]
) -> Point | None:
    """Eq. 2-1: the centre of its connection nodes, weighted by load and rate. On roads, the nearest such node."""
    if not row.speed_kmh or row.depot or not system.positions:
        return system.positions.get(row.depot or "")
    weighted_places = [
        (e.per_year * c.kw, system.positions[c.node])
        for e, some in zip(events, calls, strict=True)
        for c in some
        if c.generator is row
    ]
    places = [place for _, place in weighted_places] or [
        system.positions[n] for n in system.connection_nodes.values() if n in system.positions
    ]
    x, y = (
        np.average(places, axis=0, weights=[weight for weight, _ in weighted_places]).tolist()
        if weighted_places
        else midpoint(places)
    )
    return min(places, key=lambda place: math.dist(place, (x, y))) if system.scenario.roads else (x, y)
