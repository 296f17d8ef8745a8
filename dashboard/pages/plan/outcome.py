"""The part of the Planning page that shows a finished plan."""

from dash import dcc, html

from dashboard.comparison_tables import accounts_note
from dashboard.controls import forms, grids
from dashboard.controls import widgets as w
from dashboard.figures.plan import PlanMap, budget_curves
from dashboard.language import _, translate
from dashboard.library import OpenScenario
from dashboard.pages.plan.form import tick
from dashboard.report.plan import file_titles
from dashboard.report.plan import matter as tables
from dashboard.report.plan.data_files import on_the_globe, step_sheet
from dashboard.report.plan.matter import Result
from dashboard.report.plan.pages import steps_note
from sim.results.indices import N_
from sim.results.words import plan_words as words
from store.studies import StoredStudy

_ADVICE = {
    "budget_too_small": N_("Raise the budget, or add a cheaper measure to the catalogue."),
    "nothing_helps": N_("Try a larger budget or another aim, and check the catalogue's prices."),
    "limits_out_of_reach": N_("Ease a limit or the share of years, raise the budget, or offer more measures."),
}


def file_button(name: str, style: str = "") -> w.Part:
    return html.Button(file_titles()[name], id={"invest-file": name}, className=style)


def remarks(result: Result) -> w.Part:
    advice = [_(_ADVICE[result["outcome"]])] if result["outcome"] in _ADVICE else []
    return html.P(" ".join([*words.plan_findings(result, _)[1:], *tables.rough(result), *advice]), id="plan-remarks")


def outcome(study: OpenScenario, stored: StoredStudy) -> list[w.Part]:
    result, system = stored.result, study.system
    limits = w.card(
        _("DEC and FEC against their limits"),
        grids.table("plan-limits", *tables.against_limits(system, result), widths={0: 2.8, 5: 1.2}),
        w.note(" ".join(tables.limit_notes(system, result))),
    )
    if not result["steps"]:
        return [w.warnings(result["warnings"]), limits]
    drawn = PlanMap(system.scenario, study.schematic).steps(result)
    accounts = w.card(
        _("The money, in two accounts"),
        grids.table("plan-accounts", *tables.two_accounts(result), widths={0: 2.6}),
        w.note(accounts_note()),
    )
    kinds = w.card(
        _("What to buy"),
        html.P(" ".join(tables.cost_sentences(system, result)), className="finding small"),
        grids.table("plan-kinds", *tables.by_kind(result), widths={0: 1.5}),
        *_taking_away(study),
    )
    return [
        w.columns(w.card(_("Where"), w.graph("plan-map", drawn, height=400, diagram=True)), kinds, style="wide-left"),
        w.warnings(result["warnings"]),
        _steps(stored),
        _curves(result),
        limits,
        accounts,
        _ties(result),
        w.note(" ".join(map(translate, result["assumptions"]))),
    ]


def _taking_away(study: OpenScenario) -> list[w.Part]:
    save = html.Button(_("Save as a scenario"), id="invest-save") if w.may_change() else None
    buttons = [save, *map(file_button, list(file_titles())[1:])]
    flat = _("This scenario has no latitudes and longitudes, so the GeoJSON names the places without drawing them.")
    return [html.Div(buttons, className="controls wrapping"), None if on_the_globe(study.system) else w.note(flat)]


def _steps(stored: StoredStudy) -> w.Part:
    result = stored.result
    headings, texts = words.step_table(result, _)
    rows = []
    for place, (step, (name, *cells)) in enumerate(zip(result["steps"], texts, strict=True)):
        label = html.Span(f"{_('Force')}: {name}", className="unseen")
        forced = tick(f"force {place}", label, step["id"], ticked=step["id"] in stored.options["force"])
        rows.append([tick(f"take {place}", name, step["id"], ticked=True), *cells, forced])
    advice = _("Untick a step to leave it out, or force one to keep it in any case. Then plan again.")
    again = [forms.start_button(_("Plan again"), {"invest-start": "steps"}), w.note(advice)] if w.may_change() else []
    return w.card(
        f"{_('The steps, in order')} ({len(rows)})",
        forms.form(
            w.listing([*headings, _("Force")], rows, "plan-steps"),
            html.Div(again, className="controls"),
            has_result=True,
            style="plan-form",
        ),
        w.note(steps_note(result)),
        grids.downloads("plan-steps", *step_sheet(result)),
    )


def _curves(result: Result) -> w.Part:
    graphs = [w.graph(f"plan-curve-{place}", drawn) for place, drawn in enumerate(budget_curves(result).values())]
    moving = [
        forms.start_button(_("Plan for this budget"), {"invest-start": "curve"}),
        html.P(
            _("Click a point of a curve to move the budget there."), id="invest-moved", className="note", role="status"
        ),
    ]
    return w.card(
        _("Benefit against budget"),
        html.P(" ".join(words.plan_remarks(result, _)[::-1]), className="finding small"),
        w.columns(*graphs) if len(graphs) > 1 else graphs[0],
        html.Div(moving, className="controls") if w.may_change() else None,
        dcc.Store("invest-currency", data=result["currency"]),
    )


def _ties(result: Result) -> w.Part:
    headings, rows = words.tie_table(result, _)
    if not result["ties"]:
        return None
    return w.card(
        _("Ties that run out of capacity"),
        grids.table("plan-ties", headings, rows) if rows else w.note(_("None does, at this growth of the load.")),
    )
