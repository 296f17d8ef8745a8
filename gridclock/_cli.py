"""The command line. It only passes options to the public functions, and prints what they return."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import gridclock
from gridclock._api import Progress

app = typer.Typer(
    help="Simulates the reliability of power networks, and checks the textbook formulas against the result.",
    no_args_is_help=True,
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
runs = typer.Typer(help="List, show, resume, cancel or delete stored runs.", no_args_is_help=True)
app.add_typer(runs, name="runs")

Case = Annotated[str, Argument(metavar="CASE", help="A bundled scenario's name, or a YAML or JSON file.")]
Run = Annotated[int, Argument(metavar="RUN", help="A run's number.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]
Db = Annotated[
    str | None,
    Option(metavar="URL", help="The database, as sqlite:///runs.db. Default: GRIDCLOCK_DB, else your data folder."),
]
Years = Annotated[int | None, Option(help="Years to simulate. Default: until the precision is reached.")]
Precision = Annotated[float, Option(help="Without --years, stop at this standard error over the mean.")]
Seed = Annotated[int, Option(help="The same seed gives the same years.")]
Workers = Annotated[int | None, Option(help="Processes to use. It never changes a result. Default: all cores.")]
_before_command: dict[str, Any] = {}


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"gridclock {version('gridclock')}")
        raise typer.Exit


@app.callback()
def _common(
    db: Db = None,
    as_json: Json = False,
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    _before_command.update(db=db, as_json=as_json)


@app.command()
def serve(
    cases: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="Your own scenario files.")] = None,
    host: Annotated[str, Option(help="A loopback address.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    db: Db = None,
) -> None:
    """Serve the dashboard."""
    gridclock.serve(*cases or (), host=host, port=port, db=_db(db))


@app.command()
def scenarios(as_json: Json = False, db: Db = None) -> None:
    """List the bundled scenarios."""
    _show(gridclock.scenarios(), "scenarios", as_json)


@app.command()
def analyze(
    case: Case,
    method: Annotated[
        str, Option(metavar="formulas|markov", help="Markov is exact, for small scenarios.")
    ] = "formulas",
    order: Annotated[int | None, Option(help="The largest cut set: 1, 2 or 3. Default: 2.")] = None,
    events: Annotated[bool, Option("--events", help="List each load's failure events, the worst first.")] = False,
    protection: Annotated[
        bool, Option("--protection", help="List each failure's primary and backup protection.")
    ] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Work out the indices by formula or by Markov chain."""
    _show(
        gridclock.analyze(case, method=method, order=order, events=events, protection=protection), "analysis", as_json
    )


