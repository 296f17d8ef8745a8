"""The objects that a script defines, and what setting a property does to them."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from sim.formats.opendss import load_size, vocabulary
from sim.formats.opendss.load_size import LoadSize
from sim.formats.opendss.syntax import Word, items, number, yes
from sim.model.messages import Message
from sim.model.problems import InputError, Problem, suggestion

TRANSFORMERS = ("transformer", "autotrans")
SERIES = ("line", *TRANSFORMERS, "reactor", "capacitor")
CONTROLS = ("fuse", "recloser", "relay", "swtcontrol")
_MOST_WINDINGS = 20
_NOT_COPIED = ("bus1", "bus2", "switch")
_BY_WINDING = ("kva", "tap", "%r", "conn")
_REACTANCES = {"x12": "xhl", "x13": "xht", "x23": "xlt", "xhx": "xhl", "xxt": "xlt"}
_IMPEDANCES = {"r1": "rmatrix", "x1": "xmatrix", "c1": "cmatrix"}
_LATEST_OF = {
    **dict.fromkeys(("interval", "sinterval", "minterval"), "step"),
    **dict.fromkeys(("mult", "pmult", "csvfile", "pqcsvfile", "sngfile", "dblfile"), "points"),
}
"""Properties that say the same thing in different ways, so that the one set last holds."""


@dataclass(eq=False, slots=True)
class Element:
    kind: str
    name: str
    file: str
    line: int
    folder: Path
    """Where the files that it names are looked for."""
    comment: str = ""
    enabled: bool = True
    words: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    buses: dict[int, str] = field(default_factory=dict)
    """By terminal, from 1, with their phases."""
    kvs: dict[int, str] = field(default_factory=dict)
    opened: dict[int, set[int]] = field(default_factory=dict)
    """The open conductors of each terminal."""
    operated_at: dict[tuple[int, int], int] = field(default_factory=dict)
    """By terminal and conductor, the number of the last command that opened or closed it."""
    last_terminal: int = 1
    """The one that an Open or Close without a terminal means."""
    stated_at: int = 0
    """For a control, the number of the last command that imposed its state."""
    size: LoadSize | None = None
    """For a load."""

    def __post_init__(self) -> None:
        if self.kind == "load":
            self.size = LoadSize()

    @property
    def in_service(self) -> bool:
        """For a source or a load."""
        return self.enabled and not any(map(self.is_open, self.opened))

    @property
    def title(self) -> str:
        return f"{self.kind.capitalize()}.{self.name}"

    @property
    def phases(self) -> int:
        """A geometry sets them too. It is not read, so the nodes of the first bus tell."""
        named = len(set(self.nodes(1)) & {"1", "2", "3"}) if "geometry" in self.words else 0
        return named or int(self.numbers.get("phases", 3))

    @property
    def terminals(self) -> range:
        return range(1, int(self.numbers.get("windings", 1 if self.kind == "load" else 2)) + 1)

    def bus(self, terminal: int) -> str:
        return self.buses.get(terminal, "").partition(".")[0].strip()

    def nodes(self, terminal: int) -> list[str]:
        return self.buses.get(terminal, "").split(".")[1:]

    def conductors(self, terminal: int) -> set[str]:
        return set(self.nodes(terminal)[: self.phases] or map(str, range(1, self.phases + 1)))

    @property
    def carries_load(self) -> bool:
        """False for a shunt, a grounding and a neutral wire, which join no buses on a one-line diagram."""
        if self.kind in TRANSFORMERS:
            return True
        if self.kind != "line" and self.bus(2).lower() in ("", self.bus(1).lower()):
            return False
        return not any(self.conductors(terminal) <= {"0", "4"} for terminal in (1, 2))

    def operate(self, terminal: int, conductor: int, command: int, *, opens: bool) -> None:
        """Conductor 0 means them all. Of the commands that move a conductor, that with the highest number holds."""
        if terminal not in self.terminals:
            raise InputError(Message("{0} has no terminal {1}.", self.title, terminal))
        opened = self.opened.setdefault(terminal, set())
        for moved in [conductor] if conductor else range(1, self.phases + 1):
            if command >= self.operated_at.get((terminal, moved), 0):
                self.operated_at[terminal, moved] = command
                (opened.add if opens else opened.discard)(moved)

    def is_open(self, terminal: int) -> bool:
        """Three open conductors of four leave only the neutral."""
        return self.opened.get(terminal, set()) >= set(range(1, min(self.phases, 3) + 1))

    @property
    def states(self) -> list[bool]:
        """For a control, whether it is open: once for all phases, or once for each. Empty if that is not stated."""
        words = re.findall(r"[a-z]+", (self.words.get("state") or self.words.get("normal", "")).lower())
        return [word[0] in "ot" for word in words]

    def problem(self, message: str) -> Problem:
        return Problem(message, self.file, self.line)


class Circuit:
    def __init__(self) -> None:
        self.name = ""
        self.elements: dict[str, dict[str, Element]] = {}
        """By class, then by name in lower case, in the order of their definition."""
        self.options: dict[str, float] = {}
        self.daily_mode = False
        self.coordinates: dict[str, tuple[float, float]] = {}
        self.on_globe = False
        self.unknown_properties: dict[str, None] = {}
        self.command = 0
        """The number of the command being followed."""
        self.last_model: Element | None = None
        """The element that `like` last copied."""

    def all(self, *kinds: str) -> list[Element]:
        return [element for kind in kinds for element in self.elements.get(kind, {}).values()]

    def get(self, kind: str, name: str) -> Element | None:
        return self.elements.get(kind, {}).get(name.lower())

    def need(self, kind: str, name: str) -> Element:
        if (element := self.get(kind, name)) is None:
            known = self.elements.get(kind, {})
            hint = suggestion(name[:60], (other.name for other in known.values())) if len(known) < 500 else ""
            raise InputError(Message("{0}.{1} is not defined.{2}", kind.capitalize(), name[:60], hint))
        return element

    def km_per_unit(self, line: Element) -> float | None:
        """A line without units has those of its code."""
        code = self.get("linecode", line.words.get("linecode", ""))
        return vocabulary.KM_PER_UNIT.get(line.words.get("units") or (code.words.get("units", "") if code else ""))

    def edit(self, element: Element, words: list[Word]) -> None:
        """A value without a name goes to the property after the last one set."""
        if (names := vocabulary.PROPERTIES.get(element.kind)) is None:
            return
        place = -1
        for word, value in words:
            found = vocabulary.position(element.kind, word) if word else place + 1
            if found is None:
                if not (added := vocabulary.added_property(element.kind, word)):
                    self._unknown(element, word)
                elif value:
                    self._set(element, added, value)
            elif found >= len(names):
                raise InputError(Message("{0} has no property left for the value '{1}'.", element.title, value[:40]))
            else:
                place = found
                if value:
                    self._set(element, names[place], value)
        if element.size:
            element.size.finish_command()
        elif element.kind in ("fuse", "recloser", "relay"):
            element.stated_at = self.command  # OpenDSS puts the element into their state after every edit.

    def _unknown(self, element: Element, word: str) -> None:
        """Versions of OpenDSS differ in their properties, so only a near miss of one that matters is refused."""
        label = f"{element.kind}.{word[:40]}"
        if label not in self.unknown_properties:
            hint = suggestion(word[:40], vocabulary.all_names(element.kind))
            if hint and vocabulary.all_names(element.kind)[hint.split("'")[1]] in vocabulary.MATTERING:
                raise InputError(Message("{0} has no property '{1}'.{2}", element.title, word[:40], hint))
            self.unknown_properties[label] = None

    def _set(self, element: Element, name: str, value: str) -> None:
        if name in _LATEST_OF:
            element.words[_LATEST_OF[name]] = name
        if element.kind in (*TRANSFORMERS, "xfmrcode"):
            _set_windings(element, name, value)
        elif name in _IMPEDANCES:
            element.words.pop(_IMPEDANCES[name], None)
        if element.size and name in load_size.PROPERTIES:
            element.numbers[name] = _checked(name, value)
            element.size.set(name, element.numbers[name])
        elif element.kind in CONTROLS and name in ("action", "state", "normal", "reset"):
            self._set_state(element, name, value)
        elif name in vocabulary.NUMBERS:
            element.numbers[name] = _checked(name, value)
            if name == "monitoredterm":
                element.numbers["switchedterm"] = element.numbers[name]
        elif name in ("bus1", "bus2"):
            element.buses[int(name[-1])] = value
        elif name in ("bus", "kv"):
            (element.buses if name == "bus" else element.kvs)[int(element.numbers.get("wdg", 1))] = value
        elif name in ("buses", "kvs"):
            (element.buses if name == "buses" else element.kvs).update(enumerate(items(value), 1))
        elif name == "enabled":
            element.enabled = yes(value, name)
        elif name == "like":
            self.last_model = self.need(element.kind, value)
            _copy(self.last_model, element)
            element.stated_at = self.command
        elif name == "xfmrcode":
            code = self.need(name, value)
            element.kvs = dict(code.kvs)
            element.words |= code.words
            element.numbers |= {key: code.numbers[key] for key in ("phases", "windings") if key in code.numbers}
        elif name == "linecode":
            self._take_linecode(element, value)
        elif name == "units":
            if (unit := vocabulary.length_unit(value)) is None:
                raise InputError(
                    Message("units is '{0}', but must be mi, kft, km, m, ft, in, cm, mm or none.", value[:40])
                )
            element.words[name] = unit
        elif name == "switch":
            element.words[name] = "yes" if yes(value, name) else "no"
            if element.words[name] == "yes":
                element.numbers["length"], element.words["units"] = 0.001, ""
                for matrix in _IMPEDANCES.values():
                    element.words.pop(matrix, None)
                element.words |= {"r1": "1", "x1": "1", "c1": "1.1"}
        elif name == "monitoredobj":
            element.words["switchedobj"] = value
        elif name == "action" and element.kind == "loadshape":
            if value[0].lower() == "n":
                element.words["normalized"] = "yes"
        else:
            element.words[name] = value

    def _set_state(self, control: Element, name: str, value: str) -> None:
        """A switch control moves to a normal state that it is given. Other controls only start from theirs."""
        words = control.words
        if name == "reset":
            if value[0].lower() not in "yt":  # A number is the reset time of a relay or a recloser.
                return
            words["lock"], name, value = "no", "state", words.get("normal", "closed")
        if words.get("lock", "no")[0].lower() in "yt":
            return
        if not (states := re.findall(r"\w+", value.lower())) or any(state[0] not in "otc" for state in states):
            raise InputError(Message("{0} is '{1}', but must be open or closed.", name, value[:40]))
        if name == "normal":
            words["normal"] = value
            if control.kind != "swtcontrol" and "state" in words:
                return
        if name != "normal" or control.kind == "swtcontrol":
            words["state"] = value
            words.setdefault("normal", value)
        control.stated_at = self.command

    def _take_linecode(self, line: Element, name: str) -> None:
        """It replaces what the line has stated so far. A missing code costs only its impedance and its unit."""
        for word in (*_IMPEDANCES, *_IMPEDANCES.values(), "normamps", "emergamps"):
            line.words.pop(word, None)
        line.words["linecode"] = name
        if code := self.get("linecode", name):
            line.numbers["phases"] = code.numbers.get("nphases", 3)


def _set_windings(unit: Element, name: str, value: str) -> None:
    """Keeps each winding's data under a word such as `kva:2`."""
    if name in _BY_WINDING:
        unit.words[f"{name}:{int(unit.numbers.get('wdg', 1))}"] = value
    elif name.removesuffix("s") in _BY_WINDING:
        unit.words |= {f"{name[:-1]}:{winding}": item for winding, item in enumerate(items(value), 1)}
    elif name == "%loadloss":
        with suppress(InputError):
            unit.words |= dict.fromkeys(("%r:1", "%r:2"), str(number(value, name) / 2))
    elif name in _REACTANCES:
        unit.words[_REACTANCES[name]] = value


