"""The explanation of a run's gap, worked out in the background on that run's own years."""

from dataclasses import dataclass, replace

import sqlalchemy as sa

from sim.model.problems import InputError
from sim.results.summary import Explanation
from sim.studies.explain import explain
from store.database import Database
from store.jobs import Job
from store.owners import ACTIVE, Status, owner_name, true_status
from store.runs import read_run, read_system
from store.tables import explanations


@dataclass(frozen=True)
class Explaining:
    status: Status
    message: str
    share_done: float
    result: dict[str, Explanation] | None


def read_explanation(database: Database, run: int) -> Explaining | None:
    with database.reading() as connection:
        row = connection.execute(sa.select(explanations).where(explanations.c.id == run)).first()
    return (
        None if row is None else Explaining(true_status(row.status, row.owner), row.message, row.share_done, row.result)
    )


def start_explanation(database: Database, run: int) -> None:
    """Does nothing where one is done or under way."""
    if read_run(database, run).status != "finished":
        raise InputError(f"Run {run} is not finished.")
    with database.writing() as connection:
        row = connection.execute(sa.select(explanations).where(explanations.c.id == run)).first()
        if row is not None and true_status(row.status, row.owner) in (*ACTIVE, "finished"):
            return
        connection.execute(sa.delete(explanations).where(explanations.c.id == run))
        connection.execute(
            sa.insert(explanations).values(id=run, status="queued", owner=owner_name(), message="", share_done=0)
        )
    Job(database, explanations, run).start_in_background()


def cancel_explanation(database: Database, run: int) -> None:
    with database.writing() as connection:
        connection.execute(sa.delete(explanations).where(explanations.c.id == run, explanations.c.status != "finished"))


def execute_explanation(database: Database, run: int) -> None:
    job = Job(database, explanations, run)

    with job.claimed():
        stored = read_run(database, run)
        result = explain(
            read_system(database, run), replace(stored.plan, years=stored.years, until_precise=False), None, job.report
        )
        with database.writing() as connection:
            job.record(connection, status="finished", result=result)
