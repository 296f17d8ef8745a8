"""The bar over every page that names the scenario and the run in hand, and changes them."""

from typing import Any

from dash import Dash, Input, State, dcc, html

from dashboard.controls import widgets as w
from dashboard.examples import by_lesson
from dashboard.language import _
from dashboard.pages.view import STATUSES, View
from dashboard.people.words import maker
from store.people.person import current_person
from store.runs import Run

_OF_A_RUN = ("validation", "records", "timeline", "risk", "adequacy")
_MOST_RUNS = 50


def bar(page: str, view: View) -> w.Part:
    run = view.run
    runs = view.library.runs_of(view.case)[-_MOST_RUNS:]
    by_number = {listed.number: _run_label(listed) for listed in [*reversed(runs), *([run] if run else [])]}
    parts = [
        dcc.Store("in-hand-now", data={"page": page, "case": view.case, "run": run and run.number}),
        w.choice(_("Scenario"), "in-hand-case", _scenarios(view), view.case),
        w.choice(_("Run"), "in-hand-run", by_number, run.number) if run else None,
        *(html.P(text, className="notice") for text in (_cautions(view, run) if run and page in _OF_A_RUN else ())),
    ]
    for_the_browser: dict[str, Any] = {"data-case": view.case}
    return html.Div(parts, id="in-hand", className="in-hand", **for_the_browser)


def _scenarios(view: View) -> list[dict[str, Any]]:
    saved, examples = view.library.shelves()
    if view.case not in saved | examples:
        saved = {view.case: view.library.name(view.case) or _("Choose a scenario")} | saved
    groups = {_("Saved and uploaded"): saved}
    groups |= {title: {key: examples[key] for key in lines} for title, lines in by_lesson(examples).items()}
    options: list[dict[str, Any]] = []
    for title, names in groups.items():
        options += [{"label": title, "value": f" {title}", "disabled": True}] * bool(names)
        options += [{"label": name, "value": key} for key, name in names.items()]
    return options


def _run_label(run: Run) -> str:
    size = _("{years:,} years").format(years=run.years) if run.status == "finished" else _(STATUSES[run.status])
    return _("{run}: {size}, by {maker}").format(run=str(run.number), size=size, maker=maker(run.made_by))


def _cautions(view: View, run: Run) -> list[str]:
    found, library = [], view.library
    if not current_person().made(run.made_by):
        found.append(_("This run is not yours: it was made by {maker}.").format(maker=maker(run.made_by)))
    if run.status != "finished" and not run.active and run.years:
        words = _("This run is unfinished ({status}). Its results rest on only {years:,} years.")
        found.append(words.format(status=_(STATUSES[run.status]), years=run.years))
    if library.has_changed_since(view.case, run):
        found.append(_("The scenario has changed since this run. The results are of its earlier data."))
    return found


def register(app: Dash) -> None:
    @app.callback(
        Input("in-hand-case", "value"),
        Input("in-hand-run", "value", allow_optional=True),
        State("in-hand-now", "data"),
        prevent_initial_call=True,
    )
    def change(case: str, run: int | None, now: dict[str, Any]) -> None:
        if case != now["case"]:
            w.go_to(now["page"], case=case)
        elif run and run != now["run"]:
            w.go_to(now["page"], run=run)
