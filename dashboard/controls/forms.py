"""Forms that `assets/forms.js` looks after: Enter submits them, and a result says when it is no longer theirs."""

from typing import Any

from dash import html

from dashboard.controls import widgets as w
from dashboard.language import _

SUBMITS: dict[str, Any] = {"data-form": "true"}
"""For an element in whose fields Enter presses its primary button, or else its last."""


def form(*controls: w.Part, has_result: bool = False, style: str = "form") -> w.Part:
    words = _("The form has changed. The results on this page are still those of its earlier values.")
    changed = html.P(words, className="notice changed", role="status") if has_result else None
    return html.Div([*controls, changed], className=style, **SUBMITS)


def start_button(text: str, control: Any) -> w.Part:
    """Nothing for a viewer."""
    return html.Button(text, id=control, className="primary") if w.may_change() else None
