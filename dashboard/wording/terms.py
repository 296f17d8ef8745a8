"""The reader's words for the tables, fields, choices and options that a message names."""

import re

from dashboard.editing.columns import ALL_TABLES, in_kilo, model_columns
from dashboard.editing.words import heading, tables_by_field, word
from dashboard.language import current_language
from sim.model.schema.settings import SETTINGS

_CODE_NAME = re.compile(r"`([\w.]+)`|(?<![\w./-])([a-z][a-z0-9]*(?:[._][a-z0-9]+)*)(?![\w/-])")
# Names that Portuguese sentences use as words of their own.
_ALSO_PORTUGUESE = {"base", "tap", "shunts", "series", "format", "anarede"}


def label(name: str, table: str) -> str | None:
    """The heading of a field, or the title of a table. `table` is looked in first."""
    setting = f"{table}.{name}"
    if setting in model_columns("settings"):
        return heading("settings", setting)
    if table in ALL_TABLES and in_kilo(name) in model_columns(table):
        return heading(table, name)
    if name in ALL_TABLES or name in SETTINGS:
        return word(name)
    if in_kilo(name) in tables_by_field():
        return heading(tables_by_field()[in_kilo(name)], name)
    grouped = next((key for key in model_columns("settings") if key.endswith(f".{name}")), None)
    return grouped and heading("settings", grouped)


def with_labels(text: str, table: str) -> str:
    """For our own words only, never a user's. In English, a name of one word reads well as it is."""

    def labelled(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        plain_word = not found[1] and name.isalnum()
        if plain_word and (current_language() == "en" or name in _ALSO_PORTUGUESE or len(name) < 3):
            return name
        return f"“{words}”" if (words := label(name, table)) else found[1] or found[0]

    return _CODE_NAME.sub(labelled, text)
