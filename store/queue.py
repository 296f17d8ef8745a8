"""The queue. Jobs wait in the database, and start in turn, each in its own process, whenever a server has room."""

import json
import logging
import os
import subprocess
import sys
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import psutil
import sqlalchemy as sa

from sim.studies.pool import Cluster
from store.database import Database, Unavailable
from store.jobs import Job, Withdrawn
from store.limits import QueueFull
from store.owners import ACTIVE, NOBODY, Ticket, true_status
from store.tables import explanations, runs, studies
from store.urls import in_full

JOB_TABLES = {table.name: table for table in (runs, studies, explanations)}
_LOOK_SECONDS = 1.0
_GRACE_SECONDS = 3.0
_SHORT_JOB_CPU_SECONDS = 8.0


@dataclass
class _Room:
    """The jobs that this process has started for one database."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    closing: threading.Event = field(default_factory=threading.Event)
    watchers: set[threading.Thread] = field(default_factory=set)


_rooms: defaultdict[str, _Room] = defaultdict(_Room)


def count_active(connection: sa.Connection) -> Counter[str]:
    """How many jobs are queued, and how many running, on all machines."""
    return Counter(true_status(connection, table, row) for table, row in _jobs(connection, ACTIVE))


def next_turn(database: Database, connection: sa.Connection) -> dict[str, Any]:
    """The columns of a job that joins the end of the queue. Call it in the transaction that writes them."""
    if (most := database.limits.queued) is not None and count_active(connection)["queued"] >= most:
        raise QueueFull(most)
    last = max((row.turn or 0 for _, row in _jobs(connection, ("queued",))), default=0)
    return {"status": "queued", "owner": NOBODY, "message": "", "turn": last + 1}


def start_waiting(database: Database) -> None:
    """Starts as many waiting jobs as there is room for. If the database is unavailable, they wait on."""
    room = _rooms[database.name]
    with room.lock, suppress(Unavailable):
        while len(room.watchers) < database.limits.jobs and not room.closing.is_set():
            if (claimed := _claim_first(database)) is None:
                return
            watcher = threading.Thread(target=_carry_out, args=(*claimed, room), daemon=True)
            room.watchers.add(watcher)
            watcher.start()


@contextmanager
def serving(database: Database) -> Iterator[None]:
    """Takes up what an earlier or another server left waiting. At the end, it interrupts the jobs under way."""
    room = _rooms[database.name]

    def look() -> None:
        start_waiting(database)
        while not room.closing.wait(_LOOK_SECONDS):
            start_waiting(database)

    threading.Thread(target=look, daemon=True).start()
    try:
        yield
    finally:
        room.closing.set()
        for watcher in list(room.watchers):
            watcher.join(2 * _GRACE_SECONDS)
        del _rooms[database.name]


def _jobs(connection: sa.Connection, statuses: tuple[str, ...]) -> list[tuple[sa.Table, Any]]:
    return [
        (table, row)
        for table in JOB_TABLES.values()
        for row in connection.execute(
            sa.select(table.c.id, table.c.status, table.c.owner, table.c.turn).where(table.c.status.in_(statuses))
        )
    ]


def _first_waiting(database: Database, connection: sa.Connection) -> Job | None:
    waiting = [(row.turn, table.name, row.id) for table, row in _jobs(connection, ("queued",)) if row.owner == NOBODY]
    if not waiting:
        return None
    _, name, number = min(waiting)
    return Job(database, JOB_TABLES[name], number)


def _claim_first(database: Database) -> tuple[Job, Ticket] | None:
    with database.reading() as connection:  # An idle server takes no lock for writing.
        if _first_waiting(database, connection) is None:
            return None
    ticket = Ticket(database)
    try:
        with database.writing() as connection:
            if job := _first_waiting(database, connection):
                job.claim(connection, ticket)
    except BaseException:
        ticket.close()
        raise
    if job is None:
        ticket.close()
        return None
    return job, ticket


def _carry_out(job: Job, ticket: Ticket, room: _Room) -> None:
    try:
        with closing(ticket):
            try:
                _watch(_launch(job), job, ticket, room)
                message = "Its process ended before it was done. What was finished is kept."
            except OSError as error:
                logging.getLogger("gridclock").error("A job could not be started: %s", error)
                message = f"Its process could not be started: {error.strerror}."
            # A job that has recorded its own end is no longer ours.
            with suppress(Withdrawn, Unavailable), job.database.writing() as connection:
                job.record(connection, status="interrupted", message="" if room.closing.is_set() else message)
    finally:
        with room.lock:
            room.watchers.discard(threading.current_thread())
    if not room.closing.is_set():
        start_waiting(job.database)


def _launch(job: Job) -> "subprocess.Popen[bytes]":
    """`-P` keeps the working folder's files from shadowing our packages. No password is on the command line."""
    limits = job.database.limits
    cluster = limits.workers if isinstance(limits.workers, Cluster) else None
    order = {
        "table": job.table.name,
        "number": job.number,
        "owner": job.owner,
        "parent": os.getpid(),
        "years": limits.years,
        "workers": cluster.most_blocks if cluster else limits.workers,
        "scheduler": cluster and cluster.address,
    }
    # In a group of its own, Ctrl-C reaches it only through the server, which by then starts nothing new.
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "store.worker", json.dumps(order)],
        env={**os.environ, "GRIDCLOCK_DB": in_full(job.database.url)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        **apart,
    )


def _watch(process: "subprocess.Popen[bytes]", job: Job, ticket: Ticket, room: _Room) -> None:
    """Returns when the process has ended. One whose job was cancelled is stopped, even in the middle of a step."""
    long = False
    while not _ends_within(process, _LOOK_SECONDS) and not room.closing.is_set():
        long = long or _give_way_if_long(process.pid)
        ticket.renew()
        with suppress(Unavailable):
            if not job.goes_on():
                _ends_within(process, _LOOK_SECONDS)
                break
    process.terminate()
    if not _ends_within(process, _GRACE_SECONDS):
        process.kill()
        process.wait()


def _give_way_if_long(pid: int) -> bool:
    """Somebody is waiting for a page or a short study, so those come before a job that has proved long."""
    with suppress(psutil.Error):
        family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
        if sum(own.cpu_times().user for own in family) > _SHORT_JOB_CPU_SECONDS:
            for own in family:
                own.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))  # Only Windows has classes.
            return True
    return False


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None
