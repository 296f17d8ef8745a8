"""Tells which table, field or value a person's word means, and which words only look like one."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from difflib import SequenceMatcher, get_close_matches
from functools import cache, lru_cache
from itertools import islice, product

from sim.formats.columns import Column, setting_columns, table_columns, table_names
from sim.formats.sheets import editor_portuguese, english, portuguese, portuguese_choices
from sim.formats.sheets.cells import fold
from sim.model.checks.parsing import in_mega
from sim.model.schema.settings import SETTINGS

_LINKS = {"per", "in", "of"}
_UNIT_WORDS = """km m mi ft miles metres meters metros h hr hrs hours hour min minutes s seconds days dias year years yr
    kw mw w kva mva kvar mvar kwh mwh kmh mph pu ohm ohms pct percent deg rate time mean"""
_UNITS = set(_UNIT_WORDS.split())
_ROW_NUMBER = re.compile(r"n(o\.|\.? ?[º°]\.?)", re.IGNORECASE)
_OWN_WORDS = "note notes nota notas code mode data date name nome line cidade inspector class category circuit zone"
_USERS_OWN = set(_OWN_WORDS.split())
"""Common headings that happen to lie a letter or two from a field."""
_MISTAKEN = {"avg": "average", "len": "length", "lambda": "failures", "share": "fraction"}
_MISTAKEN |= dict.fromkeys(("λ", "f", "fail", "failure", "faults"), "failures") | {"yr": "year", "permanentes": "de"}
_MISTAKEN |= {"permanent": "per"}
_MISTAKEN |= dict.fromkeys(("closed", "fechada", "fechado"), "open")
_FAILURE_DATA = re.compile(
    "fail|fault|outage|repair|mtt[rf]|mtbf|lambda|λ|unavailab|falha|faltas?$|defeito|repar[oa]|conserto|indisponib"
    "|interrup|temporar|transitori|tm[pe]?[rf]$"
)
_MISTAKEN_TABLES = {"lines": "branches", "buses": "nodes", "switches": "devices"}


def _split(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", re.sub(r"(?i)km/h", "kmh", name[:200])).casefold()
    return re.findall(r"[^\W_]+", "".join(sign for sign in plain if not unicodedata.combining(sign)))


def _by_fold(names: Mapping[str, str], known: Collection[str]) -> dict[str, str]:
    others = {fold(other): name for name in known for other in names.get(name, name).split(",")}
    return others | {fold(name): name for name in known}


def _shown(known: Collection[str], table: str = "") -> dict[str, str]:
    """By the words that the editor shows in either language. Its `Name` is an id only where no other column is."""
    found = {}
    for name in (name for name in known if name != "id"):
        for shown in (english.in_english(name, table), *editor_portuguese.SHOWN.get(name, name).split("|")):
            found[fold(shown)] = name
            if (mega := in_mega(name)) and mega in known:
                found[fold(english.in_mega_units(shown))] = mega
    return found


def suggests_failure_data(heading: str) -> bool:
    return any(map(_FAILURE_DATA.match, _split(heading)))


@cache
def _meanings() -> dict[str, set[str]]:
    """The English words that each Portuguese word may stand for. An empty one means that it may be left out."""
    meanings: dict[str, set[str]] = {}
    for meaning, words in (*portuguese.WORDS.items(), ("", portuguese.FILLERS)):
        for word in _split_all(words):
            meanings.setdefault(word, {word}).add(meaning)
    return meanings


def _split_all(words: str) -> list[str]:
    return [fold(word) for word in words.split()]


def _translations(words: list[str]) -> Iterator[frozenset[str]]:
    choices = [sorted(_meanings().get(word, {word}), reverse=True) for word in words if word not in _LINKS]
    return (frozenset(chosen) - {""} for chosen in islice(product(*choices), 500 if len(words) < 12 else 0))


class Headings:
    """The names of one table's fields, or of one group of settings."""

    def __init__(self, fields: Collection[str], table: str) -> None:
        self._whole = _by_fold(english.FIELDS, fields) | _by_fold(portuguese.FIELDS, fields)
        self._by_words = {frozenset(name.split("_")) - _LINKS: name for name in fields}
        self._whole |= {"no": "node", "barra": "node"} if "node" in fields else {}
        self._shown = _shown(fields, table)
        self.field = lru_cache(maxsize=4096)(self._field)

    def _field(self, heading: str) -> str | None:
        if _ROW_NUMBER.fullmatch(heading):
            return None
        return self._whole.get(fold(heading)) or self._shown.get(fold(heading)) or self._translated(_split(heading))

    def _translated(self, words: list[str]) -> str | None:
        found = [self._by_words[chosen] for chosen in _translations(words) if chosen in self._by_words]
        return max(found, key=lambda name: name.count("_"), default=None)

    def misspelt(self, heading: str, present: Collection[str]) -> str | None:
        """The field that a heading comes near, by a slip of the hand or by a missing or foreign unit."""
        folded, words = fold(heading), _split(heading)
        if folded in _USERS_OWN or _ROW_NUMBER.fullmatch(heading):
            return None
        for near in get_close_matches(folded, self._whole, n=3, cutoff=0.74):
            name, likeness = self._whole[near], SequenceMatcher(None, folded, near).ratio()
            slip = len(near) == len(folded) and (len(near) == 4 or sorted(near) == sorted(folded))
            if len(near) > 2 and (likeness >= 0.88 or (name not in present and (likeness >= 0.8 or slip))):
                return name
        mended = [next(iter(get_close_matches(w, _meanings(), 1, 0.82)), w) if len(w) > 4 else w for w in words[:12]]
        mended = [_MISTAKEN.get(word, word) for word in mended]
        mended = [word for word in mended if word != "rate" or "failures" not in mended]
        if (meant := self._translated(mended)) and meant not in present:
            return meant
        stems = {chosen - _UNITS for chosen in _translations(mended)} | {frozenset(words) - _UNITS - _LINKS}
        stems |= {frozenset(f"{word}s" for word in stem) for stem in stems}
        alike = [name for parts, name in self._by_words.items() if (stem := parts - _UNITS) and stem in stems]
        return alike[0] if alike and not any(name in present for name in alike) else None


