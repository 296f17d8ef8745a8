"""Creates, reads and ends runs."""

import math
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import sqlalchemy as sa

from sim.model.problems import InputError
from sim.model.system import System
from sim.model.validation import validate
from sim.results.estimates import Estimates
from sim.results.moments import unpack_arrays
from sim.results.summary import Summary
from sim.studies.plan import Plan
from sim.studies.simulate import Progress, Simulation, joined_years
from store.database import Database
from store.owners import ACTIVE, Status, owner_name, true_status
from store.queue import next_turn
from store.tables import blocks, explanations, is_id, run_scenarios, runs

_HEAVY = ("totals", "whole_totals", "summary")
_LIGHT = [column for column in runs.c if column.name not in _HEAVY]


class NoSuchRun(InputError):
    def __init__(self, run: object) -> None:
        super().__init__(f"There is no run {run}. `gridclock runs list` shows those there are.")


class WrongStatus(InputError):
    """What was asked does not fit the run as it is now."""


@dataclass(frozen=True)
class Run:
    number: int
    name: str
    origin: str
    version: str
    plan: Plan
    created: datetime
    status: Status
    message: str
    years: int
    share_done: float
    worst_years: list[int]
    estimates: Estimates

    @property
    def active(self) -> bool:
        return self.status in ACTIVE

    def listing(self) -> dict[str, Any]:
        """In the shape of the command's JSON."""
        brief = {"run": self.number, "name": self.name, "status": self.status, "years": self.years}
        return brief | {"seed": self.plan.seed, "created": self.created.isoformat(), "version": self.version}


def create_run(database: Database, system: System, origin: str, plan: Plan) -> int:
    """It is kept for this process until that carries it out, or hands it on with `start_run`."""
    row = sa.insert(runs).values(
        name=system.scenario.name,
        origin=origin,
        version=version("gridclock"),
        plan=asdict(plan),
        created=datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        years=0,
        share_done=0.0,
        worst=[],
        estimates={},
    )
    with database.writing() as connection:
        row = row.values(_our_turn(database, connection))
        run = int(connection.execute(row.returning(runs.c.id)).scalar_one())
        connection.execute(sa.insert(run_scenarios).values(run=run, scenario=system.document, warnings=system.warnings))
    return run


def list_runs(database: Database) -> list[Run]:
    with database.reading() as connection:
        return [_run(connection, row) for row in connection.execute(sa.select(*_LIGHT).order_by(runs.c.id)).all()]


def read_run(database: Database, run: int) -> Run:
    with database.reading() as connection:
        return _run(connection, _row(connection, run, *_LIGHT))


def read_system(database: Database, run: int) -> System:
    """The scenario as it was run, whatever has become of its file."""
    with database.reading() as connection:
        own = sa.select(run_scenarios).where(run_scenarios.c.run == run)
        if not is_id(run) or (row := connection.execute(own).first()) is None:
            raise NoSuchRun(run)
    system = validate(row.scenario)
    system.warnings = row.warnings
    return system


