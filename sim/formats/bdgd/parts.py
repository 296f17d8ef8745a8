"""The feeders, substations and groups of customers by which a part of a utility is chosen."""

from collections import Counter
from typing import NamedTuple, TypedDict

from sim.formats.bdgd.geodatabase import Geodatabase
from sim.formats.options import ImportOptions
from sim.model.messages import Message
from sim.model.problems import InputError, some_of, suggestion
from sim.model.scenario import natural_order

_NEEDED = ("CTMT", "SSDMT", "UNSEMT", "UNTRMT", "UCBT_tab")


class Feeder(NamedTuple):
    id: str
    name: str
    substation: str
    head: str
    voltage_code: str
    v_pu: float


class Choosable(TypedDict):
    id: str
    name: str
    feeders: list[str]
    transformers: int


class Parts(TypedDict):
    feeders: list[Choosable]
    substations: list[Choosable]
    groups: list[Choosable]


def read_feeders(database: Geodatabase) -> dict[str, Feeder]:
    if missing := [layer for layer in _NEEDED if not database.name_of(layer)]:
        raise InputError(
            Message("{0}: is no BDGD, or is incomplete: it lacks the layers {1}.", database.file, some_of(missing))
        )
    layer = database.read("CTMT", ("COD_ID", "PAC_INI"), ("NOME", "SUB", "TEN_NOM", "TEN_OPE"))
    if not layer.size:
        raise InputError(Message("{0}: is incomplete: its layer {1} is empty.", database.file, "CTMT"))
    rows = zip(
        layer.rows("COD_ID", "NOME", "SUB", "PAC_INI", "TEN_NOM"), layer.numbers("TEN_OPE").tolist(), strict=True
    )
    feeders = {
        name: Feeder(name, label, substation or name, head, code, v_pu if 0.9 <= v_pu <= 1.1 else 1.0)
        for (name, label, substation, head, code), v_pu in rows
        if name
    }
    return {name: feeders[name] for name in sorted(feeders, key=natural_order)}


def parts_of(database: Geodatabase) -> Parts:
    """A group has every feeder on which one of its transformers or medium-voltage customers lies."""
    feeders = read_feeders(database)
    places = list(database.read("UNTRMT", ("CTMT",), ("CONJ",)).rows("CTMT", "CONJ"))
    transformers = Counter(feeder for feeder, _ in places)
    places += database.read("UCMT_tab", (), ("CTMT", "CONJ")).rows("CTMT", "CONJ")

    def listed(pairs: set[tuple[str, str]], names: dict[str, str]) -> list[Choosable]:
        members: dict[str, list[str]] = {}
        for feeder, part in sorted(pairs, key=lambda pair: (natural_order(pair[1]), natural_order(pair[0]))):
            if part and feeder in feeders:
                members.setdefault(part, []).append(feeder)
        return [
            Choosable(id=part, name=names.get(part, ""), feeders=ids, transformers=sum(transformers[n] for n in ids))
            for part, ids in members.items()
        ]

    def names_in(layer: str) -> dict[str, str]:
        return {row[0]: row[1] for row in database.read(layer, (), ("COD_ID", "NOME")).rows("COD_ID", "NOME")}

    return Parts(
        feeders=listed({(name, name) for name in feeders}, {name: row.name for name, row in feeders.items()}),
        substations=listed({(name, row.substation) for name, row in feeders.items()}, names_in("SUB")),
        groups=listed({(feeder, group) for feeder, group in places}, names_in("CONJ")),
    )


def chosen_feeders(database: Geodatabase, choice: ImportOptions) -> set[str]:
    parts = parts_of(database)
    chosen = {row["id"] for row in parts["feeders"]}
    for layer, wanted, rows in (
        ("CTMT", choice.feeders, parts["feeders"]),
        ("SUB", choice.substations, parts["substations"]),
        ("CONJ", choice.groups, parts["groups"]),
    ):
        if wanted:
            chosen &= {feeder for word in wanted for feeder in _named(word.strip(), rows, layer, database.file)}
    if not chosen:
        raise InputError(Message("{0}: no feeder belongs to all that was chosen.", database.file))
    return chosen


def _named(word: str, rows: list[Choosable], layer: str, file: str) -> list[str]:
    found = [row for row in rows if row["id"] == word]
    found = found or [row for row in rows if word and word.casefold() in (row["id"].casefold(), row["name"].casefold())]
    if len(found) > 1:
        raise InputError(
            Message("{0}: '{1}' is the name of {2}. Give the id.", file, word, some_of([row["id"] for row in found]))
        )
    if not found:
        ids = [row["id"] for row in rows]
        hint = suggestion(word, [*ids, *(row["name"] for row in rows)])
        raise InputError(
            Message("{0}: '{1}' is not in the layer {2}, which has {3}.{4}", file, word, layer, some_of(ids, 20), hint)
        )
    return found[0]["feeders"]
