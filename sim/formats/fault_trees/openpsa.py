"""Reads and writes fault trees in the Open-PSA Model Exchange Format."""

import re
import unicodedata
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from sim.formats.fault_trees.openpsa_expressions import Expressions
from sim.formats.fault_trees.openpsa_names import BadElement, Definition, Names, body, misplaced
from sim.formats.files.xml_file import XmlElement, read_xml
from sim.model.fault_tree import FaultTree, TreeGate
from sim.model.messages import Message, Term
from sim.model.problems import InputError, Problem, refusal, some_of, suggestion

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}


def read_openpsa(path: Path, top: str | None, mission_hours: float) -> FaultTree:
    root = read_xml(path)
    if root.tag != "opsa-mef":
        raise InputError(
            Message("{0}: this is not an Open-PSA file. It starts with <{1}>, not <opsa-mef>.", path, root.tag)
        )
    return _Reader(str(path), root, mission_hours).tree(top)


class _Reader:
    def __init__(self, file: str, root: XmlElement, mission_hours: float) -> None:
        self._file, self._mission_hours = file, mission_hours
        self._names = Names(root)
        self._events = self._names.events
        self._problems = [Problem(str(error), file, error.line) for error in (*misplaced(root), *self._names.errors)]
        self._tree = FaultTree("")

    def tree(self, top: str | None) -> FaultTree:
        tree, expressions = self._tree, Expressions(self._names, self._mission_hours)
        for name, definition in self._events.items():
            try:
                self._define(definition, expressions)
            except BadElement as error:
                self._problem(str(error), error.line)
            except RecursionError:
                self._problem(Message("the parameters of '{0}' are nested too deeply.", name), definition.element.line)
        try:
            TopologicalSorter({name: gate.inputs for name, gate in tree.gates.items()}).prepare()
        except CycleError as error:
            cycle = [name for name in reversed(error.args[1]) if name in self._events]
            self._problem(
                Message("the gates form a cycle: {0}.", " → ".join(cycle)), self._events[cycle[0]].element.line
            )
        if self._problems:
            raise refusal(list(dict.fromkeys(self._problems)))
        tree.top = self._top(top)
        if expressions.used_mission_time:
            tree.notes.append(Message("The mission time is {0:g} hours.", self._mission_hours))
        if expressions.used_means:
            tree.notes.append("Uncertain parameters are taken at their means.")
        if annotations := self._names.annotations:
            tree.notes.append(
                Message("The file's own attributes change no probability: {0}.", some_of(list(annotations)))
            )
        return tree

    def _define(self, definition: Definition, expressions: Expressions) -> None:
        tree, name, element = self._tree, definition.name, definition.element
        if label := next((" ".join(child.text.split()) for child in element.children if child.tag == "label"), ""):
            tree.labels[name] = label
        if element.tag == "define-gate":
            tree.gates[name] = self._gate(name, body(element), definition)
        elif element.tag == "define-house-event":
            value = body(element, optional=True)
            if value is not element and value.tag != "constant":
                raise BadElement(
                    value, Message("house event '{0}' must hold a <constant>, not <{1}>.", name, value.tag)
                )
            tree.gates[name] = TreeGate("or", ()) if value is element else self._gate(name, value, definition)
        elif not 0 <= (probability := expressions.value(body(element), definition)) <= 1:
            raise BadElement(
                element, Message("the probability of '{0}' is {1:g}, but must be from 0 to 1.", name, probability)
            )
        else:
            tree.probabilities[name] = probability

    def _gate(self, name: str, formula: XmlElement, within: Definition) -> TreeGate:
        tag: Any = formula.tag
        if tag in _REFERENCES:
            return TreeGate("or", (self._input(name, formula, within),))
        if tag == "constant":
            if (value := formula.attributes.get("value")) not in ("true", "false"):
                raise BadElement(formula, Message("a constant is true or false, not '{0}'.", value))
            return TreeGate("and" if value == "true" else "or", ())
        if tag not in ("and", "or", "atleast", "not", "xor", "imply", *_NEGATED):
            raise BadElement(formula, f"<{tag}> in gate '{name}' is not a supported formula.")
        inputs = tuple(self._input(f"{name} / {n}", child, within) for n, child in enumerate(formula.children, 1))
        if not inputs or len(inputs) != {"not": 1, "imply": 2, "iff": 2}.get(tag, len(inputs)):
            raise BadElement(formula, f"<{tag}> in gate '{name}' cannot have {len(inputs)} inputs.")
        if tag == "atleast":
            least = formula.attributes.get("min", "")
            if not re.fullmatch("[0-9]{1,9}", least) or int(least) > len(inputs):
                raise BadElement(
                    formula,
                    Message("min in gate '{0}' is '{1}', but must be a count up to {2}.", name, least, len(inputs)),
                )
            return TreeGate("atleast", inputs, int(least))
        if tag in _NEGATED:
            return TreeGate("not", (self._inner(f"{name} / {tag}", TreeGate(_NEGATED[tag], inputs)),))  # type: ignore[arg-type]
        if tag == "imply":
            return TreeGate("or", (self._inner(f"{name} / not", TreeGate("not", inputs[:1])), inputs[1]))
        return TreeGate(tag, inputs)

    def _input(self, name: str, formula: XmlElement, within: Definition) -> str:
        if formula.tag not in _REFERENCES:
            return self._inner(name, self._gate(name, formula, within))
        try:
            return self._names.meant_by(formula, within).name
        except BadElement as error:
            self._problem(str(error), error.line)
            return ""

    def _inner(self, name: str, gate: TreeGate) -> str:
        self._tree.gates[name] = gate
        return name

    def _top(self, chosen: str | None) -> str:
        gates = [name for name, event in self._events.items() if event.kind == "gate"]
        if chosen is not None:
            chosen = next((name for name in gates if ".".join(self._events[name].path) == chosen), chosen)
            if chosen not in gates:
                raise InputError(
                    Message("{0}: there is no gate '{1}'.{2}", self._file, chosen, suggestion(chosen, gates))
                )
            return chosen
        used = {name for gate in self._tree.gates.values() for name in gate.inputs}
        tops = [name for name in gates if name not in used]
        if len(tops) != 1:
            cause = (
                Message("there are several top gates, {0}. Choose one with {1}.", some_of(tops), Term("option", "top"))
                if tops
                else "it defines no gate."
            )
            raise InputError(Message("{0}: {1}", self._file, cause))
        return tops[0]

    def _problem(self, message: str, line: int) -> None:
        self._problems.append(Problem(message, self._file, line))


