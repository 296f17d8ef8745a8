"""What the pages draw on: the scenarios on offer, the stored runs, and what is worth keeping between requests."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any, Generic, TypeVar

from dashboard.language import _
from dashboard.layout.schematic import Schematic, schematic
from sim.analytic.formulas import FailureEvents, analyse, failure_events
from sim.formats.cases import Case, changed_at, list_bundled, open_case, origin_of
from sim.model.problems import InputError
from sim.model.schema.rows import Failing
from sim.model.system import System
from sim.model.validation import validate
from sim.results.analysis import Analysis
from sim.results.timeline.history import History
from sim.studies.declaring import Subject
from sim.studies.what_if.drill import may_fail
from store.database import Database
from store.drafts import read_draft
from store.histories import read_history
from store.people.person import current_person
from store.runs import Run, list_runs, read_run, read_system
from store.saved import list_saved, numbers_of, read_saved, read_saved_system
from store.studies import NoSuchStudy, read_study

FIRST_SCREEN = "vale-verde"
DRAFT = "draft-"
"""Before a draft's key, it names the unsaved scenario. Alone, it names a new network that has nothing in it yet."""
_COPY = re.compile(r"(run|study)-([1-9][0-9]{0,8})")
"""The copy of a scenario that a run or a study keeps."""
_MOST_STATES_WHILE_WAITING = 6000
Value = TypeVar("Value")


class _Once(Generic[Value]):
    """A `cached_property` with a lock for each study. In Python 3.11 all share one, and a slow one stalls all."""

    def __init__(self, work: Callable[["OpenScenario"], Value]) -> None:
        self._work, self._name = work, work.__name__

    def __get__(self, study: "OpenScenario", _owner: type) -> Value:
        with vars(study).setdefault(f"_{self._name}_lock", Lock()):
            if self._name not in vars(study):
                setattr(study, self._name, self._work(study))
        found: Value = vars(study)[self._name]
        return found


class OpenScenario:
    """A scenario, with the formulas' results worked out when first asked for."""

    def __init__(self, system: System) -> None:
        self.system = system

    @_Once
    def events(self) -> FailureEvents:
        return failure_events(self.system)

    @_Once
    def analysis(self) -> Analysis:
        return analyse(self.system, self.events)

    @_Once
    def markov(self) -> Analysis | None:
        """Only where the chain is small enough to solve while a page loads."""
        from sim.analytic.chains.markov import solve_markov

        try:
            return solve_markov(self.system, _MOST_STATES_WHILE_WAITING).analysis
        except InputError:
            return None

    @_Once
    def schematic(self) -> Schematic:
        return schematic(self.system)

    @_Once
    def failing(self) -> dict[str, tuple[str, Failing]]:
        return may_fail(self.system)


