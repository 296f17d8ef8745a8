"""The conventions of feeders converted from BDGD, the Brazilian regulator's database of distribution networks."""

import re
from collections.abc import Sequence

from sim.formats.opendss.elements import Circuit, Element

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
_CONSUMER = re.compile(r"(bt|mt|p?ip)[0-9_]", re.IGNORECASE)
_LIGHT = re.compile(r"pip|bt_?p?ip|ip[0-9_-]", re.IGNORECASE)
_SEGMENT = re.compile(r"(smt|sbt|rbt|cmt|cbt|ssdmt|ssdbt|ramlig|unsemt|unsebt)[0-9_]", re.IGNORECASE)
_BRAZIL = (
    (-53.4, -33.8), (-57.6, -30.2), (-53.7, -26.9), (-54.6, -25.6), (-54.3, -24.0), (-55.7, -22.5), (-58.0, -22.1),
    (-57.7, -18.9), (-58.4, -16.3), (-60.2, -16.2), (-60.5, -13.7), (-65.3, -11.5), (-65.4, -9.7), (-70.5, -11.0),
    (-74.0, -7.5), (-69.9, -4.3), (-69.8, 1.7), (-65.5, 0.8), (-64.5, 4.0), (-60.1, 5.2), (-59.5, 1.5), (-52.9, 2.2),
    (-51.6, 4.4), (-31.0, -3.0), (-39.0, -23.5), (-52.0, -34.0),
)  # fmt: skip
"""A rough outline, in longitude and latitude."""


def is_converted(circuit: Circuit) -> bool:
    """Whether the circuit shows any of the converters' conventions."""
    lines = circuit.all("line")
    return any(device_kind(line.comment) or _SEGMENT.match(line.name) for line in lines) or bool(
        second_halves(circuit.all("load"))
    )


def in_brazil(lon: float, lat: float) -> bool:
    """A ray to the east from a point inside crosses the outline an odd number of times."""
    edges = zip(_BRAZIL, (*_BRAZIL[1:], _BRAZIL[0]), strict=True)
    crossed = (lon < x + (lat - y) * (u - x) / (v - y) for (x, y), (u, v) in edges if (y > lat) != (v > lat))
    return sum(crossed) % 2 == 1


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
