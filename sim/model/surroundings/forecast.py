"""The gusts of one coming storm, by place and time."""

from datetime import datetime
from typing import NamedTuple

from sim.model.arrays import Floats
from sim.model.surroundings.geography import Point


class GustsAt(NamedTuple):
    place: Point | None
    """None where the forecast is one for the whole network."""
    edges: Floats
    """In hours from the forecast's start: when each gust begins, and when the last one ends."""
    gusts_kmh: Floats


class WindForecast(NamedTuple):
    members: list[list[GustsAt]]
    """The members of an ensemble, which are equally likely."""
    start: datetime | None
    """None where its times are only hours."""
