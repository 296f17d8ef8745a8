"""How a page follows work in the background: a progress bar, its Cancel button, and the page again at the end."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, set_props

from dashboard.controls import widgets as w
from dashboard.language import _
from store.database import Database
from store.owners import ACTIVE
from store.people.person import current_person
from store.runs import Run, WrongStatus, cancel_run, read_run
from store.studies import NoSuchStudy, StoredStudy, cancel_study, read_study

Progress = tuple[float, str]
"""The share that is done, and the same in words."""
_PAUSE_MS = 700
_PATIENCE_MS = 30_000


def ticker(name: str) -> w.Part:
    return dcc.Interval(f"{name}-tick", interval=_PAUSE_MS)


def in_turn(name: str, pause_ms: int = _PAUSE_MS) -> list[tuple[Output, Any, Any]]:
    """For a callback's `running`: holds a ticker back until the answer has come, or is surely lost.

    Else a busy server is asked ever more. Dash would drop each answer for the next, but apply every `set_props`.
    """
    return [(Output(f"{name}-tick", "interval"), _PATIENCE_MS, pause_ms)]


def bar(name: str, number: int, progress: Progress, made_by: str | None = None, *, anyones: bool = False) -> w.Part:
    """`follow` moves it. `number` is that of the run or the study, which not everybody may cancel."""
    may_cancel = w.may_change() if anyones else current_person().may_delete(made_by)
    return html.Div(
        [
            html.Progress(id=f"{name}-share", value=str(progress[0]), max="1", **w.labelled(_("Progress"))),
            html.Span(progress[1], id=f"{name}-done"),
            html.Button(_("Cancel"), id=f"cancel-{name}") if may_cancel else None,
            dcc.Store(f"{name}-followed", data=number),
            ticker(name),
        ],
        className="progress",
    )


def follow(
    app: Dash,
    name: str,
    look: Callable[..., Progress | None],
    cancel: Callable[[int], object],
    *states: State,
    ended: Callable[[], None] = w.render_again,
) -> None:
    """`look` takes the bar's number and the states, and gives None once the work has ended in any way."""
    followed = State(f"{name}-followed", "data")

    @app.callback(
        Input(f"{name}-tick", "n_intervals"), followed, *states, running=in_turn(name), prevent_initial_call=True
    )
    def advance(_ticks: int, number: int, *values: Any) -> None:
        if progress := look(number, *values):  # In place, so that the button stays under the pointer.
            set_props(f"{name}-share", {"value": str(progress[0])})
            set_props(f"{name}-done", {"children": progress[1]})
        else:
            set_props(f"{name}-tick", {"disabled": True})
            ended()

    @app.callback(Input(f"cancel-{name}", "n_clicks"), followed, prevent_initial_call=True)
    def stop(clicks: int | None, number: int) -> None:
        if clicks:
            cancel(number)


def in_words(status: str, running: str) -> str:
    return _("Waiting for its turn") if status == "queued" else running


def _of_study(stored: StoredStudy | None) -> Progress | None:
    return (stored.share_done, in_words(stored.status, _("Working"))) if stored and stored.status in ACTIVE else None


def study_status(name: str, number: int | None, stored: StoredStudy | None) -> w.Part:
    """A bar while the study is under way, or why it has no result."""
    if number is None or stored is None or stored.status == "finished":
        return None
    if progress := _of_study(stored):
        return bar(name, number, progress, stored.made_by)
    return w.problem(stored.message or _("It was stopped before it finished."))


def follow_study(app: Dash, database: Database, name: str) -> None:
    def cancel(number: int) -> None:
        with suppress(NoSuchStudy, WrongStatus):  # It has ended since the bar was drawn.
            cancel_study(database, number)

    follow(app, name, lambda number: _of_study(read_study(database, number)), cancel)


def _of_run(run: Run) -> Progress:
    return run.share_done, in_words(run.status, _("{years:,} years so far").format(years=run.years))


def run_status(name: str, run: Run) -> w.Part:
    return html.Div([bar(name, run.number, _of_run(run), run.made_by), dcc.Store(f"{name}-years", data=run.years)])


def follow_run(app: Dash, database: Database, name: str) -> None:
    """The store `NAME-years` changes as years are added."""

    def look(number: int, seen: int) -> Progress | None:
        if not (run := read_run(database, number)).active:
            return None
        if run.years != seen:
            set_props(f"{name}-years", {"data": run.years})
        return _of_run(run)

    def cancel(number: int) -> None:
        with suppress(WrongStatus):  # It has finished since the bar was drawn.
            cancel_run(database, number)

    follow(app, name, look, cancel, State(f"{name}-years", "data"))