def read_simulation(database: Database, run: int, system: System | None = None) -> Simulation:
    """Ready to go on from its last block."""
    with database.reading() as connection:
        row = _row(connection, run, runs.c.plan, runs.c.years, runs.c.totals, runs.c.worst)
    plan = Plan(**row.plan)
    done = -(-row.years // plan.block_years)
    progress = Progress(done, row.years, unpack_arrays(row.totals) if row.totals else {}, list(map(tuple, row.worst)))
    return Simulation(system or read_system(database, run), plan, progress)


def read_blocks(database: Database, run: int) -> list[bytes]:
    """Each block's yearly indices, packed."""
    with database.reading() as connection:
        return list(connection.scalars(sa.select(blocks.c.yearly).where(blocks.c.run == run).order_by(blocks.c.number)))


def summarise(database: Database, run: int, simulation: Simulation) -> Summary:
    packed = read_blocks(database, run)[: simulation.progress.blocks]
    # The last block may have been extended since the progress was read.
    return simulation.summary(lambda key: joined_years(packed, key)[: simulation.progress.years])


def read_summary(database: Database, run: int) -> Summary | None:
    """Of the years done so far. None before the first block."""
    with database.reading() as connection:
        row = _row(connection, run, runs.c.summary, runs.c.years)
    stored: Summary | None = row.summary
    return stored if stored or not row.years else summarise(database, run, read_simulation(database, run))


def describe_run(database: Database, run: int) -> dict[str, Any]:
    return read_run(database, run).listing() | {**(read_summary(database, run) or {"system": {}, "loads": {}})}


def queue_again(database: Database, run: int) -> bool:
    """Makes a stopped run ready to go on. False where it is finished. One that only waits keeps its turn."""
    with database.writing() as connection:
        found = _run(connection, _row(connection, run, *_LIGHT))
        if found.status == "running":
            raise WrongStatus(f"Run {run} is still running. Cancel it first to take it over.")
        if found.status == "finished":
            return False
        _check_version(found)
        database.limits.check_years(found.plan.years)
        values = {"owner": owner_name()} if found.status == "queued" else _our_turn(database, connection)
        connection.execute(sa.update(runs).where(runs.c.id == run).values(**values, version=version("gridclock")))
    return True


def queue_more_years(database: Database, run: int, years: int | None) -> None:
    """Makes a finished run ready to go on, to the result of one that asked for all its years from the start."""
    if not isinstance(years, int) or years < 1:
        raise InputError(f"years is {years}, but must be the whole number of years to add, from 1 up.")
    ageing = read_system(database, run).scenario.ageing
    horizon = ageing.horizon_years if ageing else 1
    with database.writing() as connection:
        found = _run(connection, _row(connection, run, *_LIGHT))
        if found.status != "finished":
            raise WrongStatus(f"Run {run} is not finished, so it cannot be extended yet.")
        _check_version(found)
        database.limits.check_years(found.years + years)
        total = found.years + math.ceil(years / horizon) * horizon
        plan = asdict(found.plan) | {"years": total, "until_precise": False}
        values = {"plan": plan, "summary": None, "share_done": found.years / total} | _our_turn(database, connection)
        connection.execute(sa.update(runs).where(runs.c.id == run).values(values))
        connection.execute(sa.delete(explanations).where(explanations.c.id == run))  # It was of the years so far.


def cancel_run(database: Database, run: int) -> None:
    """Its worker notices after the block in hand. The years done so far stay."""
    with database.writing() as connection:
        if _row(connection, run, runs.c.status).status == "finished":
            raise WrongStatus(f"Run {run} has already finished.")
        connection.execute(sa.update(runs).where(runs.c.id == run).values(status="cancelled"))


def delete_run(database: Database, run: int) -> None:
    with database.writing() as connection:
        _row(connection, run, runs.c.id)
        connection.execute(sa.delete(runs).where(runs.c.id == run))


def _our_turn(database: Database, connection: sa.Connection) -> dict[str, Any]:
    return next_turn(database, connection) | {"owner": owner_name()}


def _check_version(run: Run) -> None:
    if run.years and run.version != version("gridclock"):
        raise WrongStatus(
            f"Run {run.number} was begun by gridclock {run.version}, whose years may differ. Start a new run."
        )


def _row(connection: sa.Connection, run: int, *columns: sa.Column[Any]) -> Any:
    if not is_id(run) or (row := connection.execute(sa.select(*columns).where(runs.c.id == run)).first()) is None:
        raise NoSuchRun(run)
    return row


def _run(connection: sa.Connection, row: Any) -> Run:
    return Run(
        row.id,
        row.name,
        row.origin,
        row.version,
        Plan(**row.plan),
        row.created.replace(tzinfo=UTC),
        true_status(connection, runs, row),
        row.message,
        row.years,
        row.share_done,
        [year for _, year in row.worst],
        row.estimates,
    )
