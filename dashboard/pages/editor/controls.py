"""The common what-ifs, one control each."""

import math

from dash import html

from dashboard.controls import widgets as w
from dashboard.controls.downloads import decimal_sign
from dashboard.controls.typed import ungrouped
from dashboard.editing.cells import number_typed
from dashboard.editing.columns import rows_of
from dashboard.editing.draft import Draft
from dashboard.editing.what_ifs import COUNTED
from dashboard.language import _
from dashboard.pages.editor.place import button, typed_in
from sim.model.problems import InputError
from sim.results.indices import N_

_CONTROLS = {
    "crews": (N_("Crews"), N_("A new one is like the first. With none, every repair starts at once.")),
    "mobile_generators": (N_("Mobile generators"), N_("A new one is like the first, or else has 500 kW.")),
    "storms": (N_("Storm frequency"), N_("Each storm stays as harmful, so more storms bring more faults.")),
    "load": (N_("Load growth"), N_("Of every load. The customers stay as many.")),
    "failures": (N_("Failure rates"), N_("Permanent and temporary, but not wear-out.")),
    "repairs": (N_("Repair times"), N_("Without the wait for a crew, or its journey.")),
}
_STEP_PERCENT = 10


def _amount(draft: Draft, name: str) -> float:
    return len(rows_of(draft.document, name)) if name in COUNTED else round(100 * draft.levels.get(name, 1) - 100, 8)


def texts(draft: Draft) -> dict[str, str]:
    """By the id of each field."""
    amounts = {name: _amount(draft, name) for name in _CONTROLS}
    return {
        f"what-if-{name}": f"{amount:{'+' * (name not in COUNTED and amount > 0)}.10g}".replace(".", decimal_sign())
        for name, amount in amounts.items()
    }


def wanted(draft: Draft, name: str, text: str | None, step: int) -> float:
    """A count, or a change in percent."""
    if text is None:
        return _amount(draft, name) + step * (1 if name in COUNTED else _STEP_PERCENT)
    try:
        amount = float(number_typed(ungrouped(text.strip().removesuffix("%").replace("−", "-"))))
    except ValueError:
        amount = math.nan
    if name in COUNTED and not amount.is_integer():
        raise InputError(_("'{text}' must be one whole number.").format(text=text))
    if not math.isfinite(amount):
        raise InputError(_("'{text}' must be one number.").format(text=text))
    return amount


def render(draft: Draft) -> w.Part:
    rows, values = [], texts(draft)
    for name, (label, hint) in _CONTROLS.items():
        less, more = (
            button(sign, "what_if", {"name": name, "step": step}, **w.labelled(words.format(name=_(label))))
            for sign, step, words in (("−", -1, _("{name}: less")), ("+", 1, _("{name}: more")))
        )
        field = [html.Span(_(label), className="unseen"), w.text_field(f"what-if-{name}", values[f"what-if-{name}"])]
        stepper = [less, typed_in(field, "what_if", {"name": name}, className="percent" * (name not in COUNTED)), more]
        rows.append(html.Div([html.H3(_(label)), html.Div(stepper, className="stepper"), w.note(_(hint))]))
    return w.card(
        _("What if"),
        html.Div(rows, className="what-ifs"),
        w.note(_("The formulas know nothing of crews. Compare by simulation to see what they change.")),
    )
