"""Translates finished English messages, as old databases hold them, by finding the patterns that they were made from.

A pattern has fields in braces, such as `{0} has {1:n} values`, where `:n` marks a number. What fills a field is
translated in turn, unless it stands in quotes, as all of a user's text does.
"""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from string import Formatter
from typing import NamedTuple

from sim.results.number_marks import with_local_marks

_FILLINGS = {"number": r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?%?", "text": "(?:(?!': ).)*?", "message": ".*?"}
_PHRASE_LETTERS = 20
_LONGEST_LINE = 1500
_MOST_DEPTH = 30
_MOST_CUTS = 6
# Where a message is put together: between sentences, after its place, and in a list.
_JOINTS = tuple(map(re.compile, (r"(?<=[.?]) (?=\S)", ": ", "; ", ", ")))
_IN_SHEET = re.compile(r"([^:]*, sheet '[^']*'), (line \d[^:]*)")
_QUOTED = re.compile(r"(?<!\w)'[^']*'(?!\w)")


class _Pattern(NamedTuple):
    longest: str
    expression: str
    fields: list[tuple[str, str]]
    """Each name, and whether it holds a `number`, a user's `text` or a `message`."""
    translation: str
    weight: int


def _pattern(english: str, translation: str) -> _Pattern:
    expression, fields, parts = "", [], list(Formatter().parse(english))
    for literal, name, spec, _ in parts:
        expression += re.escape(literal)
        if name is not None:
            fields.append((name, "number" if spec else "text" if literal.endswith("'") else "message"))
            expression += f"({_FILLINGS[fields[-1][1]]})"
    literals = [literal for literal, *_ in parts]
    return _Pattern(max(literals, key=len), expression, fields, translation, sum(map(len, literals)))


def _overreaches(pattern: _Pattern, found: re.Match[str]) -> bool:
    """Whether a field took in the message's place or another sentence, or a mere phrase took in a whole sentence."""
    text = _masked(found.string)
    if pattern.weight < _PHRASE_LETTERS and not re.search("[.?:]", pattern.translation):
        return bool(re.search(r"[.?:]( |$)", text))
    return any(
        (start == 0 and ": " in text[: end + 1]) or (end < len(text) and re.search(r"[.?] [A-Z']", text[start:end]))
        for start, end in map(found.span, range(1, len(pattern.fields) + 1))
    )


class Messages:
    def __init__(self, translations: Mapping[str, str]) -> None:
        self._whole = translations
        patterns = (
            _pattern(english, translation)
            for english, translation in translations.items()
            if re.search(r"{\d", english)
        )
        self._patterns = sorted(patterns, key=lambda pattern: -pattern.weight)
        self._line = lru_cache(4096)(self._translated)

    def translated(self, message: str) -> str:
        """What no pattern fits stays as it is."""
        return "\n".join(line if len(line) > _LONGEST_LINE else self._line(line, 0) for line in message.split("\n"))

    def _translated(self, text: str, depth: int) -> str:
        start, core, end = re.fullmatch(r"(\s*(?:- )?)(.*?)(\s*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
        if depth > _MOST_DEPTH or not re.search("[a-z]{2}", core) or _QUOTED.fullmatch(core):
            return text
        return start + (self._known(core, depth) or self._in_parts(core, depth)) + end

    def _known(self, text: str, depth: int) -> str | None:
        """By the pattern that has most of its words, either from its start or behind its place."""
        if in_sheet := _IN_SHEET.fullmatch(text):
            return ", ".join(self._line(part, depth + 1) for part in in_sheet.groups())
        starts = (0, *(cut.end() for cut in _cuts(_JOINTS[1], text)[:_MOST_CUTS]))
        matches = [(match, start) for start in starts if (match := self._match(text[start:], depth + start))]
        if not matches:
            return None
        (_, translation, fields), start = max(matches, key=lambda pair: pair[0][0])
        place = self._line(text[: start - 2], depth + 1) + ": " if start else ""
        if not fields:
            return place + translation
        filled = {name: self._field(kind, value, depth) for name, kind, value in fields}
        return place + "".join(
            literal + filled.get(name or "", "") for literal, name, *_ in Formatter().parse(translation)
        )

    def _match(self, text: str, inside: int) -> tuple[int, str, list[tuple[str, str, str]]] | None:
        """The weight and the translation of the best pattern, and each field's name, kind and filling."""
        # A lone capitalised word inside a message is a name, even if the dashboard has a label like it.
        if text in self._whole and not (inside and re.fullmatch(r"[A-Z]\w*", text)):
            return len(text), self._whole[text], []
        for pattern in self._patterns:
            found = pattern.longest in text and re.fullmatch(pattern.expression, text)
            if found and not _overreaches(pattern, found):
                fields = [(*field, value) for field, value in zip(pattern.fields, found.groups(), strict=True)]
                return pattern.weight, pattern.translation, fields
        return None

    def _field(self, kind: str, value: str, depth: int) -> str:
        return (
            value if kind == "text" else with_local_marks(value) if kind == "number" else self._line(value, depth + 1)
        )

    def _in_parts(self, text: str, depth: int) -> str:
        for joint in _JOINTS:
            if cuts := _cuts(joint, text):
                # The longest beginning that is known, since one pattern may hold several sentences.
                known = (cut for cut in reversed(cuts[:_MOST_CUTS]) if self._known(text[: cut.start()], depth + 1))
                cut = next(known, cuts[0])
                return self._line(text[: cut.start()], depth + 1) + cut[0] + self._line(text[cut.end() :], depth + 1)
        return text


def _cuts(joint: re.Pattern[str], text: str) -> list[re.Match[str]]:
    return list(joint.finditer(_masked(text)))


def _masked(text: str) -> str:
    """Without what stands in quotes, and as long."""
    return _QUOTED.sub(lambda quoted: "'" * len(quoted[0]), text)


def outside_quotes(text: str, reword: Callable[[str], str]) -> str:
    """What stands in quotes is the user's, and stays."""
    pieces = re.split(f"({_QUOTED.pattern})", text)
    return "".join(piece if number % 2 else reword(piece) for number, piece in enumerate(pieces))
