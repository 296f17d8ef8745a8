"""From a table as it is shown to the cells of a spreadsheet."""

import re
from collections.abc import Sequence
from typing import Any

from dashboard.language import _
from sim.results.number_marks import with_local_marks

Shown = tuple[Any, str | None]
"""A cell's value and, where that is a number or is sorted as one, its text."""
_NUMBER = r"[-+]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?"


def exported(headings: Sequence[str], rows: Sequence[Sequence[Shown]]) -> tuple[list[str], list[list[Any]]]:
    """A number keeps all its digits, a date is written as it is shown, and an interval takes two columns."""
    titles, columns = [], list[Sequence[Any]]()
    for place, heading in enumerate(headings):
        cells = [row[place] for row in rows]
        ends = [_ends(cell) for cell in cells]
        if heading == _("95% interval") and place:
            of = headings[place - 1]
            titles += [_("{of}: 95% interval, low").format(of=of), _("{of}: 95% interval, high").format(of=of)]
        elif any(_is_a_range(cell, found, place) for found, cell in zip(ends, cells, strict=True)):
            titles += [_("{of}: low").format(of=heading), _("{of}: high").format(of=heading)]
        else:
            titles.append(heading)
            columns.append([_plain(cell) for cell in cells])
            continue
        pairs = [found or (_plain(cell),) * 2 for found, cell in zip(ends, cells, strict=True)]
        columns += [[pair[0] for pair in pairs], [pair[1] for pair in pairs]]
    return titles, [list(row) for row in zip(*columns, strict=True)]


def _is_a_range(cell: Shown, ends: tuple[Any, Any] | None, place: int) -> bool:
    """Not a row's title, nor a name such as that of the branch `1 to 2`."""
    return bool(ends and (cell[1] is not None or (place and with_local_marks(".") in cell[0])))


def _plain(cell: Shown) -> Any:
    value, text = cell
    if text is None or (value is not None and len(re.findall(_NUMBER, text)) == 1):
        return value
    return text if text.strip("–") else None


def _ends(cell: Shown) -> tuple[Any, Any] | None:
    """An end that is a word, such as `never`, stays that."""
    text = cell[0] if cell[1] is None else cell[1]
    end = rf"({_NUMBER}|{re.escape(_('never'))})"
    pattern = re.escape(_("{low} to {high}")).replace(r"\{low\}", end).replace(r"\{high\}", end)
    if not (isinstance(text, str) and (found := re.fullmatch(pattern, text))):
        return None
    low, high = (part if part.isalpha() else float(with_local_marks(part).replace(",", "")) for part in found.groups())
    return low, high
