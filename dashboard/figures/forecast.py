"""A forecast: the customers out over time, what more crews buy, and the map."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.clock import MONTHS
from dashboard.figures.diagram import Diagram
from dashboard.figures.style import FAULT, INK, SIMULATED, SIMULATED_BAND, SWITCHED, figure, literal
from dashboard.language import _
from sim.model.surroundings.geography import Point
from sim.results.indices import N_

Result = Mapping[str, Any]
MAP_COLOURS = {"chance": N_("Chance of being out (%)"), "back": N_("Back after (hours)")}
_MOST_TICKS = 7
_PRINTED_CHANCES = ((0.1, "#FDE725"), (0.5, "#5EC962"), (0.9, "#2C728E"), (1.0, "#440154"))


def day_and_time(time: datetime) -> str:
    return f"{time.day} {_(MONTHS[time.month - 1])} {time:%H:%M}"


def time_after(result: Result, hours: float, minutes: int = 1) -> str:
    """The date and time so long after the forecast's start, to so many minutes. Blank where it has no date."""
    if not result["start"]:
        return ""
    start = datetime.fromisoformat(result["start"])
    after_midnight = round((60 * (start.hour + hours) + start.minute) / minutes) * minutes
    return day_and_time(start.replace(hour=0, minute=0) + timedelta(minutes=after_midnight))


def fan(result: Result) -> go.Figure:
    out = result["customers_out"]
    hours = out["hours"]
    times = [time_after(result, hour) or _("{hours:,.1f} h").format(hours=hour) for hour in hours]

    def line(part: str, name: str, look: dict[str, Any], **more: Any) -> go.Scatter:
        hover = f"%{{customdata}}<br>{name}: %{{y:,.0f}}<extra></extra>"
        return go.Scatter(
            x=hours, y=out[part], customdata=times, mode="lines", name=name, line=look, hovertemplate=hover, **more
        )

    band = {"fill": "tonexty", "fillcolor": SIMULATED_BAND}
    traces = [
        line("p10", _("Mild (10%)"), {"color": SIMULATED, "width": 1, "dash": "dot"}),
        line("p90", _("Bad (90%)"), {"color": SIMULATED, "width": 1}, **band),
        line("p50", _("Typical (50%)"), {"color": SIMULATED, "width": 2.5}),
        line("mean", _("Mean"), {"color": INK, "width": 1.2, "dash": "dash"}),
    ]
    upright = {"title": _("Customers out"), "rangemode": "tozero", "tickformat": ",~r"}
    return figure(traces, xaxis=_time_axis(result, hours[0], hours[-1]), yaxis=upright, legend={"traceorder": "normal"})


