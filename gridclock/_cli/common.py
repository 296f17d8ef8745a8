"""The application, and the options and output that its commands share."""

import inspect
import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Annotated, Any, TypeVar

import typer
from typer import Option

from dashboard.language import _, translate, warning_line
from gridclock._api import Progress
from gridclock._cli.language import known_language
from sim.model.messages import Message
from store.interrupts import ctrl_c_postponed, stop_if_asked

app = typer.Typer(
    help="Simulates the reliability of power networks, and checks the textbook formulas against the result.",
    no_args_is_help=True,
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]
Db = Annotated[
    str | None,
    Option(
        metavar="URL",
        help="The database, as sqlite:///runs.db or postgresql://user@host/name."
        " Default: GRIDCLOCK_DB, else your data folder.",
    ),
]
Language = Annotated[
    str | None,
    Option(
        metavar="en|pt-BR",
        parser=known_language,
        help="Of what is printed, and of a report. Default: your system's, and English for a report.",
    ),
]
AllRows = Annotated[bool, Option("--all-rows", help="Print every table and every row, and not only the ten worst.")]
COMMON_OPTIONS: dict[str, tuple[Any, Any]] = {
    "as_json": (Json, False),
    "all_rows": (AllRows, False),
    "language": (Language, None),
    "db": (Db, None),
}
"""Every command takes these, before or after its name. Each has its annotation and its default."""
before_command: dict[str, Any] = {}
Handler = TypeVar("Handler", bound=Callable[..., Any])


def refuse_thousands(text: str) -> None:
    if re.fullmatch(r"-?[1-9]\d{0,2}([.,]\d{3})+", text):
        raise typer.BadParameter(
            Message("the mark in '{0}' may be decimal or for thousands. Leave out marks for thousands.", text)
        )


def whole_number(text: str | int) -> int:
    """Typer would take 100.000, which is a hundred thousand in Brazil, for 100."""
    refuse_thousands(str(text))
    if not (found := re.fullmatch(r"\s*([-+]?\d{1,100}(_\d{1,100})*)(\.0+)?\s*", str(text))):
        raise typer.BadParameter(Message("'{0}' is not a whole number.", text))
    return int(found[1])


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"gridclock {version('gridclock')}")
        raise typer.Exit


@app.callback()
def _common(
    db: Db = None,
    as_json: Json = False,
    all_rows: AllRows = False,
    language: Language = None,
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    before_command.update(db=db, as_json=as_json, all_rows=all_rows, language=language)


def command(
    printer: str | Callable[[dict[str, Any]], str] | None,
    *,
    group: typer.Typer = app,
    name: str | None = None,
    counts: str = "years",
) -> Callable[[Handler], Handler]:
    """Adds a command with the common options, and prints the result that it returns, if any, with `printer`.

    The function is passed those of the common options that it names, and a progress bar if it names `progress`.
    """

    def add(handler: Handler) -> Handler:
        wanted = inspect.signature(handler).parameters

        def run(**given: Any) -> None:
            common = {option: given.pop(option) or before_command[option] for option in COMMON_OPTIONS}
            given |= {option: value for option, value in common.items() if option in wanted}
            with progress_bar(counts) if "progress" in wanted else nullcontext() as progress:
                result = handler(**given, **({"progress": progress} if progress else {}))
            if printer and result is not None:
                print_result(
                    result, printer(result) if callable(printer) else printer, common["as_json"], common["all_rows"]
                )

        by_name = inspect.Parameter.KEYWORD_ONLY
        parameters = [p.replace(kind=by_name) for p in wanted.values() if p.name not in (*COMMON_OPTIONS, "progress")]
        for option, (annotation, default) in COMMON_OPTIONS.items():
            parameters.append(inspect.Parameter(option, by_name, default=default, annotation=annotation))
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        group.command(name or handler.__name__, help=inspect.getdoc(handler))(run)
        return handler

    return add


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(warning_line(warning), file=sys.stderr)


def print_result(result: dict[str, Any], printer: str, as_json: bool, every_row: bool) -> None:
    """`printer` names a function of a module in `_tables`, which is imported only when tables are wanted."""
    stop_if_asked()
    warn(result.get("warnings", []))
    if "study_id" in result:
        print(_("Stored as study {study}.").format(study=result["study_id"]), file=sys.stderr)
    if as_json:
        print(json.dumps(result, allow_nan=False))
    else:
        import_module("gridclock._tables").all_rows.set(every_row)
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
            bar.update(task, description=_("{count:,} " + _(counting)).format(count=years), completed=share)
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
            print(translate(note), file=sys.stderr)
