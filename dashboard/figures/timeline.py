"""One year over time: supply, customers out, faults and crews, on one shared axis."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.sag_lane import sag_marks, sag_row
from dashboard.figures.style import FAULT, INK, MARKOV, MUTED, PLANNED, SIMULATED, STORM, SWITCHED, figure, literal
from dashboard.figures.supply_lanes import battery_lane, capacity_line, shortfall_lane
from dashboard.figures.thinning import thinned
from dashboard.language import _
from sim.model.arrays import Floats
from sim.model.calendar import YEAR_HOURS
from sim.model.system import System
from sim.results.history import History
from sim.results.indices import N_
from sim.results.numbers import formatted
from sim.results.series import Span, spans, supply_series

_HOUR_MS = 3_600_000
_MOST_NAMED_LANES = 10
_PHASES = {
    "switching": (N_("Until switched"), SWITCHED),
    "repair": (N_("Until repaired"), FAULT),
    "maintenance": (N_("Maintenance"), PLANNED),
    "derating": (N_("Derated"), MUTED),
}
MONTHS = (
    N_("Jan"),
    N_("Feb"),
    N_("Mar"),
    N_("Apr"),
    N_("May"),
    N_("Jun"),
    N_("Jul"),
    N_("Aug"),
    N_("Sep"),
    N_("Oct"),
    N_("Nov"),
    N_("Dec"),
)


class Clock:
    """Hours of the year as dates of a real year that starts on a Monday, which is what a date axis needs."""

    def __init__(self, year_hours: int) -> None:
        self._start = datetime(2024 if year_hours > YEAR_HOURS else 2001, 1, 1)
        self._start_ms = (self._start - datetime(1970, 1, 1)) / timedelta(milliseconds=1)

    def axis(self, hours: float | Sequence[float] | Floats) -> Any:
        return (self._start_ms + np.asarray(hours, dtype=np.float64) * _HOUR_MS).round().tolist()

    def hours(self, position: str | float) -> float:
        if not isinstance(position, str):
            return (position - self._start_ms) / _HOUR_MS
        return float((np.datetime64(position.replace(" ", "T")) - np.datetime64(self._start)) / np.timedelta64(1, "h"))

    def words(self, hours: float) -> str:
        if hours < 0:
            return _("the year before")
        moment = self._start + timedelta(hours=hours, seconds=0.1)  # Stored hours are rounded.
        return f"{moment.day} {_(MONTHS[moment.month - 1])} {moment:%H:%M}"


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
    outages, lanes = _outages(clock, history, [span for span in found if span.phase != "storm"])
    rows: list[tuple[float, dict[str, Any]]] = [
        (3, {"title": {"text": _("Load (MW)")}, "rangemode": "tozero"}),
        (2.4, {"title": {"text": _("Customers out")}, "rangemode": "tozero", "tickformat": ","}),
        (2.8, lanes),
    ]
    traces += outages
    if crews := [crew.id for crew in system.scenario.crews]:
        traces += _crews(clock, history, crews)
        rows += [
            (min(0.5 * len(crews) + 0.2, 3), _lanes(crews)),
            (1.2, {"title": {"text": _("Queue")}, "rangemode": "tozero", "tickformat": "d", "nticks": 3}),
        ]
    if generators := [row.id for row in system.scenario.mobile_generators]:
        rows.append((min(0.5 * len(generators) + 0.2, 3), _lanes(generators)))
        traces += _generators(clock, history, generators, f"y{len(rows)}")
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
        _bands(clock, [span for span in storms if span.name == name], name)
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


def _lanes(names: Sequence[str], count: int = 0) -> dict[str, Any]:
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(literal, names)), "tickfont": {"size": 10}}
    return ticks | {"range": [max(len(names), count, 1) - 0.4, -0.6], "showgrid": bool(names)}


def _bars(
    clock: Clock, axis: str, name: str, colour: str, bars: Sequence[tuple[int, float, float, str, int | None]]
) -> Any:
    """Each bar is a lane, a start, an end, a text and the event that a click on it shows."""
    return go.Bar(
        y=[bar[0] for bar in bars],
        base=clock.axis([bar[1] for bar in bars]),
        x=[(bar[2] - bar[1]) * _HOUR_MS for bar in bars],
        yaxis=axis,
        orientation="h",
        width=0.6,
        name=name,
        showlegend=bool(bars),
        marker={"color": colour, "line": {"color": colour, "width": 0.8}},
        hovertext=[
            f"{literal(bar[3])}<br>{name}: {clock.words(bar[1])}, {formatted(bar[2] - bar[1], ',.2f')} {_('h')}"
            for bar in bars
        ],
        hoverinfo="text",
        customdata=[bar[4] for bar in bars],
    )


def _outages(clock: Clock, history: History, found: list[Span]) -> tuple[list[Any], dict[str, Any]]:
    """A lane for each component where few fail. Otherwise each outage takes the first lane that is free."""
    faults = [
        (number, event) for number, event in enumerate(history.events) if event.kind in ("fault", "temporary_fault")
    ]
    names = list(dict.fromkeys([*(span.name for span in found), *(event.cause for _number, event in faults)]))
    named, lane_of, free_from = len(names) <= _MOST_NAMED_LANES, {}, list[tuple[float, str]]()
    for span in found:
        own = (lane for lane, held in enumerate(free_from) if held == (span.start, span.name))
        free = (lane for lane, (hours, _name) in enumerate(free_from) if hours < span.start)
        lane = names.index(span.name) if named else next(own, next(free, len(free_from)))
        free_from[lane : lane + 1] = [(span.end, span.name)]
        lane_of[span.name, span.start] = lane
    traces = [
        _bars(
            clock,
            "y3",
            _(name),
            colour,
            [(lane_of[s.name, s.start], s.start, s.end, s.name, s.event) for s in found if s.phase == phase],
        )
        for phase, (name, colour) in _PHASES.items()
    ]
    for kind, name, marker in (
        ("temporary_fault", _("Temporary fault"), {"symbol": "line-ns-open", "size": 8, "color": MUTED}),
        ("fault", _("Fault"), {"symbol": "x", "size": 8, "color": FAULT}),
    ):
        own_events = [(number, event) for number, event in faults if event.kind == kind and event.hours >= 0]
        traces.append(
            go.Scatter(
                x=clock.axis([event.hours for _number, event in own_events]),
                y=[
                    names.index(e.cause) if named else lane_of.get((e.cause, e.hours), len(free_from))
                    for _number, e in own_events
                ],
                yaxis="y3",
                mode="markers",
                name=name,
                showlegend=bool(own_events),
                marker=marker,
                hovertext=[
                    f"{literal(event.cause)}<br>{name}: {clock.words(event.hours)}" for _number, event in own_events
                ],
                hoverinfo="text",
                customdata=[number for number, _event in own_events],
            )
        )
    return traces, _lanes(names) if named else _lanes([], len(free_from) + 1) | {"title": {"text": _("Faults")}}


def _crews(clock: Clock, history: History, crews: list[str]) -> list[Any]:
    numbers = {(event.kind, event.subject, event.hours): number for number, event in enumerate(history.events)}
    travel, work = [], []
    for job in history.repairs:
        lane = crews.index(job.crew)
        if job.arrived > job.dispatched:
            travel.append(
                (
                    lane,
                    job.dispatched,
                    job.arrived,
                    job.component,
                    numbers.get(("crew_dispatch", job.crew, job.dispatched)),
                )
            )
        work.append(
            (lane, job.arrived, job.finished, job.component, numbers.get(("crew_arrival", job.crew, job.arrived)))
        )
    started = {job.component for job in history.repairs if job.dispatched < 0}
    hours, waiting = [0.0], [0]
    for event in (event for event in history.events if event.table != "generators"):
        change = (event.kind == "fault" and not (event.hours < 0 and event.cause in started)) - (
            event.kind == "crew_dispatch"
        )
        if change and max(event.hours, 0) == hours[-1]:
            waiting[-1] += change
        elif change:
            hours.append(event.hours)
            waiting.append(waiting[-1] + change)
    line = {"shape": "hv", "color": INK, "width": 1.2}
    queue = go.Scatter(
        x=clock.axis(hours),
        y=waiting,
        yaxis="y5",
        mode="lines",
        name=_("Waiting for a crew"),
        showlegend=False,
        line=line,
    )
    return [_bars(clock, "y4", _("Travelling"), MUTED, travel), _bars(clock, "y4", _("On site"), INK, work), queue]


def _generators(clock: Clock, history: History, names: list[str], axis: str) -> list[Any]:
    groups = ((_("Generator on its way"), MUTED, False), (_("Generator supplying"), MARKOV, True))
    duties = [duty for duty in history.duties if duty.phase]
    return [
        _bars(
            clock,
            axis,
            name,
            colour,
            [
                (names.index(str(d.generator)), d.start, d.end, str(d.cause), None)
                for d in duties
                if bool(d.loads) == supplying
            ],
        )
        for name, colour, supplying in groups
    ]


def _bands(clock: Clock, storms: list[Span], name: str) -> Any:
    xs = [x for span in storms for x in (*clock.axis([span.start, span.start, span.end, span.end]), None)]
    return go.Scatter(
        x=xs,
        y=[0, 1, 1, 0, None] * len(storms),
        yaxis="y20",
        mode="lines",
        fill="toself",
        name=literal(name) or _("Storm"),
        fillcolor=PLANNED if name else STORM,
        line={"width": 0.6, "color": PLANNED if name else STORM},
        opacity=0.35,
        hoverinfo="skip",
        zorder=-1,
    )