def _time_axis(result: Result, first: float, last: float) -> dict[str, Any]:
    if not result["start"]:
        return {"title": _("Hours from the forecast's start"), "range": [first, last]}
    start, least = datetime.fromisoformat(result["start"]), (last - first) / _MOST_TICKS
    step = next((hours for hours in (1, 2, 3, 6, 12) if hours >= least), 24 * math.ceil(least / 24))
    of_day = start.hour + start.minute / 60
    ticks = [n * step - of_day for n in range(math.ceil((first + of_day) / step), int((last + of_day) // step) + 1)]
    texts = ["<br>".join(time_after(result, tick).rsplit(" ", 1)[::-1]) for tick in ticks]
    return {"range": [first, last], "tickvals": ticks, "ticktext": texts, "tickangle": 0}


def staffing(result: Result) -> go.Figure:
    rows, advised = result["staffing"], result["recommendation"]["crews"]
    crews, lost = [row["crews"] for row in rows], [row["customer_hours"] for row in rows]
    hover = f"{_('Crews')}: %{{x}}<br>{_('Customer-hours')}: %{{y:,.3~r}}<extra></extra>"
    ring = {"symbol": "circle-open", "size": 18, "color": INK, "line": {"width": 2}}
    traces = [
        go.Scatter(x=crews, y=lost, mode="lines+markers", line_color=SIMULATED, showlegend=False, hovertemplate=hover),
        go.Scatter(
            x=[advised],
            y=[lost[crews.index(advised)]],
            mode="markers",
            marker=ring,
            name=_("Recommended"),
            hoverinfo="skip",
        ),
    ]
    upright = {"title": _("Customer-hours"), "rangemode": "tozero", "tickformat": ",~r"}
    across = {"title": _("Crews on hand"), "tickvals": crews, "type": "log"}
    return figure(traces, xaxis=across, yaxis=upright, showlegend=True)


def worth_staging(result: Result) -> bool:
    saved = result["staging"]["customer_hours_saved"]
    return saved is None or saved["low"] > 0


class ForecastMap(Diagram):
    def outlook(self, result: Result, colour: str) -> go.Figure:
        """Coloured by one of `MAP_COLOURS`, with the places where crews and generators should wait."""
        rows = [result["loads"][load.id] for load in self._scenario.loads]
        chances = np.array([100 * row["probability_out"] for row in rows])
        values = chances if colour == "chance" else np.array([row["back_hours"] for row in rows], dtype=np.float64)
        details = [_outlook_words(result, row) for row in rows]
        drawn = self.by_load(_(MAP_COLOURS[colour]), values, highest=100 * (colour == "chance"), details=details)
        for trace in drawn.data:
            trace.showlegend = False  # The legend is kept for what this map adds.
            if trace.marker.colorbar.title.text:
                _highest_on_top(trace)
        drawn.update_traces({"name": _("Never out")}, {"name": _("No value")})
        drawn.update_traces({"showlegend": True}, lambda trace: trace.name == _("Never out") and len(trace.x) > 0)
        return drawn.add_traces(self._waiting(result, 19)).update_layout(showlegend=True)

    def printed(self, result: Result) -> go.Figure:
        """In a few plain colours, which the briefing can draw."""
        traces, loads = self._wires(), self._scenario.loads
        classes = np.searchsorted(
            [top for top, _colour in _PRINTED_CHANCES], [result["loads"][load.id]["probability_out"] for load in loads]
        )
        for number, (top, colour) in enumerate(_PRINTED_CHANCES):
            points = [self._at.nodes[load.node] for load, own in zip(loads, classes, strict=True) if own == number]
            name = f"{_PRINTED_CHANCES[number - 1][0] * 100 if number else 0:.0f}-{top:.0%}"
            traces.append(self._marks(name, points, [], color=colour))
        places = [place["node"] for place in result["staging"]["crews"]] if worth_staging(result) else []
        marked = [(node, self._at.nodes[node]) for node in places if node in self._at.nodes]
        drawn = self._figure([*traces, *self._waiting(result, 11)], [], marked=marked)
        drawn.layout.meta = {"marked": drawn.layout.meta["marked"]}
        return drawn.update_xaxes(range=None).update_yaxes(range=None)

    def to_draw_on(self, corners: tuple[Point, Point] | None) -> go.Figure:
        """A drag across it selects a box."""
        places = [self._at.nodes[source.node] for source in self._scenario.sources]
        sources = self._marks("", places, [], symbol="triangle-up", color=INK, size=self._size + 6)
        traces = [*self._wires(), sources.update(unselected={"marker": {"opacity": 1}})]
        drawn = self._figure(traces, self._named(loads=False), shapes=area_shapes(corners))
        return drawn.update_layout(dragmode="select", selectdirection="d")

    def _waiting(self, result: Result, size: float) -> list[Any]:
        if not worth_staging(result):
            return []
        staging, nodes = result["staging"], self._at.nodes
        crews = [(place["node"], _("{crews:,} crews at {node}").format(**place)) for place in staging["crews"]]
        generators = [
            (node, _("{generator} at {node}").format(generator=name, node=node))
            for name, node in staging["generators"].items()
        ]
        return [
            self._marks(
                name,
                [nodes[node] for node, _text in places if node in nodes],
                [literal(text) for node, text in places if node in nodes],
                symbol=symbol,
                color=colour,
                size=size,
                line={"color": "white", "width": 1},
            )
            for name, places, symbol, colour in (
                (_("Crews wait"), crews, "hexagram", FAULT),
                (_("Generator waits"), generators, "diamond", SWITCHED),
            )
        ]


def area_shapes(corners: tuple[Point, Point] | None) -> list[dict[str, Any]]:
    if corners is None:
        return []
    (x0, y0), (x1, y1) = corners
    look = {"fillcolor": SIMULATED_BAND, "line": {"color": SIMULATED, "width": 1.5}, "layer": "below"}
    return [{"type": "rect", "x0": x0, "y0": y0, "x1": x1, "y1": y1, **look}]


def _highest_on_top(loads: Any) -> None:
    """In a town the marks overlap, and the few loads that are out must not lie under the many that are not."""
    order = np.argsort(loads.marker.color, kind="stable")
    for name in ("x", "y", "hovertext", "customdata", "marker.color"):
        loads[name] = np.asarray(loads[name])[order]


def _outlook_words(result: Result, row: Result) -> str:
    if row["back_hours"] is None:
        return _("Never out")
    back = time_after(result, row["back_hours"], 30) or _("{hours:,.1f} h").format(hours=row["back_hours"])
    words = _("Out in {chance:.0f}% of the samples, and then back at about {time}")
    return words.format(chance=100 * row["probability_out"], time=back)
