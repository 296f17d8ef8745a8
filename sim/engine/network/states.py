"""The state of a troubled part of the network. States never change, so the steps between them can be remembered."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sim.model.network import Gate, Network

Zones = frozenset[int]
Gates = frozenset[Gate]
NOT_YET = -1.0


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


class State:
    __slots__ = ("_sound_dark", "cleared", "dark", "fed", "outages", "remembered", "switched", "ties", "trips")

    def __init__(
        self, outages: tuple[Outage, ...], dark: Zones, fed: Mapping[int, Gate], ties: Mapping[Gate, tuple[int, int]]
    ) -> None:
        self.outages = outages
        self.dark = dark
        """The zones that are normally live, and are not."""
        self.fed = fed
        """The zones that are back-fed, each with its tie."""
        self.ties = ties
        """The ties that carry load, each with its supplying and its receiving zone."""
        self.remembered = False
        self.trips: dict[object, Step] = {}
        self.switched: dict[Outage, Step] = {}
        self.cleared: dict[Outage, Step] = {}
        self._sound_dark: Zones | None = None

    def live(self, network: Network, zone: int) -> bool:
        return zone in self.fed or not (zone in self.dark or zone in network.spare)

    def sound_dark(self) -> Zones:
        """The dark zones that hold no outage themselves."""
        if self._sound_dark is None:
            self._sound_dark = self.dark.difference(*(outage.core for outage in self.outages))
        return self._sound_dark


@dataclass(eq=False, slots=True)
class Step:
    """What one action does to one state."""

    before: State
    after: State
    outage: Outage
    """As the action leaves it."""
    changes: bytes = b""
    """The loads lost, back or blinked, packed as `sim.results.ledger` reads them."""
    stuck: Gates = field(default_factory=frozenset)
    doubts: tuple[Gate, ...] = ()
    """The gates whose failure would make it another step."""
    reclosing: Reclosing | None = None
    """Of a trip, once it has been asked for."""


class Reclosing(NamedTuple):
    """What automatic reclosing makes of a trip. Each step leaves the state as it was."""

    temporary: Step | None
    """All that a temporary fault does, or None where someone has to reclose by hand."""
    before_fuse: Step | None
    """The recloser's vain attempt to save the fuse from a permanent fault."""
    unsure: Gates = frozenset()
    """The fuse-saving reclosers that may fail to open, and then save nothing."""


def merged(states: Iterable[State]) -> State:
    outages: list[Outage] = []
    dark: set[int] = set()
    fed: dict[int, Gate] = {}
    ties: dict[Gate, tuple[int, int]] = {}
    for state in states:
        outages += state.outages
        dark |= state.dark
        fed.update(state.fed)
        ties.update(state.ties)
    return State(tuple(outages), frozenset(dark), fed, ties)
