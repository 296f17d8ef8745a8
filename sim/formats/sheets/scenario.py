"""Reads a scenario from its tables: the sheets of a workbook, or the files of a folder."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from sim.formats.columns import Column, setting_columns, table_columns, table_names
from sim.formats.curves.curve_file import CurveFile
from sim.formats.files import limits
from sim.formats.sheets.blank_rows import check_blank_rows
from sim.formats.sheets.cells import Sheet, fold, letter
from sim.formats.sheets.csv_file import read_csv
from sim.formats.sheets.decimals import Decimals, UnreadableCell
from sim.formats.sheets.headings import setting_named, table_named
from sim.formats.sheets.layout import SERIES
from sim.formats.sheets.numbered_ids import drop_added_decimals
from sim.formats.sheets.scenario_tables import Opener, ScenarioTables, column_finder
from sim.formats.sheets.table import Table, find_header
from sim.formats.sheets.values import holds_shares, items_of, value_of
from sim.formats.sheets.xlsx_file import SUFFIXES, read_xlsx
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, Placed, Problem, some_of


def read_workbook(path: Path, findings: Findings, curves: dict[str, CurveFile]) -> Placed:
    """`curves` gains the sheets that curves name as their `file`."""
    sheets = read_xlsx(path, lambda name: limits.most_rows(table_named(name) or ""))
    by_place = {sheet.place: sheet for sheet in sheets if sheet.rows}
    offered: list[tuple[str, str, Opener]] = [
        (sheet.name, sheet.place, partial(lambda sheet, table: sheet, sheet)) for sheet in by_place.values()
    ]
    found = ScenarioTables(str(path), offered, findings)
    curves |= {name: CurveFile(by_place[place]) for name, place in found.curve_sheets.items()}
    if found.unread:
        findings.warn(
            Message("these sheets are not tables of a scenario, and were not read: {0}.", some_of(found.unread, 20))
        )
    return _Reader(found, findings).document()


def read_table_files(folder: Path, paths: list[Path], findings: Findings) -> Placed:
    if sum(path.stat().st_size for path in paths if table_named(path.stem)) > limits.LARGEST_BYTES:
        raise limits.too_large(folder)
    found = ScenarioTables(str(folder), [(p.stem, str(p), partial(_open, p, findings)) for p in paths], findings)
    return _Reader(found, findings).document()


def read_lone_table(path: Path, tables: Sequence[str], findings: Findings) -> Placed:
    """A file of any name, as the one of these tables whose columns it has."""
    sheets = {table: _open(path, findings, table) for table in tables}
    if not sheets[tables[0]].rows:
        raise InputError(Message("{0}: is empty.", path))
    table = max(tables, key=lambda name: find_header(sheets[name], column_finder(name))[1])
    found = ScenarioTables(str(path), [(table, str(path), lambda _table: sheets[table])], findings)
    return _Reader(found, findings).document()


def _open(path: Path, findings: Findings, table: str) -> Sheet:
    if path.suffix.lower() in SUFFIXES:
        sheets = [sheet for sheet in read_xlsx(path, lambda name: limits.most_rows(table)) if sheet.rows]
        if len(sheets) > 1:
            raise InputError(Message("{0}: a workbook that stands for one table must have one sheet.", path))
        return sheets[0] if sheets else Sheet(path.stem, str(path), [])
    sheet_findings = Findings(str(path))
    sheet = read_csv(path, lambda heading: column_finder(table)(heading) is not None, sheet_findings)
    findings.warnings += sheet_findings.warnings
    return sheet


class _Reader:
    def __init__(self, found: ScenarioTables, findings: Findings) -> None:
        self._tables, self._series, self._findings = found.tables, found.series, findings

    def document(self) -> Placed:
        drop_added_decimals(self._tables)
        proven: dict[str, set[str]] = {}
        for name, table in self._tables.items():
            table.other_marks = proven.setdefault(table.sheet.separator, set())
            table.other_marks |= table.prove_marks(self._numbers(name, table))
        document = Placed(None, self._tables["settings"].sheet.place if "settings" in self._tables else "", {})
        if "settings" in self._tables:
            self._read_settings(self._tables["settings"], document)
        for name in table_names():
            if name in self._tables and (rows := self._rows(name, self._tables[name])):
                document[name] = rows
        return document

    def _numbers(self, name: str, table: Table) -> Iterator[str]:
        cells: Iterator[tuple[str, Column | None]]
        if name == "settings":
            keys = (setting_columns().get(setting_named(key) or "") for key in table.cells("key")[:1000])
            cells = zip(table.cells("value"), keys, strict=False)
        else:
            columns = [column for field, column in table_columns(name).items() if field in table and column.numeric]
            cells = ((cell, column) for column in columns for cell in dict.fromkeys(table.cells(column.name)))
        return (item for cell, column in cells if cell and column and column.numeric for item in items_of(cell, column))

    def _rows(self, name: str, table: Table) -> list[Placed]:
        columns = table_columns(name)
        letters = {field: letter(position) for field, position in table.positions.items() if field in columns}
        rows = [Placed(line, table.sheet.place, letters) for line, _ in table.rows]
        ids = table.cells("id")
        for field in letters:
            column, cells = self._as_headed(table, columns[field]), table.cells(field)
            numbers = (item for cell in set(cells) if cell for item in items_of(cell, column)) if column.numeric else ()
            decimals = table.decimals(numbers)
            known: dict[tuple[type, str], Any] = {}
            for position, (row, cell) in enumerate(zip(rows, cells, strict=True)):
                if not cell:
                    continue
                if (value := known.get((type(cell), cell))) is None:
                    try:
                        value = known[type(cell), cell] = self._value(cell, column, decimals)
                    except UnreadableCell as doubt:
                        value, label = str(cell), str(ids[position]) or f"#{position + 1}"
                        self._findings.unreadable(str(doubt), row, name, label, field)
                if value is not None:
                    row[field] = value
            table.tell_assumed(field, decimals)
        return [row for row in rows if row]

    def _as_headed(self, table: Table, column: Column) -> Column:
        """Headings are matched without their punctuation, but a percent sign is a unit."""
        if "%" not in (heading := table.header[position := table.positions[column.name]]):
            return column
        if holds_shares(column):
            message = Message("'{0}' is in per cent, so 5 is read as 0.05.", heading)
            self._findings.warnings.append(table.sheet.problem(message, table.header_line, position))
            return replace(column, in_percent=True)
        message = Message(
            "'{0}' is in per cent, which {1} cannot be. A column of your own needs another name.", heading, column.name
        )
        self._findings.errors.append(table.sheet.problem(message, table.header_line, position))
        return column

    def _read_settings(self, table: Table, document: Placed) -> None:
        columns, decimals = setting_columns(), table.decimals(())
        where = dict.fromkeys((key.rpartition(".")[2] for key in columns), letter(table.positions.get("value", 1)))
        document.columns = where
        if len(table) > 1000:
            raise InputError(Message("{0}: has more rows than there are settings.", table.sheet.place))
        for row, (key, cell) in enumerate(zip(table.cells("key"), table.cells("value"), strict=True)):
            if not cell:
                continue
            if (known := setting_named(key)) is None:
                hint = self._findings.suggest(key, columns, "field") or _in_group(key, columns)
                table.error(
                    Message("unknown setting '{0}'.{1}", key, hint) if key else "this value has no key.", row, "key"
                )
                continue
            (group, _, name), line = known.rpartition("."), table.rows[row][0]
            holder = document.setdefault(group, Placed(line, document.file, where)) if group else document
            if name in holder.lines:
                table.error(
                    Message("'{0}' is given twice; it first stands on line {1}.", key, holder.lines[name]), row, "key"
                )
                continue
            holder.lines[name] = line
            try:
                holder[name] = self._value(cell, columns[known], decimals)
            except UnreadableCell as doubt:
                holder[name] = str(cell)
                self._findings.unreadable(str(doubt), holder, group, "", name)
        table.tell_assumed("value", decimals)

    def _value(self, cell: str, column: Column, decimals: Decimals) -> Any:
        if not (column.many and cell.startswith(f"{SERIES}:")):
            return value_of(cell, column, decimals)
        named = cell.partition(":")[2].strip()
        if (table := self._series.get(heading := fold(named))) is None:
            raise UnreadableCell(Message("the table {0} has no column '{1}'.", SERIES, named))
        cells = table.cells(heading)
        last = max((row for row, item in enumerate(cells) if item), default=-1)
        if "" in cells[:last]:
            table.error("the value is missing.", cells.index(""), heading)
        elif column.name == "hourly" and last >= 0:
            lines = [line for line, _ in table.rows[: last + 1]]
            warnings: list[str] = []
            place, position = table.sheet.place, table.positions[heading]
            check_blank_rows(place, position, table.header_line, lines, None, warnings.append, table.sheet.last_line)
            self._findings.warnings += map(Problem, warnings)
        column_decimals = table.decimals(cells if column.numeric else ())
        values = table.read(heading, partial(value_of, column=column.single, decimals=column_decimals))
        table.tell_assumed(heading, column_decimals)
        return [value for value in values if value is not None]


def _in_group(key: str, columns: Mapping[str, Column]) -> str:
    full = next((known for known, column in columns.items() if fold(column.name) == fold(key)), None)
    return Message(" Did you mean '{0}'?", full) if full else ""
