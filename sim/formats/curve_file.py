"""Reads one column of hourly values from a CSV file."""

import csv
import re
from pathlib import Path

from sim.formats.text import read_text
from sim.model.problems import InputError, some_of, suggestion

Line = tuple[int, list[str]]

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u202f](?=\d{3}(\D|$))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def read_curve(path: Path, column: str | None, curve: str) -> list[float]:
    """Without a column's name, it takes the only column, or the one named as the curve."""
    lines, delimiter = _lines(path)
    first = next((n for n, (_, cells) in enumerate(lines) if _is_data(cells)), None)
    if first is None:
        raise InputError(f"{path}: holds no numbers.")
    named = (n for n in reversed(range(first)) if _fold(column or curve) in map(_fold, lines[n][1]))
    top = next(named, first - 1)
    # Between the header and the first number, a row without digits holds units. Any other is data gone wrong.
    data = [line for line in lines[top + 1 : first] if re.search(r"\d", "".join(line[1]))] + lines[first:]
    header = lines[top][1] if first else []
    filled = sorted({position for _, cells in data for position, cell in enumerate(cells) if cell})
    names = {_fold(name): position for position, name in enumerate(header) if name}
    if column is None and len(filled) == 1:
        position = filled[0]
    elif (wanted := _fold(column or curve)) in names:
        position = names[wanted]
        if [_fold(name) for name in header].count(wanted) > 1:
            raise InputError(f"{path}: several columns are named '{column or curve}'.")
    elif column is None:
        raise InputError(f"{path}: has several columns. Give it a header row, and name one in the curve's column.")
    else:
        found = some_of([name for name in header if name]) or "no header row"
        raise InputError(f"{path}: has no column '{column}'; it has {found}.{suggestion(column, header)}")
    for line, cells in data:
        if header and any(cells[len(header) :]):
            raise InputError(f"{path}, line {line}: has more cells than the header.")
    return _numbers(path, [(line, cells[position] if position < len(cells) else "") for line, cells in data], delimiter)


def _fold(name: str) -> str:
    return re.sub(r"[\s_]+", "", name).casefold()


def _is_data(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell) for cell in cells)


def _lines(path: Path) -> tuple[list[Line], str]:
    rows = [(line, row) for line, row in enumerate(read_text(path).split("\n"), 1) if not re.match("sep=|#", row)]
    rows = [(line, row) for line, row in rows if row.strip(' \t;,"')]
    sample = [row for _, row in rows if re.search(r"(^|[\t;|,]) *\"?[-.,]?\d", row)][-20:]
    delimiter = next((mark for mark in "\t;|" if sample and all(mark in row for row in sample)), ",")
    if sample and delimiter == "," and all(re.fullmatch(r" *[\d.]+(,\d+)? *", row) for row in sample):
        titles = [row for _, row in rows[:10] if not re.match(r" *\d", row)]
        if not titles or "," not in titles[-1]:
            if not titles and all("," in row for row in sample):
                raise InputError(f"{path}: '{sample[0]}' may be one number or two columns. Add a header row.")
            delimiter = "\t"  # One column, whose commas are decimal.
    try:
        cells = [(line, next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))) for line, row in rows]
    except csv.Error as error:
        raise InputError(f"{path}: is not valid CSV: {error}.") from None
    return [(line, [_SPACED_THOUSANDS.sub("", cell.strip()) for cell in row]) for line, row in cells], delimiter


def _numbers(path: Path, cells: list[tuple[int, str]], delimiter: str) -> list[float]:
    for line, cell in cells:
        if not _NUMBER.fullmatch(cell):
            raise InputError(f"{path}, line {line}: {f'{cell!r} is not a number' if cell else 'the value is missing'}.")
    decimal = _decimal_mark(path, cells, delimiter)
    grouping = "," if decimal == "." else "."
    values = []
    for line, cell in cells:
        whole, _, fraction = cell.partition(decimal)
        if (
            grouping in fraction
            or decimal in fraction
            or (grouping in whole and not _GROUPED[grouping].fullmatch(whole))
        ):
            raise InputError(f"{path}, line {line}: '{cell}' does not fit the decimal '{decimal}' of the other values.")
        values.append(float(cell.replace(grouping, "").replace(decimal, ".")))
    return values


def _decimal_mark(path: Path, cells: list[tuple[int, str]], delimiter: str) -> str:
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
        f"{path}, line {line}: the mark in '{cell}' may be decimal or for thousands. Write more or no decimals."
    )
