"""What a hazard is, and the agenda of a block, to which each hazard adds."""

from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from sim.engine.hazards.storms import Storms
from sim.engine.streams import Keys, Streams, name_keys
from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.model.topology.components import Component

ArrivalKind = Literal["failure", "temporary", "maintenance"]
_FIRST_BIT_OF_SERIES = 41


class Arrival(NamedTuple):
    """One fault, or one call for maintenance."""

    hour: float
    work_hours: float
    passive: bool
    occurrence: int
    """It tells this one from the component's others, and so chooses its random numbers."""


@dataclass(frozen=True)
class Drawn:
    """Arrivals in arrays. Their work and their mode follow from each component's own data."""

    component: Ints
    occurrence: Ints
    hour: Floats

    def where(self, rows: Flags) -> "Drawn":
        return Drawn(self.component[rows], self.occurrence[rows], self.hour[rows])

    def in_series(self, series: int) -> "Drawn":
        """Numbered apart from those of other hazards. Each takes a series of its own, from 1 to 255."""
        return Drawn(self.component, self.occurrence + (series << _FIRST_BIT_OF_SERIES), self.hour)

    @property
    def series(self) -> Ints:
        return self.occurrence >> _FIRST_BIT_OF_SERIES & 255

    @staticmethod
    def joined(parts: list["Drawn"]) -> "Drawn":
        none = np.zeros(0, np.int64)
        return Drawn(
            np.concatenate([none, *(part.component for part in parts)]),
            np.concatenate([none, *(part.occurrence for part in parts)]),
            np.concatenate([np.zeros(0), *(part.hour for part in parts)]),
        )


class Agenda:
    """All that is due to strike between two hours. It starts calm and empty."""

    def __init__(self, system: System, streams: Streams, start: float, end: float) -> None:
        self.streams, self.start, self.end = streams, start, end
        self.storms = Storms(system.climate, start, end, [])
        self.gusts: Floats = np.zeros(0)
        """In km/h, for each hour from the start, where the scenario has a record of the wind."""
        self.drawn: dict[ArrivalKind, list[Drawn]] = {"failure": [], "temporary": [], "maintenance": []}
        self.given: dict[ArrivalKind, list[tuple[Component, Arrival]]] = {kind: [] for kind in self.drawn}
        """Arrivals that come with their work, as a script's do."""

    def with_further_streams(self) -> "Agenda":
        """The same weather, for draws that are independent of this agenda's own."""
        other = copy(self)
        other.streams = self.streams.further()
        return other


class Hazard(Protocol):
    def add_to(self, agenda: Agenda) -> None:
        """Sets the agenda's weather, or adds arrivals to it."""


@runtime_checkable
class PoissonHazard(Hazard, Protocol):
    """One whose rate is known at every hour, so that a comparison can thin its arrivals for a variant."""

    name: str
    kind: ArrivalKind
    rates: Floats
    """By component. Zero where it never strikes."""

    def draw(self, agenda: Agenda) -> Drawn: ...

    def per_hour(self, agenda: Agenda, component: Ints, hours: Floats) -> Floats:
        """The rate at which `draw` gives these components an arrival at these hours."""

    def timed_otherwise(self, leader: Self, to_leader: Ints, *, same_weather: bool) -> Flags:
        """By component, whether its arrivals come at other hours than the leader's even if their rates are equal."""


@lru_cache(maxsize=4)
def component_keys(system: System) -> Keys:
    """What makes each component's streams its own: its table and its id."""
    return name_keys((component.table, component.row.id) for component in system.causes)
