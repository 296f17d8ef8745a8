"""What has been run?"""

from contextlib import suppress
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from dashboard.controls import following, grids
from dashboard.controls import widgets as w
from dashboard.controls.forms import form
from dashboard.controls.typed import at_field, typed_whole
from dashboard.language import _, translate
from dashboard.library import Library
from dashboard.pages import study_list
from dashboard.pages.view import STATUSES, View, simulate_button
from dashboard.people.words import maker
from dashboard.starting import extend_once, resume_once
from sim.model.problems import InputError
from sim.results.indices import N_
from sim.results.numbers import with_interval
from store.owners import ACTIVE
from store.people.person import current_person
from store.runs import NoSuchRun, Run, WrongStatus, cancel_run, delete_run, list_runs
from store.saved import numbers_of
from store.studies import ListedStudy, list_studies

_QUESTIONS = {
    "delete": N_("Delete this run and its history? This cannot be undone."),
    "delete-study": N_("Delete this study? This cannot be undone."),
}
_INDICES = ("saifi", "saidi")
_AT_FIRST = 50
_PAUSE_MS = 1500
_WHERE_LOAD_IS_SHED = ("lolf", "lole_hours")


def render(view: View) -> w.Part:
    runs, studies = list_runs(view.library.database), list_studies(view.library.database)
    if not runs and not studies:
        first = _("Simulate {name}").format(name=view.library.study(view.case).system.scenario.name)
        return w.heading(_("Runs"), _("Nothing has been simulated yet."), simulate_button(view.case, first))
    most = view.whole("latest") or _AT_FIRST
    chosen = next((run for run in runs if run.number == view.whole("extend") and run.status == "finished"), None)
    return [
        w.heading(_("Runs"), _("Every run and every study is kept, with its scenario as it then was.")),
        _extension(chosen) if chosen and w.may_change() else None,
        dcc.Interval("runs-tick", interval=_PAUSE_MS, disabled=_at_rest(runs, studies)),
        dcc.Store("runs-seen", data=_progress(runs, studies)),
        dcc.Store("runs-shown", data=most),
        html.Div(_lists(runs, studies, most), id="run-list"),
        dcc.ConfirmDialog(id="confirm-delete"),
        dcc.Store("doomed-run"),
    ]


def _lists(runs: list[Run], studies: list[ListedStudy], most: int) -> w.Part:
    return [
        w.card(_("Runs"), html.Div(_table(runs, most) if runs else w.note(_("Nothing has been simulated yet.")))),
        w.card(_("Studies"), html.Div(study_list.table(studies, most))),
    ]


def _at_rest(runs: list[Run], studies: list[ListedStudy]) -> bool:
    return not any(run.active for run in runs) and not any(study.status in ACTIVE for study in studies)


def _extension(run: Run) -> w.Part:
    years = dcc.Input(id="more-years", value=str(run.years), inputMode="numeric", autoFocus=True)
    controls = [
        html.Label([_("Years to add"), years]),
        html.Button(_("Add the years"), id="extend-run", className="primary"),
        dcc.Link(_("Leave it as it is"), w.href("runs", run=run.number), className="button"),
    ]
    advice = _(
        "It has {years:,} years. Four times as many in all would halve its intervals. The result is that of a run with"
        " all the years from the start."
    )
    return w.card(
        _("Extend run {run}: {name}").format(run=run.number, name=_name(run)),
        dcc.Store("extended-run", data=[run.number, run.years]),
        w.note(advice.format(years=run.years)),
        form(*controls, style="extension"),
    )


def _name(run: Run) -> str:
    saved = numbers_of(run.origin)
    return _("{name}, version {version}").format(name=run.name, version=saved[1]) if saved else run.name


def _progress(runs: list[Run], studies: list[ListedStudy]) -> list[list[object]]:
    of_runs: list[list[object]] = [[run.number, run.status, run.years] for run in runs]
    return of_runs + [[study.number, study.status] for study in studies]


