"""One year over time: supply, customers out, faults and crews, in labelled lanes on one shared axis."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.clock import Clock
from dashboard.figures.event_lanes import (
    LETTER,
    Lane,
    Sight,
    crew_lane,
    generator_lane,
    outage_lane,
    queue_lane,
    storm_lane,
)
from dashboard.figures.sag_lane import sag_lane
from dashboard.figures.style import INK, MUTED, PLANNED, SIMULATED, STORM, figure, literal
from dashboard.figures.supply_lanes import battery_lane, capacity_line, shortfall_lane
from dashboard.figures.thinning import thinned
from dashboard.language import _
from sim.model.system import System
from sim.results.timeline.history import History
from sim.results.timeline.series import Span, spans, supply_series

_RIGHT, _BOTTOM, _TITLE_LINE, _GAP = 12, 34, 14, 9
_MOST_BANDS = 60
_DATE_FORMATS = [([None, 86_399_999], "%H:%M<br>%-d %b"), ([86_400_000, "M1"], "%-d %b"), (["M1", None], "%b")]


def timeline(
    system: System, history: History, window: tuple[float, float], marked: float | None, width: float = 560
) -> go.Figure:
    """Names are fitted to this `width` in pixels. `layout.meta["height"]` is the height that the lanes need."""
    left = 92 if system.scenario.crews or system.scenario.mobile_generators else 68
    sight = Sight(Clock(system.year_hours), *window, max(width - left - _RIGHT, 100))
    found = spans(history, system.year_hours)
    storms = [span for span in found if span.phase == "storm"]
    lanes = _supply_lanes(system, history, sight)
    lanes += [storm_lane(sight, storms)] if storms else []
    lanes.append(outage_lane(sight, history, [span for span in found if span.phase != "storm"]))
    if crews := [crew.id for crew in system.scenario.crews]:
        lanes += [queue_lane(sight, history), crew_lane(sight, history, crews)]
    if generators := [row.id for row in system.scenario.mobile_generators]:
        lanes.append(generator_lane(sight, history, generators))
    if history.sags:
        lanes.append(sag_lane(history, sight.clock.axis))

    titles = [_title_lines(lane, width - _RIGHT) for lane in lanes]
    total = sum(lane.pixels + _GAP + _TITLE_LINE * len(title) for lane, title in zip(lanes, titles, strict=True))
    # The second lane is that of the customers, whose scale a comparison sets.
    numbers = [1, *range(2 if history.interruptions or not system.sheds_load else 3, len(lanes) + 3)]
    traces, axes, headings, top = [], {}, [], 1.0
    for number, lane, title in zip(numbers, lanes, titles, strict=False):
        top -= (_GAP + _TITLE_LINE * len(title)) / total
        axis = {"domain": [max(top - lane.pixels / total, 0), top], "fixedrange": True, "automargin": False}
        axes[f"yaxis{number}"] = {"tickfont": {"size": 10}} | _scaled(lane, sight) | lane.axis | axis
        if not lane.traces:  # Plotly leaves out an axis without a trace, and with it the names and the times below it.
            traces.append(go.Scatter(x=[None], y=[None], mode="none", hoverinfo="skip", yaxis=f"y{number}"))
        traces += [thinned(trace.update(yaxis=f"y{number}"), sight.clock.axis(window)) for trace in lane.traces]
        for line in (trace for trace in lane.traces if trace.type == "scatter" and trace.mode == "lines"):
            line.hovertemplate = "%{fullData.name}: %{y:,.6~r}<br>%{x}<extra></extra>"
        headings += [_heading(title, top, left)] if title else []
        top -= lane.pixels / total
    return figure(
        traces,
        xaxis={
            "type": "date",
            "anchor": f"y{numbers[len(lanes) - 1]}",
            "range": sight.clock.axis(window),
            "autorangeoptions": dict(
                zip(("minallowed", "maxallowed"), sight.clock.axis((0, system.year_hours)), strict=True)
            ),
            "hoverformat": "%-d %b %H:%M",
            "tickangle": 0,
            "tickformatstops": [{"dtickrange": steps, "value": value} for steps, value in _DATE_FORMATS],
        },
        **axes,
        shapes=[*_storm_bands(sight, storms), *([] if marked is None else [_marker_line(sight.clock, marked)])],
        annotations=headings,
        barmode="overlay",
        plot_bgcolor="rgba(0, 0, 0, 0)",
        showlegend=False,
        margin={"l": left, "r": _RIGHT, "t": 0, "b": _BOTTOM},
        meta={"height": round(total) + _BOTTOM},
    )


def _supply_lanes(system: System, history: History, sight: Sight) -> list[Lane]:
    supply, axis = supply_series(system, history), sight.clock.axis
    hours = axis(supply.hours)
    traces = [
        go.Scatter(x=hours, y=(kw / 1000).round(4), mode="lines", name=name, line={"shape": "hv", **line})
        for kw, name, line in (
            (supply.demand_kw, _("Demand"), {"color": MUTED, "width": 1}),
            (supply.served_kw, _("Served"), {"color": SIMULATED, "width": 1.2}),
        )
    ]
    traces += capacity_line(system, history, axis) if system.sheds_load else []
    key = [(trace.line.color, trace.name) for trace in traces]
    title, pixels = (_("Power (MW)"), 110) if system.sheds_load else (_("Load (MW)"), 48)
    lanes = [Lane(title, pixels, {"nticks": 3 + 2 * system.sheds_load}, traces, key)]
    if history.interruptions or not system.sheds_load:
        changes = [*np.flatnonzero(np.diff(supply.customers_out, prepend=-1)).tolist(), len(hours) - 1]
        out = go.Scatter(
            x=axis(supply.hours[changes]),
            y=supply.customers_out[changes],
            mode="lines",
            name=_("Customers out"),
            fill="tozeroy",
            fillcolor="rgba(31, 42, 55, 0.2)",
            line={"shape": "hv", "color": INK, "width": 1.2},
        )
        lanes.append(Lane(_("Customers out"), 64, {"tickformat": ",", "nticks": 4}, [out]))
    if system.sheds_load:
        lanes.append(shortfall_lane(system, history, axis))
        lanes += [battery_lane(system, history, axis)] if history.charge else []
    return lanes


def _scaled(lane: Lane, sight: Sight) -> dict[str, Any]:
    """A lane of lines reaches as high as they do in sight, so that a small event is not dwarfed by the year's worst."""
    highest = 0.0
    for trace in (trace for trace in lane.traces if trace.type == "scatter" and trace.mode == "lines"):
        first, last = np.searchsorted(trace.x, sight.clock.axis((sight.start, sight.end)))
        highest = max(highest, np.max(trace.y[max(first - 1, 0) : last + (trace.line.shape != "hv")], initial=0))
    counted = lane.axis.get("tickformat") in (",", "d")
    return {"range": [0, 1.08 * highest or 1]} | ({"dtick": 1} if counted and highest < 3 else {})


