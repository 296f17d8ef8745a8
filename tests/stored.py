"""Makes, watches and compares stored runs."""

import sys
import time
from dataclasses import asdict, replace

import psutil
import pytest
import sqlalchemy as sa

import gridclock
from sim.formats.cases import open_case
from sim.studies.simulate import new_simulation
from store import tables
from store.database import Database
from store.runs import create_run, read_run

COMMAND = [sys.executable, "-m", "gridclock"]
BLOCK = 200
ENDLESS = 5_000_000


def only_on(database):
    return pytest.mark.parametrize("database_url", [database], indirect=True)


def execute(statement):
    with Database().writing() as connection:
        result = connection.exec_driver_sql(statement)
        return result.all() if result.returns_rows else None


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def queue_short_blocks(years, database=None):
    """A run of many blocks that costs little."""
    system = open_case("rbts-bus2")
    plan = replace(new_simulation(system, years, 0.01, 0.05, 3).plan, block_years=BLOCK, history_years=30)
    return create_run(database or Database(), system, "rbts-bus2", plan)


def shorten(run):
    """A run that is to be stopped is endless, so that it cannot finish first. This gives it an end, a little way on."""
    database = Database()
    stopped = read_run(database, run)
    plan = asdict(stopped.plan) | {"years": stopped.years + 2 * BLOCK + 50}
    with database.writing() as connection:
        connection.execute(sa.update(tables.runs).where(tables.runs.c.id == run).values(plan=plan))


def everything_of(run):
    """All that a user can see of a run, to the last bit."""
    shown = gridclock.runs("show", run) | {"run": None, "created": None}
    return shown, *(gridclock.export(run, table)["rows"] for table in ("years", "events"))


def assert_as_undisturbed(run):
    found = read_run(Database(), run)
    assert (found.status, found.years) == ("finished", found.plan.years)
    undisturbed = queue_short_blocks(found.years)
    gridclock.runs("resume", undisturbed, workers=1)
    assert everything_of(run) == everything_of(undisturbed)
