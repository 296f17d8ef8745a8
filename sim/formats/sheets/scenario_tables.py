"""Finds which of a scenario's tables each sheet holds, and which field each of its columns."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from sim.formats.columns import table_columns
from sim.formats.files import limits
from sim.formats.sheets.cells import Sheet, fold
from sim.formats.sheets.headings import (
    choice_named,
    headings_of,
    misspelt_table,
    setting_named,
    suggests_failure_data,
    table_named,
)
from sim.formats.sheets.layout import SERIES
from sim.formats.sheets.table import Table, find_header, is_truth
from sim.formats.sheets.values import is_unit
from sim.model.checks.parsing import in_mega
from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError, Problem, some_of

_SETTINGS = dict.fromkeys(("key", "setting", "chave", "parametro", "configuracao", "campo"), "key")
_SETTINGS |= {"value": "value", "valor": "value", "meaning": "meaning", "significado": "meaning"}
_OPEN = {"open", "opened", "no", "normallyopen", "na", "aberta", "aberto", "normalmenteaberta", "normalmenteaberto"}
_CLOSED = {"closed", "nc", "normallyclosed", "nf", "fechada", "fechado", "normalmentefechada", "normalmentefechado"}
_AMOUNT = re.compile(r"[-+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+|:[0-9]{2}(?::[0-9]{2})?)? ?[^\d\s]{0,10}")
_RATES = ("failures_per_year", "failures_per_km_year", "temporary_per_year", "temporary_per_km_year", "weibull_shape")
Opener = Callable[[str], Sheet]
"""Reads a sheet, once it is known which table it holds."""


def column_finder(table: str) -> Callable[[str], str | None]:
    if table == SERIES:
        return lambda heading: heading if heading[0].isalpha() and not re.search("[,;|\t]", heading) else None
    return (lambda heading: _SETTINGS.get(fold(heading))) if table == "settings" else headings_of(table).field


class ScenarioTables:
    """Each of `offered` is a sheet's name, its place, and what reads it."""

    def __init__(self, file: str, offered: list[tuple[str, str, Opener]], findings: Findings) -> None:
        self._findings = findings
        self.tables: dict[str, Table] = {}
        self.series: dict[str, Table] = {}
        self.curve_sheets: dict[str, str] = {}
        self.unread: list[str] = []
        named = [(table_named(name), name, place, opener) for name, place, opener in offered]
        order = {"settings": 0, "curves": 1, "nodes": 2, "types": 3, SERIES: 5}
        places: dict[str, str] = {}
        files: set[str] = set()
        for table, name, place, opener in sorted(named, key=lambda entry: order.get(entry[0] or "", 4)):
            if used := [file for file in files if file == Path(place).name or fold(file) == fold(name)]:
                self.curve_sheets |= dict.fromkeys(used, place)
            elif table is None:
                if near := misspelt_table(name, [entry[0] for entry in named if entry[0]]):
                    findings.errors.append(
                        Problem(Message("unknown table '{0}'. Did you mean '{1}'?", name, near), place)
                    )
                else:
                    self.unread.append(name)
            elif places.setdefault(table, place) != place:
                findings.errors.append(
                    Problem(Message("the table {0} is also given by {1}.", table, places[table]), place)
                )
            elif table == "guide":
                continue
            elif not (sheet := opener(table)).rows:
                findings.warnings.append(Problem(Message("it is empty, so the scenario has no {0}.", table), place))
            else:
                self._add(table, sheet)
                files = set(self.tables["curves"].cells("file")) - {""} if "curves" in self.tables else files
        if not self.tables and not findings.errors:
            found = some_of([name for name, _, _ in offered], 10) or "nothing"
            raise InputError(
                Message("{0}: has none of a scenario's tables, such as sources or loads. It holds {1}.", file, found)
            )

    def _add(self, name: str, sheet: Sheet) -> None:
        if name == SERIES:
            every = (cell for table in self.tables.values() for _, row in table.rows for cell in row)
            wanted = {fold(cell.partition(":")[2]) for cell in every if cell.startswith(f"{SERIES}:")}
            table = Table(sheet, lambda heading: fold(heading) if fold(heading) in wanted else None, self._findings)
            self.series = dict.fromkeys(table.positions, table)
            return
        column_of = column_finder(name)
        top, count = find_header(sheet, column_of)
        line, header = sheet.rows[top]
        if name == "settings" and count < 2:
            return self._add_bare_settings(sheet)
        if not count:
            expected = some_of([field for field, column in table_columns(name).items() if column.required])
            message: str = Message("no row names the columns of {0}, such as {1}.", name, expected)
            return self._findings.errors.append(sheet.problem(message, line))
        if len(sheet.rows) - top - 1 > limits.most_rows(name):
            raise limits.too_many_rows(sheet.place, name)
        fields = column_of if name == "settings" else self._fields(name, sheet, top).get
        self.tables[name] = table = Table(sheet, fields, self._findings, top=top)
        if name != "settings":
            self._trim(name, table)
        if name == "devices" and "normally_open" not in table and "normally_open" not in self.tables.get("types", ()):
            self._check_states(table)
        if name != "settings" and "repair_hours" in table_columns(name):
            self._check_failure_data(name, table)
        if unknown := list(table.others.values()):
            message = Message(
                "these columns are not fields of {0}, and were not read: {1}.", name, some_of(unknown, 20)
            )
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
        if name in ("recorded_loads", "recorded_years") and "year" in table:  # The year makes their ids.
            required = [field for field in required if field != "id"] or ["year"]
        table.drop_totals([field for field in required if field != "id" or len(required) == 1])
        if table.rows:
            first = table.rows[0][1]
            given = {f: first[p] for f, p in table.positions.items() if p < len(first) and fold(first[p])}
            if given and all(f in columns and columns[f].numeric and is_unit(c, columns[f]) for f, c in given.items()):
                del table.rows[0]
        lent = "type" in table or self._has_base()
        for field in required if table.rows else ():
            if field not in table and in_mega(field) not in table.positions and (field == "id" or not lent):
                problem = table.sheet.problem(Message("the column '{0}' is missing.", field), table.header_line)
                self._findings.missing_column(replace(problem, table=name, field=field))

    def _check_states(self, table: Table) -> None:
        """If a column that marks the ties went unread, they would be closed and every index would be too good."""
        for position, heading in table.others.items():
            words = {fold(cell) for _, cells in table.rows for cell in cells[position : position + 1]} - {""}
            by_cells = words <= _OPEN | _CLOSED and words & _OPEN and words not in ({"no"}, {"na"})
            if by_cells or (fold(heading) in _OPEN | _CLOSED and words and all(map(is_truth, words))):
                message = Message(
                    "'{0}' seems to say which devices are open. Give that as normally_open, true or false.", heading
                )
                self._findings.errors.append(table.sheet.problem(message, table.header_line, position))

    def _check_failure_data(self, name: str, table: Table) -> None:
        """If a column of rates or repair times went unread, every index would be too good."""
        lacks_rate = name == "types" and "repair_hours" in table and not any(rate in table for rate in _RATES)
        for position, heading in table.others.items():
            cells = [cell for _, row in table.rows for cell in row[position : position + 1] if fold(cell)]
            amounts = 2 * sum(bool(_AMOUNT.fullmatch(cell[:60])) for cell in cells) >= max(len(cells), 1)
            if amounts and (suggests_failure_data(heading) or (lacks_rate and not all(map(str.isdigit, cells)))):
                message = Message(
                    "'{0}' may hold failure data, but is no field of {1}. Name it as the template does, such as"
                    " failures_per_km_year or repair_hours. To leave it unread, start its heading with #.",
                    heading,
                    name,
                )
                problem = table.sheet.problem(message, table.header_line, position)
                if not heading.startswith("#") and not any(
                    self._is_at(error, problem) for error in self._findings.errors
                ):
                    self._findings.errors.append(problem)

    @staticmethod
    def _is_at(one: Problem, other: Problem) -> bool:
        return (one.file, one.cell) == (other.file, other.cell)

    def _has_base(self) -> bool:
        """A row may then amend one of the base by its id alone."""
        if (settings := self.tables.get("settings")) is None:
            return False
        pairs = zip(settings.cells("key"), settings.cells("value"), strict=True)
        return any(value and fold(key) == "base" for key, value in pairs)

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
            types = set(self.tables["types"].cells("id")) if "types" in self.tables else set()
            if "kind" in columns and "tipodeequipamento" in map(fold, header):  # As the editor calls the two.
                fields[heading] = "kind"
            elif "kind" in columns and "kind" not in fields.values() and not cells & types:
                fields[heading] = "kind" if any(choice_named(cell, columns["kind"]) for cell in cells) else "type"
        if "id" not in fields.values() and (named := [h for h in header if fold(h) in ("nome", "name")]):
            fields[named[0]] = "id"
        if name == "types" and "type" not in self.tables.get("nodes", ()):
            # Only a node has a name, so here it is the user's own label for the type.
            fields = {heading: field for heading, field in fields.items() if field != "name"}
        literal = {field for heading, field in fields.items() if fold(heading) == fold(field)}
        fields = {heading: f for heading, f in fields.items() if f not in literal or fold(heading) == fold(f)}
        for position, heading in enumerate(header[:1000]):
            if not heading or heading in fields:
                continue
            if fold(heading) == "tipo" and "kind" in columns and "kind" not in fields.values():
                fields[heading] = "kind"
            elif (
                heading[0] != "#"
                and not headings.field(heading)
                and (near := headings.misspelt(heading, set(fields.values())))
            ):
                message = Message(
                    "unknown field '{0}'. Did you mean '{1}'? A column of your own needs another name.",
                    heading,
                    Term("field", near),
                )
                self._findings.errors.append(sheet.problem(message, line, position))
                fields[heading] = near if near not in fields.values() else heading  # So it is reported only once.
        stand_ins = [h for h in header if table_named(f"{h}s") == name]
        if stand_ins and "id" not in fields.values():
            fields[stand_ins[0]] = "id"
        return fields
