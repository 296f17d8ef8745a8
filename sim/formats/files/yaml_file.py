"""Reads YAML with its line numbers.

Every value stays text until a field gives it a type, so `NO` and `010` are ids and not a boolean and an octal number.
"""

import re
from itertools import islice
from typing import Any

import yaml

from sim.formats.files import limits
from sim.formats.files.limits import DEEPEST
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, Placed, Problem

_MOST_FROM_ALIASES = 2_000_000
_LETTERS_PER_VALUE = 50
"""A long text counts as many values, since each alias of it is stored in full."""
_BLANK = ("", "~", "null", "Null", "NULL")
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_yaml(text: str, findings: Findings) -> Any:
    limits.check_values(text, findings.file)
    _check_rows(text, findings.file)
    try:
        return _Reader(text, findings).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = Message("this is not valid YAML: {0}", error.problem)
        if error.context and error.context_mark:
            cause += Message(" ({0} that starts on line {1})", error.context, error.context_mark.line + 1)
        if re.search(r"(?m)^ *\t", text):
            cause += ". Indent with spaces, not tabs"
        raise InputError(str(Problem(f"{cause}.", findings.file, mark.line + 1 if mark else None))) from None
    except yaml.YAMLError:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        raise InputError(str(Problem("a control character is not allowed in YAML.", findings.file, line))) from None


def _check_rows(text: str, file: str) -> None:
    """Counts the rows of tables in the usual layout, so that too many are refused without being parsed."""
    if text.count("\n") <= limits.MOST_BRANCHES:
        return
    keys = list(islice(re.finditer(r"(?m)^(\w+):", text), 1000))
    for key, end in zip(keys, [*(key.start() for key in keys[1:]), len(text)], strict=False):
        first = re.compile(r" *(\n *- )").match(text, key.end())
        if first and text.count(first[1], key.end(), end) > limits.most_rows(key[1]):
            raise limits.too_many_rows(file, key[1])


class _Reader:
    def __init__(self, text: str, findings: Findings) -> None:
        self._events = yaml.parse(text, _Loader)
        self._findings = findings
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        self._from_aliases = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent) and (value := self._value(next(self._events), 0)) is not None:
                if found is not None:
                    raise self._stop("a second document starts here. A file holds one scenario.", event)
                found = value
        return found

    def _value(self, event: Any, depth: int, table: str = "") -> Any:
        if depth > DEEPEST:
            raise self._stop(Message("the data is nested more than {0} levels deep.", DEEPEST), event)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._values
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _BLANK else event.value
            self._values += len(event.value) // _LETTERS_PER_VALUE
        elif isinstance(event, yaml.SequenceStartEvent):
            value, most = [], limits.most_rows(table)
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._value(item, depth + 1))
                if len(value) > most:
                    raise limits.too_many_rows(self._findings.file, table)
        else:
            value = self._mapping(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - before)
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._stop(Message("the alias *{0} has no finished anchor before it.", event.anchor), event)
        value, size = self._anchors[event.anchor]
        self._values += size
        self._from_aliases += size
        if self._from_aliases > _MOST_FROM_ALIASES:
            raise self._stop(Message("aliases expand to more than {0:,} values.", _MOST_FROM_ALIASES), event)
        return value

    def _mapping(self, start: Any, depth: int) -> Placed:
        mapping = Placed(start.start_mark.line + 1)
        merged: list[Any] = []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._stop("a field's name must be plain text.", event)
            key, line = event.value.strip(), _line(event)
            value = self._value(next(self._events), depth + 1, key)
            if key == "<<":
                merged += value if isinstance(value, list) else [value]
            elif key in mapping:
                message = Message("'{0}' is given twice; it first stands on line {1}.", key, mapping.lines[key])
                self._findings.errors.append(Problem(message, self._findings.file, line))
            else:
                mapping[key], mapping.lines[key] = value, line
        for other in merged:
            if not isinstance(other, dict):
                raise self._stop("only a set of fields can be merged with '<<'.", start)
            mapping.update({key: value for key, value in other.items() if key not in mapping})
        return mapping

    def _stop(self, message: str, event: Any) -> InputError:
        return InputError(str(Problem(message, self._findings.file, _line(event))))


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
