"""Work that a process takes on, and that another can cancel: a run, an explanation or a study."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from sim.studies.running.workers import WorkersLost
from store.database import Database, Unavailable
from store.interrupts import ctrl_c_heeded, stop_if_asked
from store.owners import Ticket


class Withdrawn(Exception):
    """The job was cancelled, deleted or taken over."""


class Job:
    """Only its owner can write to it, so a process that was taken for dead does no harm when it wakes."""

    def __init__(self, database: Database, table: sa.Table, number: int, owner: str = "") -> None:
        """`owner` is given where a server has claimed the job for this process."""
        self.database, self.table, self.number, self.owner = database, table, number, owner
        self._ticket: Ticket | None = None

    def claim(self, connection: sa.Connection, ticket: Ticket) -> None:
        queued = sa.update(self.table).where(self.table.c.id == self.number, self.table.c.status == "queued")
        if not connection.execute(queued.values(status="running", owner=ticket.owner)).rowcount:
            raise Withdrawn
        self.owner, self._ticket = ticket.owner, ticket

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Marks the job as running, and records how it ended if that was not well."""
        if self.owner:
            with self._ending_recorded():
                yield
            return
        with closing(Ticket(self.database)) as ticket:
            with self.database.writing() as connection:
                self.claim(connection, ticket)
            with self._ending_recorded():
                yield

    def report(self, years: int, share: float) -> None:
        with self.database.writing() as connection:
            self.record(connection, share_done=share)

    def record(self, connection: sa.Connection, **values: Any) -> None:
        stop_if_asked()
        self._update(connection, **values)

    def goes_on(self) -> bool:
        with self.database.reading() as connection:
            return connection.scalar(sa.select(self.table.c.id).where(self._is_ours())) is not None

    @contextmanager
    def _ending_recorded(self) -> Iterator[None]:
        try:
            with ctrl_c_heeded():
                yield
        except Withdrawn:
            raise
        except BaseException as error:
            stopped = not isinstance(error, Exception)
            status = "interrupted" if stopped or isinstance(error, Unavailable | WorkersLost) else "failed"
            # Where even this cannot be written, the closed ticket tells that the job was interrupted.
            with suppress(Withdrawn, Unavailable), self.database.writing(wait_seconds=2) as connection:
                self._update(connection, status=status, message="" if stopped else str(error) or repr(error))
            raise

    def _update(self, connection: sa.Connection, **values: Any) -> None:
        if not connection.execute(sa.update(self.table).where(self._is_ours()).values(**values)).rowcount:
            raise Withdrawn
        if self._ticket:
            self._ticket.renew()

    def _is_ours(self) -> sa.ColumnElement[bool]:
        columns = self.table.c
        return (columns.id == self.number) & (columns.status == "running") & (columns.owner == self.owner)
