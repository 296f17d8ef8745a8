"""What was recorded, against what the scenario says."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.risk import distribution
from dashboard.figures.style import ANALYTICAL, INK, figure, literal
from dashboard.language import _
from sim.model.arrays import Floats
from sim.results.recorded import rate_of

_MOST_LABELLED = 12
_ROWS = 12


def years_among_simulated(simulated: Floats, recorded: Mapping[str, float], key: str) -> go.Figure:
    """The recorded years stand above the bars, falling to the right, so that no stem crosses a label."""
    drawn = distribution(simulated, key, None, {}, "")
    top = float(max(drawn.data[0].y))
    years = sorted(recorded, key=recorded.__getitem__)
    heights = [top * (1.1 + 0.15 * ((len(years) - 1 - n) % _ROWS)) for n in range(len(years))]
    drawn.add_scatter(
        x=[recorded[year] for year in years],
        y=heights,
        text=[literal(year) for year in years],
        mode="markers+text" if len(years) <= _MOST_LABELLED else "markers",
        textposition="middle right",
        name=_("Recorded years"),
        marker={"color": INK, "symbol": "diamond", "size": 9},
        error_y={"array": [0] * len(years), "arrayminus": heights, "width": 0, "thickness": 0.6, "color": INK},
        hovertemplate="%{text}: %{x:,.3~r}<extra></extra>",
        cliponaxis=False,
    )
    return drawn.update_layout(margin={"r": 36}, yaxis={"rangemode": "nonnegative"})


def against_scenario(types: Mapping[str, Mapping[str, Any]], field: str) -> go.Figure | None:
    """Each estimate with its interval, as a multiple of the scenario's value."""
    found = {name: fitted[field] if field else rate_of(fitted) for name, fitted in types.items()}
    found = {name: estimate for name, estimate in found.items() if estimate and estimate["scenario"]}
    if not found:
        return None
    mean, low, high = (
        [estimate[end] / estimate["scenario"] for estimate in found.values()] for end in ("mean", "low", "high")
    )
    errors = {
        "array": [end - middle for end, middle in zip(high, mean, strict=True)],
        "arrayminus": [middle - end for end, middle in zip(low, mean, strict=True)],
    }
    names = [literal(name) for name in found]
    points = go.Scatter(
        x=mean,
        y=list(range(len(names))),
        text=names,
        mode="markers",
        name=_("Estimate, with its 95% interval"),
        marker={"color": INK, "symbol": "diamond", "size": 9},
        error_x=errors,
        hovertemplate="%{text}: %{x:,.3~r}<extra></extra>",
        cliponaxis=False,
    )
    span = [len(names) - 0.5, -0.5]
    line = go.Scatter(x=[1, 1], y=span, mode="lines", name=_("Scenario"), line={"color": ANALYTICAL, "dash": "dash"})
    widest = max(2.0, 1.3 * max(mean), min(1.05 * max(high), 4.0))
    return figure(
        [points, line],
        xaxis={"title": {"text": _("Times the scenario's value")}, "range": [0, widest]},
        yaxis={"tickvals": list(range(len(names))), "ticktext": names, "range": span},
    )
