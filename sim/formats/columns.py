"""What each field of the model holds, as far as a file's cell needs to know."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

from sim.model.checks.parsing import in_mega
from sim.model.schema.fields import Record
from sim.model.schema.rule_fields import FailureRule
from sim.model.schema.settings import SETTINGS
from sim.model.schema.tables import TABLES

Kind = Literal["text", "number", "whole", "truth", "choice"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = "text"
    many: bool = False
    """It holds a list."""
    choices: tuple[str, ...] = ()
    required: bool = False
    default: Any = None
    meaning: str = ""
    mega: bool = False
    """It is the spelling in MW of a field in kW."""
    in_percent: bool = False
    """Its heading in a sheet has a percent sign."""

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def single(self) -> "Column":
        """One item of its list."""
        return replace(self, many=False)


def table_names() -> list[str]:
    """The tables that a file may hold. Its rules are applied when it is read, so no scenario keeps them."""
    return ["types", *TABLES, "failure_rules"]


@cache
def table_columns(table: str) -> dict[str, Column]:
    if table != "types":
        return _columns(FailureRule if table == "failure_rules" else TABLES[table])
    merged: dict[str, Column] = {}
    for other in ("branches", "devices", "loads", *TABLES):
        if "type" in (columns := table_columns(other)):
            for name, column in columns.items():
                first = merged.setdefault(name, replace(column, required=name == "id", default=None))
                merged[name] = replace(first, choices=tuple(dict.fromkeys(first.choices + column.choices)))
    del merged["type"]
    return merged


@cache
def setting_columns() -> dict[str, Column]:
    """By dotted key."""
    columns = {
        "format": Column("format", "whole", default=1, meaning="The version of the scenario format."),
        "name": Column("name", meaning="If blank, the file's name."),
        "description": Column("description", meaning="Where the data come from, and what was assumed."),
        "base": Column("base", meaning="A file beside this one that the scenario builds on."),
    }
    for group, model in SETTINGS.items():
        columns |= {f"{group}.{name}": column for name, column in _columns(model).items()}
    return columns


def _columns(model: type[Record]) -> dict[str, Column]:
    columns = {}
    for key, field in model.model_fields.items():
        name, parts = field.alias or key, list(_parts(field.annotation))
        choices = tuple(str(choice) for part in parts if get_origin(part) is Literal for choice in get_args(part))
        kinds: dict[type, Kind] = {str: "text", float: "number", int: "whole", bool: "truth"}
        kind = next((kind for python, kind in kinds.items() if python in parts), "choice" if choices else "text")
        many = any(get_origin(part) in (tuple, list) for part in parts)
        default = None if field.is_required() else field.default
        columns[name] = Column(name, kind, many, choices, field.is_required(), default, field.description or "")
    for name, column in list(columns.items()):
        if (mega := in_mega(name)) and mega not in columns:
            columns[mega] = replace(column, name=mega, required=False, default=None, mega=True)
    return dict(sorted(columns.items(), key=lambda item: (item[0] != "id", not item[1].required)))


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)
