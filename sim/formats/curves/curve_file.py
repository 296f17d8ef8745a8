"""Reads one column of a CSV file or a sheet as hourly values."""

import csv
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

from sim.formats.curves.curve_times import LENGTHS, Incomplete, Irregular, hourly_values
from sim.formats.files import limits
from sim.formats.files.text import read_text
from sim.formats.sheets import xlsx_file
from sim.formats.sheets.blank_rows import check_blank_rows
from sim.formats.sheets.cells import Exact, Line, Sheet, Unusable, fold, is_total, letter, trimmed
from sim.formats.sheets.dates import Spelled, spell, time_of_day
from sim.formats.sheets.decimals import UnreadableCell
from sim.model.calendar import YEAR_LENGTHS
from sim.model.messages import Message
from sim.model.problems import InputError, some_of, suggestion

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u202f](?=\d{3}(\D|$))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_DATE_HEADING = re.compile("dat[ae]|dia|day|time|instante|hor[aá]|epoch|unix")
_HOUR_HEADINGS = (
    "hour",
    "hora",
    "h",
    "hr",
    "time",
    "horario",
    "he",
    "hourending",
    "hours",
    "horas",
    "hourofyear",
    "horadoano",
)
_COUNTER_HEADINGS = ("n", "no", "index", "indice", "row", "linha", "day", "dia", "month", "mes", "year", "ano")
_NO_VALUE = re.compile(r"#N/[AD]|#[A-Z/0]+[!?]|(?i:nan|n/a|null)")
_COMMENT = re.compile(r"sep=|#(?![A-Z/0]+[!?]?$|(N/[AD]|[A-Z/0]+[!?])[,;|\t])")
_A_MONDAY = datetime(1900, 1, 1)


def open_curves(path: Path) -> "CurveFile":
    if path.suffix.lower() not in xlsx_file.SUFFIXES + xlsx_file.OTHER_SUFFIXES:
        text = read_text(path)
        lines, delimiter = _lines(path, text)
        rows = enumerate(text.removesuffix("\n").split("\n"), 1)
        blank = [line for line, row in rows if not row.strip(' \t;,"')]
        return CurveFile(Sheet(path.stem, str(path), lines, delimiter), blank)
    sheets = [sheet for sheet in xlsx_file.read_xlsx(path) if any(_is_data(cells) for _, cells in sheet.rows)]
    if len(sheets) != 1:
        raise InputError(Message("{0}: must have one sheet with numbers, but has {1}.", path, len(sheets)))
    return CurveFile(sheets[0])


