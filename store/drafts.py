"""Edits that are not saved yet. Each edit is a draft of its own that never changes, so two tabs cannot disturb each
other, and undoing is going back to an earlier one."""

import json
import zlib
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import uuid4

import sqlalchemy as sa

from sim.model.messages import Message, from_stored, to_stored
from sim.model.problems import InputError
from store.damage import decoding
from store.database import Database
from store.people.person import current_person
from store.tables import drafts

_KEPT = timedelta(days=30)


def add_draft(database: Database, based_on: str, content: dict[str, Any]) -> str:
    key, now = uuid4().hex, datetime.now(UTC).replace(tzinfo=None)
    data = zlib.compress(json.dumps(to_stored(content)).encode(), 3)
    with database.writing() as connection:
        connection.execute(sa.delete(drafts).where(drafts.c.created < now - _KEPT))
        connection.execute(sa.insert(drafts).values(id=key, based_on=based_on, saved=False, created=now, data=data))
    return key


def read_draft(database: Database, key: str) -> dict[str, Any]:
    with database.reading() as connection:
        data = connection.scalar(sa.select(drafts.c.data).where(drafts.c.id == key)) if key.isalnum() else None
    if data is None:
        raise InputError(Message("These unsaved changes are no longer kept. They are kept for {0} days.", _KEPT.days))
    with decoding(database.name):
        return dict(from_stored(json.loads(zlib.decompress(data))))


def mark_saved(database: Database, key: str) -> None:
    with database.writing() as connection:
        connection.execute(sa.update(drafts).where(drafts.c.id == key).values(saved=True))


def step_to(database: Database, left: str | None, reached: str | None) -> None:
    """After an edit, an undo or a redo. The draft that was left needs no saving any more, and the one reached does."""
    with database.writing() as connection:
        for key, saved in ((left, True), (reached, False)):
            connection.execute(sa.update(drafts).where(drafts.c.id == key, _is_theirs()).values(saved=saved))


def last_unsaved(database: Database, based_on: str) -> str | None:
    """This person's last edit of a scenario, unless it was saved."""
    query = sa.select(drafts.c.id, drafts.c.saved).where(drafts.c.based_on == based_on, _is_theirs())
    with database.reading() as connection:
        row = connection.execute(query.order_by(drafts.c.created.desc()).limit(1)).first()
    return None if row is None or row.saved else str(row.id)


def list_unsaved(database: Database, based_on: str, most: int) -> dict[str, datetime]:
    """Where each of this person's series of edits of a scenario ended unsaved, and when. The latest comes first."""
    # A draft without a maker may be any step of a series, since no step was marked then.
    is_an_end = drafts.c.made_by.is_not(None) | (drafts.c.id == last_unsaved(database, based_on))
    query = sa.select(drafts.c.id, drafts.c.created).where(
        drafts.c.based_on == based_on, ~drafts.c.saved, _is_theirs(), is_an_end
    )
    with database.reading() as connection:
        return {row.id: row.created for row in connection.execute(query.order_by(drafts.c.created.desc()).limit(most))}


def _is_theirs() -> sa.ColumnElement[bool]:
    person = current_person()
    return (drafts.c.made_by == person.key) | (drafts.c.made_by.is_(None) & person.made(None))
