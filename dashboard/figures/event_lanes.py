"""The Timeline's lanes of storms, outages, crews and mobile generators."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import plotly.graph_objects as go

from dashboard.figures.clock import HOUR_MS, Clock
from dashboard.figures.style import FAULT, INK, MARKOV, MUTED, PLANNED, SIMULATED, STORM, SWITCHED, literal
from dashboard.language import _
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.timeline.history import History
from sim.results.timeline.series import Span

LETTER = 6.2
"""Pixels across, of the lanes' small type."""
_ROW, _MOST_ROWS, _LONGEST_NAME = 13, 18, 14
_PHASES = {
    "switching": (N_("until switched"), SWITCHED),
    "repair": (N_("until repaired"), FAULT),
    "maintenance": (N_("maintenance"), PLANNED),
    "derating": (N_("derated"), MUTED),
}
DUTY_WORDS = {
    "preparing": N_("getting ready"),
    "held_up": N_("waiting for the roads to open"),
    "travelling": N_("on its way"),
    "connecting": N_("being connected"),
    "supplying": N_("supplying"),
    "returning": N_("driving home"),
    "refuelling": N_("refuelling"),
    "repairing": N_("on site"),
}
_DUTY_COLOURS = {"travelling": MUTED, "supplying": MARKOV, "returning": STORM, "refuelling": SWITCHED}
_DARK = (FAULT, INK, MARKOV, SIMULATED)


@dataclass
class Lane:
    title: str
    pixels: float
    axis: dict[str, Any]
    traces: list[Any]
    key: list[tuple[str, str]] = field(default_factory=list)
    """Each colour with its meaning, which stand beside the title."""


class Bar(NamedTuple):
    row: int
    start: float
    end: float
    name: str
    doing: str
    event: int | None = None
    """The one that begins it."""


@dataclass(frozen=True)
class Sight:
    """The hours that the chart shows, and how many pixels they take."""

    clock: Clock
    start: float
    end: float
    pixels: float

    def meets(self, start: float, end: float) -> bool:
        return start <= self.end and end >= self.start

    def room(self, name: str) -> float:
        """The hours that its letters cover."""
        return (len(name) * LETTER + 8) * (self.end - self.start) / self.pixels


def _rows(count: int, names: Sequence[str] = ()) -> dict[str, Any]:
    short = [name if len(name) <= _LONGEST_NAME else f"{name[:7]}…{name[-6:]}" for name in names]
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(literal, short)), "tickfont": {"size": 10}}
    return ticks | {"range": [max(count, 1) - 0.5, -0.5], "showgrid": bool(names)}


def _add_bars(lane: Lane, sight: Sight, meaning: str, colour: str, bars: Sequence[Bar]) -> None:
    if not bars:
        return
    clock = sight.clock
    if meaning and any(sight.meets(bar.start, bar.end) for bar in bars):
        lane.key.append((colour, meaning))
    span = _("{hours} h from {start}")
    texts = [
        f"{literal(bar.name)}<br>" * bool(bar.name)
        + f"{bar.doing}: " * bool(bar.doing)
        + span.format(hours=formatted(bar.end - bar.start, ",.2f"), start=clock.words(bar.start))
        for bar in bars
    ]
    lane.traces.append(
        go.Bar(
            y=[bar.row for bar in bars],
            base=clock.axis([bar.start for bar in bars]),
            x=[(bar.end - bar.start) * HOUR_MS for bar in bars],
            orientation="h",
            width=0.84,
            name=meaning,
            marker={"color": colour, "line": {"color": colour, "width": 0.6}},
            hovertext=texts,
            hoverinfo="text",
            customdata=[bar.event for bar in bars],
        )
    )
    # A bar that is thinner than the pointer could not be pointed at.
    if thin := [n for n, bar in enumerate(bars) if bar.end - bar.start < sight.room("") / 2]:
        lane.traces.append(
            go.Scatter(
                x=clock.axis([bars[n].start for n in thin]),
                y=[bars[n].row for n in thin],
                mode="none",
                hovertext=[texts[n] for n in thin],
                hoverinfo="text",
                customdata=[bars[n].event for n in thin],
            )
        )


