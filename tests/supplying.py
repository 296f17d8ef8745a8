"""Small systems that can run short, and a plain linear program to check their shedding against."""

import random

import numpy as np
from scipy.optimize import linprog

from tests.networks import branch


def unit(name, mw, node="A", **fields):
    return {"id": name, "node": node, "capacity_mw": mw, **fields}


def demand(name, mw, node="A", **fields):
    return {"id": name, "node": node, "customers": 1, "peak_mw" if "curve" in fields else "average_mw": mw, **fields}


def fails(per_year, hours):
    return {"failures_per_year": per_year, "repair_hours": hours}


def out_share(per_year, hours):
    return per_year * hours / (8760 + per_year * hours)


def busbar(units, loads, **more):
    return {"nodes": [{"id": "A"}], "generators": units, "loads": loads, **more}


def evening(low, high, first=18, last=21):
    """A curve that is high from the first of these hours until the last."""
    return [{"id": "day", "hourly": [high if first <= hour < last else low for hour in range(24)]}]


def twin_lines(rating, loads, line=None, **more):
    lines = [branch(name, "S", "A", x_pu=0.1, rating_mva=rating, **(line or fails(2, 10))) for name in ("L1", "L2")]
    return {"sources": [{"id": "grid", "node": "S"}], "branches": lines, "loads": loads, **more}


def tight_mesh(seed, nodes=7):
    """It fails often, splits into islands, and has ratings that bind."""
    draw = random.Random(seed)
    ends = [(node, draw.randrange(node)) for node in range(1, nodes)]
    ends += [tuple(draw.sample(range(nodes), 2)) for _ in range(nodes // 2 + 1)]
    return {
        "branches": [
            branch(f"L{n}", a, b, x_pu=draw.uniform(0.05, 0.4), rating_mva=draw.uniform(8, 35), **fails(20, 40))
            for n, (a, b) in enumerate(ends)
        ],
        "generators": [
            unit(f"G{n}", draw.uniform(20, 70), draw.randrange(nodes), **fails(20, 50)) for n in range(nodes - 1)
        ]
        + [unit("wind", 30, 1, kind="wind", curve="c2")] * (seed % 2),
        "loads": [
            demand(
                f"D{n}",
                draw.uniform(10, 35),
                n,
                curve=f"c{n % 2 * (seed % 2)}",
                priority=draw.randrange(2),
                sheddable_share=draw.choice((1, 1, 0.5)),
            )
            for n in range(nodes)
        ],
        "curves": [{"id": f"c{n}", "hourly": [draw.uniform(0.3, 1) for _ in range(24)]} for n in range(3)],
    }


def plain_program(scenario, lines_out, capacity, wanted):
    """The MW shed in each tier, the most protected first, from a program in angles with every branch in it."""
    node = {row.id: n for n, row in enumerate(scenario.nodes)}
    lines = [row for row in scenario.branches if row.id not in lines_out]
    claims = [
        ((firm, load.priority), node[load.node], mw * share)
        for load, mw in zip(scenario.loads, wanted, strict=True)
        for firm, share in enumerate((load.sheddable_share, 1 - load.sheddable_share))
    ]
    size, places = len(node), [node[row.node] for row in scenario.generators] + [at for _, at, _ in claims]
    flow, balance = np.zeros((len(lines), size + len(places))), np.zeros((size, size + len(places)))
    for n, line in enumerate(lines):
        flow[n, [node[line.from_node], node[line.to_node]]] = 1 / line.x_pu, -1 / line.x_pu
        balance[node[line.from_node]] -= flow[n]
        balance[node[line.to_node]] += flow[n]
    balance[places, size + np.arange(len(places))] = 1
    limits, bounds = [*flow, *-flow], [line.rating_kva / 1000 for line in lines] * 2
    ranges = [(None, None)] * size + [(0, mw) for mw in capacity] + [(0, mw) for _, _, mw in claims]
    local, shed = np.bincount([at for _, at, _ in claims], [mw for _, _, mw in claims], size), []

    def least(tiers):
        cost = np.array([0.0] * (size + len(capacity)) + [tier in tiers for tier, _, _ in claims])
        return cost, linprog(cost, limits or None, bounds or None, balance, local, ranges).fun

    tiers = sorted({tier for tier, _, mw in claims if mw}, reverse=True)
    if least(tiers)[1] < 1e-7:
        return [0.0]
    for tier in tiers:
        cost, mw = least([tier])
        limits, bounds, shed = [*limits, cost], [*bounds, mw + 1e-8], [*shed, mw]
    return shed
