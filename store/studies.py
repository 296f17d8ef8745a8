"""Studies that the dashboard asks for, worked out in the background and kept."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import sqlalchemy as sa

from sim.model.system import System
from sim.model.validation import validate
from store.database import Database
from store.jobs import Job
from store.owners import Status, owner_name, true_status
from store.tables import studies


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
    row = {
        "scenario": system.document,
        "request": request,
        "status": "queued",
        "owner": owner_name(),
        "message": "",
        "share_done": 0,
    }
    with database.writing() as connection:
        number = int(connection.execute(sa.insert(studies).values(row).returning(studies.c.id)).scalar_one())
    Job(database, studies, number).start_in_background()
    return number


def read_study(database: Database, number: int | None) -> StoredStudy | None:
    with database.reading() as connection:
        row = connection.execute(sa.select(studies).where(studies.c.id == number)).first()
    if row is None:
        return None
    return StoredStudy(
        row.scenario, row.request, true_status(row.status, row.owner), row.message, row.share_done, row.result
    )


def cancel_study(database: Database, number: int) -> None:
    with database.writing() as connection:
        connection.execute(
            sa.update(studies).where(studies.c.id == number, studies.c.status != "finished").values(status="cancelled")
        )


def execute_study(database: Database, number: int) -> None:
    """The study's module has a function `on_request(system, options, report)`, whose result is kept as JSON."""
    job = Job(database, studies, number)
    with job.claimed():
        stored = read_study(database, number)
        assert stored is not None
        [(name, options)] = stored.request.items()
        result = import_module(f"sim.studies.{name}").on_request(validate(stored.scenario), options, job.report)
        with database.writing() as connection:
            job.record(connection, status="finished", result=result)
