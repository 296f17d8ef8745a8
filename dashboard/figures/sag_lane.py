"""The Timeline's row of sags."""

from collections.abc import Callable, Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.event_lanes import Lane
from dashboard.figures.style import SIMULATED, literal
from dashboard.language import _
from sim.results.indices import N_
from sim.results.sags.sag_history import Sag
from sim.results.timeline.history import History

FAULT_WORDS = {
    "lg": N_("Line to ground"),
    "llg": N_("Double line to ground"),
    "ll": N_("Line to line"),
    "lll": N_("Three-phase"),
}
_MOST_NODES_SHOWN = 6


def sag_lane(history: History, dates: Callable[[Sequence[float]], Any]) -> Lane:
    """Each sag hangs from 1 pu down to its deepest node. A click on it shows its fault."""
    faults = {(e.cause, e.hours): n for n, e in enumerate(history.events) if e.kind in ("fault", "temporary_fault")}
    deepest = [min(sag.voltages.values()) for sag in history.sags]
    stems = {"type": "data", "array": [1 - pu for pu in deepest], "arrayminus": [0] * len(deepest), "symmetric": False}
    marks = go.Scatter(
        x=dates([sag.hours for sag in history.sags]),
        y=deepest,
        mode="markers",
        name=_("Sag"),
        marker={"symbol": "triangle-down", "size": 7, "color": SIMULATED},
        error_y=stems | {"width": 0, "thickness": 1, "color": SIMULATED},
        hovertext=list(map(_about, history.sags)),
        hoverinfo="text",
        customdata=[faults.get((sag.cause, sag.hours)) for sag in history.sags],
    )
    return Lane(_("Sags (pu)"), 56, {"range": [-0.08, 1.02], "tickvals": [0, 0.5, 1]}, [marks])


def _about(sag: Sag) -> str:
    words = (
        _("{kind} at {cause}, for {seconds:.2f} s")
        if sag.position is None
        else _("{kind} at {position:.0%} of {cause}, for {seconds:.2f} s")
    )
    kind = _(FAULT_WORDS[sag.fault_type])
    lines = [words.format(kind=kind, cause=literal(sag.cause), position=sag.position, seconds=sag.seconds)]
    lines += [
        _("{node}: {voltage:.2f} pu").format(node=literal(node), voltage=voltage)
        for node, voltage in list(sag.voltages.items())[:_MOST_NODES_SHOWN]
    ]
    if sag.nodes > _MOST_NODES_SHOWN:
        lines.append(_("Other nodes that sag: {count:,}").format(count=sag.nodes - _MOST_NODES_SHOWN))
    return "<br>".join(lines)
