"""What should a budget buy, and where? The first part of the Planning page."""

import math
from typing import Any

from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from dashboard.controls import following
from dashboard.controls import widgets as w
from dashboard.controls.downloads import as_download, file_name
from dashboard.language import _
from dashboard.library import Library
from dashboard.pages.plan import form, outcome
from dashboard.pages.plan.form import field
from dashboard.pages.view import Subject, View, queue_study, study_of, subject_of
from dashboard.reopening import opened_study, whose
from dashboard.report.plan import FILES
from dashboard.report.plan.matter import PlanMatter, latest_backtest
from dashboard.starting import save_once
from sim.model.validation import validate
from sim.results.words.money_words import money
from sim.results.words.plan_words import plan_findings
from sim.studies.requests.plan import PLANNED, PlanStudy
from store.studies import NoSuchStudy, StoredStudy, read_study


def render(view: View) -> tuple[w.Part, list[w.Part]]:
    """The page's heading, and the rest."""
    about, stored = subject_of(view), opened_study(view, PlanStudy.name, "study")
    study, result = study_of(view.library, about), stored.result if stored and stored.status == "finished" else None
    name, steps = study.system.scenario.name, [step["id"] for step in result["steps"]] if result else []
    if w.may_change():
        asking = form.form(study.system, view.case, stored.options if stored else {}, result)
    else:
        asking = None if stored else w.note(_("There is no such study of this scenario yet. An editor can start one."))
    gone = "study" in view.query and not stored
    parts = [
        dcc.Store("invest-about", data=about | {"study": stored and stored.number, "steps": steps}),
        dcc.Download("invest-download"),
        whose(stored),
        w.note(_("That plan is not there. It may have been deleted.")) if gone else None,
        following.study_status("invest", stored.number if stored else None, stored),
        html.Section(asking, className="card") if asking else None,
    ]
    if not (stored and result):
        return w.heading(name, _("What should the budget buy, and where?")), parts
    heading = w.heading(name, plan_findings(result, _)[0], outcome.file_button("report.html", "primary"))
    return heading, [outcome.remarks(result), *parts, *outcome.outcome(study, stored)]


def register(app: Dash, library: Library) -> None:
    shown = State("invest-about", "data", allow_optional=True)
    following.follow_study(app, library.database, "invest")

    def finished(about: Subject) -> StoredStudy:
        stored = read_study(library.database, about["study"])
        if stored is None or stored.study != PlanStudy.name or not stored.result:
            raise NoSuchStudy(about["study"])
        return stored

    @app.callback(Input(field("aim"), "value"), prevent_initial_call=True)
    def aim(chosen: str) -> None:
        set_props("invest-limits", {"hidden": chosen != "limits"})

    @app.callback(
        Input({"invest-start": ALL}, "n_clicks"),
        State({"invest-field": ALL}, "id"),
        State({"invest-field": ALL}, "value"),
        shown,
        prevent_initial_call=True,
    )
    def start(clicks: list[int | None], ids: list[dict[str, str]], values: list[Any], about: Subject) -> None:
        if not any(clicks):
            return
        typed = {control["invest-field"]: value for control, value in zip(ids, values, strict=True)}
        system = study_of(library, about).system
        request = form.request_of(system, typed, about["steps"])
        if edited := form.with_catalogue(system, typed):
            about = about | {"case": save_once(library, edited, about["case"], as_new=False).key, "run": None}
        if (number := queue_study(library, about, request)) == about["study"]:
            w.render_again()
        else:
            w.go_to("planning", case=None if about["run"] else about["case"], run=about["run"], study=number)

    for curve in ("plan-curve-0", "plan-curve-1"):

        @app.callback(Input(curve, "clickData"), State("invest-currency", "data"), prevent_initial_call=True)
        def move_the_budget(clicked: Any, currency: str) -> None:
            if clicked and w.may_change():
                budget = math.ceil(clicked["points"][0]["x"])
                set_props(field("budget"), {"value": form.typed_text(budget)})
                words = _("The budget is {amount}.").format(amount=money(budget, currency))
                set_props("invest-moved", {"children": words})

    @app.callback(Input("invest-save", "n_clicks"), shown, prevent_initial_call=True)
    def save(clicks: int | None, about: Subject) -> None:
        if clicks:
            stored = finished(about)
            name = _("{name}, as planned").format(name=stored.name)
            planned = validate(stored.result[PLANNED])
            w.go_to("", case=save_once(library, planned, about["case"], as_new=True, name=name).key)

    @app.callback(Input({"invest-file": ALL}, "n_clicks"), shown, prevent_initial_call=True)
    def download(clicks: list[int | None], about: Subject) -> None:
        if not any(clicks):
            return
        stored, system, file = finished(about), study_of(library, about).system, ctx.triggered_id["invest-file"]
        matter = PlanMatter(system, stored.result, stored.options, latest_backtest(library.database, system))
        stem, suffix = file.split(".")
        name = file_name(stored.name, f"{stored.number}-{stem}")
        set_props("invest-download", {"data": as_download(name, suffix, FILES[file](matter))})
