"""Creates, reads and ends runs."""

from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any, get_args

import sqlalchemy as sa

from sim.engine.revisions import ENGINE_REVISION, corrections_since
from sim.model.arrays import Floats
from sim.model.messages import Message, Term, joined
from sim.model.problems import InputError
from sim.model.system import System
from sim.model.validation import validate
from sim.results.counting.power_sums import unpack_arrays
from sim.results.statistics.estimates import Estimates
from sim.results.summary import Summary
from sim.studies.running.plan import Plan
from sim.studies.simulate import Progress, Simulation, joined_years
from store.damage import Damaged, decoding, expect
from store.database import Database
from store.owners import ACTIVE, Status, owner_name, true_status
from store.people.person import check_may_delete
from store.queue import next_turn
from store.tables import blocks, is_id, run_scenarios, runs

_LIST_THEM = Message(" {0}", "`gridclock runs list` shows those there are.")
_HEAVY = ("totals", "whole_totals", "summary")
_LIGHT = [column for column in runs.c if column.name not in _HEAVY]


class NoSuchRun(InputError):
    def __init__(self, run: object) -> None:
        super().__init__(Message("There is no run {0}.{1}", run, Term("outside_pages", _LIST_THEM)))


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
    engine_revision: int
    extending: bool
    """Whether it had finished, and is getting more years."""
    made_by: str | None

    @property
    def active(self) -> bool:
        return self.status in ACTIVE

    def listing(self) -> dict[str, Any]:
        """In the shape of the command's JSON."""
        brief = {"run": self.number, "name": self.name, "status": self.status, "years": self.years}
        made = {"created": self.created.isoformat(), "version": self.version, "engine_revision": self.engine_revision}
        return brief | {"seed": self.plan.seed} | made | {"made_by": self.made_by}


def create_run(database: Database, system: System, origin: str, plan: Plan) -> int:
    """It is kept for this process until that carries it out, or hands it on with `start_run`."""
    row = sa.insert(runs).values(
        name=system.scenario.name,
        origin=origin,
        version=version("gridclock"),
        plan=stored_plan(plan, ENGINE_REVISION),
        created=datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        years=0,
        share_done=0.0,
        worst=[],
        estimates={},
    )
    with database.writing() as connection:
        row = row.values(our_turn(database, connection))
        run = int(connection.execute(row.returning(runs.c.id)).scalar_one())
        connection.execute(sa.insert(run_scenarios).values(run=run, scenario=system.document, warnings=system.warnings))
    return run


def stored_plan(plan: Plan, engine_revision: int, *, extending: bool = False) -> dict[str, Any]:
    """The JSON of a run's `plan` column. The first release, whose engine is revision 1, wrote only the plan itself."""
    return asdict(plan) | {"engine_revision": engine_revision, "extending": extending}


def list_runs(database: Database) -> list[Run]:
    with database.reading() as connection:
        try:
            with decoding(database.name):
                return [
                    _run(connection, row) for row in connection.execute(sa.select(*_LIGHT).order_by(runs.c.id)).all()
                ]
        except Damaged:  # One by one, so that the message names it.
            numbers = connection.scalars(sa.select(runs.c.id).order_by(runs.c.id)).all()
            return [run_in(database, connection, number) for number in numbers]


def read_run(database: Database, run: int) -> Run:
    with database.reading() as connection:
        return run_in(database, connection, run)


def run_in(database: Database, connection: sa.Connection, run: int) -> Run:
    with decoding_run(database, run):
        return _run(connection, _row(connection, run, *_LIGHT))


def decoding_run(database: Database, run: int) -> AbstractContextManager[None]:
    return decoding(database.name, f"Run {run}")


def read_system(database: Database, run: int) -> System:
    """The scenario as it was run, whatever has become of its file."""
    with decoding_run(database, run), database.reading() as connection:
        of_run = sa.select(run_scenarios).where(run_scenarios.c.run == run)
        if not is_id(run) or (row := connection.execute(of_run).first()) is None:
            raise NoSuchRun(run)
        expect(row.warnings, list)
        expect(row.scenario["name"], str)
    system = validate(row.scenario)
    system.warnings = row.warnings
    return system


