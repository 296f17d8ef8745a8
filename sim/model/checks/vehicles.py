"""Crews and mobile generators: whether they can get everywhere that they may be sent, and which of two equals goes."""

import math
from collections.abc import Mapping

from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.scenario import natural_order
from sim.model.schema.tables import Crew, MobileGenerator
from sim.model.surroundings.geography import Point, nodes_of
from sim.model.system import System


def check_vehicles(system: System, findings: Findings) -> None:
    scenario, positions = system.scenario, system.positions
    ends = {end for road in scenario.roads for end in (road.from_place, road.to_place)}
    if unplaced := sorted(ends - positions.keys(), key=natural_order):
        findings.error(Message("roads need the positions of {0}.", some_of(unplaced)), "roads")
        return
    for generator in scenario.mobile_generators:
        for name in (name for name in generator.feeders if name not in system.feeders):
            words = Message("feeder '{0}' is not one of {1}.", name, some_of(system.feeders))
            findings.error(words + findings.suggest(name, system.feeders), "mobile_generators", generator.id, "feeders")
    driving = False
    for table, what in (("crews", "crews"), ("mobile_generators", "generators")):
        if not (rows := [row for row in getattr(scenario, table) if row.speed_kmh]):
            continue
        driving = True
        repaired = {node for c in system.components if c.repair_hours for node in nodes_of(scenario, c.row)}
        repaired |= {device.at for device in scenario.devices if scenario.crews_switch and not device.remote}
        visited = (
            repaired if table == "crews" else set(system.connection_nodes.values()) - {s.node for s in scenario.sources}
        )
        depots = {row.depot for row in rows if row.depot}
        if unplaced := sorted((visited | depots) - positions.keys(), key=natural_order):
            findings.error(
                Message("{0} that drive need the positions of {1} in nodes.", what, some_of(unplaced)), table
            )
        elif scenario.roads and (places := sorted(visited, key=natural_order)):
            for start in sorted(depots) or places[:1]:
                _check_reach(system, table, start, places, findings)
    if scenario.roads and not driving:
        findings.warn("no crew or mobile generator has a speed_kmh, so the roads are not used.", "roads")


def _check_reach(system: System, table: str, start: str, places: list[str], findings: Findings) -> None:
    roads, positions, most = system.roads, system.positions, system.scenario.road_map.snap_km
    if (km := roads.snap(positions[start])[1]) > most:
        findings.error(
            Message(
                "'{0}' is off the roads: {1:.1f} km from the nearest junction, and road_map.snap_km is {2:g}.",
                start,
                km,
                most,
            ),
            table,
        )
    elif far := [name for name in places if roads.snap(positions[name])[1] > most]:
        findings.error(
            Message(
                "{0} lie more than road_map.snap_km, {1:g} km, from any junction of the roads.", some_of(far), most
            ),
            table,
        )
    else:
        joined = roads.round_trips(positions[start])
        if cut_off := [name for name in places if roads.snap(positions[name])[0] not in joined]:
            findings.error(
                Message("{0} are unreachable: no road leads there from '{1}' and back.", some_of(cut_off), start), table
            )


def crew_precedence(crew: Crew, positions: Mapping[str, Point]) -> tuple[object, ...]:
    """Of crews that would arrive at the same time, the one with the shortest shift goes, then the slowest."""
    return (
        crew.called_at_queue or 0,
        crew.shift_hours,
        crew.speed_kmh or 0,
        crew.shift_start_hour,
        crew.travel_hours,
        positions.get(crew.depot or "", ()),
        -(crew.patrol_kmh or math.inf),
        -(crew.work_limit_hours or math.inf),
        (crew.rest_hours, crew.call_delay_hours, crew.cost_per_hour, crew.call_cost),
    )


def generator_precedence(row: MobileGenerator, positions: Mapping[str, Point]) -> tuple[object, ...]:
    """Of generators that would supply as much from as near, the quickest goes, then the surest, then the smallest."""
    return (
        row.preparation_hours + row.setup_hours,
        -(row.speed_kmh or math.inf),
        row.start_failure_probability,
        row.capacity_kw,
        -(row.fuel_hours or math.inf),
        row.refuel_hours,
        row.setup_hours,
        positions.get(row.depot or "", ()),
        len(row.feeders) or math.inf,
    )
