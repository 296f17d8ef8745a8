"""The Timeline's capacity, shortfalls and batteries."""

from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.style import FAULT, INK, MARKOV, PLANNED, STORM, SWITCHED, literal
from dashboard.language import _
from sim.model.system import System
from sim.results.history import History
from sim.results.series import capacity_series

Axis = Callable[[Any], Any]
"""From hours of the year to the chart's positions."""
Lane = tuple[float, dict[str, Any]]
_BATTERY_COLOURS = (SWITCHED, STORM, PLANNED, INK)


def capacity_line(system: System, history: History, axis: Axis) -> list[Any]:
    """Nothing where a source has no limit."""
    if (found := capacity_series(system, history)) is None:
        return []
    line = {"shape": "hv", "color": MARKOV, "width": 1.2}
    return [go.Scatter(x=axis(found[0]), y=found[1].round(4), mode="lines", name=_("Available capacity"), line=line)]


def shortfall_lane(system: System, history: History, axis: Axis, place: str) -> tuple[Lane, list[Any]]:
    hours, mw = np.array([(0, 0), *history.unserved, (system.year_hours, 0)]).T
    trace = go.Scatter(
        x=axis(hours),
        y=mw,
        yaxis=place,
        mode="lines",
        name=_("Shortfall"),
        showlegend=False,
        fill="tozeroy",
        line={"shape": "hv", "color": FAULT, "width": 1.2},
    )
    return (2.0, {"title": {"text": _("Shortfall (MW)")}, "rangemode": "nonnegative"}), [trace]


def battery_lane(system: System, history: History, axis: Axis, place: str) -> tuple[Lane, list[Any]]:
    hours, *levels = np.array(history.charge).T
    traces = [
        go.Scatter(
            x=axis(hours),
            y=level,
            yaxis=place,
            mode="lines",
            name=literal(battery.id),
            line={"color": _BATTERY_COLOURS[number % len(_BATTERY_COLOURS)], "width": 1.2},
        )
        for number, (battery, level) in enumerate(zip(system.scenario.batteries, levels, strict=True))
    ]
    return (1.8, {"title": {"text": _("Charge (MWh)")}, "rangemode": "tozero"}), traces
