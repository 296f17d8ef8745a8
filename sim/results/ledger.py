"""What a block's years did to the loads. Every index is summed from this."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Flags, Floats, Ints

_LOST, _BACK, _BLINKED = range(3)
# Clock times in a long block are exact to about 1e-8 h. Rounding keeps a switching time equal to itself.
HOUR_DIGITS = 6


class Job(NamedTuple):
    """One repair by a crew, in hours from the start of the block or year."""

    crew: int
    component: int
    called: float
    dispatched: float
    arrived: float
    finished: float


@dataclass(frozen=True)
class Interruptions:
    """One entry for each time that one load lost supply. The sustained ones are in order of load, then of time."""

    load: Ints
    start: Floats
    hours: Floats
    cause: Ints
    momentary: Flags

    def where(self, rows: Flags | Ints) -> "Interruptions":
        return Interruptions(
            self.load[rows], self.start[rows], self.hours[rows], self.cause[rows], self.momentary[rows]
        )


@dataclass(frozen=True)
class Ledger:
    years: int
    interruptions: Interruptions
    """With those of the warm-up, and some after the last year."""
    failed: Floats
    repaired: Floats
    jobs: Floats
    """A row for each `Job`."""


def pack_changes(lost: Iterable[int] = (), back: Iterable[int] = (), blinked: Iterable[int] = ()) -> bytes:
    """Four bytes a load. Joining bytes is the quickest way to turn many small steps into one array."""
    codes = [load * 4 + kind for kind, loads in ((_LOST, lost), (_BACK, back), (_BLINKED, blinked)) for load in loads]
    return array("i", codes).tobytes()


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
