"""Carries out a run. Each block is committed by itself, so that nothing finished is ever lost."""

from contextlib import closing

import sqlalchemy as sa

from sim.engine.revisions import ENGINE_REVISION
from sim.model.messages import Message, Term
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.counting.power_sums import Totals, pack_arrays, unpack_arrays
from sim.studies.defaults import PRECISION, TOLERANCE
from sim.studies.running.plan import years_allowed
from sim.studies.running.pool import Report, Workers
from sim.studies.running.workers import WorkersLost
from sim.studies.simulate import Block, Progress, Simulation, new_simulation
from store.database import Database, Unavailable
from store.jobs import Job, Withdrawn
from store.owners import NOBODY
from store.queue import start_waiting
from store.runs import Run, create_run, decoding_run, finished_again, read_run, read_simulation, stored_plan, summarise
from store.same_years import OtherYears, check_first_years, check_years
from store.tables import blocks, explanations, histories, runs


def start_run(database: Database, run: int) -> None:
    """Leaves a run that this process has queued to the first server with room for it."""
    with database.writing() as connection:
        connection.execute(sa.update(runs).where(runs.c.id == run, runs.c.status == "queued").values(owner=NOBODY))
    start_waiting(database)


def start_new_run(
    database: Database,
    system: System,
    origin: str,
    years: int | None = None,
    tolerance: float = TOLERANCE,
    seed: int = 1,
    precision: float = PRECISION,
) -> int:
    database.limits.check_years(years)
    before = years_allowed.set(database.limits.years)
    try:
        plan = new_simulation(system, years, precision, tolerance, seed).plan
    finally:
        years_allowed.reset(before)
    run = create_run(database, system, origin, plan)
    start_run(database, run)
    return run


def run_to_end(
    database: Database, run: int, workers: Workers, simulation: Simulation | None, report: Report | None
) -> None:
    """In this process, for a caller that waits for the result."""
    by_place = (
        Term("outside_pages", Message("`gridclock runs resume {0}` finishes it.", run)),
        Term("on_pages", "It can be resumed on the Runs page."),
    )
    hint = Message("Run {0} was interrupted. {1}{2}", run, *by_place)
    try:
        execute_run(database, run, workers, simulation, report)
    except Withdrawn:
        raise InputError(Message("Run {0} was cancelled or deleted while it ran.", run)) from None
    except (Unavailable, WorkersLost) as error:
        raise InputError(Message("{0} {1}", error, hint)) from None
    except KeyboardInterrupt as stop:
        stop.add_note(hint)
        raise


def execute_run(
    database: Database,
    run: int,
    workers: Workers,
    simulation: Simulation | None = None,
    report: Report | None = None,
    owner: str = "",
) -> None:
    """Raises `Withdrawn` if the run is cancelled or deleted meanwhile."""
    job = Job(database, runs, run, owner)
    with job.claimed():
        found = read_run(database, run)
        simulation = simulation or read_simulation(database, run)
        try:
            _play_on(job, found, simulation, workers, report)
        except OtherYears as error:
            if found.extending:
                with database.writing() as connection:
                    job.record(connection, message=str(error), **finished_again(found))
            raise
        summary = summarise(database, run, simulation)
        with database.writing() as connection:
            plan = stored_plan(simulation.plan, ENGINE_REVISION)
            job.record(connection, status="finished", share_done=1.0, summary=summary, plan=plan)
            connection.execute(sa.delete(explanations).where(explanations.c.id == run))  # It was of fewer years.


def _play_on(job: Job, stored: Run, simulation: Simulation, workers: Workers, report: Report | None) -> None:
    """An older engine's run is first played again from its start, to see that every year is still the same.

    So is one that lacks an index of today's, which is counted on the way.
    """
    if stored.years:
        counted_today = check_first_years(job.database, stored, simulation.system).totals.keys()
        if stored.engine_revision != ENGINE_REVISION or not counted_today <= simulation.progress.totals.keys():
            simulation.progress = Progress()
        elif stored.years % simulation.plan.block_years and not simulation.stopped_by():
            simulation.progress = _before_last_block(job, simulation)
    before = simulation.progress.totals
    with closing(simulation.blocks(workers)) as played:
        for block in played:
            if block.number * simulation.plan.block_years < stored.years:
                check_years(job.database, stored, simulation.system, block.number, unpack_arrays(block.yearly))
            share = simulation.share_done()
            if simulation.progress.years >= stored.years:
                _commit(job, stored, simulation, block, before, share)
            else:
                with job.database.writing() as connection:
                    job.record(connection, share_done=share)
                    replayed = (blocks.c.run == job.number) & (blocks.c.number == block.number)
                    connection.execute(sa.update(blocks).where(replayed).values(yearly=block.yearly))
            before = simulation.progress.totals
            if report:
                report(simulation.progress.years, share)


def _before_last_block(job: Job, simulation: Simulation) -> Progress:
    """A run that ended within a block plays that block again to go on. Its stored years stay until then."""
    with job.database.reading() as connection:
        packed = connection.scalar(sa.select(runs.c.whole_totals).where(runs.c.id == job.number))
    if packed is None:  # Older formats did not keep them, so they are summed again from the start.
        return Progress()
    whole = simulation.progress.blocks - 1
    years = whole * simulation.plan.block_years
    worst = [(saidi, year) for saidi, year in simulation.progress.worst if year <= years]
    with decoding_run(job.database, job.number):
        return Progress(whole, years, unpack_arrays(packed), worst)


def _commit(job: Job, stored: Run, simulation: Simulation, block: Block, before: Totals, share: float) -> None:
    progress, plan, run = simulation.progress, simulation.plan, job.number
    worst = [year for _, year in progress.worst]
    kept = [
        {"run": run, "year": year, "data": data}
        for year, data in block.histories.items()
        if year <= plan.history_years or year in worst
    ]
    state = {
        "years": progress.years,
        "plan": stored_plan(plan, ENGINE_REVISION, extending=stored.extending),
        "summary": None,
        "share_done": share,
        "totals": pack_arrays(progress.totals),
        "whole_totals": pack_arrays(before) if block.years < plan.block_years else None,
        "worst": progress.worst,
        "estimates": simulation.estimator.whole(progress.totals, progress.years),
    }
    outdone = (histories.c.year > plan.history_years) & histories.c.year.not_in(worst)
    played_again = histories.c.year > block.number * plan.block_years
    with job.database.writing() as connection:
        job.record(connection, **state)
        connection.execute(sa.delete(blocks).where(blocks.c.run == run, blocks.c.number == block.number))
        connection.execute(sa.insert(blocks).values(run=run, number=block.number, yearly=block.yearly))
        connection.execute(sa.delete(histories).where(histories.c.run == run, outdone | played_again))
        if kept:
            connection.execute(sa.insert(histories), kept)
