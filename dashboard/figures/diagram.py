"""The one-line diagram: coloured by an index, with a cut set lit up, or at one moment of a year."""

import json
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.style import FAULT, INK, MARKOV, MUTED, PLANNED, SIMULATED, SWITCHED, axis_title, figure, literal
from dashboard.language import _
from dashboard.schematic import Schematic, along
from sim.model.arrays import Floats
from sim.model.geography import Point, midpoint
from sim.model.scenario import Scenario
from sim.model.tables import Load
from sim.results.indices import N_
from sim.results.moment import Key, Moment
from sim.results.numbers import figure as number
from sim.results.numbers import formatted
from sim.results.vehicles import Vehicle

_SYMBOLS = {
    "breaker": ("square", N_("Breaker")),
    "recloser": ("hexagram", N_("Recloser")),
    "fuse": ("diamond-tall", N_("Fuse")),
    "switch": ("bowtie", N_("Switch")),
}
_MOST_WITH_SEVERAL_TARGETS = 1000
# A browser is slow with more marks of one kind than this. The others appear as one zooms in, and all can be pointed at.
_MOST_MARKS_IN_SIGHT = 600
_ROWS_IN_SIGHT = 50
_WIRE = "#566173"
_DEAD = "#C5CBD3"


class Diagram:
    def __init__(self, scenario: Scenario, schematic: Schematic, *, small: bool = False) -> None:
        self._scenario, self._at = scenario, schematic
        count = len(scenario.nodes)
        self._size = (11 if count < 40 else 8.5 if count < 150 else 6.5 if count < 1000 else 4) * (0.7 if small else 1)
        self._ties = {device.branch for device in scenario.devices if device.normally_open}

    def coloured(self, key: str, values: Floats, highest: float = 0, *, switches: bool = False) -> go.Figure:
        title = axis_title(key, self._scenario.costs.currency)
        loads = self._scenario.loads
        colour_bar = {"title": {"text": title, "side": "right"}, "thickness": 12, "len": 0.85, "outlinewidth": 0}
        marks = self._marks(
            _("Load"),
            [self._at.nodes[load.node] for load in loads],
            [
                f"{_about(load)}<br>{title}: {number(value, digits=3)}"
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
            chosen = np.argsort(values, kind="stable")[-_MOST_MARKS_IN_SIGHT // 2 :]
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
            ]
        )

    def lit(self, failed: set[Key], stuck: set[Key], loads_out: set[str]) -> go.Figure:
        traces = [
            *self._wires(),
            *self._outages(failed, _("Fails"), FAULT, "x"),
            *self._equipment(),
            *self._loads(loads_out),
        ]
        traces += self._rings(_("Does not trip"), stuck, SWITCHED)
        return self._figure(traces, [*failed, *stuck])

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
            _("Load"), [at.nodes[load.node] for load in self._scenario.loads], [], color=_DEAD, size=self._size
        )
        drawn = [*self._wires(), loads, *self._equipment()[1:], *self._rings(_("Added"), added, MARKOV)]
        for trace in drawn:
            trace.hoverinfo, trace.hovertext = "skip", None
        more = {"shapes": self.highlight(chosen), "hoverdistance": 40, "uirevision": "edited"}
        return self._figure([*drawn, clickable], sorted(added), loads=False, **more)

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
                _("On a generator"), [self._at.nodes[load.node] for load in loads], list(map(_about, loads)), **glow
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
        return self.at_moment(moment, [_lines(roads, _("Road"), color="#F1E9DA", width=6)], above)

    def at_moment(self, moment: Moment, below: Sequence[Any] = (), above: Sequence[Any] = ()) -> go.Figure:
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
        return self._figure(
            traces, [*moment.failed, *moment.in_maintenance, *moment.closed_ties, *sorted(moment.opened)]
        )

    def _wires(self, live: set[Key] | None = None, closed: Iterable[str] = ()) -> list[Any]:
        open_ties = self._ties.difference(closed)
        groups: dict[str, list[Sequence[Point]]] = {"live": [], "dead": [], "tie": [], "bar": [], "dead bar": []}
        for name, path in self._at.branches.items():
            groups[
                "tie" if name in open_ties else "live" if live is None or ("branches", name) in live else "dead"
            ].append(path)
        for name, bar in self._at.bars.items():
            groups["bar" if live is None or ("nodes", name) in live else "dead bar"].append(bar)
        return [
            _lines(groups["tie"], "", color=MUTED, width=1.2, dash="dot"),
            _lines(groups["dead"], _("Dead"), color=_DEAD, width=1.6),
            _lines(groups["live"], _("Live") if live else "", color=_WIRE, width=1.6),
            _lines(groups["dead bar"], "", color=_DEAD, width=6),
            _lines(groups["bar"], "", color=INK, width=6),
        ]

    def _equipment(self, *, legend: bool = True) -> list[Any]:
        scenario, at = self._scenario, self._at
        transformers = [branch.id for branch in scenario.branches if branch.kind == "transformer"]
        plain = [branch.id for branch in scenario.branches if branch.kind != "transformer"]
        hollow = {"color": "white", "line": {"color": INK, "width": 1.4}}
        groups: list[tuple[str, list[Key], dict[str, Any]]] = [
            (_("Transformer"), [("branches", name) for name in transformers], {"symbol": "circle-dot", **hollow})
        ]
        for kind, (symbol, name) in _SYMBOLS.items():
            keys = [("devices", d.id) for d in scenario.devices if d.kind == kind and not d.normally_open]
            groups.append(
                (_(name), keys, {"symbol": symbol, "color": INK, "size": self._size + (kind == "recloser") * 3})
            )
        groups.append(
            (
                _("Open tie"),
                [("devices", d.id) for d in scenario.devices if d.normally_open],
                {"symbol": "square", **hollow},
            )
        )
        sources = [("sources", source.id) for source in scenario.sources]
        groups.append((_("Source"), sources, {"symbol": "triangle-up", "color": INK, "size": self._size + 8}))
        for table, name, symbol in (("generators", _("Generator"), "octagon"), ("batteries", _("Battery"), "diamond")):
            keys = [(table, row.id) for row in getattr(scenario, table)]
            groups.append((name, keys, {"symbol": f"{symbol}-open", "color": INK, "size": self._size + 10}))
        traces = [self._marks("", [at.middles[name] for name in plain], list(map(literal, plain)), opacity=0)]
        for name, keys, marker in groups:
            texts = [f"{name} {literal(key[1])}" for key in keys]
            traces.append(self._marks(name if legend else "", [self._place(key) for key in keys], texts, **marker))
        return traces

    def _loads(self, out: set[str]) -> list[Any]:
        traces = []
        for name, dark in ((_("Supplied"), False), (_("Without supply"), True)):
            loads = [load for load in self._scenario.loads if (load.id in out) == dark]
            texts = [_about(load) for load in loads]
            marker = {
                "color": INK if dark else "#FFE9A8",
                "size": self._size + 2 * dark,
                "line": {"color": _WIRE, "width": 0.8},
            }
            traces.append(self._marks(name, [self._at.nodes[load.node] for load in loads], texts, **marker))
        return traces

    def _outages(self, keys: set[Key], name: str, colour: str, symbol: str) -> list[Any]:
        drawn = sorted(key for key in keys if key[0] != "common_modes")
        paths = [self._at.branches[own] for table, own in drawn if table == "branches"]
        marker = {"symbol": symbol, "color": colour, "size": self._size + 7, "line": {"color": "white", "width": 1}}
        marks = self._marks(
            name, [self._place(key) for key in drawn], [literal(own) for _table, own in drawn], **marker
        )
        return [_lines(paths, "", color=colour, width=4), marks]

    def _rings(self, name: str, keys: set[Key], colour: str) -> list[Any]:
        drawn = sorted(keys)
        marker = {"symbol": "circle-open", "color": colour, "size": self._size + 8, "line": {"width": 2.5}}
        return [
            self._marks(name, [self._place(key) for key in drawn], [literal(own) for _table, own in drawn], **marker)
        ]

    def _place(self, key: Key) -> Point:
        table, name = key
        if table in ("sources", "generators", "batteries"):
            return self._at.nodes[next(row.node for row in getattr(self._scenario, table) if row.id == name)]
        return {"branches": self._at.middles, "devices": self._at.devices, "nodes": self._at.nodes}[table][name]

    def _marks(self, name: str, points: list[Point], texts: list[str], **marker: Any) -> Any:
        xs, ys = np.array(points, dtype=float).reshape(-1, 2).T
        thinned = {"maxdisplayed": _MOST_MARKS_IN_SIGHT} if len(points) > 2 * _MOST_MARKS_IN_SIGHT else {}
        return go.Scatter(
            x=xs,
            y=ys,
            mode="none" if marker.get("opacity") == 0 else "markers",
            name=name,
            showlegend=bool(name and points),
            marker={"size": self._size} | thinned | marker,
            hovertext=np.array(texts, dtype=object),
            hoverinfo="text",
        )

    def _figure(self, traces: list[Any], first: Sequence[Key] = (), *, loads: bool = True, **layout: Any) -> go.Figure:
        """The browser draws as many of the labels, in this order, as fit without overlapping at its zoom."""
        scenario, at = self._scenario, self._at
        keys = [key for key in first if key[0] != "common_modes"] + [
            ("sources", source.id) for source in scenario.sources
        ]
        leading = set(keys)
        keys += [("nodes", name) for name in at.bars] + [
            ("devices", d.id) for d in scenario.devices if d.kind != "fuse"
        ]
        labels = [
            (key[1], midpoint(list(at.bars[key[1]])) if key[0] == "nodes" and key[1] in at.bars else self._place(key))
            for key in dict.fromkeys(keys)
        ]
        labels += [
            (load.id, at.nodes[load.node])
            for load in scenario.loads
            if loads and (load.id != load.node or load.id not in at.bars)
        ]
        labels += [
            *at.middles.items(),
            *(
                (d.id, at.devices[d.id])
                for d in scenario.devices
                if ("devices", d.id) not in leading and d.kind == "fuse"
            ),
        ]
        text = go.Scatter(
            x=[],
            y=[],
            mode="text",
            uid="labels",
            showlegend=False,
            hoverinfo="skip",
            textfont={"size": 10, "color": _WIRE},
        )
        placed = [[round(x, 5), round(y, 5), literal(name), len(name)] for name, (x, y) in labels]
        hidden = {"visible": False}
        upright: dict[str, Any] = {"scaleanchor": "x"} if at.to_scale else {}
        if not at.to_scale and min(y for _x, y in at.nodes.values()) < -3 * _ROWS_IN_SIGHT:
            # So many rows at once would be one blot. It opens at what matters most, or else at the top.
            top = min(labels[0][1][1] + _ROWS_IN_SIGHT / 2, 1) if labels else 1
            upright = {"range": [top - _ROWS_IN_SIGHT, top]}
            hint = {"text": _("Drag to see more, or double-click for all."), "showarrow": False, "bgcolor": "white"}
            layout["annotations"] = [hint | {"xref": "paper", "yref": "paper", "x": 1, "y": 0}]
        return figure(
            [*traces, text],
            xaxis=hidden,
            yaxis=hidden | upright,
            dragmode="pan",
            legend={"itemclick": False, "itemdoubleclick": False},
            # As one text, which Plotly passes on without copying it value by value.
            meta={"labels": json.dumps(placed), "clearance": self._size / 2},
            **{"uirevision": scenario.name} | layout,
        )


def _about(load: Load) -> str:
    return f"{literal(load.id)}<br>" + _("Customers: {count}").format(count=formatted(load.customers))


def _lines(paths: Sequence[Sequence[Point]], name: str, **line: Any) -> Any:
    xs, ys = np.array([point for path in paths for point in (*path, (np.nan, np.nan))], dtype=float).reshape(-1, 2).T
    return go.Scatter(x=xs, y=ys, mode="lines", line=line, name=name, showlegend=bool(name and paths), hoverinfo="skip")
