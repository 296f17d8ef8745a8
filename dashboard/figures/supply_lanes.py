"""The Timeline's capacity, shortfalls and batteries."""

from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.event_lanes import Lane
from dashboard.figures.style import FAULT, INK, MARKOV, PLANNED, STORM, SWITCHED, literal
from dashboard.language import _
from sim.model.system import System
from sim.results.timeline.history import History
from sim.results.timeline.series import capacity_series

Axis = Callable[[Any], Any]
"""From hours of the year to the chart's positions."""
_BATTERY_COLOURS = (SWITCHED, STORM, PLANNED, INK)


def capacity_line(system: System, history: History, axis: Axis) -> list[Any]:
    """Nothing where a source has no limit."""
    if (found := capacity_series(system, history)) is None:
        return []
    line = {"shape": "hv", "color": MARKOV, "width": 1.2}
    return [go.Scatter(x=axis(found[0]), y=found[1].round(4), mode="lines", name=_("Available capacity"), line=line)]


def shortfall_lane(system: System, history: History, axis: Axis) -> Lane:
    hours, mw = np.array([(0, 0), *history.unserved, (system.year_hours, 0)]).T
    trace = go.Scatter(
        x=axis(hours),
        y=mw,
        mode="lines",
        name=_("Shortfall"),
        fill="tozeroy",
        line={"shape": "hv", "color": FAULT, "width": 1.2},
    )
    return Lane(_("Shortfall (MW)"), 60, {"nticks": 4}, [trace])


def battery_lane(system: System, history: History, axis: Axis) -> Lane:
    hours, *levels = np.array(history.charge).T
    traces = [
        go.Scatter(
            x=axis(hours),
            y=level,
            mode="lines",
            name=literal(battery.id),
            line={"color": _BATTERY_COLOURS[number % len(_BATTERY_COLOURS)], "width": 1.2},
        )
        for number, (battery, level) in enumerate(zip(system.scenario.batteries, levels, strict=True))
    ]
    key = [(trace.line.color, battery.id) for trace, battery in zip(traces, system.scenario.batteries, strict=True)]
    return Lane(_("Charge (MWh)"), 50, {"nticks": 3}, traces, key[: len(_BATTERY_COLOURS)])
