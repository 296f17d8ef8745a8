"""Draws a Plotly figure as SVG.

Plotly's own export needs a browser, and its script would add 5 MB that a mail preview does not run. This draws what the
report's figures use: lines, bands, markers, texts, bars and error bars, on one pair of linear axes.
"""

import html
import math
import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.style import FAINT, INK, MUTED, SIMULATED, literal
from dashboard.report.axes import Axis, axis_of

_WIDTH = 700
_FONT, _LETTER, _LINE = 11, 6.4, 14
_LONGEST_TICK = 30
_MOST_LABELS = 24
_DASHES = {"dash": "6 4", "dot": "2 3"}
_OUTLINES = {
    "square": ((-1, -1), (1, -1), (1, 1), (-1, 1)),
    "diamond": ((0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)),
    "diamond-tall": ((0, -1.4), (0.7, 0), (0, 1.4), (-0.7, 0)),
    "triangle-up": ((0, -1), (1.15, 0.7), (-1.15, 0.7)),
    "triangle-down": ((0, 1), (1.15, -0.7), (-1.15, -0.7)),
    "bowtie": ((-1, -1), (1, 1), (1, -1), (-1, 1)),
    "hourglass": ((-1, -1), (1, -1), (-1, 1), (1, 1)),
    "hexagram": tuple(
        (r * math.sin(n * math.pi / 6), r * math.cos(n * math.pi / 6)) for n, r in enumerate((1.2, 0.7) * 6)
    ),
    "line-ns": ((0, -1), (0, 1)),
}
Point = tuple[float, float]


def svg(figure: go.Figure, title: str, height: int, width: int = _WIDTH) -> str:
    traces = [trace for trace in figure.data if trace.x is not None and len(trace.x)]
    x, y = (_axis(figure, traces, name) for name in "xy")
    root = Element(
        "svg", {"viewBox": f"0 0 {width} {height}", "role": "img", "aria-label": title, "font-size": str(_FONT)}
    )
    named = [
        trace
        for trace in traces
        if trace.name and trace.showlegend is not False and figure.layout.showlegend is not False
    ]
    top = _legend(root, named, width) + 8
    left = (
        8
        + max((len(_plain(text)[:_LONGEST_TICK]) * _LETTER + 6 for _, text in y.ticks), default=0)
        + 18 * bool(y.title)
    )
    lines = max((text.count("<br>") + 1 for _, text in x.ticks), default=0)
    x.pixels, y.pixels = (left, width - 24), (height - 6 - _LINE * lines - 20 * bool(x.title), top)
    if figure.layout.yaxis.scaleanchor:
        _to_one_scale(x, y)
    _frame(root, x, y)
    for shape in figure.layout.shapes:
        _line(root, [(x(shape.x0), y.pixels[0]), (x(shape.x1), y.pixels[1])], shape.line)
    previous: list[Point] = []
    for trace in traces:
        if trace.type == "bar":
            _bars(root, trace, x, y)
        else:
            previous = _scatter(root, trace, x, y, previous)
        _error_bars(root, trace, x, y)
    meta = figure.layout.meta or {}
    _labels(root, [*meta.get("marked", ()), *meta.get("landmarks", ())], x, y, width)
    return tostring(root, encoding="unicode")


def _axis(figure: go.Figure, traces: list[Any], name: str) -> Axis:
    categories = list(dict.fromkeys(value for trace in traces for value in trace[name] if isinstance(value, str)))
    reader, values = Axis(0, 1, [], "", False, categories), []
    for trace in traces:
        if trace.type not in ("scatter", "scattergl", "bar"):
            raise ValueError(f"A report cannot draw a {trace.type} trace.")
        numbers = _values(trace, name, reader)
        values += [*numbers, *(end for pair in _reaches(trace, name, numbers) for end in pair)]
        if trace.type == "bar":
            half = _thickness(numbers) / 2
            values += [0.0] if _along(trace) == name else [numbers.min() - half, numbers.max() + half]
    return axis_of(figure.layout[f"{name}axis"], values, categories)


