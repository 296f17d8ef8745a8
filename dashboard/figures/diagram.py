"""The one-line diagram: coloured by a value for each load, with a cut set lit up, or to be edited."""

import math
from collections.abc import Sequence
from itertools import pairwise
from textwrap import wrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.one_line import DEAD, MOST_MARKS_IN_SIGHT, OneLine, about_load
from dashboard.figures.style import ANALYTICAL, FAULT, INK, MARKOV, SIMULATED, SWITCHED, axis_title, literal
from dashboard.language import _, translate
from dashboard.layout.schematic import along
from sim.model.arrays import Floats, Ints
from sim.results.numbers import figure as number
from sim.results.timeline.snapshot import Key

_MOST_WITH_SEVERAL_TARGETS = 1000
_DIVERGING = [[0, SIMULATED], [0.5, "#F7F7F7"], [1, ANALYTICAL]]


class Diagram(OneLine):
    def coloured(self, key: str, values: Floats, highest: float = 0, *, switches: bool = False) -> go.Figure:
        """By an index of the loads."""
        return self.by_load(axis_title(key, self._scenario.costs.currency), values, highest=highest, switches=switches)

    def by_load(
        self,
        title: str,
        values: Floats,
        *,
        highest: float = 0,
        middle: float | None = None,
        details: Sequence[str] = (),
        doubts: bool = False,
        switches: bool = False,
    ) -> go.Figure:
        """Colours each load by its value, in the order of the scenario's loads. A load with NaN is left hollow.

        With a `middle`, such as 0 for a difference, the colours part to both sides of it, as far as `highest`.
        `details` add a line to what pointing at each load shows. `doubts` marks the scenario's doubtful places.
        A click on a load gives its id as `customdata`. `title` is Plotly's text, so a user's must be `literal`.
        """
        loads, known = self._scenario.loads, np.flatnonzero(np.isfinite(values))
        texts = [
            f"{about_load(load)}<br>{title}: {number(value, digits=3) if math.isfinite(value) else _('No value')}"
            + (f"<br>{literal(details[place])}" if details else "")
            for place, (load, value) in enumerate(zip(loads, values.tolist(), strict=True))
        ]
        distance = np.abs(values[known] - (middle or 0))
        reach = (highest - (middle or 0) if highest else float(distance.max(initial=0))) or 1
        scale: dict[str, Any] = {"colorscale": "Viridis", "reversescale": True, "cmin": 0, "cmax": reach}
        if middle is not None:
            scale = {"colorscale": _DIVERGING, "cmin": middle - reach, "cmax": middle + reach}

        def marks(name: str, chosen: Ints, **marker: Any) -> Any:
            points = [self._at.nodes[loads[n].node] for n in chosen]
            look = {"size": self._size + 3, "line": {"color": INK, "width": 0.6}} | marker
            trace = self._marks(name, points, [texts[n] for n in chosen], **look)
            return trace.update(customdata=np.array([loads[n].id for n in chosen], dtype=object))

        colour_bar = {"title": {"text": title, "side": "right"}, "thickness": 12, "len": 0.85, "outlinewidth": 0}
        traces = [
            marks(_("No value"), np.flatnonzero(~np.isfinite(values)), color="white", size=self._size),
            marks(_("Load"), known, color=values[known], colorbar=colour_bar, **scale),
        ]
        if traces[-1].marker.maxdisplayed:
            # Thinning must not hide the loads that matter most.
            worst = known[np.argsort(distance, kind="stable")[-MOST_MARKS_IN_SIGHT // 2 :]]
            traces.append(marks("", worst, color=values[worst], showscale=False, **scale))
        closed = {("devices", d.id) for d in self._scenario.devices if switches and d.closed_switch}
        return self._figure(
            [
                *self._wires(),
                *self._equipment(legend=not switches),
                *traces,
                *self._rings(_("Closed switch"), closed, FAULT),
                *([self._doubts()] if doubts else []),
            ],
            self._named(),
        )

    def _doubts(self) -> Any:
        """Each at its coordinates, or else at the component that it names."""
        by_name = {name: point for found in self._searchable().values() for name, point in found}
        points, texts = [], []
        for doubt in self._scenario.doubtful_places:
            point = by_name.get(doubt.component or "")
            if self._at.globe and doubt.lon is not None and doubt.lat is not None:
                point = self._at.globe.place(doubt.lon, doubt.lat)
            if point:
                points.append(point)
                rows = [doubt.component or doubt.id, *wrap(translate(doubt.description), 60)]
                texts.append("<br>".join(map(literal, rows)))
        look = {"symbol": "triangle-down-open", "color": FAULT, "size": self._size + 9, "line": {"width": 2}}
        return self._marks(_("Doubtful place"), points, texts, **look)

    def lit(self, failed: set[Key], stuck: set[Key], loads_out: set[str]) -> go.Figure:
        traces = [
            *self._wires(),
            *self._outages(failed, _("Fails"), FAULT, "x"),
            *self._equipment(),
            *self._loads(loads_out),
        ]
        traces += self._rings(_("Does not trip"), stuck, SWITCHED)
        return self._figure(traces, self._named(), marked=self._marked([*sorted(failed), *sorted(stuck)]))

    def to_edit(self, chosen: str | None, known_devices: set[str] | None) -> go.Figure:
        """A click on a branch, or on a device, gives the branch's id. Devices that are not known are ringed."""
        at, devices = self._at, self._scenario.devices
        shares = (0.2, 0.4, 0.6, 0.8) if len(at.branches) < _MOST_WITH_SEVERAL_TARGETS else (0.5,)
        targets = [(name, name, along(path, share)) for name, path in at.branches.items() for share in shares]
        targets += [(device.branch, f"{device.branch}: {device.id}", at.devices[device.id]) for device in devices]
        clickable = self._marks(
            "", [target[2] for target in targets], [literal(target[1]) for target in targets], opacity=0
        )
        clickable.customdata = np.array([target[0] for target in targets], dtype=object)
        added = {("devices", d.id) for d in devices if known_devices is not None and d.id not in known_devices}
        loads = self._marks(
            _("Load"), [at.nodes[load.node] for load in self._scenario.loads], [], color=DEAD, size=self._size
        )
        drawn = [*self._wires(), loads, *self._equipment()[1:], *self._rings(_("Added"), added, MARKOV)]
        for trace in drawn:
            trace.hoverinfo, trace.hovertext = "skip", None
        more: dict[str, Any] = {"shapes": self.highlight(chosen), "hoverdistance": 40, "uirevision": "edited"}
        return self._figure([*drawn, clickable], self._named(loads=False), marked=self._marked(sorted(added)), **more)

    def highlight(self, branch: str | None) -> list[dict[str, Any]]:
        line = {"color": SWITCHED, "width": 9}
        return [
            {"type": "line", "x0": x0, "y0": y0, "x1": x1, "y1": y1, "line": line, "layer": "below"}
            for (x0, y0), (x1, y1) in pairwise(self._at.branches.get(branch or "", ()))
        ]
