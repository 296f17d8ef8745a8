"""Random networks that mix many features, and ways to rewrite one that must change nothing."""

import copy
import random

from tests.networks import branch, device, load, random_network, scenario


def limited_feeder(seed, *, size=6, ties=3, unsure=(0.3, 0.5, 1), loops=0):
    """A feeder with ties of limited capacity, to two neighbours and within itself. Only branches fail.

    Loads have random sizes, so that two plans are never worth the same.
    """
    draw = random.Random(seed)
    nodes, branches, devices = ["S"], [], []

    def add(start, end, kind, at, **fields):
        name = f"b{len(branches)}"
        branches.append(branch(name, start, end))
        if draw.random() < 0.7 and start not in "TU":
            rates = {"failures_per_year": draw.uniform(0.1, 1), "temporary_per_year": draw.choice((0, 1.5))}
            branches[-1] |= rates | {"repair_hours": draw.choice((2.5, 6)), "fuse_saving": draw.random() < 0.8}
        if kind:
            devices.append(
                device(f"d{len(devices)}", kind, name, at, switching_hours=draw.choice((0.25, 1, 1, 3)), **fields)
            )
        return name

    for number in range(size):
        start, end = draw.choice(nodes[1:][-3:] or nodes), f"n{number}"
        kind = draw.choice(
            ("recloser", "breaker") if not number else ("switch", "switch", "fuse", "fuse", "recloser", None)
        )
        name = add(start, end, kind, start)
        if kind == "recloser":
            devices[-1]["fuse_saving"] = draw.random() < 0.8
        if kind == "fuse" and draw.random() < 0.3:
            devices[-1]["fuse_saving"] = False
        if not number:
            devices.append(device("head", "switch", name, end, switching_hours=0.25))
        nodes.append(end)
    for _ in range(loops):
        start, end = draw.sample(nodes[1:], 2)
        add(start, end, "switch", start)
    for _ in range(ties):
        end = draw.choice(nodes[1:])
        start = draw.choice(["T", "T", "U", "U", draw.choice([node for node in nodes[1:] if node != end])])
        add(start, end, "switch", end, normally_open=True)
        if draw.random() < 0.8:
            devices[-1]["capacity_kw"] = draw.randint(2, 15) * 100
        if draw.random() < 0.15:
            devices[-1]["toward"] = draw.choice((start, end))
    for row in draw.sample(devices[2:], min(len(devices) - 2, 2)) if unsure else ():
        if row.get("normally_open") or row["kind"] != "switch":
            row["close_failure_probability" if row.get("normally_open") else "stuck_probability"] = draw.choice(unsure)
    priced = draw.random() < 0.5
    loads = [
        load(node, customers=draw.randint(1, 50), average_kw=round(draw.uniform(50, 600), 3))
        | ({"damage_per_kwh": draw.choice((1, 2, 10))} if priced else {})
        for node in nodes[1:]
        if draw.random() < 0.85 or node == nodes[-1]
    ]
    sources = [{"id": "grid S", "node": "S"}, {"id": "grid T", "node": "T"}, {"id": "grid U", "node": "U"}]
    if draw.random() < 0.6:
        sources[1]["capacity_kw"] = draw.randint(4, 15) * 100
    loads.append(load("T", average_kw=100))
    for node in "TU":
        branches.append(branch(f"stub {node}", node, f"beyond {node}"))
    return scenario(branches, devices, loads, sources, defaults={"repair_distribution": "fixed"})


def everything(seed, *, chain=False):
    """With round numbers, so that many choices are between equals. With `chain`, only what a Markov chain can hold."""
    draw = random.Random(seed)
    size = 3 if chain else 9
    document = random_network(seed, size=size, loops=draw.choice((0, 0, 1)), ties=3, rich=not chain, times=(1, 1, 0.5))
    for row in document["loads"]:
        row |= {"customers": draw.choice((10, 20)), "average_kw": draw.choice((100, 200))}
    for row in document["devices"]:
        if row.get("normally_open"):
            row |= {} if chain or draw.random() < 0.3 else {"capacity_kw": draw.choice((200, 300, 500))}
            row |= {"close_failure_probability": 0.1} if draw.random() < 0.3 else {}
        elif row["kind"] != "switch" and draw.random() < 0.3:
            row["stuck_probability"] = draw.choice((0.2, 0.00005))
        if row["kind"] == "recloser":
            row["fuse_saving"] = draw.random() < 0.7
    for row in document["branches"]:
        if "repair_hours" in row:
            row |= {"temporary_per_year": draw.choice((0, 0, 1)), "adverse_fraction": 0.4}
    document["weather"] = {"normal_hours": 300, "adverse_hours": 6}
    document["crews"] = [{"id": f"crew {n}", "travel_hours": 0.5} for n in range(draw.randint(0, 2))]
    if chain:
        document["defaults"].pop("repair_distribution")
        return document
    if draw.random() < 0.5:
        document["curves"] = [{"id": f"curve {n}", "hourly": [draw.randint(1, 4) for _ in range(24)]} for n in range(2)]
        for row in document["loads"]:
            row["curve"] = draw.choice(document["curves"])["id"]
    if draw.random() < 0.5:
        for row in document["loads"]:
            row["damage_per_kwh"] = draw.choice((1, 2))
    document["mobile_generators"] = [
        {"id": f"generator {n}", "capacity_kw": draw.choice((200, 300)), "setup_hours": draw.choice((0.5, 1.5))}
        for n in range(draw.choice((0, 0, 1, 2)))
    ]
    return document


def renamed(document, seed):
    """With every name new and every table shuffled. The second value gives each old name's new one."""
    draw = random.Random(seed)
    tables = {key: rows for key, rows in document.items() if isinstance(rows, list)}
    old = {row["id"] for rows in tables.values() for row in rows}
    old |= {row[end] for row in document["branches"] for end in ("from", "to")}
    names = {name: f"x{number}" for name, number in zip(sorted(old), draw.sample(range(10_000), len(old)), strict=True)}

    def changed(row):
        return {key: names.get(value, value) if isinstance(value, str) else value for key, value in row.items()}

    return document | {key: [*map(changed, draw.sample(rows, len(rows)))] for key, rows in tables.items()}, names


def split(document, name, share=0.3):
    """With one branch cut in two. Its devices stay at the ends where they were."""
    document = copy.deepcopy(document)
    first = next(row for row in document["branches"] if row["id"] == name)
    second = first | {"id": f"{name} again", "from": f"inside {name}"}
    for field in ("failures_per_year", "temporary_per_year"):
        if field in first:
            first[field], second[field] = first[field] * share, first[field] * (1 - share)
    for row in document["devices"]:
        if row["branch"] == name:
            near = row["at"] == first["from"]
            row["branch"] = name if near else second["id"]
            if row.get("toward", row["at"]) != row["at"]:
                row["toward"] = second["from"]
    first["to"] = second["from"]
    document["branches"].append(second)
    return document
