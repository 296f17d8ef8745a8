"""The queue. Jobs wait in the database, and start in turn, each in its own process, whenever a server has room."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from store.database import Database, Unavailable
from store.jobs import Job, Withdrawn
from store.limits import QueueFull
from store.owners import ACTIVE, NOBODY, Ticket, true_status
from store.processes import GRACE_SECONDS, carry_out_apart
from store.tables import explanations, runs, studies

JOB_TABLES = {table.name: table for table in (runs, studies, explanations)}
_LOOK_SECONDS = 1.0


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
            watcher.start()
            room.watchers.add(watcher)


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
            watcher.join(2 * GRACE_SECONDS)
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
            cause = carry_out_apart(job, ticket, room.closing)
            recorded = _record_interruption(job, cause)
    finally:
        with room.lock:
            room.watchers.discard(threading.current_thread())
    if not room.closing.is_set():
        start_waiting(job.database)
    # A full or locked database cannot take the cause until it is mended.
    while not recorded and not room.closing.wait(_LOOK_SECONDS):
        recorded = _record_interruption(job, cause)


def _record_interruption(job: Job, cause: str) -> bool:
    """False where it must be tried again. A job that has recorded its own end is no longer ours."""
    try:
        with suppress(Withdrawn), job.database.writing() as connection:
            job.record(connection, status="interrupted", message=cause)
    except Unavailable:
        return False
    return True
