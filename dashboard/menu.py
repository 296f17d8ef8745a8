"""The pages, and the menu that folds them under the questions that they answer."""

from typing import Any

from dash import dcc, html

from dashboard.controls import widgets as w
from dashboard.language import _
from dashboard.pages import (
    adequacy,
    compare,
    contingencies,
    drills,
    edit,
    forecast,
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
from dashboard.pages.view import View
from sim.model.checks.electrical_checks import has_impedances
from sim.model.system import System
from sim.results.indices import N_

QUESTIONS = {
    N_("Which network?"): {
        "": (N_("Scenarios"), scenarios),
        "edit": (N_("Edit"), edit),
        "runs": (N_("Runs"), runs),
    },
    N_("Do the numbers hold?"): {
        "validation": (N_("Validation"), validation),
        "records": (N_("Records"), records),
    },
    N_("What can go wrong?"): {
        "timeline": (N_("Timeline"), timeline),
        "risk": (N_("Risk"), risk),
        "weak-points": (N_("Weak points"), weak_points),
        "drills": (N_("Drills"), drills),
        "forecast": (N_("Forecast"), forecast),
    },
    N_("What should we do?"): {
        "compare": (N_("Compare"), compare),
        "planning": (N_("Planning"), planning),
    },
    N_("Can the grid carry the load?"): {
        "power-flow": (N_("Power flow"), power_flow),
        "contingencies": (N_("Contingencies"), contingencies),
        "adequacy": (N_("Adequacy"), adequacy),
        "sags": (N_("Sags"), sags),
    },
}
PAGES = {path: page for pages in QUESTIONS.values() for path, page in pages.items()}
_OF_FAILURES = ("validation", "timeline", "risk", "weak-points", "compare", "planning")


def lacking(system: System) -> dict[str, str]:
    """The pages that do not apply to a scenario, each with the reason."""
    reasons = {} if system.components else dict.fromkeys(_OF_FAILURES, _("needs failure rates"))
    if not has_impedances(system.scenario):
        reasons |= dict.fromkeys(("power-flow", "contingencies", "sags"), _("needs impedances"))
    if not system.sheds_load:
        reasons["adequacy"] = _("needs limits on capacity")
    return reasons


def links(current: str, view: View | None, system: System | None = None) -> list[w.Part]:
    """They keep the scenario or the run in hand. A page that does not apply is faint and last, and still opens."""
    query: dict[str, object] = {}
    if view and view.run and "run" in view.query:
        query = {"run": view.run.number}
    elif view and view.library.name(view.case):
        query = {"case": view.case}
    reasons = lacking(system) if system else {}

    def link(page: str) -> w.Part:
        marked: dict[str, Any] = {"aria-current": "page"} if page == current else {}
        reason = html.Small(reasons[page]) if page in reasons else None
        anchor = dcc.Link(html.Span(_(PAGES[page][0]), **marked), w.href(page, **query))
        return html.Li([anchor, reason], className="receded" * (page in reasons))

    def group(question: str, pages: list[str]) -> w.Part:
        here = html.Strong(_(PAGES[current][0])) if current in pages else None
        listed = html.Ul([link(page) for page in sorted(pages, key=reasons.__contains__)])
        receded = " receded" * (not here and all(page in reasons for page in pages))
        return html.Details([html.Summary([html.Span(_(question)), here]), listed], className=f"question{receded}")

    offered = [page for page in PAGES if page != "edit" or w.may_change()]
    return [group(question, [page for page in pages if page in offered]) for question, pages in QUESTIONS.items()]
