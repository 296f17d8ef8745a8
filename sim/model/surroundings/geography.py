"""Where things are, in kilometres."""

import math
from collections.abc import Callable

from sim.model.scenario import Scenario
from sim.model.schema.rows import Failing
from sim.model.schema.tables import Branch, CommonMode, Device, Source
from sim.model.topology.components import equipment_by_id

Point = tuple[float, float]
_KM_PER_DEGREE = 111.195


def projection(scenario: Scenario) -> Callable[[float, float], Point] | None:
    """From longitude and latitude, flat about the network's middle, which is close enough for a region.

    None where the network has no such positions.
    """
    if not (globe := _on_globe(scenario)):
        return None
    west, _ = next(iter(globe.values()))
    middle = sum(lat for _, lat in globe.values()) / len(globe)
    shrink = math.cos(math.radians(middle))
    return lambda lon, lat: (
        ((lon - west + 180) % 360 - 180) * shrink * _KM_PER_DEGREE,
        (lat - middle) * _KM_PER_DEGREE,
    )


def node_positions(scenario: Scenario) -> dict[str, Point]:
    if project := projection(scenario):
        return {name: project(*place) for name, place in _on_globe(scenario).items()}
    places = (*scenario.nodes, *scenario.junctions)
    return {n.id: (n.x_km, n.y_km) for n in places if n.x_km is not None and n.y_km is not None}


def _on_globe(scenario: Scenario) -> dict[str, Point]:
    places = (*scenario.nodes, *scenario.junctions)
    return {node.id: (node.lon, node.lat) for node in places if node.lon is not None and node.lat is not None}


def nodes_of(scenario: Scenario, row: Failing) -> tuple[str, ...]:
    """The nodes between which a crew finds the component."""
    match row:
        case Branch():
            return row.from_node, row.to_node
        case Device():
            return (row.at,)
        case Source():
            return (row.node,)
        case CommonMode():
            return nodes_of(scenario, equipment_by_id(scenario)[row.components[0]][1])
    return (row.id,)


def midpoint(points: list[Point]) -> Point:
    return sum(x for x, _ in points) / len(points), sum(y for _, y in points) / len(points)
