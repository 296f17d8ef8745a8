"""The explanation of a run's gap, worked out in the background on that run's own years."""

from dataclasses import dataclass, replace

import sqlalchemy as sa

from sim.model.messages import Message
from sim.model.problems import InputError
from sim.results.summary import Explanation
from sim.studies.explain import explain
from store.database import Database
from store.jobs import Job
from store.owners import ACTIVE, Status, true_status
from store.queue import next_turn, start_waiting
from store.runs import read_run, read_system
from store.tables import explanations, runs


@dataclass(frozen=True)
class Explaining:
    status: Status
    message: str
    share_done: float
    result: dict[str, Explanation] | None


def read_explanation(database: Database, run: int) -> Explaining | None:
    with database.reading() as connection:
        row = connection.execute(sa.select(explanations).where(explanations.c.id == run)).first()
        if row is None:
            return None
        return Explaining(true_status(connection, explanations, row), row.message, row.share_done, row.result)


def start_explanation(database: Database, run: int) -> None:
    """Does nothing where one is under way, or is done and of all the run's years."""
    database.limits.check_years(years := read_run(database, run).years)
    found = earlier.result if (earlier := read_explanation(database, run)) else None
    kept = ACTIVE if found and any(index["years"] < years for index in found.values()) else (*ACTIVE, "finished")
    with database.writing() as connection:
        if connection.scalar(sa.select(runs.c.status).where(runs.c.id == run)) != "finished":
            raise InputError(Message("Run {0} is not finished.", run))
        row = connection.execute(sa.select(explanations).where(explanations.c.id == run)).first()
        if row is not None and true_status(connection, explanations, row) in kept:
            return
        connection.execute(sa.delete(explanations).where(explanations.c.id == run))
        connection.execute(sa.insert(explanations).values(id=run, share_done=0, **next_turn(database, connection)))
    start_waiting(database)


def cancel_explanation(database: Database, run: int) -> None:
    with database.writing() as connection:
        connection.execute(sa.delete(explanations).where(explanations.c.id == run, explanations.c.status != "finished"))


def execute_explanation(database: Database, run: int, owner: str = "") -> None:
    job = Job(database, explanations, run, owner)
    with job.claimed():
        stored = read_run(database, run)
        result = explain(
            read_system(database, run), replace(stored.plan, years=stored.years, until_precise=False), None, job.report
        )
        with database.writing() as connection:
            job.record(connection, status="finished", result=result)
