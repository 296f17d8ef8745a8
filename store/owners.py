"""Which process works on a job, and whether it is still there.

An owner is written `PID STARTED HOST boot:ID`, followed by a ticket once it has claimed the job. A SQLite file serves
one machine, so the process is looked up there. With PostgreSQL the owner may be on any machine: it holds an advisory
lock on its ticket, which the database drops when the connection ends.
"""

import os
import secrets
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import psutil
import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from store.database import Database, Unavailable

Status = Literal["queued", "running", "finished", "cancelled", "interrupted", "failed"]
ACTIVE = ("queued", "running")
NOBODY = ""
"""The owner of a job that waits in the queue for any server."""
_held: set[int] = set()


def owner_name() -> str:
    return f"{os.getpid()} {_started(psutil.Process()):.2f} {_host()} {_boot()}"


class Ticket:
    """Shows, until it is closed or this process ends, that a job is being worked on."""

    def __init__(self, database: Database) -> None:
        self._database, self._number = database, secrets.randbits(62)
        self._connection: sa.Connection | None = None
        self.owner = f"{owner_name()} {self._number}"
        self.renew()
        _held.add(self._number)

    def renew(self) -> None:
        """Takes the lock again after a restart of PostgreSQL. Until then, others see the job as interrupted."""
        if self._database.is_file:
            return
        take = f"SELECT pg_try_advisory_lock({self._number})"  # A session may take its own lock again.
        with suppress(DBAPIError):
            if self._connection is not None:
                self._connection.exec_driver_sql(take)
                return
        self._disconnect()
        with suppress(DBAPIError, Unavailable):
            self._connection = self._database.own_connection()
            self._connection.exec_driver_sql(take)

    def close(self) -> None:
        _held.discard(self._number)
        self._disconnect()

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(DBAPIError):
                connection.close()


def true_status(connection: sa.Connection, table: sa.Table, row: Any) -> Status:
    """A job whose process is gone was interrupted, whatever its row says. The row has its id, status and owner."""
    status: Status = row.status
    if status not in ACTIVE or row.owner == NOBODY or _is_there(connection, row.owner):
        return status
    # It may have ended well since the row was read.
    now = connection.execute(sa.select(table.c.status, table.c.owner).where(table.c.id == row.id)).first()
    return "interrupted" if now == (status, row.owner) else status


def _is_there(connection: sa.Connection, owner: str) -> bool:
    pid, started, host, *rest = owner.split(" ")
    ticket = int(rest[-1]) if rest and rest[-1].isdigit() else None
    if ticket in _held:
        return True
    if connection.dialect.name == "postgresql":
        if ticket is not None:
            return not connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock_shared({ticket})").scalar()
        if host != _host():
            return True
    if int(pid) == os.getpid() and ticket is not None:
        return False
    if any(part.startswith("boot:") and part != _boot() for part in rest):
        return False
    try:
        process = psutil.Process(int(pid))
        return abs(_started(process) - float(started)) < 2 and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


def _started(process: psutil.Process) -> float:
    """It tells a process from a later one with the same number."""
    # Linux counts it from the boot, so that setting the clock must not make a live process look like another.
    return process.create_time() - (psutil.boot_time() if sys.platform == "linux" else 0)


def _boot() -> str:
    """A service gets much the same number and start at every boot, so on Linux those two cannot tell of a restart."""
    try:
        return "boot:" + Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    except OSError:
        return "boot:"


def _host() -> str:
    return socket.gethostname().replace(" ", "-")
