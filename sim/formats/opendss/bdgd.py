"""The conventions of feeders converted from BDGD, the Brazilian regulator's database of distribution networks."""

import re
from collections.abc import Sequence

from sim.formats.opendss.elements import Element

_UNIT = re.compile(r"unid\s*=\s*([0-9]+)(.*)", re.IGNORECASE)
_BY_CODE = {"22": "fuse", "32": "recloser", "35": "sectionaliser"}
_BY_WORD = (
    ("mina", "switch"),  # "Lâmina": a solid blade in a fuse holder.
    ("fus", "fuse"),
    ("religador", "recloser"),
    ("disjuntor", "breaker"),
    ("seccionalizador", "sectionaliser"),
)
_SWITCH_NAME = re.compile(r"c[mb]t_", re.IGNORECASE)
_OPEN_SWITCH = re.compile(r"""\s*new\s+"?line\.c[mb]t_""", re.IGNORECASE)
_HALF = re.compile(r"(.+)(-|_m)1")
_CONSUMER = re.compile(r"(bt|mt|pip)[0-9_]", re.IGNORECASE)
_LIGHT = re.compile(r"pip|bt_ip", re.IGNORECASE)


def device_kind(comment: str) -> str | None:
    """The kind in a comment such as `unid=22=Chave Fusivel`."""
    if not (found := _UNIT.search(comment)):
        return None
    return _BY_CODE.get(found[1]) or next((kind for word, kind in _BY_WORD if word in found[2].lower()), "switch")


def marked_open(line: Element) -> bool:
    """Converters write `switch=F` for a device that is normally open, though OpenDSS takes that for a plain line."""
    return line.words.get("switch") == "no" and bool(device_kind(line.comment) or _SWITCH_NAME.match(line.name))


def is_open_switch(comment: str) -> bool:
    """Other converters comment such a device out."""
    return bool(_OPEN_SWITCH.match(comment))


def second_halves(loads: Sequence[Element]) -> dict[Element, tuple[str, Element]]:
    """A consumer is two loads, of constant impedance and of constant current. By its first: its name and second."""
    by_name = {load.name.lower(): load for load in loads}
    halves = {}
    for name, load in by_name.items():
        if not (found := _HALF.fullmatch(name)) or not (other := by_name.get(f"{name[:-1]}2")):
            continue
        models = {load.words.get("model"), other.words.get("model")}
        alike = _CONSUMER.match(name) and load.numbers == other.numbers and f"{name[:-1]}3" not in by_name
        if load.bus(1).lower() == other.bus(1).lower() and (models == {"2", "3"} or alike):
            halves[load] = (load.name[: -len(found[2]) - 1], other)
    return halves


def is_street_light(load: Element) -> bool:
    return bool(_LIGHT.match(load.name)) and "numcust" not in load.numbers
