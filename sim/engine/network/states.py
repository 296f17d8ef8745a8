"""The state of a troubled part of the network. States never change, so the steps between them can be remembered."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from sim.model.topology.network import Gate, Network

Zones = frozenset[int]
Gates = frozenset[Gate]
NO_ZONES: Zones = frozenset()
NO_GATES: Gates = frozenset()
NOT_YET = -1.0


class Devices(NamedTuple):
    """Some devices to operate: those that are named, and all whose switching takes no longer than so many hours."""

    named: Gates = NO_GATES
    within_hours: float = 0.0


@lru_cache(maxsize=4096)
def ready_within(hours: float) -> Devices:
    return Devices(within_hours=hours)


class Outage(NamedTuple):
    """One fault or planned outage, as far as switching has come."""

    core: Zones
    struck: Zones
    """The zones with no protection between them and it. Nothing may supply them."""
    region: Zones
    """Those, and the zones behind protection that did not have to trip. No tie may feed them until it is opened, but
    their normal supply may return, since that protection then trips."""
    tripped: Gates
    stages: tuple[float, ...]
    """The times after the fault at which more devices can be operated."""
    elapsed: float
    """The last of those times that has passed."""
    awaited: Gates
    """The ties next to what it cut off. Each stays open until its own time has passed."""
    refused: Gates
    """The ties that will fail to close."""
    ties: Gates
    """The closed ties inside its region."""
    operated: Gates = NO_GATES
    """The devices that were operated by name, whatever their time."""

    @property
    def blown_fuses(self) -> list[Gate]:
        """Those that wait for a crew. Normal supply cannot return through them until then."""
        return [gate for gate in self.tripped if gate.fuse and gate.by_crew and gate not in self.operated]

    def can_open(self, gate: Gate) -> bool:
        return gate.hours <= self.elapsed or gate in self.operated


class State:
    __slots__ = (
        "_regions_over",
        "_sound_dark",
        "cleared",
        "dark",
        "fed",
        "inert",
        "operated",
        "outages",
        "remembered",
        "ties",
        "trips",
    )

    def __init__(
        self,
        outages: tuple[Outage, ...],
        dark: Zones,
        fed: Mapping[int, Gate],
        ties: Mapping[Gate, tuple[int, int]],
        inert: Zones = NO_ZONES,
    ) -> None:
        self.outages = outages
        self.dark = dark
        """The zones that are normally live, and are not."""
        self.fed = fed
        """The zones that are back-fed, each with its tie."""
        self.ties = ties
        """The ties that carry load, each with its supplying and its receiving zone."""
        self.inert = inert
        """The dark and back-fed zones that must stay as they are, since not all their neighbours are in this state."""
        self.remembered = False
        self.trips: dict[object, Step] = {}
        self.operated: dict[object, Step] = {}
        self.cleared: dict[object, Step] = {}
        self._sound_dark: Zones | None = None
        self._regions_over: dict[int, list[Zones]] = {}

    def live(self, network: Network, zone: int) -> bool:
        return zone in self.fed or not (zone in self.dark or zone in network.spare)

    def regions_over(self, zone: int) -> list[Zones]:
        """Those of the outages that hold this zone."""
        if (regions := self._regions_over.get(zone)) is None:
            regions = self._regions_over[zone] = [outage.region for outage in self.outages if zone in outage.region]
        return regions

    def sound_dark(self) -> Zones:
        """The dark zones that hold no outage themselves."""
        if self._sound_dark is None:
            self._sound_dark = self.dark.difference(*[outage.core for outage in self.outages])
        return self._sound_dark


@dataclass(eq=False, slots=True)
class Step:
    """What one action does to one state."""

    before: State
    after: State
    outage: Outage
    """As the action leaves it."""
    changes: bytes = b""
    """The loads lost, back or blinked, packed as `sim.results.counting.ledger` reads them."""
    stuck: Gates = field(default_factory=frozenset)
    fallible: tuple[Gate, ...] = ()
    """The gates whose failure would make it another step."""
    reclosing: Reclosing | None = None
    by_crew: Devices | None = None
    """Both are of a trip, once they have been asked for."""


class Reclosing(NamedTuple):
    """What automatic reclosing makes of a trip. Each step leaves the state as it was."""

    temporary: Step | None
    """All that a temporary fault does, or None where someone has to reclose by hand."""
    before_fuse: Step | None
    """The recloser's vain attempt to save the fuse from a permanent fault."""
    unsure: Gates = frozenset()
    """The fuse-saving reclosers that may fail to open, and then save nothing."""


def merged(states: Iterable[State], inert: Zones = NO_ZONES) -> State:
    outages: list[Outage] = []
    dark: set[int] = set()
    fed: dict[int, Gate] = {}
    ties: dict[Gate, tuple[int, int]] = {}
    for state in states:
        outages += state.outages
        dark |= state.dark
        fed.update(state.fed)
        ties.update(state.ties)
    return State(tuple(outages), frozenset(dark), fed, ties, inert)
