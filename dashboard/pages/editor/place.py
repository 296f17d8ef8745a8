"""Where one tab of the editor stands, and the buttons that move it on."""

import json
from dataclasses import dataclass, field
from typing import Any

from dash import html

from dashboard.controls import widgets as w


@dataclass(frozen=True)
class Place:
    """The browser keeps it, in the address too, and sends it with each action."""

    case: str
    draft: str | None = None
    table: str = "branches"
    fields: list[str] = field(default_factory=list)
    """Columns that are shown even while they are empty."""
    every: bool = False


def button(text: w.Part, do: str, given: dict[str, Any] | None = None, **props: Any) -> w.Part:
    """`assets/editor.js` sends such actions one at a time, so that each meets the result of the one before."""
    action: dict[str, Any] = {"data-edit": json.dumps({"do": do, **(given or {})})}
    return html.Button(text, **action, **props)


def typed_in(control: w.Part, do: str, given: dict[str, Any], **props: Any) -> w.Part:
    """A label around a field, whose text is sent with the action when the user leaves it or presses Enter."""
    action: dict[str, Any] = {"data-typed": json.dumps({"do": do, **given})}
    return html.Label(control, **action, **props)
