"""A plan's steps on the network, and its benefit against the budget."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from dashboard.figures import style
from dashboard.figures.one_line import DEAD, OneLine, lines
from dashboard.figures.style import ANALYTICAL, INK, MUTED, axis_title, figure, literal
from dashboard.language import _
from dashboard.layout.schematic import along
from sim.model.surroundings.geography import Point, midpoint
from sim.results.words.plan_words import KINDS, step_name, step_place

Result = Mapping[str, Any]
# Later kinds are drawn over earlier ones.
_LOOKS = {
    "trimming": ("circle", style.MARKOV),
    "reconductor": ("hourglass", ANALYTICAL),
    "recloser": ("hexagram", style.FAULT),
    "fuse": ("diamond-tall", style.SWITCHED),
    "switch": ("bowtie", style.SIMULATED),
    "remote_control": ("square-open", style.SIMULATED),
    "fault_indicator": ("triangle-down", style.STORM),
    "fuse_saving": ("diamond-open", ANALYTICAL),
    "tie": ("square", style.PLANNED),
}


class PlanMap(OneLine):
    """Of today's network."""

    def steps(self, result: Result) -> go.Figure:
        """Each has its number in the plan. A crew or a generator has no place."""
        at = self._at
        placed = [(n, step, point) for n, step in enumerate(result["steps"], 1) if (point := self._point(step))]
        sources = [at.nodes[source.node] for source in self._scenario.sources]
        stretches = [lines([*at.branches.values(), *at.bars.values()], "", color=DEAD, width=1.4)]
        marks = [self._marks(_("Source"), sources, [], symbol="triangle-up", color=INK, size=13)]
        size = 13 if len(placed) < 40 else 10
        for kind, (symbol, colour) in _LOOKS.items():
            if not (found := [entry for entry in placed if entry[1]["kind"] == kind]):
                continue
            paths = [path for _n, step, _point in found for path in self._paths(step)]
            stretches.append(lines(paths, "", color=colour, width=3))
            texts = [literal(f"{n}. {step_name(step, _)}: {step_place(step, _)}") for n, step, _point in found]
            look = {"symbol": symbol, "color": colour, "size": size * (0.6 if kind == "trimming" else 1)}
            outline = {"width": 2} if symbol.endswith("open") else {"color": "white", "width": 0.5}
            marks.append(self._marks(_(KINDS[kind]), [entry[2] for entry in found], texts, **look, line=outline))
        numbers = [(str(n), point) for n, _step, point in placed]
        drawn = self._figure([*stretches, *marks], self._named(), clearance=6, marked=numbers)
        return drawn.update_layout(legend={"orientation": "v", "x": 1, "yanchor": "top"})

    def _paths(self, step: Result) -> list[list[Point]]:
        if step["to"]:
            return [[self._at.nodes[step["at"]], self._at.nodes[step["to"]]]]
        return [] if step["at"] else [self._at.branches[name] for name in step["branches"]]

    def _point(self, step: Result) -> Point | None:
        at = self._at
        if step["to"]:
            return midpoint(self._paths(step)[0])
        if step["at"] and step["branch"] in at.branches:
            starts = next(row.from_node for row in self._scenario.branches if row.id == step["branch"])
            return along(at.branches[step["branch"]], 0.25 if starts == step["at"] else 0.75)
        return at.nodes[step["at"]] if step["at"] else at.middles.get(step["branch"])


def budget_curves(result: Result) -> dict[str, go.Figure]:
    """Savings only where the scenario prices them."""
    index = "saifi" if result["objective"] == "saifi" else "saidi"
    curves = {f"{index}_by_budget": _curve(result, {index: _("By formula")}, axis_title(index, ""))}
    if not result["saving_of"]:
        return curves
    names = {"saving_per_year": _("Saving, by formula"), "net_per_year": _("After repaying the investment")}
    title = literal(_("{currency}/year").format(currency=result["currency"]))
    return {"saving_by_budget": _curve(result, names, title)} | curves


def _curve(result: Result, names: Mapping[str, str], title: str) -> go.Figure:
    points, traces = result["curve"], []
    spent, last = [point["investment"] for point in points], [point for point in points if point["in_plan"]][-1]
    for (key, name), dash in zip(names.items(), ("solid", "dash"), strict=False):
        line = {"color": ANALYTICAL if dash == "solid" else MUTED, "dash": dash}
        traces.append(go.Scatter(x=spent, y=[point[key] for point in points], mode="lines", name=name, line=line))
    marker = {"symbol": "diamond", "color": INK, "size": 11}
    traces.append(
        go.Scatter(
            x=[last["investment"]], y=[last[next(iter(names))]], mode="markers", name=_("This plan"), marker=marker
        )
    )
    invested = _("Investment") + (f" ({result['currency']})" if result["currency"] else "")
    return figure(
        traces,
        showlegend=True,
        xaxis={"title": {"text": literal(invested)}, "tickformat": ",.0f"},
        yaxis={"title": {"text": title}, "rangemode": "tozero", "tickformat": ","},
    )