def _names(sight: Sight, names: Sequence[tuple[int, float, str]], colour: str) -> Any:
    """Each is written to the right of its hour."""
    return go.Scatter(
        x=sight.clock.axis([hours for _row, hours, _name in names]),
        y=[row for row, _hours, _name in names],
        text=[f"\u00a0{literal(name)}" for _row, _hours, name in names],
        mode="text",
        textposition="middle right",
        textfont={"size": 10, "color": colour},
        hoverinfo="skip",
    )


def _name_inside(lane: Lane, sight: Sight, bars: Sequence[Bar], colour: str) -> None:
    """Those that are long enough at this zoom."""
    fitting = [
        (bar.row, max(bar.start, sight.start), bar.name)
        for bar in bars
        if min(bar.end, sight.end) - max(bar.start, sight.start) >= sight.room(bar.name)
    ]
    if fitting:
        lane.traces.append(_names(sight, fitting, "white" if colour in _DARK else INK))


def storm_lane(sight: Sight, storms: Sequence[Span]) -> Lane:
    lane = Lane("", _ROW, _rows(1, [_("Weather")]), [])
    for named, colour in ((False, STORM), (True, PLANNED)):
        bars = [Bar(0, s.start, s.end, s.name or _("Storm"), "", s.event) for s in storms if bool(s.name) == named]
        _add_bars(lane, sight, "", colour, bars)
        _name_inside(lane, sight, bars, colour)
    return lane


def _packed(reaches: Sequence[tuple[float, float]]) -> list[int]:
    """Each takes the first row that is free."""
    rows, free_from = [0] * len(reaches), list[float]()
    for number in sorted(range(len(reaches)), key=reaches.__getitem__):
        start, end = reaches[number]
        rows[number] = row = next((n for n, hours in enumerate(free_from) if hours < start), len(free_from))
        free_from[row : row + 1] = [end]
    return rows


def outage_lane(sight: Sight, history: History, found: Sequence[Span]) -> Lane:
    """The outages in sight. Each has its name on it or beside it, unless that would take too many rows."""
    outages: list[list[Span]] = []
    latest: dict[str, list[Span]] = {}
    for span in found:
        if (before := latest.get(span.name)) and before[-1].phase == "switching" and before[-1].end == span.start:
            before.append(span)
        else:
            outages.append(latest.setdefault(span.name, [span]) if not before else [span])
            latest[span.name] = outages[-1]
    outages = [parts for parts in outages if sight.meets(parts[0].start, parts[-1].end)]
    reaches, with_names, places = [], [], list[float | None]()
    for parts in outages:
        start, end, room = parts[0].start, parts[-1].end, sight.room(parts[0].name)
        inside = min(end, sight.end) - max(parts[-1].start, sight.start) >= room
        place = None if inside else end if end + room <= sight.end else start - room
        reaches.append((start, end))
        places.append(place)
        with_names.append((start, end) if place is None else (min(start, place), max(end, place + room)))
    rows = _packed(with_names)
    if max(rows, default=0) >= _MOST_ROWS:
        rows, places = _packed(reaches), [None] * len(outages)
    count = max(rows, default=0) + 1
    flashes = [(n, e) for n, e in enumerate(history.events) if e.kind == "temporary_fault"]
    all_rows = count + bool(flashes)
    lane = Lane(_("Faults"), _ROW * min(max(all_rows, 3), _MOST_ROWS + 1), _rows(max(all_rows, 3)), [])
    placed = list(zip(rows, outages, places, strict=True))
    for phase, (words, colour) in _PHASES.items():
        spans = [(row, s, s is parts[-1] and place is None) for row, parts, place in placed for s in parts]
        bars = [
            (Bar(row, s.start, s.end, s.name, _(words), s.event), last) for row, s, last in spans if s.phase == phase
        ]
        _add_bars(lane, sight, _(words), colour, [bar for bar, _last in bars])
        if count <= _MOST_ROWS:
            _name_inside(lane, sight, [bar for bar, last in bars if last], colour)
    lane.traces.append(_names(sight, [(row, at, parts[0].name) for row, parts, at in placed if at is not None], INK))
    if any(sight.meets(event.hours, event.hours) for _number, event in flashes):
        lane.axis |= {"tickvals": [count], "ticktext": [_("temporary")]}
        lane.traces.append(
            go.Scatter(
                x=sight.clock.axis([event.hours for _number, event in flashes]),
                y=[count] * len(flashes),
                mode="markers",
                name=_("Temporary fault"),
                marker={"symbol": "line-ns-open", "size": 7, "color": INK},
                hovertext=[
                    f"{literal(event.cause)}<br>{_('Temporary fault')}: {sight.clock.words(event.hours)}"
                    for _number, event in flashes
                ],
                hoverinfo="text",
                customdata=[number for number, _event in flashes],
            )
        )
    return lane


