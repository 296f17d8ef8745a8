"""Gives components their failure data by kind, voltage level and area."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from sim.formats.plain_rows import copied, filled, label, rows_of
from sim.model.checks.parsing import parse_rows
from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.schema.rule_fields import SELECTORS, FailureRule

RULES = "failure_rules"
_BRANCHES = ("line", "cable", "transformer", "series_capacitor")
_PER_KM = ("failures_per_km_year", "temporary_per_km_year")
_RATES = ("failures_per_year", "failures_per_km_year", "weibull_shape")


class _Component(NamedTuple):
    table: str
    at: int
    cells: dict[str, Any]
    """With those of its type."""
    kind: str
    kv: float | None
    area: str
    on: bool


def apply_rules(document: Mapping[str, Any], merged: dict[str, Any], findings: Findings) -> None:
    """The narrowest rule for a component fills what `document`, the scenario as written, leaves blank."""
    types = {label(row): filled(row) for row in rows_of(merged, "types")}
    rules = list(_rules(document, types, findings))
    if not rules or findings.errors:
        return
    written = {(table, label(row)): filled(row) for table in merged for row in rows_of(document, table)}
    used: set[str] = set()
    gaps: dict[tuple[str, str], list[str]] = defaultdict(list)
    best: dict[tuple[str, float | None, str], list[FailureRule]] = {}
    for table in ("branches", "nodes", "sources", "generators"):
        if isinstance(merged.get(table), list):
            merged[table] = list(merged[table])
    _add_implied_nodes(merged, rules)
    for part in _components(merged, types):
        name, group = label(part.cells), (part.kind, part.kv, part.area)
        if group not in best:
            best[group] = _narrowest(rules, part)
        if not (found := best[group]):
            if part.on and not any(map(part.cells.get, _RATES)):
                gaps["", part.kind].append(name)
            continue
        used.update(rule.id for rule in found)
        if len(found) > 1:
            gaps[found[1].id, found[0].id].append(name)
        mine = written.get((part.table, name), {})
        taken = mine.keys() | types.get(label(mine, "type"), {}).keys() | ({"length_km"} & part.cells.keys())
        row = merged[part.table][part.at] = copied(merged[part.table][part.at])
        row.update(found[0].model_dump(exclude_unset=True, exclude={*SELECTORS, *taken}))
        cells = types.get(label(row, "type"), {}) | filled(row)
        if "length_km" not in cells and any(_number(cells.get(field)) for field in _PER_KM):
            gaps[found[0].id, ""].append(name)
    _report(rules, used, gaps, findings)
    if endless := [label(row) for row in rows_of(merged, "sources") if not _has_capacity(row, types)]:
        findings.warn(Message("{0} have no capacity_kw, so they can supply any load.", some_of(endless)), "sources")


def _report(
    rules: list[FailureRule], used: set[str], gaps: dict[tuple[str, str], list[str]], findings: Findings
) -> None:
    expected = {rule.kind for rule in rules} | {"line", "cable", "transformer", "generator"}
    for (rule, other), names in gaps.items():
        if rule and other:
            findings.error(
                Message("it suits {0} as well as '{1}' does. Narrow one of them.", some_of(names), other), RULES, rule
            )
        elif rule:
            message = Message(
                "a rate per km needs length_km, which {0} lack. Give it, or use a rate per year.", some_of(names)
            )
            findings.error(message, RULES, rule)
        elif other in expected:
            findings.warn(
                Message("no rule of the kind '{0}' suits {1}, so they never fail.", other, some_of(names)), RULES
            )
    for unused in (rule.id for rule in rules if rule.id not in used):
        findings.warn("it applies to no component. Check its kind, voltage and area.", RULES, unused)


def _rules(
    document: Mapping[str, Any], types: Mapping[str, dict[str, Any]], findings: Findings
) -> Iterator[FailureRule]:
    """What would be wrong with every component of a rule is told once, at the rule."""
    for rule in parse_rows(FailureRule, document, RULES, findings):
        name = rule.id
        cells = types.get(rule.type or "", {}) | rule.model_dump(exclude_unset=True, exclude=set(SELECTORS))
        if rule.type and rule.type not in types:
            findings.error(
                Message("type '{0}' is not in types.{1}", rule.type, findings.suggest(rule.type, types)),
                RULES,
                name,
                "type",
            )
        elif rule.kv and (rule.min_kv or rule.max_kv):
            findings.error("give either kv, or min_kv and max_kv.", RULES, name, "kv")
        elif _range(rule)[0] > _range(rule)[1]:
            findings.error("min_kv is above max_kv.", RULES, name, "min_kv")
        elif rule.kind not in _BRANCHES and cells.keys() & {"length_km", *_PER_KM}:
            findings.error("only a branch has a length or a rate per km.", RULES, name, "kind")
        elif "repair_hours" not in cells and any(_number(cells.get(field)) for field in _RATES):
            findings.error("repair_hours is missing, and a failure rate needs it.", RULES, name)
        yield rule


def _range(rule: FailureRule) -> tuple[float, float]:
    return rule.kv or rule.min_kv or 0.0, rule.kv or rule.max_kv or math.inf


def _narrowest(rules: list[FailureRule], part: _Component) -> list[FailureRule]:
    """A rule for one area goes before any other, and a range of voltages before a range that contains it."""

    def suits(rule: FailureRule) -> bool:
        low, high = _range(rule)
        level = (low, high) == (0, math.inf) if part.kv is None else low <= part.kv <= high
        return rule.kind == part.kind and level and rule.area in (None, part.area)

    def beats(one: FailureRule, other: FailureRule) -> bool:
        (low, high), (least, most) = _range(one), _range(other)
        return least <= low and high <= most and (low, high) != (least, most)

    suited = list(filter(suits, rules))
    suited = [rule for rule in suited if rule.area] or suited
    return [rule for rule in suited if not any(beats(other, rule) for other in suited)]


def _add_implied_nodes(merged: dict[str, Any], rules: list[FailureRule]) -> None:
    if any(rule.kind == "bus" for rule in rules) and isinstance(nodes := merged.get("nodes") or [], list):
        ends = dict.fromkeys(label(row, end) for row in rows_of(merged, "branches") for end in ("from", "to"))
        listed = {"", *map(label, rows_of(merged, "nodes"))}
        merged["nodes"] = nodes + [{"id": name} for name in ends if name not in listed]


def _components(merged: Mapping[str, Any], types: Mapping[str, dict[str, Any]]) -> Iterator[_Component]:
    def typed(row: Mapping[str, Any]) -> dict[str, Any]:
        return types.get(label(row, "type"), {}) | filled(row)

    nodes = {label(row): typed(row) for row in rows_of(merged, "nodes")}
    for table, ends in (
        ("branches", ("from", "to")),
        ("nodes", ("id",)),
        ("sources", ("node",)),
        ("generators", ("node",)),
    ):
        for at, row in enumerate(merged[table] if isinstance(merged.get(table), list) else ()):
            if isinstance(row, Mapping):
                cells = typed(row)
                places = [nodes.get(label(cells, end), {}) for end in ends]
                kv = max(_number(place.get("kv")) for place in places) or None
                on = all(label(holder, "in_service").lower() != "false" for holder in (cells, *places))
                yield _Component(table, at, cells, _kind(table, cells), kv, label(places[0], "area"), on)


def _kind(table: str, cells: Mapping[str, Any]) -> str:
    stated = label(cells, "kind").lower()
    if table == "branches":
        return "series_capacitor" if stated in ("", "line") and _number(cells.get("x_pu")) < 0 else stated or "line"
    return "bus" if table == "nodes" else "compensator" if stated == "compensator" else "generator"


def _has_capacity(row: Mapping[str, Any], types: Mapping[str, dict[str, Any]]) -> bool:
    return bool({"capacity_kw", "capacity_mw"} & (types.get(label(row, "type"), {}) | filled(row)).keys())


def _number(value: Any) -> float:
    """0 for what is no number, which validation will name."""
    with suppress(TypeError, ValueError, OverflowError):
        return float(value)
    return 0.0
