"""The tables. Every change here needs a migration."""

import json
import re
from typing import Any

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    DateTime,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    TypeDecorator,
)

from sim.model.messages import Message, from_stored, to_stored
from store.people.person import current_person

metadata = MetaData()
_TEMPLATE_FOLLOWS = "\x1e"
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


class _Text(TypeDecorator[str]):
    """PostgreSQL's text cannot hold NUL, and neither database the bytes of a file's name that are not UTF-8."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: object) -> str | None:
        return value and _UNSTORABLE.sub("\ufffd", value)


class _Message(_Text):
    """A message with its template. What an earlier release stored is plain text."""

    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: object) -> str | None:
        if isinstance(value, Message):
            return _TEMPLATE_FOLLOWS + json.dumps(to_stored(value))
        return super().process_bind_param(value, dialect)

    def process_result_value(self, value: Any, dialect: object) -> Any:
        return (
            from_stored(json.loads(value[1:])) if isinstance(value, str) and value[:1] == _TEMPLATE_FOLLOWS else value
        )


class _WithMessages(TypeDecorator[Any]):
    """JSON in which messages keep their templates."""

    impl = JSON
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: object) -> Any:
        return to_stored(value)

    def process_result_value(self, value: Any, dialect: object) -> Any:
        return from_stored(value)


def _maker() -> Column[Any]:
    return Column("made_by", _Text, default=lambda: current_person().key)


def is_id(number: object) -> bool:
    """PostgreSQL refuses even to compare an id with a larger number."""
    return isinstance(number, int) and 0 < number < 2**31


def _job_columns() -> list[Column[Any]]:
    return [
        Column("status", String(20), nullable=False),
        Column("owner", _Text, nullable=False),
        Column("message", _Message, nullable=False),
        Column("share_done", Float, nullable=False),
        Column("result", _WithMessages(none_as_null=True)),
        Column("turn", Integer),
    ]


runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", _Text, nullable=False),
    Column("origin", _Text, nullable=False),  # The bundled name or the path that it was opened from.
    Column("version", String(40), nullable=False),
    Column("plan", JSON, nullable=False),
    Column("created", DateTime, nullable=False),  # In UTC.
    Column("status", String(20), nullable=False),
    Column("owner", _Text, nullable=False),  # The process that works on it.
    Column("message", _Message, nullable=False),
    Column("years", Integer, nullable=False),
    Column("share_done", Float, nullable=False),
    Column("totals", LargeBinary),
    Column("worst", JSON, nullable=False),
    Column("estimates", JSON, nullable=False),  # Of the system, after the last block.
    Column("summary", _WithMessages(none_as_null=True)),
    Column("turn", Integer),  # Its place in the queue, among the jobs of all tables.
    Column("whole_totals", LargeBinary),  # Without the last block, where that is cut short.
    _maker(),
    Index("runs_by_status", "status"),
    # A deleted run's number is never given to another.
    sqlite_autoincrement=True,
)

# Apart from `runs`, because SQLite rewrites a whole row for every block, and reads through it to reach a column.
run_scenarios = Table(
    "run_scenarios",
    metadata,
    Column("run", ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    Column("scenario", JSON, nullable=False),
    Column("warnings", _WithMessages, nullable=False),
)

blocks = Table(
    "blocks",
    metadata,
    Column("run", ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("yearly", LargeBinary, nullable=False),
)

histories = Table(
    "histories",
    metadata,
    Column("run", ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    Column("year", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

studies = Table(
    "studies",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("scenario", JSON, nullable=False),
    Column("request", JSON, nullable=False),
    *_job_columns(),
    Column("study", _Text, nullable=False, server_default=""),  # Such as analyze.
    Column("name", _Text, nullable=False, server_default=""),  # Of its scenario.
    Column("origin", _Text, nullable=False, server_default=""),  # As a run's. Blank where it is not known.
    Column("created", DateTime),  # In UTC. Format 4 did not keep it.
    _maker(),
    Column("warnings", _WithMessages(none_as_null=True)),  # For each of its scenarios, those given when it was read.
    Index("studies_by_status", "status"),
    sqlite_autoincrement=True,
)

explanations = Table(
    "explanations",
    metadata,
    Column("id", ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    *_job_columns(),
)

scenarios = Table(
    "scenarios",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("latest", Integer, nullable=False),
    # Runs name their scenario by this number, so a deleted one's is never given to another.
    sqlite_autoincrement=True,
)
versions = Table(
    "scenario_versions",
    metadata,
    Column("scenario", ForeignKey("scenarios.id", ondelete="CASCADE"), primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("name", _Text, nullable=False),
    Column("based_on", _Text, nullable=False),  # The key of the scenario that was edited to make it.
    Column("created", DateTime, nullable=False),  # In UTC.
    Column("document", JSON, nullable=False),
    Column("warnings", _WithMessages, nullable=False),
    _maker(),
)
drafts = Table(
    "drafts",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("based_on", _Text, nullable=False),
    Column("saved", Boolean, nullable=False),
    Column("created", DateTime, nullable=False),
    Column("data", LargeBinary, nullable=False),
    _maker(),
)
