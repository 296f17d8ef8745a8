"""How the years spread, against the limits."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.style import ANALYTICAL, INK, SIMULATED, SIMULATED_BAND, axis_title, figure, literal
from dashboard.language import _
from sim.model.arrays import Floats
from sim.results.numbers import scale, with_interval
from sim.results.statistics.estimates import Estimates
from sim.results.statistics.intervals import share_intervals
from sim.results.statistics.verdicts import Estimate

_BINS = 50


def _limit_lines(limits: Mapping[str, float], top: float) -> list[go.Scatter]:
    return [
        go.Scatter(
            x=[value] * 2,
            y=[0, top],
            mode="lines",
            name=_("Limit {name}").format(name=literal(name)),
            line={"color": INK, "width": 2},
        )
        for name, value in limits.items()
    ]


def distribution(
    values: Floats, key: str, analytical: float | None, limits: Mapping[str, float], currency: str
) -> go.Figure:
    """The last bar holds the tail, so that one terrible year does not flatten the rest."""
    values = values * scale(key)
    top = (
        max(float(np.quantile(values, 0.995)), *(1.1 * value for value in limits.values()), 0.0)
        or float(values.max())
        or 1.0
    )
    whole = bool(np.all(values == values.round())) and top <= _BINS
    edges = np.arange(-0.5, top + 1) if whole else np.linspace(0, top, _BINS + 1)
    shares = 100 * np.histogram(np.minimum(values, edges[-1]), edges)[0] / len(values)
    traces = [
        go.Bar(
            x=(edges[1:] + edges[:-1]) / 2,
            y=shares,
            name=_("Simulated years"),
            marker={"color": SIMULATED},
            hovertemplate="%{x:,.3~r}: %{y:.2~f}%<extra></extra>",
        )
    ]
    height = 1.05 * float(shares.max())
    if analytical is not None:
        line = {"color": ANALYTICAL, "dash": "dash"}
        traces.append(
            go.Scatter(
                x=[analytical * scale(key)] * 2, y=[0, height], mode="lines", name=_("Mean by formula"), line=line
            )
        )
    title = axis_title(key, currency)
    return figure(
        traces + _limit_lines(limits, height),
        bargap=0.05,
        showlegend=True,
        xaxis={
            "title": {
                "text": _("{index}; the last bar holds all above").format(index=title)
                if values.max() > edges[-1]
                else title
            }
        },
        yaxis={"title": {"text": _("Share of years")}, "ticksuffix": "%"},
    )


def exceedance(values: Floats, key: str, limits: Mapping[str, float], currency: str) -> go.Figure:
    ranked = np.sort(values * scale(key))
    places = len(ranked) - np.unique(np.geomspace(1, len(ranked), 200).round().astype(np.int64))
    levels = np.unique(ranked[places])
    counts = len(ranked) - np.searchsorted(ranked, levels, side="left")
    low, high = share_intervals(counts * 1.0, len(ranked))
    traces = [
        *_with_band(levels, 100 * counts / len(ranked), 100 * low, 100 * high),
        *(line.update(y=[50 / len(ranked), 100]) for line in _limit_lines(limits, 100)),
    ]
    return figure(
        traces,
        showlegend=True,
        legend={"traceorder": "normal"},
        xaxis={"title": {"text": axis_title(key, currency)}},
        yaxis={
            "type": "log",
            "dtick": 1,
            "title": {"text": _("Years at least this bad")},
            "ticksuffix": "%",
            "exponentformat": "none",
            "range": [np.log10(50 / len(ranked)), 2.05],
        },
    )


def ageing(years: Sequence[Estimate], key: str, currency: str) -> go.Figure:
    numbers = list(range(1, len(years) + 1))
    mean, low, high = (np.array([year[end] for year in years]) for end in ("mean", "low", "high"))
    return figure(
        _with_band(numbers, mean, low, high),
        showlegend=True,
        xaxis={"title": {"text": _("Year of the horizon")}},
        yaxis={"title": {"text": axis_title(key, currency)}, "rangemode": "tozero"},
    )


def _with_band(x: Floats | list[int], mean: Floats, low: Floats, high: Floats) -> list[go.Scatter]:
    edge = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
    return [
        go.Scatter(y=low, **edge),
        go.Scatter(y=high, fill="tonexty", fillcolor=SIMULATED_BAND, **edge),
        go.Scatter(x=x, y=mean, mode="lines", name=_("Simulated, with its 95% interval"), line={"color": SIMULATED}),
    ]


def limit_chances(limits: Mapping[str, Estimates]) -> go.Figure:
    rows, places = [limit["probability"] for limit in limits.values()], list(range(len(limits)))
    mean, low, high = (100 * np.array([row[end] for row in rows]) for end in ("mean", "low", "high"))
    bars = go.Bar(
        x=mean,
        y=places,
        orientation="h",
        marker={"color": SIMULATED},
        error_x={"array": high - mean, "arrayminus": mean - low, "color": INK},
        hoverinfo="skip",
    )
    texts = go.Scatter(
        x=high,
        y=places,
        mode="text",
        text=[f" {with_interval(row, 'probability').mean}%" for row in rows],
        textposition="middle right",
        hoverinfo="skip",
    )
    return figure(
        [bars, texts],
        showlegend=False,
        xaxis={"title": {"text": _("Years in which the limit is passed")}, "ticksuffix": "%", "range": [0, 112]},
        yaxis={"tickvals": places, "ticktext": list(map(literal, limits)), "autorange": "reversed", "showgrid": False},
    )
