"""What a URL asks for, and the parts that every page about a run shares."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl

from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from dashboard.controls import following
from dashboard.controls.widgets import Part, go_to, heading, href, may_change, note, render_again, waiting
from dashboard.language import _
from dashboard.library import DRAFT, Library, OpenScenario
from dashboard.starting import resume_once, run_once, study_once
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.indices import N_
from sim.studies import declaring
from sim.studies.declaring import Request
from store.runs import NoSuchRun, Run, read_run
from store.studies import StoredStudy, read_study

Subject = dict[str, Any]
"""A scenario by its `case`, or the copy of it that a `run` keeps."""
_STUDIES_IN_ADDRESSES = ("comparison", "plan", "sweep", "study", "log")
STATUSES = {
    "queued": N_("waiting"),
    "running": N_("running"),
    "finished": N_("finished"),
    "cancelled": N_("cancelled"),
    "interrupted": N_("interrupted"),
    "failed": N_("failed"),
}


@dataclass(frozen=True)
class Leading:
    """The indices that a page puts first."""

    tiles: tuple[str, ...]
    charted: tuple[str, ...]
    by_load: tuple[str, ...]
    index: str
    load_index: str


_INTERRUPTIONS = Leading(
    ("saifi", "saidi", "caidi", "asai", "eens_mwh", "interruption_cost"),
    ("saifi", "saidi", "caidi", "maifi", "eens_mwh", "interruption_cost"),
    ("frequency", "duration_hours", "mean_duration_hours", "momentary_frequency", "eens_mwh", "interruption_cost"),
    "saidi",
    "duration_hours",
)
_SHORTFALLS = Leading(
    ("lole_hours", "lolf", "lold_hours", "eens_mwh", "severity_minutes", "interruption_cost"),
    ("lole_hours", "lolf", "eens_mwh", "interruption_cost"),
    ("lolf", "lole_hours", "lold_hours", "eens_mwh", "interruption_cost"),
    "eens_mwh",
    "lole_hours",
)


def leading(system: System) -> Leading:
    """Where load is shed in part, hardly a customer is ever cut off, so SAIFI and SAIDI say little."""
    return _SHORTFALLS if system.sheds_load else _INTERRUPTIONS


def only_cut_off(system: System, **query: object) -> Part:
    """For a view that leaves out the load that is shed."""
    link = dcc.Link(_("Adequacy ranks the failures that leave too little capacity."), href("adequacy", **query))
    return note([_("This counts only loads that are cut off."), " ", link]) if system.sheds_load else None


@dataclass(frozen=True)
class View:
    library: Library
    query: dict[str, str]
    case: str
    """The scenario in hand, as `Library.study` names it: one on offer, a draft, or a run's or a study's copy."""
    run: Run | None

    def whole(self, name: str) -> int | None:
        text = self.query.get(name, "")
        return int(text) if text.isascii() and text.isdigit() and len(text) < 12 else None


def view_of(library: Library, search: str | None) -> View:
    """Without a run, it takes the scenario's latest."""
    query = dict(parse_qsl((search or "").removeprefix("?")))
    if "run" in query:
        try:
            run = read_run(library.database, View(library, query, "", None).whole("run") or 0)
        except NoSuchRun:
            raise InputError(_("There is no such run. It may have been deleted.")) from None
        return View(library, query, library.case_with(run.origin) or f"run-{run.number}", run)
    case = query.get("case", library.default)
    if "draft" in query or "new" in query:
        case = DRAFT + query.get("draft", "")
    numbers = (View(library, query, case, None).whole(name) for name in _STUDIES_IN_ADDRESSES)
    if stored := read_study(library.database, next(filter(None, numbers), None)):
        case = _case_of_study(library, stored, case)
    return View(library, query, case, library.latest_run(case))


def _case_of_study(library: Library, stored: StoredStudy, asked: str) -> str:
    """A study is never shown under the name of other data than its own."""
    if not stored.scenario:
        return asked
    for case in filter(None, (asked, library.case_with(stored.origin))):
        with suppress(InputError):
            if library.study(case).system.document == stored.scenario:
                return case
    return f"study-{stored.number}"


def subject_of(view: View) -> Subject:
    return {"case": view.case, "run": view.run.number if view.run and "run" in view.query else None}


def study_of(library: Library, subject: Subject) -> OpenScenario:
    return library.study_of_run(int(subject["run"])) if subject.get("run") else library.study(subject["case"])


def run_context(run: Run) -> str:
    return _("{name}, run {run}").format(name=run.name, run=run.number)


def queue_study(library: Library, about: dict[str, Any], request: Request) -> int:
    """Of the scenario that `subject_of` named."""
    subject = declaring.Subject([study_of(library, about).system], library.origin(about["case"]))
    return study_once(library, request, subject)


def simulate_button(case: str, text: str = "") -> Part:
    if not may_change():
        return note(_("An editor can run the simulation."))
    return html.Button(text or _("Run the simulation"), id={"simulate": case}, className="primary")


def more_years(run: Run) -> Part:
    """For a page that rests on a run: the way to extend it, or to resume it."""
    if run.active or not may_change():
        return None
    if run.status == "finished":
        return dcc.Link(_("Extend the run"), href("runs", run=run.number, extend=run.number), className="button")
    return html.Button(_("Resume the run"), id={"resume": run.number}, className="primary")


def needs_a_run(view: View) -> Part:
    """The page of a scenario that has no years yet."""
    if view.run is not None and view.run.active:
        return [
            heading(run_context(view.run), _("The first years are being simulated.")),
            waiting(_("This page appears as soon as they are done.")),
            dcc.Store("awaited-run", data=view.run.number),
            following.ticker("awaited"),
        ]
    case = view.case
    name = view.library.study(case).system.scenario.name
    why = _("A simulation plays the network through many years of faults and repairs. You can watch it as it goes.")
    return [
        heading(name, _("This page needs simulated years, and there are none yet.")),
        html.Section([html.P(why), simulate_button(case)], className="card empty"),
    ]


def register(app: Dash, library: Library) -> None:
    @app.callback(Input({"resume": ALL}, "n_clicks"), prevent_initial_call=True)
    def resume(clicks: list[int | None]) -> None:
        if any(clicks):
            resume_once(library, ctx.triggered_id["resume"])
            render_again()

    @app.callback(Input({"simulate-here": ALL, "page": ALL}, "n_clicks"), prevent_initial_call=True)
    def simulate_here(clicks: list[int | None]) -> None:
        if any(clicks):
            go_to(ctx.triggered_id["page"], run=run_once(library, ctx.triggered_id["simulate-here"]))

    @app.callback(
        Input("awaited-tick", "n_intervals"),
        State("awaited-run", "data"),
        running=following.in_turn("awaited"),
        prevent_initial_call=True,
    )
    def follow(_ticks: int, number: int) -> None:
        if (run := read_run(library.database, number)).years or not run.active:
            set_props("awaited-tick", {"disabled": True})
            render_again()
