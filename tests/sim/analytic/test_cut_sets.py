"""Cut sets against brute force, and every overlap formula against the Markov chain."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.analytic.formulas import failure_events
from sim.model.validation import validate
from tests.networks import (
    YEAR,
    branch,
    bridge,
    bundled,
    changed,
    device,
    guarded,
    load,
    parallel,
    random_network,
    scenario,
    two_feeders,
)
from tests.playing import formulas, markov


def connected(document, node, out):
    joins = [(row["from"], row["to"]) for row in document["branches"] if not {row["id"], row["from"], row["to"]} & out]
    found = {"S", "T"} - out
    while more := {b for pair in joins for a, b in (pair, pair[::-1]) if a in found} - found:
        found |= more
    return node in found


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 6))
def test_cut_sets_match_brute_force(seed, loops):
    document = random_network(seed, size=6, loops=loops, ties=0)
    document["devices"] = [d for row in document["branches"] for d in guarded(row["id"], row["from"], row["to"])]
    document["nodes"] = [{"id": name, "failures_per_year": 0.1, "repair_hours": 5} for name in ("n1", "n3")]
    system = validate(document)
    names, events = [component.name for component in system.components], failure_events(system, 3).events
    for number, row in enumerate(system.scenario.loads):
        expected = set()
        for cut in (frozenset(cut) for order in (1, 2, 3) for cut in combinations(names, order)):
            if not any(smaller < cut for smaller in expected) and not connected(document, row.node, cut):
                expected.add(cut)
        assert {frozenset(names[n] for n in event.components) for event in events if number in event.loads} == expected


def test_the_bridge_has_two_cuts_of_each_order():
    odds = 2 * 10 / YEAR
    hours = [formulas(bridge(2, 10), order)["system"]["saidi"] for order in (1, 2, 3)]
    assert hours == pytest.approx([0, 2 * odds**2 * YEAR, (2 * odds**2 + 2 * odds**3) * YEAR])


def test_a_zero_from_too_low_an_order_comes_with_a_warning():
    assert "not zero" in " ".join(formulas(parallel(3))["warnings"])
    assert not formulas(parallel(3), 3)["warnings"]


def test_contributions_add_up_to_the_indices():
    result = formulas(bundled("salvador"))
    for key in ("saifi", "saidi", "eens_mwh"):
        assert sum(share[key] for share in result["components"].values()) == pytest.approx(result["system"][key])


def test_a_loads_events_are_listed_worst_first_with_their_restoration():
    events = formulas(changed(two_feeders(), "branches", "a1", failures_per_year=2), events=True)["events"]["A2"]
    found = [
        (*event["components"], event["frequency"], event["mean_duration_hours"], event["restoration"])
        for event in events
    ]
    assert found == [("a2", 1, 4, "repair"), ("a1", 2, 1, "switching"), ("a3", 1, 1, "switching")]


def test_feeders_of_rbts_bus_2_are_as_published():
    """Allan and others, 1991, base case."""
    feeders = formulas(bundled("rbts-bus2"))["feeders"]
    assert [round(indices["saifi"], 3) for indices in feeders.values()] == [0.248, 0.140, 0.250, 0.247]
    assert [round(indices["saidi"], 2) for indices in feeders.values()] == [3.62, 0.52, 3.62, 3.61]


def test_a_limited_tie_is_weighed_over_the_load_curve():
    document = changed(
        two_feeders(curves=[{"id": "day", "hourly": [1] * 18 + [3] * 6}]), "devices", "TIE", capacity_kw=1000
    )
    hours = formulas(changed(document, "loads", "A3", curve="day"))["loads"]["A3"]["duration_hours"]
    assert hours == pytest.approx(4 + 2 * (0.75 * 1 + 0.25 * 4))


RARE = 1e-3
MAINTAINED = {"maintenance_per_year": RARE, "maintenance_hours": 8}


def overlap(first, second, weather=None):
    """Line L1 is out first. `second` is what can then happen on the other path to the load."""
    stormy = {"adverse_fraction": 0.5} if weather else {}
    permanent = {"failures_per_year": RARE, "repair_hours": 10, **stormy}
    document = scenario(
        [branch("L1", "S", "A", **(MAINTAINED if first == "maintenance" else permanent)), branch("L2", "S", "A")],
        [*guarded("L1", "S", "A"), *guarded("L2", "S", "A")],
        [load("A")],
        **({"weather": {"normal_hours": 200, "adverse_hours": 2, **weather}} if weather else {}),
    )
    if second in ("permanent", "transfer"):
        changed(document, "branches", "L2", **permanent)
    if second == "transfer":
        document["sources"].append({"id": "other", "node": "T"})
        document["branches"].append(branch("tie", "T", "A"))
        document["devices"].append(device("NO", "switch", "tie", "A", normally_open=True))
    if second == "temporary":
        changed(document, "branches", "L2", temporary_per_year=RARE, **stormy)
    if second in ("active", "stuck"):
        changed(document, "branches", "L2", **{"from": "M"})
        document["branches"] += [branch("L0", "S", "M"), branch("spur", "M", "X", **permanent)]
        document["devices"] = [
            *guarded("L1", "S", "A"),
            device("L0-S", "breaker", "L0", "S"),
            device("L2-A", "breaker", "L2", "A"),
        ]
        guard = {"kind": "switch"} if second == "active" else {"kind": "breaker", "stuck_probability": 0.1}
        document["devices"].append({"id": "guard", "branch": "spur", "at": "M", **guard})
    return document


def ratios(document):
    by_formula, exact = formulas(document)["system"], markov(document)["system"]
    return [by_formula[key] / exact[key] for key in ("saifi", "saidi")]


def ratios_expected(first, second):
    """Formula over chain, from the terms that Luz leaves out. Repairs take 10 h, maintenance 8 h, switching 1 h."""
    lasts = 10 if first == "permanent" else 8
    if second == "temporary":  # Eq. 3.6 has no term for a failure that comes while the temporary fault is out.
        return [10 / 11] * 2 if first == "permanent" else [1, 1]
    if second == "permanent":
        return [1, 1]
    # Eqs. 3.9, 3.10 and 3.29 do not let the second component's repair end before its switching.
    shortened = (1 / lasts + 1 / 10 + 1) / (1 / lasts + 1)
    rate = 11 / (10 + 10 / 11) if first == "permanent" and second != "transfer" else 1
    return [rate, rate * shortened]


SECONDS = ["permanent", "temporary", "active", "stuck", "transfer"]


@pytest.mark.parametrize("first", ["permanent", "maintenance"])
@pytest.mark.parametrize("second", SECONDS)
def test_overlap_formulas_in_uniform_weather(first, second):
    assert ratios(overlap(first, second)) == pytest.approx(ratios_expected(first, second), rel=1e-4)


@pytest.mark.parametrize("first", ["permanent", "maintenance"])
@pytest.mark.parametrize("second", SECONDS)
@pytest.mark.parametrize("repairs", [True, False])
@pytest.mark.parametrize("policy", ["continues", "pauses"])
def test_overlap_formulas_in_storms_stay_within_the_manuals_bounds(first, second, repairs, policy):
    found = ratios(overlap(first, second, {"repair_in_adverse": repairs, "maintenance_in_adverse": policy}))
    least = 0.69 if (first, second) == ("permanent", "temporary") else 0.9
    assert least < min(found) <= max(found) < 1.11


@pytest.mark.parametrize("repairs", [True, False])
def test_the_weather_formulas_become_exact_as_storms_grow_rare_and_brief(repairs):
    weather = {"repair_in_adverse": repairs, "normal_hours": 20_000, "adverse_hours": 0.02}
    document = overlap("permanent", "permanent", weather)
    for name in ("L1", "L2"):
        changed(document, "branches", name, failures_per_year=1e-5)
    assert ratios(document) == pytest.approx([1, 1], rel=3e-3)


def test_maintenance_that_avoids_storms_meets_only_the_normal_rate():
    """Luz, 3.3.2.1.2 (a): eq. 3.4 with the rate of normal weather."""
    result = formulas(overlap("maintenance", "permanent", {"maintenance_in_adverse": "avoided"}))["system"]
    assert result["saifi"] == pytest.approx(RARE * (RARE * 0.5 * 202 / 200) * 8 / YEAR, abs=0)


def test_third_order_and_common_modes_match_the_chain():
    assert formulas(parallel(3, RARE, 10), 3)["system"]["saifi"] == pytest.approx(
        markov(parallel(3, RARE, 10))["system"]["saifi"], rel=1e-4, abs=0
    )
    tower = {"id": "tower", "components": ["L1", "L2"], "failures_per_year": RARE, "repair_hours": 20}
    assert ratios(parallel(2, RARE, 10, common_modes=[tower])) == pytest.approx([1, 1], rel=1e-4)
