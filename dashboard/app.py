"""The Dash application: its frame, and the page that each URL shows."""

import logging
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html

from dashboard import choosing_language, grids
from dashboard import widgets as w
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages import (
    adequacy,
    compare,
    contingencies,
    drills,
    edit,
    planning,
    power_flow,
    records,
    risk,
    runs,
    sags,
    scenarios,
    timeline,
    validation,
    weak_points,
)
from dashboard.pages.view import View, view_of
from dashboard.pages.view import register as register_views
from dashboard.people.corner import account_links, expired_notice
from sim.model.problems import InputError
from sim.results.indices import N_

QUESTIONS = {
    N_("Which network?"): {
        "": (N_("Scenarios"), scenarios),
        "edit": (N_("Edit"), edit),
        "runs": (N_("Runs"), runs),
    },
    N_("Do the numbers hold?"): {
        "validation": (N_("Validation"), validation),
        "records": (N_("Records"), records),
    },
    N_("What can go wrong?"): {
        "timeline": (N_("Timeline"), timeline),
        "risk": (N_("Risk"), risk),
        "weak-points": (N_("Weak points"), weak_points),
        "drills": (N_("Drills"), drills),
    },
    N_("What should we do?"): {
        "compare": (N_("Compare"), compare),
        "planning": (N_("Planning"), planning),
    },
    N_("Can the grid carry the load?"): {
        "power-flow": (N_("Power flow"), power_flow),
        "contingencies": (N_("Contingencies"), contingencies),
        "adequacy": (N_("Adequacy"), adequacy),
        "sags": (N_("Sags"), sags),
    },
}
PAGES = {path: page for pages in QUESTIONS.values() for path, page in pages.items()}
# Dash's polyfill swaps three of the browser's functions for far slower ones, which Plotly calls for every mark.
_SCRIPTS = """<script>const builtIn = { parseFloat, parseInt, trim: String.prototype.trim };</script>
{%scripts%}
<script>({ parseFloat, parseInt, trim: String.prototype.trim } = builtIn);</script>"""


def create_app(library: Library) -> Dash:
    app = Dash(
        __name__,
        title="gridclock",
        update_title=None,
        assets_folder=str(Path(__file__).with_name("assets")),
        suppress_callback_exceptions=True,
        on_error=lambda error: w.alert(_explained(error)),
        add_log_handler=False,
    )
    app.index_string = (
        app.index_string.replace("<html>", '<html lang="en">')
        .replace("{%favicon%}", '<link rel="icon" href="/assets/icon.svg">')
        .replace("{%scripts%}", _SCRIPTS)
    )
    app.layout = _frame
    choosing_language.register(app)
    grids.register(app)
    register_views(app, library)
    for _name, page in PAGES.values():
        page.register(app, library)

    @app.callback(
        Output("page", "children"),
        Output("pages", "children"),
        Output("problem", "children"),
        Input("url", "pathname"),
        Input("url", "search"),
        Input("render-again", "data"),
        running=[(Output("page", "className"), "loading", "")],
    )
    def route(path: str | None, search: str | None, _again: float) -> tuple[w.Part, w.Part, None]:
        page = (path or "").strip("/")
        try:
            return *show(library, page, search), None
        except Exception as error:  # Or the page before would stay, under this one's address.
            return _not_shown(_explained(error)), _links(page, None), None

    controls = {"param": ALL, "page": ALL}
    app.clientside_callback(
        ClientsideFunction("gridclock", "keepInUrl"), Input(controls, "value"), State(controls, "id")
    )
    return app


def show(library: Library, page: str, search: str | None) -> tuple[w.Part, w.Part]:
    """A page's content, and the links to the others."""
    view = None
    try:
        view = view_of(library, search)
        if page not in PAGES:
            raise InputError(_("There is no page at this address."))
        content = PAGES[page][1].render(view)
    except InputError as error:
        content = _not_shown(str(error))
    # A key of its own makes the browser build the page afresh, with no state left over from the last one.
    return html.Div(content, key=w.fresh_key()), _links(page, view)


def _not_shown(message: str) -> w.Part:
    back = dcc.Link(_("Go to the scenarios"), "/", className="button primary")
    return [w.heading("", _("This page cannot be shown."), back), w.problem(message)]


def _links(current: str, view: View | None) -> list[w.Part]:
    """They keep the run or the scenario that is being looked at."""
    query: dict[str, object] = {}
    if view and view.run and "run" in view.query:
        query = {"run": view.run.number}
    elif view and view.case in view.library.names:
        query = {"case": view.case}

    def link(page: str) -> w.Part:
        marked: dict[str, Any] = {"aria-current": "page"} if page == current else {}
        return html.Li(dcc.Link(_(PAGES[page][0]), w.href(page, **query)), **marked)

    return [
        html.Div([html.P(_(question)), html.Ul(list(map(link, pages)), **w.labelled(_(question)))])
        for question, pages in QUESTIONS.items()
    ]


def _frame() -> w.Part:
    corner = html.Div([dcc.Link("gridclock", "/", className="brand"), choosing_language.switch()], className="corner")
    skip = html.Button(_("Skip to the page"), id="skip", className="skip")
    lost = _("The server did not answer, so this page may be out of date. Check that gridclock is running, and reload.")
    return html.Div(
        [
            dcc.Location("url", refresh="callback-nav"),
            dcc.Store("render-again"),
            html.Header(
                [skip, corner, html.Nav(id="pages", **w.labelled(_("Pages"))), account_links()], className="top"
            ),
            expired_notice(),
            html.Div(id="problem", role="alert"),
            html.Div(html.P(lost, className="problem"), id="unreachable", role="alert"),
            html.Main(w.waiting(_("Loading the page")), id="page", tabIndex=-1),
        ]
    )


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger("gridclock").error("A page failed.", exc_info=error)
    return _("Something went wrong in gridclock. The terminal that runs it has the details.")
