"""The one-line diagram with a node's area of vulnerability."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.one_line import OneLine, lines
from dashboard.figures.sag_lane import FAULT_WORDS
from dashboard.figures.style import INK, SIMULATED, literal
from dashboard.language import _
from dashboard.layout.schematic import along
from sim.model.schema.tables import Generator, Source
from sim.model.surroundings.geography import Point
from sim.results.numbers import figure

# The faults that reach farthest are drawn first and widest, so that all four show.
_BANDS = {"lll": ("#FDE3B8", 15), "llg": ("#F9B76B", 11), "ll": ("#E06C1B", 7), "lg": ("#7F2704", 3.5)}
_MOST_NODES_LABELLED = 2000


class AreaDiagram(OneLine):
    def vulnerable(self, node: str, area: Sequence[Mapping[str, Any]]) -> go.Figure:
        scenario, at = self._scenario, self._at
        traces = []
        for kind, (colour, width) in _BANDS.items():
            stretches = [(place, start, end) for place in area for start, end in place["stretches"].get(kind, ())]
            paths = [_part(at.branches[place["id"]], start, end) for place, start, end in stretches if start < end]
            spots = [
                at.nodes[place["id"]] if place["table"] == "nodes" else along(at.branches[place["id"]], start)
                for place, start, end in stretches
                if start == end
            ]
            name = _(FAULT_WORDS[kind])
            marks = self._marks("" if paths else name, spots, [], color=colour, size=width + 12)
            traces += [lines(paths, name, color=colour, width=width), marks.update(hoverinfo="skip")]
        texts = [
            _("{name}: {sags} sags a year").format(
                name=literal(place["id"]), sags=figure(place["sags_per_year"], digits=3)
            )
            for place in area
        ]
        ids = [row.id for row in scenario.nodes]
        sources: list[Source | Generator] = [*scenario.sources, *scenario.generators]
        hollow = {"color": "white", "line": {"color": INK, "width": 1.2}}
        traces = [
            *self._wires(),
            *traces,
            self._marks("", [at.nodes[name] for name in ids], list(map(literal, ids)), size=self._size * 0.7, **hollow),
            self._marks(
                _("Source"),
                [at.nodes[row.node] for row in sources],
                [literal(row.id) for row in sources],
                symbol="triangle-up",
                color=INK,
            ),
            self._marks("", [self._place((place["table"], place["id"])) for place in area], texts, opacity=0),
            self._marks(literal(node), [at.nodes[node]], [literal(node)], symbol="star", color=SIMULATED, size=20),
        ]
        named = dict.fromkeys((node, *ids[:_MOST_NODES_LABELLED]))
        return self._figure(traces, [(name, at.nodes[name]) for name in named], 9, [(node, at.nodes[node])])


def _part(path: list[Point], start: float, end: float) -> list[Point]:
    lengths = list(accumulate(math.dist(*ends) for ends in pairwise(path)))
    bends = [
        point for point, length in zip(path[1:], lengths, strict=True) if start < length / (lengths[-1] or 1) < end
    ]
    return [along(path, start), *bends, along(path, end)]
