"""Properties that hold on any network."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.analytic.formulas import failure_events
from sim.engine.block import Engine
from sim.engine.history.narration import Narrator
from sim.engine.network import consequences
from sim.model.validation import validate
from sim.results.timeline.snapshot import snapshot_at
from tests.networks import device, random_network
from tests.playing import Scripted, assert_near, formulas, markov, simulated

seeds = st.integers(0, 10**6)


def with_capacities(document, seed):
    draw = random.Random(seed)
    for row in document["devices"]:
        if row.get("normally_open") and draw.random() < 0.7:
            row["capacity_kw"] = draw.randint(1, 20) * 100
    if draw.random() < 0.5:
        document["sources"][1]["capacity_kw"] = draw.randint(10, 60) * 100
    return document


@settings(max_examples=300)
@given(seeds, st.integers(0, 2), st.booleans(), st.booleans())
def test_engine_and_formulas_give_each_single_fault_the_same_consequences(seed, loops, rich, limited):
    document = random_network(seed, loops=loops, ties=3, rich=rich)
    system = validate(with_capacities(document, seed) if limited else document)
    year = Scripted(system, *((c.name, 10 + 20 * c.number, c.repair_hours) for c in system.components))
    by_engine = {(row.cause, row.load): row.duration_hours for row in year.history.interruptions}
    by_formula = {
        (system.components[event.components[0]].name, system.scenario.loads[load].id): event.hours
        for event in failure_events(system, order=1).events
        for load in event.loads
    }
    assert by_engine == pytest.approx(by_formula, abs=2e-6)


def reachable(document, starts, cut, removed=()):
    """A plain search over nodes and branches, with no zones. `cut` holds the devices that are open."""
    breaks = {(row["branch"], row["at"]) for row in cut}
    joins = [
        (row["id"], row[end])
        for row in document["branches"]
        for end in ("from", "to")
        if (row["id"], row[end]) not in breaks
    ]
    found = set(starts) - set(removed)
    while more := {b for pair in joins for a, b in (pair, pair[::-1]) if a in found} - found - set(removed):
        found |= more
    return found


@settings(max_examples=100)
@given(seeds, st.integers(0, 2))
def test_each_single_fault_follows_the_rules_read_literally(seed, loops):
    document = random_network(seed, loops=loops, times=(1,))
    system, devices = validate(document), document["devices"]
    ties = [row for row in devices if row.get("normally_open")]
    year = Scripted(system, *((c.name, 10 + 20 * c.number, 5) for c in system.components))
    expected = {}
    for component in system.components:
        struck = reachable(document, [component.name], [row for row in devices if row["kind"] != "switch"] + ties)
        at_once = reachable(document, "ST", ties, struck)
        later = reachable(document, "ST", [], reachable(document, [component.name], devices))
        expected |= {
            (component.name, row["id"]): 1 if row["node"] in later else 5
            for row in document["loads"]
            if row["node"] not in at_once
        }
    assert {(row.cause, row.load): row.duration_hours for row in year.history.interruptions} == expected


@settings(max_examples=60)
@given(seeds, st.integers(0, 2), st.booleans(), st.booleans())
def test_amid_many_faults_the_logged_devices_explain_who_is_out(seed, loops, rich, limited):
    document = random_network(seed, loops=loops, ties=3, rich=rich, rate=6, hours=(20, 200), times=(2, 10, 30))
    system = validate(with_capacities(document, seed) if limited else document)
    history = next(Narrator(system, Engine(system).play(seed, 0, 1, 1, 1)).histories([0], 1))
    for hours in sorted({event.hours for event in history.events if event.hours >= 0})[:150]:
        snapshot = snapshot_at(system.scenario, history, hours)
        assert snapshot.loads_out == {
            load.id for load in system.scenario.loads if ("nodes", load.node) not in snapshot.live
        }, hours


@settings(max_examples=20)
@given(seeds, st.integers(0, 1), st.booleans())
def test_neither_remembered_steps_nor_local_incidents_change_a_result(seed, loops, limited):
    document = random_network(seed, size=24, loops=loops, ties=5, rich=True, rate=3, hours=(20, 200), times=(2, 10, 30))
    system, plain = (validate(with_capacities(document, seed) if limited else document) for _ in range(2))
    engine = Engine(system)
    engine.play(seed, 1, 3, 3, 1)
    usual = engine.play(seed, 0, 3, 3, 1).ledger.interruptions
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(consequences, "_MOST_ZONES_REMEMBERED", 200)
        patch.setattr(consequences, "_REMEMBERED_PER_ZONE", 0)
        patch.setattr(plain, "circuits", type(system.circuits)(plain.network, plain.components, undivided=True))
        whole = Engine(plain).play(seed, 0, 3, 3, 1).ledger.interruptions
    for column in ("load", "start", "hours", "cause"):
        assert np.array_equal(getattr(usual, column), getattr(whole, column))


@pytest.mark.parametrize("seed", range(6))
def test_the_simulation_agrees_with_the_formulas_where_faults_are_rare(seed):
    document = random_network(seed, rich=seed % 2, rate=0.3)
    for row in document["devices"]:
        row |= (
            {"close_failure_probability": 0.3}
            if row.get("normally_open")
            else {"stuck_probability": 0.2}
            if row["kind"] != "switch"
            else {}
        )
    for row in document["branches"][::2]:
        row["temporary_per_year"] = 0.3
    result = simulated(document, 5000)["system"]
    for key in ("saifi", "saidi", "eens_mwh"):
        assert_near(result[key], result[key]["analytical"], sharp=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_the_simulation_agrees_with_the_markov_chain_where_faults_overlap(seed):
    """Switching that never comes leaves only exponential times, so that the chain is exact."""
    document = random_network(seed, size=3, loops=2, ties=0, rate=4, hours=(50, 200), times=(1e6,))
    document |= {
        "defaults": {},
        "crews": [{"id": "c"}] * (seed % 2),
        "weather": {"normal_hours": 300, "adverse_hours": 30, "repair_in_adverse": False},
    }
    for row in document["branches"]:
        row |= {"adverse_fraction": 0.4, "failures_per_year": 4, "repair_hours": row.get("repair_hours", 100)}
    document["devices"] = [
        device(f"{row['id']}{end}", "breaker", row["id"], row[end])
        for row in document["branches"]
        for end in ("from", "to")
    ]
    result, exact = simulated(document, 2000)["system"], markov(document)["system"]
    for key in ("saifi", "saidi", "p_all_in_service"):
        assert_near(result[key], exact[key], sharp=0.15)


@settings(max_examples=150)
@given(seeds, st.data())
def test_a_fuse_never_raises_saifi(seed, data):
    document = random_network(seed)
    before = formulas(document)["system"]["saifi"]
    row = data.draw(st.sampled_from(document["branches"]))
    document["devices"].append(device("new", "fuse", row["id"], row[data.draw(st.sampled_from(["from", "to"]))]))
    assert formulas(document)["system"]["saifi"] <= before + 1e-12


@settings(max_examples=20)
@given(seeds, st.randoms(use_true_random=True))
def test_row_order_changes_nothing(seed, draw):
    document = with_capacities(random_network(seed, loops=seed % 2, rich=True, rate=2), seed) | {
        "crews": [{"id": "a"}, {"id": "b", "travel_hours": 1}]
    }
    shuffled = {key: draw.sample(rows, len(rows)) if isinstance(rows, list) else rows for key, rows in document.items()}
    assert simulated(shuffled, 20) | {"warnings": []} == simulated(document, 20) | {"warnings": []}


def test_variants_of_a_network_see_the_same_faults():
    document = random_network(3)
    before = Engine(validate(document)).play(1, 0, 50, 50, 1).ledger
    document["devices"].append(device("new", "fuse", "b4", document["branches"][4]["from"]))
    document["branches"].append(
        {"id": "a new line", "from": "n1", "to": "far", "failures_per_year": 1, "repair_hours": 1}
    )
    after = Engine(validate(document)).play(1, 0, 50, 50, 1).ledger
    assert len(before.failed) > 100
    assert np.isin(before.failed[before.failed < 50 * 8760].round(5), after.failed.round(5)).all()
