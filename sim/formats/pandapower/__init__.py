"""pandapower networks, as objects or as JSON. pandapower itself is never imported."""

import json
from contextlib import suppress
from typing import Any

from sim.formats.opendss.coordinates import node_rows
from sim.formats.pandapower.branches import FrameBranches, common
from sim.formats.pandapower.frames import FrameRow, Frames, is_network, is_network_text
from sim.formats.pandapower.units import FrameUnits
from sim.formats.typical import SWITCHING_HOURS, type_row
from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.scenario import FORMAT
from sim.model.surroundings.geography import Point

__all__ = ["Frames", "is_network", "is_network_text", "read_pandapower"]

Row = dict[str, Any]
_NOT_READ = ("svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "line_dc", "controller", "protection")


def read_pandapower(frames: Frames, findings: Findings) -> Any:
    """A node's id is its bus's index. Any other id is the table and the index, such as `line 3`."""
    buses = frames.rows("bus")
    branches = FrameBranches(frames, {bus.index: bus.positive("vn_kv") for bus in buses})
    tables = FrameUnits(frames, branches).tables
    findings.raise_errors()
    earlier = len(findings.warnings)
    tables["shunts"] += branches.shunts
    tables |= {
        "nodes": _nodes(frames, buses, branches, findings),
        "branches": branches.rows,
        "devices": branches.devices,
    }
    _switch_off_unsupplied(tables, findings)
    findings.warn(
        "Assumed: lines and transformers fail as in the Roy Billinton Test System (Allan and others, 1991), switching "
        "takes 1 hour, and each load is one customer who draws its power all year. Columns of your own replace these."
    )
    if branches.inexact:
        findings.warn(
            Message(
                "Left out: dependence on voltage, on direction or on a table of taps: {0}.", some_of(branches.inexact)
            )
        )
    if unread := [table for table in _NOT_READ if frames.rows(table)]:
        findings.warn(
            Message("Left out: the tables {0}, so the power flow may differ from pandapower's.", some_of(unread, 10))
        )
    types = sorted({row["type"] for row in branches.rows if "type" in row})
    return {
        "format": FORMAT,
        **({"name": name} if (name := frames.settings.text("name")) else {}),
        "description": "\n".join(
            ["Imported from pandapower, with this summary:", *(note.message for note in findings.warnings[earlier:])]
        ),
        "defaults": {"switching_hours": SWITCHING_HOURS},
        "types": [type_row(kind) for kind in types],
        **{
            table: [{k: v for k, v in row.items() if v is not None} for row in rows]
            for table, rows in tables.items()
            if rows
        },
    }


def _nodes(frames: Frames, buses: list[FrameRow], branches: FrameBranches, findings: Findings) -> list[Row]:
    points = {
        row.index: (row.number("x"), row.number("y"))
        for row in frames.rows("bus_geodata")
        if row.text("x") and row.text("y")
    }
    points |= {bus.index: found[0] for bus in buses if (found := _points(bus))}
    spans = [(row["from"], row["to"], row["length_km"]) for row in branches.rows if row.get("length_km")]
    placed = {row["id"]: row for row in node_rows(points, False, [bus.index for bus in buses], spans, findings)}
    if any("lon" in row for row in placed.values()):
        routes = {line.id: _points(line) for line in frames.rows("line")}
        for row in branches.rows:
            if len(route := routes.get(row["id"], [])) > 1:
                row["route"] = [degrees for point in route for degrees in point]
    nodes = []
    for bus in buses:
        row = common(bus) | {"id": bus.index, "kv": bus.number("vn_kv"), "name": bus.text("name") or None}
        for field, column in (("v_min_pu", "min_vm_pu"), ("v_max_pu", "max_vm_pu")):
            if 0 < bus.number(column, 0) < 2:  # pandapower writes 0 and 2 for no limit.
                row[field] = bus.number(column)
        nodes.append(row | placed.get(bus.index, {}))
    return nodes


def _points(element: FrameRow) -> list[Point]:
    with suppress(ValueError, KeyError, TypeError, IndexError, RecursionError):
        shape = element.cells["geo"]
        coordinates = (json.loads(shape) if isinstance(shape, str) else shape)["coordinates"]
        points = [
            (float(x), float(y)) for x, y, *_ in (coordinates if isinstance(coordinates[0], list) else [coordinates])
        ]
        return points if all(abs(value) < 1e12 for point in points for value in point) else []
    return []


def _switch_off_unsupplied(tables: dict[str, list[Row]], findings: Findings) -> None:
    """pandapower solves a network with such loads, and leaves them out."""
    off = {row["id"] for row in tables["nodes"] if "in_service" in row}
    ties = {row["branch"] for row in tables["devices"] if "normally_open" in row}
    beside: dict[str, list[str]] = {}
    for row in tables["branches"]:
        if "in_service" not in row and row["id"] not in ties and off.isdisjoint((row["from"], row["to"])):
            beside.setdefault(row["from"], []).append(row["to"])
            beside.setdefault(row["to"], []).append(row["from"])
    queue = [row["node"] for row in tables["sources"] if "in_service" not in row]
    live = set(queue)
    for node in queue:
        queue += (onward := set(beside.get(node, ())) - live)
        live |= onward
    dead = [
        row
        for name in ("loads", "generators")
        for row in tables[name]
        if live and row["node"] not in live and "in_service" not in row
    ]
    for row in dead:
        row["in_service"] = False
    if dead:
        findings.warn(
            Message(
                "Left out: loads that no source reaches ({0:,}): {1}.", len(dead), some_of([row["id"] for row in dead])
            )
        )
