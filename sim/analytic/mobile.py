"""Mobile emergency generators that are always free and always on time (Rodrigues, 2020, section 2.3)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from sim.analytic.events import FailureEvent
from sim.model.areas import heaviest_area
from sim.model.geography import Point, midpoint
from sim.model.system import System
from sim.model.tables import MobileGenerator
from sim.model.vehicles import generator_precedence


@dataclass(frozen=True)
class CallOut:
    generator: MobileGenerator
    node: str
    loads: list[int]
    kw: float


@dataclass(frozen=True)
class Fleet:
    parking: dict[str, Point | None]
    """Each generator's depot or, without one, its COLF."""
    call_outs: dict[str, list[CallOut]]
    """By the component that fails, under its likeliest protection and switching."""
    indices: dict[str, float]


def with_generators(system: System, events: list[FailureEvent]) -> tuple[list[FailureEvent], Fleet]:
    """The events with what the generators save. One that would arrive after the repair changes nothing."""
    planned = cache(lambda zones: list(_plan(system, zones)))
    calls = [planned(event.stranded) if event.stranded else [] for event in events]
    parking = {row.id: _parking(system, row, events, calls) for row in system.scenario.mobile_generators}
    hours_to = cache(lambda row, node: connection_hours(system, row, parking[row.id], node))
    result, called, connected, waited, kwh = [], 0.0, 0.0, 0.0, 0.0
    for event, own in zip(events, calls, strict=True):
        waiting = event.loads
        for call in own:
            called += event.per_year
            if (hours := hours_to(call.generator, call.node)) >= event.hours:
                continue
            loads, fails = np.array(call.loads), call.generator.start_failure_probability
            rate, waiting = event.per_year * (1 - fails), np.setdiff1d(waiting, loads)
            occasion = None if fails else event.occasion
            result.append(
                replace(
                    event,
                    per_year=rate,
                    hours=hours,
                    sd_hours=0.0,
                    restoration="generator",
                    loads=loads,
                    occasion=occasion,
                )
            )
            result += [replace(event, per_year=event.per_year * fails, loads=loads, occasion=None)] * bool(fails)
            connected, waited, kwh = (
                connected + rate,
                waited + rate * hours,
                kwh + rate * call.kw * (event.hours - hours),
            )
        result += [event if waiting is event.loads else replace(event, loads=waiting)] * bool(len(waiting))
    likeliest = sorted((pair for pair in zip(events, calls, strict=True) if pair[1]), key=lambda pair: pair[0].per_year)
    indices = {
        "generator_call_outs": called,
        "generator_arrival_hours": waited / (connected or 1),
        "generator_energy_mwh": kwh / 1000,
    }
    return result, Fleet(
        parking, {system.components[event.components[0]].name: own for event, own in likeliest}, indices
    )


def connection_hours(system: System, row: MobileGenerator, parking: Point | None, node: str) -> float:
    """Eq. 2-4. On roads, the drive is the mean over the hours of the day, in normal weather."""
    fixed = row.preparation_hours + row.setup_hours
    if not row.speed_kmh or parking is None or node not in system.positions:
        return fixed
    clocks = range(24 if system.scenario.roads else 1)
    return fixed + sum(
        system.roads.hours(parking, system.positions[node], row.speed_kmh, clock) for clock in clocks
    ) / len(clocks)


def _plan(system: System, stranded: frozenset[int]) -> Iterator[CallOut]:
    """The generator that can supply the most goes first, then the one whose depot is nearest. Each takes one area."""
    network, nodes = system.network, system.connection_nodes
    kw = {zone: sum(amount for _, amount in system.zone_kw[zone]) for zone in stranded}
    free = sorted(system.scenario.mobile_generators, key=lambda row: generator_precedence(row, system.positions))
    while free:
        offers: list[tuple[float, float, int, MobileGenerator, str, list[int]]] = []
        for row in free:
            if area := heaviest_area(network, kw, row.capacity_kw):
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
    own = [
        (e.per_year * c.kw, system.positions[c.node])
        for e, some in zip(events, calls, strict=True)
        for c in some
        if c.generator is row
    ]
    places = [place for _, place in own] or [
        system.positions[n] for n in system.connection_nodes.values() if n in system.positions
    ]
    x, y = np.average(places, axis=0, weights=[weight for weight, _ in own]).tolist() if own else midpoint(places)
    return min(places, key=lambda place: math.dist(place, (x, y))) if system.scenario.roads else (x, y)
