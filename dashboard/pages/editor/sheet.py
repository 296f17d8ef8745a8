"""The editor's tables, and the list of what is wrong in them."""

import re
from typing import Any

import dash_ag_grid as dag
from dash import html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.controls.downloads import decimal_sign, table_download
from dashboard.editing.cells import shown
from dashboard.editing.columns import (
    ALL_TABLES,
    MAIN_TABLES,
    TYPED_TABLES,
    Cells,
    Document,
    blank,
    column_named,
    rows_of,
    setting_columns,
    shown_columns,
    text_of,
)
from dashboard.editing.draft import Mark
from dashboard.editing.words import heading, plain, word
from dashboard.language import _, translate
from dashboard.pages.editor.place import Place, button
from sim.formats.columns import Column
from sim.model.schema.settings import SETTINGS
from sim.results.number_marks import formatted

_MOST_LISTED = 50
_MOST_MARKED = 5000
_WITH_COMMA = re.compile(r"\w+ is '(-?[\d.]*,\d+)', but must be a number")
_SUGGESTED = re.compile(r"Did you mean '(.*)'\?$")


def render() -> w.Part:
    grid = dag.AgGrid(
        id="edit-grid",
        getRowId="params.data.key",
        dashGridOptions={
            "rowHeight": 30,
            "animateRows": False,
            "suppressContentVisibilityAuto": True,
            "suppressMovableColumns": True,
            "tooltipShowDelay": 400,
            "rowSelection": {
                "mode": "multiRow",
                "selectAll": "filtered",
                "hideDisabledCheckboxes": True,
                "isRowSelectable": {"function": "params.data.key >= 0"},
            },
            "selectionColumnDef": {"pinned": "left", "width": 40},
            "localeText": grids.grid_words()
            | {"noRowsToShow": _("No rows yet. Add one, or paste from a spreadsheet.")},
        },
        style={"height": 380},
    )
    tools = [
        html.H2(id="edit-table-name"),
        html.Label([_("Find"), w.text_field("edit-find")], className="choice"),
        html.Div(id="edit-table-tools", className="controls"),
    ]
    hint = _("Type in a cell, or paste cells from a spreadsheet with Ctrl+V. Grey values come from the row's type.")
    saves = [
        button(text, "download_table", {"suffix": suffix}, className="quiet") for suffix, text in grids.table_formats()
    ]
    main = [
        html.Header(tools),
        grid,
        html.Div([w.note(hint), *saves], className="under-table"),
        html.Div(id="edit-problems"),
    ]
    busy: dict[str, Any] = {"aria-busy": "true"}  # Until `editor.js` has every answer that it waits for.
    return html.Section(
        [html.Nav(id="edit-tables", **w.labelled(_("Tables"))), html.Div(main)],
        id="edit-sheet",
        className="card sheet",
        **busy,
    )


def table_list(document: Document, place: Place) -> w.Part:
    def entry(table: str) -> w.Part:
        count = len(rows_of(document, table))
        marked: dict[str, Any] = {"aria-current": "true"} if table == place.table else {}
        text = [word(table), html.Span(formatted(count) if count else "")]
        return button(text, "show", {"table": table}, **marked)

    used = [table for table in ALL_TABLES if table in (*MAIN_TABLES, place.table) or document.get(table)]
    rest = sorted((table for table in ALL_TABLES if table not in used), key=word)
    others = html.Details([html.Summary(_("Empty tables")), *map(entry, rest)], key=place.table)
    return [entry("settings"), *map(entry, used), others]


def tools(place: Place) -> list[w.Part]:
    if place.table == "settings":
        return []
    return [
        button(_("Add a row"), "add_row"),
        button(_("Delete rows"), "delete_rows"),
        button(_("Fewer columns") if place.every else _("All columns"), "show", {"every": not place.every}),
    ]


def _definition(table: str, column: Column) -> dict[str, Any]:
    meaning = plain(_(column.meaning), table)
    if not blank(column.default) and column.default != ():
        default = _("If blank: {value}.").format(value=shown(column.default, column, decimal_sign()))
        meaning = f"{meaning} {default}"
    options = ("true", "false") if column.kind == "truth" else column.choices
    return {
        "name": column.name,
        "heading": heading(table, column.name),
        "meaning": meaning,
        "number": column.numeric and not column.many,
        "long": column.many,
        "options": ["", *map(word, options)] if options else None,
    }


def _setting(document: Document, name: str) -> Any:
    group, _dot, field = name.partition(".")
    held = document.get(group)
    return held if not field else held.get(field) if isinstance(held, dict) else None


def _settings_rows(document: Document) -> list[dict[str, Any]]:
    rows, sign = [], decimal_sign()
    for column in setting_columns(document):
        definition, group = _definition("settings", column), column.name.rpartition(".")[0]
        cells = {
            "group": word(group) if group else "",
            "setting": definition["heading"],
            "value": shown(_setting(document, column.name), column, sign),
            "meaning": definition["meaning"],
        }
        rows.append({"key": column.name, "cells": cells, "options": definition["options"]})
    return rows


