"""Edits on the diagram: devices on a branch, and ties between two."""

from typing import Any

from dashboard.editing.columns import Cells, Document, rows_of, text_of
from dashboard.editing.draft import Draft
from dashboard.editing.tables import editable_rows, free_name
from dashboard.language import _
from sim.model.problems import InputError
from sim.model.scenario import Scenario
from sim.model.topology.feeders import supply_order

_PREFIXES = {"fuse": "F", "switch": "SW", "recloser": "R", "breaker": "CB", "sectionaliser": "SE"}


def ends_of(scenario: Scenario, branch: str) -> tuple[str, str]:
    """The end that is nearer to the source comes first."""
    row = next((row for row in scenario.branches if row.id == branch), None)
    if row is None:
        raise InputError(_("There is no branch '{name}'.").format(name=branch))
    rank = {node: number for number, node in enumerate(supply_order(scenario))}
    near, far = sorted((row.from_node, row.to_node), key=lambda node: rank.get(node, len(rank)))
    return near, far


def _names(document: Document) -> set[str]:
    """Groups of components refer to these tables by id alone, so a new id must be free in all of them."""
    names = {text_of(row, "id") for table in ("devices", "branches", "sources") for row in rows_of(document, table)}
    return names | {text_of(row, end) for row in rows_of(document, "branches") for end in ("from", "to")}


def add_device(draft: Draft, kind: str, branch: str, at: str, **more: Any) -> Draft:
    name = free_name(f"{'NO' if more else _PREFIXES[kind]}-{branch}", _names(draft.document))
    row = {"id": name, "kind": kind, "branch": branch, "at": at, **more}
    return draft.holding(devices=[*editable_rows(draft, "devices"), row])


def add_tie(draft: Draft, scenario: Scenario, one: str, other: str) -> Draft:
    """A branch that never fails, with an open switch, between the far ends of two branches."""
    start, end = ends_of(scenario, one)[1], ends_of(scenario, other)[1]
    if start == end:
        raise InputError(_("Both branches end at node '{name}'. Choose another one.").format(name=start))
    name = free_name(f"TIE-{start}-{end}", _names(draft.document))
    joined = draft.holding(branches=[*editable_rows(draft, "branches"), {"id": name, "from": start, "to": end}])
    return add_device(joined, "switch", name, start, normally_open="true")


def remove_device(draft: Draft, scenario: Scenario, name: str) -> Draft:
    """A tie goes with its branch, which would otherwise close a loop, and with a supply that only it reached."""
    device = next((row for row in scenario.devices if row.id == name), None)
    if device is None:
        return draft

    def without(table: str, names: set[str]) -> list[Cells]:
        return [row for row in editable_rows(draft, table) if text_of(row, "id") not in names]

    beside = [row for row in scenario.devices if row.branch == device.branch]
    if not device.normally_open or sum(row.normally_open for row in beside) > 1:
        return draft.holding(devices=without("devices", {name}))
    used = {end for row in scenario.branches if row.id != device.branch for end in (row.from_node, row.to_node)}
    loose = set(ends_of(scenario, device.branch)) - used - {load.node for load in scenario.loads}
    return draft.holding(
        devices=without("devices", {row.id for row in beside}),
        branches=without("branches", {device.branch}),
        sources=without("sources", {source.id for source in scenario.sources if source.node in loose}),
    )
