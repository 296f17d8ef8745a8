"""What an Open-PSA file defines, which definition a name means, and what may stand in each element."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from sim.formats.files.xml_file import XmlElement
from sim.model.messages import Message
from sim.model.problems import suggestion

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_NOTES = ("label", "attributes")
_LEAVES = {
    **dict.fromkeys(("gate", "basic-event", "house-event"), ("name",)),
    **dict.fromkeys(("constant", "bool", "int", "float"), ("value",)),
    "event": ("name", "type"),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
}
_ATTRIBUTES = {
    **_LEAVES,
    **dict.fromkeys(("define-fault-tree", "define-component", *_DEFINITIONS), ("name", "role")),
    **dict.fromkeys(("opsa-mef", "model-data"), ("name",)),
    "define-parameter": ("name", "role", "unit"),
    "atleast": ("min",),
}
_MOST_SUGGESTIONS = 100
Path = tuple[str, ...]


class BadElement(Exception):
    def __init__(self, element: XmlElement, message: str) -> None:
        super().__init__(message)
        self.line = element.line


@dataclass(eq=False)
class Definition:
    element: XmlElement
    path: Path
    """The names of its containers, and then its own."""
    public: bool
    name: str
    """In results: its own name, or its path where it is private and another has that name too."""

    @property
    def kind(self) -> str:
        return self.element.tag.removeprefix("define-")

    @property
    def is_parameter(self) -> bool:
        """Parameters have names apart from those of events."""
        return self.kind == "parameter"


def body(definition: XmlElement, *, optional: bool = False) -> XmlElement:
    """What a definition holds besides its label and attributes. Without an optional body, it is the definition."""
    found = [child for child in definition.children if child.tag not in _NOTES]
    if len(found) > 1 or not (found or optional):
        name = definition.attributes.get("name")
        raise BadElement(definition, Message("'{0}' must hold one formula or value, but has {1}.", name, len(found)))
    return found[0] if found else definition


def misplaced(element: XmlElement) -> Iterator[BadElement]:
    """The XML attributes and children that would otherwise be passed over. Unsupported elements are refused anyway."""
    tag, allowed = element.tag, _ATTRIBUTES.get(element.tag, ())
    if tag in _NOTES or (tag.startswith("define-") and not allowed):
        return
    for name in element.attributes:
        if name not in allowed and not name.startswith(("xmlns", "xsi:", "xml:")):
            yield BadElement(
                element, Message("the element <{0}> has no attribute '{1}'.{2}", tag, name, suggestion(name, allowed))
            )
    if tag in _LEAVES and element.children:
        yield BadElement(element, Message("the element <{0}> cannot hold <{1}>.", tag, element.children[0].tag))
    for child in element.children:
        yield from misplaced(child)


class Names:
    def __init__(self, root: XmlElement) -> None:
        self.errors: list[BadElement] = []
        self.annotations: dict[str, None] = {}
        """The names of the free attributes, to which the standard gives no meaning."""
        self._by_path: dict[tuple[bool, str], Definition] = {}
        self._public: dict[tuple[bool, str], Definition] = {}
        self._misses = 0
        self._gather(root, (), public=True)
        definitions = list(self._by_path.values())
        uses = Counter((definition.is_parameter, definition.name) for definition in definitions)
        for definition in definitions:
            if uses[definition.is_parameter, definition.name] > 1 and not definition.public:
                definition.name = ".".join(definition.path)
        self.events: dict[str, Definition] = {}
        for definition in (definition for definition in definitions if not definition.is_parameter):
            if (first := self.events.setdefault(definition.name, definition)) is not definition:
                self._defined_twice(definition, first)

    def meant_by(self, reference: XmlElement, within: Definition) -> Definition:
        """A name is looked for in the container that uses it, then in those around it, then among the public ones."""
        wanted, is_parameter = reference.attributes.get("name", ""), reference.tag == "parameter"
        scope, called = within.path[:-1], reference.tag.replace("-", " ")
        paths = (".".join((*scope[:depth], wanted)) for depth in range(len(scope), -1, -1))
        near = next(filter(None, (self._by_path.get((is_parameter, path)) for path in paths)), None)
        public = self._public.get((is_parameter, wanted))
        if (found := near or public) is None:
            self._misses += 1
            known = (d.name if d.public else path for (kind, path), d in self._by_path.items() if kind == is_parameter)
            hint = suggestion(wanted, known) if self._misses < _MOST_SUGGESTIONS else ""
            raise BadElement(reference, Message("{0} '{1}' is not defined.{2}", called, wanted, hint))
        if public and found is not public and found.path[:-1] != scope:
            one, other = ".".join(found.path), ".".join(public.path)
            raise BadElement(
                reference, Message("'{0}' could be '{1}' or the public '{2}'. Rename one of them.", wanted, one, other)
            )
        if (kind := reference.attributes.get("type", reference.tag)) not in ("event", found.kind):
            raise BadElement(
                reference, Message("'{0}' is used as <{1}>, but is defined by <{2}>.", wanted, kind, found.element.tag)
            )
        return found

    def _gather(self, container: XmlElement, scope: Path, *, public: bool) -> None:
        """A definition without a role has that of its container."""
        for element in container.children:
            name, role = element.attributes.get("name"), element.attributes.get("role")
            self._note_annotations(element, *element.children)
            if role not in (None, "public", "private"):
                self.errors.append(BadElement(element, Message("role is '{0}', but must be public or private.", role)))
            is_public = public if role is None else role == "public"
            if element.tag == "model-data":
                self._gather(element, scope, public=public)
            elif element.tag not in (*_CONTAINERS, *_DEFINITIONS, *_NOTES):
                message = f"<{element.tag}> is not supported, and leaving it out could change the result."
                self.errors.append(BadElement(element, message))
            elif element.tag in _NOTES:
                continue
            elif not name:
                self.errors.append(BadElement(element, f"<{element.tag}> has no name."))
            elif element.tag in _CONTAINERS:
                self._gather(element, (*scope, name), public=is_public)
            else:
                self._add(Definition(element, (*scope, name), is_public, name))

    def _note_annotations(self, *elements: XmlElement) -> None:
        for element in (element for element in elements if element.tag == "attributes"):
            self.annotations |= dict.fromkeys(child.attributes.get("name", "") for child in element.children)

    def _add(self, definition: Definition) -> None:
        by_name = definition.is_parameter, definition.name
        by_path = definition.is_parameter, ".".join(definition.path)
        if first := self._by_path.get(by_path) or (self._public.get(by_name) if definition.public else None):
            return self._defined_twice(definition, first)
        self._by_path[by_path] = definition
        if definition.public:
            self._public[by_name] = definition

    def _defined_twice(self, definition: Definition, first: Definition) -> None:
        message = Message("'{0}' is defined twice; it first stands on line {1}.", definition.name, first.element.line)
        self.errors.append(BadElement(definition.element, message))