class Library:
    """A URL names a scenario by its key here, never by a path."""

    def __init__(self, database: Database, files: Sequence[Case | Mapping[str, Any]] = ()) -> None:
        self.database = database
        self._names: dict[str, str] = {}
        self._origins: dict[str, str] = {}
        self._saved = lru_cache(maxsize=16)(lambda key: OpenScenario(read_saved_system(database, key)))
        self._opened = lru_cache(maxsize=16)(lambda origin, changed: OpenScenario(open_case(origin)))
        self._stored = lru_cache(maxsize=16)(lambda run: OpenScenario(read_system(database, run)))
        self._unsaved = lru_cache(maxsize=4)(self._read_unsaved)
        self._studied = lru_cache(maxsize=4)(self._read_studied)
        self._histories = lru_cache(maxsize=8)(self._read_history)
        bundled = {entry["id"]: entry["name"] for entry in list_bundled()}
        self._in_memory: dict[str, OpenScenario] = {}
        for number, file in enumerate((file for file in files if not (isinstance(file, str) and file in bundled)), 1):
            if isinstance(file, Mapping):
                key, system = f"given-{number}", open_case(file)
                # By its content, so that no later server shows its runs as those of another.
                digest = hashlib.sha256(json.dumps(system.document, default=str).encode()).hexdigest()
                self._in_memory[key], self._origins[key] = OpenScenario(system), f"dictionary-{digest[:16]}"
            else:
                key = f"file-{number}-{Path(file).stem}"
                self._origins[key] = origin_of(file)
            self._names[key] = self.study(key).system.scenario.name
        self.default = next(iter(self._names), next((str(file) for file in files), FIRST_SCREEN))
        self._names |= bundled
        self._origins |= {key: key for key in bundled}

    @property
    def names(self) -> dict[str, str]:
        """Of everything on offer, with every version of the saved scenarios."""
        saved = {
            version.key: version.name if version.latest == 1 else _("{name}, version {version}").format(**vars(version))
            for version in list_saved(self.database)
        }
        return saved | self._names

    @property
    def origins(self) -> dict[str, str]:
        return {version.key: version.key for version in list_saved(self.database)} | self._origins

    def origin(self, case: str) -> str:
        """What the runs and studies of a scenario are filed under."""
        return self._origins.get(case, case)

    def name(self, case: str) -> str:
        """Also of a draft or a copy, which are not on offer. Empty where there is no such scenario."""
        try:
            if case.startswith(DRAFT):
                document = self._draft(case).get("document", {})
                return _("{name} (not saved)").format(name=document.get("name") or _("New network"))
            if copy := _COPY.fullmatch(case):
                words = _("{name}, as in run {number}") if copy[1] == "run" else _("{name}, as in study {number}")
                return words.format(name=self.study(case).system.scenario.name, number=copy[2])
        except InputError:
            return ""
        return self.names.get(case, "")

    def shelves(self) -> tuple[dict[str, str], dict[str, str]]:
        """The user's own scenarios, each in its latest version, and the bundled ones."""
        saved = {
            version.key: version.name for version in list_saved(self.database) if version.version == version.latest
        }
        files = {key: name for key, name in self._names.items() if key != self._origins[key]}
        bundled = sorted(self._names.keys() - files, key=lambda key: (key != self.default, key))
        return files | saved, {key: self._names[key] for key in bundled}

    def study(self, case: str) -> OpenScenario:
        """A file is read again once it has changed."""
        if numbers_of(case):
            return self._saved(read_saved(self.database, case).key)
        if case.startswith(DRAFT):
            return self._unsaved(case)
        if copy := _COPY.fullmatch(case):
            return (self._stored if copy[1] == "run" else self._studied)(int(copy[2]))
        if case in self._in_memory:
            return self._in_memory[case]
        if case not in self._origins:
            raise InputError(_("There is no scenario of that name."))
        origin = self._origins[case]
        return self._opened(origin, changed_at(origin) if os.path.isabs(origin) else 0)

    def subject(self, *cases: str) -> Subject:
        """For a study of these scenarios. Those that share a name are told apart by their versions, or their places."""
        systems, names = [self.study(case).system for case in cases], self.names
        labels = [
            names.get(case, "").removeprefix(system.scenario.name).strip(", ") or str(place)
            for place, (case, system) in enumerate(zip(cases, systems, strict=True), 1)
        ]
        return Subject(systems, self.origin(cases[0]), labels)

    def study_of_run(self, run: int) -> OpenScenario:
        return self._stored(run)

    def case_with(self, origin: str) -> str | None:
        """The scenario, draft or copy whose work is filed under this origin, where it can still be opened."""
        offered = next((case for case, filed in self.origins.items() if filed == origin), None)
        return offered or (
            origin if (origin.startswith(DRAFT) or _COPY.fullmatch(origin)) and self.name(origin) else None
        )

    def latest_run(self, case: str | None) -> Run | None:
        """This person's latest. Without one, the colleagues' longest, so that a short trial hides none."""
        runs, person = list_runs(self.database) if case is None else self.runs_of(case), current_person()
        usable = [run for run in runs if run.active or run.years]
        theirs = next((run for run in reversed(usable) if person.made(run.made_by)), None)
        return theirs or max(reversed(usable), key=lambda run: run.years, default=None)

    def runs_of(self, case: str) -> list[Run]:
        origin = self.origin(case)
        return [run for run in list_runs(self.database) if run.origin == origin or case == f"run-{run.number}"]

    def has_changed_since(self, case: str, run: Run) -> bool:
        """Only a file can change, or an example from one release to the next."""
        try:
            return (
                case in self._origins and self.study(case).system.scenario != self._stored(run.number).system.scenario
            )
        except InputError:
            return True

    def _draft(self, case: str) -> dict[str, Any]:
        return read_draft(self.database, key) if (key := case.removeprefix(DRAFT)) else {}

    def _read_unsaved(self, case: str) -> OpenScenario:
        draft = self._draft(case)
        with suppress(InputError):
            if "document" in draft and not draft["unread"] and not draft["file"]:
                system = validate(draft["document"])
                system.warnings = [*draft["notes"], *system.warnings]
                return OpenScenario(system)
        raise InputError(
            _("The scenario in hand is not complete yet. Fix its problems in the editor, or choose another above.")
        )

    def _read_studied(self, number: int) -> OpenScenario:
        if (stored := read_study(self.database, number)) is None:
            raise NoSuchStudy(number)
        return OpenScenario(stored.subject().systems[0])

    def history(self, run: Run, year: int) -> History:
        return self._histories(run.number, year)

    def _read_history(self, run: int, year: int) -> History:
        return read_history(self.database, read_run(self.database, run), self.study_of_run(run).system, year)
