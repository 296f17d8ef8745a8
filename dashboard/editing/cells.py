"""Between what a cell shows, in the reader's language, and what a scenario holds."""

import re
from collections.abc import Iterable
from typing import Any

from dashboard.controls.downloads import decimal_sign
from dashboard.editing.columns import blank
from dashboard.editing.words import word
from dashboard.language import _
from sim.formats.columns import Column
from sim.model.problems import InputError

_PLAIN = r"[+-]?\d*[{0}]\d+([eE][+-]?\d+)?"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}([{1}]\d{{3}})+([{0}]\d*)?"
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FLAGS = {
    "true": ("true", "yes", "y", "on", "t", "1", "sim", "verdadeiro"),
    "false": ("false", "no", "n", "off", "f", "0", "não", "nao", "falso"),
}


def _other(sign: str) -> str:
    return "," if sign == "." else "."


def _read_with(text: str, sign: str) -> str | None:
    if any(re.fullmatch(form.format(sign, _other(sign)), text) for form in (_PLAIN, _GROUPED)):
        return text.replace(_other(sign), "").replace(sign, ".")
    return None


def sign_used_in(texts: Iterable[str]) -> str | None:
    """The decimal sign of some numbers, where those that can be read in only one way agree on it."""
    signs = set()
    for part in (part for text in texts for part in re.split(r"[\s;]+", text)):
        if len(possible := [sign for sign in ".," if _read_with(part, sign)]) == 1:
            signs.update(possible)
    return signs.pop() if len(signs) == 1 else None


def number_typed(text: str, sign: str | None = None, *, whole: bool = False) -> str:
    """With a point for decimals. What is no number stays as it is, for validation to name.

    `1,500` and `1.500` are read by `sign`, the one that their neighbours use. Without it, the reader's own decimal sign
    is taken as such, and the other is refused, since a guess could be wrong by a factor of a thousand.
    """
    if not _EITHER.fullmatch(text):
        return _read_with(text, ".") or _read_with(text, ",") or text
    if whole and sign is None and _other(decimal_sign()) in text:
        sign = decimal_sign()
    if sign is None and decimal_sign() not in text:
        raise InputError(
            _("'{text}' could be {large} or {small}. Write the one that you mean. Nothing was changed.").format(
                text=text, large=re.sub("[.,]", "", text), small=re.sub("[.,]", decimal_sign(), text)
            )
        )
    return _read_with(text, sign or decimal_sign()) or text


def _folded(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().casefold())


def _option(text: str, column: Column) -> str | None:
    folded = _folded(text)
    if column.kind == "truth":
        return next((flag for flag, forms in _FLAGS.items() if folded in (*forms, _folded(word(flag)))), None)
    return next((choice for choice in column.choices if folded in (choice, _folded(word(choice)))), None)


def typed(text: str, column: Column, sign: str | None = None) -> Any:
    """What a cell's text stands for, or None for a blank."""
    if not (text := text.strip()):
        return None
    if column.numeric and not column.many:
        return number_typed(text, sign, whole=column.kind == "whole")
    if column.numeric:
        parts = [part for part in re.split(r",\s+|[\s;]+", text) if part]
        return [number_typed(part, sign or sign_used_in(parts)) for part in parts]
    if column.many:
        return [name.strip() for name in text.split(";") if name.strip()]
    return _option(text, column) or text if column.kind in ("truth", "choice") else text


def shown(value: Any, column: Column, sign: str) -> str:
    if blank(value):
        return ""
    if isinstance(value, list | tuple):
        return "; ".join(shown(part, column, sign) for part in value)
    text = f"{value:.15g}" if isinstance(value, float) else str(value).strip()
    if column.kind in ("truth", "choice"):
        # Only what the model takes is put into words, so that a faulty value is seen as it was written.
        option = _option(text, column)
        return word(option) if option and (column.kind == "truth" or option == _folded(text)) else text
    return text.replace(".", sign) if column.numeric and "," not in text else text
