"""Small scenarios, as the plain data that a file holds."""

import copy
import random

from sim.formats.cases import open_case

YEAR = 8760


def bundled(case):
    return copy.deepcopy(dict(open_case(case).document))


DIESEL = {"id": "G", "node": "A", "capacity_kw": 50}
"""Far too small for the load at its node."""


def branch(name, start, end, **fields):
    return {"id": name, "from": start, "to": end, **fields}


def device(name, kind, on, at, **fields):
    return {"id": name, "kind": kind, "branch": on, "at": at, **fields}


def load(node, **fields):
    return {"id": node, "node": node, "customers": 1, "average_kw": 1000, **fields}


def scenario(branches, devices, loads, sources=("S",), **more):
    defaults = {"switching_hours": 1} | more.pop("defaults", {})
    rows = [source if isinstance(source, dict) else {"id": f"grid {source}", "node": source} for source in sources]
    return {"defaults": defaults, "sources": rows, "branches": branches, "devices": devices, "loads": loads, **more}


def guarded(name, start, end):
    return [device(f"{name}-{at}", "breaker", name, at) for at in (start, end)]


def one_line(rate=2, hours=100, line=None, **more):
    fields = {"failures_per_year": rate, "repair_hours": hours} | (line or {})
    return scenario([branch("L", "S", "A", **fields)], [device("CB", "breaker", "L", "S")], [load("A")], **more)


def parallel(count=2, rate=2, hours=100, line=None, **more):
    fields = {"failures_per_year": rate, "repair_hours": hours} | (line or {})
    names = [f"L{number}" for number in range(1, count + 1)]
    devices = [breaker for name in names for breaker in guarded(name, "S", "A")]
    return scenario([branch(name, "S", "A", **fields) for name in names], devices, [load("A")], **more)


def star(count, rate, hours, crews=0, **more):
    """Identical lines, each with a load of its own."""
    numbers = range(1, count + 1)
    return scenario(
        [branch(f"L{n}", "S", f"N{n}", failures_per_year=rate, repair_hours=hours) for n in numbers],
        [device(f"CB{n}", "breaker", f"L{n}", "S") for n in numbers],
        [load(f"N{n}") for n in numbers],
        **{"crews": [{"id": f"crew {n}"} for n in range(crews)]} | more,
    )


def bridge(rate, hours):
    joins = [("S", "P"), ("S", "Q"), ("P", "A"), ("Q", "A"), ("P", "Q")]
    branches = [branch(a + b, a, b, failures_per_year=rate, repair_hours=hours) for a, b in joins]
    return scenario(branches, [breaker for a, b in joins for breaker in guarded(a + b, a, b)], [load("A")])


def two_feeders(**more):
    """S -a1- A1 -a2- A2 -a3- A3 ~tie~ B1 -b1- S, with switches on a2 and a3, and a fused lateral f from A1 to F."""
    fails = {"failures_per_year": 1, "repair_hours": 4}
    joins = [("a1", "S", "A1"), ("a2", "A1", "A2"), ("a3", "A2", "A3"), ("f", "A1", "F"), ("b1", "S", "B1")]
    return scenario(
        [*(branch(*join, **fails) for join in joins), branch("t", "A3", "B1")],
        [
            device("CBA", "breaker", "a1", "S"),
            device("CBB", "breaker", "b1", "S"),
            device("SW2", "switch", "a2", "A1"),
            device("SW3", "switch", "a3", "A2"),
            device("FU", "fuse", "f", "A1"),
            device("TIE", "switch", "t", "A3", normally_open=True),
        ],
        [load(node) for node in ("A1", "A2", "A3", "F", "B1")],
        **more,
    )


def changed(document, table, name, **fields):
    next(row for row in document[table] if row["id"] == name).update(fields)
    return document


def random_network(seed, *, size=10, loops=0, ties=2, rich=False, rate=0.5, hours=(2, 8), times=(0.25, 0.5, 1, 3)):
    """Two sources with a random tree each. `rich` adds busbars, devices and sources that fail, and odd ties."""
    draw = random.Random(seed)
    nodes, branches, devices = ["S", "T"], [], []

    def failure(share=1.0):
        fails = {"failures_per_year": rate * draw.uniform(0.5, 1.5), "repair_hours": draw.uniform(*hours)}
        return fails if draw.random() < share else {}

    def add_device(on, at, kind, **fields):
        if rich and (fails := failure(0.15)):
            fields |= fails | {"disconnectors": draw.random() < 0.5}
        devices.append(device(f"d{len(devices)}", kind, on, at, switching_hours=draw.choice(times), **fields))

    def add_branch(start, end):
        branches.append(branch(f"b{len(branches)}", *draw.sample((start, end), 2), **failure(0.9)))
        return branches[-1]["id"]

    def add_closed(start, end):
        name = add_branch(start, end)
        for at, chance in ((start, 0.75), (end, 0.5 if loops else 0.2)):
            if draw.random() < chance:
                add_device(name, at, draw.choice(("breaker", "recloser", "fuse", "switch", "switch")))

    for number in range(size):
        add_closed(draw.choice(nodes[-4:]) if number > 1 else nodes[number], f"n{number}")
        nodes.append(f"n{number}")
    for _ in range(loops):
        add_closed(*draw.sample(nodes, 2))
    for _ in range(ties):
        start, end = draw.sample(nodes, 2)
        name = add_branch(start, end)
        one_way = {"toward": draw.choice((start, end))} if rich and draw.random() < 0.3 else {}
        add_device(name, start, draw.choice(("switch", "breaker")), normally_open=True, **one_way)
        if rich and draw.random() < 0.4:
            add_device(name, end, "switch", normally_open=True)
    loaded = [node for node in nodes[2:] if draw.random() < 0.8] or nodes[-1:]
    loads = [load(node, customers=draw.randint(1, 50), average_kw=draw.randint(1, 9) * 100) for node in loaded]
    sources = [{"id": f"grid {node}", "node": node, **(failure(0.3) if rich else {})} for node in "ST"]
    busbars = [{"id": node, **failure(0.2)} for node in nodes] if rich else []
    return scenario(branches, devices, loads, sources, nodes=busbars, defaults={"repair_distribution": "fixed"})
