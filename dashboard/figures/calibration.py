"""Records beside the model, and the doubt that the data leave."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.style import ANALYTICAL, INK, SIMULATED, figure, literal
from dashboard.language import _
from sim.model.arrays import Floats
from sim.results.indices import INDICES
from sim.results.words.calibration_words import LOAD_INDEX_NAMES, datum_name

_MOST_DATA = 10


class ByLoad(NamedTuple):
    """One index of each load. A load without a record has NaN."""

    ids: Sequence[str]
    recorded: Floats
    modelled: Floats


def by_load_of(result: Mapping[str, Any], key: str, ids: Sequence[str] | None = None) -> ByLoad:
    """Of a calibration or a back-test."""
    loads, side = (result["by_load"], "predicted") if "by_load" in result else (result["loads"], "after")
    ids = list(loads) if ids is None else ids
    rows = [loads.get(name, {}).get(key, {}) for name in ids]
    return ByLoad(ids, *(np.array([row.get(part) for row in rows], dtype=float) for part in ("recorded", side)))


def recorded_against_modelled(values: ByLoad, key: str) -> go.Figure:
    known = np.flatnonzero(np.isfinite(values.recorded + values.modelled))
    x, y = values.modelled[known], values.recorded[known]
    top = 1.05 * max(x.max(initial=0), y.max(initial=0)) or 1
    points = go.Scatter(
        x=x,
        y=y,
        text=[literal(values.ids[n]) for n in known.tolist()],
        mode="markers",
        name=_("Load"),
        marker={"color": INK, "size": 6, "opacity": 0.45},
        hovertemplate=f"%{{text}}<br>{_('Recorded')}: %{{y:,.3~r}}<br>{_('Modelled')}: %{{x:,.3~r}}<extra></extra>",
    )
    line = {"color": ANALYTICAL, "dash": "dash"}
    equal = go.Scatter(x=[0, top], y=[0, top], mode="lines", name=_("As modelled"), line=line, hoverinfo="skip")
    name = _(LOAD_INDEX_NAMES[key])
    # A year's records scatter far more widely than their long-run means.
    right = min(top, 1.1 * x.max(initial=0)) or top
    return figure(
        [points, equal],
        xaxis={"title": {"text": f"{_('Modelled')}: {name}"}, "range": [0, right]},
        yaxis={"title": {"text": f"{_('Recorded')}: {name}"}, "range": [-0.02 * top, top]},
    )


def predicted_range(row: Mapping[str, Any], key: str) -> go.Figure:
    errors = {"array": [row["high"] - row["predicted"]], "arrayminus": [row["predicted"] - row["low"]], "width": 10}
    marks = (
        (_("Predicted, with its 95% range"), "predicted", {"color": SIMULATED, "size": 10}, errors),
        (_("Recorded"), "recorded", {"color": INK, "size": 12, "symbol": "diamond"}, None),
    )
    traces = [
        go.Scatter(x=[row[part]], y=[0], mode="markers", name=name, marker=marker, error_x=bars, hoverinfo="x+name")
        for name, part, marker, bars in marks
    ]
    axis = {"title": {"text": _(INDICES[key].name)}, "range": [0, 1.1 * max(row["high"], row["recorded"]) or 1]}
    return figure(traces, xaxis=axis, yaxis={"visible": False})


def worth_measuring(rows: Sequence[Mapping[str, Any]]) -> go.Figure:
    rows = rows[:_MOST_DATA]
    places = list(range(len(rows)))
    bars = [
        go.Bar(
            x=[row["variance_share"].get(key, 0) for row in rows],
            y=places,
            orientation="h",
            name=_(INDICES[key].name),
            marker={"color": colour},
            hovertemplate="%{x:.0%}<extra></extra>",
        )
        for key, colour in (("saidi", INK), ("saifi", "#9FB3C8"))
    ]
    names = [literal(datum_name(row, _)) for row in rows]
    return figure(
        bars,
        barmode="group",
        xaxis={"title": {"text": _("Share of the doubt")}, "tickformat": ".0%"},
        yaxis={"tickvals": places, "ticktext": names, "autorange": "reversed", "automargin": True},
    )
