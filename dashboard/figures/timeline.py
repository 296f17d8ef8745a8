"""One year over time: supply, customers out, faults and crews, on one shared axis."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.clock import Clock
from dashboard.figures.event_lanes import crew_lanes, generator_lanes, named_lanes, outage_lanes, storm_bands
from dashboard.figures.sag_lane import sag_marks, sag_row
from dashboard.figures.style import INK, MUTED, SIMULATED, figure
from dashboard.figures.supply_lanes import battery_lane, capacity_line, shortfall_lane
from dashboard.figures.thinning import thinned
from dashboard.language import _
from sim.model.system import System
from sim.results.history import History
from sim.results.series import spans, supply_series


def timeline(system: System, history: History, window: tuple[float, float], marked: float | None) -> go.Figure:
    clock, supply, found = Clock(system.year_hours), supply_series(system, history), spans(history, system.year_hours)
    steps = {"mode": "lines", "x": clock.axis(supply.hours)}
    changes = np.flatnonzero(np.diff(supply.customers_out, prepend=-1, append=-1)[:-1]).tolist()
    changes.append(len(supply.hours) - 1)
    traces = [
        go.Scatter(
            **steps,
            y=(supply.demand_kw / 1000).round(4),
            name=_("Demand"),
            line={"shape": "hv", "color": MUTED, "width": 1, "dash": "solid"},
        ),
        go.Scatter(
            **steps,
            y=(supply.served_kw / 1000).round(4),
            name=_("Served"),
            line={"shape": "hv", "color": SIMULATED, "width": 1.2},
        ),
        go.Scatter(
            x=clock.axis(supply.hours[changes]),
            y=supply.customers_out[changes],
            yaxis="y2",
            mode="lines",
            name=_("Customers out"),
            showlegend=False,
            fill="tozeroy",
            fillcolor="rgba(31, 42, 55, 0.2)",
            line={"shape": "hv", "color": INK, "width": 1.2},
        ),
    ]
    outages, lanes = outage_lanes(clock, history, [span for span in found if span.phase != "storm"])
    rows: list[tuple[float, dict[str, Any]]] = [
        (3, {"title": {"text": _("Load (MW)")}, "rangemode": "tozero"}),
        (2.4, {"title": {"text": _("Customers out")}, "rangemode": "tozero", "tickformat": ","}),
        (2.8, lanes),
    ]
    traces += outages
    if crews := [crew.id for crew in system.scenario.crews]:
        traces += crew_lanes(clock, history, crews)
        rows += [
            (min(0.5 * len(crews) + 0.2, 3), named_lanes(crews)),
            (1.2, {"title": {"text": _("Queue")}, "rangemode": "tozero", "tickformat": "d", "nticks": 3}),
        ]
    if generators := [row.id for row in system.scenario.mobile_generators]:
        rows.append((min(0.5 * len(generators) + 0.2, 3), named_lanes(generators)))
        traces += generator_lanes(clock, history, generators, f"y{len(rows)}")
    order = list(range(len(rows)))
    if system.sheds_load:
        traces += capacity_line(system, history, clock.axis)
        for lane in (battery_lane,) * bool(history.charge) + (shortfall_lane,):
            row, own = lane(system, history, clock.axis, f"y{len(rows) + 1}")
            order.insert(1, len(rows))
            rows.append(row)
            traces += own
        rows[0], rows[1] = (4, rows[0][1] | {"title": {"text": _("Power (MW)")}}), (1.6, rows[1][1])
        if not history.interruptions:
            order.remove(1)
            traces = [trace for trace in traces if trace.yaxis != "y2"]
    if history.sags:
        order.append(len(rows))
        rows.append(sag_row())
        traces.append(sag_marks(history, clock.axis, f"y{len(rows)}"))
    storms = [span for span in found if span.phase == "storm"]
    traces += [
        storm_bands(clock, [span for span in storms if span.name == name], name)
        for name in sorted({span.name for span in storms})
    ]

    axes, top, total = {}, 1.0, sum(rows[number][0] + 0.35 for number in order) - 0.35
    for number in order:
        height, axis = rows[number]
        axes[f"yaxis{number + 1}"] = axis | {"domain": [max(top - height / total, 0), top], "fixedrange": True}
        top -= (height + 0.35) / total
    axes["yaxis20"] = {"domain": [0, 1], "range": [0, 1], "visible": False, "fixedrange": True}
    formats = [([None, 86_399_999], "%H:%M<br>%-d %b"), ([86_400_000, "M1"], "%-d %b"), (["M1", None], "%b")]
    return figure(
        [thinned(trace, clock.axis(window)) for trace in traces],
        xaxis={
            "type": "date",
            "anchor": f"y{order[-1] + 1}",
            "range": clock.axis(window),
            "hoverformat": "%-d %b %H:%M",
            "tickformatstops": [{"dtickrange": steps, "value": value} for steps, value in formats],
        },
        **axes,
        shapes=[marker_line(clock, marked)],
        barmode="overlay",
        plot_bgcolor="rgba(0, 0, 0, 0)",
        legend={"traceorder": "normal"},
    )


def marker_line(clock: Clock, hours: float | None) -> dict[str, Any]:
    at = clock.axis(max(hours or 0, 0))
    line = {"color": INK, "width": 1, "dash": "dot"}
    return {
        "type": "line",
        "x0": at,
        "x1": at,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": line,
        "visible": hours is not None,
    }
