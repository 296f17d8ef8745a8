"""Stored runs, and the server."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridclock._api import Location, Progress
from sim.model.problems import InputError

if TYPE_CHECKING:
    from sim.model.system import System


def simulate(
    case: Location,
    *,
    years: int | None = None,
    precision: float = 0.01,
    tolerance: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    db: Location | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Simulates a scenario, stores the run, and sets each estimate beside its formula.

    Without `years` it runs until the standard error of each headline index is at most `precision` of its mean.
    `progress` is called after each block with the years done and their share of the run.
    """
    from sim.formats.cases import open_case, origin_of

    return stored_run(open_case(case), origin_of(case), years, precision, tolerance, seed, workers, db, progress)


def stored_run(
    system: "System",
    origin: str,
    years: int | None,
    precision: float,
    tolerance: float,
    seed: int,
    workers: int | None,
    db: Location | None,
    progress: Progress | None,
) -> dict[str, Any]:
    from sim.studies.pool import check_workers
    from sim.studies.simulate import new_simulation
    from store.database import Database
    from store.running import run_to_end
    from store.runs import create_run

    check_workers(workers)
    simulation, database = new_simulation(system, years, precision, tolerance, seed), Database(db)
    run = create_run(database, system, origin, simulation.plan)
    run_to_end(database, run, workers, simulation, progress)
    return runs("show", run, db=db)


def runs(
    action: str = "list",
    run: int | None = None,
    *,
    workers: int | None = None,
    db: Location | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Does `list`, `show`, `resume`, `cancel` or `delete`. `show` and `resume` answer as `simulate` does."""
    from sim.studies.pool import check_workers
    from store.database import Database
    from store.running import run_to_end
    from store.runs import cancel_run, delete_run, describe_run, list_runs, queue_again

    if action not in ("list", "show", "resume", "cancel", "delete") or (run is None) != (action == "list"):
        raise InputError("The action must be list, or else show, resume, cancel or delete with a run's number.")
    check_workers(workers)
    database = Database(db)
    if run is not None:
        if action == "resume" and queue_again(database, run):
            run_to_end(database, run, workers, None, progress)
        if action in ("show", "resume"):
            return describe_run(database, run)
        (cancel_run if action == "cancel" else delete_run)(database, run)
    return {"runs": [stored.listing() for stored in list_runs(database)]}


def export(
    run: int,
    table: str,
    *,
    output: Location | None = None,
    year: int | None = None,
    all_years: bool = False,
    db: Location | None = None,
) -> dict[str, Any]:
    """A run's `years`, `loads`, `events`, `interruptions` or `momentary` interruptions.

    It returns the columns and the rows or, with `output`, writes them as CSV and returns their count. Histories cover
    the stored years, unless one `year` or `all_years` is asked for; those are replayed.
    """
    from sim.formats.csv_table import write_csv
    from sim.formats.output import replacing
    from store.database import Database
    from store.exports import export_table

    database = Database(db)
    found = export_table(database, run, table, year, all_years=all_years)
    result = {"run": run, "table": table, "columns": list(found.columns), "warnings": found.warnings}
    if output is None:
        return result | {"rows": [list(row) for row in found.rows]}
    with replacing(Path(output), never=database.path) as file:
        return result | {"output": str(output), "count": write_csv(file, found.columns, found.rows)}


def serve(*cases: Location, host: str = "127.0.0.1", port: int = 8050, db: Location | None = None) -> None:
    """Serves the dashboard until it is interrupted. `cases` are scenario files to offer beside the bundled ones."""
    from dashboard.server import serve
    from store.database import Database

    serve(Database(db), cases, host, port)
