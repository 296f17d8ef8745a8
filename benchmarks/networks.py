"""Large networks, made to order."""

import random
from typing import Any

from sim.formats.cases import open_case


def mesh(nodes: int) -> dict[str, Any]:
    """A ring with chords and four sources. Busbars and lines fail, and every line has a breaker at each end."""
    draw = random.Random(1)
    joins = [(n, (n + 1) % nodes) for n in range(nodes)]
    joins += [(n, (n + draw.randint(2, 12)) % nodes) for n in draw.sample(range(nodes), nodes // 2)]
    line = {"failures_per_year": 0.5, "repair_hours": 10}
    return {
        "defaults": {"switching_hours": 1},
        "nodes": [{"id": f"N{n}", "failures_per_year": 0.01, "repair_hours": 20} for n in range(nodes)],
        "sources": [{"id": f"G{n}", "node": f"N{n}"} for n in range(0, nodes, nodes // 4)],
        "branches": [{"id": f"L{k}", "from": f"N{a}", "to": f"N{b}", **line} for k, (a, b) in enumerate(joins)],
        "devices": [
            {"id": f"B{k}-{end}", "kind": "breaker", "branch": f"L{k}", "at": f"N{end}", "stuck_probability": 0.003}
            for k, ends in enumerate(joins)
            for end in ends
        ],
        "loads": [{"id": f"P{n}", "node": f"N{n}", "customers": 100, "average_kw": 1000} for n in range(nodes)],
    }


def many_feeders(copies: int) -> dict[str, Any]:
    """Copies of RBTS Bus 2 on one source, each tied to the next."""
    document = dict(open_case("rbts-bus2").document)
    names = ("id", "from", "to", "branch", "at", "node")
    for table in ("branches", "devices", "loads"):
        document[table] = [
            {key: f"{value}.{copy}" if key in names and value != "SRC" else value for key, value in row.items()}
            for copy in range(copies)
            for row in document[table]
        ]
    for copy in range(copies - 1):
        for number, (one, other) in enumerate(((f"N14.{copy}", f"N24.{copy}"), (f"N34.{copy}", f"N10.{copy + 1}"))):
            name = f"LINK{number}.{copy}"
            document["branches"].append({"id": name, "from": one, "to": other})
            document["devices"].append({"id": name, "kind": "switch", "branch": name, "at": one, "normally_open": True})
    return document


def one_feeder(sections: int) -> dict[str, Any]:
    """A random tree behind one breaker."""
    draw = random.Random(1)
    line = {"failures_per_year": 0.01, "repair_hours": 4}
    return {
        "defaults": {"switching_hours": 1},
        "sources": [{"id": "G", "node": "N0"}],
        "branches": [
            {"id": f"L{n}", "from": f"N{draw.randint(max(n - 8, 1), n - 1) if n > 1 else 0}", "to": f"N{n}", **line}
            for n in range(1, sections + 1)
        ],
        "devices": [{"id": "CB", "kind": "breaker", "branch": "L1", "at": "N0"}],
        "loads": [
            {"id": f"P{n}", "node": f"N{n}", "customers": 10, "average_kw": draw.randint(5, 30)}
            for n in range(1, sections + 1)
        ],
    }
