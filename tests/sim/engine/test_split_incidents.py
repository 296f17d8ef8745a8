"""A storm's incidents, split by cells, against one state for the whole network."""

import random
from collections import Counter

import numpy as np
import pytest

from sim.engine.block import Engine
from sim.engine.history.narration import Narrator
from sim.engine.network import cells, grid
from sim.model.topology.circuits import Circuits
from sim.model.validation import validate
from tests.networks import branch, device, load, random_network, scenario


def substations(seed):
    """Two sources that may fail, with five feeders each, which ties join at random."""
    draw, branches, devices, nodes = random.Random(seed), [], [], []

    def add(start, end, kind, **fields):
        failure = {"failures_per_year": draw.uniform(2, 8), "repair_hours": draw.uniform(30, 300)}
        branches.append(branch(name := f"b{len(branches)}", start, end, temporary_per_year=2, **failure))
        devices.append(device(f"d{name}", kind, name, start, switching_hours=draw.choice((2, 10, 30)), **fields))

    for feeder in range(10):
        odd = {"stuck_probability": 0.2 * (seed % 2), "fuse_saving": seed % 3 == 0}
        add("ST"[feeder % 2], f"n{feeder}.0", "recloser", **odd)
        for number in range(1, 4):
            add(f"n{feeder}.{draw.randrange(number)}", f"n{feeder}.{number}", draw.choice(("switch", "switch", "fuse")))
        nodes += [f"n{feeder}.{number}" for number in range(4)]
    for _ in range(10):
        add(*draw.sample(nodes, 2), "switch", normally_open=True, close_failure_probability=0.2 * (seed % 4 == 1))
    sources = [{"id": f"grid {node}", "node": node, "failures_per_year": 3, "repair_hours": 40} for node in "ST"]
    document = scenario(branches, devices, [load(node, customers=draw.randint(1, 50)) for node in nodes], sources)
    if seed % 5 == 1:
        document["shedding"] = [{"id": "s", "component": "b5", "loads": ["n3.1", "n8.2"]}]
    if seed % 5 == 2:
        document["loads"][7]["essential"] = True
    if seed % 3 == 1:
        document["crews"] = [{"id": f"crew {number}"} for number in range(6)]
        document["defaults"] = {**document.get("defaults", {}), "dispatch": "most_customers"}
    if seed % 4 == 2:
        document["mobile_generators"] = [{"id": "G", "capacity_kw": 3000, "setup_hours": 3}]
    return document


def tangle(seed):
    return random_network(seed, size=24, loops=seed % 2, ties=5, rich=True, rate=3, hours=(20, 200), times=(2, 10, 30))


def played(document, seed, *, split):
    system = validate(document)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grid, "MOST_OUTAGES_MERGED", 2)
        patch.setattr(grid, "FEWEST_CELLS_SPLIT", 0 if split else 10**9)
        patch.setattr(cells, "FEWEST_FEEDERS_OF_A_BUSBAR", 1 + seed % 4)
        if not split:
            patch.setattr(system, "circuits", Circuits(system.network, system.components, undivided=True))
        found = Engine(system).play(seed, 0, 1, 1, 1)
    return found, next(Narrator(system, found).histories([0], 1))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("network", [substations, tangle])
def test_splitting_changes_no_interruption_and_no_event(network, seed):
    (split, told), (whole, expected) = (played(network(seed), seed, split=split) for split in (True, False))
    assert Counter(told.interruptions) == Counter(expected.interruptions)
    assert Counter(told.events) == Counter(expected.events)
    assert np.array_equal(split.ledger.jobs, whole.ledger.jobs, equal_nan=True)


def test_an_event_sees_only_the_outages_near_it():
    split, whole = (played(substations(0), 0, split=split)[0] for split in (True, False))
    seen = [np.mean([len(step.before.outages) for step in found.steps]) for found in (split, whole)]
    assert seen[0] < 0.7 * seen[1]