def _title_lines(lane: Lane, width: float) -> list[str]:
    if not lane.title:
        return []
    lines, used = [f"<b>{lane.title}</b>"], len(lane.title) + 2
    for colour, meaning in lane.key:
        if (used := used + len(meaning) + 4) * LETTER > width:
            lines.append("")
            used = len(meaning) + 4
        lines[-1] += f'\u00a0\u00a0<span style="color:{colour}">■</span> {literal(meaning)}'
    return lines


def _heading(lines: list[str], top: float, left: int) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
    look = {"showarrow": False, "align": "left", "font": {"size": 11}, "borderpad": 0, "xshift": -left, "yshift": 3}
    return {"text": "<br>".join(lines)} | place | look


def _storm_bands(sight: Sight, storms: list[Span]) -> list[dict[str, Any]]:
    """Shapes under the lanes. A trace would need an axis of its own over them, which takes every click."""
    seen = [span for span in storms if sight.meets(span.start, span.end)]
    look = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "opacity": 0.16, "line": {"width": 0}}
    return [
        look
        | {"x0": sight.clock.axis(s.start), "x1": sight.clock.axis(s.end), "fillcolor": PLANNED if s.name else STORM}
        for s in seen[: _MOST_BANDS * (len(seen) <= _MOST_BANDS)]
    ]


def _marker_line(clock: Clock, hours: float) -> dict[str, Any]:
    at, line = clock.axis(max(hours, 0)), {"color": INK, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": line}
