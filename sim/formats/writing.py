"""Writes a scenario's data in each writable format."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from sim.formats.files.csv_table import write_csv
from sim.formats.pwf import pwf_text
from sim.formats.scenario_file import scenario_text
from sim.formats.sheets.guide import EXAMPLE, template_tables
from sim.formats.sheets.layout import Grid, lay_out
from sim.model.messages import Message
from sim.model.problems import Findings, InputError

SUFFIXES = (".yaml", ".yml", ".json", ".xlsx", ".zip", ".pwf")


def check_format(suffix: str, file: str) -> None:
    if suffix.lower() not in SUFFIXES:
        raise InputError(
            Message(
                "{0}: a scenario is written as .yaml, .json, .xlsx, .zip or .pwf, or without an extension as a"
                " folder of CSV files.",
                file,
            )
        )


def scenario_bytes(document: Mapping[str, Any], suffix: str, findings: Findings | None = None) -> bytes:
    """`.zip` is a zipped CSV folder. `findings` is warned of what the format cannot hold."""
    check_format(suffix := suffix.lower(), suffix)
    if suffix == ".xlsx":
        from sim.formats.sheets.template import scenario_workbook  # openpyxl is slow to import.

        return scenario_workbook(document)
    if suffix == ".zip":
        return _zipped(csv_files(document))
    if suffix == ".pwf":
        findings = findings or Findings("")
        text = pwf_text(document, findings)
        findings.raise_errors()
        return text.replace("\n", "\r\n").encode("cp1252")  # ANAREDE counts its columns in bytes.
    return scenario_text(document, suffix).encode()


def template_bytes(suffix: str = ".xlsx") -> bytes:
    """In a format without tables to fill in, it is the small example alone."""
    if suffix.lower() == ".xlsx":
        from sim.formats.sheets.template import template_workbook

        return template_workbook()
    return _zipped(template_files()) if suffix.lower() == ".zip" else scenario_bytes(EXAMPLE, suffix)


def csv_files(document: Mapping[str, Any]) -> dict[str, bytes]:
    return _files(lay_out(document))


def template_files() -> dict[str, bytes]:
    return _files(template_tables())


def _files(tables: Mapping[str, Grid]) -> dict[str, bytes]:
    """A file with accents starts with a byte-order mark, without which Excel garbles them."""
    files = {}
    for table, (columns, rows) in tables.items():
        cells = ([*map(_word, row), *[None] * (len(columns) - len(row))] for row in rows)
        write_csv(file := io.StringIO(), columns, cells)
        text = file.getvalue()
        files[f"{table}.csv"] = text.encode("utf-8" if text.isascii() else "utf-8-sig")
    return files


def _word(cell: object) -> object:
    return str(cell).lower() if isinstance(cell, bool) else cell


def _zipped(files: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()
