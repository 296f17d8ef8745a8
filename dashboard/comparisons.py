"""The comparisons that the dashboard has made, read back from the store."""

from dataclasses import dataclass
from functools import lru_cache

from dashboard.language import _
from dashboard.library import Library, OpenScenario
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.studies.what_if.compare import Compared
from store.studies import StoredStudy, read_study


@dataclass(frozen=True)
class Finished:
    studies: list[OpenScenario]
    """The scenarios as they were compared."""
    compared: Compared


def stored_comparison(library: Library, number: int | None) -> StoredStudy:
    stored = read_study(library.database, number) if isinstance(number, int) and number < 2**31 else None
    if stored is None or stored.study != "compare":
        raise InputError(_("There is no such comparison."))
    return stored


@lru_cache(maxsize=4)
def finished_comparison(library: Library, number: int) -> Finished:
    stored = stored_comparison(library, number)
    if stored.result is None:
        raise InputError(_("This comparison is not finished."))
    studies = [OpenScenario(validate(document)) for document in stored.scenarios]
    return Finished(studies, stored.result)
