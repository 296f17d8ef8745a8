"""Makes, watches and compares stored runs."""

import json
import sys
import time
from dataclasses import replace
from functools import cache
from tempfile import TemporaryDirectory

import psutil
import pytest
import sqlalchemy as sa
from typer.testing import CliRunner

import gridclock
from gridclock._cli import app
from sim.formats.cases import open_case
from sim.studies.simulate import new_simulation
from store import tables
from store.database import Database
from store.runs import create_run, read_run, stored_plan

COMMAND = [sys.executable, "-m", "gridclock"]
BLOCK = 100
ENDLESS = 5_000_000


def only_on(database):
    return pytest.mark.parametrize("database_url", [database], indirect=True)


def printed_by(*arguments):
    return json.loads(CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False).stdout)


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
    simulation = _bus_2()
    plan = replace(simulation.plan, years=years, block_years=BLOCK, history_years=30)
    return create_run(database or Database(), simulation.system, "rbts-bus2", plan)


@cache
def _bus_2():
    return new_simulation(open_case("rbts-bus2"), 1, 0.01, 0.05, 3)


def shorten(run):
    """A run that is to be stopped is endless, so that it cannot finish first. This gives it an end, a little way on."""
    database = Database()
    stopped = read_run(database, run)
    plan = stored_plan(replace(stopped.plan, years=stopped.years + 2 * BLOCK + 50), stopped.engine_revision)
    with database.writing() as connection:
        connection.execute(sa.update(tables.runs).where(tables.runs.c.id == run).values(plan=plan))


def everything_of(run, db=None):
    """All that a user can see of a run, to the last bit."""
    shown = gridclock.runs("show", run, db=db) | {"run": None, "created": None}
    return shown, *(gridclock.export(run, table, db=db)["rows"] for table in ("years", "events"))


def assert_as_undisturbed(run):
    found = read_run(Database(), run)
    assert (found.status, found.years) == ("finished", found.plan.years)
    assert everything_of(run) == _undisturbed(found.years)


@cache
def _undisturbed(years):
    with TemporaryDirectory() as folder:
        db = f"{folder}/runs.db"
        gridclock.runs("resume", queue_short_blocks(years, Database(db)), workers=1, db=db)
        return everything_of(1, db)
