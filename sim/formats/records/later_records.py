"""Reads the records of a back-test: those that any scenario file holds, or one table of them by itself."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.formats.cases import read_document
from sim.formats.sheets import xlsx_file
from sim.formats.sheets.headings import table_named
from sim.formats.sheets.scenario import read_lone_table
from sim.model.messages import Message
from sim.model.problems import Findings, InputError

RECORD_TABLES = ("recorded_loads", "recorded_years")


def read_records(path: Path, findings: Findings) -> tuple[dict[str, Any], dict[str, str]]:
    """Both tables, before any validation, and each load's feeder where the file has a network too."""
    if not path.exists():
        raise InputError(Message("{0}: there is no such file.", path))
    document = read_lone_table(path, RECORD_TABLES, findings) if _is_lone_table(path) else read_document(path, findings)
    findings.raise_errors()
    tables = {table: document.get(table) or [] if isinstance(document, Mapping) else [] for table in RECORD_TABLES}
    if not any(tables.values()):
        raise InputError(Message("{0}: has no rows in recorded_loads or recorded_years.", path))
    loads = document.get("loads")
    rows = [row for row in loads if isinstance(row, Mapping)] if isinstance(loads, list) else []
    return tables, {str(row.get("id")): str(row["feeder"]) for row in rows if row.get("feeder")}


def _is_lone_table(path: Path) -> bool:
    if path.suffix.lower() in xlsx_file.SUFFIXES:
        return not any(table_named(sheet.name) for sheet in xlsx_file.read_xlsx(path))
    return path.suffix.lower() in (".csv", ".tsv", ".txt")
