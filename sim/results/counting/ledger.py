"""What a block's years did to the loads. Every index is summed from this."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.surroundings.geography import Point
from sim.model.surroundings.roads import Roads
from sim.results.counting.shortfalls import Shortfalls

_LOST, _BACK, _BLINKED = range(3)
# Clock times in a long block are exact to about 1e-8 h. Rounding keeps a switching time equal to itself.
HOUR_DIGITS = 6


class CrewJob(NamedTuple):
    """One repair by a crew, in hours from the start of the block or year."""

    crew: int
    component: int
    called: float
    dispatched: float
    arrived: float
    finished: float
    from_x: float
    from_y: float
    """Where the crew set out from, or NaN."""


@dataclass(slots=True)
class Duty:
    """One phase of a mobile generator's work or, without a phase, something that happened to it."""

    generator: int | str
    phase: str
    start: float
    end: float
    cause: int | str | None
    outcome: str = ""
    way: tuple[float, ...] = ()
    """Of a drive: both its ends, the hours that all of it takes, and whether it began in a storm."""
    loads: tuple[Any, ...] = ()
    """Numbers in a block, and ids in a history; so are the generator and the cause."""
    kwh: float = 0.0

    def place(self, roads: Roads, kmh: float, hours: float) -> Point:
        from_x, from_y, to_x, to_y, takes, storm = self.way
        if (share := (min(hours, self.end) - self.start) / takes) > 1 - 1e-6:
            return to_x, to_y
        return roads.route((from_x, from_y), (to_x, to_y), kmh, self.start, storm=bool(storm)).at(share)


@dataclass(frozen=True)
class FleetLog:
    duties: list[Duty]
    call_outs: list[float]
    connections: list[tuple[float, float]]
    missed: list[float]


@dataclass(frozen=True)
class Interruptions:
    """One entry for each time that one load lost supply. The sustained ones are in order of load, then of time."""

    load: Ints
    start: Floats
    hours: Floats
    cause: Ints
    momentary: Flags
    supplied_kwh: Floats | None = None
    """What an island that could not carry the load still gave it."""

    def where(self, rows: Flags | Ints) -> "Interruptions":
        supplied = None if self.supplied_kwh is None else self.supplied_kwh[rows]
        return Interruptions(
            self.load[rows], self.start[rows], self.hours[rows], self.cause[rows], self.momentary[rows], supplied
        )


class WindStorms(NamedTuple):
    starts: Floats
    ends: Floats
    yearly_peaks: Floats
    """The highest gust of each year, storm or not."""


@dataclass(frozen=True)
class Ledger:
    years: int
    interruptions: Interruptions
    """With those of the warm-up, and some after the last year."""
    failed: Floats
    repaired: Floats
    jobs: Floats
    """A row for each `Job`."""
    fleet: FleetLog | None = None
    shortfalls: Shortfalls | None = None
    """Where load can be shed."""
    wind_storms: WindStorms | None = None
    outside_calls: Sequence[float] = ()
    outside_costs: Sequence[tuple[float, float]] = ()
    """The hour and the amount of each payment for a crew from elsewhere."""


def pack_changes(lost: Iterable[int] = (), back: Iterable[int] = (), blinked: Iterable[int] = ()) -> bytes:
    """Four bytes a load. Joining bytes is the quickest way to turn many small steps into one array."""
    codes = [load * 4 + kind for kind, loads in ((_LOST, lost), (_BACK, back), (_BLINKED, blinked)) for load in loads]
    return array("i", codes).tobytes()


def net_changes(first: bytes, second: bytes) -> bytes:
    """Two changes of one instant as one. A load that is lost in one and back in the other does not change."""
    lost, back = ({*of_kind(first), *of_kind(second)} for of_kind in (loads_lost, loads_back))
    return pack_changes(lost - back, back - lost, loads_blinked(first))


def loads_back(changes: bytes) -> list[int]:
    return _loads(changes, _BACK)


def loads_lost(changes: bytes) -> list[int]:
    return _loads(changes, _LOST)


def loads_blinked(changes: bytes) -> list[int]:
    return _loads(changes, _BLINKED)


def _loads(changes: bytes, kind: int) -> list[int]:
    return [code >> 2 for code in array("i", changes) if code & 3 == kind]


def pair_changes(changes: Sequence[bytes], hours: Floats, causes: Ints, sustained_minutes: float) -> Interruptions:
    """Pairs each loss of a load with its next return. Every loss must have one."""
    codes = np.frombuffer(b"".join(changes), dtype=np.int32)
    step = np.repeat(np.arange(len(changes)), np.fromiter(map(len, changes), np.int64, len(changes)) // 4)
    load, blinked = codes >> 2, (codes & 3) == _BLINKED
    edges = np.flatnonzero(~blinked)
    # A stable sort of 16-bit keys is a radix sort.
    edges = edges[np.argsort(load[edges].astype(np.min_scalar_type(load.max(initial=0))), kind="stable")]
    losses, returns, blinks = edges[0::2], edges[1::2], np.flatnonzero(blinked)
    lengths = np.round(hours[step[returns]] - hours[step[losses]], HOUR_DIGITS)
    starts = np.concatenate((losses, blinks))
    return Interruptions(
        load[starts].astype(np.int64),
        hours[step[starts]],
        np.concatenate((lengths, np.zeros(len(blinks)))),
        causes[step[starts]],
        np.concatenate((lengths < round(sustained_minutes / 60, HOUR_DIGITS), np.ones(len(blinks), dtype=bool))),
    )
