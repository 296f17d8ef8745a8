"""What is wrong with an input, and where."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

_MOST_LISTED = 100
_MOST_COMPARED = 300_000
_CONTROLS = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160)), "\ufffd")
_LOOK_ALIKES = str.maketrans("01 -", "ol__")


class InputError(ValueError):
    """Input that cannot be used. The message names every cause and its place."""

    problems: tuple["Problem", ...] = ()
    """The same causes one by one, where they were gathered so."""


@dataclass(frozen=True)
class Problem:
    message: str
    file: str = ""
    line: int | None = None
    table: str = ""
    row: str = ""
    field: str = ""
    cell: str = ""
    """As a spreadsheet names it, such as C5."""

    def __str__(self) -> str:
        place = [self.file, f"line {self.line}" if self.line else "", self.cell and f"cell {self.cell}"]
        place += [self.table, self.row and f"row '{self.row}'"]
        where = ", ".join(part for part in place if part)
        # A name in a file must not be able to steer the terminal.
        return (f"{where}: {self.message}" if where else self.message).translate(_CONTROLS)


def refusal(problems: Sequence[Problem]) -> InputError:
    ordered = sorted(problems, key=lambda problem: (problem.file, problem.line or 0))
    lines = [f"{len(problems)} problems:", *(f"- {problem}" for problem in ordered[:_MOST_LISTED])]
    if len(problems) > _MOST_LISTED:
        lines.append(f"- and {len(problems) - _MOST_LISTED} more")
    error = InputError(str(problems[0]) if len(problems) == 1 else "\n".join(lines))
    error.problems = tuple(ordered)
    return error


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing."""
    by_fold = {name.casefold().translate(_LOOK_ALIKES): name for name in sorted(known)}
    near = get_close_matches(word[:200].casefold().translate(_LOOK_ALIKES), by_fold, n=1, cutoff=0.65)
    return f" Did you mean '{by_fold[near[0]]}'?" if near else ""


def some_of(names: Sequence[str], most: int = 5) -> str:
    shown = ", ".join(f"'{name}'" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


class Placed(dict[str, Any]):
    """A mapping that remembers the line on which it, and each of its keys, stood in a file."""

    __slots__ = ("columns", "file", "line", "lines")

    def __init__(self, line: int | None = None, file: str = "", columns: Mapping[str, str] | None = None) -> None:
        """`file` is given where a scenario has several files or sheets, and `columns` has each key's column letter."""
        super().__init__()
        self.line, self.file, self.columns = line, file, columns
        self.lines: dict[str, int] = {}


class Findings:
    """Collects the errors and warnings of one file, so that the user sees them all at once."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self._places: dict[tuple[str, str], Placed] = {}
        self._told: set[tuple[str, str | None, str]] = set()
        self._compared = 0

    def place(self, table: str, row: str, raw: object) -> None:
        if isinstance(raw, Placed):
            self._places[table, row] = raw

    def error(self, message: str, table: str = "", row: str = "", field: str = "") -> None:
        if (table, row, field) not in self._told and (table, None, field) not in self._told:
            self.errors.append(self._problem(message, table, row, field))

    def unreadable(self, message: str, raw: Placed, table: str, row: str, field: str) -> None:
        """A reader's error in one cell, of which validation then says no more."""
        self.place(table, row, raw)
        self.error_once(message, table, row, field)

    def error_once(self, message: str, table: str, row: str, field: str) -> None:
        """For a cell on which many rows depend."""
        self.error(message, table, row, field)
        self._told.add((table, row, field))

    def missing_column(self, problem: Problem) -> None:
        """Told once, and not again for each row."""
        self.errors.append(problem)
        self._told.add((problem.table, None, problem.field))

    def warn(self, message: str, table: str = "", row: str = "", field: str = "") -> None:
        self.warnings.append(self._problem(message, table, row, field))

    def suggest(self, word: str, known: Iterable[str]) -> str:
        """As `suggestion`, but it stops searching once there are more errors than are listed, or it has taken long."""
        if len(self.errors) >= _MOST_LISTED or self._compared > _MOST_COMPARED:
            return ""
        self._compared += len(names := list(known))
        return suggestion(word, names)

    def raise_errors(self) -> None:
        if self.errors:
            raise refusal(self.errors)

    def _problem(self, message: str, table: str, row: str, field: str) -> Problem:
        if (raw := self._places.get((table, row))) is None:
            top = self._places.get(("", ""))
            return Problem(message, self.file, top.lines.get(table) if top is not None else None, table, row, field)
        # A field in kW may have been given in MW.
        key = field if field in raw else next((k for k in raw if k.replace("_m", "_k") == field), field)
        line = raw.lines.get(key, raw.line)
        cell = f"{raw.columns[key]}{line}" if raw.columns and line and key in raw.columns else ""
        return Problem(message, (raw.file if line else "") or self.file, line, table, row, field, cell)
