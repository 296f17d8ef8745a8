"""Random numbers, with one stream for each seed, block, component and purpose.

A stream is SplitMix64 (Steele, Lea and Flood, 2014) started from a hash of its name. Its nth number follows from n
alone, so all components draw in one array, and drawing more never changes the earlier numbers. NumPy's generators
would cost tens of microseconds each to create, for every component in every block.
"""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from sim.model.arrays import Floats, Ints

Keys = NDArray[np.uint64]
_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def name_keys(names: Iterable[tuple[object, ...]]) -> Keys:
    return np.array([_hash(name) for name in names], dtype=np.uint64)


def uniform(keys: Keys, positions: Ints) -> Floats:
    """The numbers at these positions of these streams, strictly between 0 and 1."""
    bits = _mix(keys + (positions.astype(np.uint64) + np.uint64(1)) * _GOLDEN_GAMMA)
    return ((bits >> np.uint64(12)).astype(np.float64) + 0.5) * 2.0**-52


def poisson_process(keys: Keys, rates: Floats, horizon: float) -> tuple[Ints, Ints, Floats]:
    """The arrivals of each stream from 0 to the horizon: whose they are, their numbers in that stream, their times."""
    found: list[tuple[Ints, Ints, Floats]] = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    expected = rates * horizon
    widths = 2 ** np.ceil(np.log2(expected + 3 * np.sqrt(expected) + 2)).astype(np.int64)
    pending = rates > 0
    while pending.any():
        width = widths[pending].min()
        rows = np.flatnonzero(pending & (widths == width))
        times = np.cumsum(-np.log(uniform(keys[rows, None], np.arange(width))), axis=1) / rates[rows, None]
        enough = times[:, -1] >= horizon
        row, number = np.nonzero((times < horizon) & enough[:, None])
        found.append((rows[row], number, times[row, number]))
        pending[rows[enough]] = False
        widths[rows] *= 2
    owners, numbers, arrivals = zip(*found, strict=True)
    return np.concatenate(owners), np.concatenate(numbers), np.concatenate(arrivals)


class Streams:
    """The streams of one block."""

    def __init__(self, seed: int, block: int, *branch: str) -> None:
        self._seed, self.block = seed, block
        self._block = (seed, block, *branch)

    def further(self) -> "Streams":
        """Streams of the same block that are independent of these."""
        return Streams(self._seed, self.block, "further")

    def keys(self, names: Keys, purpose: str) -> Keys:
        return _mix(names ^ np.uint64(_hash((*self._block, purpose))))

    def chance(self, *occasion: object) -> float:
        """One number for one occasion, for draws too rare to make in advance."""
        return (_hash((*self._block, *occasion)) >> 11) * 2.0**-53


def _hash(name: tuple[object, ...]) -> int:
    return int.from_bytes(blake2b("\0".join(map(str, name)).encode(), digest_size=8).digest(), "little")


def _mix(bits: Keys) -> Keys:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