class CurveFile:
    """A file that may hold several curves, beside a column of dates, one of times, or both."""

    def __init__(self, sheet: Sheet, blank_lines: list[int] | None = None) -> None:
        """Without `blank_lines`, they are those that the sheet's rows skip."""
        self._sheet, self._place, self._blank_lines = sheet, sheet.place, blank_lines
        self._last_line = sheet.last_line
        if sheet.rows and is_total(sheet.rows[-1][1]):
            self._last_line = sheet.rows.pop()[0] - 1
        first = next((n for n, (_, cells) in enumerate(sheet.rows) if _is_data(cells)), None)
        if first is None:
            raise InputError(Message("{0}: holds no numbers.", self._place))
        for n, (_, cells) in enumerate(sheet.rows[first : first + 4], first):
            if sum(map(bool, cells)) > 1 and not re.search(r"[\d#]", "".join(cells)) and n + 1 < len(sheet.rows):
                first = n + 1  # The numbers above this header belong to a title.
        while first and _lost_its_value(sheet.rows[first - 1][1], sheet.rows[first][1]):
            first -= 1
        self._first = first
        self._moments: dict[tuple[int, int | None, int | None], list[Spelled]] = {}

    def __len__(self) -> int:
        return len(self._sheet.rows)

    def values(self, column: str | None, curve: str, warn: Callable[[str], None]) -> list[float]:
        """Without a column's name, it takes the only column of numbers, or the one named as the curve."""
        lines, first, wanted = self._sheet.rows, self._first, fold(column or curve)
        top = next((n for n in reversed(range(first)) if wanted in map(fold, lines[n][1])), first - 1)
        # Between the header and the first number, a row without digits holds units. Any other is data gone wrong.
        data = [line for line in lines[top + 1 : first] if re.search(r"\d", "".join(line[1]))] + lines[first:]
        header = lines[top][1] if first else []
        position = self._position(header, column, curve)
        for line, cells in data:
            if header and self._sheet.separator and any(cells[len(header) :]):
                raise InputError(Message("{0}, line {1}: has more cells than the header.", self._place, line))
        date, time = self._clock_columns(header, position)
        column_cells = [(line, _at(cells, position)) for line, cells in data]
        given = [(line, cell) for line, cell in column_cells if cell or (date is None and time is None)]
        numbers = _numbers(self._place, letter(position), given, self._sheet.separator)
        if date is None and time is None:
            lines_used = [line for line, _ in column_cells]
            header_line = lines[top][0] if first else 0
            check_blank_rows(self._place, position, header_line, lines_used, self._blank_lines, warn, self._last_line)
            return self._by_count(numbers, warn)
        try:
            if (key := (top, date, time)) not in self._moments:
                self._moments[key] = _spelled(data, date, time)
            rest = iter(numbers)
            hourly, notes = hourly_values(
                self._moments[key], [next(rest) if cell else None for _, cell in column_cells]
            )
        except Irregular as error:
            line = data[error.reading][0]
            cause = f"{self._place}, line {line}, cell {letter((time or 0) if date is None else date)}{line}: {error}"
            if len(column_cells) != len(numbers) or len(numbers) not in LENGTHS or _would_shift(error, len(numbers)):
                raise InputError(cause) from None
            warn(Message("{0} The values were taken as hours in the order of their rows.", cause))
            return numbers
        for note in notes:
            warn(Message("{0}: {1}", self._place, note))
        return hourly

    @cached_property
    def _filled(self) -> list[int]:
        return sorted({n for _, cells in self._sheet.rows[self._first :] for n, cell in enumerate(cells) if cell})

    def _position(self, header: list[str], column: str | None, curve: str) -> int:
        if column is None and len(self._filled) == 1:
            if fold(_at(header, only := self._filled[0])) in _HOUR_HEADINGS and self._numbers_the_rows(only):
                raise InputError(Message("{0}: holds the hours, but no values beside them.", self._place))
            return only
        for same in (_loosely, fold):
            if len(named := [n for n, name in enumerate(header) if name and same(name) == same(column or curve)]) > 1:
                raise InputError(Message("{0}: several columns are named '{1}'.", self._place, column or curve))
            if named:
                return named[0]
        if column is not None:
            found = some_of([name for name in header if name]) or "no header row"
            raise InputError(
                Message(
                    "{0}: has no column '{1}'; it has {2}.{3}", self._place, column, found, suggestion(column, header)
                )
            )
        clock = self._clock_columns(header, None)
        others = [position for position in self._filled if position not in clock]
        if len(others) > 1:
            others = [
                n
                for n in others
                if fold(_at(header, n)) not in _COUNTER_HEADINGS + _HOUR_HEADINGS and self._holds_numbers(n)
            ]
        if len(others) > 1 and len(self) - self._first in LENGTHS:
            others = [position for position in others if not self._numbers_the_rows(position)]
        if len(others) != 1:
            raise InputError(
                Message(
                    "{0}: has several columns. Give it a header row, and name one in the curve's column.", self._place
                )
            )
        return others[0]

    def _holds_numbers(self, position: int) -> bool:
        """Unlike a column of remarks, in which a number is the exception."""
        cells = [cell for _, row in self._sheet.rows[self._first :] if (cell := _at(row, position))]
        return 2 * sum(_is_data([cell]) or bool(_NO_VALUE.fullmatch(cell)) for cell in cells) >= len(cells)

    def _clock_columns(self, header: list[str], values: int | None) -> tuple[int | None, int | None]:
        """A column of plain numbers counts only where its heading says so."""
        date = time = None
        sample = self._sheet.rows[self._first : self._first + 3]
        for position in (position for position in self._filled if position != values):
            cells, heading = [_at(cells, position) for _, cells in sample], fold(_at(header, position))
            worded = not any(_NUMBER.fullmatch(cell) for cell in cells)
            with suppress(UnreadableCell):
                if date is None and (worded or _DATE_HEADING.search(heading)) and all(map(spell, cells)):
                    date = position
                    continue
            with suppress(UnreadableCell):
                counts_hours = heading in _HOUR_HEADINGS and all(map(_is_count, cells))
                if time is None and date is None and counts_hours:
                    time = None if self._numbers_the_rows(position) else position
                elif time is None and (worded or (date is not None and heading in _HOUR_HEADINGS)):
                    time = position if [time_of_day(cell) for cell in cells] else None
        return date, time

    def _numbers_the_rows(self, position: int) -> bool:
        """From 0 or from 1, so that it says no more than their order does."""
        cells = [_at(row, position) for _, row in self._sheet.rows[self._first :]]
        return any(cells == [str(start + n) for n in range(len(cells))] for start in (0, 1))

    def _by_count(self, numbers: list[float], warn: Callable[[str], None]) -> list[float]:
        each = next((n for n in (2, 4, 6, 12) if len(numbers) / n in YEAR_LENGTHS), None)
        if each is None:
            return numbers
        warn(
            Message(
                "{0}: its {1:,} values were taken as a year in steps of {2} minutes.",
                self._place,
                len(numbers),
                60 // each,
            )
        )
        return [sum(numbers[start : start + each]) / each for start in range(0, len(numbers), each)]


