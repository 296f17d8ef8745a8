"""Creates, reads and ends runs."""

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
from store.tables import blocks, runs

_LIGHT = [column for column in runs.c if column.name not in ("scenario", "warnings", "totals", "summary")]


class NoSuchRun(InputError):
    def __init__(self, run: object) -> None:
        super().__init__(f"There is no run {run}. `gridclock runs list` shows those there are.")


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
    row = sa.insert(runs).values(
        name=system.scenario.name,
        origin=origin,
        scenario=system.document,
        warnings=system.warnings,
        version=version("gridclock"),
        plan=asdict(plan),
        created=datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        status="queued",
        owner=owner_name(),
        message="",
        years=0,
        share_done=0.0,
        worst=[],
        estimates={},
    )
    with database.writing() as connection:
        return int(connection.execute(row.returning(runs.c.id)).scalar_one())


def list_runs(database: Database) -> list[Run]:
    with database.reading() as connection:
        return [_run(row) for row in connection.execute(sa.select(*_LIGHT).order_by(runs.c.id))]


def read_run(database: Database, run: int) -> Run:
    with database.reading() as connection:
        return _run(_row(connection, run, *_LIGHT))


def read_system(database: Database, run: int) -> System:
    """The scenario as it was run, whatever has become of its file."""
    with database.reading() as connection:
        row = _row(connection, run, runs.c.scenario, runs.c.warnings)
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
    return simulation.summary(lambda key: joined_years(packed, key))


def read_summary(database: Database, run: int) -> Summary | None:
    """Of the years done so far. None before the first block."""
    with database.reading() as connection:
        row = _row(connection, run, runs.c.summary, runs.c.years)
    stored: Summary | None = row.summary
    return stored if stored or not row.years else summarise(database, run, read_simulation(database, run))


def describe_run(database: Database, run: int) -> dict[str, Any]:
    return read_run(database, run).listing() | {**(read_summary(database, run) or {"system": {}, "loads": {}})}


def queue_again(database: Database, run: int) -> bool:
    """Makes a stopped run ready to go on. False where it is finished."""
    with database.writing() as connection:
        row = _row(connection, run, runs.c.status, runs.c.owner, runs.c.version)
        if (status := true_status(row.status, row.owner)) in ACTIVE:
            raise InputError(f"Run {run} is still {status}. Cancel it first to take it over.")
        if status == "finished":
            return False
        if row.version != version("gridclock"):
            raise InputError(
                f"Run {run} was begun by gridclock {row.version}, whose years may differ. Start a new run."
            )
        connection.execute(
            sa.update(runs).where(runs.c.id == run).values(status="queued", owner=owner_name(), message="")
        )
    return True


def cancel_run(database: Database, run: int) -> None:
    """Its worker notices after the block in hand. The years done so far stay."""
    with database.writing() as connection:
        if _row(connection, run, runs.c.status).status == "finished":
            raise InputError(f"Run {run} has already finished.")
        connection.execute(sa.update(runs).where(runs.c.id == run).values(status="cancelled"))


def delete_run(database: Database, run: int) -> None:
    with database.writing() as connection:
        _row(connection, run, runs.c.id)
        connection.execute(sa.delete(runs).where(runs.c.id == run))


def _row(connection: sa.Connection, run: int, *columns: sa.Column[Any]) -> Any:
    sound = isinstance(run, int) and 0 < run < 2**31
    if not sound or (row := connection.execute(sa.select(*columns).where(runs.c.id == run)).first()) is None:
        raise NoSuchRun(run)
    return row


def _run(row: Any) -> Run:
    return Run(
        row.id,
        row.name,
        row.origin,
        row.version,
        Plan(**row.plan),
        row.created.replace(tzinfo=UTC),
        true_status(row.status, row.owner),
        row.message,
        row.years,
        row.share_done,
        [year for _, year in row.worst],
        row.estimates,
    )
