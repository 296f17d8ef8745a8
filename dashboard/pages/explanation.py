"""The part of the Validation page that says why formula and simulation differ."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from dashboard import grids
from dashboard import widgets as w
from dashboard.figures.validation import waterfall
from dashboard.language import _, told
from dashboard.library import Library
from dashboard.pages.view import View
from sim.results import sentences
from sim.results.numbers import signed
from store.explanations import Explaining, cancel_explanation, read_explanation, start_explanation
from store.owners import ACTIVE

_INDEX = w.param("explain", "validation")


def render(view: View, keys: list[str], default: str) -> w.Part:
    return w.card(
        _("Why they differ"),
        dcc.Store("explanation-asked"),
        html.Div(id="explanation"),
        controls=[w.index_choice(_INDEX, keys, view.query.get("explain"), default)],
    )


def _working(state: Explaining) -> str:
    return _("Replaying the years under each assumption: {percent}%").format(percent=round(100 * state.share_done))


def _body(state: Explaining | None, key: str) -> w.Part:
    if state is not None and state.status in ACTIVE:
        return [
            dcc.Interval("explanation-tick", interval=700),
            w.progress("explanation", state.share_done, _working(state)),
        ]
    if state is None or state.result is None:
        offer = _("This plays the same years again, putting back one thing at a time that the formulas leave out.")
        return html.Div(
            [
                html.Button(_("Explain the gap"), id="explain", className="primary"),
                w.note(f"{offer} {told(state.message) if state else ''}"),
            ],
            className="offer",
        )
    found = state.result[key]
    rows: list[list[grids.Cell]] = []
    for step in found["steps"]:
        mean, low, high = signed(step["change"], key)
        rows.append(
            [
                _(sentences.ASSUMPTIONS[step["assumption"]][0]),
                (step["change"]["mean"], mean),
                w.interval_text(low, high),
            ]
        )
    headings = [_("Step"), w.index_heading(key, found["currency"]), _("95% interval")]
    return [
        html.P(sentences.explained(found, _), className="finding"),
        w.columns(
            w.graph("waterfall", waterfall(found)),
            html.Div(
                [grids.table("explanation", headings, rows, widths={0: 1.5, 2: 1.4}), w.note(_(sentences.ORDER_CAVEAT))]
            ),
            style="wide-left",
        ),
    ]


def register(app: Dash, library: Library) -> None:
    database, number = library.database, State("validated", "data")
    asked = Output("explanation-asked", "data", allow_duplicate=True)

    @app.callback(Output("explanation", "children"), Input(_INDEX, "value"), Input("explanation-asked", "data"), number)
    def show(key: str, _asked: str, run: int) -> w.Part:
        return _body(read_explanation(database, run), key)

    @app.callback(asked, Input("explain", "n_clicks"), number, prevent_initial_call=True)
    def start(clicks: int | None, run: int) -> Any:
        if not clicks:
            return no_update
        start_explanation(database, run)
        return "started"

    @app.callback(asked, Input("cancel-explanation", "n_clicks"), number, prevent_initial_call=True)
    def cancel(clicks: int | None, run: int) -> Any:
        if not clicks:
            return no_update
        cancel_explanation(database, run)
        return "cancelled"

    @app.callback(asked, Input("explanation-tick", "n_intervals"), number, prevent_initial_call=True)
    def follow(_ticks: int, run: int) -> Any:
        if (state := read_explanation(database, run)) is None or state.status not in ACTIVE:
            return "ended"
        w.advance("explanation", state.share_done, _working(state))
        return no_update
