"""One table of a sheet: finds its header, and reads its columns with the address of every cell."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from sim.formats.sheets import xlsx_file
from sim.formats.sheets.cells import Dated, Sheet, Unusable, fold, is_total, letter
from sim.formats.sheets.csv_file import TITLE_ROWS, read_csv
from sim.formats.sheets.decimals import Decimals, UnreadableCell, proven_marks
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, refusal, some_of, suggestion

_TRUTH = dict.fromkeys(("true", "t", "yes", "y", "on", "1", "x", "verdadeiro", "v", "sim", "s"), True)
_TRUTH |= dict.fromkeys(("false", "f", "no", "n", "off", "0", "falso", "nao"), False)
_CLOCK = re.compile(r"([0-9]{1,7})[:h]([0-5][0-9])(?::([0-5][0-9]))?")
_MOST_ERRORS = 1000
T = TypeVar("T")


def read_table(
    path: Path, columns: Mapping[str, Sequence[str]], findings: Findings, required: Collection[str] = ()
) -> "Table":
    """Reads a CSV file, or the sheet of a workbook that has most of the columns.

    `columns` gives the other names of each. Letter case, accents, spaces and punctuation make no difference.
    """
    names = {fold(name): column for column, others in columns.items() for name in (*others, column)}

    def column_of(heading: str) -> str | None:
        return names.get(fold(heading))

    if path.suffix.lower() in xlsx_file.SUFFIXES + xlsx_file.OTHER_SUFFIXES:
        sheets = [sheet for sheet in xlsx_file.read_xlsx(path) if sheet.rows]
    else:
        sheets = [read_csv(path, lambda heading: column_of(heading) is not None, findings)]
    if not sheets or not sheets[0].rows:
        raise InputError(Message("{0}: is empty.", path))
    sheet = max(sheets, key=lambda sheet: find_header(sheet, column_of)[1])
    if unread := [other.name for other in sheets if other is not sheet]:
        findings.warn(Message("only the sheet '{0}' was read, and not {1}.", sheet.name, some_of(unread)))
    table = Table(sheet, column_of, findings)
    for column in required:
        if column not in table:
            found = some_of([heading for heading in table.header if heading], 12)
            hint = suggestion(column, table.others.values())
            message = Message("there is no column '{0}'; it has {1}.{2}", column, found, hint)
            raise refusal([sheet.problem(message, table.header_line)])
    table.drop_totals(required)
    return table


def find_header(sheet: Sheet, column_of: Callable[[str], str | None]) -> tuple[int, int]:
    """The first of the rows that name the most columns, and how many it names."""
    counts = [len(set(map(column_of, filter(None, cells))) - {None}) for _, cells in sheet.rows[:TITLE_ROWS]]
    return counts.index(max(counts)), max(counts)


def is_truth(word: str) -> bool:
    return word in _TRUTH


def truth(cell: str) -> bool:
    word = cell if cell[0] in "+-" or "." in cell or "," in cell else fold(cell)
    if (found := _TRUTH.get(re.sub(r"(?<=^[01])[.,]0+$", "", word))) is None:
        raise UnreadableCell(Message("'{0}' is neither true nor false.", cell[:40]))
    return found


def number(cell: str, decimals: Decimals, *, whole: bool = False, share: bool = False, hours: bool = False) -> str:
    """With a decimal point. A share may be written as 40%, and hours as 4:30."""
    if hours and (clock := _CLOCK.fullmatch(cell)):
        return repr((int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)) / 3600)
    if isinstance(cell, Dated):
        raise UnreadableCell(
            Message(
                "the spreadsheet holds the date {0} where a number belongs. Format the cell and type it again.", cell
            )
        )
    if share and cell.endswith("%"):
        return from_percent(decimals.read(cell[:-1].rstrip()))
    return decimals.read(cell, whole)


def from_percent(text: str) -> str:
    return repr(float(Decimal(repr(float(text))) / 100))


class Table:
    """Rows count from 0 below the header. A cell that cannot be read is reported to `findings`, and reads as blank."""

    def __init__(
        self, sheet: Sheet, column_of: Callable[[str], str | None], findings: Findings, top: int | None = None
    ) -> None:
        """`top` is the header's index among the sheet's rows, where it is known."""
        self.sheet, self.findings = sheet, findings
        top = find_header(sheet, column_of)[0] if top is None else top
        self.header_line, self.header = sheet.rows[top]
        self.positions: dict[str, int] = {}
        self.others: dict[int, str] = {}
        """The headings that name no known column, by position."""
        for position, heading in enumerate(self.header):
            if not heading:
                continue
            if (column := column_of(heading)) is None:
                self.others[position] = heading
            elif (first := self.positions.setdefault(column, position)) != position:
                message = Message("the columns {0} and {1} both give {2}.", letter(first), letter(position), column)
                findings.errors.append(sheet.problem(message, self.header_line, position))
        self._check_titles(top, column_of)
        self.rows = [row for row in sheet.rows[top + 1 :] if not self._is_aside(row[1])]
        self.other_marks: set[str] = set()
        """The decimal marks that the tables beside this one prove."""
        self._marks: set[str] | None = None
        if sheet.separator:
            self._check_widths()

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    def error(self, message: str, row: int, column: str = "") -> None:
        if len(self.findings.errors) < _MOST_ERRORS:
            self.findings.errors.append(self.sheet.problem(message, self.rows[row][0], self.positions.get(column)))

    def warn(self, message: str, row: int, column: str = "") -> None:
        self.findings.warnings.append(self.sheet.problem(message, self.rows[row][0], self.positions.get(column)))

    def cell(self, row: int, column: str) -> str:
        return self.rows[row][1][self.positions[column]]

    def cells(self, column: str) -> list[str]:
        """As the sheet holds them. A column that it lacks is blank."""
        if (position := self.positions.get(column)) is None:
            return [""] * len(self.rows)
        return [cells[position] if position < len(cells) else "" for _, cells in self.rows]

    def texts(self, column: str) -> list[str]:
        return [text or "" for text in self.read(column, str)]

    def numbers(self, column: str, *, whole: bool = False, hours: bool = False) -> list[float | None]:
        """`whole` tells that `1.234` cannot be a fraction, and `hours` lets 4:30 stand for 4.5."""
        if self._marks is None:
            self.prove_marks(cell for other in self.positions for cell in self.cells(other) if "," in cell)
        decimals = self.decimals(self.cells(column))
        values = self.read(column, lambda cell: float(number(cell, decimals, whole=whole, hours=hours)))
        self.tell_assumed(column, decimals)
        return values

    def read(self, column: str, convert: Callable[[str], T]) -> list[T | None]:
        """`convert` raises `UnreadableCell` for a cell that it cannot read."""
        values: list[T | None] = []
        for row, cell in enumerate(self.cells(column)):
            try:
                if isinstance(cell, Unusable):
                    raise UnreadableCell(cell.cause)
                values.append(convert(cell) if cell else None)
            except UnreadableCell as doubt:
                self.error(str(doubt), row, column)
                values.append(None)
        return values

    def drop_totals(self, required: Collection[str]) -> None:
        """A last row named Total is taken for one only if it leaves blank what a real row must give."""
        if self.rows and is_total(cells := self.rows[-1][1]):
            given = [cells[p] if p < len(cells) else "" for c, p in self.positions.items() if c in required]
            if "" in given:
                self.warn("this row of totals was not read.", -1)
                self.rows.pop()

    def prove_marks(self, numbers: Iterable[str]) -> set[str]:
        """Takes the table's decimal mark from these cells. Ids such as 1.10 must not be among them."""
        self._marks = proven_marks(numbers)
        return self._marks

    def decimals(self, numbers: Iterable[str]) -> Decimals:
        return Decimals(self.sheet.separator, proven_marks(numbers), self._marks or set(), self.other_marks)

    def tell_assumed(self, column: str, decimals: Decimals) -> None:
        if decimals.assumed:
            text, value = decimals.assumed
            row = next(row for row, cell in enumerate(self.cells(column)) if text in cell)
            message = Message(
                "'{0}' is ambiguous, and was read as {1:g}. Check it and the like in its column.", text, float(value)
            )
            self.warn(message, row, column)

    def _is_aside(self, cells: list[str]) -> bool:
        """A comment line, or the header once more."""
        if cells[0].startswith("#") and len(self.header) > 1 and self.sheet.separator and len(cells) == 1:
            return True
        return len(cells) <= len(self.header) > 1 and all(
            cell in ("", heading) for cell, heading in zip(cells, self.header, strict=False)
        )

    def _check_titles(self, top: int, column_of: Callable[[str], str | None]) -> None:
        """Rows under an earlier, narrower header would pass for a title."""
        for (line, cells), (_, below) in pairwise(self.sheet.rows[:top]):
            named = [at for at, cell in enumerate(cells) if cell and column_of(cell)]
            filled = [below[at] for at in named if at < len(below) and below[at] and not column_of(below[at])]
            if 2 * len(named) > max(len(self.positions), 2) and len(filled) >= max(len(named) - 1, 2):
                message = Message(
                    "this header and the one on line {0} differ. Put all the rows under one.", self.header_line
                )
                return self.findings.errors.append(self.sheet.problem(message, line))

    def _check_widths(self) -> None:
        """Where a row ends in blank cells, a decimal comma shifts its values and leaves only a blank cell too many."""
        width, shifted = len(self.header), []
        for row, (_, cells) in enumerate(self.rows):
            if len(cells) <= width:
                continue
            if any(cells[width:]):
                self.error("has more cells than the header. Put quotation marks around a value with a comma.", row)
            elif self.sheet.separator == "," and any(a.isdigit() and b.isdigit() for a, b in pairwise(cells)):
                shifted.append(row)
        if shifted and any(len(cells) == width for _, cells in self.rows):
            self.warn(
                "has more cells than other rows. If a comma in it is decimal, its values are misread.", shifted[0]
            )