def _along(bar: Any) -> str:
    return "x" if bar.orientation == "h" else "y"


def _thickness(places: Any) -> float:
    return float(np.diff(np.unique(places)).min()) if len(places) > 1 else 1.0


def _values(trace: Any, name: str, axis: Axis) -> Any:
    """Of a bar, its far end."""
    values = np.array([axis.value(value) for value in trace[name]], dtype=np.float64)
    return values + trace.base if trace.type == "bar" and _along(trace) == name and trace.base is not None else values


def _reaches(trace: Any, name: str, values: Any) -> Iterator[Point]:
    errors = trace[f"error_{name}"]
    if errors.array is not None:
        yield from zip(values - np.array(errors.arrayminus), values + np.array(errors.array), strict=True)


def _to_one_scale(x: Axis, y: Axis) -> None:
    scale = max(abs((axis.end - axis.start) / (axis.pixels[1] - axis.pixels[0])) for axis in (x, y))
    for each_axis in (x, y):
        middle, half = (each_axis.start + each_axis.end) / 2, scale * abs(each_axis.pixels[1] - each_axis.pixels[0]) / 2
        each_axis.start, each_axis.end = middle - half, middle + half


def _add(root: Element, tag: str, **attributes: object) -> Element:
    written = {
        name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) and name != "opacity" else str(value)
        for name, value in attributes.items()
        if value is not None
    }
    return SubElement(root, tag, written)


