"""Large phase shifts, misleading stored voltages, half-limited units and takeovers, against closed forms."""

import math

import pytest

from sim.electrical.shedding.flows import Flows, Layout, Wiring
from sim.formats.pwf.reading import read_pwf
from sim.formats.pwf.writing import pwf_text
from sim.model.problems import Findings
from sim.model.validation import validate
from sim.studies.electrical.contingencies import contingencies
from tests.networks import branch, load
from tests.sag_networks import by_formula, radial
from tests.sim.electrical.test_power_flow import receiving_voltage, solve, two_buses


def unit(name, node="B", **fields):
    return {"id": name, "node": node, "output_mw": 0, **fields}


def said(result, words):
    return any(words in text for text in result["warnings"] + result["assumptions"])


@pytest.mark.parametrize(("shift", "reference", "stored"), [(150, 0, (1, 0)), (0, 120, (1, 0)), (0, 0, (0.3, -60))])
def test_stored_voltages_do_not_lead_to_the_lower_solution(shift, reference, stored):
    nodes = [{"id": "A", "v_pu": 1}, {"id": "B", "v_pu": stored[0], "angle_deg": stored[1]}]
    document = two_buses(50, 10, {"shift_deg": shift}, nodes=nodes)
    document["sources"][0]["angle_deg"] = reference
    assert solve(document)["nodes"]["B"]["v_pu"] == pytest.approx(receiving_voltage(0.5, 0.1, 0.5))


def test_a_generator_behind_a_dyn5_transformer_is_in_step_although_the_stored_angles_are_flat():
    nodes = [{"id": name, "v_pu": 1, "angle_deg": 0} for name in "AB"]
    result = solve(two_buses(50, 0, {"shift_deg": 150}, nodes=nodes, generators=[unit("G", v_pu=1)]))
    assert result["nodes"]["B"]["angle_deg"] == pytest.approx(-150 - math.degrees(math.asin(0.25)))


def triangle(*shifts):
    ends = zip(("AB", "BC", "CA"), shifts, strict=True)
    rows = [branch(name, *name, x_pu=0.1, shift_deg=shift) for name, shift in ends]
    return two_buses(30) | {"branches": rows}


def test_shifts_that_add_up_to_a_whole_turn_drive_nothing():
    document = triangle(150, 150, 60)
    assert solve(document, "dc")["branches"]["AB"]["p_from_mw"] == pytest.approx(20)
    assert solve(document)["branches"]["AB"]["p_from_mw"] == pytest.approx(20, abs=0.01)
    flows = Flows(Wiring(validate(triangle(150, 150, 63))), Layout(*[frozenset()] * 4))
    assert flows.circulating == pytest.approx([-100 * math.radians(3) / 0.3] * 3)


def test_nor_does_a_whole_turn_between_two_references():
    document = two_buses(30, line={"shift_deg": 210})
    document["branches"].append(branch("BC", "B", "C", x_pu=0.5))
    document["sources"].append({"id": "far", "node": "C", "angle_deg": -210})
    assert solve(document, "dc")["sources"]["far"]["p_mw"] == pytest.approx(15)


@pytest.mark.parametrize(
    ("other", "mvar", "expected"),
    [
        ({"q_max_mvar": 100}, 60, (10, 50)),
        ({}, 60, (10, 50)),
        ({"q_max_mvar": 100}, 8, (4, 4)),
        ({"q_min_mvar": -50, "q_max_mvar": 50}, 40, (10, 30)),
        ({"q_min_mvar": -50, "q_max_mvar": 50}, 80, (10, 50)),
    ],
)
def test_a_unit_with_one_limit_keeps_it_and_its_neighbour_does_the_rest(other, mvar, expected):
    units = [unit("G", v_pu=1, q_max_mvar=10), unit("H", v_pu=1, **other)]
    result = solve(two_buses(0, mvar, generators=units), "ac", "enforced")
    assert [output["q_mvar"] for output in result["generators"].values()] == pytest.approx(expected)
    assert result["nodes"]["B"]["v_pu"] == pytest.approx(receiving_voltage(0, (mvar - sum(expected)) / 100, 0.5))