def _spelled(data: list[Line], date: int | None, time: int | None) -> list[Spelled]:
    """Times without dates run on from a Monday."""
    if date is None and time is not None:
        counts = [_at(cells, time) for _, cells in data]
        if all(map(_is_count, counts)) and max(map(int, counts)) > 24:  # The hours of a week or a year.
            return [Spelled(*[_A_MONDAY + timedelta(hours=int(count))] * 2) for count in counts]
    timestamps: list[Spelled] = []
    day, before = Spelled(_A_MONDAY, _A_MONDAY), None
    for reading, (_, cells) in enumerate(data):
        try:
            if date is not None and (time is None or _at(cells, date)):
                day = spell(_at(cells, date))
            clock = None if time is None else time_of_day(_at(cells, time))
        except UnreadableCell as doubt:
            raise Irregular(str(doubt), reading) from None
        if date is None and clock is not None and before is not None and before - clock > timedelta(hours=12):
            day = Spelled(*(timestamp and timestamp + timedelta(days=1) for timestamp in day))
        timestamps.append(day if clock is None else Spelled(*(m and m.replace(hour=0, minute=0) + clock for m in day)))
        before = clock
    return timestamps


def _is_count(cell: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,4}", cell))


def _would_shift(error: Irregular, count: int) -> bool:
    """A year that lacks a day or two has the length of a shorter year."""
    return isinstance(error, Incomplete) and count in YEAR_LENGTHS


def _lost_its_value(cells: list[str], below: list[str]) -> bool:
    """Whether a row above the first number is a reading too: it has an error for a value, or a time as that row has."""
    if any(isinstance(cell, Unusable) or _NO_VALUE.fullmatch(cell) for cell in cells):
        return True
    for pair in zip(cells, below, strict=False):
        for read in (spell, time_of_day):
            with suppress(UnreadableCell):
                if not _is_data(list(pair)) and [read(cell) for cell in pair]:
                    return True
    return False


def _at(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _loosely(name: str) -> str:
    return re.sub(r"[\s_]+", "", name).casefold()


def _is_data(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell.rstrip("% ")) for cell in cells)


def _lines(path: Path, text: str) -> tuple[list[Line], str]:
    if text.count("\n") > 2 * limits.MOST_ROWS:
        raise limits.too_many_rows(path)
    if max(map(text.count, "\t;|,")) > limits.MOST_VALUES:
        raise limits.too_many_values(path)
    rows = [(line, row) for line, row in enumerate(text.split("\n"), 1) if not _COMMENT.match(row)]
    rows = [(line, row) for line, row in rows if row.strip(' \t;,"')]
    sample = [row for _, row in rows if re.search(r"(^|[\t;|,]) *\"?[-.,]?\d", row)][-20:]
    delimiter = next((mark for mark in "\t;|" if sample and all(mark in row for row in sample)), ",")
    if sample and delimiter == "," and all(re.fullmatch(r" *[\d.]+(,\d+)? *", row) for row in sample):
        titles = [row for _, row in rows[:10] if not re.match(r" *\d", row)]
        if not titles or "," not in titles[-1]:
            if not titles and all("," in row for row in sample):
                raise InputError(
                    Message("{0}: '{1}' may be one number or two columns. Add a header row.", path, sample[0])
                )
            delimiter = "\t"  # One column, whose commas are decimal.
    try:
        cells = [(line, next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))) for line, row in rows]
    except csv.Error as error:
        raise InputError(Message("{0}: is not valid CSV: {1}.", path, error)) from None
    return [(line, [_SPACED_THOUSANDS.sub("", trimmed(cell)) for cell in row]) for line, row in cells], delimiter


def _numbers(path: str, column: str, cells: list[tuple[int, str]], delimiter: str) -> list[float]:
    def place(line: int) -> str:
        return f"{path}, cell {column}{line}, line {line}"

    if all(cell.endswith("%") for _, cell in cells):
        cells = [(line, cell.rstrip("% ")) for line, cell in cells]  # Only a curve's shape counts.
    for line, cell in cells:
        if not _NUMBER.fullmatch(cell):
            raise InputError(
                Message(
                    "{0}: {1}.",
                    place(line),
                    Message("{0} is not a number", repr(cell[:40])) if cell else "the value is missing",
                )
            )
    decimal = _decimal_mark(place, [(line, cell) for line, cell in cells if not isinstance(cell, Exact)], delimiter)
    grouping = "," if decimal == "." else "."
    values = []
    for line, cell in cells:
        if isinstance(cell, Exact):
            values.append(float(cell))
            continue
        whole, _, fraction = cell.partition(decimal)
        if (
            grouping in fraction
            or decimal in fraction
            or (grouping in whole and not _GROUPED[grouping].fullmatch(whole))
        ):
            raise InputError(
                Message("{0}: '{1}' does not fit the decimal '{2}' of the other values.", place(line), cell, decimal)
            )
        values.append(float(cell.replace(grouping, "").replace(decimal, ".")))
    return values


def _decimal_mark(place: Callable[[int], str], cells: list[tuple[int, str]], delimiter: str) -> str:
    """The mark that some value proves to be decimal. `1.234` proves nothing."""
    marked = [(line, cell) for line, cell in cells if "." in cell or "," in cell]
    for _, cell in marked:
        last = max(".,", key=cell.rfind)
        if not _GROUPED[last].fullmatch(cell):
            return last
    if not marked or (delimiter == "," and "," not in marked[0][1]):
        return "."
    line, cell = marked[0]
    raise InputError(
        Message("{0}: the mark in '{1}' may be decimal or for thousands. Write more or no decimals.", place(line), cell)
    )
