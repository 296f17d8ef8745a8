"""The commands for stored runs, and the server."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import gridclock
from gridclock._api import Progress
from gridclock._api.declared import SCHEDULER, WORKERS
from gridclock._cli.common import app, command, warn, whole_number

Run = Annotated[int, Argument(metavar="RUN", help="A run's number.")]
Workers = Annotated[int | None, Option(help=WORKERS.option.help)]
Scheduler = Annotated[str | None, Option(metavar=SCHEDULER.option.metavar, help=SCHEDULER.option.help)]
runs = typer.Typer(help="List, show, resume, extend, cancel or delete stored runs.", no_args_is_help=True)
app.add_typer(runs, name="runs")


@command(None)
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
    max_years: Annotated[
        int, Option(metavar="N", parser=whole_number, help="The most years of a run or a study.")
    ] = 10_000_000,
    max_queued: Annotated[int, Option(help="The most runs and studies that may wait.")] = 20,
    max_upload_mb: Annotated[int, Option(help="The largest upload, in megabytes.")] = 50,
    db: str | None = None,
) -> None:
    """Serve the dashboard and the HTTP API."""
    gridclock.serve(
        *cases or (),
        host=host,
        port=port,
        db=db,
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


@command("runs.print_export")
def export(
    run: Run,
    table: Annotated[
        str, Argument(metavar="TABLE", help="years, loads, events, interruptions, momentary, shortfalls or sags.")
    ],
    output: Annotated[Path | None, Option(metavar="FILE", help="Default: standard output.")] = None,
    year: Annotated[
        int | None,
        Option(metavar="N", parser=whole_number, help="Only this year's history, replayed if it was not stored."),
    ] = None,
    all_years: Annotated[bool, Option("--all-years", help="Every year's history, not only the stored ones.")] = False,
    as_json: bool = False,
    db: str | None = None,
) -> dict[str, Any] | None:
    """Write a run's table as CSV."""
    if output or as_json:
        return gridclock.export(run, table, output=output, year=year, all_years=all_years, db=db)
    # Streamed, since a history may not fit in memory.
    from sim.formats.files.csv_table import write_csv
    from store.database import Database
    from store.exports import export_table

    found = export_table(Database(db), run, table, year, all_years=all_years)
    warn(found.warnings)
    write_csv(sys.stdout, found.columns, found.rows)
    return None


@command("runs.print_runs", group=runs, name="list")
def list_runs(db: str | None) -> dict[str, Any]:
    """List the runs, with the years done so far."""
    return gridclock.runs(db=db)


@command("indices.print_run", group=runs)
def show(run: Run, db: str | None) -> dict[str, Any]:
    """Show a run's results."""
    return gridclock.runs("show", run, db=db)


@command("indices.print_run", group=runs)
def resume(
    run: Run, db: str | None, progress: Progress, workers: Workers = None, scheduler: Scheduler = None
) -> dict[str, Any]:
    """Finish an interrupted, cancelled or waiting run."""
    return gridclock.runs("resume", run, workers=workers, scheduler=scheduler, db=db, progress=progress)


@command("indices.print_run", group=runs)
def extend(
    run: Run,
    years: Annotated[int, Option(metavar="N", parser=whole_number, help="Years to add.")],
    db: str | None,
    progress: Progress,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> dict[str, Any]:
    """Add years to a finished run."""
    return gridclock.runs("extend", run, years=years, workers=workers, scheduler=scheduler, db=db, progress=progress)


@command("runs.print_runs", group=runs)
def cancel(run: Run, db: str | None) -> dict[str, Any]:
    """Stop a run. The years done so far are kept."""
    return gridclock.runs("cancel", run, db=db)


@command("runs.print_runs", group=runs)
def delete(run: Run, db: str | None) -> dict[str, Any]:
    """Delete a run and its history."""
    return gridclock.runs("delete", run, db=db)
