"""The Dash application: its frame, and the page that each URL shows."""

import logging
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, set_props

from dashboard import in_hand, menu
from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.controls.typed import BadField
from dashboard.language import _
from dashboard.library import DRAFT, Library
from dashboard.menu import PAGES
from dashboard.pages.view import View, view_of
from dashboard.pages.view import register as register_views
from dashboard.people.corner import account_links, expired_notice
from dashboard.wording import choosing_language
from sim.model.problems import InputError
from sim.model.system import System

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
        on_error=lambda error: w.alert(_explained(error), error.control if isinstance(error, BadField) else None),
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
    in_hand.register(app)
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
            return _not_shown(_explained(error)), menu.links(page, None), None

    @app.callback(Input("edit-shown", "data"), prevent_initial_call=True)
    def follow_the_editor(shown: list[str]) -> None:
        case, draft = shown
        edited = f"{DRAFT}{draft or ''}" if draft or not case else case
        view = View(library, {}, edited, library.latest_run(edited))
        set_props("in-hand", {"children": in_hand.bar("edit", view)})
        set_props("pages", {"children": menu.links("edit", view, _system(library, case))})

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
        content = _not_shown(str(error), view)
    bar = in_hand.bar(page if page in PAGES else "", view) if view else None
    # A key of its own makes the browser build the page afresh, with no state left over from the last one.
    whole = html.Div([bar, html.Div(content)], key=w.fresh_key())
    return whole, menu.links(page, view, _system(library, view.case) if view else None)


def _system(library: Library, case: str) -> System | None:
    try:
        return library.study(case).system
    except InputError:
        return None


def _not_shown(message: str, view: View | None = None) -> w.Part:
    back = dcc.Link(_("Go to the scenarios"), "/", className="button primary")
    if view and view.case.startswith(DRAFT) and view.library.name(view.case) and w.may_change():
        back = dcc.Link(_("Go back to the editor"), w.href("edit", case=view.case), className="button primary")
    return [w.heading("", _("This page cannot be shown."), back), w.problem(message)]


def _frame() -> w.Part:
    corner = html.Div([dcc.Link("gridclock", "/", className="brand"), choosing_language.switch()], className="corner")
    skip = html.Button(_("Skip to the page"), id="skip", className="skip")
    folded: dict[str, Any] = {"aria-expanded": "false", "aria-controls": "pages"}
    opener = html.Button(_("Menu"), id="menu", **folded)
    lost = _("The server did not answer, so this page may be out of date. Check that gridclock is running, and reload.")
    return html.Div(
        [
            dcc.Location("url", refresh="callback-nav"),
            dcc.Store("render-again"),
            html.Header(
                [skip, corner, opener, html.Nav(id="pages", **w.labelled(_("Pages"))), account_links()], className="top"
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
