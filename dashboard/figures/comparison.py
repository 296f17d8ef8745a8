"""Variants against the first: the indices, the loads, the money and one bad year."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.one_line import OneLine
from dashboard.figures.style import (
    FAULT,
    INK,
    MARKOV,
    MUTED,
    PLANNED,
    SIMULATED,
    SIMULATED_BAND,
    STORM,
    SWITCHED,
    axis_title,
    figure,
    literal,
)
from dashboard.figures.validation import error_bars
from dashboard.language import _
from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.comparing.comparison import Appraisal, Comparison, Contrast
from sim.results.comparing.economics import annuity
from sim.results.indices import INDICES
from sim.results.timeline.history import History
from sim.results.words import findings
from sim.results.words.findings import only_some_shed
from sim.studies.what_if.compare import by_energy

# Not CAIDI, which rises when the short interruptions are the ones avoided.
_SHOWN = ("lole_hours", "lolf", "saidi", "saifi", "maifi", "eens_mwh", "interruption_cost", "total_cost")
_COLOURS = (MUTED, SIMULATED, MARKOV, PLANNED, SWITCHED, STORM)
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down")
_DASHES = ("solid", "solid", "dash", "dot")
_MOST_STEPS = 600
_LONGEST_NAME = 48
_UPRIGHT_ZERO = {
    "type": "line",
    "x0": 0,
    "x1": 0,
    "yref": "paper",
    "y0": 0,
    "y1": 1,
    "line": {"color": INK, "width": 1},
}


def _label(name: str) -> str:
    """Copies differ at the ends of their names, so the middle is what goes."""
    half = _LONGEST_NAME // 2
    return literal(name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}")


def _colour(place: int) -> str:
    return _COLOURS[1 + (place - 1) % (len(_COLOURS) - 1)] if place else _COLOURS[0]


def relative_changes(comparison: Comparison) -> go.Figure:
    """Each difference as a share of the first's value, so that all fit one axis."""
    details, traces = comparison["details"], []
    hidden = [*comparison["without_data"], *("saidi", "saifi") * only_some_shed(comparison)]
    keys = [k for k in _SHOWN if k not in hidden and any(detail["before"].get(k) for detail in details)]
    for place, contrast in enumerate(details, 1):
        known = [key for key in keys if contrast["before"].get(key)]
        changes = [comparison["differences"][place - 1][key] for key in known]
        factor = np.array([100 / contrast["before"][key] for key in known])
        offset = 0.6 * ((place - 0.5) / len(details) - 0.5)
        traces.append(
            go.Scatter(
                x=np.array([change["mean"] for change in changes]) * factor,
                y=[keys.index(key) + offset for key in known],
                mode="markers",
                name=_label(comparison["variants"][place]["name"]),
                marker={"color": _colour(place), "size": 10, "symbol": _SYMBOLS[(place - 1) % len(_SYMBOLS)]},
                error_x=error_bars(changes, factor, color=_colour(place), thickness=2),
                hovertext=[literal(findings.index_finding(comparison, place, key, _)) for key in known],
                hoverinfo="text",
            )
        )
    return figure(
        traces,
        showlegend=True,
        shapes=[_UPRIGHT_ZERO],
        xaxis={
            "title": {"text": _("Change from the first scenario, with its 95% interval")},
            "ticksuffix": "%",
            "autorangeoptions": {"include": [-0.1, 0.1]},
        },
        yaxis={
            "tickvals": list(range(len(keys))),
            "ticktext": [_(INDICES[key].name) for key in keys],
            "range": [len(keys) - 0.5, -0.5],
        },
    )


