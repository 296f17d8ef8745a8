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


def last_unsaved(database: Database, based_on: str) -> str | None:
    """This person's last edit of a scenario, unless it was saved."""
    person = current_person()
    is_theirs = (drafts.c.made_by == person.key) | (drafts.c.made_by.is_(None) & person.made(None))
    query = sa.select(drafts.c.id, drafts.c.saved).where(drafts.c.based_on == based_on, is_theirs)
    with database.reading() as connection:
        row = connection.execute(query.order_by(drafts.c.created.desc()).limit(1)).first()
    return None if row is None or row.saved else str(row.id)
