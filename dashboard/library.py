"""What the pages draw on: the scenarios on offer, the stored runs, and what is worth keeping between requests."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any, Generic, TypeVar

from dashboard.language import _
from dashboard.schematic import Schematic, schematic
from sim.analytic.formulas import FailureEvents, analyse, failure_events
from sim.formats.cases import Case, changed_at, list_bundled, open_case, origin_of
from sim.model.problems import InputError
from sim.model.rows import Failing
from sim.model.system import System
from sim.results.analysis import Analysis
from sim.results.history import History
from sim.studies.declaring import Subject
from sim.studies.drill import may_fail
from store.database import Database
from store.histories import read_history
from store.people.person import current_person
from store.runs import Run, list_runs, read_run, read_system
from store.saved import list_saved, numbers_of, read_saved, read_saved_system

FIRST_SCREEN = "storm-city"
_MOST_STATES_WHILE_WAITING = 6000
Value = TypeVar("Value")


class _Once(Generic[Value]):
    """A `cached_property` with a lock for each study. In Python 3.11 all share one, and a slow one stalls all."""

    def __init__(self, work: Callable[["Study"], Value]) -> None:
        self._work, self._name = work, work.__name__

    def __get__(self, study: "Study", _owner: type) -> Value:
        with vars(study).setdefault(f"_{self._name}_lock", Lock()):
            if self._name not in vars(study):
                setattr(study, self._name, self._work(study))
        found: Value = vars(study)[self._name]
        return found


class Study:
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
        from sim.analytic.markov import solve_markov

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
        self._saved = lru_cache(maxsize=16)(lambda key: Study(read_saved_system(database, key)))
        self._opened = lru_cache(maxsize=16)(lambda origin, changed: Study(open_case(origin)))
        self._stored = lru_cache(maxsize=16)(lambda run: Study(read_system(database, run)))
        self._histories = lru_cache(maxsize=8)(self._read_history)
        bundled = {entry["id"]: entry["name"] for entry in list_bundled()}
        self._in_memory: dict[str, Study] = {}
        for number, file in enumerate((file for file in files if not (isinstance(file, str) and file in bundled)), 1):
            if isinstance(file, Mapping):
                key, system = f"given-{number}", open_case(file)
                # By its content, so that no later server shows its runs as those of another.
                digest = hashlib.sha256(json.dumps(system.document, default=str).encode()).hexdigest()
                self._in_memory[key], self._origins[key] = Study(system), f"dictionary-{digest[:16]}"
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
            own.key: own.name if own.latest == 1 else _("{name}, version {version}").format(**vars(own))
            for own in list_saved(self.database)
        }
        return saved | self._names

    @property
    def origins(self) -> dict[str, str]:
        return {own.key: own.key for own in list_saved(self.database)} | self._origins

    def shelves(self) -> tuple[dict[str, str], dict[str, str]]:
        """The user's own scenarios, each in its latest version, and the bundled ones."""
        saved = {own.key: own.name for own in list_saved(self.database) if own.version == own.latest}
        files = {key: name for key, name in self._names.items() if key != self._origins[key]}
        bundled = sorted(self._names.keys() - files, key=lambda key: (key != self.default, key))
        return files | saved, {key: self._names[key] for key in bundled}

    def study(self, case: str) -> Study:
        """A file is read again once it has changed."""
        if numbers_of(case):
            return self._saved(read_saved(self.database, case).key)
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
        return Subject(systems, self.origins[cases[0]], labels)

    def study_of_run(self, run: int) -> Study:
        return self._stored(run)

    def case_of(self, run: Run) -> str | None:
        return next((case for case, origin in self.origins.items() if origin == run.origin), None)

    def latest_run(self, case: str | None) -> Run | None:
        """This person's latest. Without one, the colleagues' longest, so that a short trial hides none."""
        origin, person = self.origins.get(case or ""), current_person()
        usable = [
            run
            for run in list_runs(self.database)
            if (run.active or run.years) and (case is None or run.origin == origin)
        ]
        theirs = next((run for run in reversed(usable) if person.made(run.made_by)), None)
        return theirs or max(reversed(usable), key=lambda run: run.years, default=None)

    def history(self, run: Run, year: int) -> History:
        return self._histories(run.number, year)

    def _read_history(self, run: int, year: int) -> History:
        return read_history(self.database, read_run(self.database, run), self.study_of_run(run).system, year)
