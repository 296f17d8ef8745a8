"""Errors, warnings and notes that stay a template and its values until somebody reads them.

A `Message` is also its own English text, so code that only passes it on, compares it or writes JSON needs to know
nothing of this. `dashboard.language.translate` words it for a reader's language and place.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from numbers import Integral, Real
from string import Formatter
from typing import Any, Literal, NamedTuple, Self, SupportsIndex

import yaml

from sim.model.plurals import after_one

Kind = Literal["table", "field", "choice", "option", "outside_pages", "on_pages", "verbatim"]


class Term(NamedTuple):
    """A name that each place spells in its own way, such as an option, which is a flag in the terminal.

    The last three kinds hold text: for the terminal and programs only, for pages only, and never to be translated.
    """

    kind: Kind
    name: str

    def __str__(self) -> str:
        return "" if self.kind == "on_pages" else self.name


class Slot(NamedTuple):
    """A template's text up to its next value, and how that value is written."""

    literal: str
    name: str | None
    spec: str


@lru_cache(4096)
def slots(template: str) -> tuple[Slot, ...]:
    return tuple(Slot(literal, name, spec or "") for literal, name, spec, _ in Formatter().parse(template))


def filled(template: str, value_of: Callable[[Slot], tuple[str, bool]], words: Callable[[str], str] = str) -> str:
    """`value_of` gives a slot's text, and whether that is a count of one. `words` may reword the rest."""
    parts, one = [], False
    for slot in slots(template):
        parts.append(words(after_one(slot.literal) if one else slot.literal))
        text, one = ("", False) if slot.name is None else value_of(slot)
        parts.append(text)
    return "".join(parts)


class Message(str):
    """`Message("{0} has {1:,} values.", name, count)`. A user's own text stands in quotes, and is never translated."""

    template: str
    values: tuple[Any, ...]
    table: str
    """The table that it is about, whose fields it may name."""
    in_sheet: bool
    """Whether it is about a spreadsheet, whose user knows the fields by their headings."""

    def __new__(cls, template: str, *values: object, table: str = "", in_sheet: bool = False) -> Self:
        kept = tuple(map(_kept, values))

        def value_of(slot: Slot) -> tuple[str, bool]:
            value = kept[int(slot.name or 0)]
            text = format(str(value) if isinstance(value, Term) else value, slot.spec)
            return text, is_count(value) and text == "1"

        self = super().__new__(cls, filled(template, value_of))
        self.template, self.values, self.table, self.in_sheet = template, kept, table, in_sheet
        return self

    def __str__(self) -> Self:
        return self

    def __add__(self, other: str) -> "Message":
        return Message("{0}{1}", self, other) if other else self

    def __radd__(self, other: str) -> "Message":
        return Message("{0}{1}", other, self) if other else self

    def __mul__(self, times: SupportsIndex) -> str:
        return self if times == 1 else super().__mul__(times)

    def replace(self, old: str, new: str, count: SupportsIndex = -1) -> "Message":
        """In its values, as when a temporary path gives way to the user's name for a file."""

        def replaced(value: object) -> object:
            if isinstance(value, Term):
                return Term(value.kind, value.name.replace(old, new, count))
            return value.replace(old, new, count) if isinstance(value, str) else value

        return Message(self.template, *map(replaced, self.values), table=self.table, in_sheet=self.in_sheet)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_stored, (to_stored(self),)


def is_count(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def joined(separator: str, parts: Iterable[object]) -> Message:
    listed = list(parts)
    return Message(separator.join(f"{{{number}}}" for number in range(len(listed))), *listed)


def to_stored(value: Any) -> Any:
    """As JSON can hold it, with each message's template and values."""
    if isinstance(value, Message):
        about = {"table": value.table, "in_sheet": value.in_sheet} if value.table or value.in_sheet else {}
        return {"$message": value.template, "values": list(map(to_stored, value.values)), **about}
    if isinstance(value, Term):
        return {"$term": value.kind, "name": to_stored(value.name)}
    if isinstance(value, dict):
        return {key: item if type(item) is float else to_stored(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) is float else to_stored(item) for item in value]
    return value


def from_stored(value: Any) -> Any:
    """What was stored before messages had templates stays plain text."""
    if isinstance(value, list):
        return [item if type(item) is float else from_stored(item) for item in value]
    if not isinstance(value, dict):
        return value
    items: dict[str, Any] = {key: item if type(item) is float else from_stored(item) for key, item in value.items()}
    if isinstance(items.get("$message"), str):
        return Message(items.pop("$message"), *items.pop("values"), **items)
    return Term(items["$term"], items["name"]) if isinstance(items.get("$term"), str) else items


def _kept(value: object) -> object:
    """Anything but a number, a text or a term is kept as its text, which for an error or a problem is a message."""
    if isinstance(value, str | Term | bool):
        return value
    return int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else str(value)


# Results hold messages, and a user's script may well write one as YAML.
for _representer in (yaml.representer.SafeRepresenter, yaml.representer.Representer):
    _representer.add_representer(Message, lambda dumper, message: dumper.represent_str(str.__str__(message)))
