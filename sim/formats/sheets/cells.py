"""A sheet's cells before they have a meaning. Every cell is text, and its class says how a workbook held it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from sim.model.messages import Message
from sim.model.problems import Problem


class Exact(str):
    """A number that a workbook held as one, so its point is surely decimal."""

    __slots__ = ()


class Percentage(Exact):
    """A fraction that a workbook shows as a percentage."""

    __slots__ = ()


class Dated(str):
    """A date that a workbook held as one, in ISO form."""

    __slots__ = ()


class Timed(str):
    """A time of day or a duration that a workbook held as one, as h:mm:ss."""

    __slots__ = ()


class Unusable(str):
    """An error such as #REF!, or a formula that was saved without its value."""

    __slots__ = ()

    @property
    def cause(self) -> str:
        if self.startswith("="):
            return Message(
                "the formula '{0}' has no saved value. Open the workbook in a spreadsheet and save it.", self[:40]
            )
        return Message("the cell holds the error '{0}'.", self)


Line = tuple[int, list[str]]
"""A row's number from 1, and its cells without surrounding spaces."""


@dataclass
class Sheet:
    name: str
    place: str
    """The file, with the sheet's name in a workbook."""
    rows: list[Line]
    """Without the empty ones."""
    separator: str = ""
    """Empty in a workbook."""
    last_line: int = 0
    """In a workbook, the last row that has a cell, even an empty one."""

    def problem(self, message: str, line: int, position: int | None = None) -> Problem:
        return Problem(
            message, self.place, line, cell="" if position is None else Message("{0}{1}", letter(position), line)
        )


def letter(position: int) -> str:
    """A column's name, from A for position 0."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


@lru_cache(maxsize=8192)
def _fold(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())


def fold(name: str) -> str:
    """A name without its letter case, accents, spaces and punctuation."""
    return _fold(name[:200])


def trimmed(text: str) -> str:
    """Without invisible signs at its ends, and with each accent joined to its letter, which macOS may not do."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip().strip("\ufeff\u200b\u200e\u200f\u2060").strip())


def is_total(cells: list[str]) -> bool:
    return fold(next(filter(None, cells), "")) in (
        "total",
        "totals",
        "totais",
        "totalgeral",
        "grandtotal",
        "soma",
        "sum",
    )
