"""Reads and writes fault trees in the Open-PSA Model Exchange Format."""

import re
import unicodedata
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from sim.formats.openpsa_expressions import BadElement, Expressions, body
from sim.formats.xml_file import Element, read_xml
from sim.model.fault_tree import FaultTree, TreeGate
from sim.model.problems import InputError, Problem, refusal, some_of, suggestion

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}


def read_openpsa(path: Path, top: str | None, mission_hours: float) -> FaultTree:
    root = read_xml(path)
    if root.tag != "opsa-mef":
        raise InputError(f"{path}: this is not an Open-PSA file. It starts with <{root.tag}>, not <opsa-mef>.")
    return _Reader(str(path), root, mission_hours).tree(top)


class _Reader:
    def __init__(self, file: str, root: Element, mission_hours: float) -> None:
        self._file, self._mission_hours = file, mission_hours
        self._problems: list[Problem] = []
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._tree = FaultTree("")
        for element in self._definitions(root):
            known = self._parameters if element.tag == "define-parameter" else self._events
            if not (name := element.attributes.get("name")):
                self._problem(f"<{element.tag}> has no name.", element.line)
            elif known.setdefault(name, element) is not element:
                self._problem(f"'{name}' is defined twice; it first stands on line {known[name].line}.", element.line)

    def tree(self, top: str | None) -> FaultTree:
        tree, expressions = self._tree, Expressions(self._parameters, self._mission_hours)
        for name, element in self._events.items():
            try:
                self._define(name, element, expressions)
            except BadElement as error:
                self._problem(str(error), error.line)
            except RecursionError:
                self._problem(f"the parameters of '{name}' are nested too deeply.", element.line)
        try:
            TopologicalSorter({name: gate.inputs for name, gate in tree.gates.items()}).prepare()
        except CycleError as error:
            cycle = [name for name in reversed(error.args[1]) if name in self._events]
            self._problem(f"the gates form a cycle: {' → '.join(cycle)}.", self._events[cycle[0]].line)
        if self._problems:
            raise refusal(list(dict.fromkeys(self._problems)))
        tree.top = self._top(top)
        if expressions.used_mission_time:
            tree.notes.append(f"The mission time is {self._mission_hours:g} hours.")
        if expressions.used_means:
            tree.notes.append("Uncertain parameters are taken at their means.")
        return tree

    def _definitions(self, container: Element) -> Iterator[Element]:
        for element in container.children:
            if element.tag in _CONTAINERS:
                yield from self._definitions(element)
            elif element.tag in (*_EVENTS, "define-parameter"):
                yield element
            elif element.tag not in ("label", "attributes"):
                self._problem(
                    f"<{element.tag}> is not supported, and leaving it out could change the result.", element.line
                )

    def _define(self, name: str, element: Element, expressions: Expressions) -> None:
        tree = self._tree
        if label := next((" ".join(child.text.split()) for child in element.children if child.tag == "label"), ""):
            tree.labels[name] = label
        if element.tag == "define-gate":
            tree.gates[name] = self._gate(name, body(element))
        elif element.tag == "define-house-event":
            values = [child for child in element.children if child.tag == "constant"]
            tree.gates[name] = self._gate(name, values[0]) if values else TreeGate("or", ())
        elif not 0 <= (probability := expressions.value(body(element))) <= 1:
            raise BadElement(element, f"the probability of '{name}' is {probability:g}, but must be from 0 to 1.")
        else:
            tree.probabilities[name] = probability

    def _gate(self, name: str, formula: Element) -> TreeGate:
        tag: Any = formula.tag
        if tag in _REFERENCES:
            return TreeGate("or", (self._input(name, formula),))
        if tag == "constant":
            if (value := formula.attributes.get("value")) not in ("true", "false"):
                raise BadElement(formula, f"a constant is true or false, not '{value}'.")
            return TreeGate("and" if value == "true" else "or", ())
        if tag not in ("and", "or", "atleast", "not", "xor", "imply", *_NEGATED):
            raise BadElement(formula, f"<{tag}> in gate '{name}' is not a supported formula.")
        inputs = tuple(self._input(f"{name} / {n}", child) for n, child in enumerate(formula.children, 1))
        if not inputs or len(inputs) != {"not": 1, "imply": 2, "iff": 2}.get(tag, len(inputs)):
            raise BadElement(formula, f"<{tag}> in gate '{name}' cannot have {len(inputs)} inputs.")
        if tag == "atleast":
            least = formula.attributes.get("min", "")
            if not re.fullmatch("[0-9]{1,9}", least) or int(least) > len(inputs):
                raise BadElement(
                    formula, f"min in gate '{name}' is '{least}', but must be a count up to {len(inputs)}."
                )
            return TreeGate("atleast", inputs, int(least))
        if tag in _NEGATED:
            return TreeGate("not", (self._inner(f"{name} / {tag}", TreeGate(_NEGATED[tag], inputs)),))  # type: ignore[arg-type]
        if tag == "imply":
            return TreeGate("or", (self._inner(f"{name} / not", TreeGate("not", inputs[:1])), inputs[1]))
        return TreeGate(tag, inputs)

    def _input(self, name: str, formula: Element) -> str:
        if formula.tag not in _REFERENCES:
            return self._inner(name, self._gate(name, formula))
        wanted = formula.attributes.get("name", "")
        # A reference may name the event by the path of its containers.
        found = wanted if wanted in self._events else wanted.rpartition(".")[2]
        if found not in self._events:
            hint = suggestion(wanted, self._events) if len(self._problems) < 100 else ""
            self._problem(f"{formula.tag.replace('-', ' ')} '{wanted}' is not defined.{hint}", formula.line)
        return found

    def _inner(self, name: str, gate: TreeGate) -> str:
        self._tree.gates[name] = gate
        return name

    def _top(self, chosen: str | None) -> str:
        gates = [name for name, element in self._events.items() if element.tag == "define-gate"]
        if chosen is not None:
            if chosen not in gates:
                raise InputError(f"{self._file}: there is no gate '{chosen}'.{suggestion(chosen, gates)}")
            return chosen
        used = {name for gate in self._tree.gates.values() for name in gate.inputs}
        tops = [name for name in gates if name not in used]
        if len(tops) != 1:
            cause = (
                f"there are several top gates, {some_of(tops)}. Choose one with --top."
                if tops
                else "it defines no gate."
            )
            raise InputError(f"{self._file}: {cause}")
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
