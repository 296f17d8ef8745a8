"""Translates finished English messages, by finding the patterns that they were made from.

A pattern has fields in braces, such as `{0} has {1:n} values`, where `:n` marks a number. What fills a field is
translated in turn, unless it stands in quotes, as all of a user's text does.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from string import Formatter
from typing import NamedTuple

from sim.results.numbers import with_local_marks

_FILLINGS = {"number": r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?%?", "text": "(?:(?!': ).)*?", "message": ".*?"}
_PHRASE_LETTERS = 20
_LONGEST_LINE = 1500
_MOST_DEPTH = 12
# Where a message is put together: between sentences, after its place, and in a list.
_JOINTS = tuple(map(re.compile, (r"(?<=[.?]) (?=\S)", ": ", "; ", ", ")))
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
    text = _QUOTED.sub(lambda quoted: "x" * len(quoted[0]), found.string)
    if pattern.weight < _PHRASE_LETTERS and not re.search("[.?:]", pattern.translation):
        return bool(re.search(r"[.?:]( |$)", text))
    return any(
        (start == 0 and ": " in text[:end]) or (end < len(text) and re.search(r"[.?] [A-Z']", text[start:end]))
        for start, end in map(found.span, range(1, len(pattern.fields) + 1))
    )


class Messages:
    def __init__(self, translations: Mapping[str, str]) -> None:
        self._whole = translations
        patterns = (_pattern(english, own) for english, own in translations.items() if re.search(r"{\d", english))
        self._patterns = sorted(patterns, key=lambda pattern: -pattern.weight)
        self._line = lru_cache(4096)(self._translated)

    def translated(self, message: str) -> str:
        """What no pattern fits stays as it is."""
        return "\n".join(line if len(line) > _LONGEST_LINE else self._line(line, 0) for line in message.split("\n"))

    def _translated(self, text: str, depth: int) -> str:
        start, core, end = re.fullmatch(r"(\s*(?:- )?)(.*?)(\s*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
        if depth > _MOST_DEPTH or not re.search("[a-z]{2}", core) or _QUOTED.fullmatch(core):
            return text
        return start + (self._at_once(core, depth) or self._in_parts(core, depth)) + end

    def _at_once(self, text: str, depth: int) -> str | None:
        # A lone capitalised word inside a message is a name, even if the dashboard has a label like it.
        if text in self._whole and not (depth and re.fullmatch(r"[A-Z]\w*", text)):
            return self._whole[text]
        for pattern in self._patterns:
            found = pattern.longest in text and re.fullmatch(pattern.expression, text)
            if found and not _overreaches(pattern, found):
                filled = {
                    name: self._field(kind, value, depth)
                    for (name, kind), value in zip(pattern.fields, found.groups(), strict=True)
                }
                parts = Formatter().parse(pattern.translation)
                return "".join(literal + filled.get(name or "", "") for literal, name, *_ in parts)
        return None

    def _field(self, kind: str, value: str, depth: int) -> str:
        return (
            value if kind == "text" else with_local_marks(value) if kind == "number" else self._line(value, depth + 1)
        )

    def _in_parts(self, text: str, depth: int) -> str:
        quoted = [found.span() for found in _QUOTED.finditer(text)]
        for joint in _JOINTS:
            cuts = [cut for cut in joint.finditer(text) if not any(start < cut.start() < end for start, end in quoted)]
            if cuts:
                # The longest beginning that is known, since one pattern may hold several sentences.
                cut = next((c for c in reversed(cuts[:8]) if self._at_once(text[: c.start()], depth + 1)), cuts[0])
                return self._line(text[: cut.start()], depth + 1) + cut[0] + self._line(text[cut.end() :], depth)
        return text
