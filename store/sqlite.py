"""What is particular to SQLite."""

from typing import Any

import sqlalchemy as sa


def engine_for(url: sa.URL) -> sa.Engine:
    """No connection stays open, so the file can be copied, moved or deleted whenever nothing is being written."""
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
