"""What is wrong with an input, and where."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from sim.model.messages import Kind, Message, Term, joined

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

    def __str__(self) -> Message:
        return self.listed_with(())

    def listed_with(self, repeats: Sequence["Problem"]) -> Message:
        """`repeats` are the same mistake in other rows."""
        file = self.file if isinstance(self.file, Message) else Term("verbatim", _printable(self.file))
        place: list[object] = [file] * bool(self.file)
        place += [Message("line {0}", self.line)] if self.line else []
        place += [Message("cell {0}", self.cell)] * bool(self.cell) + [Term("table", self.table)] * bool(self.table)
        place += [Message("row '{0}'", _printable(self.row))] * bool(self.row)
        text = _printable(self.message)
        if repeats:
            rows = [_printable(problem.row) for problem in repeats]
            text = Message("{0} The same goes for {1}.", text, some_of(rows, _MOST_LISTED))
        template, values = ("{0}: {1}", (joined(", ", place), text)) if place else ("{0}", (text,))
        return Message(template, *values, table=self.table, in_sheet=bool(self.cell) or isinstance(self.file, Message))


def _printable(text: str) -> str:
    """A name in a file must not be able to steer the terminal."""
    clean = text.translate(_CONTROLS)
    return text if clean == text else clean


def refusal(problems: Sequence[Problem]) -> InputError:
    """One mistake is listed once, with all the rows that it spoils."""
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.line or 0))
    mistakes: dict[object, list[Problem]] = {}
    for problem in ordered:
        alike = (problem.file, problem.table, problem.field, problem.message) if problem.row else problem
        mistakes.setdefault(alike, []).append(problem)
    lines = [first.listed_with(repeats) for first, *repeats in list(mistakes.values())[:_MOST_LISTED]]
    if len(mistakes) > _MOST_LISTED:
        lines.append(Message("and {0:,} more", len(mistakes) - _MOST_LISTED))
    heading = Message("{0:,} problems:", len(mistakes))
    error = InputError(lines[0] if len(lines) == 1 else joined("\n- ", (heading, *lines)))
    error.problems = tuple(ordered)
    return error


def suggestion(word: str, known: Iterable[str], kind: Kind = "verbatim") -> str:
    """A sentence that offers the nearest known word, or nothing. `kind` says if those are names of our own."""
    by_fold = {name.casefold().translate(_LOOK_ALIKES): name for name in sorted(known)}
    near = get_close_matches(word[:200].casefold().translate(_LOOK_ALIKES), by_fold, n=1, cutoff=0.65)
    return " " + Message("Did you mean '{0}'?", Term(kind, by_fold[near[0]])) if near else ""


def some_of(names: Sequence[str], most: int = 5) -> str:
    shown = joined(", ", (Message("'{0}'", name) for name in names[:most]))
    return shown if len(names) <= most else Message("{0} and {1:,} more", shown, len(names) - most)


def one_of(choices: Sequence[str]) -> str:
    """Our own names for the values that a field may have."""
    *others, last = (Message("'{0}'", Term("choice", choice)) for choice in choices)
    return Message("{0} or {1}", joined(", ", others), last) if others else last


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

    def suggest(self, word: str, known: Iterable[str], kind: Kind = "verbatim") -> str:
        """As `suggestion`, but it stops searching once there are more errors than are listed, or it has taken long."""
        if len(self.errors) >= _MOST_LISTED or self._compared > _MOST_COMPARED:
            return ""
        self._compared += len(names := list(known))
        return suggestion(word, names, kind)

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