def present_value(found: Appraisal, currency: str) -> go.Figure:
    """The net present value if the savings stopped after each year."""
    years = list(range(found["horizon_years"] + 1))
    factors, saving = np.array([annuity(found["discount_rate"], year) for year in years]), found["saving_per_year"]
    mean, low, high = (
        amount * factors - found["investment"] for amount in (saving["mean"], saving["low"], saving["high"])
    )
    edge = {"x": years, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
    title = _("Net present value ({currency})").format(currency=currency) if currency else _("Net present value")
    traces = [
        go.Scatter(y=low, **edge),
        go.Scatter(y=high, fill="tonexty", fillcolor=SIMULATED_BAND, **edge),
        go.Scatter(x=[0, years[-1]], y=[0, 0], mode="lines", name=_("Break-even"), line={"color": INK, "width": 1}),
        go.Scatter(
            x=years, y=mean, mode="lines", name=_("Simulated, with its 95% interval"), line={"color": SIMULATED}
        ),
    ]
    return figure(
        traces,
        showlegend=True,
        xaxis={"title": {"text": _("Years after the investment")}, "range": [0, years[-1]]},
        yaxis={"title": {"text": literal(title)}},
    )


def hours_adding_up(systems: Sequence[System], histories: Sequence[History], names: Sequence[str]) -> go.Figure:
    """Each variant's SAIDI, or energy not supplied, as its year goes on. Each line ends at the year's value."""
    traces = []
    for place, (system, history, name) in enumerate(zip(systems, histories, names, strict=True)):
        starts, _lengths, harm = _harm(system, history, by_energy(systems))
        days = np.concatenate(([0], starts / 24, [system.year_hours / 24]))
        sums = np.cumsum(np.concatenate(([0], harm, [0])))
        last_of_step = np.flatnonzero(np.diff(np.ceil(days / days[-1] * _MOST_STEPS), append=np.inf))
        line = {"shape": "hv", "color": _colour(place), "width": 2 + 2 * (place == 0), "dash": _DASHES[place % 4]}
        traces.append(
            go.Scatter(x=days[last_of_step], y=sums[last_of_step], mode="lines", name=_label(name), line=line)
        )
    return figure(
        traces,
        showlegend=True,
        xaxis={"title": {"text": _("Day of the year")}, "range": [0, systems[0].year_hours / 24]},
        yaxis={
            "title": {"text": _("MWh lost so far") if by_energy(systems) else _("SAIDI so far (h)")},
            "rangemode": "tozero",
        },
    )


def worst_days(systems: Sequence[System], histories: Sequence[History]) -> tuple[float, float]:
    """The hours around the 24 in which the most harm began, in all variants together."""
    parts = [_harm(system, history, by_energy(systems)) for system, history in zip(systems, histories, strict=True)]
    starts, lengths, harm = (np.concatenate(column) for column in zip(*parts, strict=True))
    if not len(starts):
        return 0, systems[0].year_hours
    order = np.argsort(starts, kind="stable")
    starts, lengths, sums = starts[order], lengths[order], np.cumsum(np.append(0, harm[order]))
    lasts = np.searchsorted(starts, starts + 24)
    first = int(np.argmax(sums[lasts] - sums[:-1]))
    start, end = float(starts[first]), float((starts + lengths)[first : lasts[first]].max())
    return start - (end - start) / 10, end + (end - start) / 10


def _harm(system: System, history: History, energy: bool) -> tuple[Floats, Floats, Floats]:
    """The start, the length and the part of SAIDI of each interruption that counts in the year, or the MWh lost."""
    if system.sheds_load:
        hours, mw = np.array(history.unserved).reshape(-1, 2).T
        lengths = np.diff(hours, append=system.year_hours)
        return hours[mw > 0], lengths[mw > 0], (lengths * mw)[mw > 0]
    numbers = {load.id: number for number, load in enumerate(system.scenario.loads)}
    rows = [row for row in history.interruptions if row.start_hours >= 0 and not row.momentary]
    starts, lengths = np.array([(row.start_hours, row.duration_hours) for row in rows]).reshape(-1, 2).T
    loads, demand = np.array([numbers[row.load] for row in rows], dtype=np.int64), system.demand
    if energy:
        return starts, lengths, demand.energy_kwh(loads, starts, lengths) / 1000
    return starts, lengths, lengths * demand.customers[loads] / max(demand.customers.sum(), 1)


class GainsDiagram(OneLine):
    """Of the variant's network."""

    def gains(self, contrast: Contrast, key: str) -> go.Figure:
        scenario, shifts = self._scenario, contrast["loads"]
        loads = [load for load in scenario.loads if key in shifts.get(load.id, ())]
        largest = max((abs(shifts[load.id][key]["mean"]) for load in loads), default=0) or 1
        title, marks = axis_title(key, scenario.costs.currency), []
        for name, verdicts, symbol, colour in (
            (_("No clear change"), ("same", "noise", "too_few"), "circle", "white"),
            (_("Gains"), ("lower",), "triangle-down", MARKOV),
            (_("Loses"), ("higher",), "triangle-up", FAULT),
        ):
            changes = [(load, shifts[load.id][key]) for load in loads if shifts[load.id][key]["verdict"] in verdicts]
            sizes = [self._size + 2 + 10 * (abs(shift["mean"]) / largest) ** 0.5 for _load, shift in changes]
            marks.append(
                self._marks(
                    name,
                    [self._at.nodes[load.node] for load, _shift in changes],
                    [
                        "{}<br>{}: {} ({})".format(literal(load.id), title, *findings.amounts(shift, key, _, sign=True))
                        for load, shift in changes
                    ],
                    symbol=symbol,
                    color=colour,
                    opacity=1,
                    size=self._size if colour == "white" or not changes else sizes,
                    line={"color": MUTED if colour == "white" else "white", "width": 1},
                )
            )
        drawn = {"devices": self._at.devices, "branches": self._at.middles}
        changed = {
            (change["table"], name)
            for change in contrast["changes"]
            for name in change["ids"]
            if name in drawn.get(change["table"], ()) and len(change["ids"]) <= 20
        }
        traces = [*self._wires(), *self._equipment(legend=False), *marks, *self._rings(_("Changed"), changed, SWITCHED)]
        return self._figure(traces, self._named(), marked=self._marked(sorted(changed)))
