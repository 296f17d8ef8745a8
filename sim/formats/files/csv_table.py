"""Writes tables as CSV that a spreadsheet opens safely."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

_LIVE = re.compile(r"'*[=+\-@\t\r]")


def write_csv(file: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    """Gives the number of rows. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_inert, columns))
    count = 0
    for row in rows:
        writer.writerow(map(_inert, row))
        count += 1
    return count


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _LIVE.match(cell) else cell


def as_meant(cell: str) -> str:
    """Takes off the apostrophe that `write_csv` puts on."""
    return cell[1:] if cell.startswith("'") and _LIVE.match(cell) else cell
