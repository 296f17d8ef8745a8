"""Redispatch and shedding in single states."""

import random

import numpy as np
import pytest

from sim.electrical.shedding import flows as flows_module
from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.program import Program
from sim.electrical.shedding.ranking import severities
from sim.engine.history.narration import Narrator
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.results.timeline.snapshot import snapshot_at
from sim.studies.simulate import engine_of
from tests.networks import branch, bundled
from tests.playing import formulas
from tests.supplying import busbar, demand, plain_program, tight_mesh, twin_lines, unit


def shed_at_peak(document, rule=""):
    system = validate(document)
    dispatcher = Dispatcher(system)
    layout = dispatcher.wiring.intact
    supply = dispatcher.supply(layout, dispatcher.capacity_mw)
    shed = dispatcher.claims.by_load(
        dispatcher.dispatch(layout, dispatcher.peak_demand(layout)[None], supply[None], rule).shed
    )
    return {load.id: mw for load, mw in zip(system.scenario.loads, shed[0].round(6).tolist(), strict=True) if mw}


def sampled_states(dispatcher, seed, count):
    draw, claims = np.random.default_rng(seed), dispatcher.claims
    for _ in range(count):
        lost = frozenset(np.flatnonzero(draw.random(len(dispatcher.wiring.ends)) < 0.2).tolist())
        layout = dispatcher.wiring.intact._replace(branches=lost)
        capacity = dispatcher.capacity_mw * (draw.random(len(dispatcher.capacity_mw)) > 0.15)
        wanted = claims.mean_mw * claims.shapes[:, :24].T[:, claims.shape]
        yield layout, capacity, wanted, np.tile(dispatcher.supply(layout, capacity), (24, 1))


@pytest.mark.parametrize("seed", range(2))
def test_shortcuts_shed_what_the_program_does_and_every_island_balances(seed):
    system = validate(tight_mesh(seed))
    dispatcher, seen = Dispatcher(system), set()
    claims = dispatcher.claims
    for layout, capacity, wanted, supply in sampled_states(dispatcher, seed, 8):
        flows, lost = dispatcher.flows(layout), {system.scenario.branches[n].id for n in layout.branches}
        found, by_rule = (dispatcher.dispatch(layout, wanted, supply, rule) for rule in ("least_shedding", "influence"))
        for generation, shed, _ in (found, by_rule):
            injections = generation - claims.nodes.sums(wanted - shed)
            assert np.abs(flows.islands.sums(injections)).max() < 1e-5
            assert (np.abs(flows.of(injections)) <= flows.rating + 1e-5).all()
            assert ((generation > -1e-6) & (generation < supply + 1e-6)).all()
            assert ((shed >= 0) & (shed < wanted + 1e-6)).all()
        for hour in range(24):
            solved = Program(flows, claims, wanted[hour], supply[hour]).solve(np.arange(0))
            assert found.shed[hour] == pytest.approx(solved.shed, abs=1e-4)
        hour = int(np.argmax(wanted.sum(axis=1)))
        by_tier = [found.shed[hour, claims.tier == tier].sum() for tier in reversed(claims.tiers)]
        expected = plain_program(system.scenario, lost, capacity, claims.by_load(wanted[hour]))
        assert (by_tier if any(by_tier) else [0]) == pytest.approx(expected, abs=1e-4)
        seen |= {"islands"} if flows.island_count > 1 else set()
        seen |= {"binding"} if len(found.binding) else set()
    assert seen == {"islands", "binding"}


@pytest.mark.parametrize("seed", [0, 1])
def test_a_simulated_year_sheds_what_a_plain_program_does_at_sampled_moments(seed):
    document = tight_mesh(seed)
    for row in (*document["generators"], *document["branches"]):
        row["islanding" if "node" in row else "failures_per_year"] = True if "node" in row else 6
    for row in document["loads"]:
        row["peak_mw"] *= 0.6
    system = validate(document)
    scenario, draw = system.scenario, random.Random(seed)
    [history] = Narrator(system, engine_of(system).play(seed, 0, 1, 1, 1)).histories([0], 1)
    changes, mw = np.array([(0, 0), *history.unserved]).T
    short = [start + 1e-3 for start, unserved_mw in history.unserved if unserved_mw]
    for hours in [*(draw.uniform(0, 8760) for _ in range(40)), *draw.sample(short, 15)]:
        out = {name for _, name in snapshot_at(scenario, history, hours).failed}
        capacity = [
            (plant.id not in out) * plant.capacity_mw * (1 if plant.weather is None else plant.weather[int(hours)])
            for plant in system.plants
        ]
        expected = sum(plain_program(scenario, out, capacity, system.demand.kw_at(hours) / 1000))
        assert mw[np.searchsorted(changes, hours, side="right") - 1] == pytest.approx(expected, abs=1e-3)


