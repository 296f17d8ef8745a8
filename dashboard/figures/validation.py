"""Simulation against formula."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.style import (
    ANALYTICAL,
    ANALYTICAL_BAND,
    INK,
    MARKOV,
    MUTED,
    SIMULATED,
    SIMULATED_BAND,
    axis_title,
    figure,
    literal,
)
from dashboard.language import _
from sim.model.arrays import Floats
from sim.results.indices import INDICES
from sim.results.number_marks import formatted
from sim.results.numbers import figure as number
from sim.results.numbers import scale, signed, with_interval
from sim.results.statistics.estimates import Estimates
from sim.results.statistics.intervals import Intervals
from sim.results.statistics.verdicts import VERDICTS, Estimate
from sim.results.summary import Change, Explanation
from sim.results.words.sentences import ASSUMPTIONS, verdict_text

_VERDICT_SYMBOLS = {"agrees": "circle", "differs": "x", "undecided": "circle-open"}
_WEAKEST_SHOWN = 12


def error_bars(estimates: Sequence[Estimate | Change], factor: float | Floats = 1.0, **style: Any) -> dict[str, Any]:
    mean, low, high = (np.array([estimate[end] for estimate in estimates]) for end in ("mean", "low", "high"))
    return {
        "array": (high - mean) * factor,
        "arrayminus": (mean - low) * factor,
        "color": SIMULATED,
        "thickness": 1.5,
    } | style


def _hover(name: str, estimate: Estimate, key: str) -> str:
    mean, low, high, analytical = with_interval(estimate, key)
    line = _("Simulated {mean} ({low} to {high}), formula {analytical}")
    return f"{literal(name)}<br>{line.format(mean=mean, low=low, high=high, analytical=analytical)}"


def deviations(estimates: Estimates, markov: Mapping[str, float], tolerance: float) -> go.Figure:
    """Each index as its distance from the formula, so that all fit one axis."""
    rows = {key: estimate for key, estimate in estimates.items() if estimate["analytical"]}
    formula = np.array([estimate["analytical"] for estimate in rows.values()], dtype=np.float64)
    names = [_(INDICES[key].name) for key in rows]
    traces = [
        go.Scatter(
            x=[0] * len(rows),
            y=names,
            mode="markers",
            name=_("Formula"),
            hoverinfo="skip",
            marker={"symbol": "line-ns-open", "size": 18, "color": ANALYTICAL, "line": {"width": 3}},
        ),
        go.Scatter(
            x=100 * (np.array([estimate["mean"] for estimate in rows.values()]) / formula - 1),
            y=names,
            mode="markers",
            name=_("Simulated, with its 95% interval"),
            marker={"color": SIMULATED, "size": 10},
            error_x=error_bars(list(rows.values()), 100 / formula, thickness=2),
            hovertext=[_hover(name, estimate, key) for name, (key, estimate) in zip(names, rows.items(), strict=True)],
            hoverinfo="text",
        ),
    ]
    if markov:
        exact = 100 * (np.array([markov.get(key, np.nan) for key in rows]) / formula - 1)
        marker = {"symbol": "diamond-open", "size": 13, "color": MARKOV, "line": {"width": 2}}
        traces.append(
            go.Scatter(x=exact, y=names, mode="markers", name=_("Markov chain"), marker=marker, hoverinfo="skip")
        )
    band = {"type": "rect", "x0": -100 * tolerance, "x1": 100 * tolerance, "yref": "paper", "y0": 0, "y1": 1}
    return figure(
        traces,
        shapes=[band | {"fillcolor": ANALYTICAL_BAND, "line": {"width": 0}, "layer": "below"}],
        xaxis={
            "title": {"text": _("Simulation below or above the formula, and the tolerance")},
            "ticksuffix": "%",
            "autorangeoptions": {"include": [-130 * tolerance, 130 * tolerance]},
        },
        yaxis={"autorange": "reversed"},
    )


def converging(
    years: Floats, found: Intervals, key: str, analytical: float, tolerance: float, currency: str
) -> go.Figure:
    ends = [years[0], years[-1]]
    edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
    middle = np.median([analytical, found.mean[-1]])
    reach = max(
        3 * tolerance * middle,
        1.5 * abs(analytical - found.mean[-1]),
        found.high[len(years) // 2] - found.low[len(years) // 2],
    )
    traces = [
        go.Scatter(x=ends, y=[analytical * (1 - tolerance)] * 2, **edge),
        go.Scatter(x=ends, y=[analytical * (1 + tolerance)] * 2, fill="tonexty", fillcolor=ANALYTICAL_BAND, **edge),
        go.Scatter(x=years, y=found.low, **edge),
        go.Scatter(x=years, y=found.high, fill="tonexty", fillcolor=SIMULATED_BAND, **edge),
        go.Scatter(
            x=ends, y=[analytical] * 2, mode="lines", name=_("Formula"), line={"color": ANALYTICAL, "dash": "dash"}
        ),
        go.Scatter(
            x=years, y=found.mean, mode="lines", name=_("Simulated, with its 95% interval"), line={"color": SIMULATED}
        ),
    ]
    return figure(
        traces,
        xaxis={
            "type": "log",
            "title": {"text": _("Years simulated")},
            "tickformat": ",",
            "dtick": 1 if years[-1] > 30 * years[0] else "D2" if years[-1] > 4 * years[0] else None,
        },
        yaxis={
            "title": {"text": axis_title(key, currency)},
            "range": [max(middle - reach, 0), middle + reach] if reach else None,
        },
        legend={"traceorder": "normal"},
    )


def parity(loads: Mapping[str, Estimates], key: str, tolerance: float, currency: str) -> go.Figure:
    top = 1.08 * max(max(load[key]["high"], load[key]["analytical"] or 0) for load in loads.values()) or 1
    # A few wide intervals must not press all loads against the axis.
    right = min(top, 2 * max(load[key]["analytical"] or 0 for load in loads.values())) or top
    band = {"x": [0, top, top], "y": [0, top * (1 + tolerance), top * (1 - tolerance)], "fill": "toself"}
    traces = [
        go.Scatter(**band, fillcolor=ANALYTICAL_BAND, mode="none", hoverinfo="skip", showlegend=False),
        go.Scatter(
            x=[0, top],
            y=[0, top],
            mode="lines",
            name=_("Formula"),
            hoverinfo="skip",
            line={"color": ANALYTICAL, "dash": "dash"},
        ),
    ]
    for verdict in VERDICTS:
        if rows := {name: load[key] for name, load in loads.items() if load[key]["verdict"] == verdict}:
            traces.append(
                go.Scatter(
                    x=[estimate["analytical"] for estimate in rows.values()],
                    y=[estimate["mean"] for estimate in rows.values()],
                    mode="markers",
                    name=f"{verdict_text(verdict, _)} ({formatted(len(rows))})",
                    marker={"color": SIMULATED, "symbol": _VERDICT_SYMBOLS[verdict], "size": 8},
                    error_y=error_bars(list(rows.values()), width=0, thickness=1),
                    hovertext=[_hover(name, estimate, key) for name, estimate in rows.items()],
                    hoverinfo="text",
                )
            )
    title = axis_title(key, currency)
    return figure(
        traces,
        xaxis={"title": {"text": _("By formula: {index}").format(index=title)}, "range": [0, right]},
        yaxis={"title": {"text": _("Simulated")}, "range": [0, top]},
        legend={"traceorder": "normal"},
    )


def weakest_names(components: Mapping[str, Estimates], key: str) -> list[str]:
    def harm(name: str) -> float:
        return max(components[name][key]["mean"], components[name][key]["analytical"] or 0)

    return sorted(components, key=harm, reverse=True)[:_WEAKEST_SHOWN]


def weakest(components: Mapping[str, Estimates], key: str, currency: str) -> go.Figure:
    names = weakest_names(components, key)
    rows, places = [components[name][key] for name in names], list(range(len(names)))
    hover = {"hovertext": [_hover(name, row, key) for name, row in zip(names, rows, strict=True)], "hoverinfo": "text"}
    marker = {"symbol": "line-ns-open", "size": 18, "color": ANALYTICAL, "line": {"width": 3}}
    traces = [
        go.Bar(
            x=[row["mean"] for row in rows],
            y=places,
            orientation="h",
            name=_("Simulated"),
            marker={"color": SIMULATED, "opacity": 0.75},
            error_x=error_bars(rows, color=INK, thickness=1),
            **hover,
        ),
        go.Scatter(
            x=[row["analytical"] for row in rows], y=places, mode="markers", name=_("Formula"), marker=marker, **hover
        ),
    ]
    return figure(
        traces,
        xaxis={"title": {"text": _("Adds to {index}").format(index=axis_title(key, currency))}},
        yaxis={"tickvals": places, "ticktext": list(map(literal, names)), "autorange": "reversed", "showgrid": False},
    )


def waterfall(explanation: Explanation) -> go.Figure:
    key, changes = explanation["index"], [step["change"] for step in explanation["steps"]]
    names = [_(ASSUMPTIONS[step["assumption"]][0]).replace(" ", "<br>", 1) for step in explanation["steps"]]
    factor, start, end = scale(key), explanation["analytical"], explanation["simulated"]
    means = np.array([change["mean"] for change in changes]) * factor
    levels = start * factor + np.concatenate(([0], np.cumsum(means)))
    first, last = _("Formula"), _("Simulated")
    tops = [
        start * factor,
        *(max(level, level + change["high"] * factor) for level, change in zip(levels, changes, strict=False)),
        (start + explanation["gap"]["high"]) * factor,
    ]
    texts = [number(start, key, 3), *(signed(change, key).mean for change in changes), number(end, key, 3)]
    quiet = {"showlegend": False, "hoverinfo": "skip"}
    traces = [
        go.Bar(x=[first], y=[start * factor], marker={"color": ANALYTICAL}, **quiet),
        go.Bar(
            x=names,
            y=means,
            base=levels[:-1],
            marker={"color": MUTED},
            error_y=error_bars(changes, factor, color=INK),
            **quiet,
        ),
        go.Bar(
            x=[last],
            y=[end * factor],
            marker={"color": SIMULATED},
            error_y=error_bars([explanation["gap"]], factor, color=INK),
            **quiet,
        ),
        go.Scatter(
            x=[first, *names, last],
            y=[*levels, levels[-1]],
            mode="lines",
            line={"shape": "hv", "color": MUTED, "width": 1, "dash": "dot"},
            **quiet,
        ),
        go.Scatter(x=[first, *names, last], y=tops, text=texts, mode="text", textposition="top center", **quiet),
    ]
    return figure(
        traces,
        barmode="overlay",
        bargap=0.4,
        xaxis={"tickangle": 0},
        yaxis={"title": {"text": axis_title(key, explanation["currency"])}, "range": [0, 1.15 * max(tops) or 1]},
    )
