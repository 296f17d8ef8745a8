"""Voltages against OpenDSS, which works in phase coordinates, and durations against the relays' equations."""

import copy
import math

import numpy as np
import pytest

from benchmarks.opendss_faults import Circuit
from sim.formats.cases import open_case
from sim.model.problems import InputError
from sim.model.schema.sag_fields import FAULT_TYPES
from sim.model.validation import validate
from tests.networks import device, guarded, load, scenario
from tests.sag_networks import by_formula, faulty, line, logged, radial, source, transformer

# The requirement is 0.005 pu. Results are given to four places.
WITHIN = 2e-4


def mesh(connection="Dyn1", wire=None, infeed=None, **windings):
    """A 138 kV ring with two sources and a double line, and a 13.8 kV loop behind two transformers."""
    ring = [("AB", 0.02 + 0.1j), ("BC", 0.03 + 0.12j), ("CD", 0.01 + 0.08j), ("DA", 0.04 + 0.2j), ("BD", 0.02 + 0.15j)]
    branches = [line(name, *name, z, 3 * z + 0.02, **wire or {}) for name, z in ring]
    branches += [line("AB2", "A", "B", 0.02 + 0.11j, 0.07 + 0.3j)]
    branches += [line(name, *name, z, 2.5 * z, **wire or {}) for name, z in (("EF", 0.3 + 0.5j), ("FG", 0.2 + 0.6j))]
    branches += [
        transformer("T1", "B", "E", connection, **windings),
        transformer("T2", "D", "G", connection, 0.01 + 0.3j),
    ]
    sources = [source("A", 0.004 + 0.05j, 0.01 + 0.09j), source("C", 0.01 + 0.2j, 0.01 + 0.1j, **infeed or {})]
    nodes = [{"id": name, "kv": 138 if name < "E" else 13.8, "monitored": True} for name in "ABCDEFG"]
    return scenario(branches, [], [load("F")], sources, nodes=nodes)


def worst_gap(system, places, ohms=(0, 4), reference=None, **options):
    nodes, gaps = [node.id for node in system.scenario.nodes], []
    for where, position in places:
        circuit = Circuit((reference or system).scenario, where if position else "", **options)
        if position:
            circuit.move(position)
        for kind in FAULT_TYPES:
            for impedance in ohms:
                circuit.strike(kind, impedance, None if position else where)
                expected, found = circuit.voltages(nodes), logged(system, where, position, kind, nodes, ohms=impedance)
                between = (expected - np.roll(expected, -1, axis=1)) / 3**0.5
                for key, phasors in (("phase_to_neutral_pu", expected), ("phase_to_phase_pu", between)):
                    gaps.append(np.abs(np.abs(phasors) - [found[node][key] for node in nodes]).max())
    return max(gaps)


PLACES = [("BC", 0.5), ("AB", 0.13), ("EF", 0.7), ("D", None), ("E", None)]


def test_every_type_of_fault_matches_opendss_on_a_mesh_with_delta_wye_transformers():
    assert worst_gap(validate(mesh("Dyn1")), PLACES) < WITHIN


@pytest.mark.parametrize(
    "document",
    [
        mesh("Dyn11", to_neutral_r_pu=2, to_neutral_x_pu=0.5),
        mesh("YNyn0", from_neutral_x_pu=0.1, to_neutral_r_pu=1),
        mesh("YNd1", from_neutral_r_pu=0.05),
        mesh("Dd0"),
        mesh("Dyn1", infeed={"neutral_r_pu": 0.2, "x2_pu": 0.25}),
        mesh("Dyn1", infeed={"grounded": False, "r0_pu": None, "x0_pu": None}),
    ],
)
def test_other_windings_and_groundings_match_opendss(document):
    assert worst_gap(validate(document), PLACES[::2], (4,)) < WITHIN


def test_an_ungrounded_network_with_capacitance_matches_opendss():
    # OpenDSS puts half of a split line's charging at the fault, where we keep it at the ends.
    assert worst_gap(validate(mesh("Yy0", wire={"b0_pu": 0.002})), PLACES[::2], (0, 300)) < 2e-3


def test_the_bundled_study_matches_opendss():
    assert worst_gap(open_case("sag-study"), [("C345-E345", 0.4), ("H-L", 0.85), ("STEEL", None)], (0,)) < WITHIN


