"""Edits in a table: cells, a block pasted from a spreadsheet, rows and columns."""

import csv
import io
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from dashboard.controls.typed import ungrouped
from dashboard.editing.cells import shown, sign_used_in, typed
from dashboard.editing.columns import Cells, blank, column_named, rows_of, text_of
from dashboard.editing.draft import Draft
from dashboard.editing.words import heading, word
from dashboard.language import LANGUAGES, _, current_language, speaking
from sim.formats.columns import Column, table_columns
from sim.formats.files.csv_table import as_meant
from sim.model.problems import InputError

Change = tuple[str, str, str]
"""A row's position, or a setting's dotted name; a column; and the text typed there."""


def free_name(wanted: str, taken: Collection[str]) -> str:
    return wanted if wanted not in taken else next(name for n in count(2) if (name := f"{wanted} {n}") not in taken)


def editable_rows(draft: Draft, table: str) -> list[Cells]:
    if not isinstance(held := draft.document.get(table), list) and not blank(held):
        raise InputError(_("In the file, {table} is not a list of rows. Remove it first.").format(table=word(table)))
    return rows_of(draft.document, table)


def _with(cells: Cells, name: str, value: Any) -> Cells:
    return {key: cell for key, cell in cells.items() if key != name} if value is None else cells | {name: value}


def set_cells(draft: Draft, table: str, changes: Sequence[Change]) -> Draft:
    """A position past the end adds a row."""
    columns = [column_named(table, row if table == "settings" else name) for row, name, _text in changes]
    sign = sign_used_in(change[2] for change, column in zip(changes, columns, strict=True) if column.numeric)
    values = [typed(change[2], column, sign) for change, column in zip(changes, columns, strict=True)]
    if table == "settings":
        for column, value in zip(columns, values, strict=True):
            draft = _set_setting(draft, column.name, value)
        return draft
    rows, touched = editable_rows(draft, table), set()
    for (row, name, _text), value in zip(changes, values, strict=True):
        position = int(row)
        rows += [{}] * (position + 1 - len(rows))
        touched.add((table, text_of(rows[position], "id") or f"#{position + 1}", name))
        rows[position] = _with(rows[position], name, value)
    return _dealt_with(draft.holding(**{table: rows}), touched)


def type_in(draft: Draft, table: str, row: str, name: str, column: str, text: str) -> Draft:
    """One cell. `name` is its row's, as the typist saw it: an undo that was still under way may have moved the row."""
    if table != "settings" and name.strip():
        names = [shown(cells.get("id"), column_named(table, "id"), ".") for cells in rows_of(draft.document, table)]
        if name.strip() not in names:
            words = _("The row {name} is no longer there, so '{text}' was not entered.")
            raise InputError(words.format(name=name, text=text))
        if names[int(row) : int(row) + 1] != [name.strip()]:
            row = str(names.index(name.strip()))
    kind = column_named(table, row if table == "settings" else column)
    if kind.numeric and not kind.many:
        text = ungrouped(text)
    return set_cells(draft, table, [(row, column, text)])


def _set_setting(draft: Draft, name: str, value: Any) -> Draft:
    group, _dot, field = name.partition(".")
    if not field:
        return draft.holding(**{group: value})
    held = draft.document.get(group)
    edited = draft.holding(**{group: _with(held if isinstance(held, dict) else {}, field, value)})
    return _dealt_with(edited, {(group, "", field)})


def _dealt_with(draft: Draft, cells: set[tuple[str, str, str]]) -> Draft:
    return replace(
        draft,
        unread=[
            problem for problem in draft.unread if (problem["table"], problem["row"], problem["field"]) not in cells
        ],
    )


