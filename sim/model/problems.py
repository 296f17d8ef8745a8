"""What is wrong with an input, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

_MOST_LISTED = 100
_LOOK_ALIKES = str.maketrans("01 -", "ol__")


class InputError(ValueError):
    """Input that cannot be used. The message names every cause and its place."""


@dataclass(frozen=True)
class Problem:
    message: str
    file: str = ""
    line: int | None = None
    table: str = ""
    row: str = ""

    def __str__(self) -> str:
        place = [self.file, f"line {self.line}" if self.line else "", self.table, self.row and f"row '{self.row}'"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


def refusal(problems: Sequence[Problem]) -> InputError:
    if len(problems) == 1:
        return InputError(str(problems[0]))
    ordered = sorted(problems, key=lambda problem: problem.line or 0)
    lines = [f"{len(problems)} problems:", *(f"- {problem}" for problem in ordered[:_MOST_LISTED])]
    if len(problems) > _MOST_LISTED:
        lines.append(f"- and {len(problems) - _MOST_LISTED} more")
    return InputError("\n".join(lines))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing."""
    by_fold = {name.casefold().translate(_LOOK_ALIKES): name for name in sorted(known)}
    near = get_close_matches(word.casefold().translate(_LOOK_ALIKES), by_fold, n=1, cutoff=0.65)
    return f" Did you mean '{by_fold[near[0]]}'?" if near else ""


def some_of(names: Sequence[str], most: int = 5) -> str:
    shown = ", ".join(f"'{name}'" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


class Placed(dict[str, Any]):
    """A mapping that remembers the line on which it, and each of its keys, stood in a file."""

    __slots__ = ("line", "lines")

    def __init__(self, line: int | None = None) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[str, int] = {}


class Findings:
    """Collects the errors and warnings of one file, so that the user sees them all at once."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self._places: dict[tuple[str, str], Placed] = {}

    def place(self, table: str, row: str, raw: object) -> None:
        if isinstance(raw, Placed):
            self._places[table, row] = raw

    def error(self, message: str, table: str = "", row: str = "", field: str = "") -> None:
        self.errors.append(self._problem(message, table, row, field))

    def warn(self, message: str, table: str = "", row: str = "", field: str = "") -> None:
        self.warnings.append(self._problem(message, table, row, field))

    def suggest(self, word: str, known: Iterable[str]) -> str:
        """As `suggestion`, but it stops searching once there are more errors than are listed."""
        return suggestion(word, known) if len(self.errors) < _MOST_LISTED else ""

    def raise_errors(self) -> None:
        if self.errors:
            raise refusal(self.errors)

    def _problem(self, message: str, table: str, row: str, field: str) -> Problem:
        if (raw := self._places.get((table, row))) is not None:
            line = raw.lines.get(field, raw.line)
        else:
            top = self._places.get(("", ""))
            line = top.lines.get(table) if top is not None else None
        return Problem(message, self.file, line, table, row)
