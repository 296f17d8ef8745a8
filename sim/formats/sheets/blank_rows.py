"""Blank rows among hourly values that have no times, where dropping one would shift all that follow."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from sim.formats.curves.curve_times import LENGTHS
from sim.formats.sheets.cells import letter
from sim.model.calendar import YEAR_LENGTHS
from sim.model.messages import Message
from sim.model.problems import InputError

_COMPLETE = {*LENGTHS, *(hours * each for hours in YEAR_LENGTHS for each in (2, 4, 6, 12))}
_DAY, _WEEK = 24, 168


def check_blank_rows(
    place: str,
    position: int,
    header_line: int,
    lines: Sequence[int],
    blank_lines: Sequence[int] | None,
    warn: Callable[[str], None],
    last_line: int = 0,
) -> None:
    """`lines` hold the values. Without `blank_lines`, every line that they skip is blank, up to `last_line`.

    Blank rows pass for spacing only where the values are complete without them, and would not be with them.
    """
    if blank_lines is None:
        gaps = [range(a + 1, b) for a, b in pairwise((header_line, *lines)) if b > a + 1]
        # A year that lacks its last day has the length of a shorter year. Below a day or a week, rows mean nothing.
        if len(lines) > _WEEK and last_line > lines[-1]:
            gaps.append(range(lines[-1] + 1, last_line + 1))
    else:
        gaps = []
        for line in (line for line in blank_lines if line > header_line):
            gaps.append(range(gaps.pop().start if gaps and gaps[-1].stop == line else line, line + 1))
    inside = [gap for gap in gaps if lines[0] < gap.start < lines[-1]]
    above = [gap for gap in gaps if gap.start < lines[0]]
    for missing in (inside, above + inside, gaps):
        fills_a_period = len(lines) + sum(map(len, missing)) in _COMPLETE
        spoils = missing is inside and (len(lines) not in _COMPLETE or any(len(gap) >= _DAY for gap in inside))
        if missing and (fills_a_period or spoils):
            raise InputError(
                Message(
                    "{0}: values are missing in {1}. Fill them in, since every later hour would otherwise move.",
                    place,
                    _cells(missing, position),
                )
            )
    if inside and len(inside) < len(lines) - 1:
        warn(
            Message(
                "{0}: the values are complete, so blank cells were passed over: {1}.", place, _cells(inside, position)
            )
        )


def _cells(gaps: Sequence[range], position: int) -> str:
    column = letter(position)
    spans = (f"{column}{gap[0]}" + f":{column}{gap[-1]}" * (len(gap) > 1) for gap in gaps[:5])
    return ", ".join(spans) + ", ..." * (len(gaps) > 5)
