"""Follows a script's commands as far as they define the circuit. It solves nothing, runs nothing and writes nothing."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sim.formats.opendss import bdgd, vocabulary
from sim.formats.opendss.coordinates import read_coordinates
from sim.formats.opendss.elements import CONTROLS, Circuit, Element
from sim.formats.opendss.files import Files, TooMuch
from sim.formats.opendss.syntax import Word, name_pattern, number, split, yes
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, Problem, suggestion

_DEEPEST = 50
_MOST_STEPS = 2_000_000
_MOST_ERRORS = 100
_LONGEST_NAME = 255
_OUTPUTS = ("doscmd", "export", "save", "show", "plot", "dump", "fileedit", "alignfile", "distribute", "visualize")
_UNFOLLOWED = ("allocateloads", "estimate", "reconductor", "rephase", "reduce", "rotate")
_DECIMAL_COMMA = re.compile(r"(?<![\w%])(\w+)\s*=\s*(-?[0-9]+,[0-9]+)(?![^\s!])")
_HIDDEN_COORDINATES = re.compile(r"[!/\s]*((?:buscoords|latlongcoords)\s.*)", re.IGNORECASE)


class Script:
    def __init__(self, files: Files, findings: Findings) -> None:
        self.files, self.findings = files, findings
        self.circuit = Circuit()
        self.scripts: set[Path] = set()
        self.outputs: dict[str, None] = {}
        """The commands that would have run a program or written a file."""
        self.unfollowed: dict[str, None] = {}
        self.redefined: list[str] = []
        self.opened_controls: dict[str, None] = {}
        """The fuses, relays and the like that an Open or Close names instead of the element that they switch."""
        self.continued_copies: dict[str, None] = {}
        """The elements that have no bus yet when the line after their `like` continues them."""
        self.continued_models: dict[str, None] = {}
        """The elements that such a line changes in place of their copies."""
        self.missing_coordinates: list[str] = []
        self.hidden_coordinates: list[tuple[str, Path, bool]] = []
        """The name, folder and order of each file of coordinates whose command is commented out."""
        self.hidden_switches: list[Element] = []
        self._folder = files.home
        self._open: list[Path] = []
        self._variables: dict[str, str] = {}
        self._active: Element | None = None
        self._kind = ""
        self._copied: tuple[Element, Element] | None = None
        """The latest copy that `like` made, and its model."""
        self._duplicates = False
        self._steps = 0
        self._file, self._line = findings.file, 0

    def run(self, path: Path, label: str) -> None:
        real = Path(os.path.realpath(path))
        if real in self._open:
            raise InputError(
                Message("'{0}' is already being read, so the scripts call each other for ever.", self.files.label(path))
            )
        if len(self._open) >= _DEEPEST:
            raise TooMuch(Message("the scripts call each other more than {0} levels deep.", _DEEPEST))
        text = self.files.text(path)
        self._open.append(real)
        self.scripts.add(real)
        self._folder = Path(os.path.realpath(path.parent))
        for line, command in self._commands(text, label):
            self._file, self._line = label, line
            try:
                self._step(1)
                self.circuit.command = self._steps
                self._do(command)
            except TooMuch as error:
                if len(self._open) == 1:
                    raise InputError(str(Problem(str(error), label, line))) from None
                raise
            except InputError as error:
                self.findings.errors.append(Problem(str(error), label, line))
            if len(self.findings.errors) >= _MOST_ERRORS:
                break
        self._open.pop()

    def _commands(self, text: str, label: str) -> Iterator[tuple[int, str]]:
        """A block comment takes whole lines, from one that starts with its mark to the one that closes it."""
        block = 0
        for line, raw in enumerate(text.split("\n"), 1):
            command = raw.strip().lstrip("\ufeff")
            if block or command.startswith("/*"):
                block = 0 if "*/" in command else block or line
            elif command:
                yield line, command
        if block:
            message = "the comment that starts here is never closed, so the rest of the file was not read."
            self.findings.warnings.append(Problem(message, label, block))

    def _step(self, count: int) -> None:
        self._steps += count
        if self._steps > _MOST_STEPS:
            raise TooMuch(Message("the scripts make more than the limit of {0:,} commands and edits.", _MOST_STEPS))

    def _do(self, text: str) -> None:
        words, comment = split(f"~ {text[1:]}" if text[0] == "~" else text)
        if not words:
            self._look_at_comment(comment)
            return
        if "," in text:
            _refuse_decimal_comma(text.removesuffix(comment))
        if "@" in text and words[0][1].lower() != "var":
            words = [(name, self._substituted(value)) for name, value in words]
        if words[0][0]:
            self._assign(words)
            return
        verb = words[0][1].lower()
        if not verb or (place := vocabulary.position("", verb)) is None:
            hint = suggestion(verb[:40], vocabulary.COMMANDS)
            raise InputError(Message("'{0}' is not an OpenDSS command.{1}", words[0][1][:40], hint))
        self._command(vocabulary.COMMANDS[place], words[1:], comment)

    def _command(self, command: str, words: list[Word], comment: str) -> None:
        first = words[0][1] if words else ""
        match command:
            case "new":
                self._active = None
                self._active = self._new(first, comment)
                self._edit(self._active, words[1:])
            case "edit" | "select":
                self._active = None
                self._active = self._find(first)
                self._edit(self._active, words[1:] if command == "edit" else [])
            case "more" | "m" | "~":
                self._follow_like()
                self._edit_active(words, comment)
            case "batchedit":
                self._batch(first, words[1:])
            case "enable" | "disable":
                kind, name = self._named(first)
                chosen = self.circuit.all(kind) if name == "*" else [self._find(first)]
                self._step(len(chosen))
                for element in chosen:
                    element.enabled = command == "enable"
            case "open" | "close":
                self._operate(command, words)
            case "redirect" | "compile":
                folder, path = self._folder, self.files.find(first, self._folder, ".dss")
                self.run(path, self.files.label(path))
                self._folder = folder if command == "redirect" else path.parent
            case "cd":
                self._change_folder(first)
            case "set" | "solve":
                self._set(words)
            case "var":
                self._variables.update((name, self._substituted(value)) for name, value in words if name)
            case "clear" | "clearall":
                self.circuit, self._active, self.hidden_switches, self.redefined = Circuit(), None, [], []
            case "buscoords" | "latlongcoords":
                self.coordinates(first, self._folder, command == "latlongcoords")
            case "setbusxy":
                given = {name[:1] or "bxy"[place]: value for place, (name, value) in enumerate(words[:3])}
                x, y = (number(given.get(axis, ""), axis) for axis in "xy")
                self.circuit.coordinates[given.get("b", "").lower()] = (x, y)
            case "remove":
                raise InputError("Remove is not supported. Disable the element instead, which cuts off all beyond it.")
            case _ if command in _OUTPUTS:
                self.outputs[command] = None
            case _ if command in _UNFOLLOWED:
                self.unfollowed[command] = None

    def _operate(self, command: str, words: list[Word]) -> None:
        """As in OpenDSS, the terminal comes first and the conductor second, whatever they are called."""
        terminal, conductor, *_ = (*(int(number(value or "0", command)) for _, value in words[1:3]), 0, 0)
        self._active = element = self._find(words[0][1] if words else "")
        terminal = terminal or element.last_terminal
        element.operate(terminal, conductor, self.circuit.command, opens=command == "open")
        element.last_terminal = terminal
        if element.kind in CONTROLS:
            self.opened_controls[element.title] = None

    def _substituted(self, value: str) -> str:
        if not value.startswith("@"):
            return value
        name, dot, rest = value.partition(".")
        if len(known := self._variables.get(name.lower(), name)) > 100_000:
            raise TooMuch(Message("the variable {0} is longer than the limit of 100,000 characters.", name[:40]))
        return known + dot + rest

    def _named(self, title: str) -> tuple[str, str]:
        """Without a class, the last one named is meant."""
        kind, dot, name = title.partition(".")
        kind, name = (kind.lower(), name) if dot else (self._kind, title)
        if not kind or not name.strip() or len(name) > _LONGEST_NAME:
            raise InputError(Message("'{0}' does not name an element, as Line.L1 does.", title[:40]))
        if kind not in vocabulary.CLASSES:
            raise InputError(
                Message("'{0}' is not an OpenDSS class.{1}", kind[:40], suggestion(kind[:40], vocabulary.CLASSES))
            )
        self._kind = "vsource" if kind == "circuit" else kind
        return kind, name.strip()

    def _find(self, title: str) -> Element:
        kind, name = self._named(title)
        if kind == "circuit":
            return self.circuit.need("vsource", "source")
        if kind in vocabulary.PROPERTIES and (kind, name.lower()) != ("loadshape", "default"):
            return self.circuit.need(kind, name)
        return self.circuit.get(kind, name) or self._element(kind, name, "")

    def _element(self, kind: str, name: str, comment: str) -> Element:
        return Element(kind, name, self._file, self._line, self._folder, comment)

    def _new(self, title: str, comment: str) -> Element:
        kind, name = self._named(title)
        if kind == "circuit":
            if self.circuit.name:
                raise InputError(
                    Message("a second circuit, '{0}', starts here. Put Clear before it, or import each alone.", name)
                )
            self.circuit.name, kind, name = name, "vsource", "source"
        known = self.circuit.elements.setdefault(kind, {})
        if name.lower() in known and self._duplicates:
            name = f"{name}#{len(known) + 1}"
        if name.lower() not in known:
            known[name.lower()] = self._element(kind, name, comment)
        elif kind in vocabulary.PROPERTIES and not kind.endswith("code"):
            self.redefined.append(known[name.lower()].title)
        return known[name.lower()]

    def _edit(self, element: Element, words: list[Word]) -> None:
        self.circuit.last_model = self._copied = None
        self.circuit.edit(element, words)
        if self.circuit.last_model:
            self._copied = element, self.circuit.last_model

    def _follow_like(self) -> None:
        """In OpenDSS, `like` makes the model the active element, so the next line changes that and not the copy.

        A copy that is not yet connected would stay so, which no working script means.
        """
        if not self._copied or self._copied[0] is not self._active:
            return
        copy, model = self._copied
        if model.buses and not copy.buses:
            self.continued_copies[copy.title] = None
        else:
            self._active = model
            self.continued_models[model.title] = None

    def _edit_active(self, words: list[Word], comment: str = "") -> None:
        if self._active:
            self._active.comment = self._active.comment if bdgd.device_kind(comment) is None else comment
            self._edit(self._active, words)
        elif not self.findings.errors:
            raise InputError("this line continues an element, but none has been named.")

    def _assign(self, words: list[Word]) -> None:
        """`Line.L1.length=2`, `L1.length=2` or `length=2`."""
        title, _, name = words[0][0].rpartition(".")
        if title:
            self._active = self._find(title)
        self._edit_active([(name, words[0][1]), *words[1:]])

    def _batch(self, title: str, words: list[Word]) -> None:
        kind, text = self._named(title)
        pattern, elements = name_pattern(text), self.circuit.all(kind)
        repeats = min(3, len(re.findall(r"[*+{]", pattern.pattern)))
        self._step(sum(1 + len(words) // 4 + len(element.name) ** (repeats + 1) // 20_000 for element in elements))
        chosen = [element for element in elements if pattern.search(element.name)]
        if not chosen and kind in vocabulary.PROPERTIES:
            message = Message("BatchEdit finds no element for '{0}', so it changes nothing.", title[:60])
            self.findings.warnings.append(Problem(message, self._file, self._line))
        for element in chosen:
            self.circuit.edit(element, words)

    def _set(self, words: list[Word]) -> None:
        for name, value in words:
            if len(name) >= 6 and "loadmult".startswith(name):
                self.circuit.options["loadmult"] = number(value, "loadmult")
            elif name.startswith("defaultb"):
                self.circuit.options["defaultbasefrequency"] = number(value, name)
            elif name.startswith(("alloc", "cfac")):
                factor, loads = "cfactor" if name[0] == "c" else "allocationfactor", self.circuit.all("load")
                self._step(len(loads))
                for load in loads:
                    self.circuit.edit(load, [(factor, value)])
            elif name.startswith("data"):
                self._change_folder(value)
            elif name.startswith("allowd"):
                self._duplicates = yes(value, "allowduplicates")
            elif name == "mode":
                self.circuit.daily_mode = value.lower().startswith("da")
            elif name in ("object", "element"):
                self._active = self._find(value)
            elif name == "year" and value != "0":
                self.unfollowed["set year"] = None

    def _change_folder(self, name: str) -> None:
        """A folder of another machine leaves the script's own in force."""
        self._folder = self.files.folder(name, self._folder) or self._folder

    def coordinates(self, name: str, folder: Path, latitude_first: bool) -> None:
        """A missing file changes no index, so it is only reported."""
        try:
            path = self.files.find(name, folder)
        except InputError:
            self.missing_coordinates.append(name)
            return
        self.circuit.coordinates |= read_coordinates(self.files.text(path), latitude_first)
        self.circuit.on_globe |= latitude_first

    def _look_at_comment(self, comment: str) -> None:
        if found := _HIDDEN_COORDINATES.fullmatch(comment[:500]):
            words = split(found[1])[0]
            if len(words) == 2:
                self.hidden_coordinates.append((words[1][1], self._folder, words[0][1].lower() != "buscoords"))
        elif bdgd.is_open_switch(comment):
            words = split(comment)[0]
            with suppress(InputError):
                switch = self._element("line", words[1][1].partition(".")[2], "")
                self.circuit.edit(switch, [*words[2:], ("enabled", "no")])
                self.hidden_switches.append(switch)


def _refuse_decimal_comma(text: str) -> None:
    """OpenDSS would read `length=1,5` as a length of 1 and five phases."""
    for name, value in _DECIMAL_COMMA.findall(text):
        if name.lower() in vocabulary.NUMBERS - vocabulary.WHOLE or name.lower() == "loadmult":
            raise InputError(Message("{0} is '{1}'. Write decimals with a point, not a comma.", name, value[:40]))
