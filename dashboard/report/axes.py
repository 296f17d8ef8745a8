"""The linear axes of a figure that is drawn without a browser."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sim.results.numbers import fixed


@dataclass
class Axis:
    start: float
    end: float
    """The values at the left or the bottom, and at the other end."""
    ticks: list[tuple[float, str]]
    title: str
    grid: bool
    categories: list[str]
    pixels: tuple[float, float] = (0, 1)

    def value(self, given: Any) -> float:
        return self.categories.index(given) if isinstance(given, str) else math.nan if given is None else float(given)

    def __call__(self, value: float) -> float:
        return self.pixels[0] + (value - self.start) / (self.end - self.start) * (self.pixels[1] - self.pixels[0])


def axis_of(layout: Any, values: Iterable[float], categories: list[str]) -> Axis:
    """`layout` is Plotly's axis. Its range is that of the values, unless it states one."""
    if layout.type in ("log", "date"):
        raise ValueError(f"A report cannot draw a {layout.type} axis.")
    known = [value for value in (*values, *(layout.autorangeoptions.include or ())) if math.isfinite(value)] or [0.0]
    low, high = min(*known, *known, *[0] * (layout.rangemode == "tozero")), max(known)
    margin = (high - low) * 0.05 or abs(high) / 2 or 1
    start, end = layout.range or (low - margin * bool(low or not high or layout.visible is False), high + margin)
    if start == end:
        start, end = start - 1, end + 1
    if layout.autorange == "reversed":
        start, end = high + max(margin, 0.6), low - max(margin, 0.6)
    ticks: list[tuple[float, str]]
    if layout.visible is False:
        ticks = []
    elif categories or layout.tickvals is not None:
        ticks = list(enumerate(categories)) if categories else list(zip(layout.tickvals, layout.ticktext, strict=True))
    else:
        ticks = [(value, text + (layout.ticksuffix or "")) for value, text in _round_values(*sorted((start, end)))]
    return Axis(
        start, end, list(ticks), layout.title.text or "", layout.showgrid is not False and not categories, categories
    )


def _round_values(low: float, high: float) -> list[tuple[float, str]]:
    power = math.floor(math.log10((high - low) / 7))
    step = next(multiple * 10.0**power for multiple in (1, 2, 5, 10) if multiple * 10.0**power >= (high - low) / 7.001)
    places = -math.floor(math.log10(step) + 1e-9)
    return [
        (n * step, fixed(n * step, places)) for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)
    ]
