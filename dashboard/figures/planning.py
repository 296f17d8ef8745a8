"""Costs against reliability, and sweeps."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.style import ANALYTICAL, INK, MUTED, SIMULATED, axis_title, figure, literal
from dashboard.figures.validation import error_bars
from dashboard.language import _


def cost_curve(result: Mapping[str, Any]) -> go.Figure:
    points = result["curve"]
    traces = [
        go.Scatter(
            x=[point["saidi"] for point in points],
            y=[point["total_cost"] for point in points],
            mode="lines+markers",
            hovertext=[_("Switches: {count}").format(count=point["switches"]) for point in points],
            name=_("The cheapest for each number of switches"),
            line={"color": ANALYTICAL},
        )
    ]
    for key, name, marker in (
        ("before", _("Today"), {"symbol": "square", "color": MUTED}),
        ("after", _("Chosen"), {"symbol": "star", "color": INK}),
    ):
        traces.append(
            go.Scatter(
                x=[result[key]["saidi"]],
                y=[result[key]["total_cost"]],
                mode="markers",
                name=name,
                marker=marker | {"size": 13},
            )
        )
    return figure(
        traces,
        xaxis={"title": {"text": axis_title("saidi", "")}},
        yaxis={"title": {"text": axis_title("total_cost", result["currency"])}, "tickformat": ","},
    )


def swept(result: Mapping[str, Any], key: str, title: str) -> go.Figure:
    points = sorted(result["points"], key=lambda point: point["value"])
    values, line = [point["value"] for point in points], {"color": ANALYTICAL, "dash": "dash"}
    traces = [
        go.Scatter(
            x=values,
            y=[point["analytical"][key] for point in points],
            mode="lines+markers",
            name=_("Formula"),
            line=line,
        )
    ]
    if "simulated" in points[0]:
        estimates = [point["simulated"][key] for point in points]
        name = _("Simulated, with its 95% interval")
        traces.append(
            go.Scatter(
                x=values,
                y=[estimate["mean"] for estimate in estimates],
                mode="lines+markers",
                name=name,
                line={"color": SIMULATED},
                error_y=error_bars(estimates),
            )
        )
    return figure(
        traces,
        showlegend=True,
        xaxis={"title": {"text": literal(title)}, "tickvals": values},
        yaxis={"title": {"text": axis_title(key, result["currency"])}, "rangemode": "tozero", "tickformat": ","},
    )
