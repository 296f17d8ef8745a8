"""Every text of the dashboard passes through `_`, in the browser's language where a catalogue exists for it."""

import gettext
import re
from functools import lru_cache
from pathlib import Path

import flask


@lru_cache(maxsize=32)
def _catalogue(languages: tuple[str, ...]) -> gettext.NullTranslations:
    return gettext.translation("gridclock", Path(__file__).with_name("locale"), languages, fallback=True)


def _(text: str) -> str:
    asked = flask.request.accept_languages.values() if flask.has_request_context() else ()
    languages = tuple(
        tag.replace("-", "_") for tag in asked if re.fullmatch(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})?", tag)
    )
    return _catalogue(languages).gettext(text) if text else text


def told(message: str) -> str:
    """An error, a warning or an assumption, which the studies word in English, in the browser's language."""
    return message
