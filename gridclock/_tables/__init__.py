"""Results as tables for the terminal."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sim.results import sentences
from sim.results.numbers import with_interval

Result = Any
MOST_ROWS = 60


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
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, column in enumerate(columns):
        table.add_column(Text(printable(column)), justify="left" if number in left else "right", overflow="fold")
    listed = list(rows)
    for row in listed[:most]:
        table.add_row(*(Text(printable(cell)) for cell in row))
    say("", title, style="bold")
    console = Console(highlight=False)
    console.width = console.width if console.is_terminal else 160
    console.print(table)
    if most and len(listed) > most:
        say(f"... and {len(listed) - most:,} more, which --json gives.")


def unit_of(key: str, result: Result) -> str:
    return sentences.unit(key, result.get("currency", ""), str)


def shown_keys(keys: Iterable[str], result: Result) -> list[str]:
    return [key for key in keys if key not in result["without_data"]]


def print_notes(result: Result, heading: str) -> None:
    if result["assumptions"]:
        say("", heading, *(f"- {text}" for text in result["assumptions"]))


def estimate_texts(estimate: Result, key: str) -> tuple[str, str, str, str]:
    mean, low, high, analytical = with_interval(estimate, key)
    verdict = estimate["verdict"]
    return mean, f"{low} to {high}", analytical, f"{sentences.VERDICT_MARKS[verdict]} {verdict}" if verdict else ""
