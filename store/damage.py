"""Stored values that are not what was written, as after a fault of the disk or an edit by hand."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from sim.model.messages import Message
from sim.model.problems import InputError
from sim.results.counting.power_sums import DamagedArrays

# What decompressing, parsing and unpacking raise for bytes or shapes that they do not expect.
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, zlib.error)


class Damaged(InputError):
    def __init__(self, database: str, subject: str = "") -> None:
        where = Message("A value in the database {0}", database)
        if subject:
            where = Message("{0} in the database {1}", subject, database)
        super().__init__(
            Message("{0} is damaged and cannot be read. Nothing was changed. Restore a backup, or delete it.", where)
        )


@contextmanager
def decoding(database: str, subject: str = "") -> Iterator[None]:
    """Around code that only turns stored values into objects, so that any such error means damage."""
    try:
        yield
    except (Damaged, DamagedArrays):
        raise Damaged(database, subject) from None
    except InputError:
        raise
    except _UNREADABLE:
        raise Damaged(database, subject) from None


def expect(value: object, kind: type | tuple[type, ...]) -> None:
    if not isinstance(value, kind):
        raise TypeError
