"""Tables of results: their cells, their grid and their downloads."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_ag_grid as dag
from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update

from dashboard.controls.downloads import file_name, table_download
from dashboard.controls.table_export import exported
from dashboard.controls.widgets import Part, interval_text
from dashboard.language import _
from sim.results.numbers import figure, scale, with_interval
from sim.results.statistics.verdicts import Estimate
from sim.results.words.calibration_words import Shown
from sim.results.words.sentences import verdict_text

Cell = str | tuple[float | None, str]
"""A text, or a number with the way it is shown."""
_MOST_ROWS_WITHOUT_SCROLLING = 12


def number_cell(value: float, key: str = "", digits: int = 3) -> Cell:
    return value * scale(key), figure(value, key, digits)


def estimate_cells(estimate: Estimate, key: str) -> list[Cell]:
    """The mean, the interval, the formula and the verdict."""
    mean, low, high, _formula = with_interval(estimate, key)
    formula: Cell = (None, "") if estimate["analytical"] is None else number_cell(estimate["analytical"], key, 4)
    return [
        (estimate["mean"] * scale(key), mean),
        interval_text(low, high),
        formula,
        verdict_text(estimate["verdict"], _),
    ]


def shown_cells(rows: Sequence[Sequence[str]]) -> list[list[Cell]]:
    """Of rows that were worded for the terminal too."""
    return [[(text.value, str(text)) if isinstance(text, Shown) else text for text in row] for row in rows]


def grid_id(name: str) -> dict[str, str]:
    return {"part": "grid", "table": name}


def grid_rows(rows: Sequence[Sequence[Cell]], ids: Sequence[int] | None = None) -> list[dict[str, Any]]:
    """Column n's value is `cn`, and its text `tn` where it is a number."""
    data = []
    for number, row in zip(ids or range(len(rows)), rows, strict=True):
        cells: dict[str, Any] = {"id": str(number)}
        for column, cell in enumerate(row):
            cells |= {f"c{column}": cell} if isinstance(cell, str) else {f"c{column}": cell[0], f"t{column}": cell[1]}
        data.append(cells)
    return data


def table(
    name: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    *,
    widths: Mapping[int, float] | None = None,
    numbers: Sequence[int] | None = None,
    chosen: Part = None,
    height: int = 400,
    fixed: bool = False,
    most: int | None = None,
) -> Part:
    """A sortable table with buttons that download it. A click on a row gives its number to `chosen`, a `kept`.

    A table of few rows is only as high as they are, unless it is `fixed` because its rows change. One of more than
    `most` rows shows only the first, and downloads them all in their given order.
    """
    if numbers is None:
        numbers = [column for column, cell in enumerate(rows[0] if rows else ()) if not isinstance(cell, str)]
    definitions = []
    for column, text in enumerate(headings):
        flex = (widths or {}).get(column, 1)
        definition = {
            "field": f"c{column}",
            "headerName": text,
            "flex": flex,
            "minWidth": max(85 * flex, 24 + 6.5 * max(map(len, text.split()), default=0)),  # No word is broken.
            "cellDataType": False,
            "tooltipField": f"c{column}",
        }
        if column in numbers:
            definition |= {
                "type": "rightAligned",
                "valueFormatter": {"function": f"params.data.t{column}"},
                "tooltipField": None,
            }
        definitions.append(definition)
    short = len(rows) <= _MOST_ROWS_WITHOUT_SCROLLING and chosen is None and not fixed
    options: dict[str, Any] = {
        "rowHeight": 30,
        "animateRows": False,
        "suppressContentVisibilityAuto": True,
        "domLayout": "autoHeight" if short else "normal",
        "localeText": grid_words(),
    }
    grid = dag.AgGrid(
        id=grid_id(name),
        columnDefs=definitions,
        rowData=grid_rows(rows[:most]),
        getRowId="params.data.id",
        defaultColDef={"wrapHeaderText": True, "autoHeaderHeight": True},
        dashGridOptions=options,
        style={"height": None if short else height},
        className="short" * short,
    )
    is_cut = most is not None and len(rows) > most
    buttons = downloads(name, headings, rows).children if is_cut else _download_buttons("grid", name)
    return html.Div([grid, chosen, *buttons], className="table" if chosen is None else "table choosing")


def grid_words() -> dict[str, str]:
    """Those of the grid's own texts that our tables show or speak."""
    return {
        "noRowsToShow": _("Nothing to show"),
        "noMatchingRows": _("No row matches."),
        "loadingOoo": _("Loading the table"),
        "ariaRowToggleSelection": _("Press Space to tick the row"),
        "ariaRowSelectAll": _("Press Space to tick all rows"),
        "ariaSortableColumn": _("Press Enter to sort"),
    }


def table_formats() -> list[tuple[str, str]]:
    return [("csv", _("Download CSV")), ("xlsx", _("Download XLSX"))]


def _download_buttons(source: str, name: str) -> list[Part]:
    buttons = [
        html.Button(text, id={"save": source, "table": name, "suffix": suffix}, className="quiet")
        for suffix, text in table_formats()
    ]
    return [*buttons, dcc.Store({"asked": source, "table": name}), dcc.Download(id={"download": source, "table": name})]


def downloads(name: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> Part:
    """The buttons alone, for a table that is drawn in another way. A cell is a `Cell` or a plain value."""
    values = [[cell if isinstance(cell, tuple) else (cell, None) for cell in row] for row in rows]
    data = dcc.Store({"part": "rows", "table": name}, data=[list(headings), *values])
    return html.Div([data, *_download_buttons("rows", name)], className="table")


def register(app: Dash) -> None:
    for source in ("grid", "rows"):
        app.clientside_callback(
            ClientsideFunction("downloads", "request"),
            Output({"asked": source, "table": MATCH}, "data"),
            Input({"save": source, "table": MATCH, "suffix": ALL}, "n_clicks"),
            prevent_initial_call=True,
        )

    def saved(request: dict[str, Any] | None) -> Any:
        if not request:
            return no_update
        name = file_name(request["about"], request["table"])
        return table_download(name, request["suffix"], *exported(request["headings"], request["rows"]))

    app.callback(
        Output({"download": "grid", "table": MATCH}, "data"),
        Input({"asked": "grid", "table": MATCH}, "data"),
        prevent_initial_call=True,
    )(saved)

    @app.callback(
        Output({"download": "rows", "table": MATCH}, "data"),
        Input({"asked": "rows", "table": MATCH}, "data"),
        State({"part": "rows", "table": MATCH}, "data"),
        prevent_initial_call=True,
    )
    def download_rows(request: dict[str, Any] | None, lines: list[list[Any]]) -> Any:
        return saved(request and request | {"headings": lines[0], "rows": lines[1:]})
