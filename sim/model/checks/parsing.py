"""Turns a file's plain data into typed rows, field by field."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from sim.model.messages import Message
from sim.model.problems import Findings, one_of, suggestion
from sim.model.scenario import FORMAT, Scenario, natural_order
from sim.model.schema.fields import Record
from sim.model.schema.rows import Row
from sim.model.schema.settings import SETTINGS
from sim.model.schema.tables import TABLES

R = TypeVar("R", bound=Record)

_TOP_LEVEL = ("format", "name", "description", "types", *SETTINGS, *TABLES)
_OF_FILES = ("base", "failure_rules")
_MEGA = re.compile(r"(.*_)m(w|wh|va|var)")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.000")
_TYPED = [model for model in TABLES.values() if "type" in model.model_fields]
_BOUNDS: dict[str, Callable[[float], str]] = {
    "ge": lambda bound: Message("at least {0:,.12g}", bound),
    "gt": lambda bound: Message("above {0:,.12g}", bound),
    "le": lambda bound: Message("at most {0:,.12g}", bound),
    "lt": lambda bound: Message("below {0:,.12g}", bound),
}
_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list",
}


def parse(
    document: Mapping[str, Any], name: str, findings: Findings
) -> tuple[Scenario, dict[str, list[Mapping[str, Any]]]]:
    """The scenario made of the rows that are sound in themselves, and by table the rows that are not."""
    findings.place("", "", document)
    _check_top_level(document, findings)
    parts: dict[str, Any] = {"name": name}
    for key in ("name", "description"):
        if isinstance(document.get(key), list | dict):
            findings.error(Message("{0} must be text.", key), field=key)
        elif not _blank(document.get(key)):
            parts[key] = str(document[key]).strip()
    for key, model in SETTINGS.items():
        raw = document.get(key)
        if isinstance(raw, Mapping):
            findings.place(key, "", raw)
            if record := _record(model, _cells(model, raw, findings, key, ""), findings, key, ""):
                parts[key] = record
        elif not _blank(raw):
            findings.error("must hold settings, such as {name: value}.", key)
    types = _types(document, findings)
    broken: dict[str, list[Mapping[str, Any]]] = {}
    for table, row_model in TABLES.items():
        rows = []
        for label, raw in _raw_rows(document, table, findings):
            cells = _cells(row_model, raw, findings, table, label)
            lent = _lent(row_model, cells, types, findings, table, label)
            if lent is not None and (row := _record(row_model, cells, findings, table, label, lent)):
                rows.append(row)
            else:
                broken.setdefault(table, []).append(raw)
        parts[table] = tuple(sorted(rows, key=lambda row: natural_order(row.id)))
    return Scenario(**parts), broken


def parse_rows(model: type[R], document: Mapping[str, Any], table: str, findings: Findings) -> list[R]:
    """The sound rows of a table that takes no cells from types."""
    rows = _raw_rows(document, table, findings)
    records = (_record(model, _cells(model, raw, findings, table, row), findings, table, row) for row, raw in rows)
    return [record for record in records if record is not None]


def _check_top_level(document: Mapping[str, Any], findings: Findings) -> None:
    for key in document:
        if key in _OF_FILES:
            findings.error("base and failure_rules work only in a scenario file.", field=key)
        elif key not in _TOP_LEVEL:
            hint = findings.suggest(key, _TOP_LEVEL + _OF_FILES)
            findings.error(Message("unknown table or setting '{0}'.{1}", key, hint), field=key)
    version = document.get("format")
    if not _blank(version) and str(version).strip() not in (str(FORMAT), f"{FORMAT}.0"):
        findings.error(Message("format is '{0}', but this version reads format {1}.", version, FORMAT), field="format")


def _blank(value: object) -> bool:
    return not value.strip() if isinstance(value, str) else value is None


def _raw_rows(document: Mapping[str, Any], table: str, findings: Findings) -> list[tuple[str, Mapping[str, Any]]]:
    raw_rows = document.get(table)
    if _blank(raw_rows):
        return []
    if not isinstance(raw_rows, list):
        findings.error("must be a list of rows, each starting with '- '.", table)
        return []
    rows: dict[str, Mapping[str, Any]] = {}
    for position, raw in enumerate(raw_rows, 1):
        if not isinstance(raw, Mapping):
            findings.error(Message("row {0} must hold fields, such as {{id: A}}.", position), table)
            continue
        label = f"#{position}" if _blank(raw.get("id")) else str(raw["id"]).strip()
        if label in rows:
            findings.place(table, label, raw)
            first = getattr(rows[label], "line", None)
            findings.error(
                Message("the id is repeated{0}.", Message("; it first stands on line {0}", first) if first else ""),
                table,
                label,
                "id",
            )
        else:
            rows[label] = raw
    for label, raw in rows.items():
        findings.place(table, label, raw)
    return list(rows.items())


@cache
def field_names(model: type[Record]) -> frozenset[str]:
    """The fields as users write them."""
    return frozenset(field.alias or name for name, field in model.model_fields.items())


def in_mega(name: str) -> str | None:
    """The spelling in MW of a field in kW."""
    kilo = re.fullmatch(r"(.*_)k(w|wh|va|var)", name)
    return f"{kilo[1]}m{kilo[2]}" if kilo else None


def _cells(
    model: type[Record] | None, raw: Mapping[str, Any], findings: Findings, table: str, row: str
) -> dict[str, Any]:
    """The known, filled cells of a row, with megawatts turned into kilowatts. Without a model, it is a type."""
    known = field_names(model) if model else frozenset().union(*map(field_names, _TYPED)) - {"type"}
    cells: dict[str, Any] = {}
    for key, value in raw.items():
        name = key if key in known or not (mega := _MEGA.fullmatch(key)) else f"{mega[1]}k{mega[2]}"
        if name not in known:
            comma = key.isdigit() and _blank(value)
            hint = " Write decimals with a point, not a comma." if comma else findings.suggest(key, known, "field")
            findings.error(Message("unknown field '{0}'.{1}", key, hint), table, row, key)
        elif _blank(value):
            continue
        elif name in cells:
            findings.error(Message("{0} is given both in kW and in MW.", name), table, row, key)
        else:
            if name == "customers" and isinstance(value, str) and _THOUSANDS.fullmatch(value):
                findings.warn(
                    Message("customers '{0}' is read as {1}. Write thousands without a mark.", value, value[:-4]),
                    table,
                    row,
                    key,
                )
            cells[name] = value if name == key else _scaled(value, 0.001 if "_per_k" in name else 1000)
    return cells


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, str) and len(parts := value.replace(";", " ").split()) > 1:
        value = parts
    if isinstance(value, list):
        return [_scaled(item, factor) for item in value]
    try:
        return float(f"{float(value) * factor:.15g}")
    except (TypeError, ValueError):
        return value  # The field's own validation names it.


def _types(document: Mapping[str, Any], findings: Findings) -> dict[str, dict[str, Any] | None]:
    """Each type's cells, or None for a type with an error, so that it is reported once and not for every row."""
    types: dict[str, dict[str, Any] | None] = {}
    for label, raw in _raw_rows(document, "types", findings):
        before = len(findings.errors)
        cells = _cells(None, raw, findings, "types", label)
        if cells.pop("id", None) is None:
            findings.error("id is missing.", "types", label)
        sound = len(findings.errors) == before
        for name, value in cells.items():
            errors = [_cell_errors(model, name, value) for model in _TYPED if name in field_names(model)]
            if all(errors):
                findings.error(_describe(errors[0][0], name), "types", label, name)
                sound = False
        types[label] = cells if sound else None
    return types