def test_a_source_behind_a_shifting_transformer_is_in_step():
    document = mesh("Dyn1")
    document["sources"].append(source("F", 0.05 + 0.9j, 0.02 + 0.4j))
    assert worst_gap(validate(document), PLACES[:3], (4,), angles={"grid F": -30}) < WITHIN


@pytest.mark.parametrize("stated_shift", [0, 30])
def test_the_power_flows_voltages_match_a_loaded_opendss_circuit(stated_shift):
    """OpenDSS solves first. Its terminal voltages and its loads' powers are then our power flow's input."""
    document = mesh("Dyn1", wire={"b_pu": 0.01}, tap=0.975) | {"sags": {"prefault": "power_flow"}}
    document["loads"] = [
        load("F", average_kw=20000, reactive_kvar=8000),
        load("B", average_kw=90000, reactive_kvar=3e4),
    ]
    document["shunts"] = [{"id": "bank", "node": "G", "reactive_kvar": 4000}]
    reference, angles, ours = validate(document), {"grid C": 6}, copy.deepcopy(document)
    before = dict(
        zip("ABCDEFG", Circuit(reference.scenario, "", angles, loaded=True).voltages("ABCDEFG")[:, 0], strict=True)
    )
    assert abs(before["F"]) < 0.96
    for row in ours["sources"]:
        row.update(v_pu=abs(before[row["node"]]), angle_deg=np.angle(before[row["node"]], deg=True))
    for row in ours["loads"]:
        row.update({key: row[key] * abs(before[row["node"]]) ** 2 for key in ("average_kw", "reactive_kvar")})
    for row in ours["branches"][-2:]:
        row["shift_deg"] = stated_shift
    # Likewise, the lines' charging stands at slightly different places.
    assert worst_gap(validate(ours), PLACES, (4,), reference, angles=angles, loaded=True) < 2e-3


def test_a_ground_fault_on_an_ungrounded_network_only_shifts_the_neutral():
    document = radial("lg", supply=(0.1j,))
    document["sources"][0]["grounded"] = False
    seen = logged(document, "L", 0.5, "lg")["S"]
    assert seen["phase_to_neutral_pu"] == pytest.approx([0, 3**0.5, 3**0.5], abs=1e-4)
    assert seen["phase_to_phase_pu"] == [1, 1, 1]


@pytest.mark.parametrize("grounding", ["zigzag", "node"])
def test_a_grounding_transformer_is_the_only_path_to_ground(grounding):
    document = radial("lg", supply=(0.1j,))
    document["sources"][0]["grounded"] = False
    if grounding == "node":
        document["nodes"][0]["earthing_x0_pu"] = 0.7
    else:
        document["branches"].append(transformer("Z", "S", "X", "ZNyn1", 0.7j))
    assert logged(document, "L", 0.5, "lg")["S"]["lowest_pu"] == pytest.approx(5 / (5 + 0.9), abs=1e-6)


@pytest.mark.parametrize("connection", ["YNyn0", "YNyn6", "YNyn4", "YNyn10"])
def test_an_even_clock_number_only_relabels_the_phases(connection):
    document = radial("lg")
    document["branches"].append(transformer("T", "S", "X", connection))
    seen = logged(document, "L", 0.1, "llg", ("S", "X"))
    assert sorted(seen["X"]["phase_to_neutral_pu"]) == sorted(seen["S"]["phase_to_neutral_pu"])


def test_a_fault_reactance_adds_to_the_lines():
    seen = logged(radial(), "L", 0.1, "lll", x_ohms=0.3 * 13.8**2 / 100)["S"]
    assert seen["lowest_pu"] == pytest.approx(0.5 / 0.6, abs=1e-6)


def test_shifts_that_do_not_cancel_around_a_loop_are_refused():
    document = mesh("Dyn1")
    document["branches"][-1]["connection"] = "Dyn11"
    with pytest.raises(InputError, match=r"do not cancel.*'T1', 'T2'"):
        by_formula(document)


def protected(*relays, kind="breaker", **more):
    rows = [{"id": f"R{number}", "device": "CB", **relay} for number, relay in enumerate(relays)]
    return radial(devices=[device("CB", kind, "L", "S")], relays=rows, **more)


BASE_AMPS = 100_000 / 13.8 / math.sqrt(3)


