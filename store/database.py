"""Opens the database, and brings it to today's format."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs
import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError

from sim.model.problems import InputError

REVISIONS = ("gridclock_1", "gridclock_2")
"""Every format so far, today's last."""
_LOCK_SECONDS = 30


class Database:
    def __init__(self, url: str | os.PathLike[str] | None = None) -> None:
        self.url = _resolve(url)
        self._engine = sa.create_engine(self.url, poolclass=sa.NullPool, connect_args={"timeout": _LOCK_SECONDS})
        sa.event.listen(self._engine, "connect", _prepare)
        with self.reading() as connection:
            current = self._revision(connection) == REVISIONS[-1]
        if not current:
            self._migrate()

    @property
    def path(self) -> Path:
        return Path(self.url.database or "")

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """It takes the lock at once. SQLite does not wait for one that is asked for after a read."""
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sa.Connection]:
        try:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except DBAPIError as error:
            raise InputError(f"The database {self.path} cannot be used: {error.orig}.") from None

    def _revision(self, connection: sa.Connection) -> str | None:
        tables = sa.inspect(connection).get_table_names()
        if not tables:
            return None
        found = (
            connection.scalar(sa.text("SELECT version_num FROM alembic_version")) if "alembic_version" in tables else ""
        )
        if found not in REVISIONS:
            maker = "a newer version of gridclock" if str(found).startswith("gridclock_") else "another program"
            raise InputError(f"The database {self.path} was made by {maker}. It was left as it is.")
        return str(found)

    def _migrate(self) -> None:
        """In one transaction, so that a second process waits for it and a failure leaves nothing half done."""
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        with self.writing() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def _prepare(connection: Any, _: object) -> None:
    connection.isolation_level = None  # The driver would otherwise begin transactions late, and never for DDL.
    connection.execute("PRAGMA foreign_keys = ON")


def _resolve(given: str | os.PathLike[str] | None) -> sa.URL:
    text = os.fspath(
        given or os.environ.get("GRIDCLOCK_DB") or platformdirs.user_data_path("gridclock", False) / "gridclock.db"
    )
    try:
        url = sa.make_url(text) if "://" in text else sa.URL.create("sqlite", database=text)
    except (ArgumentError, ValueError):
        raise InputError(
            "The database's URL cannot be read. Write it as sqlite:///runs.db, or give a file's path."
        ) from None
    if url.drivername not in ("sqlite", "sqlite+pysqlite"):
        raise InputError(f"This version keeps runs in SQLite only, not in '{url.drivername}'. Use sqlite:///runs.db.")
    if url.database in (None, "", ":memory:") or url.host or url.query:
        raise InputError("The database must be a file, as in sqlite:///runs.db, because several processes share it.")
    path = Path(url.database or "").expanduser().absolute()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder of the database {path} cannot be made: {error.strerror}.") from None
    return url.set(database=str(path))