def test_lower_priorities_go_first_then_firm_parts_and_equals_lose_equal_shares():
    loads = [
        demand("a", 10, priority=0, sheddable_share=0.5),
        demand("b", 20),
        demand("c", 60),
        demand("d", 10, sheddable_share=0),
    ]
    for mw, expected in ((97, {"a": 3}), (75, {"a": 5, "b": 5, "c": 15}), (8, {"a": 10, "b": 20, "c": 60, "d": 2})):
        assert shed_at_peak(busbar([unit("G", mw)], loads)) == expected
        assert shed_at_peak(twin_lines(mw / 2, loads)) == expected


def test_shares_are_equal_as_far_as_the_network_allows():
    lines = [branch("1", "S", "A", rating_mva=50), branch("2", "A", "B", rating_mva=10)]
    loads = [demand("a1", 10), demand("a2", 40), demand("b", 30, "B")]
    document = {"generators": [unit("G", 100, "S")], "branches": lines, "loads": loads}
    assert shed_at_peak(document) == {"a1": 2, "a2": 8, "b": 20}


def test_a_phase_shifter_moves_flow_and_a_fixed_export_is_served_first():
    document = twin_lines(50, [demand("a", 90)])
    assert shed_at_peak(document) == {}
    document["branches"][0]["shift_deg"] = float(np.degrees(0.02))  # It drives 0.02 / 0.2 pu round the loop.
    assert shed_at_peak(document) == {"a": 10}
    assert shed_at_peak(document | {"injections": [{"id": "link", "node": "A", "output_mw": -5}]}) == {"a": 15}


def test_large_networks_get_the_same_flows_from_sparse_matrices(monkeypatch):
    document = tight_mesh(2)
    document["generators"].pop()
    dense = shed_at_peak(document)
    monkeypatch.setattr(flows_module, "_MOST_DENSE_NODES", 0)
    monkeypatch.setattr(flows_module, "_MOST_DENSE_CELLS", 0)
    assert dense
    assert shed_at_peak(document) == pytest.approx(dense)


def test_luzs_rule_sheds_more_than_the_program_on_five_bus():
    found = formulas(bundled("five-bus"))["contingencies"]
    pairs = [outage["shed_at_peak_mw"] for outage in found.values() if outage["overloads"]]
    assert all(shed_mw["influence"] >= shed_mw["least_shedding"] for shed_mw in pairs)
    assert sum(shed_mw["influence"] > shed_mw["least_shedding"] + 0.5 for shed_mw in pairs) >= 5


@pytest.mark.parametrize(
    ("option", "weights"),
    [
        ("equal", lambda b, normal, emergency: 1),
        ("low_reactance", lambda b, normal, emergency: b * normal),
        ("high_reactance_and_rating", lambda b, normal, emergency: normal / b),
        ("emergency_rating", lambda b, normal, emergency: emergency),
        ("high_reactance", lambda b, normal, emergency: 1 / b),
    ],
)
def test_ranking_is_the_gradient_of_the_performance_index(option, weights):
    document = bundled("five-bus") | {"adequacy": {"ranking_weights": option, "ranking_threshold": 0.4}}
    system = validate(document)
    dispatcher = Dispatcher(system)
    wiring, layout = dispatcher.wiring, dispatcher.wiring.intact
    injections, b, mean = dispatcher.scheduled(layout), wiring.susceptance, wiring.normal.mean()
    incidence = np.eye(5)[wiring.ends[:, 0]] - np.eye(5)[wiring.ends[:, 1]]

    def index(changed):
        angles = incidence @ np.linalg.pinv(incidence.T * changed @ incidence) @ injections
        beyond = np.maximum(np.abs(b * angles) / wiring.normal - 0.4, 0)
        return (weights(b / b.mean(), wiring.normal / mean, wiring.emergency / mean) * beyond**2).sum() / 2

    expected = [(index(b * (1 - 1e-6 * unit_vector)) - index(b)) / 1e-6 for unit_vector in np.eye(7)]
    found = severities(wiring, dispatcher.flows(layout), injections, system.scenario.adequacy)
    assert found == pytest.approx(expected, abs=1e-4)


def test_the_stopping_rule_ends_the_list_and_reports_what_it_leaves_out():
    document = bundled("five-bus")
    document["adequacy"]["stop_after"] = 1
    found = formulas(document)
    # Circuit 4 overloads nothing, and is ranked just before circuit 1, which is out for 2.2 hours a year.
    assert [(ranked["branch"], ranked["overloads"]) for ranked in found["ranking"][-2:]] == [("4", False), ("1", None)]
    assert found["probability_left_out"] == pytest.approx(2.2 / 8760, rel=0.02)


def test_a_rated_loop_needs_its_reactances():
    document = twin_lines(50, [demand("a", 90)])
    del document["branches"][1]["x_pu"]
    with pytest.raises(InputError, match=r"'L2'.* no x_pu"):
        formulas(document)
