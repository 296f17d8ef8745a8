"""Carries out a run. Each block is committed by itself, so that nothing finished is ever lost."""

from contextlib import closing

import sqlalchemy as sa

from sim.model.problems import InputError
from sim.model.system import System
from sim.results.moments import pack_arrays
from sim.studies.pool import Report
from sim.studies.simulate import Simulation, new_simulation
from store.database import Database
from store.jobs import Job, Withdrawn
from store.runs import create_run, read_simulation, summarise
from store.tables import blocks, histories, runs


def start_run(database: Database, run: int) -> None:
    Job(database, runs, run).start_in_background()


def start_new_run(
    database: Database, system: System, origin: str, years: int | None = None, tolerance: float = 0.05, seed: int = 1
) -> int:
    run = create_run(database, system, origin, new_simulation(system, years, 0.01, tolerance, seed).plan)
    start_run(database, run)
    return run


def run_to_end(
    database: Database, run: int, workers: int | None, simulation: Simulation | None, report: Report | None
) -> None:
    """In this process, for a caller that waits for the result."""
    try:
        execute_run(database, run, workers, simulation, report)
    except Withdrawn:
        raise InputError(f"Run {run} was cancelled or deleted while it ran.") from None


def execute_run(
    database: Database,
    run: int,
    workers: int | None,
    simulation: Simulation | None = None,
    report: Report | None = None,
) -> None:
    """Raises `Withdrawn` if the run is cancelled or deleted meanwhile."""
    job = Job(database, runs, run)
    with job.claimed():
        simulation = simulation or read_simulation(database, run)
        progress, plan = simulation.progress, simulation.plan
        with closing(simulation.blocks(workers)) as played:
            for block in played:
                worst = [year for _, year in progress.worst]
                kept = {
                    year: data for year, data in block.histories.items() if year <= plan.history_years or year in worst
                }
                share = simulation.share_done()
                state = {"totals": pack_arrays(progress.totals), "worst": progress.worst, "share_done": share}
                estimates = simulation.estimator.whole(progress.totals, progress.years)
                with database.writing() as connection:
                    job.record(connection, years=progress.years, estimates=estimates, **state)
                    connection.execute(sa.insert(blocks).values(run=run, number=block.number, yearly=block.yearly))
                    if kept:
                        connection.execute(
                            sa.insert(histories), [{"run": run, "year": y, "data": d} for y, d in kept.items()]
                        )
                        outdone = (histories.c.year > plan.history_years) & histories.c.year.not_in(worst)
                        connection.execute(sa.delete(histories).where(histories.c.run == run, outdone))
                if report:
                    report(progress.years, share)
        summary = summarise(database, run, simulation)
        with database.writing() as connection:
            job.record(connection, status="finished", share_done=1.0, summary=summary)
