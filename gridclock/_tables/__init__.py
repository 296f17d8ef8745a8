"""Results for the terminal: the finding in a sentence, and then tables."""

from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from dashboard.language import _, translate
from sim.results.indices import INDICES, N_
from sim.results.numbers import with_interval
from sim.results.words import sentences

Result = Any
all_rows = ContextVar("all_rows", default=False)
"""Whether the reader asked for every row."""
MOST_ROWS = 10
STATUSES = {
    "queued": N_("queued"),
    "running": N_("running"),
    "finished": N_("finished"),
    "cancelled": N_("cancelled"),
    "interrupted": N_("interrupted"),
    "failed": N_("failed"),
}


def say(*lines: str, style: str = "") -> None:
    for line in lines:
        Console(highlight=False).print(Text(printable(line), style=style), soft_wrap=True)


def printable(text: str) -> str:
    """A name must not be able to steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_table(
    title: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[str]],
    left: Sequence[int] = (0,),
    most: int | None = MOST_ROWS,
) -> None:
    """A table that may be cut at `most` rows should have its worst ones first."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, column in enumerate(columns):
        table.add_column(Text(printable(column)), justify="left" if number in left else "right", overflow="fold")
    listed = list(rows)
    shown = listed if all_rows.get() else listed[:most]
    for row in shown:
        table.add_row(*(Text(printable(cell)) for cell in row))
    say("", title, style="bold")
    console = Console(highlight=False)
    console.width = console.width if console.is_terminal else 160
    console.print(table)
    if len(listed) > len(shown):
        say(_("... and {count:,} more, which --all-rows shows.").format(count=len(listed) - len(shown)))


def unit_of(key: str, result: Result) -> str:
    return sentences.unit(key, result.get("currency", ""), _)


def name_and_unit(key: str, result: Result) -> str:
    return f"{_(INDICES[key].name)} ({unit_of(key, result)})"


def shown_keys(keys: Iterable[str], result: Result) -> list[str]:
    return [key for key in keys if key not in result["without_data"]]


def print_notes(result: Result, heading: str) -> None:
    if result["assumptions"]:
        say("", heading, *(f"- {translate(text)}" for text in result["assumptions"]))


def span(low: object, high: object) -> str:
    return _("{low} to {high}").format(low=low, high=high)


class EstimateCells(NamedTuple):
    mean: str
    interval: str
    formula: str
    verdict: str


def estimate_cells(estimate: Result, key: str = "") -> EstimateCells:
    mean, low, high, formula = with_interval(estimate, key)
    return EstimateCells(mean, span(low, high), formula, sentences.verdict_text(estimate["verdict"], _))
