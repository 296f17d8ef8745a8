"""Splits a CSV file into cells, whatever its separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from sim.formats.files.csv_table import as_meant
from sim.formats.files.limits import LARGEST_BYTES, MOST_ROWS, MOST_VALUES, too_many_rows, too_many_values
from sim.formats.files.text import read_text
from sim.formats.sheets.cells import Line, Sheet, Unusable, trimmed
from sim.model.problems import Findings, Problem, refusal

SUFFIXES = (".csv", ".tsv", ".txt")
TITLE_ROWS = 50
"""How far down a header may stand."""
_SEPARATORS = "\t;|,"
_ERRORS = re.compile(r"#(REF!|DIV/0!|N/[AD]|VAL(UE|OR)!|N[AO]ME\?|N[UÚ]M!|NUL[LO]!|#{3,})")
_SPECIAL = re.compile("['=#]")


def read_csv(path: Path, is_column: Callable[[str], bool], findings: Findings | None = None) -> Sheet:
    """The separator is the one that reveals the most known column names in one row."""
    text = read_text(path, findings)
    sample = re.sub(r"(?m)^[\t;|, ]*\n", "", text[:200_000])

    def revealed(separator: str) -> int:
        rows = islice(_records(sample, separator, strict=False), TITLE_ROWS)
        return max((sum(is_column(cell) for cell in row[:1000] if cell) for row in rows), default=0)

    return split_csv(text, path, max(_SEPARATORS, key=revealed))


def split_csv(text: str, path: Path, separator: str) -> Sheet:
    """A first line such as `sep=;` overrules the separator."""
    if stated := re.match(r'"?sep=([\t;|,])"?[\t;|, ]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    if text.count(separator) > MOST_VALUES:
        raise too_many_values(path)
    if text.count("\n") > 2 * MOST_ROWS:
        raise too_many_rows(path)
    clean = _cleaned if _SPECIAL.search(text) else trimmed
    if separator != "\t":
        text = re.sub(rf'(?<=[^"\s{separator}]") +(?=[{separator}\n])', "", text) if '" ' in text else text
    rows: list[Line] = []
    number = 0
    try:
        for number, record in enumerate(_records(text, separator, strict=True), 1):
            if any(cells := list(map(clean, record))):
                rows.append((number, cells))
    except csv.Error:
        message = "a quotation mark is not closed, or is followed by more text in its cell."
        raise refusal([Problem(message, str(path), number + 1)]) from None
    if len(rows) > MOST_ROWS + TITLE_ROWS:
        raise too_many_rows(path)
    return Sheet(path.stem, str(path), rows, separator)


def _records(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    csv.field_size_limit(LARGEST_BYTES)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _cleaned(cell: str) -> str:
    cell = trimmed(cell)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]  # How exports keep a spreadsheet from dropping leading zeros.
    return Unusable(cell) if cell.startswith("#") and _ERRORS.fullmatch(cell) else as_meant(cell)
