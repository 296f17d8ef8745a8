"""Reads roads from GeoJSON lines, such as an OpenStreetMap export."""

import json
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from sim.formats.files import limits
from sim.formats.files.text import read_text
from sim.model.messages import Message
from sim.model.problems import InputError

Rows = list[dict[str, Any]]
_NOT_FOR_VEHICLES = (
    "footway",
    "path",
    "steps",
    "cycleway",
    "bridleway",
    "pedestrian",
    "corridor",
    "construction",
    "proposed",
)
_OWN_FIELDS = ("closed_in_storm", "storm_factor", "traffic")


def read_roads(path: Path) -> tuple[Rows, Rows, int]:
    """The junctions, the roads, and how many features are no roads. Lines meet where they share a point."""
    limits.check_values(text := read_text(path), path)
    try:
        document = json.loads(text)
    except RecursionError:
        raise InputError(Message("{0}: the data is nested too deeply.", path)) from None
    except ValueError as error:
        raise InputError(Message("{0}: this is not valid JSON: {1}.", path, error)) from None
    if not isinstance(document, dict) or not isinstance(features := document.get("features"), list):
        raise InputError(Message("{0}: this is not a GeoJSON FeatureCollection.", path))
    junctions: dict[tuple[float, float], str] = {}
    roads: Rows = []
    skipped = 0
    for number, feature in enumerate(features, 1):
        try:
            geometry, tags = feature.get("geometry") or {}, feature.get("properties") or {}
            kind = geometry.get("type")
            if kind not in ("LineString", "MultiLineString") or tags.get("highway") in _NOT_FOR_VEHICLES:
                skipped += 1
                continue
            implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
            direction = str(implied if tags.get("oneway") is None else tags["oneway"]).strip().lower()
            fields = {"one_way": direction in ("yes", "true", "1", "-1"), "speed_kmh": _speed(tags)}
            fields |= {name: tags[name] for name in _OWN_FIELDS if tags.get(name) is not None}
            for line in [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]:
                points = [(round(float(lon), 7), round(float(lat), 7)) for lon, lat, *_ in line]
                if not all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in points):
                    raise ValueError("its coordinates are not longitude and latitude")
                names = [junctions.setdefault(point, f"map point {len(junctions) + 1}") for point in points]
                for start, end in pairwise(names[::-1] if direction == "-1" else names):
                    if start != end:
                        roads.append(
                            {"id": f"feature {number}, road {len(roads) + 1}", "from": start, "to": end, **fields}
                        )
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
            raise InputError(Message("{0}, feature {1}: cannot be read as a road: {2}.", path, number, error)) from None
        if len(roads) > limits.MOST_ROWS:
            raise limits.too_many_rows(path)
    if not roads:
        raise InputError(Message("{0}: holds no lines that a vehicle can use.", path))
    return [{"id": name, "lon": lon, "lat": lat} for (lon, lat), name in junctions.items()], roads, skipped


def _speed(tags: dict[str, Any]) -> float | None:
    """A limit such as `BR:urban` has no number, and leaves the scenario's own."""
    found = re.match(r"\s*(\d+(?:\.\d+)?)\s*(mph)?", str(tags.get("speed_kmh") or tags.get("maxspeed") or ""))
    return float(found[1]) * (1.609344 if found[2] else 1) if found else None
