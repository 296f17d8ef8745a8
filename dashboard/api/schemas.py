"""JSON Schema from plain annotations. Pydantic refuses the standard library's TypedDict before Python 3.12."""

from collections.abc import Mapping, Sequence
from datetime import date
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints, is_typeddict

from sim.studies.declaring.options import alternatives

Json = dict[str, Any]
_PLAIN = {str: "string", date: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}


class Schemas:
    def __init__(self, named: dict[str, Json]) -> None:
        """A TypedDict is added to `named`, unless its name is there already."""
        self._named = named

    def reference(self, name: str) -> Json:
        return {"$ref": f"#/components/schemas/{name}"}

    def any_of(self, kinds: Sequence[Any]) -> Json:
        return {"anyOf": [self.of(kind) for kind in kinds]} if len(kinds) > 1 else self.of(kinds[0])

    def of(self, kind: Any) -> Json:
        origin, arguments = get_origin(kind), get_args(kind)
        if len(members := alternatives(kind)) > 1:
            return self.any_of(members)
        if kind in (Any, object):
            return {}
        if kind in _PLAIN:
            return {"type": _PLAIN[kind]}
        if origin is Literal:
            return {"type": _PLAIN[type(arguments[0])], "enum": list(arguments)}
        if origin in (list, Sequence):
            return {"type": "array", "items": self.of(arguments[0])}
        if origin in (dict, Mapping):
            return {"type": "object", "additionalProperties": self.of(arguments[1])}
        if kind.__name__ not in self._named:
            assert is_typeddict(kind), kind
            properties = {name: self.of(field) for name, field in get_type_hints(kind).items()}
            required = [name for name in properties if name in kind.__required_keys__]
            self._named[kind.__name__] = {"type": "object", "properties": properties, "required": required}
        return self.reference(kind.__name__)
