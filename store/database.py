"""Opens the database, and brings it to today's format."""

import os
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from json import JSONDecodeError
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from sim.model.messages import Message
from sim.model.problems import InputError
from store import postgresql, sqlite
from store.damage import Damaged
from store.interrupts import ctrl_c_postponed
from store.limits import Limits
from store.people.person import check_may_write
from store.urls import resolve, shown

REVISIONS = ("gridclock_1", "gridclock_2", "gridclock_3", "gridclock_4", "gridclock_5", "gridclock_6")
"""Every format so far, today's last."""
LOCK_SECONDS = 30.0
# SQLite's names for errors, and PostgreSQL's codes.
_LOCKED = ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03")
_FULL = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "53100")


class Unavailable(InputError):
    """The database cannot be used now. What it holds is whole."""


class Locked(Unavailable):
    def __init__(self, name: str) -> None:
        super().__init__(
            Message(
                "The database {0} is locked by another program. Nothing stored was lost. Try again when that"
                " program has finished.",
                name,
            )
        )


class DiskFull(Unavailable):
    def __init__(self, name: str) -> None:
        super().__init__(
            Message(
                "The database {0} cannot be written: its disk is full or failing. Nothing stored was lost. Free"
                " some space, and try again.",
                name,
            )
        )


class Database:
    def __init__(self, url: str | os.PathLike[str] | None = None, limits: Limits | None = None) -> None:
        self.url, self.limits = resolve(url), limits or Limits()
        self.name = shown(self.url)
        self.is_file = self.url.get_backend_name() == "sqlite"
        self._engine = (sqlite if self.is_file else postgresql).engine_for(self.url)
        weakref.finalize(self, self._engine.dispose)
        with self.reading() as connection:
            current = self._revision(connection) == REVISIONS[-1]
        if not current:
            self._migrate()

    @property
    def path(self) -> Path:
        """The file that no output may replace. PostgreSQL has none."""
        return Path(self.name if self.is_file else "")

    def reading(self) -> AbstractContextManager[sa.Connection]:
        return self._transaction(False, LOCK_SECONDS)

    def writing(self, wait_seconds: float | None = None) -> AbstractContextManager[sa.Connection]:
        """Writers take turns, so what one reads stays true until it commits. A viewer is never one."""
        check_may_write()
        return self._transaction(True, LOCK_SECONDS if wait_seconds is None else wait_seconds)

    def own_connection(self) -> sa.Connection:
        """One that is in no transaction, and whose session ends when it is closed."""
        with self._explained():
            connection: sa.Connection = self._engine.connect().execution_options(isolation_level="AUTOCOMMIT")
            connection.detach()
            return connection

    @contextmanager
    def _transaction(self, writing: bool, wait_seconds: float) -> Iterator[sa.Connection]:
        # A reader may stream for long and has nothing to commit, so Ctrl-C need not wait for it.
        with ctrl_c_postponed() if writing else nullcontext(), self._explained(), self._engine.connect() as connection:
            (sqlite if self.is_file else postgresql).begin(connection, writing, wait_seconds)
            yield connection
            if writing:
                connection.commit()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (JSONDecodeError, UnicodeDecodeError):
            raise Damaged(self.name) from None
        except DBAPIError as error:
            code = str(getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", ""))
            if code.startswith(_LOCKED):
                raise Locked(self.name) from None
            if code in _FULL:
                raise DiskFull(self.name) from None
            cause = str(error.orig).strip().partition("\n")[0].rstrip(".")
            raise Unavailable(Message("The database {0} cannot be used: {1}.", self.name, cause)) from None

    def _revision(self, connection: sa.Connection) -> str | None:
        tables = sa.inspect(connection).get_table_names()
        if not tables:
            return None
        found = (
            connection.scalar(sa.text("SELECT version_num FROM alembic_version")) if "alembic_version" in tables else ""
        )
        if found in REVISIONS:
            return str(found)
        if str(found).startswith("gridclock_") or (found and {"runs", "blocks", "histories"} <= set(tables)):
            raise InputError(
                Message("The database {0} was made by a newer version of gridclock. It was left as it is.", self.name)
            )
        raise InputError(Message("The database {0} was made by another program. It was left as it is.", self.name))

    def _migrate(self) -> None:
        """In one transaction, so that a second process waits for it and a failure leaves nothing half done."""
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        with self.writing() as connection:
            self._revision(connection)  # A newer version may have come first.
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
