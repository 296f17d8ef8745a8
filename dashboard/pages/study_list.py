"""The part of the Runs page that lists the studies."""

from contextlib import suppress

from dash import dcc, html

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.language import _, translate
from dashboard.pages.view import STATUSES
from dashboard.people.words import maker
from sim.results.indices import N_
from store.database import Database
from store.owners import ACTIVE
from store.people.person import current_person
from store.runs import WrongStatus
from store.studies import ListedStudy, NoSuchStudy, cancel_study, delete_study

# Each kind's name, its page, and what that page's address calls it.
_KINDS = {
    "compare": (N_("Comparison"), "compare", "comparison"),
    "plan": (N_("Investment plan"), "planning", "study"),
    "optimize": (N_("Placing of switches"), "planning", "plan"),
    "sweep": (N_("Sweep of one number"), "planning", "sweep"),
    "contingencies": (N_("Ranking of outages"), "contingencies", "study"),
    "sags": (N_("Count of sags"), "sags", "study"),
    "forecast": (N_("Forecast"), "forecast", "study"),
    "calibrate": (N_("Calibration"), "records", "study"),
    "backtest": (N_("Back-test"), "records", "study"),
    "sag_log": (N_("Log of faults"), "sags", "log"),
}


def table(studies: list[ListedStudy], most: int) -> w.Part:
    if not studies:
        return w.note(
            _("No study yet. Comparisons, plans, rankings of outages and counts of sags will be listed here.")
        )
    headings = [_("Study"), _("Kind"), _("Scenario"), _("Started (UTC)"), _("Made by"), _("Status")]
    shown = [study for age, study in enumerate(reversed(studies)) if age < most or study.status in ACTIVE]
    older = dcc.Link(_("Show older studies"), w.href("runs", latest=4 * most))
    return [
        w.listing([*headings, _("Actions")], [_row(study) for study in shown], "studies"),
        w.note(older) if len(shown) < len(studies) else None,
        grids.downloads("studies", headings, [_values(study) for study in reversed(studies)]),
    ]


def _values(study: ListedStudy) -> list[w.Part]:
    kind = _(_KINDS[study.study][0]) if study.study in _KINDS else study.study.replace("_", "-")
    started = f"{study.created:%Y-%m-%d %H:%M}" if study.created else ""
    return [study.number, kind, study.name, started, maker(study.made_by), _(STATUSES[study.status])]


def _row(study: ListedStudy) -> list[w.Part]:
    number, kind, *middle, status = _values(study)
    if study.study in _KINDS:
        _name, page, parameter = _KINDS[study.study]
        kind = dcc.Link(kind, w.href(page, **{parameter: number}))
    else:
        kind = [kind, w.note(_("In the terminal: gridclock studies show {number}").format(number=str(number)))]
    name, text = ("cancel-study", _("Cancel")) if study.status in ACTIVE else ("delete-study", _("Delete"))
    action = html.Button(text, id={"run-action": name, "run": number}, className="quiet")
    status = [status, w.note(translate(study.message)) if study.message else None]
    return [number, kind, *middle, status, action if current_person().may_delete(study.made_by) else None]


def cancel(database: Database, number: int) -> None:
    with suppress(NoSuchStudy, WrongStatus):  # It has ended since the list was drawn.
        cancel_study(database, number)


def delete(database: Database, number: int) -> None:
    with suppress(NoSuchStudy):
        delete_study(database, number)
