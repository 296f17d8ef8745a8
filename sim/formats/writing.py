"""Writes a scenario's data in each writable format."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from sim.formats.csv_table import write_csv
from sim.formats.pwf import pwf_text
from sim.formats.scenario_file import scenario_text
from sim.formats.sheets.layout import lay_out
from sim.model.problems import Findings, InputError

SUFFIXES = (".yaml", ".yml", ".json", ".xlsx", ".zip", ".pwf")


def scenario_bytes(document: Mapping[str, Any], suffix: str, findings: Findings | None = None) -> bytes:
    """`.zip` is a zipped CSV folder. `findings` is warned of what the format cannot hold."""
    suffix = suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"a scenario is written as .yaml, .json, .xlsx, .zip, .pwf or a folder, not as '{suffix}'.")
    if suffix == ".xlsx":
        from sim.formats.sheets.template import scenario_workbook  # openpyxl is slow to import.

        return scenario_workbook(document)
    if suffix == ".zip":
        with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in csv_files(document).items():
                archive.writestr(name, content)
        return data.getvalue()
    if suffix == ".pwf":
        findings = findings or Findings("")
        text = pwf_text(document, findings)
        findings.raise_errors()
        return text.encode("cp1252", "replace")
    return scenario_text(document, suffix).encode()


def csv_files(document: Mapping[str, Any]) -> dict[str, bytes]:
    """A file with accents starts with a byte-order mark, without which Excel garbles them."""
    files = {}
    for table, (columns, rows) in lay_out(document).items():
        write_csv(file := io.StringIO(), columns, ([_word(cell) for cell in row] for row in rows))
        text = file.getvalue()
        files[f"{table}.csv"] = text.encode("utf-8" if text.isascii() else "utf-8-sig")
    return files


def _word(cell: object) -> object:
    return str(cell).lower() if isinstance(cell, bool) else cell