def paste(draft: Draft, table: str, text: str, rows: Sequence[str], columns: Sequence[str], *, fill: bool) -> Draft:
    """`rows` and `columns` run from the cell in hand to the table's ends, as they are shown.

    A block that starts with headings goes by those instead, and by the names in it. With `fill`, one line is repeated
    in all the rows.
    """
    try:
        block = list(csv.reader(io.StringIO(text, newline=""), "excel-tab", strict=True))
    except csv.Error:  # A lone quotation mark is no quoting.
        block = [line.split("\t") for line in text.splitlines()]
    while block and not any(block[-1]):
        block.pop()
    if not block:
        return draft
    if table != "settings" and len(block) > 1 and (named := _headings(table, block[0])):
        block, columns = [line for line in block[1:] if any(line)], [column.name for column in named]
        if "id" in columns:
            rows = _rows_by_name(draft, table, [[*line, *[""] * len(columns)][columns.index("id")] for line in block])
    if any(any(line[len(columns) :]) for line in block):
        raise InputError(
            _("What you pasted is wider than the table from that cell on. Nothing was changed.")
            + " "
            + _("Start further left, or copy the headings with it.")
        )
    if fill and len(block) == 1:
        block *= len(rows)
    if table == "settings" and len(block) > len(rows):
        raise InputError(_("What you pasted is longer than the table from that cell on. Nothing was changed."))
    end = 0 if table == "settings" else len(rows_of(draft.document, table))
    targets = [*rows, *map(str, range(end, end + len(block) - len(rows)))]
    changes = [
        (row, name, as_meant(cell))
        for row, line in zip(targets, block, strict=False)
        for name, cell in zip(columns, line or [""], strict=False)
    ]
    return set_cells(draft, table, changes)


def _headings(table: str, line: list[str]) -> list[Column] | None:
    """The columns that a line names, by heading in any language or as in a file. None where it is a line of data."""
    cells = [cell.strip() for cell in line]
    raw = {name: name for name in table_columns(table)}
    worded: dict[str, str] = {}
    for language in (*LANGUAGES, current_language()):
        with speaking(language):
            worded |= {heading(table, name).casefold(): name for name in raw}
    known = worded | raw if "id" in map(str.casefold, cells) else raw | worded  # "Name" is the heading of `id`.
    while cells and not cells[-1]:
        cells.pop()
    if 2 * sum(cell.casefold() in known for cell in cells) <= len(cells):
        return None
    if unknown := [cell for cell in cells if cell.casefold() not in known]:
        raise InputError(_("This table has no column '{name}'. Nothing was changed.").format(name=unknown[0]))
    return [column_named(table, known[cell.casefold()]) for cell in cells]


def _rows_by_name(draft: Draft, table: str, names: list[str]) -> list[str]:
    """A name that the table has takes its row, once. Any other gets a new row."""
    rows = rows_of(draft.document, table)
    positions = {name: position for position, row in enumerate(rows) if (name := text_of(row, "id"))}
    new = count(len(rows))
    return [
        str(positions.pop(name) if name in positions else next(new)) for name in map(as_meant, map(str.strip, names))
    ]


def add_row(draft: Draft, table: str) -> Draft:
    rows = editable_rows(draft, table)
    taken = {text_of(row, "id") for row in rows}
    name = next(candidate for n in count(len(rows) + 1) if (candidate := f"{table[0].upper()}{n}") not in taken)
    return draft.holding(**{table: [*rows, {"id": name}]})


def delete_rows(draft: Draft, table: str, positions: Collection[str]) -> Draft:
    if not positions:
        raise InputError(_("First tick the rows to delete."))
    doomed = set(map(int, positions))
    return draft.holding(**{table: [row for n, row in enumerate(editable_rows(draft, table)) if n not in doomed]})


def rename(draft: Draft, table: str, old: str, new: str | None) -> Draft:
    """A misspelt field in every row, a setting or, without `table`, a table. With no new name it is removed."""

    def renamed(cells: Cells) -> Cells:
        if new and old in cells and not blank(cells.get(new)) and not blank(cells[old]):
            raise InputError(_("Both '{old}' and '{new}' are filled in. Remove one.").format(old=old, new=new))
        kept = {name: value for name, value in cells.items() if name != old}
        return kept | {new: cells[old]} if new and not blank(cells.get(old)) else kept

    if not table:
        return replace(draft, document=renamed(draft.document))
    held = draft.document.get(table)
    return draft.holding(
        **{table: renamed(held) if isinstance(held, dict) else list(map(renamed, editable_rows(draft, table)))}
    )
