"""A scenario while it is being edited, and what validation finds in it."""

import json
import re
import threading
from collections import deque
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from typing import Any

from dashboard.editing.columns import ALL_TABLES, Document, in_kilo, model_columns, rows_of, text_of
from dashboard.language import _
from dashboard.library import Library, OpenScenario
from sim.model.problems import Findings, InputError, Problem
from sim.model.schema.settings import SETTINGS
from sim.model.validation import validate
from store.drafts import add_draft, last_unsaved, list_unsaved, read_draft

_MOST_OFFERED = 5


@dataclass(frozen=True)
class Draft:
    """An edit makes a new one, and shares with the old whatever it leaves alone."""

    document: Document
    case: str = ""
    """The scenario that it started from. Empty for an upload or a new network."""
    parent: str | None = None
    levels: dict[str, float] = field(default_factory=dict)
    """The factor that each what-if has applied so far."""
    unread: list[dict[str, Any]] = field(default_factory=list)
    """Errors in reading an upload. Its data may hold stand-ins for them, so they bar saving until dealt with."""
    notes: list[str] = field(default_factory=list)
    """Warnings from reading an upload."""
    set_aside: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """The crews and generators that a lower count took away, by table. A higher count brings them back."""
    file: dict[str, str] | None = None
    """An upload that is not yet in tables: its name, and its unreadable text or the parts to choose from."""

    def holding(self, **parts: Any) -> "Draft":
        """With these tables or settings in place of its own. An empty one is left out."""
        document = {key: value for key, value in (self.document | parts).items() if value or key not in parts}
        return replace(self, document=document)


@dataclass(frozen=True)
class Mark:
    """An error, and the cell at which the editor shows it."""

    problem: Problem
    table: str = ""
    row: str | None = None
    """A position in the table, or the dotted name of a setting."""
    column: str = ""
    unread: int | None = None


@dataclass(frozen=True)
class Review:
    study: OpenScenario | None
    marks: list[Mark]


class Drafts:
    """A draft is named by its key or, before the first edit, by its scenario alone."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self._stored = lru_cache(maxsize=16)(lambda key: Draft(**read_draft(library.database, key)))
        self._reviews = lru_cache(maxsize=8)(lambda key: _review(self._stored(key)))
        self._reviewing = threading.Lock()
        self._edits: deque[str | None] = deque(maxlen=1000)

    def open(self, case: str, key: str | None) -> Draft:
        if key:
            return self._stored(key)
        if not case:
            return Draft({"format": 1, "name": _("New network")})
        return Draft(dict(self.library.study(case).system.document), case)

    def add(self, draft: Draft) -> str:
        self._edits.append(draft.parent)
        return add_draft(self.library.database, draft.case, vars(draft))

    def review(self, case: str, key: str | None) -> Review:
        if key:
            with self._reviewing:  # The indices and the diagram ask at the same moment.
                return self._reviews(key)
        return Review(self.library.study(case), []) if case else _review(self.open(case, key))

    def review_unless_edited(self, case: str, key: str | None) -> Review | None:
        """None where the draft was edited while it waited, so that quick edits of a large network build no backlog."""
        if key:
            before = self._edits.count(key)
            with self._reviewing:
                if self._edits.count(key) > before:
                    return None
        return self.review(case, key)

    def original(self, case: str) -> OpenScenario | None:
        try:
            return self.library.study(case) if case else None
        except InputError:
            return None  # It was deleted meanwhile, and the draft stands alone.

    def changed(self, draft: Draft) -> bool:
        original = self.original(draft.case)
        return original is None or original.system.document != draft.document

    def unsaved(self, case: str) -> dict[str, str]:
        """This person's unsaved edits of a scenario, or with none the uploads and new networks, each with its time."""
        database = self.library.database
        last = last_unsaved(database, case)
        return {
            key: f"{created:%Y-%m-%d %H:%M:%S} UTC"
            for key, created in list_unsaved(database, case, _MOST_OFFERED).items()
            # An upload that is not yet in tables is only a step towards the draft that follows it.
            if self.changed(draft := self._stored(key)) and (key == last or not draft.file)
        }


def uploaded(document: Mapping[str, Any], name: str, findings: Findings) -> Draft:
    plain = json.loads(json.dumps(document, default=str))
    return Draft(
        plain if text_of(plain, "name") else plain | {"name": name},
        unread=[asdict(problem) for problem in findings.errors],
        notes=[str(problem) for problem in findings.warnings],
    )


def _review(draft: Draft) -> Review:
    findings, system = Findings(""), None
    if draft.file is None:
        try:
            system = validate(draft.document, findings)
            system.warnings = [*draft.notes, *system.warnings]
        except InputError as error:
            findings.errors = findings.errors or [Problem(str(error))]
    places = _Places(draft.document)
    marks = [replace(places.mark(Problem(**problem)), unread=number) for number, problem in enumerate(draft.unread)]
    marks += map(places.mark, findings.errors)
    if system is None or marks:
        return Review(None, marks)
    return Review(OpenScenario(system), [])


class _Places:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._positions: dict[str, dict[str, list[int]]] = {}

    def mark(self, problem: Problem) -> Mark:
        table = problem.table
        # Some checks name their field only as the first word of their message.
        name = problem.field or problem.message.partition(" ")[0]
        if table in SETTINGS:
            setting = f"{table}.{name}"
            known = bool(problem.field) or setting in model_columns("settings")
            return Mark(problem, "settings", setting if known else None, "value")
        if table not in ALL_TABLES:
            if problem.field in ("name", "description"):
                return Mark(problem, "settings", problem.field, "value")
            lacking = re.search(r"has no (\w+)", problem.message)
            return Mark(problem, lacking[1] if lacking and lacking[1] in ALL_TABLES else "")
        if not (positions := self._rows(table).get(problem.row)):
            return Mark(problem, table)
        position = positions[-1] if name == "id" or "is repeated" in problem.message else positions[0]
        row = self._document[table][position]
        given = (
            next((spelling for spelling in row if name in (spelling, in_kilo(spelling))), None)
            if isinstance(row, dict)
            else None
        )
        return Mark(problem, table, str(position), given or (name if name in model_columns(table) else "id"))

    def _rows(self, table: str) -> dict[str, list[int]]:
        if table not in self._positions:
            found = self._positions[table] = {}
            for position, row in enumerate(rows_of(self._document, table)):
                found.setdefault(text_of(row, "id") or f"#{position + 1}", []).append(position)
        return self._positions[table]
