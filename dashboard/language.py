"""The language of the request being answered. Every text of the dashboard and the report passes through here."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any

from dashboard.messages import Messages
from sim.results.numbers import DECIMAL_COMMA, formatted

LANGUAGES = {"en": "English", "pt-BR": "Português"}
CATALOGUE = Path(__file__).with_name("locale") / "pt_BR.po"
_language = ContextVar("language", default="en")


@contextmanager
def speaking(language: str) -> Iterator[None]:
    before = _language.set(language), DECIMAL_COMMA.set(language == "pt-BR")
    try:
        yield
    finally:
        _language.reset(before[0])
        DECIMAL_COMMA.reset(before[1])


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


class _LocalNumbers(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return formatted(value, format_spec) if isinstance(value, Real) else format(value, format_spec)


class _Pattern(str):
    """A translation whose fields write numbers as its language does."""

    def format(self, /, *values: object, **named: object) -> str:
        return _LocalNumbers().vformat(self, values, named)


def _(text: str) -> str:
    if _language.get() == "en":
        return text
    translated = translations().get(text, text)
    return _Pattern(translated) if re.search(r"{\w", translated) else translated


def told(message: str) -> str:
    """An error, a warning or an assumption. The studies word those in English, and runs store them so."""
    return message if _language.get() == "en" else _messages().translated(message)
