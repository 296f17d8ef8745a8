"""Work that a process takes on, and that another can cancel: a run, an explanation or a study."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
import sqlalchemy as sa

from sim.model.problems import InputError
from store.database import Database
from store.owners import owner_name


class Withdrawn(Exception):
    """The job was cancelled, deleted or taken over."""


class Job:
    def __init__(self, database: Database, table: sa.Table, number: int) -> None:
        self._database, self._table, self._number = database, table, number
        self._owner = owner_name()

    def start_in_background(self) -> None:
        """Hands a queued job to a new process. `-P` keeps the working folder's files from shadowing our packages."""
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "store.worker", self._table.name, str(self._number)],
            env={**os.environ, "GRIDCLOCK_DB": str(self._database.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        )
        with suppress(psutil.NoSuchProcess), self._database.writing() as connection:
            connection.execute(self._update("queued").values(owner=owner_name(process.pid)))
        threading.Thread(target=process.wait, daemon=True).start()

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Marks the job as running, and records how it ended if that was not well."""
        with self._database.writing() as connection:
            if not connection.execute(self._update("queued").values(status="running", owner=self._owner)).rowcount:
                raise Withdrawn
        try:
            yield
        except Withdrawn:
            raise
        except BaseException as error:
            stopped = not isinstance(error, Exception)
            with suppress(Withdrawn, InputError), self._database.writing() as connection:
                self.record(
                    connection, status="interrupted" if stopped else "failed", message="" if stopped else str(error)
                )
            raise

    def report(self, years: int, share: float) -> None:
        with self._database.writing() as connection:
            self.record(connection, share_done=share)

    def record(self, connection: sa.Connection, **values: Any) -> None:
        own = self._update("running").where(self._table.c.owner == self._owner)
        if not connection.execute(own.values(**values)).rowcount:
            raise Withdrawn

    def _update(self, status: str) -> sa.Update:
        return sa.update(self._table).where(self._table.c.id == self._number, self._table.c.status == status)
