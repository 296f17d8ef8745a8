"""The sliding fault against closed forms, and the simulation against both."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

import gridclock
from sim.electrical.faults.needs import MissingData
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.studies.running.plan import make_plan
from sim.studies.simulate import engine_of
from sim.studies.voltage_sags.sag_years import SagPlayer
from sim.studies.voltage_sags.sags import SagStudy, Years
from tests.networks import changed, device, guarded, load, scenario
from tests.playing import assert_near
from tests.sag_networks import by_formula, faulty, line, radial, source, transformer

# The voltage is not quite straight within a segment. This is a twentieth of a segment's share of 10 faults a year.
CURVATURE = 0.005


def played(document, years=2000, **options):
    return SagStudy(validate(document)).simulated(Years(years, **options), 1)


def analytical(document, node="S"):
    return by_formula(document)["nodes"][node]["sags_per_year"]["analytical"]


def critical(source_pu, line_pu, threshold):
    """The share of a line at which |z l / (Zs + z l)| reaches the threshold (Bollen's critical distance)."""
    cosine, ratio = math.cos(np.angle(line_pu / source_pu)), abs(source_pu / line_pu)
    root = math.sqrt(1 - threshold**2 * (1 - cosine**2))
    return ratio * threshold * (threshold * cosine + root) / (1 - threshold**2)


SUPPLY, WIRE = (0.01 + 0.11j, 0.02 + 0.17j), (0.9 + 1.9j, 2.2 + 5.8j)
LOOPS = {"lll": (SUPPLY[0], WIRE[0]), "lg": (2 * SUPPLY[0] + SUPPLY[1], 2 * WIRE[0] + WIRE[1])}


@pytest.mark.parametrize("kind", LOOPS)
def test_a_radial_line_gives_the_critical_distance(kind):
    node = played(radial(kind, SUPPLY, WIRE))["nodes"]["S"]
    reach = critical(*LOOPS[kind], 0.9)
    assert node["sags_per_year"]["analytical"] == pytest.approx(10 * reach, abs=CURVATURE)
    assert node["sags_per_year"]["verdict"] == "agrees"
    assert node["by_type"][kind] == node["sags_per_year"]
    assert node["vulnerability"][0]["stretches"] == {kind: [[0, pytest.approx(reach, abs=CURVATURE / 10)]]}
    assert node["yearly"]["sd"] == pytest.approx(math.sqrt(10 * reach), rel=0.05)
    for level in node["by_threshold"][3:]:
        exact = 10 * critical(*LOOPS[kind], level["threshold"])
        assert level["sags_per_year"]["analytical"] == pytest.approx(exact, abs=CURVATURE)
        assert_near(level["sags_per_year"], exact)


def test_the_threshold_and_the_voltages_are_the_users(tmp_path):
    """Between phases, a ground fault leaves |1 - sqrt(3) k e^(j30)| with k = Z1 / (Z0 + 2 Z1)."""
    (path := tmp_path / "radial.json").write_text(json.dumps(radial("lg")))
    result = gridclock.sags(path, threshold=0.93, voltages="phase-to-phase", years=300, workers=1)
    reach = brentq(lambda share: abs(1 - 3**0.5 * 0.1 / (0.4 + 10 * share) * np.exp(1j * np.pi / 6)) - 0.93, 0, 1)
    assert result["nodes"]["S"]["sags_per_year"]["analytical"] == pytest.approx(10 * reach, abs=CURVATURE)
    assert (result["threshold"], result["voltages"], result["years"]) == (0.93, "phase-to-phase", 300)
    for wrong in ({"threshold": 90}, {"voltages": "line"}, {"nodes": ["X"]}, {"years": 0}):
        with pytest.raises(InputError, match=r"must be|not in the scenario"):
            gridclock.sags(path, **wrong)


def test_a_voltage_exactly_at_the_threshold_is_no_sag():
    """Beyond a line-to-line fault two phases stand at exactly one half."""
    document = radial("ll") | {"loads": [load("A")]}
    assert [analytical(document | {"sags": {"threshold_pu": pu}}, "A") for pu in (0.5, 0.51)] == [0, pytest.approx(10)]


def test_faults_take_each_impedance_by_its_share():
    base = 13.8**2 / 100
    document = radial(fields={"fault_x_ohms": [0, 0.5 * base, 2 * base], "fault_shares": [0.5, 0.3, 0.2]})
    estimate = played(document)["nodes"]["S"]["sags_per_year"]
    exact = 10 * (0.5 * 0.45 + 0.3 * 0.2)
    assert estimate["analytical"] == pytest.approx(exact, abs=CURVATURE)
    assert_near(estimate, exact)


def test_buses_transformers_devices_and_groups_have_short_circuits_and_passive_failures_do_not():
    rare = {"repair_hours": 0.001}
    document = radial(fields={"passive_fraction": 0.5, "temporary_per_year": 2}, sags={"share_lll": 1})
    document["devices"] = [device("CB", "recloser", "L", "S", failures_per_year=0.5, **rare)]
    document["nodes"] += [{"id": "A", "failures_per_year": 3, **rare}]
    document["nodes"][0] |= {"failures_per_year": 1, **rare}
    document["branches"].append(transformer("T", "S", "X", "Dyn1", 5j, failures_per_year=2, **rare))
    document["common_modes"] = [{"id": "G", "components": ["L", "A"], "failures_per_year": 4, **rare}]
    changed(document, "sources", "grid S", failures_per_year=7, **rare)
    result = played(document, 1000)
    exact = 7 * 0.45 + 0.5 + 1 + 2 / 2 + 4 / 2 * 0.45
    assert result["nodes"]["S"]["sags_per_year"]["analytical"] == pytest.approx(exact, abs=CURVATURE)
    assert_near(result["nodes"]["S"]["sags_per_year"], exact)
    assert result["faults_per_year"] == pytest.approx(17.5)
    area = {stretch["id"]: stretch["stretches"]["lll"] for stretch in result["nodes"]["S"]["vulnerability"]}
    assert area == {"L": [[0, pytest.approx(0.45, abs=CURVATURE / 10)]], "S": [[0, 0]], "T": [[0, 0]]}


@pytest.mark.parametrize(
    ("seconds", "itic", "semi"), [(0.02, 0, 0), (0.2, 0.7, 0.5), (0.5, 0.7, 0.7), (0.6, 0.8, 0.8), (11, 0.9, 0.9)]
)
def test_equipment_trips_below_its_curve_whatever_the_threshold(seconds, itic, semi):
    equipment = [
        {"id": "itic", "node": "S", "curve": "ITIC", "cost_per_trip": 1000},
        {"id": "semi", "node": "S", "curve": "SEMI F47"},
        {"id": "own", "node": "S", "curve_seconds": [0.3], "curve_pu": [0.85]},
    ]
    document = radial(equipment=equipment, sags={"clearing_seconds": seconds, "threshold_pu": 0.6})
    found = played(document, 300)["equipment"]
    for name, limit in (("itic", itic), ("semi", semi), ("own", 0.85 * (seconds > 0.3))):
        exact, trips = 10 * critical(0.1j, 2j, limit), found[name]["trips_per_year"]
        assert trips["analytical"] == pytest.approx(exact, abs=CURVATURE)
        assert_near(trips, exact)
    assert found["itic"]["cost_per_year"]["mean"] == pytest.approx(1000 * found["itic"]["trips_per_year"]["mean"])
    assert found["semi"]["cost_per_year"] is None


def test_sags_are_counted_by_depth_and_duration():
    relay = {"id": "R", "device": "CB", "kind": "distance", "zone_reach": [0.1, 1.2], "zone_seconds": [0.02, 0.4]}
    node = played(radial(devices=[device("CB", "breaker", "L", "S")], relays=[relay]))["nodes"]["S"]
    assert [band["sags_per_year"]["analytical"] for band in node["by_duration"]] == pytest.approx(
        [1, 0, 3.5, 0, 0, 0], 1e-3
    )
    assert_near(node["by_duration"][2]["sags_per_year"], 3.5)
    # Zone 1 ends at 0.667 pu, and 0.7 pu is reached at 7/60 of the line.
    slow = next(sag_class for sag_class in node["classes"] if sag_class["up_to_seconds"] == 0.5)
    assert (slow["from_pu"], slow["below_pu"], slow["analytical"]) == (0.6, 0.7, pytest.approx(1 / 6, rel=0.01))
    assert slow["simulated"] == pytest.approx(1 / 6, abs=3.5 * math.sqrt(1 / 6 / 2000))


def test_a_fixed_number_of_faults_keeps_the_mean_and_narrows_the_spread():
    result = played(radial(), 1234, fixed_faults=True)
    node = result["nodes"]["S"]
    assert_near(node["sags_per_year"], 4.5)
    assert node["yearly"]["sd"] == pytest.approx(math.sqrt(10 * 0.45 * 0.55), rel=0.07)
    assert (sum(node["yearly"]["years_with"]), result["years"]) == (1234, 1234)
    assert "understates the spread" in result["assumptions"][-1]
    always = played(radial(wire=(0.1j,), fields={"failures_per_year": 2.25}), 400, fixed_faults=True)
    assert always["nodes"]["S"]["yearly"]["years_with"] == [0, 0, 300, 100]


def test_the_simulation_agrees_with_the_sliding_fault_at_every_node_of_the_bundled_study():
    result = gridclock.sags("sag-study", workers=1)
    assert [at_node["sags_per_year"]["verdict"] for at_node in result["nodes"].values()] == ["agrees"] * 12
    assert (result["stopped_by"], result["warnings"]) == ("precision", [])
    for equipment in result["equipment"].values():
        assert_near(equipment["trips_per_year"], equipment["trips_per_year"]["analytical"])
    json.dumps(result, allow_nan=False)


def test_without_failure_data_there_is_no_verdict():
    document = radial()
    document["branches"] = [{k: v for k, v in row.items() if "failures" not in k} for row in document["branches"]]
    node = SagStudy(validate(document)).simulated(Years(20), 1)["nodes"]["S"]
    assert [estimate["verdict"] for estimate in (node["sags_per_year"], *node["by_type"].values())] == [None] * 5


def test_a_worker_counts_the_same_block():
    system = validate(radial(fields={"failures_per_year": 1000}))
    plan = make_plan(engine_of(system), 2, 0.01, 0.05, 1)
    player = SagPlayer(system, SagStudy(system).watch, plan, None)
    assert np.array_equal(pickle.loads(pickle.dumps(player))(0).totals["cube"], player(0).totals["cube"])


def test_an_ungrounded_network_sags_to_neutral_and_not_between_phases():
    document = changed(radial("lg", supply=(0.1j,)), "sources", "grid S", grounded=False)
    assert analytical(document) == pytest.approx(10)
    between = played(document | {"sags": {"voltages": "phase-to-phase"}}, 50)["nodes"]["S"]["sags_per_year"]
    assert between == {"mean": 0, "low": 0, "high": 0, "analytical": 0, "verdict": None}


def test_missing_zero_sequence_data_are_named_where_a_fault_needs_them():
    document = radial("lg", supply=(0.1j,), wire=(2j,))
    document["branches"] += [line("T", "S", "X", kind="transformer", connection="Dyn1"), line("beyond", "X", "Y")]
    with pytest.raises(MissingData) as refused:
        by_formula(document)
    assert [(lack.table, lack.message.split("of the ")[1]) for lack in refused.value.lacks] == [
        ("branches", "branches 'L'."),
        ("sources", "sources 'grid S', or grounded: false."),
    ]
    assert analytical(changed(document, "branches", "L", share_lg=0, share_lll=1)) == pytest.approx(4.5, abs=CURVATURE)


def test_other_missing_data_are_named_or_warned_of():
    shifted = line("T", "S", "X", 0.1j, 0.1j, shift_deg=30)
    for change, message in (
        ({"sources": [{"id": "grid", "node": "S"}]}, "x_pu of the sources 'grid'"),
        ({"nodes": [], "sags": {"fault_ohms": 5}}, "kv of the nodes 'S'"),
        ({"branches": [*radial("lg")["branches"], shifted]}, "connection of the transformers 'T'"),
        ({"nodes": [{"id": "S", "monitored": False}]}, "No node is monitored"),
    ):
        with pytest.raises(InputError, match=message):
            by_formula(radial("lg") | change)
    document = radial("lg")
    document["branches"] += [transformer("T", "S", "X", None), line("M", "S", "B", 1j, 3j, **faulty(kind="lg"))]
    changed(document, "branches", "M", share_lg=None)
    assert [text[:30] for text in by_formula(document)["warnings"]] == [
        "'M' have no shares of fault ty",
        "The transformers 'T' have no c",
    ]


def test_generators_alone_feed_faults_and_an_infinite_bus_does_not_sag():
    unit = {"id": "G", "node": "S", "x_pu": 0.1, "capacity_kw": 5000}
    assert_near(played(radial() | {"sources": [], "generators": [unit]}, 300)["nodes"]["S"]["sags_per_year"], 4.5)
    assert analytical(radial(supply=(0j,))) == 0


def test_simulated_sags_follow_the_outages_that_the_sliding_fault_ignores():
    """With one of the two supply lines out, a tenth of the time each, sags reach twice as far along the feeder."""
    slow = {"failures_per_year": 1, "repair_hours": 8760 / 9, "passive_fraction": 1}
    branches = [line(name, "G", "S", 0.2j, **slow) for name in "PQ"] + [line("L", "S", "A", 2j, **faulty(10))]
    devices = [*guarded("P", "G", "S"), *guarded("Q", "G", "S"), device("CB", "breaker", "L", "S")]
    estimate = played(scenario(branches, devices, [load("S")], [source("G", 0j)]), 3000)["nodes"]["S"]["sags_per_year"]
    assert_near(estimate, 0.81 * 4.5 + 0.18 * 9)
    assert (estimate["analytical"], estimate["verdict"]) == (pytest.approx(4.5, abs=CURVATURE), "differs")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sags": {"share_lg": 0.5}}, "add up to 0.5"),
        ({"sags": {"fault_ohms": [0, 5], "fault_shares": [1]}}, "as many values"),
        ({"relays": [{"id": "R", "device": "CD", "kind": "definite_time"}]}, "not a breaker"),
        ({"relays": [{"id": "R", "device": "CB", "kind": "inverse_time"}]}, "pickup_amps is missing"),
        (
            {"relays": [{"id": "R", "device": "CB", "kind": "distance", "zone_reach": 80, "zone_seconds": 0}]},
            "write 0.8",
        ),
        ({"equipment": [{"id": "E", "node": "S", "curve_seconds": 1, "curve_pu": 70}]}, "write 0.7"),
        ({"equipment": [{"id": "E", "node": "S"}]}, "give either curve"),
        ({"branches": [transformer("L", "S", "A", "Dyn")]}, "needs its clock number"),
        ({"branches": [transformer("L", "S", "A", "Dyn0")]}, "cannot give that clock number"),
        ({"branches": [transformer("L", "S", "A", "Dyn1", shift_deg=-30)]}, "lags by 30"),
        ({"branches": [transformer("L", "S", "A", "Dyn1", from_neutral_r_pu=1)]}, "grounds it"),
        ({"branches": [transformer("L", "S", "A", "delta")]}, "must be a vector group"),
    ],
)
def test_bad_data_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        validate(radial(devices=[device("CB", "breaker", "L", "S")]) | change)