def _points(points: list[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _plain(text: str) -> str:
    """Figures escape their users' texts for Plotly. The XML writer escapes them again."""
    return re.sub(r"[\x00-\x1f]", " ", html.unescape(text))


def _text(
    root: Element, text: str, x: float, y: float, anchor: str = "middle", most: int = 200, **more: object
) -> None:
    for number, line in enumerate(map(_plain, text.split("<br>"))):
        element = _add(root, "text", x=float(x), y=float(y + number * _LINE), text_anchor=anchor, fill=INK, **more)
        element.text = line if len(line) <= most else f"{line[: most - 1]}…"


def _stroke(root: Element, points: list[Point], colour: str, width: float = 1, dash: str | None = None) -> None:
    _add(
        root, "polyline", points=_points(points), fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dash
    )


def _line(root: Element, points: list[Point], line: Any) -> None:
    if line.width != 0:
        _stroke(root, points, line.color or SIMULATED, line.width or 2, _DASHES.get(line.dash))


def _frame(root: Element, x: Axis, y: Axis) -> None:
    (left, right), (bottom, top) = x.pixels, y.pixels
    for value, text in x.ticks:
        if x.grid:
            _stroke(root, [(x(value), bottom), (x(value), top)], FAINT)
        _text(root, text, x(value), bottom + _LINE)
    for value, text in y.ticks:
        if y.grid:
            _stroke(root, [(left, y(value)), (right, y(value))], FAINT)
        _text(root, text, left - 6, y(value) + 4, "end", _LONGEST_TICK)
    if x.ticks:
        _stroke(root, [(left, top), (left, bottom), (right, bottom)], MUTED)
    if x.title:
        _text(root, x.title, (left + right) / 2, bottom + _LINE + 20)
    if y.title:
        _text(root, y.title, -(top + bottom) / 2, 12, transform="rotate(-90)", font_size=_FONT - 1)


def _legend(root: Element, traces: list[Any], room: int) -> float:
    """Gives the height that it takes."""
    x, y = 4.0, 9.0
    for trace in traces:
        width = 36 + len(_plain(trace.name)) * _LETTER
        x, y = (4.0, y + _LINE + 2) if x + width > room and x > 4 else (x, y)
        if trace.type == "bar":
            _add(root, "rect", x=x + 4, y=y - 5, width=11, height=11, fill=trace.marker.color)
        elif trace.mode == "lines":
            _line(root, [(x, y), (x + 18, y)], trace.line)
        else:
            _marker(root, (x + 9, y), trace.marker, 10)
        _text(root, trace.name, x + 23, y + 4, "start")
        x += width
    return y + 7 if traces else 4


def _marker(root: Element, at: Point, marker: Any, size: float) -> None:
    symbol, colour, radius = marker.symbol or "circle", marker.color or SIMULATED, size / 2
    hollow = symbol.endswith("-open")
    paint = {
        "fill": "none" if hollow else colour,
        "stroke": colour if hollow else marker.line.color,
        "stroke_width": marker.line.width,
    }
    if outline := _OUTLINES.get(symbol.removesuffix("-open")):
        _add(
            root, "polygon", points=_points([(at[0] + dx * radius, at[1] + dy * radius) for dx, dy in outline]), **paint
        )
    else:
        _add(root, "circle", cx=float(at[0]), cy=float(at[1]), r=float(radius), **paint)


def _scatter(root: Element, trace: Any, x: Axis, y: Axis, previous: list[Point]) -> list[Point]:
    points = list(zip(map(x, _values(trace, "x", x)), map(y, _values(trace, "y", y)), strict=True))
    if trace.fill == "tonexty":
        _add(root, "polygon", points=_points(points + previous[::-1]), fill=trace.fillcolor)
    if trace.mode == "lines":
        for known, stretch in groupby(points, lambda point: not math.isnan(sum(point))):
            path = list(stretch)
            if trace.line.shape == "hv":
                path = [
                    corner for n, point in enumerate(path) for corner in ((point[0], path[max(n - 1, 0)][1]), point)
                ]
            if known:
                _line(root, path, trace.line)
    elif trace.mode == "text":
        for point, text in zip(points, trace.text, strict=True):
            _text(root, text, point[0], point[1] - 5)
    elif trace.marker.opacity != 0:
        for point, size in zip(points, np.broadcast_to(trace.marker.size or 6, len(points)), strict=True):
            if not math.isnan(sum(point)):
                _marker(root, point, trace.marker, size)
    return points


def _bars(root: Element, trace: Any, x: Axis, y: Axis) -> None:
    upright = _along(trace) == "y"
    places, ends = (_values(trace, "x", x), _values(trace, "y", y))[:: 1 if upright else -1]
    half = _thickness(places) * (0.46 if len(places) > 15 else 0.33)
    for place, start, end in zip(
        places, np.broadcast_to(0 if trace.base is None else trace.base, len(ends)), ends, strict=True
    ):
        corners = [(place - half, start), (place + half, start), (place + half, end), (place - half, end)]
        drawn = [(x(one), y(other)) if upright else (x(other), y(one)) for one, other in corners]
        _add(root, "polygon", points=_points(drawn), fill=trace.marker.color, opacity=trace.marker.opacity)


def _error_bars(root: Element, trace: Any, x: Axis, y: Axis) -> None:
    xs, ys = _values(trace, "x", x), _values(trace, "y", y)
    for at, (low, high) in zip(map(y, ys), _reaches(trace, "x", xs), strict=False):
        ends = [(x(end), at + step) for end in (low, high) for step in (0, -3, 3, 0)]
        _stroke(root, ends, trace.error_x.color, trace.error_x.thickness or 1.5)
    for at, (low, high) in zip(map(x, xs), _reaches(trace, "y", ys), strict=False):
        ends = [(at + step, y(end)) for end in (low, high) for step in (0, -3, 3, 0)]
        _stroke(root, ends, trace.error_y.color, trace.error_y.thickness or 1.5)


def _labels(root: Element, labels: Any, x: Axis, y: Axis, width: int) -> None:
    """A diagram's first labels, as far as they do not overlap."""
    taken: list[tuple[float, float, float]] = []
    for at_x, at_y, text in labels[:_MOST_LABELS]:
        half = min(len(text), _LONGEST_TICK) * _LETTER / 2
        middle, level = min(max(x(at_x), half), width - half), y(at_y) - 10
        if all(abs(middle - other) > half + reach or abs(level - height) > _LINE for other, height, reach in taken):
            taken.append((middle, level, half))
            halo = {"stroke": "white", "stroke_width": 3, "paint_order": "stroke", "font_size": _FONT - 2}
            _text(root, literal(text), middle, level, "middle", _LONGEST_TICK, **halo)