@cache
def headings_of(table: str) -> Headings:
    return Headings(table_columns(table), table)


@cache
def _tables() -> dict[str, str]:
    return _shown(table_names()) | _by_fold(portuguese.TABLES, ["settings", "series", "guide", *table_names()])


def table_named(name: str) -> str | None:
    """A number in front, which keeps files in order, is no part of the name. Nor is `Book - `, as exports put it."""
    names = (name, re.sub(r"^\d+[-_. ]+", "", name), name.rpartition(" - ")[2])
    return next((_tables()[fold(name)] for name in names if fold(name) in _tables()), None)


def misspelt_table(name: str, present: Collection[str]) -> str | None:
    folded = fold(name)
    near = get_close_matches(folded, _tables(), n=1, cutoff=0.8)
    near += [known for known in _tables() if sorted(known) == sorted(folded)]
    table = _tables()[near[0]] if near and folded not in _USERS_OWN else _MISTAKEN_TABLES.get(folded)
    return table if table not in (*present, "guide", "series") else None


@cache
def _setting_headings(group: str) -> Headings:
    keys = (key.rpartition(".") for key in setting_columns())
    return Headings([name for key_group, _, name in keys if key_group == group], "" if group else "settings")


def setting_named(key: str) -> str | None:
    if exact := next((known for known in setting_columns() if fold(known) == fold(key)), None):
        return exact
    first, rest, *_ = (*re.split("[.:·›>]", key, maxsplit=1), "")
    if group := (_shown(SETTINGS) | _by_fold(portuguese.GROUPS, SETTINGS)).get(fold(first)):
        name = _setting_headings(group).field(rest) if rest else None
        return f"{group}.{name}" if name else None
    if name := _setting_headings("").field(key):
        return name
    # The editor shows a setting's heading without its group.
    found = [f"{group}.{name}" for group in SETTINGS if (name := _setting_headings(group).field(key))]
    return found[0] if len(found) == 1 and "_" not in key else None


@cache
def _choices(column: Column) -> dict[str, str]:
    return _shown(column.choices) | _by_fold(portuguese_choices.VALUES, column.choices)


def choice_named(cell: str, column: Column) -> str | None:
    return _choices(column).get(fold(cell))