def openpsa_text(tree: FaultTree) -> str:
    """Names become identifiers, and keep their own wording as labels."""
    order = tree.bottom_up()[::-1]
    identifiers: dict[str, str] = {}
    taken = set()
    for name in order:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall(r"\w+", plain))[:80].rstrip("-")
        identifier = stem = stem if stem[:1].isalpha() else f"e{stem}"
        while identifier in taken:
            identifier = f"{stem}-{len(identifiers)}" if identifier == stem else f"{identifier}x"
        identifiers[name] = identifier
        taken.add(identifier)

    add, root = ElementTree.SubElement, ElementTree.Element("opsa-mef")
    gates, data = add(root, "define-fault-tree", name=f"{identifiers[tree.top]}-tree"), add(root, "model-data")
    for name in order:
        gate = tree.gates.get(name)
        definition = add(
            gates if gate else data, "define-gate" if gate else "define-basic-event", name=identifiers[name]
        )
        if (label := tree.labels.get(name, name)) != identifiers[name]:
            add(definition, "label").text = re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", label)
        if gate is None:
            add(definition, "float", value=repr(tree.probabilities[name]))
        elif not gate.inputs:
            add(definition, "constant", value="true" if gate.operator == "and" else "false")
        else:
            passes_on = len(gate.inputs) == 1 and gate.operator in ("and", "or")
            formula = definition if passes_on else add(definition, gate.operator)
            if gate.operator == "atleast":
                formula.set("min", str(gate.least))
            for child in gate.inputs:
                add(formula, "gate" if child in tree.gates else "basic-event", name=identifiers[child])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'
