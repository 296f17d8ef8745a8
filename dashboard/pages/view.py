"""What a URL asks for, and the parts that every page about a run shares."""

from dataclasses import dataclass
from urllib.parse import parse_qsl

from dash import html

from dashboard.language import _
from dashboard.library import Library
from dashboard.widgets import Part, heading, note
from sim.model.problems import InputError
from sim.results.indices import N_
from store.runs import NoSuchRun, Run, read_run

STATUSES = {
    "queued": N_("waiting"),
    "running": N_("running"),
    "finished": N_("finished"),
    "cancelled": N_("cancelled"),
    "interrupted": N_("interrupted"),
    "failed": N_("failed"),
}


@dataclass(frozen=True)
class View:
    library: Library
    query: dict[str, str]
    case: str | None
    """None for a run whose scenario is not on offer."""
    run: Run | None

    def whole(self, name: str) -> int | None:
        text = self.query.get(name, "")
        return int(text) if text.isascii() and text.isdigit() and len(text) < 12 else None


def view_of(library: Library, search: str | None) -> View:
    """Without a run, it takes the scenario's latest."""
    query = dict(parse_qsl((search or "").removeprefix("?")))
    if "run" in query:
        try:
            run = read_run(library.database, View(library, query, None, None).whole("run") or 0)
        except NoSuchRun:
            raise InputError(_("There is no such run. It may have been deleted.")) from None
        return View(library, query, library.case_of(run), run)
    case = query.get("case", library.default)
    return View(library, query, case, library.latest_run(case))


def run_context(run: Run) -> str:
    return _("{name}, run {run}").format(name=run.name, run=run.number)


def simulate_button(case: str, text: str = "") -> Part:
    return html.Button(text or _("Run the simulation"), id={"simulate": case}, className="primary")


def needs_a_run(view: View) -> Part:
    """The page of a scenario that has no years yet."""
    if view.run is not None and view.run.active:
        return [
            heading(run_context(view.run), _("The first years are being simulated.")),
            note(_("Reload this page in a moment.")),
        ]
    case = view.case or view.library.default
    name = view.library.study(case).system.scenario.name
    return heading(name, _("This page needs simulated years, and there are none yet."), simulate_button(case))