def _table(runs: list[Run], most: int) -> w.Part:
    """It shows the latest runs, and any that are under way. The download holds all."""
    shown = [run for age, run in enumerate(reversed(runs)) if age < most or run.active]
    headings = (
        _("Run"),
        _("Scenario"),
        _("Started (UTC)"),
        _("Made by"),
        _("Status"),
        _("Years"),
        _("Seed"),
        *(w.index_heading(key, "") for key in _INDICES),
        _("Actions"),
    )
    more = [key for key in _WHERE_LOAD_IS_SHED if any(key in run.estimates for run in runs)]
    rows = [
        [
            *(
                run.number,
                _name(run),
                _started(run),
                maker(run.made_by),
                _(STATUSES[run.status]),
                run.years,
                str(run.plan.seed),
            ),
            *(run.estimates[key]["mean"] if key in run.estimates else None for key in (*_INDICES, *more)),
        ]
        for run in reversed(runs)
    ]
    downloads = grids.downloads("runs", [*headings[:-1], *(w.index_heading(key, "") for key in more)], rows)
    older = w.note(dcc.Link(_("Show older runs"), w.href("runs", latest=4 * most))) if len(shown) < len(runs) else None
    return [w.listing(headings, [_row(run) for run in shown], "runs"), older, downloads]


def _started(run: Run) -> str:
    return f"{run.created:%Y-%m-%d %H:%M}"


def _status(run: Run) -> w.Part:
    if run.status == "running":
        bar = html.Progress(value=str(run.share_done), max="1", **w.labelled(_("Progress")))
        return [_(STATUSES[run.status]), bar]
    return [_(STATUSES[run.status]), w.note(translate(run.message)) if run.message else None]


def _row(run: Run) -> w.Part:
    def action(name: str, text: str) -> w.Part:
        return html.Button(text, id={"run-action": name, "run": run.number}, className="quiet")

    indices = [
        [
            None if key in _INDICES else w.note(w.index_heading(key, "")),
            with_interval(estimate, key).mean,
            " ",
            w.verdict_badge(estimate["verdict"]),
        ]
        if (estimate := run.estimates.get(key))
        else ""
        for key in (_WHERE_LOAD_IS_SHED if "lolf" in run.estimates else _INDICES)
    ]
    actions = []
    if not run.active and w.may_change():
        actions.append(action("extend", _("Extend")) if run.status == "finished" else action("resume", _("Resume")))
    if current_person().may_delete(run.made_by):
        actions.append(action("cancel", _("Cancel")) if run.active else action("delete", _("Delete")))
    link = dcc.Link(_name(run), w.href("validation", run=run.number))
    return (
        run.number,
        link,
        _started(run),
        maker(run.made_by),
        _status(run),
        _("{years:,}").format(years=run.years),
        str(run.plan.seed),
        *indices,
        actions,
    )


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
        runs, studies = list_runs(database), list_studies(database)
        now = _progress(runs, studies)
        return no_update if now == seen else _lists(runs, studies, most), now, _at_rest(runs, studies)

    @app.callback(Input({"run-action": ALL, "run": ALL}, "n_clicks"), prevent_initial_call=True)
    def act(_clicks: list[int | None]) -> None:
        if not ctx.triggered or not ctx.triggered[0]["value"]:
            return
        action, number = ctx.triggered_id["run-action"], ctx.triggered_id["run"]
        if action in _QUESTIONS:
            set_props("doomed-run", {"data": [action, number]})
            set_props("confirm-delete", {"message": _(_QUESTIONS[action]), "displayed": True})
            return
        if action == "extend":
            w.go_to("runs", run=number, extend=number)
        elif action == "cancel-study":
            study_list.cancel(database, number)
        elif action == "cancel":
            with suppress(WrongStatus):  # It has finished since the list was drawn.
                cancel_run(database, number)
        else:
            resume_once(library, number)
        w.render_again()

    @app.callback(
        Input("extend-run", "n_clicks"),
        State("more-years", "value"),
        State("extended-run", "data"),
        prevent_initial_call=True,
    )
    def extend(clicks: int | None, typed: str | None, seen: list[int]) -> None:
        if clicks:
            run, years_seen = seen
            with at_field("more-years"):
                if (years := typed_whole(typed, least=1)) is None:
                    raise InputError(_("Write the years to add as a whole number from 1 up."))
            extend_once(library, run, years_seen, years)
            w.go_to("validation", run=run)

    @app.callback(
        Input("confirm-delete", "submit_n_clicks"),
        State("doomed-run", "data"),
        State("in-hand-now", "data"),
        prevent_initial_call=True,
    )
    def delete(clicks: int | None, doomed: tuple[str, int], in_hand: dict[str, Any]) -> None:
        if clicks:
            action, number = doomed
            with suppress(NoSuchRun):
                (study_list.delete if action == "delete-study" else delete_run)(database, number)
            gone = in_hand["case"] == f"{'study' if action == 'delete-study' else 'run'}-{number}"
            w.go_to("runs", case=None if gone else in_hand["case"])
            w.render_again()
