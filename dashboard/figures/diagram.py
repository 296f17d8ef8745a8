"""The one-line diagram: coloured by an index, with a cut set lit up, or at one moment of a year."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.one_line import DEAD, MOST_MARKS_IN_SIGHT, OneLine, about_load, lines
from dashboard.figures.style import FAULT, INK, MARKOV, PLANNED, SIMULATED, SWITCHED, axis_title, literal
from dashboard.language import _
from dashboard.schematic import along
from sim.model.arrays import Floats
from sim.model.geography import Point
from sim.results.moment import Key, Moment
from sim.results.numbers import figure as number
from sim.results.vehicles import Vehicle

_MOST_WITH_SEVERAL_TARGETS = 1000


class Diagram(OneLine):
    def coloured(self, key: str, values: Floats, highest: float = 0, *, switches: bool = False) -> go.Figure:
        title = axis_title(key, self._scenario.costs.currency)
        loads = self._scenario.loads
        colour_bar = {"title": {"text": title, "side": "right"}, "thickness": 12, "len": 0.85, "outlinewidth": 0}
        marks = self._marks(
            _("Load"),
            [self._at.nodes[load.node] for load in loads],
            [
                f"{about_load(load)}<br>{title}: {number(value, digits=3)}"
                for load, value in zip(loads, values.tolist(), strict=True)
            ],
            size=self._size + 3,
            color=values,
            colorscale="Viridis",
            reversescale=True,
            cmin=0,
            cmax=highest or float(values.max()) or 1,
            colorbar=colour_bar,
            line={"color": INK, "width": 0.6},
        )
        worst = []
        if marks.marker.maxdisplayed:
            # Thinning must not hide the loads that matter most.
            chosen = np.argsort(values, kind="stable")[-MOST_MARKS_IN_SIGHT // 2 :]
            colours = {"color": values[chosen], "showscale": False, "maxdisplayed": 0}
            marker = marks.marker.to_plotly_json() | colours
            worst = [
                self._marks("", [self._at.nodes[loads[n].node] for n in chosen], marks.hovertext[chosen], **marker)
            ]
        closed = {("devices", d.id) for d in self._scenario.devices if switches and d.closed_switch}
        return self._figure(
            [
                *self._wires(),
                *self._equipment(legend=not switches),
                marks,
                *worst,
                *self._rings(_("Closed switch"), closed, FAULT),
            ],
            self._named(),
        )

    def lit(self, failed: set[Key], stuck: set[Key], loads_out: set[str]) -> go.Figure:
        traces = [
            *self._wires(),
            *self._outages(failed, _("Fails"), FAULT, "x"),
            *self._equipment(),
            *self._loads(loads_out),
        ]
        traces += self._rings(_("Does not trip"), stuck, SWITCHED)
        return self._figure(traces, self._named([*failed, *stuck]))

    def to_edit(self, chosen: str | None, known_devices: set[str] | None) -> go.Figure:
        """A click on a branch, or on a device, gives the branch's id. Devices that are not known are ringed."""
        at, devices = self._at, self._scenario.devices
        shares = (0.2, 0.4, 0.6, 0.8) if len(at.branches) < _MOST_WITH_SEVERAL_TARGETS else (0.5,)
        targets = [(name, name, along(path, share)) for name, path in at.branches.items() for share in shares]
        targets += [(own.branch, f"{own.branch}: {own.id}", at.devices[own.id]) for own in devices]
        clickable = self._marks("", [own[2] for own in targets], [literal(own[1]) for own in targets], opacity=0)
        clickable.customdata = np.array([own[0] for own in targets], dtype=object)
        added = {("devices", d.id) for d in devices if known_devices is not None and d.id not in known_devices}
        loads = self._marks(
            _("Load"), [at.nodes[load.node] for load in self._scenario.loads], [], color=DEAD, size=self._size
        )
        drawn = [*self._wires(), loads, *self._equipment()[1:], *self._rings(_("Added"), added, MARKOV)]
        for trace in drawn:
            trace.hoverinfo, trace.hovertext = "skip", None
        more: dict[str, Any] = {"shapes": self.highlight(chosen), "hoverdistance": 40, "uirevision": "edited"}
        return self._figure([*drawn, clickable], self._named(sorted(added), loads=False), **more)

    def highlight(self, branch: str | None) -> list[dict[str, Any]]:
        line = {"color": SWITCHED, "width": 9}
        return [
            {"type": "line", "x0": x0, "y0": y0, "x1": x1, "y1": y1, "line": line, "layer": "below"}
            for (x0, y0), (x1, y1) in pairwise(self._at.branches.get(branch or "", ()))
        ]

    def on_map(self, moment: Moment, roads: Sequence[Sequence[Point]], vehicles: Sequence[Vehicle]) -> go.Figure:
        lit = {name for vehicle in vehicles for name in vehicle.loads}
        loads = [load for load in self._scenario.loads if load.id in lit]
        glow = {"color": MARKOV, "size": self._size + 5, "line": {"color": "#B8F0DC", "width": 3}}
        above = [
            self._marks(
                _("On a generator"), [self._at.nodes[load.node] for load in loads], list(map(about_load, loads)), **glow
            )
        ]
        for table, name, symbol, colour in (
            ("crews", _("Crew"), "pentagon", SIMULATED),
            ("mobile_generators", _("Generator"), "star-square", MARKOV),
        ):
            own = [vehicle for vehicle in vehicles if vehicle.table == table]
            marker = {"symbol": symbol, "color": colour, "size": 19, "line": {"color": "white", "width": 1.5}}
            above.append(
                self._marks(
                    name, [vehicle.place for vehicle in own], [literal(vehicle.name) for vehicle in own], **marker
                )
            )
        return self.at_moment(moment, [lines(roads, _("Road"), color="#F1E9DA", width=6)], above)

    def at_moment(
        self, moment: Moment, below: Sequence[Any] = (), above: Sequence[Any] = (), *, about: str = ""
    ) -> go.Figure:
        """`about` names the outage that a large network opens at."""
        closed = {device.branch for device in self._scenario.devices if ("devices", device.id) in moment.closed_ties}
        traces = [
            *below,
            *self._wires(moment.live, closed),
            *self._equipment(legend=False),
            *self._loads(moment.loads_out),
            *self._rings(_("Open"), moment.opened, SWITCHED),
            *self._rings(_("Tie closed"), moment.closed_ties, SIMULATED),
            *self._outages(moment.in_maintenance, _("In maintenance"), PLANNED, "cross"),
            *self._outages(moment.failed, _("Failed"), FAULT, "x"),
            *above,
        ]
        out = sorted(moment.failed | moment.in_maintenance, key=lambda key: (key[1] != about, key))
        return self._figure(traces, self._named([*out, *sorted(moment.closed_ties), *sorted(moment.opened)]))
