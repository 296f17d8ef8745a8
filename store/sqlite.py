"""What is particular to SQLite."""

import sqlite3
from typing import Any

import sqlalchemy as sa

from sim.model.messages import Message
from sim.model.problems import InputError

_OLDEST = (3, 35, 5)
"""3.35 brought RETURNING and DROP COLUMN, and until this release the latter could corrupt a file."""


def engine_for(url: sa.URL) -> sa.Engine:
    """No connection stays open, so the file can be copied, moved or deleted whenever nothing is being written."""
    if sqlite3.sqlite_version_info < _OLDEST:
        raise InputError(
            Message(
                "This Python has SQLite {0}, but gridclock needs 3.35.5 or later. Use a Python with a newer one,"
                " or PostgreSQL.",
                sqlite3.sqlite_version,
            )
        )
    engine = sa.create_engine(url, poolclass=sa.NullPool, hide_parameters=True)
    sa.event.listen(engine, "connect", _prepare)
    return engine


def begin(connection: sa.Connection, writing: bool, wait_seconds: float) -> None:
    """A writer takes the lock at once. SQLite does not wait for one that is asked for after a read."""
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {round(wait_seconds * 1000)}")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")


def _prepare(connection: Any, _: object) -> None:
    connection.isolation_level = None  # The driver would otherwise begin transactions late, and never for DDL.
    connection.execute("PRAGMA foreign_keys = ON")
