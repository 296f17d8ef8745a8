"""Numbers as a user types them into a form, read as the page's language writes them."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dashboard.controls.downloads import decimal_sign
from dashboard.language import _
from sim.model.problems import InputError

Control = str | dict[str, Any]
_CURRENCY = re.compile(r"^(?:[A-Z]{0,2}\$|[€£])\s*|\s*(?:[A-Z]{0,2}\$|[€£])$")


class BadField(InputError):
    """An error that the page shows at the field that caused it."""

    def __init__(self, error: InputError, control: Control) -> None:
        super().__init__(*error.args)
        self.control = control


@contextmanager
def at_field(control: Control) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise BadField(error, control) from None


def ungrouped(text: str) -> str:
    """Without a currency sign, or the marks that this language puts between thousands. Other text stays as it is."""
    bare, decimal = _CURRENCY.sub("", text.strip()), decimal_sign()
    marks = rf"[\s{',' if decimal == '.' else '.'}]"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({marks})\d{{3}}(\1\d{{3}})*([{decimal}]\d*)?", bare):
        return re.sub(marks, "", bare)
    return bare if re.fullmatch(r"[+-]?[\d.,]+", bare) else text.strip()


def typed_number(
    text: str | None, *, whole: bool = False, least: float = 0, below: float = math.inf, near_one: bool = False
) -> float | None:
    """None for a blank. The other language's decimal sign is taken too, where it cannot be a mark of thousands.

    `20.000` in English, or `20,000` in Portuguese, is more likely the other language's twenty thousand than a twenty,
    so it is refused. With `near_one`, as for a voltage in pu, nothing is in the thousands and either sign is decimal.
    """
    if not (text := (text or "").strip()):
        return None
    plain = text if near_one else ungrouped(text)
    if not near_one and re.fullmatch(r"[1-9]\d{0,2}[.,]000", text.lstrip("RUS$€£+- ")) and not plain.isdigit():
        words = _("'{text}' could be {large} or {small}. Write the one that you mean. Nothing was changed.")
        raise InputError(words.format(text=text, large=re.sub("[.,]", "", plain), small=plain[:-4]))
    readable = re.fullmatch(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?", plain) and len(plain) < 40
    value = float(plain.replace(",", ".")) if readable else math.nan
    if whole and not value.is_integer():
        raise InputError(_("'{text}' must be one whole number.").format(text=text))
    if not readable:
        raise InputError(_("'{text}' must be one number.").format(text=text))
    if value < least:
        raise InputError(_("'{text}' must be at least {least:g}.").format(text=text, least=least))
    if value >= below:
        raise InputError(_("'{text}' must be below {limit:g}.").format(text=text, limit=below))
    if whole:
        return int(plain) if plain.isdigit() else int(value)  # A long seed has more digits than a float.
    return value


def typed_whole(text: str | None, least: int = 0) -> int | None:
    return None if (value := typed_number(text, whole=True, least=least)) is None else int(value)


def typed_numbers(text: str | None) -> list[float]:
    """With spaces or semicolons between, and perhaps a comma before the space."""
    values = (typed_number(word) for word in re.split(r",?\s+|;", text or ""))
    return [value for value in values if value is not None]
