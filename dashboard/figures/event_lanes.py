"""The Timeline's outages, crews, mobile generators and storms."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.clock import HOUR_MS, Clock
from dashboard.figures.style import FAULT, INK, MARKOV, MUTED, PLANNED, STORM, SWITCHED, literal
from dashboard.language import _
from sim.results.history import History
from sim.results.indices import N_
from sim.results.numbers import formatted
from sim.results.series import Span

_MOST_NAMED_LANES = 10
_PHASES = {
    "switching": (N_("Until switched"), SWITCHED),
    "repair": (N_("Until repaired"), FAULT),
    "maintenance": (N_("Maintenance"), PLANNED),
    "derating": (N_("Derated"), MUTED),
}


def named_lanes(names: Sequence[str], count: int = 0) -> dict[str, Any]:
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(literal, names)), "tickfont": {"size": 10}}
    return ticks | {"range": [max(len(names), count, 1) - 0.4, -0.6], "showgrid": bool(names)}


def _bars(
    clock: Clock, axis: str, name: str, colour: str, bars: Sequence[tuple[int, float, float, str, int | None]]
) -> Any:
    """Each bar is a lane, a start, an end, a text and the event that a click on it shows."""
    return go.Bar(
        y=[bar[0] for bar in bars],
        base=clock.axis([bar[1] for bar in bars]),
        x=[(bar[2] - bar[1]) * HOUR_MS for bar in bars],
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


def outage_lanes(clock: Clock, history: History, found: list[Span]) -> tuple[list[Any], dict[str, Any]]:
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
    return traces, named_lanes(names) if named else named_lanes([], len(free_from) + 1) | {
        "title": {"text": _("Faults")}
    }


def crew_lanes(clock: Clock, history: History, crews: list[str]) -> list[Any]:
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


def generator_lanes(clock: Clock, history: History, names: list[str], axis: str) -> list[Any]:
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


def storm_bands(clock: Clock, storms: list[Span], name: str) -> Any:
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
