"""The look that all figures share. The colours are from Okabe and Ito's palette for colour-blind readers."""

from html import escape
from typing import Any

import plotly.graph_objects as go

from dashboard.language import _
from sim.results.indices import INDICES
from sim.results.number_marks import with_local_marks
from sim.results.words.sentences import unit

SIMULATED = "#0072B2"
SIMULATED_BAND = "rgba(0, 114, 178, 0.18)"
ANALYTICAL = "#D55E00"
ANALYTICAL_BAND = "rgba(213, 94, 0, 0.10)"
MARKOV = "#009E73"
INK = "#1F2A37"
MUTED = "#8A94A3"
FAINT = "#E6E9EE"
FAULT = "#C1121F"
SWITCHED = "#E69F00"
PLANNED = "#CC79A7"
STORM = "#56B4E9"

_AXIS = {"gridcolor": FAINT, "zeroline": False, "linecolor": MUTED, "automargin": True, "title": {"standoff": 8}}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, 'Segoe UI', Roboto, 'DejaVu Sans', sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 11}},
        "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}},
        "hovermode": "closest",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
)


def figure(traces: list[Any], **layout: Any) -> go.Figure:
    return go.Figure(traces, go.Layout(template=_TEMPLATE, separators=with_local_marks(".,"), **layout))


def literal(text: str) -> str:
    """Plotly reads tags in every label, so a user's text is escaped."""
    return escape(text, quote=False)


def axis_title(key: str, currency: str) -> str:
    return literal(f"{_(INDICES[key].name)} ({unit(key, currency, _)})")
