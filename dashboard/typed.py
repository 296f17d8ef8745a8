"""Numbers as a user types them into a form."""

import re

from dashboard.language import _
from sim.model.problems import InputError


def typed_numbers(text: str | None) -> list[float]:
    """A comma is decimal. `1,000` and `1.000` could be either, so they are refused."""
    words = (text or "").replace(";", " ").split()
    if not all(
        re.fullmatch(r"\d+([.,]\d+)?", word) and not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", word) for word in words
    ):
        raise InputError(
            _("'{text}' is not clear. Write plain numbers, without separators for thousands.").format(text=text)
        )
    return [float(word.replace(",", ".")) for word in words]


def typed_number(text: str | None, *, whole: bool = False) -> float | None:
    if len(found := typed_numbers(text)) > 1 or (whole and found and not found[0].is_integer()):
        raise InputError(
            _("'{text}' must be one whole number.").format(text=text)
            if whole
            else _("'{text}' must be one number.").format(text=text)
        )
    return next((int(value) if whole else value for value in found), None)
