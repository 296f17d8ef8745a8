"""Checks the records, and the other data that describe a real network."""

from collections import Counter
from collections.abc import Mapping
from copy import copy
from typing import Any

from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.system import System


def with_record_ids(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """A load's record and a measure need no id, and a feeder's record may have its year for one."""

    def named(table: str, row: Any) -> Any:
        if not isinstance(row, dict):
            return row
        name, feeder = str(row.get("id") or "").strip(), str(row.get("feeder") or "").strip()
        row = copy(row)
        if table == "measures":
            row["id"] = row["id"] if name else row.get("kind")
        elif table == "recorded_years" and feeder and name.isdigit() and not row.get("year"):
            row.update(id=f"{name} {feeder}", year=name)
        elif not name and row.get("year"):
            parts = (row.get("load", ""), row["year"]) if table == "recorded_loads" else (row["year"], feeder)
            row["id"] = " ".join(map(str, parts)).strip()
        return row

    tables = [name for name in ("recorded_years", "recorded_loads", "measures") if isinstance(document.get(name), list)]
    if not tables or not isinstance(document, dict):
        return document
    completed = copy(document)
    completed.update({table: [named(table, row) for row in document[table]] for table in tables})
    return completed


def check_records(system: System, findings: Findings) -> None:
    """The record of a load or a feeder that is gone is no error, so that a variant can take one away."""
    scenario = system.scenario
    for branch in scenario.branches:
        if branch.route is not None and (len(branch.route) % 2 or len(branch.route) < 4):
            findings.error("route needs two numbers for each of two or more points.", "branches", branch.id, "route")
    for load in scenario.loads:
        if len(load.classes) != len(load.customers_by_class):
            findings.error("classes and customers_by_class must have as many values.", "loads", load.id, "classes")
    if uneven := [
        load.id for load in scenario.loads if load.classes and sum(load.customers_by_class) != load.customers
    ]:
        findings.warn(
            Message("customers_by_class does not add up to customers, which counts: {0}.", some_of(uneven)), "loads"
        )
    for record in scenario.recorded_loads:
        for field in ("monthly_frequency", "monthly_duration_hours"):
            if (months := getattr(record, field)) is not None and len(months) != 12:
                findings.error(
                    Message("{0} has {1} values, but needs 12.", field, len(months)), "recorded_loads", record.id, field
                )
    keys: dict[str, dict[str, tuple[str | None, str]]] = {
        "recorded_years": {row.id: (row.feeder, row.period) for row in scenario.recorded_years},
        "recorded_loads": {row.id: (row.load, str(row.year)) for row in scenario.recorded_loads},
    }
    for table, by_id in keys.items():
        seen = Counter[object]()
        for name, key in by_id.items():
            seen[key] += 1
            if seen[key] > 1:
                findings.error("another row holds the same year's record.", table, name, "year")
    loads = {load.id for load in scenario.loads}
    if unknown := [row.load for row in scenario.recorded_loads if row.load not in loads]:
        findings.warn(
            Message("{0} are no loads in service, so their records are not used.", some_of(unknown)), "recorded_loads"
        )
    if unknown := [row.feeder for row in scenario.recorded_years if row.feeder and row.feeder not in system.feeders]:
        findings.warn(Message("{0} are no feeders, so their records are not used.", some_of(unknown)), "recorded_years")