def _vehicle_lane(title: str, names: Sequence[str]) -> Lane:
    listed = names if len(names) <= _MOST_ROWS else ()
    return Lane(title, _ROW * min(len(names), _MOST_ROWS), _rows(len(names), listed), [])


def crew_lane(sight: Sight, history: History, crews: list[str]) -> Lane:
    numbers = {(event.kind, event.subject, event.hours): number for number, event in enumerate(history.events)}
    lane = _vehicle_lane(_("Crews"), crews)
    for phase, colour, kind, times in (
        ("travelling", MUTED, "crew_dispatch", slice(3, 5)),
        ("repairing", INK, "crew_arrival", slice(4, 6)),
    ):
        bars = []
        for job in history.repairs:
            start, end = map(float, job[times])  # type: ignore[arg-type]
            if end > start:
                doing = f"{literal(job.crew)}, {_(DUTY_WORDS[phase])}"
                event = numbers.get((kind, job.crew, start))
                bars.append(Bar(crews.index(job.crew), start, end, job.component, doing, event))
        _add_bars(lane, sight, _(DUTY_WORDS[phase]), colour, bars)
        _name_inside(lane, sight, bars if len(crews) <= _MOST_ROWS else [], colour)
    return lane


def queue_lane(sight: Sight, history: History) -> Lane:
    started = {job.component for job in history.repairs if job.dispatched < 0}
    hours, waiting = [0.0], [0]
    for event in (event for event in history.events if event.table != "generators"):
        joins = event.kind == "fault" and not (event.hours < 0 and event.cause in started)
        change = joins - (event.kind == "crew_dispatch")
        if change and max(event.hours, 0) == hours[-1]:
            waiting[-1] += change
        elif change:
            hours.append(event.hours)
            waiting.append(waiting[-1] + change)
    title, line = _("Faults waiting for a crew"), {"shape": "hv", "color": INK, "width": 1.2}
    trace = go.Scatter(
        x=sight.clock.axis([*hours, max(hours[-1], sight.end)]),
        y=[*waiting, waiting[-1]],
        mode="lines",
        name=title,
        line=line,
    )
    return Lane(title, 30, {"tickformat": "d", "nticks": 3}, [trace])


def generator_lane(sight: Sight, history: History, names: list[str]) -> Lane:
    """All that comes before supplying has one colour, and pointing at it tells the stages apart."""
    lane = _vehicle_lane(_("Generators"), names)
    for phase, colour in _DUTY_COLOURS.items():
        bars = [
            Bar(
                names.index(str(duty.generator)),
                duty.start,
                duty.end,
                str(duty.cause or ""),
                f"{literal(str(duty.generator))}, {_(DUTY_WORDS[duty.phase])}",
            )
            for duty in history.duties
            if duty.phase and (duty.phase if duty.phase in _DUTY_COLOURS else "travelling") == phase
        ]
        _add_bars(lane, sight, _(DUTY_WORDS[phase]), colour, bars)
        _name_inside(lane, sight, bars if len(names) <= _MOST_ROWS else [], colour)
    return lane
