"""The quick power flow of large networks gives the verdicts of Newton's method."""

import random

import pytest

from sim.electrical.approval import Approval
from sim.formats.cases import open_case
from tests.networks import branch, device, load, scenario
from tests.playing import formulas


def tied_feeders(seed):
    """Three feeders with a regulator, a loop, a capacitor and ties, and a standby source."""
    draw, branches, devices, loads = random.Random(seed), [], [], []
    for feeder in "abc":
        for n in range(5):
            name, start = f"{feeder}{n}", f"{feeder}{draw.randrange(max(n - 2, 0), n)}" if n else "S"
            wire = {"r_pu": draw.uniform(0.1, 0.8), "x_pu": 0.3, "b_pu": 1e-5, "rating_kva": draw.uniform(1200, 4000)}
            branches.append(branch(f"to {name}", start, name, failures_per_year=1, repair_hours=5, **wire))
            devices.append(device(f"d{name}", "switch" if n else "breaker", f"to {name}", start))
            loads.append(load(name, average_kw=draw.uniform(100, 500), power_factor=0.9))
    branches[2] |= {"r_pu": 0, "x_pu": 0, "tap": 0.97}
    branches.append(branch("loop", "b1", "b4", r_pu=0.5, x_pu=0.3))
    for one, other in (("a4", "b3"), ("b4", "c4"), ("c3", "T"), ("a3", "c2")):
        branches.append(branch(one + other, one, other, r_pu=0.2))
        devices.append(device(f"tie {one}", "switch", one + other, one, normally_open=True))
    sources = [{"id": "grid", "node": "S", "v_pu": 1.02}, {"id": "spare", "node": "T", "standby": True}]
    more = {"shunts": [{"id": "C", "node": "b2", "reactive_kvar": 300}], "adequacy": {"enabled": False}}
    return scenario(branches, devices, loads, sources, power_flow={"v_min_pu": 0.96}, **more)


@pytest.mark.parametrize("seed", range(6))
def test_the_same_verdicts(seed, monkeypatch):
    document, verdicts, quick = tied_feeders(seed), [], Approval._solve_feeders

    def both(approval, state, supply, fed, level):
        verdicts.append((quick(approval, state, supply, fed, level), approval._solve(supply, level)))
        return verdicts[-1][0]

    assert not Approval(open_case(document)).by_feeder
    monkeypatch.setattr("sim.electrical.approval.FEWEST_NODES_BY_FEEDER", 0)
    monkeypatch.setattr(Approval, "_solve_feeders", both)
    formulas(document, order=1)
    assert set(verdicts) == {(True, True), (False, False)}
