"""Makes a stored run ready to go on: one that was stopped, or a finished one that gets more years."""

import math
from dataclasses import replace
from importlib.metadata import version

import sqlalchemy as sa

from sim.model.messages import Message
from sim.model.problems import InputError
from store.database import Database
from store.owners import owner_name
from store.runs import Run, WrongStatus, our_turn, read_run, read_system, run_in, stored_plan
from store.same_years import check_first_years
from store.tables import runs


def queue_again(database: Database, run: int) -> bool:
    """False where it is finished. One that only waits keeps its turn."""
    found = read_run(database, run)
    if found.years and found.status not in ("running", "finished"):
        check_first_years(database, found, read_system(database, run))
    with database.writing() as connection:
        found = run_in(database, connection, run)
        if found.status == "running":
            raise WrongStatus(Message("Run {0} is still running. Cancel it first to take it over.", run))
        if found.status == "finished":
            return False
        database.limits.check_years(found.plan.years)
        values = {"owner": owner_name()} if found.status == "queued" else our_turn(database, connection)
        values |= {} if found.years else {"version": version("gridclock")}
        connection.execute(sa.update(runs).where(runs.c.id == run).values(values))
    return True


def queue_more_years(database: Database, run: int, years: int | None) -> None:
    """The result is that of a run which asked for all its years from the start."""
    if not isinstance(years, int) or years < 1:
        raise InputError(Message("years is {0}, but must be the whole number of years to add, from 1 up.", years))
    system = read_system(database, run)
    check_first_years(database, _extensible(database, read_run(database, run), years), system)
    horizon = system.scenario.ageing.horizon_years if system.scenario.ageing else 1
    with database.writing() as connection:
        found = _extensible(database, run_in(database, connection, run), years)
        total = found.years + math.ceil(years / horizon) * horizon
        plan = stored_plan(replace(found.plan, years=total, until_precise=False), found.engine_revision, extending=True)
        values = {"plan": plan, "share_done": found.years / total} | our_turn(database, connection)
        connection.execute(sa.update(runs).where(runs.c.id == run).values(values))


def _extensible(database: Database, run: Run, years: int) -> Run:
    if run.status != "finished":
        raise WrongStatus(Message("Run {0} is not finished, so it cannot be extended yet.", run.number))
    database.limits.check_years(run.years + years)
    return run
