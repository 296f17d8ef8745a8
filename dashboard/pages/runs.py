"""What has been run?"""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from dashboard import following, grids
from dashboard import widgets as w
from dashboard.language import _, told
from dashboard.library import Library
from dashboard.pages.view import STATUSES, View, simulate_button
from dashboard.typed import typed_number
from sim.model.problems import InputError
from sim.results.numbers import with_interval
from store.continuing import queue_again, queue_more_years
from store.running import start_run
from store.runs import Run, cancel_run, delete_run, list_runs
from store.saved import numbers_of

_INDICES = ("saifi", "saidi")
_AT_FIRST = 50
_PAUSE_MS = 1500
_WHERE_LOAD_IS_SHED = ("lolf", "lole_hours")


def render(view: View) -> w.Part:
    runs = list_runs(view.library.database)
    if not runs:
        case = view.case or view.library.default
        return w.heading(
            _("Runs"),
            _("Nothing has been simulated yet."),
            simulate_button(case, _("Simulate {name}").format(name=view.library.names[case])),
        )
    most = view.whole("latest") or _AT_FIRST
    chosen = next((run for run in runs if run.number == view.whole("extend") and run.status == "finished"), None)
    return [
        w.heading(_("Runs"), _("Every run is kept, with its scenario, its seed and its history.")),
        _extension(chosen) if chosen else None,
        dcc.Interval("runs-tick", interval=_PAUSE_MS, disabled=not any(run.active for run in runs)),
        dcc.Store("runs-seen", data=_progress(runs)),
        dcc.Store("runs-shown", data=most),
        html.Section(html.Div(_table(runs, most), id="run-list"), className="card"),
        dcc.ConfirmDialog(id="confirm-delete", message=_("Delete this run and its history? This cannot be undone.")),
        dcc.Store("doomed-run"),
    ]


def _extension(run: Run) -> w.Part:
    years = dcc.Input(id="more-years", value=str(run.years), inputMode="numeric", autoFocus=True)
    controls = [
        html.Label([_("Years to add"), years]),
        html.Button(_("Add the years"), id="extend-run", className="primary"),
        dcc.Link(_("Leave it as it is"), w.href("runs"), className="button"),
    ]
    advice = _(
        "It has {years:,} years. Four times as many in all would halve its intervals. The result is that of a run with"
        " all the years from the start."
    )
    return w.card(
        _("Extend run {run}: {name}").format(run=run.number, name=_name(run)),
        dcc.Store("extended-run", data=run.number),
        w.note(advice.format(years=run.years)),
        html.Div(controls, className="extension"),
    )


def _name(run: Run) -> str:
    saved = numbers_of(run.origin)
    return _("{name}, version {version}").format(name=run.name, version=saved[1]) if saved else run.name


def _progress(runs: list[Run]) -> list[list[object]]:
    return [[run.number, run.status, run.years] for run in runs]


def _table(runs: list[Run], most: int) -> w.Part:
    """It shows the latest runs, and any that are under way. The download holds all."""
    shown = [run for age, run in enumerate(reversed(runs)) if age < most or run.active]
    headings = (
        _("Run"),
        _("Scenario"),
        _("Started (UTC)"),
        _("Status"),
        _("Years"),
        _("Seed"),
        *(w.index_heading(key, "") for key in _INDICES),
        _("Actions"),
    )
    table = html.Table(
        [html.Thead(html.Tr([html.Th(text) for text in headings])), html.Tbody([_row(run) for run in shown])],
        className="runs",
    )
    more = [key for key in _WHERE_LOAD_IS_SHED if any(key in run.estimates for run in runs)]
    rows = [
        [
            *(run.number, _name(run), _started(run), _(STATUSES[run.status]), run.years, str(run.plan.seed)),
            *(run.estimates[key]["mean"] if key in run.estimates else None for key in (*_INDICES, *more)),
        ]
        for run in reversed(runs)
    ]
    downloads = grids.downloads("runs", [*headings[:-1], *(w.index_heading(key, "") for key in more)], rows)
    older = w.note(dcc.Link(_("Show older runs"), w.href("runs", latest=4 * most))) if len(shown) < len(runs) else None
    return [html.Div(table, className="scrolls"), older, downloads]


