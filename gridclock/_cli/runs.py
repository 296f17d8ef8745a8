"""The commands for stored runs, and the server."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import gridclock
from gridclock._cli.common import (
    Case,
    Db,
    Json,
    Precision,
    Run,
    Scheduler,
    Seed,
    Tolerance,
    Workers,
    Years,
    app,
    before_command,
    database,
    print_result,
    progress_bar,
    warn,
)
from sim.studies.usual import PRECISION, TOLERANCE

runs = typer.Typer(help="List, show, resume, extend, cancel or delete stored runs.", no_args_is_help=True)
app.add_typer(runs, name="runs")


@app.command()
def serve(
    cases: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="Your own scenario files.")] = None,
    host: Annotated[
        str, Option(help="The address to listen on. Beyond loopback it needs a password or token.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    password: Annotated[
        str | None, Option(help="Guards every route. Better set GRIDCLOCK_PASSWORD, which other users cannot see.")
    ] = None,
    token: Annotated[str | None, Option(help="The same, for scripts. Better set GRIDCLOCK_TOKEN.")] = None,
    allow_host: Annotated[
        list[str] | None, Option(metavar="NAME", help="A name by which the server is reached. May be repeated.")
    ] = None,
    jobs: Annotated[int, Option(help="Runs and studies that go on at once.")] = 4,
    workers: Annotated[int | None, Option(help="Processes for each of them. Default: all cores.")] = None,
    scheduler: Scheduler = None,
    max_years: Annotated[int, Option(help="The most years of a run or a study.")] = 10_000_000,
    max_queued: Annotated[int, Option(help="The most runs and studies that may wait.")] = 20,
    max_upload_mb: Annotated[int, Option(help="The largest upload, in megabytes.")] = 50,
    db: Db = None,
) -> None:
    """Serve the dashboard and the HTTP API."""
    gridclock.serve(
        *cases or (),
        host=host,
        port=port,
        db=database(db),
        password=password,
        token=token,
        allow_hosts=allow_host or (),
        jobs=jobs,
        workers=workers,
        scheduler=scheduler,
        max_years=max_years,
        max_queued=max_queued,
        max_upload_mb=max_upload_mb,
    )


@app.command()
def simulate(
    case: Case,
    years: Years = None,
    precision: Precision = PRECISION,
    tolerance: Tolerance = TOLERANCE,
    seed: Seed = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Simulate a scenario, store the run, and judge the formulas."""
    with progress_bar() as progress:
        result = gridclock.simulate(
            case,
            years=years,
            precision=precision,
            tolerance=tolerance,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            db=database(db),
            progress=progress,
        )
    print_result(result, "indices.print_run", as_json)


@app.command()
def export(
    run: Run,
    table: Annotated[
        str, Argument(metavar="TABLE", help="years, loads, events, interruptions, momentary, shortfalls or sags.")
    ],
    output: Annotated[Path | None, Option(metavar="FILE", help="Default: standard output.")] = None,
    year: Annotated[int | None, Option(help="Only this year's history, replayed if it was not stored.")] = None,
    all_years: Annotated[bool, Option("--all-years", help="Every year's history, not only the stored ones.")] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Write a run's table as CSV."""
    if output or as_json or before_command["as_json"]:
        print_result(
            gridclock.export(run, table, output=output, year=year, all_years=all_years, db=database(db)),
            "runs.print_export",
            as_json,
        )
        return
    # Streamed, since a history may not fit in memory.
    from sim.formats.csv_table import write_csv
    from store.database import Database
    from store.exports import export_table

    found = export_table(Database(database(db)), run, table, year, all_years=all_years)
    warn(found.warnings)
    write_csv(sys.stdout, found.columns, found.rows)


@runs.command("list")
def list_runs(as_json: Json = False, db: Db = None) -> None:
    """List the runs, with the years done so far."""
    print_result(gridclock.runs(db=database(db)), "runs.print_runs", as_json)


@runs.command()
def show(run: Run, as_json: Json = False, db: Db = None) -> None:
    """Show a run's results."""
    print_result(gridclock.runs("show", run, db=database(db)), "indices.print_run", as_json)


@runs.command()
def resume(
    run: Run, workers: Workers = None, scheduler: Scheduler = None, as_json: Json = False, db: Db = None
) -> None:
    """Finish an interrupted, cancelled or waiting run."""
    with progress_bar() as progress:
        result = gridclock.runs("resume", run, workers=workers, scheduler=scheduler, db=database(db), progress=progress)
    print_result(result, "indices.print_run", as_json)


@runs.command()
def extend(
    run: Run,
    years: Annotated[int, Option(help="Years to add.")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Add years to a finished run."""
    with progress_bar() as progress:
        result = gridclock.runs(
            "extend", run, years=years, workers=workers, scheduler=scheduler, db=database(db), progress=progress
        )
    print_result(result, "indices.print_run", as_json)


@runs.command()
def cancel(run: Run, as_json: Json = False, db: Db = None) -> None:
    """Stop a run. The years done so far are kept."""
    print_result(gridclock.runs("cancel", run, db=database(db)), "runs.print_runs", as_json)


@runs.command()
def delete(run: Run, as_json: Json = False, db: Db = None) -> None:
    """Delete a run and its history."""
    print_result(gridclock.runs("delete", run, db=database(db)), "runs.print_runs", as_json)
