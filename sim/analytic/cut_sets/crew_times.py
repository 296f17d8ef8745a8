"""First-order times where a crew finds the fault and switches: it sets out at once, in normal weather.

The crew that would arrive first goes. It patrols the line in doubt, opens the switches toward the source, then gives
each further piece its tie, the one with most customers first, and drives back to repair.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.analytic.cut_sets.supply import NetworkPart
from sim.model.arrays import Floats
from sim.model.checks.workload import first_crew
from sim.model.surroundings.geography import Point
from sim.model.system import System
from sim.model.topology.components import Component, Site
from sim.model.topology.network import BY_CREW_HOURS, Gate

Rounds = tuple[tuple[Gate, ...], ...]
"""The devices that the crew operates, in rounds. Each round brings some loads back."""


class CrewTimes(NamedTuple):
    rounds: list[float]
    """From the fault until the end of each round."""
    repair_starts: float


def in_rounds(part: NetworkPart, by_zone: Floats, tripped: Sequence[Gate]) -> tuple[Floats, Rounds]:
    """`by_zone` with `BY_CREW_HOURS` plus its round's number for each zone that waits for the crew."""
    network, customers = part.network, part.system.demand.customers
    hours = dict(zip(part.zones, by_zone.tolist(), strict=True))
    fuses = [gate for gate in tripped if gate.fuse and gate.by_crew]
    left, upstream, back_fed = {zone for zone, at in hours.items() if 0 <= at < math.inf}, list[int](), []
    while left:
        piece = [left.pop()]
        for zone in piece:
            piece += (beside := {other for _, other in network.closed[zone]} & left)
            left -= beside
        beside_supply = any(hours.get(other, -1) < 0 for zone in piece for _, other in network.closed[zone])
        if beside_supply or not network.sources.keys().isdisjoint(piece):
            upstream += piece
        else:
            back_fed.append(piece)

    def waiting(piece: list[int]) -> list[int]:
        return [zone for zone in piece if hours[zone] == BY_CREW_HOURS]

    def switches(zones: list[int]) -> list[Gate]:
        gates = {gate for zone in zones for gate, other in network.closed[zone] if hours.get(other) == math.inf}
        return sorted((gate for gate in gates if gate.by_crew), key=network.precedence.of_gate.__getitem__)

    def tie(piece: list[int]) -> list[Gate]:
        ties = {
            gate
            for z in piece
            for gate, other in network.ties[z]
            if hours.get(other) != math.inf and other not in piece
        }
        return sorted(ties, key=network.precedence.of_gate.__getitem__)[: all(gate.by_crew for gate in ties)]

    def loads(zones: list[int]) -> list[int]:
        return [load for zone in zones for load in network.loads[zone]]

    rounds = [(upstream if fuses else waiting(upstream), [*switches(upstream), *fuses])]
    back_fed.sort(
        key=lambda piece: (
            -customers[loads(waiting(piece))].sum(),
            min(map(network.precedence.of_zone.__getitem__, piece)),
        )
    )
    rounds += [(waiting(piece), [*switches(piece), *tie(piece) * (waiting(piece) == piece)]) for piece in back_fed]
    beyond_ties = {
        other for zones, _ in rounds[1:] if loads(zones) for zone in zones for _, other in network.ties[zone]
    }
    first_feeds_ties = not beyond_ties.isdisjoint(rounds[0][0])
    rounds = [each for number, each in enumerate(rounds) if loads(each[0]) or (number == 0 and first_feeds_ties)]
    by_zone = np.array(by_zone)
    by_zone[by_zone == BY_CREW_HOURS] = math.inf
    for number, (zones, _) in enumerate(rounds):
        by_zone[[part.row[zone] for zone in zones]] = BY_CREW_HOURS + number
    return by_zone, tuple(tuple(gates) for _, gates in rounds)


def crew_times(
    system: System, component: Component, site: Site, struck: frozenset[int], tripped: Sequence[Gate], rounds: Rounds
) -> CrewTimes:
    crew, hours = first_crew(system, fault := system.position(component) if system.crews_drive else None)
    if crew.patrol_kmh:
        is_held = any(gate.fuse and gate.by_crew for gate in tripped)
        hours += _km_in_doubt(system, site, struck, -1 if is_held else hours) / crew.patrol_kmh

    def drive(start: Point | None, end: Point | None) -> float:
        return system.roads.hours(start, end, crew.speed_kmh, 12) if crew.speed_kmh and start and end else 0.0

    ends, place = [], fault
    for gates in rounds:
        for gate in gates:
            hours += drive(place, place := system.positions.get(gate.node))
            hours += gate.reclosing_hours if gate.fuse and gate in tripped else gate.by_hand_hours
        ends.append(hours)
    return CrewTimes(ends, hours + drive(place, fault))


def _km_in_doubt(system: System, site: Site, struck: frozenset[int], arrival: float) -> float:
    """Fault indicators bound it, and so do the remote switches that are open by the crew's arrival."""
    zones = set(stack := list(site.core))
    while stack:
        for gate, other in system.network.closed[stack.pop()]:
            if other in struck and other not in zones and not gate.indicates and gate.hours > arrival:
                zones.add(other)
                stack.append(other)
    return math.fsum(system.zone_km[zone] for zone in zones)
