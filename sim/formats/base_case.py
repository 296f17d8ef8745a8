"""A scenario that builds on another file.

Its rules go over the base's rows, and its own rows over both. What comes out names neither, and so stands alone.
"""

from collections.abc import Callable, Mapping
from typing import Any

from sim.formats.failure_rules import RULES, apply_rules
from sim.formats.plain_rows import copied, filled, label, rows_of
from sim.model.checks.parsing import in_mega
from sim.model.messages import Message
from sim.model.problems import Findings, Placed
from sim.model.schema.settings import SETTINGS
from sim.model.schema.tables import TABLES


def on_its_base(document: Any, read: Callable[[str], Any], findings: Findings) -> Any:
    """`read` gives the data of a file named in the scenario."""
    if not isinstance(document, dict) or not {"base", RULES} & document.keys():
        return document
    findings.place("", "", document)
    name, base = document.get("base"), {}
    if isinstance(name, list | dict):
        findings.error("base must be the name of one file.", field="base")
    elif name is not None and str(name).strip():
        base = read(str(name).strip())
        if not isinstance(base, dict) or not base:
            findings.error(Message("its base '{0}' is not a scenario.", name), field="base")
    findings.raise_errors()

    merged = copied(document)
    for key in ("base", RULES):
        merged.pop(key, None)
    for key, part in base.items():
        if key in ("name", "description"):
            continue
        if key not in filled(merged):
            merged[key] = part
        elif key in SETTINGS and isinstance(part, Mapping) and isinstance(merged[key], Mapping):
            merged[key] = _amended(part, merged[key])
        elif isinstance(part, list) and isinstance(merged[key], list):
            merged[key] = _amended_rows(key, part, merged[key], findings)
    if base:
        _note_lone_nodes(document, base, merged, findings)
    apply_rules(document, merged, findings)
    findings.raise_errors()
    return merged


def _amended(row: Mapping[str, Any], change: Mapping[str, Any]) -> Placed:
    """It takes the place of the change, which is what the user wrote. A blank cell changes nothing."""
    amended, given = copied(change), filled(change)
    replaced = {in_mega(field) or field for field in given}
    if "power_factor" in given or "reactive_mvar" in replaced:
        replaced |= {"power_factor", "reactive_mvar"}
    amended.update({field: value for field, value in row.items() if (in_mega(field) or field) not in replaced})
    return amended


def _amended_rows(table: str, rows: list[Any], changes: list[Any], findings: Findings) -> list[Any]:
    """A row with an id of the base amends that row. Any other is added, and so is a repeat, for validation to name."""
    place = {label(row): at for at, row in enumerate(rows) if isinstance(row, Mapping) and label(row)}
    known, rows = set(place), list(rows)
    fields = TABLES[table].model_fields if table in TABLES else {}
    needed = {field.alias or name for name, field in fields.items() if field.is_required()} - {"id"}
    for change in changes:
        name = label(change) if isinstance(change, Mapping) else ""
        if (at := place.pop(name, None)) is not None:
            rows[at] = _amended(rows[at], change)
            continue
        rows.append(change)
        if name and name not in known and needed and not _needed_spellings(needed) & filled(change).keys():
            findings.place(table, name, change)
            findings.error(
                Message("the base has no row with this id.{0}", _nearest(name, known, findings)), table, name, "id"
            )
    return rows


def _needed_spellings(fields: set[str]) -> set[str]:
    return fields | {in_mega(field) or field for field in fields}


def _nearest(name: str, known: set[str], findings: Findings) -> str:
    """A branch is often named from its other end, or with the number of its first circuit."""
    one, other, *circuit = (*name.split("-"), "")
    rest = [part for part in circuit if part not in ("", "1")]
    for spelling in ("-".join((one, other, *rest)), "-".join((other, one, *rest))):
        if spelling in known:
            return findings.suggest(spelling, [spelling])
    return findings.suggest(name, known)


def _note_lone_nodes(document: Mapping[str, Any], base: Mapping[str, Any], merged: Placed, findings: Findings) -> None:
    """A node needs nothing but its id, so a mistyped amendment would pass for a new node."""
    known = {label(row) for row in rows_of(base, "nodes")}
    known |= {label(row, end) for row in rows_of(merged, "branches") for end in ("from", "to")}
    known |= {label(row, "node") for table in ("sources", "generators") for row in rows_of(merged, table)}
    for row in rows_of(document, "nodes"):
        if (name := label(row)) and name not in known:
            findings.place("nodes", name, row)
            findings.warn("the base has no such node, and no branch joins it.", "nodes", name, "id")
