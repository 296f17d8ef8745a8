"""The parts that pages are made of."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode
from uuid import uuid4

import dash_ag_grid as dag
import plotly.graph_objects as go
from dash import ALL, MATCH, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from dashboard.choosing_language import plotly_locale
from dashboard.downloads import table_download
from dashboard.language import _, told
from sim.model.problems import InputError
from sim.results.indices import INDICES
from sim.results.numbers import figure, scale, with_interval
from sim.results.sentences import VERDICT_MARKS, VERDICT_WORDS, unit
from sim.results.verdicts import Estimate, Verdict

Part = Any
Cell = str | tuple[float | None, str]
"""A text, or a number with the way it is shown."""
_MOST_ROWS_WITHOUT_SCROLLING = 12
_WARNINGS_IN_SIGHT = 3


def href(page: str, **query: object) -> str:
    given = urlencode({key: value for key, value in query.items() if value is not None})
    return f"/{page}?{given}" if given else f"/{page}"


def go_to(page: str, **query: object) -> None:
    set_props("url", {"href": href(page, **query)})


def fresh_key() -> str:
    return uuid4().hex


def render_again() -> None:
    set_props("render-again", {"data": fresh_key()})


def labelled(text: str) -> dict[str, Any]:
    return {"aria-label": text}


def kept(control: str | dict[str, str], value: object) -> Part:
    """A value that has no control of its own. With a `param` for its id, it is kept in the URL."""
    return html.Data(id=control, value=value, hidden=True)  # type: ignore[arg-type]


def param(name: str, page: str) -> dict[str, str]:
    """The id of a control whose value is kept in the URL."""
    return {"param": name, "page": page}


def choice(label: str, control: Any, options: Mapping[Any, str], value: Any, *, searchable: bool = False) -> Part:
    listed = [{"label": text, "value": key} for key, text in options.items()]
    words: Any = {"search": _("Search"), "clear_search": _("Clear the search"), "no_options_found": _("Nothing found")}
    dropdown = dcc.Dropdown(
        listed,
        value,
        id=control,
        clearable=False,
        searchable=searchable or len(options) > 12,
        maxHeight=360,
        placeholder=_("Choose"),
        labels=words,
    )
    return html.Div([html.Span(label), dropdown], className="choice", role="group", **labelled(label))


def text_field(control: Any, value: str = "") -> Part:
    return dcc.Input(value, id=control, autoComplete="off", spellCheck=False)


def index_choice(control: Any, keys: Sequence[str], asked: str | None, default: str, label: str = "") -> Part:
    return choice(
        label or _("Index"), control, {key: _(INDICES[key].name) for key in keys}, asked if asked in keys else default
    )


def typed_numbers(text: str | None) -> list[float]:
    """A comma is decimal. `1,000` and `1.000` could be either, so they are refused."""
    words = (text or "").replace(";", " ").split()
    if not all(
        re.fullmatch(r"\d+([.,]\d+)?", word) and not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", word) for word in words
    ):
        raise InputError(
            _("'{text}' is not clear. Write plain numbers, without separators for thousands.").format(text=text)
        )
    return [float(word.replace(",", ".")) for word in words]


def typed_number(text: str | None, *, whole: bool = False) -> float | None:
    if len(found := typed_numbers(text)) > 1 or (whole and found and not found[0].is_integer()):
        raise InputError(
            _("'{text}' must be one whole number.").format(text=text)
            if whole
            else _("'{text}' must be one number.").format(text=text)
        )
    return next((int(value) if whole else value for value in found), None)


def graph(name: str, drawn: go.Figure | None = None, *, height: int = 300, diagram: bool = False) -> Part:
    config: Any = {
        "displaylogo": False,
        "scrollZoom": diagram,
        "modeBarButtons": [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]],
        "toImageButtonOptions": {"filename": name, "scale": 2},
        "doubleClick": "autosize",
    }
    blank = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    return dcc.Graph(
        id=name,
        figure=drawn or blank,
        config=config | plotly_locale(),
        responsive=True,
        style={"height": height},
        className="diagram" * diagram,
    )


def card(title: str, *children: Part, controls: Sequence[Part] = ()) -> Part:
    return html.Section([html.Header([html.H2(title), *controls]), *children], className="card")


def columns(*children: Part, style: str = "even") -> Part:
    return html.Div(list(children), className=f"columns {style}")


def heading(context: Part, sentence: Part, *controls: Part) -> Part:
    return html.Div(
        [
            html.Div([html.P(context, className="context"), html.H1(sentence)]),
            html.Div(list(controls), className="controls"),
        ],
        className="heading",
    )


def note(text: Part) -> Part:
    return html.P(text, className="note")


def warnings(texts: Sequence[str]) -> Part:
    """Of many, the later ones are folded away, so that the page's answer stays on its first screen."""
    items = [html.Li(told(text)) for text in texts]
    if (more := len(items) - _WARNINGS_IN_SIGHT) > 1:
        folded = [html.Summary(_("{count:,} more notes").format(count=more)), html.Ul(items[_WARNINGS_IN_SIGHT:])]
        items[_WARNINGS_IN_SIGHT:] = [html.Li(html.Details(folded), className="folded")]
    return html.Ul(items, className="warnings") if items else None


