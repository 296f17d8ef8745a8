"""Load shapes, as hourly values for a day, a week or a year."""

import re

import numpy as np

from sim.formats.opendss.elements import Element
from sim.formats.opendss.files import Files
from sim.formats.opendss.syntax import items, number, split, yes
from sim.model.arrays import Floats
from sim.model.calendar import YEAR_HOURS
from sim.model.messages import Message
from sim.model.problems import InputError

DEFAULT_SHAPE = (
    "0.677 0.6256 0.6087 0.5833 0.58028 0.6025 0.657 0.7477 0.832 0.88 0.94 0.989 "
    "0.985 0.98 0.9898 0.999 1 0.958 0.936 0.913 0.876 0.876 0.828 0.756"
)
"""The daily shape that OpenDSS has under the name `default`."""
_HOURS_PER = {"interval": 1.0, "minterval": 1 / 60, "sinterval": 1 / 3600}
_BINARY = {"sngfile": "<f4", "dblfile": "<f8"}
_SHORTEST_HOURS = 1e-5


def hourly_values(shape: Element, files: Files) -> Floats:
    """The mean of each hour. A shape repeats when it ends, and a longer one is cut at a year, as in OpenDSS."""
    step_name = shape.words.get("step", "interval")
    step = shape.numbers.get(step_name, 1.0) * _HOURS_PER[step_name]
    hours, values = _points(shape, files, timed=not step)
    if not np.all(np.abs(values) < 1e12):
        raise InputError("it has values that are not numbers.")
    if "normalized" in shape.words and (base := shape.numbers.get("pbase") or np.abs(values).max()):
        values = values / base
    if step:
        edges = np.arange(len(values) + 1) * step
        areas = values * step
    else:
        if len(hours) < len(values) or not np.all(np.diff(hours) >= 0) or not 0 <= hours[0] <= hours[-1] < 1e12:
            raise InputError("with interval=0 it needs a rising hour for each value.")
        hours = hours[: len(values)]
        whole = np.arange(min(hours[-1], YEAR_HOURS))
        edges = np.unique(np.concatenate([[0.0], hours, whole]))
        heights = np.interp(edges, np.append(0, hours), np.append(values[-1 if hours[0] else 0], values))
        areas = (heights[1:] + heights[:-1]) / 2 * np.diff(edges)
    span = float(edges[-1])
    if span < _SHORTEST_HOURS:
        raise InputError("it covers no time.")
    length = next((n for n in (24, 168) if round(n / span) and abs(n / span - round(n / span)) < 1e-3), YEAR_HOURS)
    if length < YEAR_HOURS:  # An interval such as 0.0166667 is a minute.
        stretch = length / round(length / span) / span
        edges, areas, span = edges * stretch, areas * stretch, span * stretch
    energy = np.append(0, np.cumsum(areas))
    turns, rest = np.divmod(np.arange(length + 1.0), span)
    return np.asarray(np.diff(turns * energy[-1] + np.interp(rest, edges, energy)).round(9))


def _points(shape: Element, files: Files, *, timed: bool) -> tuple[Floats, Floats]:
    way = shape.words.get("points")
    if way is None:
        raise InputError("it has no values.")
    if way in ("mult", "pmult"):
        values = _array(shape.words[way], shape, files)
        hours = _array(shape.words.get("hour", ""), shape, files) if timed else values[:0]
    elif way in _BINARY:
        both = _binary(shape.words[way], _BINARY[way], shape, files)
        hours, values = (both[::2], both[1::2]) if timed else (both[:0], both)
    else:
        values = _column(shape.words[way], int(timed), False, shape, files)
        hours = _column(shape.words[way], 0, False, shape, files) if timed else values[:0]
    values = values[: int(shape.numbers.get("npts", 0)) or None]
    if not len(values):
        raise InputError("it has no values.")
    if way in ("mult", "pmult") and "=" not in shape.words[way] and len(values) < shape.numbers.get("npts", 0):
        raise InputError(Message("npts is {0:.0f}, but it has {1} values.", shape.numbers["npts"], len(values)))
    return hours, values


def _array(text: str, shape: Element, files: Files) -> Floats:
    """Numbers, or a file of them as in `file=day.csv col=2 header=yes`."""
    if "=" not in text:
        return np.array([number(item, "a value") for item in items(text)])
    (way, name), *rest = split(text)[0] or [("", "")]
    if binary := next((code for key, code in _BINARY.items() if way and key.startswith(way)), None):
        return _binary(name, binary, shape, files)
    options = {key[:1]: value for key, value in rest}
    column = max(int(number(options.get("c", "1"), "column")), 1) - 1
    return _column(name, column, yes(options.get("h", "no"), "header"), shape, files)


def _binary(name: str, code: str, shape: Element, files: Files) -> Floats:
    data = files.data(files.find(name, shape.folder))
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, code, len(data) // np.dtype(code).itemsize).astype(float)


def _column(name: str, column: int, header: bool, shape: Element, files: Files) -> Floats:
    values = []
    rows = files.text(files.find(name, shape.folder)).split("\n")
    for line, row in enumerate(rows[header:], 1 + header):
        if row.strip(", \t"):
            cells = re.split(r"\s*,\s*|\s+", row.strip())
            values.append(number(cells[column].strip('"') if column < len(cells) else "", f"line {line} of {name}"))
    return np.array(values)
