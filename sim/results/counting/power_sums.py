"""Sums of yearly values and of their powers. They add from block to block, so memory does not grow with the years.

Intervals come from batches of years that are as good as independent. A batch is one year in most scenarios.
"""

import io
import zipfile

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.problems import InputError

Totals = dict[str, Floats]
"""By `level/index`: the rows below, with a column for each load, feeder, limit or component."""
TOTAL, SUM, SQUARES, CUBES, SEEN = range(5)
"""The total of all years; over the complete batches, the sums of three powers and the count of those above zero."""


class YearlyCells:
    """Values of some entities in some years. Where there is no cell, the value is zero."""

    def __init__(self, entity: Ints, year: Ints, entities: int, years: int, batch_years: int) -> None:
        self._entity, self._entities = entity, entities
        self._batch: Ints | None = None
        self._owner = entity
        if batch_years > 1:
            self._complete = year < years - years % batch_years
            batches, self._batch = np.unique(
                (entity * years + year // batch_years)[self._complete], return_inverse=True
            )
            self._owner = batches // years
        steps = np.diff(self._owner, prepend=-1)
        self._firsts = np.flatnonzero(steps) if steps.min(initial=0) >= 0 else None
        """Where each entity's cells begin, if they are in order. Summing runs is several times as fast."""

    def power_sums(self, values: Floats) -> Floats:
        if not values.any():
            return np.zeros((5, self._entities))
        batches = self._batched(values)
        squares = batches * batches
        sums = self._sums(batches, squares, squares * batches, 1.0 * (batches > 0))
        return np.vstack((sums[0] if self._batch is None else np.bincount(self._entity, values, self._entities), sums))

    def cross_sums(self, top: Floats, bottom: Floats) -> Floats:
        """The mixed sums that the interval of a ratio needs."""
        top, bottom = self._batched(top), self._batched(bottom)
        return self._sums(top * bottom, top * top * bottom, top * bottom * bottom)

    def _batched(self, values: Floats) -> Floats:
        if self._batch is None:
            return values
        return np.bincount(self._batch, values[self._complete], len(self._owner)).astype(np.float64)

    def _sums(self, *rows: Floats) -> Floats:
        if self._firsts is None:
            return np.array([np.bincount(self._owner, row, self._entities) for row in rows], dtype=np.float64)
        sums = np.zeros((len(rows), self._entities))
        sums[:, self._owner[self._firsts]] = [np.add.reduceat(row, self._firsts) for row in rows]
        return sums


def add_totals(totals: Totals, more: Totals) -> Totals:
    return {key: totals[key] + values if key in totals else values for key, values in more.items()}


def pack_arrays(arrays: dict[str, Floats]) -> bytes:
    """NumPy's .npz format."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key, values in arrays.items():
            name = f"{key}.npy"
            with archive.open(name if _compresses(values) else zipfile.ZipInfo(name), "w") as member:
                np.lib.format.write_array(member, values, allow_pickle=False)
    return buffer.getvalue()


def _compresses(values: Floats) -> bool:
    """Numbers that hardly repeat shrink by a seventh, which is not worth a twentieth of a run's time."""
    sample = values.ravel()[:: values.size // 100 or 1].tolist()
    return len(set(sample)) < 0.7 * len(sample)


class DamagedArrays(InputError):
    def __init__(self) -> None:
        super().__init__("The stored years of this run are damaged and cannot be read. Restore a backup, or delete it.")


def unpack_arrays(data: bytes, keys: tuple[str, ...] | None = None) -> dict[str, Floats]:
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            return {key: archive[key] for key in archive.files if keys is None or key in keys}
    except Exception:  # Damaged bytes raise errors of a dozen kinds in the libraries that read them.
        raise DamagedArrays from None
