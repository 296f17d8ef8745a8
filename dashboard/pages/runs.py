"""What has been run?"""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from dashboard import widgets as w
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.view import STATUSES, View, simulate_button
from sim.results.numbers import with_interval
from store.running import start_run
from store.runs import Run, cancel_run, delete_run, list_runs, queue_again


def render(view: View) -> w.Part:
    runs = list_runs(view.library.database)
    if not runs:
        case = view.case or view.library.default
        return w.heading(
            _("Runs"),
            _("Nothing has been simulated yet."),
            simulate_button(case, _("Simulate {name}").format(name=view.library.names[case])),
        )
    return [
        w.heading(_("Runs"), _("Every run is kept, with its scenario, its seed and its history.")),
        dcc.Interval("runs-tick", interval=1500, disabled=not any(run.active for run in runs)),
        dcc.Store("runs-seen", data=_progress(runs)),
        html.Section(html.Div(_table(runs), id="run-list", className="scrolls"), className="card"),
        dcc.ConfirmDialog(id="confirm-delete", message=_("Delete this run and its history? This cannot be undone.")),
        dcc.Store("doomed-run"),
    ]


def _progress(runs: list[Run]) -> list[list[object]]:
    return [[run.number, run.status, run.years] for run in runs]


def _table(runs: list[Run]) -> w.Part:
    headings = (
        _("Run"),
        _("Scenario"),
        _("Started (UTC)"),
        _("Status"),
        _("Years"),
        _("Seed"),
        w.index_heading("saifi", ""),
        w.index_heading("saidi", ""),
        _("Actions"),
    )
    return html.Table(
        [html.Thead(html.Tr([html.Th(text) for text in headings])), html.Tbody([_row(run) for run in reversed(runs)])],
        className="runs",
    )


def _row(run: Run) -> w.Part:
    def action(name: str, text: str) -> w.Part:
        return html.Button(text, id={"run-action": name, "run": run.number}, className="quiet")

    indices = [
        [
            with_interval(own, key)[0],
            " ",
            html.Span(w.verdict_text(own["verdict"]), className=f"verdict {own['verdict']}"),
        ]
        if (own := run.estimates.get(key))
        else ""
        for key in ("saifi", "saidi")
    ]
    actions = [action("cancel", _("Cancel"))] if run.active else [action("delete", _("Delete"))]
    if not run.active and run.status != "finished":
        actions.insert(0, action("resume", _("Resume")))
    link = dcc.Link(run.name, w.href("validation", run=run.number))
    cells: tuple[w.Part, ...] = (
        run.number,
        link,
        f"{run.created:%Y-%m-%d %H:%M}",
        _(STATUSES[run.status]),
        f"{run.years:,}",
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
        prevent_initial_call=True,
    )
    def follow(_ticks: int, seen: list[list[object]]) -> tuple[Any, Any, bool]:
        runs = list_runs(database)
        return (
            no_update if _progress(runs) == seen else _table(runs),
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
        if action == "cancel":
            cancel_run(database, run)
        elif queue_again(database, run):
            start_run(database, run)
        w.render_again()
        return no_update, no_update

    @app.callback(Input("confirm-delete", "submit_n_clicks"), State("doomed-run", "data"), prevent_initial_call=True)
    def delete(clicks: int | None, run: int) -> None:
        if clicks:
            delete_run(database, run)
            w.go_to("runs")
            w.render_again()
