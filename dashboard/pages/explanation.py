"""The part of the Validation page that says why formula and simulation differ."""

from dash import Dash, Input, Output, State, dcc, html, set_props

from dashboard.controls import following, grids
from dashboard.controls import widgets as w
from dashboard.controls.forms import start_button
from dashboard.figures.validation import waterfall
from dashboard.language import _, translate
from dashboard.library import Library
from dashboard.pages.view import View
from sim.results.numbers import signed
from sim.results.words import sentences
from store.explanations import Explaining, cancel_explanation, read_explanation, start_explanation
from store.owners import ACTIVE
from store.runs import read_run

_INDEX = w.param("explain", "validation")


def render(view: View, keys: list[str], default: str) -> w.Part:
    return w.card(
        _("Why they differ"),
        dcc.Store("explanation-asked"),
        html.Div(id="explanation"),
        controls=[w.index_choice(_INDEX, keys, view.query.get("explain"), default)],
    )


def _progress(state: Explaining | None) -> following.Progress | None:
    if state is None or state.status not in ACTIVE:
        return None
    words = _("Replaying the years under each assumption: {percent}%").format(percent=round(100 * state.share_done))
    return state.share_done, following.in_words(state.status, words)


def _why_none(state: Explaining) -> str:
    if state.status == "interrupted":
        return _("The last explanation was cut off before it finished, as by a restart of the server.")
    return f"{_('The last explanation did not finish.')} {translate(state.message)}"


def _body(run: int, years: int, state: Explaining | None, key: str) -> w.Part:
    if progress := _progress(state):
        return following.bar("explanation", run, progress, anyones=True)
    if state is None or state.result is None:
        offer = _("This plays the same years again, putting back one thing at a time that the formulas leave out.")
        return html.Div(
            [
                start_button(_("Explain the gap"), "explain"),
                w.note(offer if w.may_change() else _("An editor can have the gap explained.")),
                html.P(_why_none(state), className="notice") if state else None,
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
    fewer = _("This explains only the first {explained:,} years. The run has since been extended to {years:,}.")
    return [
        html.Div(
            [
                html.P(fewer.format(explained=found["years"], years=years)),
                start_button(_("Explain the gap"), "explain"),
            ],
            className="notice",
        )
        if found["years"] < years
        else None,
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

    @app.callback(Output("explanation", "children"), Input(_INDEX, "value"), Input("explanation-asked", "data"), number)
    def show(key: str, _asked: str, run: int) -> w.Part:
        return _body(run, read_run(database, run).years, read_explanation(database, run), key)

    def show_again() -> None:
        set_props("explanation-asked", {"data": w.fresh_key()})

    @app.callback(Input("explain", "n_clicks"), number, prevent_initial_call=True)
    def start(clicks: int | None, run: int) -> None:
        if clicks:
            start_explanation(database, run)
            show_again()

    following.follow(
        app,
        "explanation",
        lambda run: _progress(read_explanation(database, run)),
        lambda run: cancel_explanation(database, run),
        ended=show_again,
    )