@app.command()
def simulate(
    case: Case,
    years: Years = None,
    precision: Precision = 0.01,
    tolerance: Annotated[float, Option(help="How far a formula may be off and still agree.")] = 0.05,
    seed: Seed = 1,
    workers: Workers = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Simulate a scenario, store the run, and judge the formulas."""
    with _progress_bar() as progress:
        result = gridclock.simulate(
            case,
            years=years,
            precision=precision,
            tolerance=tolerance,
            seed=seed,
            workers=workers,
            db=_db(db),
            progress=progress,
        )
    _show(result, "run", as_json)


@app.command()
def explain(
    case: Case,
    index: Annotated[str, Option(help="saifi, saidi, caidi, asai, maifi, eens_mwh or a cost.")] = "saidi",
    years: Years = None,
    precision: Precision = 0.01,
    seed: Seed = 1,
    workers: Workers = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Say which assumption makes the formula wrong, and by how much."""
    with _progress_bar() as progress:
        result = gridclock.explain(
            case, index=index, years=years, precision=precision, seed=seed, workers=workers, progress=progress
        )
    _show(result, "explanation", as_json)


@app.command()
def fault_tree(
    case: Annotated[str, Argument(metavar="CASE_OR_XML", help="A scenario, or an Open-PSA file.")],
    load: Annotated[str | None, Option(help="For a scenario: the load that is lost. Default: all at once.")] = None,
    top: Annotated[str | None, Option(help="For a file with several top gates: the one to solve.")] = None,
    mission_hours: Annotated[float | None, Option(help="For a file: its mission time. Default: 8760.")] = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="Also write the tree as Open-PSA XML.")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Solve a fault tree exactly."""
    _show(gridclock.fault_tree(case, load=load, top=top, mission_hours=mission_hours, output=output), "tree", as_json)


@app.command()
def optimize(
    case: Case,
    switches: Annotated[int | None, Option(help="Exactly this many closed switches.")] = None,
    budget: Annotated[float | None, Option(help="The most that switches and generators may cost a year.")] = None,
    max_saidi: Annotated[float | None, Option(help="A ceiling on SAIDI, in hours.")] = None,
    from_ends_only: Annotated[bool, Option("--from-ends-only", help="Only at the 'from' ends of branches.")] = False,
    keep_existing: Annotated[bool, Option("--keep-existing", help="Only add to the switches there are.")] = False,
    time_limit: Annotated[float, Option(help="Seconds, after which the best so far is given with its gap.")] = 60,
    seed: Seed = 1,
    curve: Annotated[bool, Option("--curve", help="Also give cost against SAIDI, by number of switches.")] = False,
    check: Annotated[bool, Option("--check", help="Also simulate the result, and store that run.")] = False,
    output: Annotated[Path | None, Option(metavar="FILE", help="Write the result as a scenario.")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Place switches and mobile generators for the lowest total cost."""
    with _progress_bar() as progress:
        result = gridclock.optimize(
            case,
            switches=switches,
            budget=budget,
            max_saidi=max_saidi,
            from_ends_only=from_ends_only,
            keep_existing=keep_existing,
            time_limit=time_limit,
            seed=seed,
            curve=curve,
            check=check,
            output=output,
            db=_db(db),
            progress=progress,
        )
    _show(result, "optimum", as_json)


@app.command()
def sweep(
    case: Case,
    field: Annotated[str, Argument(metavar="FIELD", help="Such as crews, or mobile_generators.capacity_kw.")],
    values: Annotated[list[float], Argument(metavar="VALUE...")],
    scale: Annotated[bool, Option("--scale", help="The values multiply the field instead of replacing it.")] = False,
    years: Annotated[int | None, Option(help="Also simulate this many years at each value.")] = None,
    seed: Seed = 1,
    workers: Workers = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Show how the indices change with one number."""
    with _progress_bar() as progress:
        result = gridclock.sweep(
            case, field, values, scale=scale, years=years, seed=seed, workers=workers, progress=progress
        )
    _show(result, "sweep", as_json)


@app.command()
def export(
    run: Run,
    table: Annotated[str, Argument(metavar="TABLE", help="years, loads, events, interruptions or momentary.")],
    output: Annotated[Path | None, Option(metavar="FILE", help="Default: standard output.")] = None,
    year: Annotated[int | None, Option(help="Only this year's history, replayed if it was not stored.")] = None,
    all_years: Annotated[bool, Option("--all-years", help="Every year's history, not only the stored ones.")] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Write a run's table as CSV."""
    if output or as_json or _before_command["as_json"]:
        _show(
            gridclock.export(run, table, output=output, year=year, all_years=all_years, db=_db(db)), "export", as_json
        )
        return
    # Streamed, since a history may not fit in memory.
    from sim.formats.csv_table import write_csv
    from store.database import Database
    from store.exports import export_table

    found = export_table(Database(_db(db)), run, table, year, all_years=all_years)
    _warn(found.warnings)
    write_csv(sys.stdout, found.columns, found.rows)


@runs.command("list")
def list_runs(as_json: Json = False, db: Db = None) -> None:
    """List the runs, with the years done so far."""
    _show(gridclock.runs(db=_db(db)), "runs", as_json)


@runs.command()
def show(run: Run, as_json: Json = False, db: Db = None) -> None:
    """Show a run's results."""
    _show(gridclock.runs("show", run, db=_db(db)), "run", as_json)


@runs.command()
def resume(run: Run, workers: Workers = None, as_json: Json = False, db: Db = None) -> None:
    """Finish an interrupted or cancelled run."""
    with _progress_bar() as progress:
        result = gridclock.runs("resume", run, workers=workers, db=_db(db), progress=progress)
    _show(result, "run", as_json)


@runs.command()
def cancel(run: Run, as_json: Json = False, db: Db = None) -> None:
    """Stop a run. The years done so far are kept."""
    _show(gridclock.runs("cancel", run, db=_db(db)), "runs", as_json)


@runs.command()
def delete(run: Run, as_json: Json = False, db: Db = None) -> None:
    """Delete a run and its history."""
    _show(gridclock.runs("delete", run, db=_db(db)), "runs", as_json)


def _db(given: str | None) -> str | None:
    return given or _before_command["db"]


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _show(result: dict[str, Any], kind: str, as_json: bool) -> None:
    _warn(result.get("warnings", []))
    if as_json or _before_command["as_json"]:
        print(json.dumps(result, allow_nan=False))
    else:
        from gridclock._tables import PRINTERS

        PRINTERS[kind](result)


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """It appears with the first block, so that an error in the input stands alone."""
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    bar = bars.Progress(*columns, console=Console(stderr=True), redirect_stdout=False)
    task = bar.add_task("", total=1)

    def report(years: int, share: float) -> None:
        bar.update(task, description=f"{years:,} years", completed=share)
        bar.start()

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    try:
        app(prog_name="gridclock")
    except gridclock.InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
