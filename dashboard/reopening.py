"""What a page shows of this person's earlier work, where its address asks for nothing in particular."""

from collections.abc import Iterator
from typing import Any

from dashboard.controls import widgets as w
from dashboard.language import _
from dashboard.pages.view import View, study_of, subject_of
from dashboard.people.words import maker
from store.drafts import add_draft, last_unsaved, read_draft
from store.people.person import current_person
from store.studies import StoredStudy, list_studies, read_study


def earlier_studies(view: View, kind: str) -> Iterator[StoredStudy]:
    """Of the scenario as it is now, the latest first. A viewer makes none, and so gets the colleagues'."""
    library, person = view.library, current_person()
    origin, document = library.origin(view.case), study_of(library, subject_of(view)).system.document
    for listed in reversed(list_studies(library.database)):
        fits = (listed.study, listed.origin) == (kind, origin) and (person.made(listed.made_by) or not w.may_change())
        if fits and (stored := read_study(library.database, listed.number)) and stored.scenario == document:
            yield stored


def opened_study(view: View, kind: str, parameter: str) -> StoredStudy | None:
    """The one whose number the address gives as `parameter`, or else the last."""
    if parameter not in view.query:
        return next(earlier_studies(view, kind), None)
    stored = read_study(view.library.database, view.whole(parameter))
    document = study_of(view.library, subject_of(view)).system.document
    return stored if stored and stored.study == kind and stored.scenario == document else None


def whose(stored: StoredStudy | None) -> w.Part:
    """Names the maker of a study that is not this person's."""
    if stored is None or current_person().made(stored.made_by):
        return None
    words = _("Study {number} is not yours: it was made by {maker}.")
    return w.note(words.format(number=str(stored.number), maker=maker(stored.made_by)))


def kept_choices(view: View, page: str, names: tuple[str, ...]) -> dict[str, str]:
    """What the address gives for these names, which is kept for the next visit. Without any, what was last kept."""
    database, subject = view.library.database, f"{page} of {view.library.origin(view.case)}"
    last: dict[str, Any] = read_draft(database, key) if (key := last_unsaved(database, subject)) else {}
    if not (given := {name: view.query[name] for name in names if name in view.query}):
        return last
    if given != last and w.may_change():
        add_draft(database, subject, given)
    return given
