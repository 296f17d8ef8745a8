"""The Dash application: its frame, and the page that each URL shows."""

import logging
from pathlib import Path

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, set_props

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
from sim.model.problems import InputError
from sim.results.indices import N_

PAGES = {
    "": (N_("Scenarios"), scenarios),
    "validation": (N_("Validation"), validation),
    "timeline": (N_("Timeline"), timeline),
    "risk": (N_("Risk"), risk),
    "weak-points": (N_("Weak points"), weak_points),
    "planning": (N_("Planning"), planning),
    "power-flow": (N_("Power flow"), power_flow),
    "contingencies": (N_("Contingencies"), contingencies),
    "adequacy": (N_("Adequacy"), adequacy),
    "sags": (N_("Sags"), sags),
    "compare": (N_("Compare"), compare),
    "drills": (N_("Drills"), drills),
    "records": (N_("Records"), records),
    "edit": (N_("Edit"), edit),
    "runs": (N_("Runs"), runs),
}


def create_app(library: Library) -> Dash:
    app = Dash(
        __name__,
        title="gridclock",
        update_title=None,
        assets_folder=str(Path(__file__).with_name("assets")),
        suppress_callback_exceptions=True,
        on_error=_report,
        add_log_handler=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", '<link rel="icon" href="/assets/icon.svg">'
    )
    app.layout = _frame
    w.register(app)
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
        return *show(library, (path or "").strip("/"), search), None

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
        back = dcc.Link(_("Go to the scenarios"), "/", className="button primary")
        content = [w.heading("", _("This page cannot be shown."), back), html.P(str(error), className="problem")]
    # A key of its own makes the browser build the page afresh, with no state left over from the last one.
    return html.Div(content, key=w.fresh_key()), _links(page, view)


def _links(current: str, view: View | None) -> list[w.Part]:
    """They keep the run or the scenario that is being looked at."""
    query: dict[str, object] = {}
    if view and view.run and "run" in view.query:
        query = {"run": view.run.number}
    elif view and view.case in view.library.names:
        query = {"case": view.case}
    return [
        dcc.Link(_(name), w.href(page, **query), className="current" * (page == current))
        for page, (name, _module) in PAGES.items()
    ]


def _frame() -> w.Part:
    return html.Div(
        [
            dcc.Location("url", refresh="callback-nav"),
            dcc.Store("render-again"),
            html.Header([dcc.Link("gridclock", "/", className="brand"), html.Nav(id="pages")], className="top"),
            html.Div(id="problem", role="alert"),
            html.Main(id="page"),
        ]
    )


def _report(error: Exception) -> None:
    if not isinstance(error, InputError):
        logging.getLogger("gridclock").error("A page failed.", exc_info=error)
    text = (
        str(error)
        if isinstance(error, InputError)
        else _("Something went wrong in gridclock. The terminal that runs it has the details.")
    )
    set_props("problem", {"children": html.P(text, className="problem")})
