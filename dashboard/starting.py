"""Starts work so that a repeated request, as from a double click, finds the first one's work and adds none."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from threading import Lock

from dashboard.editing.tables import free_name
from dashboard.language import _
from dashboard.library import Library
from sim.model.system import System
from sim.studies.declaring import Request, Subject
from sim.studies.defaults import TOLERANCE
from store.continuing import queue_again, queue_more_years
from store.owners import ACTIVE
from store.people.person import current_person
from store.running import start_new_run, start_run
from store.runs import WrongStatus, list_runs, read_run
from store.saved import Saved, list_saved, numbers_of, save_scenario
from store.studies import list_studies, read_study, start_study

_REPEATED_WITHIN = timedelta(seconds=30)
_turn = Lock()


def _just_now(created: datetime | None) -> bool:
    return created is not None and datetime.now(UTC) - created < _REPEATED_WITHIN


def _still_serves(status: str, created: datetime | None) -> bool:
    return status in ACTIVE or (status == "finished" and _just_now(created))


def run_once(library: Library, case: str, years: int | None = None, tolerance: float = TOLERANCE, seed: int = 1) -> int:
    system, origin, maker = library.study(case).system, library.origin(case), current_person().key
    with _turn:
        earlier = [run for run in list_runs(library.database) if (run.origin, run.made_by) == (origin, maker)]
        if earlier and _still_serves((last := earlier[-1]).status, last.created):
            asked = (None if last.plan.until_precise else last.plan.years, last.plan.tolerance, last.plan.seed)
            if (
                asked == (years, tolerance, seed)
                and library.study_of_run(last.number).system.document == system.document
            ):
                return last.number
        return start_new_run(library.database, system, origin, years, tolerance, seed)


def extend_once(library: Library, number: int, years_seen: int, more: int) -> None:
    with _turn:
        if (run := read_run(library.database, number)).years == years_seen and not run.active:
            queue_more_years(library.database, number, more)
            start_run(library.database, number)


def resume_once(library: Library, number: int) -> None:
    with _turn, suppress(WrongStatus):
        if not read_run(library.database, number).active and queue_again(library.database, number):
            start_run(library.database, number)


def study_once(library: Library, request: Request, subject: Subject) -> int:
    database, sought = library.database, (request.name, subject.origin, current_person().key)
    with _turn:
        earlier = [study for study in list_studies(database) if (study.study, study.origin, study.made_by) == sought]
        recent = earlier and _still_serves(earlier[-1].status, earlier[-1].created)
        if (last := read_study(database, earlier[-1].number) if recent else None) and last.answers(request, subject):
            return last.number
        return start_study(database, request, subject)


def _named(system: System, name: str) -> System:
    renamed = System(replace(system.scenario, name=name), {**system.document, "name": name})
    renamed.warnings = system.warnings
    return renamed


def save_once(library: Library, system: System, based_on: str, *, as_new: bool, name: str = "") -> Saved:
    """A new scenario gets a name that no other has, so that it can be told from the one that it copies."""
    as_new, maker = as_new or not numbers_of(based_on), current_person().key

    def free(taken: set[str]) -> System:
        wanted = name or system.scenario.name
        if as_new and wanted in taken:
            edited = _("{name}, edited").format(name="")
            wanted = free_name(name or re.sub(rf"{re.escape(edited)}( \d+)?$", "", wanted) + edited, taken)
        return system if wanted == system.scenario.name else _named(system, wanted)

    with _turn:
        names = {key: text for shelf in library.shelves() for key, text in shelf.items()}
        for saved in list_saved(library.database):
            if (saved.based_on, saved.made_by, saved.version == 1) == (based_on, maker, as_new) and _just_now(
                saved.created
            ):
                others = {text for key, text in names.items() if key != saved.key}
                if library.study(saved.key).system.document == free(others).document:
                    return saved
        return save_scenario(library.database, free(set(names.values())), based_on, as_new=as_new)
