"""What every one-line diagram is made of: wires, symbols, rings and labels."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.streets import street_tiles
from dashboard.figures.style import INK, MUTED, figure, literal
from dashboard.language import _
from dashboard.layout.schematic import Schematic
from sim.model.scenario import Scenario
from sim.model.schema.tables import Load
from sim.model.surroundings.geography import Point, midpoint
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.timeline.snapshot import Key

_SYMBOLS = {
    "breaker": ("square", N_("Breaker")),
    "recloser": ("hexagram", N_("Recloser")),
    "fuse": ("diamond-tall", N_("Fuse")),
    "sectionaliser": ("hourglass", N_("Sectionaliser")),
    "switch": ("bowtie", N_("Switch")),
}
# A browser is slow with more marks of one kind than this. The others appear as one zooms in, and all can be pointed at.
MOST_MARKS_IN_SIGHT = 600
_MOST_ROWS_OR_COLUMNS = 150
_ROWS_IN_SIGHT, _COLUMNS_IN_SIGHT = 50, 30
_UNITS = ("sources", "generators", "batteries")
WIRE = "#566173"
DEAD = "#C5CBD3"
Label = tuple[str, Point]


class OneLine:
    """A subclass puts these parts together into figures."""

    def __init__(self, scenario: Scenario, schematic: Schematic, *, small: bool = False) -> None:
        self._scenario, self._at, self._small = scenario, schematic, small
        count = len(scenario.nodes)
        self._size = (11 if count < 40 else 8.5 if count < 150 else 6.5 if count < 1000 else 4) * (0.7 if small else 1)
        self._ties = {device.branch for device in scenario.devices if device.normally_open}
        self._nodes_of_units = {(table, row.id): row.node for table in _UNITS for row in getattr(scenario, table)}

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
            lines(groups["tie"], "", color=MUTED, width=1.2, dash="dot"),
            lines(groups["dead"], _("Dead"), color=DEAD, width=1.6),
            lines(groups["live"], _("Live") if live else "", color=WIRE, width=1.6),
            lines(groups["dead bar"], "", color=DEAD, width=6),
            lines(groups["bar"], "", color=INK, width=6),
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
        # A real network has a transformer and a fuse under each load. Nobody sees them, and they slow every zoom.
        covered = {_spot(at.nodes[load.node]) for load in scenario.loads} if len(plain) > MOST_MARKS_IN_SIGHT else set()
        for name, every, marker in groups:
            keys = [
                key
                for key in every
                if name not in (_("Transformer"), _("Fuse")) or _spot(self._place(key)) not in covered
            ]
            texts = [f"{name} {literal(key[1])}" for key in keys]
            traces.append(self._marks(name if legend else "", [self._place(key) for key in keys], texts, **marker))
        return traces

    def _loads(self, out: set[str]) -> list[Any]:
        traces = []
        for name, dark in ((_("Supplied"), False), (_("Without supply"), True)):
            loads = [load for load in self._scenario.loads if (load.id in out) == dark]
            texts = [about_load(load) for load in loads]
            marker = {
                "color": INK if dark else "#FFE9A8",
                "size": self._size + 2 * dark,
                "line": {"color": WIRE, "width": 0.8},
            }
            traces.append(self._marks(name, [self._at.nodes[load.node] for load in loads], texts, **marker))
        return traces

    def _outages(self, keys: set[Key], name: str, colour: str, symbol: str) -> list[Any]:
        drawn = sorted(key for key in keys if key[0] != "common_modes")
        paths = [self._at.branches[row_id] for table, row_id in drawn if table == "branches"]
        marker = {"symbol": symbol, "color": colour, "size": self._size + 7, "line": {"color": "white", "width": 1}}
        marks = self._marks(
            name, [self._place(key) for key in drawn], [literal(row_id) for _table, row_id in drawn], **marker
        )
        return [lines(paths, "", color=colour, width=4), marks]

    def _rings(self, name: str, keys: set[Key], colour: str, wider: float = 8) -> list[Any]:
        drawn = sorted(keys)
        marker = {"symbol": "circle-open", "color": colour, "size": self._size + wider, "line": {"width": 2.5}}
        return [
            self._marks(
                name, [self._place(key) for key in drawn], [literal(row_id) for _table, row_id in drawn], **marker
            )
        ]

    def _place(self, key: Key) -> Point:
        table, name = key
        if table in _UNITS:
            return self._at.nodes[self._nodes_of_units[key]]
        return {"branches": self._at.middles, "devices": self._at.devices, "nodes": self._at.nodes}[table][name]

    def _marks(self, name: str, points: list[Point], texts: list[str], **marker: Any) -> Any:
        xs, ys = np.array(points, dtype=float).reshape(-1, 2).T
        thinned = {"maxdisplayed": MOST_MARKS_IN_SIGHT} if len(points) > 2 * MOST_MARKS_IN_SIGHT else {}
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

    def _named(self, *, loads: bool = True) -> list[Label]:
        """Everything that has a name, the most important first."""
        scenario, at = self._scenario, self._at
        keys = list(self._nodes_of_units)
        keys += [("nodes", name) for name in at.bars]
        keys += [("devices", d.id) for d in scenario.devices if d.kind != "fuse"]
        labels = [
            (key[1], midpoint(list(at.bars[key[1]])) if key[0] == "nodes" and key[1] in at.bars else self._place(key))
            for key in dict.fromkeys(keys)
        ]
        if loads:
            labels += [
                (load.id, at.nodes[load.node])
                for load in scenario.loads
                if load.id != load.node or load.id not in at.bars
            ]
        fuses = [d.id for d in scenario.devices if d.kind == "fuse"]
        return [*labels, *at.middles.items(), *((name, at.devices[name]) for name in fuses)]

    def _opening(self, focus: Point) -> tuple[dict[str, Any], dict[str, Any]]:
        """The axes of a tree. Very many rows or columns at once would be one blot, so it opens at what matters most."""
        (x, y), points = focus, self._at.nodes.values()
        rows, columns = (count * (0.4 if self._small else 1) for count in (_ROWS_IN_SIGHT, _COLUMNS_IN_SIGHT))
        left, top = max(x - columns / 2, -1), min(y + rows / 2, 1)
        return (
            {"range": [left, left + columns]} if max(point[0] for point in points) > _MOST_ROWS_OR_COLUMNS else {},
            {"range": [top - rows, top]} if min(point[1] for point in points) < -_MOST_ROWS_OR_COLUMNS else {},
        )

    def _marked(self, keys: Iterable[Key]) -> list[Label]:
        return [(key[1], self._place(key)) for key in dict.fromkeys(keys) if key[0] != "common_modes"]

    def _searchable(self) -> dict[str, list[Label]]:
        """By the name of their kind. A segment that an importer merged is found at its branch."""
        scenario, at = self._scenario, self._at
        return {
            _("Load"): [(load.id, at.nodes[load.node]) for load in scenario.loads],
            _("Device"): list(at.devices.items()),
            _("Node"): list(at.nodes.items()),
            _("Branch"): list(at.middles.items()),
            _("Feeder"): list(at.feeders.items()),
            _("Source"): [(name, at.nodes[node]) for (_table, name), node in self._nodes_of_units.items()],
            _("Segment"): [(name, at.middles[b.id]) for b in scenario.branches for name in b.segments if name != b.id],
        }

    def _figure(
        self,
        traces: list[Any],
        labels: Sequence[Label],
        clearance: float = 0,
        marked: Sequence[Label] = (),
        **layout: Any,
    ) -> go.Figure:
        """The whole network shows the names of its sources and feeders, and of what is `marked`.

        Once zoomed in, the browser adds as many of the `labels`, in this order, as fit without overlapping.
        """
        at, hidden = self._at, {"visible": False}
        plants = {row.node: row.id for row in reversed(self._scenario.generators)}
        supplies = [(row.node, row.id) for row in self._scenario.sources] or list(plants.items())
        landmarks = [*((name, at.nodes[node]) for node, name in supplies), *at.feeders.items()]
        xs, ys = zip(*at.nodes.values(), strict=True)
        # The long lists are texts, which Plotly passes on without copying them value by value.
        meta = {
            "marked": label_rows(marked),
            "landmarks": label_rows(landmarks),
            "labels": json.dumps(label_rows(labels), separators=(",", ":")),
            "places": json.dumps(
                {kind: label_rows(found) for kind, found in self._searchable().items()}, separators=(",", ":")
            ),
            "extent": [max(xs) - min(xs), max(ys) - min(ys)],
            "clearance": clearance or self._size / 2,
            "words": {"search": _("Find a node, device or load"), "none": _("Nothing found")},
            "streets": street_tiles(at.globe),
        }
        focus = next((point for _name, point in (*marked, *labels)), (0.0, 0.0))
        across, upright = ({}, {"scaleanchor": "x"}) if at.to_scale else self._opening(focus)
        if "range" in across | upright:
            hint = {"text": _("Drag to see more, or double-click for all."), "showarrow": False, "bgcolor": "white"}
            layout["annotations"] = [hint | {"xref": "paper", "yref": "paper", "x": 1, "y": 0}]
        return figure(
            traces,
            xaxis=hidden | across,
            yaxis=hidden | upright,
            dragmode="pan",
            margin={"b": 28},  # For the search field.
            legend={"itemclick": False, "itemdoubleclick": False},
            meta=meta,
            **{"uirevision": self._scenario.name} | layout,
        )


def _spot(point: Point) -> Point:
    return round(point[0], 4), round(point[1], 4)


def label_rows(labels: Iterable[Label]) -> list[list[Any]]:
    return [[round(x, 4), round(y, 4), name] for name, (x, y) in labels]


def about_load(load: Load) -> str:
    return f"{literal(load.id)}<br>" + _("Customers: {count}").format(count=formatted(load.customers))


def lines(paths: Sequence[Sequence[Point]], name: str, **line: Any) -> Any:
    xs, ys = np.array([point for path in paths for point in (*path, (np.nan, np.nan))], dtype=float).reshape(-1, 2).T
    return go.Scatter(x=xs, y=ys, mode="lines", line=line, name=name, showlegend=bool(name and paths), hoverinfo="skip")
