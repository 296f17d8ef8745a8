"""The terminal's language: the one that `--language` names, or else the system's."""

import locale
import logging
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from dashboard.language import _, translate
from sim.model.messages import Message, Term
from sim.model.problems import InputError

_LOCALE_VARIABLES = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
_BY_FAMILY = {"en": "en", "pt": "pt-BR", "portuguese": "pt-BR"}
REPEATED = " It may be repeated."


def known_language(tag: str) -> str:
    """`pt`, `pt_BR` and `pt-BR` are the same."""
    if (language := _BY_FAMILY.get(_family(tag))) is None:
        raise InputError(Message("{0} is '{1}', but must be en or pt-BR.", Term("option", "language"), tag))
    return language


def chosen_language(arguments: Sequence[str]) -> str:
    """It is needed before the arguments are parsed, for the help and for errors in them."""
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--language=") else [word])]
    asked = [following for word, following in pairwise(words) if word == "--language"]
    of_system = next(filter(None, map(os.environ.get, _LOCALE_VARIABLES)), "")
    if not of_system and sys.platform == "win32":
        of_system = locale.getlocale()[0] or ""
    return _BY_FAMILY.get(_family(asked[-1] if asked else of_system), "en")


def _family(tag: str) -> str:
    return tag.lower().replace("_", "-").replace(".", "-").replace(":", "-").partition("-")[0]


def documented(command: Any) -> Iterator[Any]:
    """A command, its options and its subcommands, where they have help."""
    yield from (part for part in (command, *command.params) if getattr(part, "help", None))
    for subcommand in getattr(command, "commands", {}).values():
        yield from documented(subcommand)


def paragraphs(help_text: str) -> list[str]:
    return [" ".join(paragraph.split()) for paragraph in help_text.split("\n\n")]


def translate_help(command: Any) -> None:
    for part in documented(command):
        part.help = "\n\n".join(map(translate, paragraphs(part.help)))
        if hasattr(part, "get_help"):
            part.get_help = partial(_framed_help, part.get_help)


def _framed_help(in_english: Callable[[Any], str], context: Any) -> str:
    """Typer's own words around ours."""
    text = in_english(context)
    for english, translated in (
        ("^Usage:", _("Usage:")),
        ("^Arguments:", _("Arguments:")),
        ("^Options:", _("Options:")),
        ("^Commands:", _("Commands:")),
        (r"\[required\]", _("[required]")),
        (r"\[default:", _("[default:")),
        (r"Show\s+this\s+message\s+and\s+exit\.", _("Show this message and exit.")),
    ):
        text = re.sub(english, translated, text, flags=re.MULTILINE)
    return text


def word_notice(record: logging.LogRecord) -> bool:
    """A filter for what a study says while it works."""
    if isinstance(record.msg, Message):
        record.msg = translate(record.msg)
    return True
