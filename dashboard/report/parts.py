"""What a report is made of. The template only lays these out, and has no words of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import plotly.graph_objects as go
from markupsafe import Markup

from dashboard.comparison_tables import ComparisonTable
from dashboard.language import _
from dashboard.report.drawing import svg
from sim.results.numbers import fixed

_MOST_ROWS = 25


class Tile(NamedTuple):
    name: str
    value: str
    unit: str
    interval: str
    remark: str


@dataclass(frozen=True)
class Part:
    kind: str
    content: Any


@dataclass(frozen=True)
class Section:
    title: str
    parts: list[Part]


def text(*sentences: str, kind: str = "text") -> Part:
    """`kind` may also be `finding`, `topic`, `heading`, `lead`, `note` or `command`."""
    return Part(kind, " ".join(filter(None, sentences)))


def listed(texts: Iterable[str]) -> Part:
    return Part("list", list(dict.fromkeys(texts)))


def tiles(found: Sequence[Tile]) -> Part:
    return Part("tiles", found)


def chart(drawn: go.Figure, caption: str, height: int = 260) -> Part:
    return Part("chart", {"svg": Markup(svg(drawn, caption, height)), "caption": caption})


def table(found: ComparisonTable, most: int = _MOST_ROWS) -> Part:
    if not found.rows:
        return Part("table", None)
    numeric = [not isinstance(cell, str) for cell in found.rows[0]]
    rows = [[cell if isinstance(cell, str) else cell[1] for cell in row] for row in found.rows[:most]]
    more = _("The first {count} of {all} rows.").format(count=fixed(most, 0), all=fixed(len(found.rows), 0))
    return Part(
        "table", {"headings": found.headings, "rows": rows, "numeric": numeric, "more": more * (len(found.rows) > most)}
    )