def _started(run: Run) -> str:
    return f"{run.created:%Y-%m-%d %H:%M}"


def _status(run: Run) -> w.Part:
    if run.status == "running":
        bar = html.Progress(value=str(run.share_done), max="1", **w.labelled(_("Progress")))
        return [_(STATUSES[run.status]), bar]
    return [_(STATUSES[run.status]), w.note(told(run.message)) if run.message else None]


def _row(run: Run) -> w.Part:
    def action(name: str, text: str) -> w.Part:
        return html.Button(text, id={"run-action": name, "run": run.number}, className="quiet")

    indices = [
        [
            None if key in _INDICES else w.note(w.index_heading(key, "")),
            with_interval(own, key)[0],
            " ",
            html.Span(w.verdict_text(own["verdict"]), className=f"verdict {own['verdict']}"),
        ]
        if (own := run.estimates.get(key))
        else ""
        for key in (_WHERE_LOAD_IS_SHED if "lolf" in run.estimates else _INDICES)
    ]
    actions = [action("cancel", _("Cancel"))] if run.active else [action("delete", _("Delete"))]
    if run.status == "finished":
        actions.insert(0, action("extend", _("Extend")))
    elif not run.active:
        actions.insert(0, action("resume", _("Resume")))
    link = dcc.Link(_name(run), w.href("validation", run=run.number))
    cells: tuple[w.Part, ...] = (
        run.number,
        link,
        _started(run),
        _status(run),
        _("{years:,}").format(years=run.years),
        str(run.plan.seed),
        *indices,
        actions,
    )
    return html.Tr([html.Td(cell) for cell in cells])


def register(app: Dash, library: Library) -> None:
    database = library.database

    @app.callback(
        Output("run-list", "children"),
        Output("runs-seen", "data"),
        Output("runs-tick", "disabled"),
        Input("runs-tick", "n_intervals"),
        State("runs-seen", "data"),
        State("runs-shown", "data"),
        running=following.in_turn("runs", _PAUSE_MS),
        prevent_initial_call=True,
    )
    def follow(_ticks: int, seen: list[list[object]], most: int) -> tuple[Any, Any, bool]:
        runs = list_runs(database)
        return (
            no_update if _progress(runs) == seen else _table(runs, most),
            _progress(runs),
            not any(run.active for run in runs),
        )

    @app.callback(
        Output("confirm-delete", "displayed"),
        Output("doomed-run", "data"),
        Input({"run-action": ALL, "run": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def act(clicks: list[int | None]) -> tuple[Any, Any]:
        if not any(clicks):
            return no_update, no_update
        action, run = ctx.triggered_id["run-action"], ctx.triggered_id["run"]
        if action == "delete":
            return True, run
        if action == "extend":
            w.go_to("runs", extend=run)
        elif action == "cancel":
            cancel_run(database, run)
        elif queue_again(database, run):
            start_run(database, run)
        w.render_again()
        return no_update, no_update

    @app.callback(
        Input("extend-run", "n_clicks"),
        Input("more-years", "n_submit"),
        State("more-years", "value"),
        State("extended-run", "data"),
        prevent_initial_call=True,
    )
    def extend(clicks: int | None, entered: int | None, typed: str | None, run: int) -> None:
        if clicks or entered:
            if (years := typed_number(typed, whole=True)) is None or years < 1:
                raise InputError(_("Write the years to add as a whole number from 1 up."))
            queue_more_years(database, run, int(years))
            start_run(database, run)
            w.go_to("validation", run=run)

    @app.callback(Input("confirm-delete", "submit_n_clicks"), State("doomed-run", "data"), prevent_initial_call=True)
    def delete(clicks: int | None, run: int) -> None:
        if clicks:
            delete_run(database, run)
            w.go_to("runs")
            w.render_again()
