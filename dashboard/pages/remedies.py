"""The part of the Contingencies page on which remedies are tried."""

import math
import shlex
from collections.abc import Callable, Collection, Sequence
from typing import Any

from dash import dcc, html

from dashboard.controls import widgets as w
from dashboard.controls.forms import SUBMITS
from dashboard.controls.typed import at_field, typed_number
from dashboard.language import _
from sim.model.problems import InputError
from sim.results.indices import N_

# For each kind: its button, how it is told, its nodes and its numbers.
_FORMS = {
    "capacitor": (
        N_("Add a capacitor bank"),
        N_("A bank of {1} Mvar at node {0}"),
        (N_("Node"),),
        (N_("Size (Mvar)"),),
    ),
    "set-point": (N_("Change a set point"), N_("Node {0} held at {1} pu"), (N_("Node"),), (N_("Voltage (pu)"),)),
    "line": (
        N_("Add a line"),
        N_("A line from {0} to {1}, of {2} + j{3} pu"),
        (N_("From node"), N_("To node")),
        (N_("Resistance (pu)"), N_("Reactance (pu)")),
    ),
}


def card(tried: Sequence[str], address: Callable[[list[str]], str]) -> w.Part:
    """`address` gives the page's URL with some remedies."""
    listed = [
        html.Li([_told(remedy), " ", dcc.Link(_("Remove"), address([*tried[:n], *tried[n + 1 :]]))])
        for n, remedy in enumerate(tried)
    ]
    forms = [
        html.Div(
            [
                *(
                    html.Label([_(label), dcc.Input(id={"remedy-field": n, "of": kind})])
                    for n, label in enumerate(nodes + numbers)
                ),
                html.Button(_(button), id={"remedy": kind}),
            ],
            className="form",
            **SUBMITS,
        )
        for kind, (button, _text, nodes, numbers) in _FORMS.items()
    ]
    note = w.note(_("The ranking then shows each severity before and after. The scenario itself does not change."))
    return w.card(_("Try a remedy"), html.Ul(listed) if listed else note, *forms)


def _told(remedy: str) -> str:
    try:
        kind, *words = shlex.split(remedy)
        count = len(_FORMS[kind][2])
        return _(_FORMS[kind][1]).format(*words[:count], *map(float, words[count:]))
    except (ValueError, LookupError):
        return remedy  # The study names what is wrong with it.


def typed(kind: str, fields: Sequence[dict[str, Any]], nodes: Collection[str]) -> str:
    """The remedy that a form's fields describe."""
    words = [kind]
    for place, field in enumerate(field for field in fields if field["id"]["of"] == kind):
        with at_field(field["id"]):
            if not (text := str(field.get("value") or "").strip()):
                raise InputError(_("Fill in every field beside that button."))
            if place >= len(_FORMS[kind][2]):
                text = f"{typed_number(text, least=-math.inf, near_one=kind != 'capacitor'):.12g}"
            elif text not in nodes:
                raise InputError(_("There is no node '{name}'.").format(name=text))
        words.append(text)
    return shlex.join(words)