def _checked(name: str, text: str) -> float:
    value = number(text, name)
    if value < 0 and name in vocabulary.AMOUNTS:
        raise InputError(Message("{0} is '{1}', but cannot be negative.", name, text[:40]))
    if name in vocabulary.WHOLE and value != round(value):
        raise InputError(Message("{0} is '{1}', but must be a whole number.", name, text[:40]))
    if name in ("phases", "nphases", "windings", "wdg") and not 1 <= value <= _MOST_WINDINGS:
        raise InputError(Message("{0} is '{1}', but must be from 1 to {2}.", name, text[:40], _MOST_WINDINGS))
    if name == "pctperm" and value > 100:
        raise InputError(Message("pctperm is '{0}', but must be at most 100.", text[:40]))
    return value


def _copy(model: Element, element: Element) -> None:
    """As in OpenDSS, `like` copies neither buses, nor being a switch, nor being disabled."""
    kept = {name: value for name, value in element.words.items() if name in _NOT_COPIED}
    element.words = {name: value for name, value in model.words.items() if name not in _NOT_COPIED} | kept
    element.numbers = {name: value for name, value in model.numbers.items() if name != "wdg"}
    element.kvs = dict(model.kvs)
    if element.size and model.size:
        element.size = element.size.like(model.size)
    if element.kind == "loadshape":
        element.folder = model.folder
