"""One node's sags: depth against duration, the count below each threshold, and the spread between years."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.style import (
    ANALYTICAL,
    FAULT,
    INK,
    MARKOV,
    MUTED,
    PLANNED,
    SIMULATED,
    SIMULATED_BAND,
    figure,
    literal,
)
from dashboard.language import _
from sim.electrical.faults.watch import Curve
from sim.results.numbers import figure as number
from sim.results.sags.sag_years import Judgement

Node = Mapping[str, Any]
_CURVE_LINES = ((INK, "solid"), (MARKOV, "dash"), (PLANNED, "dashdot"), (MUTED, "dot"))
_SHORTEST_SECONDS = 0.005


def depth_and_duration(node: Node, curves: Mapping[str, Curve]) -> go.Figure:
    """Equipment trips below and to the right of its curve."""
    groups, played = node["points"]["analytical"], node["points"]["simulated"]
    longest = max(20, *(1.5 * point[0] for point in (*groups, *played)), 0)
    largest = max((sags for _seconds, _pu, sags in groups), default=1) or 1
    traces = [
        go.Scatter(
            x=[max(point[0], _SHORTEST_SECONDS) for point in groups],
            y=[point[1] for point in groups],
            mode="markers",
            name=_("Sliding fault, by frequency"),
            marker={
                "symbol": "circle-open",
                "color": ANALYTICAL,
                "size": [4 + 26 * math.sqrt(point[2] / largest) for point in groups],
            },
            hovertext=[
                _("{sags} a year, near {voltage:.2f} pu for {seconds:.2f} s").format(
                    sags=number(sags, digits=2), voltage=voltage, seconds=seconds
                )
                for seconds, voltage, sags in groups
            ],
            hoverinfo="text",
        ),
        go.Scatter(
            x=[max(point[0], _SHORTEST_SECONDS) for point in played],
            y=[point[1] for point in played],
            mode="markers",
            name=_("First simulated sags"),
            showlegend=bool(played),
            marker={"color": SIMULATED, "size": 4, "opacity": 0.6},
            hoverinfo="x+y",
        ),
    ]
    for rank, (name, curve) in enumerate(curves.items()):
        colour, dash = _CURVE_LINES[rank % len(_CURVE_LINES)]
        seconds = [max(length, _SHORTEST_SECONDS) for length, _pu in curve]
        traces.append(
            go.Scatter(
                x=[seconds[0], *seconds, max(longest, seconds[-1])],
                y=[0, *(pu for _own, pu in curve), curve[-1][1]],
                mode="lines",
                name=literal(name),
                line={"shape": "hv", "color": colour, "dash": dash, "width": 1.8},
                hoverinfo="name",
            )
        )
    across = [math.log10(_SHORTEST_SECONDS * 0.9), math.log10(longest)]
    return figure(
        traces,
        xaxis={"title": {"text": _("Duration (s)")}, "type": "log", "range": across, "dtick": 1},
        yaxis={"title": {"text": _("Lowest voltage (pu)")}, "range": [-0.03, 1]},
    )


def below_thresholds(node: Node) -> go.Figure:
    levels = [level["threshold"] for level in node["by_threshold"]]
    estimates = [level["sags_per_year"] for level in node["by_threshold"]]
    traces = []
    if "mean" in estimates[0]:
        reach = {
            "array": [estimate["high"] - estimate["mean"] for estimate in estimates],
            "arrayminus": [estimate["mean"] - estimate["low"] for estimate in estimates],
        }
        traces.append(
            go.Bar(
                x=levels,
                y=[estimate["mean"] for estimate in estimates],
                width=0.035,
                name=_("Simulated, with its 95% interval"),
                marker={"color": SIMULATED_BAND, "line": {"color": SIMULATED, "width": 1.2}},
                error_y=reach | {"type": "data", "symmetric": False, "color": SIMULATED},
                hovertemplate="%{y:.3~r}<extra></extra>",
            )
        )
    traces.append(
        go.Scatter(
            x=levels,
            y=[estimate["analytical"] for estimate in estimates],
            name=_("Sliding fault"),
            mode="lines+markers",
            showlegend=True,
            line={"color": ANALYTICAL, "width": 1.5},
            marker={"symbol": "diamond", "size": 7},
            hovertemplate="%{y:.3~r}<extra></extra>",
        )
    )
    return figure(
        traces,
        xaxis={"title": {"text": _("Threshold (pu)")}, "tickvals": levels},
        yaxis={"title": {"text": _("Sags a year below it")}, "rangemode": "tozero"},
    )


def yearly_spread(node: Node, measured: Sequence[Judgement]) -> go.Figure:
    years_with, estimate, sd = node["yearly"]["years_with"], node["sags_per_year"], node["yearly"]["sd"]
    first = next(sags for sags, years in enumerate(years_with) if years)
    shares = [100 * years / sum(years_with) for years in years_with[first:]]
    top = max(shares)

    def upright(name: str, places: Sequence[float], **line: Any) -> Any:
        xs = [x for place in places for x in (place, place, None)]
        return go.Scatter(
            x=xs, y=[0, top * 1.05, None] * len(places), mode="lines", name=name, line=line, hoverinfo="x"
        )

    traces = [
        go.Bar(x=list(range(first, len(years_with))), y=shares, name=_("Simulated"), marker={"color": SIMULATED}),
        upright(_("Sliding fault"), [estimate["analytical"]], color=ANALYTICAL, width=2),
    ]
    if sd is not None:
        ends = [end for end in (estimate["mean"] - 2 * sd, estimate["mean"] + 2 * sd) if end >= 0]
        traces.append(upright(_("Two standard deviations"), ends, color=MUTED, width=1.5, dash="dash"))
    for name, atypical, symbol, colour in (
        (_("Measured"), False, "triangle-down", INK),
        (_("Atypical"), True, "x", FAULT),
    ):
        years: dict[int, list[str]] = {}
        for measurement in measured:
            if bool(measurement["outside_two_sd"] or measurement["outside_distribution"]) == atypical:
                years.setdefault(measurement["sags"], []).append(literal(measurement["year"]))
        counts = sorted(years)
        traces.append(
            go.Scatter(
                x=counts,
                y=[top * (1.12 + 0.14 * (rank % 2)) for rank in range(len(counts))],
                text=[", ".join(years[sags]) for sags in counts],
                textposition="top center",
                mode="markers+text",
                name=name,
                showlegend=bool(years),
                marker={"symbol": symbol, "color": colour, "size": 10},
                hoverinfo="x+text",
            )
        )
    whole = {"dtick": 1} if max(len(years_with), *(year_seen["sags"] for year_seen in measured), 0) < 10 else {}
    return figure(
        traces,
        xaxis={"title": {"text": _("Sags in one year")}} | whole,
        yaxis={"title": {"text": _("Share of years (%)")}, "range": [0, top * (1.42 if measured else 1.1)]},
        bargap=0.15,
    )