def test_the_generator_that_becomes_a_reference_keeps_its_nodes_set_point():
    units = [unit("small", "A", capacity_mw=10, v_pu=1.04), unit("large", "A", capacity_mw=90)]
    assert solve(two_buses(sources=[], generators=units))["nodes"]["A"]["v_pu"] == pytest.approx(1.04)


@pytest.mark.parametrize("lost", [{"nodes": ["A"]}, {"branches": ["AB"], "generators": ["grid"]}])
def test_neither_a_lost_node_nor_an_equal_part_keeps_a_generator_from_taking_over(lost):
    document = two_buses(10, generators=[unit("G", capacity_mw=50)], contingencies=[{"id": "out", **lost}])
    mw = 20 if "nodes" in lost else 10
    document["loads"].append(load("A", average_kw=1000 * mw))
    (row,) = contingencies(validate(document), "listed")["contingencies"]
    assert (row["new_references"], row["load_lost_mw"]) == (["G"], pytest.approx(mw))


def test_wear_out_counts_in_the_hours():
    worn = {"weibull_shape": 1, "weibull_scale_years": 2, "after_wear_out": "as_old"}  # Half a failure a year.
    line = {"failures_per_year": 1, "repair_hours": 10} | worn
    (row,) = contingencies(validate(two_buses(line=line, ageing={"horizon_years": 10})), ["AB"])["contingencies"]
    assert row["hours_per_year"] == pytest.approx(8760 * 15 / 8775)


def test_a_connection_is_no_shift_and_the_result_says_where_that_matters():
    winding = {"kind": "transformer", "connection": "Dyn1"}
    document = two_buses(line=winding)
    assert said(solve(document), "Angles leave out the phase shift of 'AB'")
    assert not solve(document)["warnings"]
    document["branches"].append(branch("second", "A", "B", x_pu=0.5, shift_deg=30, **winding))
    assert said(solve(document), "connections of 'AB' are left out, but do not cancel")


def test_what_the_power_flow_cannot_do_as_asked_is_named():
    document = two_buses(line={"r_pu": 0.51}, mw=5, generators=[unit("G", v_pu=1.02, controlled_node="X")])
    document["generators"].append(unit("H", "X", output_mw=5))
    document["branches"].append(branch("XY", "X", "Y", x_pu=0.1))
    assert said(solve(document), "'G' cannot hold their controlled_node")
    assert said(solve(document | {"nodes": [{"id": "X", "in_service": False}]}), "'G' hold no voltage")
    assert said(solve(document), "'H' are in a part without a reference")
    assert said(solve(document, "dc"), "far from true of 'AB'")
    swinging = two_buses(0, line={"x_pu": -0.1}, generators=[unit("G", v_pu=1.02, q_min_mvar=-5, q_max_mvar=5)])
    assert said(solve(swinging, "ac", "enforced"), "The units that hold 'B' do not settle")


def test_a_node_that_is_low_or_unfed_before_any_fault_is_named():
    document = radial(sags={"prefault": "power_flow"}, generators=[unit("G", "X", capacity_mw=5)])
    document["loads"] += [load("A", reactive_kvar=6000), load("X")]  # 0.86 pu at A.
    document["nodes"].append({"id": "X"})
    result = by_formula(document)
    assert said(result, "'A' are below the threshold before any fault")
    assert said(result, "Nothing with x_pu feeds 'X'")


def through_anarede(document):
    return solve(read_pwf(pwf_text(validate(document).document, Findings("")), Findings("")))


def test_a_written_case_gives_the_sun_only_what_its_curve_allows():
    units = [unit("sun", kind="solar", curve="sky"), unit("thermal")]
    units = [generator | {"output_mw": None, "capacity_mw": 100} for generator in units]
    written = through_anarede(two_buses(60, generators=units, curves=[{"id": "sky", "hourly": [0.2] * 24}]))
    assert [output["p_mw"] for output in written["generators"].values()] == pytest.approx([10, 50])


def test_a_written_reference_does_not_take_the_set_point_of_another_node():
    document = two_buses(sources=[], generators=[unit("G", "A", capacity_mw=90, v_pu=0.95, controlled_node="B")])
    assert through_anarede(document)["nodes"]["2"]["v_pu"] == pytest.approx(receiving_voltage(0.5, 0, 0.5))
