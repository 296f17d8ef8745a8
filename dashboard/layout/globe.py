"""From longitude and latitude to the kilometres in which a network is drawn."""

import math
from typing import NamedTuple

from sim.model.surroundings.geography import Point
from sim.model.system import System

_KM_PER_DEGREE = 111.195


class Globe(NamedTuple):
    """The flat projection of `node_positions`, for points that are not nodes."""

    lon: float
    lat: float
    """Of the drawing's origin."""
    km_east: float
    km_north: float
    """In one degree."""

    def place(self, lon: float, lat: float) -> Point:
        return ((lon - self.lon + 180) % 360 - 180) * self.km_east, (lat - self.lat) * self.km_north


def globe_of(system: System) -> Globe | None:
    """None where the nodes have no latitude and longitude."""
    for node in system.scenario.nodes:
        if node.lon is not None and node.lat is not None:
            x, y = system.positions[node.id]
            middle = node.lat - y / _KM_PER_DEGREE
            km_east = math.cos(math.radians(middle)) * _KM_PER_DEGREE
            return Globe(node.lon - x / km_east, middle, km_east, _KM_PER_DEGREE)
    return None
