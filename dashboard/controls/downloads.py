"""A table as a file for a spreadsheet."""

import base64
import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from sim.formats.files.csv_table import write_csv
from sim.results.number_marks import with_local_marks

_LONGEST_STEM = 80


def decimal_sign() -> str:
    """The reader's."""
    return with_local_marks(".")


def file_name(about: str, table: str) -> str:
    """Of a long `about` the middle is left out, since its end names the run and the year."""
    about = re.sub(r"\W+", "-", about).strip("-")
    room = max(_LONGEST_STEM - len(table) - 1, 30)
    return f"{about if len(about) <= room else f'{about[: room - 25]}-{about[-24:]}'}-{table}"


def as_download(name: str, suffix: str, content: bytes) -> dict[str, Any]:
    """What a `dcc.Download` takes. The name may be a user's text."""
    stem = re.sub(r"\W+", "-", name).strip("-")[:_LONGEST_STEM] or "gridclock"
    return {"content": base64.b64encode(content).decode(), "base64": True, "filename": f"{stem}.{suffix}"}


def table_download(name: str, suffix: str, headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> dict[str, Any]:
    if suffix == "xlsx":
        from sim.formats.files.xlsx_table import table_xlsx  # openpyxl is slow to import.

        return as_download(name, suffix, table_xlsx(headings, rows, name))
    write_csv(text := io.StringIO(), headings, rows)
    if decimal_sign() == ",":
        # A spreadsheet that writes decimals with a comma parts the cells with semicolons.
        lines = zip(csv.reader(io.StringIO(text.getvalue(), newline="")), (headings, *rows), strict=True)
        csv.writer(text := io.StringIO(), delimiter=";", lineterminator="\n").writerows(
            [cell.replace(".", ",") if isinstance(value, float) else cell for cell, value in zip(*line, strict=True)]
            for line in lines
        )
    return as_download(name, "csv", text.getvalue().encode("utf-8-sig"))  # Without the mark, Excel misreads accents.
