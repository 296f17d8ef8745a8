"""Studies that the dashboard asks for, worked out in the background and kept."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import sqlalchemy as sa

from sim.model.system import System
from sim.model.validation import validate
from store.database import Database
from store.jobs import Job
from store.owners import ACTIVE, Status, true_status
from store.queue import next_turn, start_waiting
from store.tables import is_id, studies


@dataclass(frozen=True)
class StoredStudy:
    scenario: dict[str, Any]
    request: dict[str, Any]
    """One key, which names a module of `sim.studies`, and its options."""
    status: Status
    message: str
    share_done: float
    result: Any


def start_study(database: Database, system: System, request: dict[str, Any]) -> int:
    for options in request.values():
        database.limits.check_years(options.get("years"))
    with database.writing() as connection:
        row = {"scenario": system.document, "request": request, "share_done": 0} | next_turn(database, connection)
        number = int(connection.execute(sa.insert(studies).values(row).returning(studies.c.id)).scalar_one())
    start_waiting(database)
    return number


def read_study(database: Database, number: int | None) -> StoredStudy | None:
    if not is_id(number):
        return None
    with database.reading() as connection:
        if (row := connection.execute(sa.select(studies).where(studies.c.id == number)).first()) is None:
            return None
        status = true_status(connection, studies, row)
    return StoredStudy(row.scenario, row.request, status, row.message, row.share_done, row.result)


def cancel_study(database: Database, number: int) -> None:
    with database.writing() as connection:
        connection.execute(
            sa.update(studies).where(studies.c.id == number, studies.c.status.in_(ACTIVE)).values(status="cancelled")
        )


def execute_study(database: Database, number: int, owner: str = "") -> None:
    """The study's module has a function `on_request(system, options, report)`, whose result is kept as JSON."""
    job = Job(database, studies, number, owner)
    with job.claimed():
        stored = read_study(database, number)
        assert stored is not None
        [(name, options)] = stored.request.items()
        result = import_module(f"sim.studies.{name}").on_request(validate(stored.scenario), options, job.report)
        with database.writing() as connection:
            job.record(connection, status="finished", result=result)
