"""When supply is at risk, and who carries that risk."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.clock import MONTHS
from dashboard.figures.style import ANALYTICAL, INK, SIMULATED, axis_title, figure, literal
from dashboard.language import _
from sim.results import numbers
from sim.results.statistics.verdicts import Estimate

_MOST_BARS = 12


def heat_map(cells: Sequence[Sequence[float]], key: str, *, simulated: bool) -> go.Figure:
    """Twelve months by 24 hours."""
    months, title = [_(month) for month in MONTHS], axis_title(key, "")
    words = _("{month}, from {hour}:00: {value}")
    trace = go.Heatmap(
        z=cells,
        x=np.arange(24) + 0.5,
        y=months,
        zmin=0,
        zmax=float(np.max(cells)) or 1,
        xgap=1,
        ygap=1,
        colorscale=[[0, "#F4F6F9"], [1, SIMULATED if simulated else ANALYTICAL]],
        colorbar={"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        hovertext=[
            [
                words.format(month=month, hour=hour, value=numbers.figure(value, key, 2))
                for hour, value in enumerate(row)
            ]
            for month, row in zip(months, cells, strict=True)
        ],
        hoverinfo="text",
    )
    return figure(
        [trace],
        xaxis={"title": {"text": _("Hour of the day")}, "dtick": 3, "range": [0, 24], "showgrid": False},
        yaxis={"autorange": "reversed", "showgrid": False, "dtick": 1},
    )


def carriers(simulated: Mapping[str, Estimate], analytical: Mapping[str, float], key: str) -> go.Figure:
    """The largest first. Without a simulation, the formulas' values are the bars."""

    def size(name: str) -> float:
        return max(simulated[name]["mean"] if name in simulated else 0, analytical.get(name, 0))

    names = sorted(filter(size, {**simulated, **analytical}), key=size, reverse=True)[:_MOST_BARS]
    places, formula = list(range(len(names))), [analytical.get(name) for name in names]
    common = {"y": places, "hoverinfo": "x+name", "xhoverformat": ",.3~r", "showlegend": True}
    if simulated:
        none = Estimate(mean=0, low=0, high=0, analytical=None, verdict=None)
        rows = [simulated.get(name, none) for name in names]
        # What was never seen has only a loose upper bound, which would dwarf every bar.
        errors = {
            "array": [row["high"] - row["mean"] if row["mean"] else None for row in rows],
            "arrayminus": [row["mean"] - row["low"] for row in rows],
            "color": INK,
            "thickness": 1,
        }
        bars, marker = (
            {"color": SIMULATED, "opacity": 0.75},
            {"symbol": "line-ns-open", "size": 16, "color": ANALYTICAL},
        )
        traces = [
            go.Bar(
                x=[row["mean"] for row in rows],
                orientation="h",
                name=_("Simulated"),
                marker=bars,
                error_x=errors,
                **common,
            )
        ]
        if analytical:
            traces.append(
                go.Scatter(
                    x=formula, mode="markers", name=_("Formula"), marker=marker | {"line": {"width": 3}}, **common
                )
            )
    else:
        traces = [go.Bar(x=formula, orientation="h", name=_("Formula"), marker={"color": ANALYTICAL}, **common)]
    lanes = {"tickvals": places, "ticktext": list(map(literal, names)), "range": [max(len(names), 5) - 0.4, -0.6]}
    return figure(
        traces, xaxis={"title": {"text": axis_title(key, "")}, "rangemode": "tozero"}, yaxis=lanes | {"showgrid": False}
    )