@cache
def _cell_type(model: type[Row], name: str) -> TypeAdapter[Any]:
    field = next(field for key, field in model.model_fields.items() if (field.alias or key) == name)
    return TypeAdapter(field.rebuild_annotation(), config={"coerce_numbers_to_str": True})


def _cell_errors(model: type[Row], name: str, value: Any) -> list[ErrorDetails]:
    try:
        _cell_type(model, name).validate_python(value)
    except ValidationError as error:
        return error.errors()
    return []


def _lent(
    model: type[Row],
    cells: dict[str, Any],
    types: Mapping[str, dict[str, Any] | None],
    findings: Findings,
    table: str,
    row: str,
) -> dict[str, Any] | None:
    """The cells of a row's type, or None if the row cannot have them."""
    if "type" not in cells:
        return {}
    name = str(cells["type"]).strip()
    if name not in types:
        findings.error(
            Message("type '{0}' is not in types.{1}", name, findings.suggest(name, types)), table, row, "type"
        )
    if (inherited := types.get(name)) is None:
        return None
    if foreign := sorted(inherited.keys() - field_names(model)):
        message = Message("type '{0}' sets {1}, which {2} do not have.", name, ", ".join(foreign), table)
        findings.error_once(message, "types", name, foreign[0])
        return None
    return inherited


def _record(
    model: type[R], cells: dict[str, Any], findings: Findings, table: str, row: str, lent: dict[str, Any] | None = None
) -> R | None:
    """A cell that is `lent` by the row's type, and does not suit the table, is reported at the type."""
    try:
        return model.model_validate(lent | cells if lent else cells)
    except ValidationError as error:
        for detail in error.errors()[:10]:
            name, *position = detail["loc"]
            label = f"value {int(position[0]) + 1} of {name}" if position else str(name)
            if lent and name in lent and name not in cells:
                findings.error_once(_describe(detail, label), "types", str(cells["type"]).strip(), str(name))
            else:
                findings.error(_describe(detail, label), table, row, str(name))
        return None


def _describe(error: ErrorDetails, name: str) -> str:
    kind, limits, value = error["type"], error.get("ctx", {}), error["input"]
    if kind == "missing":
        return Message("{0} is missing.", name)
    wanted, hint = _EXPECTED.get(kind.split("_")[0], "something else"), ""
    if bounds := [words(limits[key]) for key, words in _BOUNDS.items() if key in limits]:
        wanted = bounds[0]
    elif kind == "literal_error":
        choices = str(limits["expected"]).split("'")[1::2]
        wanted, hint = one_of(choices), suggestion(str(value), choices, "choice")
    elif kind == "float_parsing" and "," in str(value):
        hint = " Write decimals with a point, not a comma."
    return Message("{0} is '{1}', but must be {2}.{3}", name, str(value)[:40], wanted, hint)
