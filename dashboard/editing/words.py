"""The model's tables, fields and choices in the words of the people who fill them in."""

import re
from functools import cache

from dashboard.editing.columns import ALL_TABLES, in_kilo, model_columns
from dashboard.language import _
from sim.formats.sheets.english import in_english, in_mega_units
from sim.model.schema.settings import SETTINGS

_QUOTED_OR_NAME = re.compile(r"(?<!\w)'[^']*'|`([\w.]+)`|\b([a-z][a-z0-9]*(?:[._][a-z0-9]+)+)\b")


def word(name: str) -> str:
    """For a table, a group of settings, or a choice."""
    return _(in_english(name))


def heading(table: str, name: str) -> str:
    """A field that the model does not know keeps the name that the user gave it."""
    known = model_columns(table)
    if name in known:
        return _(in_english(name.rpartition(".")[2], table if "." not in name else ""))
    if in_kilo(name) in known:
        return in_mega_units(heading(table, in_kilo(name)))
    return name


@cache
def tables_by_field() -> dict[str, str]:
    return {name: table for table in ("settings", *reversed(ALL_TABLES)) for name in model_columns(table)}


def plain(text: str, table: str) -> str:
    """A message or a description, with headings in place of the names of fields. Quoted text is the user's."""

    def replaced(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        if name in tables_by_field():
            return f"“{heading(table if name in model_columns(table) else tables_by_field()[name], name)}”"
        if setting := next((dotted for dotted in model_columns("settings") if dotted.endswith(f".{name}")), None):
            return f"“{heading('settings', setting)}”"
        if name in SETTINGS or name in ALL_TABLES:
            return f"“{word(name)}”"
        return found[1] or found[0]

    text = _QUOTED_OR_NAME.sub(replaced, text)
    return text[:1].upper() + text[1:]


def model_texts() -> list[str]:
    """Every text that the editor takes from the model, for the catalogues."""
    texts = [in_english(name) for name in ("settings", "true", "false", *ALL_TABLES, *SETTINGS)]
    for table in ("settings", *ALL_TABLES):
        for name, column in model_columns(table).items():
            texts += [in_english(name.rpartition(".")[2], table if "." not in name else ""), column.meaning]
            texts += map(in_english, column.choices)
    return [text for text in dict.fromkeys(texts) if text]
