"""Writes fields.md from the scenario's model: `python -m docs.fields`."""

from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from sim.model.schema.rows import Failing
from sim.model.schema.settings import SETTINGS
from sim.model.schema.tables import TABLES

INTRODUCTION = """\
# Fields

The top level holds `format` (1), `name`, `description`, and the settings and tables below. Every row has an `id`. The
table `types` takes any field of a component or a load. A list may also be one text, separated by semicolons.
"""


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _section(title: str, fields: dict[str, FieldInfo], note: str = "") -> str:
    lines = [f"## {title}", "", *([note, ""] if note else []), "| Field | Default | Meaning |", "|---|---|---|"]
    for name, field in fields.items():
        default = "required" if field.is_required() else "" if field.default is None else str(field.default).lower()
        choices = ", ".join(f"`{choice}`" for choice in _choices(field.annotation))
        meaning = f"{field.description} One of {choices}." if choices else field.description
        lines += [f"| `{field.alias or name}` | {default.removesuffix('.0')} | {meaning} |"] * (name != "id")
    return "\n".join(lines) + "\n"


def reference() -> str:
    sections = [_section(f"Setting `{name}`", model.model_fields) for name, model in SETTINGS.items()]
    sections.append(_section("Failure fields", Failing.model_fields))
    for name, model in TABLES.items():
        fails = issubclass(model, Failing)
        specific = {
            key: field for key, field in model.model_fields.items() if not (fails and key in Failing.model_fields)
        }
        sections.append(_section(f"Table `{name}`", specific, "It also has the failure fields." * fails))
    return "\n".join((INTRODUCTION, *sections))


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(reference(), encoding="utf-8")
