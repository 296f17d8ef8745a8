"""Positions of buses. OpenDSS gives them no unit, so it is worked out from the lengths of the lines."""

import heapq
import math
import re
from collections.abc import Collection, Iterable
from statistics import median
from typing import Any

from sim.formats.opendss.vocabulary import KM_PER_UNIT
from sim.model.messages import Message
from sim.model.problems import Findings
from sim.model.surroundings.geography import Point

_KM_PER_DEGREE = 111.195
_WIDEST_DEGREES = 5
_SLACK = 1.35
"""A line is longer than the straight way between its ends, and drawings are rough."""


def read_coordinates(text: str, latitude_first: bool) -> dict[str, Point]:
    """Lines that are not a name and two numbers, such as headers and comments, are passed over."""
    points = {}
    for line in text.split("\n"):
        plain = line.partition("!")[0].partition("//")[0].strip()
        cells = plain.replace(",", ".").split(";") if ";" in plain else re.split(r"[\s,]+", plain)
        try:
            name, first, second = (cell.strip("\"' ") for cell in cells[:3])
            point = (float(second), float(first)) if latitude_first else (float(first), float(second))
        except ValueError:
            continue
        if abs(point[0]) < 1e12 and abs(point[1]) < 1e12:
            points[name.lower()] = point
    return points


def node_rows(
    given: dict[str, Point],
    on_globe: bool,
    nodes: Collection[str],
    spans: Iterable[tuple[str, str, float]],
    findings: Findings,
) -> list[dict[str, Any]]:
    """`spans` are the ends and the kilometres of the lines whose length is known."""
    points = _without_placeholders({node: given[node.lower()] for node in nodes if node.lower() in given})
    if not points:
        findings.warn("Assumed: no bus has coordinates, so the network is drawn as a tree.")
        return []
    ratios = [km / gap for a, b, km in spans if a in points and b in points if (gap := math.dist(points[a], points[b]))]
    scale = median(ratios) if ratios else 0.0
    xs, ys = zip(*points.values(), strict=True)
    in_range = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 90
    width = max(max(xs) - min(xs), max(ys) - min(ys))
    like_degrees = _KM_PER_DEGREE / 4 < scale < _KM_PER_DEGREE * 4 if scale else width < 1 < abs(xs[0])
    placed, total = len(points), len(nodes)
    if in_range and (on_globe or (like_degrees and width < _WIDEST_DEGREES)):
        findings.warn(Message("Read: longitude and latitude for {0:,} of {1:,} buses.", placed, total))
        return [{"id": node, "lon": x, "lat": y} for node, (x, y) in points.items()]
    units = [unit for unit in ("m", "ft", "km", "mi", "kft") if 1 / _SLACK < scale / KM_PER_UNIT[unit] < _SLACK]
    if units:
        unit = min(units, key=lambda unit: abs(math.log(scale / KM_PER_UNIT[unit])))
        scale = KM_PER_UNIT[unit]
        findings.warn(
            Message(
                "Read: coordinates for {0:,} of {1:,} buses, in {2} to judge by the lines' lengths.",
                placed,
                total,
                unit,
            )
        )
    elif 1e-9 < scale < 1e3:
        findings.warn(
            Message("Read: coordinates for {0:,} of {1:,} buses, scaled to fit the lines' lengths.", placed, total)
        )
    else:
        scale = KM_PER_UNIT["m"]
        findings.warn(
            Message(
                "Read: coordinates for {0:,} of {1:,} buses. Nothing tells their unit, so it is metres.", placed, total
            )
        )
    return [{"id": node, "x_km": round(x * scale, 6), "y_km": round(y * scale, 6)} for node, (x, y) in points.items()]


def with_missing_positions(
    rows: list[dict[str, Any]], spans: Iterable[tuple[str, str, float]], findings: Findings
) -> list[dict[str, Any]]:
    """A bus between placed ones lies on the straight way, by lengths of line. One beyond takes the nearest's."""
    if not rows:
        return rows
    east, north = ("lon", "lat") if "lon" in rows[0] else ("x_km", "y_km")
    points = {row["id"]: complex(row[east], row[north]) for row in rows}
    beside: dict[str, list[tuple[str, float]]] = {}
    for one, other, km in spans:
        beside.setdefault(one, []).append((other, km))
        beside.setdefault(other, []).append((one, km))
    nearest: dict[str, dict[str, float]] = {}
    queue = [(km, other, bus) for bus in points for other, km in beside.get(bus, ()) if other not in points]
    heapq.heapify(queue)
    while queue:
        km, bus, anchor = heapq.heappop(queue)
        if len(found := nearest.setdefault(bus, {})) < 2 and anchor not in found:
            found[anchor] = max(km, 1e-9)
            for other, more in beside[bus]:
                if other not in points:
                    heapq.heappush(queue, (km + more, other, anchor))
    added = []
    for bus, anchors in nearest.items():
        point = sum(points[name] / km for name, km in anchors.items()) / sum(1 / km for km in anchors.values())
        added.append({"id": bus, east: round(point.real, 6), north: round(point.imag, 6)})
    if added:
        findings.warn(
            Message("Assumed: a bus without coordinates lies between or beside its neighbours ({0:,}).", len(added))
        )
    return rows + added


def _without_placeholders(points: dict[str, Point]) -> dict[str, Point]:
    """Exports put a bus of unknown position at the origin, far from all the rest."""
    others = {node: point for node, point in points.items() if point != (0, 0)}
    if len(others) in (0, len(points)):
        return points if others else {}
    xs, ys = zip(*others.values(), strict=True)
    width = math.hypot(max(xs) - min(xs), max(ys) - min(ys))
    return others if 0 < 3 * width < min(math.hypot(x, y) for x, y in others.values()) else points
