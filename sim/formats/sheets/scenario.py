"""Reads a scenario from its tables: the sheets of a workbook, or the files of a folder."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from sim.formats import limits
from sim.formats.columns import Column, setting_columns, table_columns, table_names
from sim.formats.curve_file import CurveFile
from sim.formats.sheets.cells import Sheet, fold, letter
from sim.formats.sheets.csv_file import read_csv
from sim.formats.sheets.decimals import Decimals, Doubt
from sim.formats.sheets.headings import choice_named, headings_of, misspelt_table, setting_named, table_named
from sim.formats.sheets.layout import SERIES
from sim.formats.sheets.table import Table, find_header
from sim.formats.sheets.values import is_unit, items_of, value_of
from sim.formats.sheets.xlsx_file import SUFFIXES, read_xlsx
from sim.model.parsing import in_mega
from sim.model.problems import Findings, InputError, Placed, Problem, some_of

_SETTINGS = dict.fromkeys(("key", "setting", "chave", "parametro", "configuracao", "campo"), "key")
_SETTINGS |= {"value": "value", "valor": "value", "meaning": "meaning", "significado": "meaning"}
Opener = Callable[[str], Sheet]
"""Reads a sheet, once it is known which table it holds."""


def read_workbook(path: Path, findings: Findings, curves: dict[str, CurveFile]) -> Placed:
    """`curves` gains the sheets that curves name as their `file`."""
    sheets = read_xlsx(path, lambda name: limits.most_rows(table_named(name) or ""))
    by_place = {sheet.place: sheet for sheet in sheets if sheet.rows}
    offered = [(s.name, s.place, partial(lambda sheet, table: sheet, s)) for s in by_place.values()]
    reader = _Reader(str(path), offered, findings)
    curves |= {name: CurveFile(by_place[place]) for name, place in reader.curve_sheets.items()}
    if reader.unread:
        findings.warn(f"these sheets are not tables of a scenario, and were not read: {some_of(reader.unread, 20)}.")
    return reader.document()


def read_table_files(folder: Path, paths: list[Path], findings: Findings) -> Placed:
    if sum(path.stat().st_size for path in paths if table_named(path.stem)) > limits.LARGEST_BYTES:
        raise limits.too_large(folder)
    return _Reader(str(folder), [(p.stem, str(p), partial(_open, p, findings)) for p in paths], findings).document()


def _open(path: Path, findings: Findings, table: str) -> Sheet:
    if path.suffix.lower() in SUFFIXES:
        sheets = [sheet for sheet in read_xlsx(path, lambda name: limits.most_rows(table)) if sheet.rows]
        if len(sheets) > 1:
            raise InputError(f"{path}: a workbook that stands for one table must have one sheet.")
        return sheets[0] if sheets else Sheet(path.stem, str(path), [])
    own = Findings(str(path))
    sheet = read_csv(path, lambda heading: _column_of(table)(heading) is not None, own)
    findings.warnings += own.warnings
    return sheet


def _column_of(table: str) -> Callable[[str], str | None]:
    if table == SERIES:
        return lambda heading: heading if heading[0].isalpha() and not re.search("[,;|\t]", heading) else None
    return (lambda heading: _SETTINGS.get(fold(heading))) if table == "settings" else headings_of(table).field


class _Reader:
    def __init__(self, file: str, offered: list[tuple[str, str, Any]], findings: Findings) -> None:
        self._file, self._findings = file, findings
        self._tables: dict[str, Table] = {}
        self._series: dict[str, Table] = {}
        self.curve_sheets: dict[str, str] = {}
        self.unread: list[str] = []
        named = [(table_named(name), name, place, opener) for name, place, opener in offered]
        order = {"curves": 0, "types": 1, SERIES: 3}
        places: dict[str, str] = {}
        files: set[str] = set()
        for table, name, place, opener in sorted(named, key=lambda entry: order.get(entry[0] or "", 2)):
            if used := [file for file in files if file == Path(place).name or fold(file) == fold(name)]:
                self.curve_sheets |= dict.fromkeys(used, place)
            elif table is None:
                if near := misspelt_table(name, [entry[0] for entry in named if entry[0]]):
                    findings.errors.append(Problem(f"unknown table '{name}'. Did you mean '{near}'?", place))
                else:
                    self.unread.append(name)
            elif places.setdefault(table, place) != place:
                findings.errors.append(Problem(f"the table {table} is also given by {places[table]}.", place))
            elif table == "guide":
                continue
            elif not (sheet := opener(table)).rows:
                findings.warnings.append(Problem(f"it is empty, so the scenario has no {table}.", place))
            else:
                self._add(table, sheet)
                files = set(self._tables["curves"].cells("file")) - {""} if "curves" in self._tables else files
        if not self._tables and not findings.errors:
            found = some_of([name for name, _, _ in offered], 10) or "nothing"
            raise InputError(f"{file}: has none of a scenario's tables, such as sources or loads. It holds {found}.")

    def document(self) -> Placed:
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

    def _add(self, name: str, sheet: Sheet) -> None:
        if name == SERIES:
            every = (cell for table in self._tables.values() for _, row in table.rows for cell in row)
            wanted = {fold(cell.partition(":")[2]) for cell in every if cell.startswith(f"{SERIES}:")}
            table = Table(sheet, lambda heading: fold(heading) if fold(heading) in wanted else None, self._findings)
            self._series = dict.fromkeys(table.positions, table)
            return
        column_of = _column_of(name)
        top, count = find_header(sheet, column_of)
        line, header = sheet.rows[top]
        if name == "settings" and count < 2:
            return self._add_bare_settings(sheet)
        if not count:
            expected = some_of([field for field, column in table_columns(name).items() if column.required])
            message = f"no row names the columns of {name}, such as {expected}."
            return self._findings.errors.append(sheet.problem(message, line))
        if len(sheet.rows) - top - 1 > limits.most_rows(name):
            raise limits.too_many_rows(sheet.place, name)
        fields = column_of if name == "settings" else self._fields(name, sheet, top).get
        self._tables[name] = table = Table(sheet, fields, self._findings, top=top)
        if name != "settings":
            self._trim(name, table)
        if own := list(table.others.values()):
            message = f"these columns are not fields of {name}, and were not read: {some_of(own, 20)}."
            self._findings.warnings.append(sheet.problem(message, line))
        unnamed = [position for position, heading in enumerate(header) if not heading]
        for number, cells in table.rows:
            beyond = range(len(header), 0 if sheet.separator else len(cells))
            if (position := next((p for p in (*unnamed, *beyond) if p < len(cells) and cells[p]), None)) is not None:
                message = "cells in a column without a heading, such as this one, were not read."
                return self._findings.warnings.append(sheet.problem(message, number, position))

    def _trim(self, name: str, table: Table) -> None:
        """Takes off a row of units and one of totals. A column that every row needs is missed once."""
        columns = table_columns(name)
        required = [field for field, column in columns.items() if column.required]
        table.drop_totals([field for field in required if field != "id" or len(required) == 1])
        if table.rows:
            first = table.rows[0][1]
            given = {f: first[p] for f, p in table.positions.items() if p < len(first) and fold(first[p])}
            if given and all(f in columns and columns[f].numeric and is_unit(c, columns[f]) for f, c in given.items()):
                del table.rows[0]
        for field in required if table.rows else ():
            if field not in table and in_mega(field) not in table.positions and (field == "id" or "type" not in table):
                problem = table.sheet.problem(f"the column '{field}' is missing.", table.header_line)
                self._findings.missing_column(replace(problem, table=name, field=field))

    def _add_bare_settings(self, sheet: Sheet) -> None:
        """Keys and values that start without a header."""
        line, cells = sheet.rows[0]
        if setting_named(next(filter(None, cells))) is None or sum(map(bool, cells)) != 2:
            self._findings.errors.append(sheet.problem("the settings need the columns 'key' and 'value'.", line))
        else:
            names = iter(("key", "value"))
            sheet.rows.insert(0, (line, [cell and next(names) for cell in cells]))
            self._add("settings", sheet)

    def _fields(self, name: str, sheet: Sheet, top: int) -> dict[str, str]:
        """Each heading's field. A field's own name goes before a translation, which is then the user's column."""
        line, header = sheet.rows[top]
        headings, columns = headings_of(name), table_columns(name)
        fields = {heading: field for heading in header if heading and (field := headings.field(heading))}
        for heading in [heading for heading in fields if fold(heading) == "tipo"]:
            position = header.index(heading)
            cells = {cell for _, row in sheet.rows[top + 1 :] for cell in row[position : position + 1] if cell}
            types = set(self._tables["types"].cells("id")) if "types" in self._tables else set()
            if "kind" in columns and "kind" not in fields.values() and not cells & types:
                fields[heading] = "kind" if any(choice_named(cell, columns["kind"]) for cell in cells) else "type"
        literal = {field for heading, field in fields.items() if fold(heading) == fold(field)}
        fields = {heading: f for heading, f in fields.items() if f not in literal or fold(heading) == fold(f)}
        for position, heading in enumerate(header[:1000]):
            if not heading or heading in fields:
                continue
            if fold(heading) == "tipo" and "kind" in columns and "kind" not in fields.values():
                fields[heading] = "kind"
            elif not headings.field(heading) and (near := headings.misspelt(heading, set(fields.values()))):
                message = f"unknown field '{heading}'. Did you mean '{near}'? A column of your own needs another name."
                self._findings.errors.append(sheet.problem(message, line, position))
                fields[heading] = near if near not in fields.values() else heading  # So it is reported only once.
        stand_ins = [h for h in header if fold(h) in ("nome", "name") or table_named(f"{h}s") == name]
        if stand_ins and "id" not in fields.values():
            fields[stand_ins[0]] = "id"
        return fields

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
            column, cells = columns[field], table.cells(field)
            numbers = (item for cell in set(cells) if cell for item in items_of(cell, column)) if column.numeric else ()
            decimals = table.decimals(numbers)
            known: dict[tuple[type, str], Any] = {}
            for position, (row, cell) in enumerate(zip(rows, cells, strict=True)):
                if not cell:
                    continue
                if (value := known.get((type(cell), cell))) is None:
                    try:
                        value = known[type(cell), cell] = self._value(cell, column, decimals)
                    except Doubt as doubt:
                        value, label = str(cell), str(ids[position]) or f"#{position + 1}"
                        self._findings.unreadable(str(doubt), row, name, label, field)
                if value is not None:
                    row[field] = value
            table.tell_assumed(field, decimals)
        return [row for row in rows if row]

    def _read_settings(self, table: Table, document: Placed) -> None:
        columns, decimals = setting_columns(), table.decimals(())
        where = dict.fromkeys((key.rpartition(".")[2] for key in columns), letter(table.positions.get("value", 1)))
        document.columns = where
        if len(table) > 1000:
            raise InputError(f"{table.sheet.place}: has more rows than there are settings.")
        for row, (key, cell) in enumerate(zip(table.cells("key"), table.cells("value"), strict=True)):
            if not cell:
                continue
            if (known := setting_named(key)) is None:
                hint = self._findings.suggest(key, columns) or _in_group(key, columns)
                table.error(f"unknown setting '{key}'.{hint}" if key else "this value has no key.", row, "key")
                continue
            (group, _, name), line = known.rpartition("."), table.rows[row][0]
            holder = document.setdefault(group, Placed(line, document.file, where)) if group else document
            if name in holder.lines:
                table.error(f"'{key}' is given twice; it first stands on line {holder.lines[name]}.", row, "key")
                continue
            holder.lines[name] = line
            try:
                holder[name] = self._value(cell, columns[known], decimals)
            except Doubt as doubt:
                holder[name] = str(cell)
                self._findings.unreadable(str(doubt), holder, group, "", name)
        table.tell_assumed("value", decimals)

    def _value(self, cell: str, column: Column, decimals: Decimals) -> Any:
        if not (column.many and cell.startswith(f"{SERIES}:")):
            return value_of(cell, column, decimals)
        named = cell.partition(":")[2].strip()
        if (table := self._series.get(heading := fold(named))) is None:
            raise Doubt(f"the table {SERIES} has no column '{named}'.")
        cells = table.cells(heading)
        last = max((row for row, item in enumerate(cells) if item), default=-1)
        if "" in cells[:last]:
            table.error("the value is missing.", cells.index(""), heading)
        own = table.decimals(cells if column.numeric else ())
        values = table.read(heading, partial(value_of, column=column.single, decimals=own))
        table.tell_assumed(heading, own)
        return [value for value in values if value is not None]


def _in_group(key: str, columns: Mapping[str, Column]) -> str:
    full = next((known for known, column in columns.items() if fold(column.name) == fold(key)), None)
    return f" Did you mean '{full}'?" if full else ""