@pytest.mark.parametrize(
    ("curve", "at_five_times"),
    [
        ("iec_standard", 4.280),
        ("iec_very", 3.375),
        ("iec_extremely", 3.333),
        ("iec_long_time", 30.0),
        ("ieee_moderately", 1.688),
        ("ieee_very", 1.308),
        ("ieee_extremely", 1.297),
    ],
)
def test_inverse_time_curves(curve, at_five_times):
    relay = {"kind": "inverse_time", "inverse_curve": curve, "pickup_amps": BASE_AMPS / 1.1 / 5, "time_multiplier": 0.5}
    assert logged(protected(relay), "L", 0.5, "lll")["S"]["seconds"] == pytest.approx(
        at_five_times / 2 + 0.05, abs=1e-3
    )


def test_the_quickest_relay_that_picks_up_sets_the_time():
    document = protected(
        {"kind": "definite_time", "pickup_amps": 2 * BASE_AMPS, "breaker_seconds": 0.03},
        {"kind": "definite_time", "pickup_amps": 0.6 * BASE_AMPS, "delay_seconds": 0.6},
        {"kind": "definite_time", "pickup_amps": 100, "delay_seconds": 0.2, "measures": "ground"},
    )
    faults = [(0.19, "lll"), (0.21, "lll"), (0.5, "lg"), (0.9, "lll")]
    assert [logged(document, "L", *fault)["S"]["seconds"] for fault in faults] == [0.03, 0.65, 0.25, 1.0]
    # Past 1 / 0.6 pu, which is 78% of the line, only the backup time is left.
    assert "For 2.2 faults a year on 'L', no relay acts" in by_formula(document)["warnings"][-1]


def test_a_fuse_has_no_breaker_and_unit_protection_comes_first():
    relay = {"kind": "definite_time", "delay_seconds": 0.3}
    assert logged(protected(relay, kind="fuse"), "L", 0.5, "lll")["S"]["seconds"] == 0.3
    assert logged(protected(relay, fields={"clearing_seconds": 0.07}), "L", 0.5, "lll")["S"]["seconds"] == 0.07


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_distance_zones_clear_the_middle_of_a_line_at_once_and_its_ends_in_zone_two(kind):
    document = mesh() | {"devices": guarded("BC", "B", "C")}
    zones = {"kind": "distance", "zone_reach": [0.8, 1.2], "zone_seconds": [0.02, 0.4]}
    document["relays"] = [{"id": row["id"], "device": row["id"], **zones} for row in document["devices"]]
    seconds = [logged(document, "BC", position, kind)["A"]["seconds"] for position in (0, 0.19, 0.21, 0.79, 0.81, 1)]
    assert seconds == [0.45, 0.45, 0.07, 0.07, 0.45, 0.45]


def test_a_directional_relay_does_not_see_a_fault_behind_it():
    branches = [line("L", "S", "A", 0.2j, **faulty())]
    document = scenario(branches, guarded("L", "S", "A"), [load("S")], [source("S")])
    for directional, seconds in ((False, 0.25), (True, 1.0)):
        relay = {"id": "R", "device": "L-A", "kind": "definite_time", "delay_seconds": 0.2, "directional": directional}
        assert logged(document | {"relays": [relay]}, "A", None, "lll")["S"]["seconds"] == seconds


@pytest.mark.parametrize(("kind", "measures"), [("lg", "ground"), ("llg", "phase"), ("ll", "phase")])
@pytest.mark.parametrize(("at", "element", "terminal"), [("B", "line.near", 0), ("C", "line.far", 1)])
def test_a_relay_in_a_mesh_sees_the_current_that_opendss_gives(kind, measures, at, element, terminal):
    relay = {"kind": "inverse_time", "inverse_curve": "iec_very", "pickup_amps": 200, "measures": measures}
    document = mesh() | {"devices": guarded("BC", "B", "C"), "relays": [{"id": "R", "device": f"BC-{at}", **relay}]}
    circuit = Circuit(validate(document).scenario, "BC")
    circuit.move(0.3)
    circuit.strike(kind, 5)
    amps = circuit.amps(element, terminal)
    multiple = (abs(amps.sum()) if measures == "ground" else np.abs(amps).max()) / 200
    seconds = logged(document, "BC", 0.3, kind, ohms=5)["A"]["seconds"]
    assert seconds == pytest.approx(13.5 / (multiple - 1) + 0.05, rel=1e-4)