def problem(message: str) -> Part:
    """An error, as a study worded it."""
    return html.P(told(message), className="problem")


def alert(message: str) -> None:
    """From a callback: shows an error over the page, until it is closed."""
    close = html.Button(_("Close"), className="quiet dismiss")
    set_props("problem", {"children": html.Div([html.P(told(message)), close], className="problem", key=fresh_key())})


def waiting(text: str) -> Part:
    """Holds the place of what a callback is still working out."""
    return html.P(text, className="waiting", role="status")


def needs_data(case: str | None, advice: str, table: str, *, fields: Sequence[str] = (), example: str = "") -> Part:
    """Says what a scenario lacks for a study, and opens the editor at that table or group of settings.

    The editor shows the columns of `fields` even while they are empty. `example` is the address of a scenario that has
    the data.
    """
    address = href("edit", case=case, table=table, fields=" ".join(fields) or None)
    links = [
        dcc.Link(_("Add it in the editor"), address, className="button primary") if case else None,
        dcc.Link(_("See an example"), example, className="button") if example else None,
    ]
    return html.Section(
        [html.H2(_("What to add")), html.P(advice), html.Div(links, className="controls")], className="card empty"
    )


def progress(name: str, share: float, text: str) -> Part:
    """Its button has the id `cancel-NAME`."""
    bar = html.Progress(id=f"{name}-share", value=str(share), max="1", **labelled(_("Progress")))
    return html.Div(
        [bar, html.Span(text, id=f"{name}-done"), html.Button(_("Cancel"), id=f"cancel-{name}")], className="progress"
    )


def advance(name: str, share: float, text: str) -> None:
    """Moves a progress bar in place, so that its button stays under the pointer."""
    set_props(f"{name}-share", {"value": str(share)})
    set_props(f"{name}-done", {"children": text})


def verdict_text(verdict: Verdict | None) -> str:
    return f"{VERDICT_MARKS[verdict]} {_(VERDICT_WORDS[verdict])}" if verdict else ""


def tile(key: str, value: str, currency: str, meaning: str, *details: Part) -> Part:
    """One index: its name, its value and unit, and what it means."""
    amount = html.P([html.Strong(value), " ", html.Span(unit(key, currency, _))], className="amount")
    return html.Div(
        [html.H3(_(INDICES[key].name)), amount, *details, html.P(meaning, className="meaning")], className="tile"
    )


def interval_text(low: str, high: str) -> str:
    return _("{low} to {high}").format(low=low, high=high)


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
        verdict_text(estimate["verdict"]),
    ]


def index_heading(key: str, currency: str) -> str:
    return f"{_(INDICES[key].name)} ({unit(key, currency, _)})"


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
) -> Part:
    """A sortable table with buttons that download it. A click on a row gives its number to `chosen`, a `kept`."""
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
    short = len(rows) <= _MOST_ROWS_WITHOUT_SCROLLING and chosen is None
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
        rowData=grid_rows(rows),
        getRowId="params.data.id",
        defaultColDef={"wrapHeaderText": True, "autoHeaderHeight": True},
        dashGridOptions=options,
        style={"height": None if short else height},
        className="short" * short,
    )
    return html.Div(
        [grid, chosen, *_download_buttons("grid", name)], className="table" if chosen is None else "table choosing"
    )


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
    return [*buttons, dcc.Download(id={"download": source, "table": name})]


def downloads(name: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> Part:
    """The buttons alone, for a table that is drawn in another way. A cell is a `Cell` or a plain value."""
    values = [[cell[0] if isinstance(cell, tuple) else cell for cell in row] for row in rows]
    data = dcc.Store({"part": "rows", "table": name}, data=[list(headings), *values])
    return html.Div([data, *_download_buttons("rows", name)], className="table")


def register(app: Dash) -> None:
    def saved(clicks: list[int | None], headings: list[str], rows: list[list[Any]]) -> Any:
        if not any(clicks):
            return no_update
        return table_download(ctx.triggered_id["table"], ctx.triggered_id["suffix"], headings, rows)

    @app.callback(
        Output({"download": "grid", "table": MATCH}, "data"),
        Input({"save": "grid", "table": MATCH, "suffix": ALL}, "n_clicks"),
        State({"part": "grid", "table": MATCH}, "columnDefs"),
        State({"part": "grid", "table": MATCH}, "rowData"),
        prevent_initial_call=True,
    )
    def download_grid(clicks: list[int | None], columns: list[Any], rows: list[Any]) -> Any:
        headings = [column["headerName"] for column in columns]
        return saved(clicks, headings, [[row.get(column["field"]) for column in columns] for row in rows])

    @app.callback(
        Output({"download": "rows", "table": MATCH}, "data"),
        Input({"save": "rows", "table": MATCH, "suffix": ALL}, "n_clicks"),
        State({"part": "rows", "table": MATCH}, "data"),
        prevent_initial_call=True,
    )
    def download_rows(clicks: list[int | None], lines: list[list[Any]]) -> Any:
        return saved(clicks, lines[0], lines[1:])