def read_simulation(database: Database, run: int, system: System | None = None) -> Simulation:
    """Ready to go on from its last block."""
    with decoding_run(database, run), database.reading() as connection:
        row = _row(connection, run, runs.c.plan, runs.c.years, runs.c.totals, runs.c.worst)
        plan, totals = _plan(row.plan), unpack_arrays(row.totals) if row.years else {}
        progress = Progress(-(-row.years // plan.block_years), row.years, totals, list(map(tuple, row.worst)))
    return Simulation(system or read_system(database, run), plan, progress)


def read_blocks(database: Database, run: int) -> list[bytes]:
    """Each block's yearly indices, packed."""
    with database.reading() as connection:
        return list(connection.scalars(sa.select(blocks.c.yearly).where(blocks.c.run == run).order_by(blocks.c.number)))


def read_block(database: Database, run: int, number: int) -> dict[str, Floats]:
    """Its yearly indices."""
    with database.reading() as connection:
        _row(connection, run, runs.c.id)
        packed = connection.scalar(sa.select(blocks.c.yearly).where(blocks.c.run == run, blocks.c.number == number))
    with decoding_run(database, run):
        return unpack_arrays(packed)


def summarise(database: Database, run: int, simulation: Simulation) -> Summary:
    packed = read_blocks(database, run)[: simulation.progress.blocks]
    # The last block may have been extended since the progress was read.
    return simulation.summary(lambda key: joined_years(packed, key)[: simulation.progress.years])


def read_summary(database: Database, run: int) -> Summary | None:
    """Of the years done so far. None before the first block."""
    with decoding_run(database, run), database.reading() as connection:
        row = _row(connection, run, runs.c.summary, runs.c.years, runs.c.plan)
        revision = row.plan.get("engine_revision", 1)
        if row.summary is not None:
            _check_summary(row.summary)
    if not row.years:
        return None
    summary: Summary = row.summary or summarise(database, run, read_simulation(database, run))
    if revision < ENGINE_REVISION:
        corrections = corrections_since(revision, read_system(database, run))
        if subjects := joined("; ", (correction.subject for correction in corrections if correction.misled)):
            outdated = Message(
                "These results may be wrong: since this run, gridclock has corrected {0}. Start a new run.", subjects
            )
            summary["warnings"] = [outdated, *summary["warnings"]]
    return summary


def _check_summary(summary: Any) -> None:
    for key in Summary.__required_keys__:
        summary[key]
    for estimates in (summary["system"], *summary["loads"].values(), *summary["feeders"].values()):
        for estimate in estimates.values():
            expect(estimate["mean"] + estimate["low"] + estimate["high"], (int, float))


def describe_run(database: Database, run: int) -> dict[str, Any]:
    return read_run(database, run).listing() | {**(read_summary(database, run) or {"system": {}, "loads": {}})}


def cancel_run(database: Database, run: int) -> None:
    """Its worker notices after the block in hand. The years done so far stay, and an extension ends as finished."""
    with database.writing() as connection:
        found = run_in(database, connection, run)
        if found.status == "finished":
            raise WrongStatus(Message("Run {0} has already finished.", run))
        if not found.extending:  # Any editor may extend a run, and ending that loses nothing.
            check_may_delete(found.made_by)
            values: dict[str, Any] = {"status": "cancelled"}
        else:
            cut_short = Message(
                "Its extension to {0:,} years was cancelled. The years played until then are kept.", found.plan.years
            )
            values = finished_again(found) | {"message": str(cut_short)}
        connection.execute(sa.update(runs).where(runs.c.id == run).values(values))


def finished_again(run: Run) -> dict[str, Any]:
    """The columns of a run whose extension ends early."""
    plan = replace(run.plan, years=run.years)
    return {"status": "finished", "share_done": 1.0, "plan": stored_plan(plan, run.engine_revision)}


def delete_run(database: Database, run: int) -> None:
    with database.writing() as connection:
        check_may_delete(_row(connection, run, runs.c.made_by).made_by)
        connection.execute(sa.delete(runs).where(runs.c.id == run))


def our_turn(database: Database, connection: sa.Connection) -> dict[str, Any]:
    return next_turn(database, connection) | {"owner": owner_name()}


def _row(connection: sa.Connection, run: int, *columns: sa.Column[Any]) -> Any:
    if not is_id(run) or (row := connection.execute(sa.select(*columns).where(runs.c.id == run)).first()) is None:
        raise NoSuchRun(run)
    return row


def _plan(stored: dict[str, Any]) -> Plan:
    plan = Plan(**{key: value for key, value in stored.items() if key not in ("engine_revision", "extending")})
    for value in asdict(plan).values():
        expect(value, (int, float))
    if min(plan.years, plan.block_years, plan.batch_years) < 1:
        raise ValueError
    return plan


def _run(connection: sa.Connection, row: Any) -> Run:
    for value, kind in ((row.name, str), (row.years, int), (row.share_done, (int, float)), (row.estimates, dict)):
        expect(value, kind)
    if row.status not in get_args(Status):
        raise ValueError
    return Run(
        row.id,
        row.name,
        row.origin,
        row.version,
        _plan(row.plan),
        row.created.replace(tzinfo=UTC),
        true_status(connection, runs, row),
        row.message,
        row.years,
        row.share_done,
        [year for _, year in row.worst],
        row.estimates,
        row.plan.get("engine_revision", 1),
        row.plan.get("extending", False),
        row.made_by,
    )
