"""The language and the place of whoever is reading. Every text for people passes through here."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Literal

from dashboard.wording.messages import Messages, outside_quotes
from sim.model.messages import Message, Slot, Term, filled, is_count, slots
from sim.results.number_marks import DECIMAL_COMMA, formatted, with_local_marks

Place = Literal["page", "terminal"]
LANGUAGES = {"en": "English", "pt-BR": "Português"}
CATALOGUE = Path(__file__).with_name("locale") / "pt_BR.po"
_language = ContextVar("language", default="en")
_place: ContextVar[Place] = ContextVar("place", default="page")
# These fields hold a user's names, of which "1" is a common one.
_NOT_COUNTS = {"name", "node", "load", "subject", "branch", "device", "feeder", "run", "year", "crew"}
_CONTROLS = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160)), "\ufffd")


@contextmanager
def speaking(language: str, place: Place | None = None) -> Iterator[None]:
    before = _language.set(language), DECIMAL_COMMA.set(language == "pt-BR"), _place.set(place or _place.get())
    try:
        yield
    finally:
        _language.reset(before[0])
        DECIMAL_COMMA.reset(before[1])
        _place.reset(before[2])


def current_language() -> str:
    return _language.get()


@cache
def translations() -> dict[str, str]:
    from babel.messages.pofile import read_po

    with CATALOGUE.open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string}


@cache
def _messages() -> Messages:
    return Messages(translations())


class _Pattern(str):
    """A text whose fields write numbers as its language does, and whose words agree with a count of one."""

    def format(self, /, *values: object, **named: object) -> str:
        def value_of(slot: Slot) -> tuple[str, bool]:
            name = slot.name or ""
            value = values[int(name)] if name.isdigit() else named[name]
            text = formatted(value, slot.spec) if isinstance(value, Real) else format(value, slot.spec)
            return text, text == "1" and name not in _NOT_COUNTS

        return filled(self, value_of)


def _(text: str) -> str:
    translated = text if _language.get() == "en" else translations().get(text, text)
    return _Pattern(translated) if "{" in translated and re.search(r"{\w", translated) else translated


def catalogue_key(template: str) -> str:
    """A message's template as the catalogue lists it, with `:n` for any format of a number."""
    return "".join(
        slot.literal.replace("{", "{{").replace("}", "}}")
        + ("" if slot.name is None else f"{{{slot.name}{':n' if re.search('[,fge%]$', slot.spec) else ''}}}")
        for slot in slots(template)
    )


def translate(message: str) -> str:
    """An error, a warning or an assumption, in the reader's language and with the words of the reader's place.

    A page names a field by its label. The terminal does so only for a spreadsheet in another language than English,
    since any other file must spell the field as the message does. No name in it can steer a terminal.
    """
    return _worded(message, "", labels=_place.get() == "page").translate(_CONTROLS)


def warning_line(warning: str) -> str:
    """For a terminal. The lines of an import's summary that only inform have a heading of their own."""
    if warning.startswith(("Read: ", "Assumed: ", "Left out: ")):
        return translate(warning)
    return _("Warning: {message}").format(message=translate(warning))


def _worded(message: str, table: str, *, labels: bool) -> str:
    english = _language.get() == "en"
    if not isinstance(message, Message):
        # A constant, or what an earlier release stored: it is recognised by the catalogue's patterns.
        text = message if english else _messages().translated(message)
        return outside_quotes(text, lambda words: _with_labels(words, table)) if labels and " " in text else text
    table, labels = message.table or table, labels or (message.in_sheet and not english)
    specs = {slot.name: slot.spec for slot in slots(message.template)}

    def value_of(slot: Slot) -> tuple[str, bool]:
        value = message.values[int(slot.name or 0)]
        if is_count(value):
            text = with_local_marks(format(value, specs[slot.name]))
            return text, text == "1"
        quoted = slot.literal.endswith("'")
        if isinstance(value, Term):
            return _term(value, table, labels=labels, quoted=quoted), False
        if isinstance(value, Message):
            return _worded(value, table, labels=labels), False
        if quoted or not isinstance(value, str):
            return str(value), False
        if re.fullmatch(r"[\w.]+", value):  # A name, or one of a few words of our own.
            known = _label(value, table) if labels else None
            return f"“{known}”" if known else value if english or not value.islower() else _(value), False
        return _worded(value, table, labels=labels), False

    template = message.template if english else translations().get(catalogue_key(message.template), message.template)
    return filled(template, value_of, (lambda words: _with_labels(words, table)) if labels else str)


def _term(term: Term, table: str, *, labels: bool, quoted: bool) -> str:
    from dashboard.editing.words import word

    on_page = _place.get() == "page"
    if term.kind == "verbatim":
        return term.name
    if term.kind in ("on_pages", "outside_pages"):
        return _worded(term.name, table, labels=labels) if on_page == (term.kind == "on_pages") else ""
    if term.kind == "option":
        return f"“{word(term.name)}”" if on_page else "--" + term.name.replace("_", "-")
    if not labels:
        return term.name
    words = (_label(term.name, table) if term.kind == "field" else word(term.name)) or term.name
    return words if quoted or term.kind == "table" else f"“{words}”"


def _label(name: str, table: str) -> str | None:
    from dashboard.wording.terms import label  # It needs the whole model, which `gridclock --help` does not load.

    return label(name, table)


def _with_labels(words: str, table: str) -> str:
    from dashboard.wording.terms import with_labels

    return with_labels(words, table)
