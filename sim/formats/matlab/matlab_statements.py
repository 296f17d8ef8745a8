"""Splits MATLAB text into statements, without its comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sim.model.messages import Message

CONTINUED = "\f"
"""Stands for a line break that `...` has made a space."""
_SPECIAL = re.compile(r"""[\[\](){}'"%#;,\n]|\.\.\.""")
_WITHIN_BRACKETS = re.compile(r"""[\[\](){}'"%#]|\.\.\.""")
_BLOCK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
TEXT = re.compile(r"""'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*" """, re.VERBOSE)
_CLOSING = {"[": "]", "(": ")", "{": "}"}


class UnreadableError(Exception):
    """The cause, and the line where it is known."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.message, self.line = message, line


class Statement(NamedTuple):
    line: int
    text: str


def statements(text: str) -> Iterator[Statement]:
    text = _without_blocks(text.replace(CONTINUED, " ")) + "\n"
    at, line, parts, opened = 0, 1, [], list[int]()
    while found := (_WITHIN_BRACKETS if opened else _SPECIAL).search(text, at):
        sign, start = found[0], found.start()
        parts.append(text[at:start])
        at = found.end()
        if sign in "%#":
            at = text.index("\n", at)
        elif sign == "...":
            at = text.index("\n", at) + 1
            parts.append(CONTINUED)
        elif sign in ";,\n":
            whole = "".join(parts)
            if whole.strip():
                yield Statement(line, whole.strip())
            line += whole.count("\n") + whole.count(CONTINUED) + (sign == "\n")
            parts.clear()
        elif sign == '"' or (sign == "'" and not re.match(r"[\w\])}.']", text[start - 1])):
            if not (quoted := TEXT.match(text, start)):
                raise UnreadableError("a text has no closing quote.", _line(text, start))
            parts.append(quoted[0])
            at = quoted.end()
        else:
            parts.append(sign)
            if sign in _CLOSING:
                opened.append(start)
            elif sign != "'" and (not opened or _CLOSING[text[opened.pop()]] != sign):
                raise UnreadableError(Message("'{0}' closes no bracket of its kind.", sign), _line(text, start))
    if opened:
        raise UnreadableError(
            Message("'{0}' is never closed. Was the file cut short?", text[opened[0]]), _line(text, opened[0])
        )
    if rest := "".join(parts).strip():
        yield Statement(line, rest)


def _line(text: str, at: int) -> int:
    return text.count("\n", 0, at) + 1


def _without_blocks(text: str) -> str:
    """Comments between lines of `%{` and `%}`, which may nest. Their line breaks stay."""
    kept, at, depth = [], 0, 0
    for mark in _BLOCK.finditer(text):
        kept.append("\n" * text.count("\n", at, mark.start()) if depth else text[at : mark.start()])
        at, depth = mark.end(), max(depth + (1 if mark[1] == "{" else -1), 0)
    return "".join(kept) + ("" if depth else text[at:])
