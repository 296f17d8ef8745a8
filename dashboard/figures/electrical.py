"""The one-line diagram, coloured by voltage and loading."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.one_line import OneLine, lines
from dashboard.figures.style import FAULT, INK, MUTED, SWITCHED, literal
from dashboard.language import _
from sim.results.indices import N_
from sim.results.numbers import figure, fixed
from sim.results.timeline.snapshot import Key

_LOADING_STEPS = (50, 80, 100.0001)
_LOADINGS = (
    (N_("Under 50%"), "#566173", 1.8),
    (N_("50 to 80%"), "#0072B2", 2.8),
    (N_("80 to 100%"), SWITCHED, 3.8),
    (N_("Overloaded"), FAULT, 5.5),
)
_VOLTAGES = [[0, "#7F3B08"], [0.25, "#F1A340"], [0.5, "#F7F7F7"], [0.75, "#998EC3"], [1, "#2D004B"]]
_MOST_NODES_NUMBERED = 2000


class FlowDiagram(OneLine):
    def solved(self, state: Mapping[str, Any], out: Sequence[Key] = (), *, voltages: bool = True) -> go.Figure:
        """`state` is a power flow's result. Without a solution, it rings the nodes whose balance is furthest off."""
        scenario, at = self._scenario, self._at
        node_of = self._nodes_of_units
        passed = state.get("violations", ())
        at_nodes = {("nodes", violation["id"]) for violation in passed if violation["kind"] == "voltage"}
        at_units = {
            ("nodes", node_of[violation["table"], violation["id"]])
            for violation in passed
            if (violation["table"], violation["id"]) in node_of
        }
        lacking = {("nodes", mismatch["node"]) for mismatch in state.get("mismatches", ())}
        lost = {("nodes", node_of[key]) if key in node_of else key for key in out}
        generators = self._marks(
            _("Generator"),
            [at.nodes[row.node] for row in scenario.sources + scenario.generators],
            [literal(row.id) for row in scenario.sources + scenario.generators],
            symbol="square-open",
            color=INK,
            size=self._size + 9,
        )
        traces = [
            *(self._loaded(state["branches"]) if state["converged"] else self._wires()),
            generators,
            *self._rings(_("Voltage violation"), at_nodes, FAULT, 15),
            *self._rings(_("Generator violation"), at_units, SWITCHED, 22),
            *self._rings(_("Largest mismatch"), lacking, FAULT, 15),
            *self._nodes(state["nodes"] if state["converged"] else {}, voltages),
            *self._outages(lost, _("Out"), INK, "x")[1:],
        ]
        named = [("branches", violation["id"]) for violation in passed if violation["kind"] == "flow"]
        nodes = [("nodes", node.id) for node in scenario.nodes[:_MOST_NODES_NUMBERED]]
        marked = self._marked((*sorted(lost), *sorted(at_nodes | at_units | lacking), *named))
        return self._figure(traces, self._marked(nodes), self._size / 2 + 6, marked)

    def _loaded(self, branches: Mapping[str, Any]) -> list[Any]:
        paths: list[list[Any]] = [[] for _step in _LOADINGS]
        unrated, idle, texts = [], [], []
        for name, branch in branches.items():
            text = f"{literal(name)}<br>{figure(branch['flow_mva'], digits=3)} MVA"
            if not branch["flow_mva"]:
                idle.append(self._at.branches[name])
            elif (loading := branch["loading_percent"]) is None:
                unrated.append(self._at.branches[name])
            else:
                paths[bisect_right(_LOADING_STEPS, loading)].append(self._at.branches[name])
                text += "<br>" + _("{percent}% of its rating").format(percent=fixed(loading, 0))
            texts.append(text)
        return [
            lines(idle, "", color=MUTED, width=1, dash="dot"),
            lines(unrated, _("No rating"), color=MUTED, width=1),
            *(
                lines(group, _(name), color=colour, width=width)
                for group, (name, colour, width) in zip(paths, _LOADINGS, strict=True)
            ),
            self._marks("", [self._at.middles[name] for name in branches], texts, opacity=0),
        ]

    def _nodes(self, solved: Mapping[str, Any], voltages: bool) -> list[Any]:
        names = {node.id: literal(f"{node.id} {node.name or ''}".strip()) for node in self._scenario.nodes}
        live = {name: state_of for name, state_of in solved.items() if state_of["live"]}
        rest = [name for name in names if name not in live]
        texts = [
            f"{names[name]}<br>" + f"{fixed(node['v_pu'], 3)} pu, " * voltages + f"{fixed(node['angle_deg'], 1)}°"
            for name, node in live.items()
        ]
        edge = {"size": self._size + 2, "line": {"color": INK, "width": 0.8}}
        scale = {
            "color": [node["v_pu"] for node in live.values()],
            "colorscale": _VOLTAGES,
            "cmin": 0.9,
            "cmax": 1.1,
            "colorbar": {"title": {"text": _("Voltage (pu)"), "side": "right"}, "thickness": 12, "len": 0.85},
        }
        return [
            self._marks(
                "",
                [self._at.nodes[name] for name in live],
                texts,
                **edge,
                **(scale if voltages else {"color": "white"}),
            ),
            self._marks(
                _("Dead") if solved else "",
                [self._at.nodes[name] for name in rest],
                [names[name] for name in rest],
                color=INK if solved else "white",
                **edge,
            ),
        ]