def contents(document: Document, place: Place, before: Document | None = None) -> dict[str, Any]:
    """What the grid shows. Where it shows `before` now, and only cells have changed since, just their rows are sent."""
    table, sign = place.table, decimal_sign()
    if table == "settings":
        headings = {"group": _("Group"), "setting": _("Setting"), "value": _("Value"), "meaning": _("Meaning")}
        fixed = [{"name": name, "heading": text, "locked": name != "value"} for name, text in headings.items()]
        return {"columns": fixed, "rows": _settings_rows(document), "types": {}}

    def texts(row: Cells, columns: dict[str, Column]) -> dict[str, str]:
        return {name: shown(value, columns[name], sign) for name, value in row.items() if name in columns}

    columns = {column.name: column for column in shown_columns(document, table, place.fields, every=place.every)}
    rows, old = rows_of(document, table), rows_of(before, table) if before is not None else None
    patch = old is not None and len(old) == len(rows)
    listed = [(n, row) for n, row in enumerate(rows) if not (old and patch and row == old[n])]
    types = rows_of(document, "types") if table in TYPED_TABLES else []
    return {
        "columns": [_definition(table, column) for column in columns.values()],
        "changed" if patch else "rows": [{"key": str(n), "cells": texts(row, columns)} for n, row in listed],
        "types": {text_of(row, "id"): texts(row, columns) | {"id": ""} for row in types},
    }


def download(document: Document, place: Place, suffix: str) -> dict[str, Any]:
    """With the headings on screen, so that it can be pasted back."""
    whole = contents(document, place)
    columns = whole["columns"]

    def value(text: str, column: dict[str, Any]) -> object:
        try:
            return float(text.replace(decimal_sign(), ".")) if column.get("number") else text
        except ValueError:
            return text

    rows = [[value(row["cells"].get(column["name"], ""), column) for column in columns] for row in whole["rows"]]
    return table_download(word(place.table), suffix, [column["heading"] for column in columns], rows)


def _message(mark: Mark) -> str:
    text = translate(mark.problem.message)
    return text[:1].upper() + text[1:]


def marks_for_grid(marks: list[Mark]) -> list[list[str]]:
    return [[m.table, m.row, m.column, _message(m)] for m in marks[:_MOST_MARKED] if m.row is not None]


def _remedies(mark: Mark, marks: list[Mark]) -> list[w.Part]:
    problem = mark.problem
    near = found[1] if (found := _SUGGESTED.search(problem.message)) else None
    if mark.unread is not None:
        return [button(_("Go on without it"), "accept", {"number": mark.unread})]
    if problem.message.startswith(("unknown field", "unknown table")):
        old = {"table": problem.table, "old": problem.field}
        meant = near and (heading(mark.table, near) if problem.table in ALL_TABLES else word(near))
        renaming = button(_("It is {name}").format(name=meant), "rename", old | {"new": near}) if near else None
        return [renaming, button(_("Remove it"), "rename", old | {"new": None})]
    if problem.message.startswith(("must be a list of rows", "must hold settings", "format is")):
        return [button(_("Remove it"), "rename", {"table": "", "old": problem.table or "format", "new": None})]
    if _WITH_COMMA.match(problem.message) and mark.row is not None:
        alike = ((marked, _WITH_COMMA.match(marked.problem.message)) for marked in marks if marked.table == mark.table)
        changes = [[mark.row, mark.column, found[1]] for mark, found in alike if found and mark.row is not None]
        return [button(_("Read the commas as decimals"), "cells", {"table": mark.table, "changes": changes})]
    if near and mark.row is not None and mark.column != "id":
        column = column_named(mark.table, mark.row if mark.table == "settings" else mark.column)
        if column.kind in ("text", "choice") and not column.many:
            change = {"table": mark.table, "changes": [[mark.row, mark.column, near]]}
            return [button(_("Use {name}").format(name=shown(near, column, ".")), "cells", change)]
    return []


def problem_list(marks: list[Mark]) -> w.Part:
    def item(mark: Mark) -> w.Part:
        problem = mark.problem
        table = word(problem.table if problem.table in SETTINGS else mark.table) if mark.table else ""
        where = _("{table}, row {row}").format(table=table, row=problem.row) if problem.row else table
        cell = {"table": mark.table, "focus": [mark.row, mark.column]}
        link = button(where, "show", cell, className="quiet") if mark.table else None
        # A cell of the editor holds no line of a file, so an error in reading one keeps its own place.
        text = translate(str(problem)) if mark.unread is not None else _message(mark)
        return html.Li([link, html.Span(text), *_remedies(mark, marks)])

    # A misspelt column, or a decimal comma, is in many rows, and one button mends them all.
    once: dict[object, Mark] = {}
    for mark in marks:
        message = mark.problem.message
        kind = message if "unknown field" in message else "comma" if _WITH_COMMA.match(message) else mark
        once.setdefault((mark.problem.table, kind), mark)
    listed = list(once.values())
    more = len(listed) - _MOST_LISTED
    rest = html.Li(_("And {count:,} more.").format(count=more)) if more > 0 else None
    return html.Ul([*map(item, listed[:_MOST_LISTED]), rest], className="problem mistakes") if marks else None
