"""The application, and the options and output that its commands share."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Annotated, Any

import typer
from typer import Argument, Option

from gridclock._api import Progress
from store.interrupts import ctrl_c_postponed, stop_if_asked

app = typer.Typer(
    help="Simulates the reliability of power networks, and checks the textbook formulas against the result.",
    no_args_is_help=True,
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Case = Annotated[str, Argument(metavar="CASE", help="A bundled scenario's name, or a scenario file.")]
Run = Annotated[int, Argument(metavar="RUN", help="A run's number.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]
Db = Annotated[
    str | None,
    Option(
        metavar="URL",
        help="The database, as sqlite:///runs.db or postgresql://user@host/name."
        " Default: GRIDCLOCK_DB, else your data folder.",
    ),
]
Years = Annotated[int | None, Option(help="Years to simulate. Default: until the precision is reached.")]
Precision = Annotated[float, Option(help="Without --years, stop at this standard error over the mean.")]
Tolerance = Annotated[float, Option(help="How far a formula may be off and still agree.")]
Seed = Annotated[int, Option(help="The same seed gives the same years.")]
Workers = Annotated[int | None, Option(help="Processes to use. It never changes a result. Default: all cores.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler that shares out the work, as tcp://host:8786.")
]
before_command: dict[str, Any] = {}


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
    before_command.update(db=db, as_json=as_json)


def database(given: str | None) -> str | None:
    return given or before_command["db"]


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def print_result(result: dict[str, Any], printer: str, as_json: bool) -> None:
    """`printer` names a function of a module in `_tables`, which is imported only when tables are wanted."""
    stop_if_asked()
    warn(result.get("warnings", []))
    if as_json or before_command["as_json"]:
        print(json.dumps(result, allow_nan=False))
    else:
        module, function = printer.split(".")
        getattr(import_module(f"gridclock._tables.{module}"), function)(result)


@contextmanager
def progress_bar(counting: str = "years") -> Iterator[Progress]:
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
        stop_if_asked()
        with ctrl_c_postponed():  # A bar that is half started cannot be stopped, and leaves the cursor hidden.
            bar.update(task, description=f"{years:,} {counting}", completed=share)
            bar.start()

    notes: list[str] = []
    try:
        yield report
    except KeyboardInterrupt as stop:
        notes = getattr(stop, "__notes__", [])
        raise
    finally:
        if bar.live.is_started:
            with ctrl_c_postponed():
                bar.stop()
        for note in notes:
            print(note, file=sys.stderr)
