"""The power flow against Santos, Daher and Nazari (2013), pandapower and closed forms."""

import cmath
import math

import pytest

import gridclock
from gridclock import InputError
from sim.model.validation import validate
from sim.studies.electrical.power_flow import power_flow

TABLE_6 = """1.060 1.043 1.021 1.012 1.010 1.010 1.002 1.010 1.051 1.045 1.082 1.057 1.071 1.042 1.038 1.044 1.040 1.028
1.026 1.030 1.033 1.033 1.027 1.022 1.017 1.000 1.023 1.007 1.003 0.992"""
TABLE_14 = "1.060 1.045 1.010 1.018 1.020 1.070 1.062 1.090 1.056 1.051 1.057 1.055 1.050 1.036"


def solve(document, *arguments):
    return power_flow(validate(document), *arguments)


def two_buses(mw=50, mvar=0, line=(), **more):
    return {
        "sources": [{"id": "grid", "node": "A"}],
        "branches": [{"id": "AB", "from": "A", "to": "B", "x_pu": 0.5, **dict(line)}],
        "loads": [{"id": "town", "node": "B", "average_mw": mw, "reactive_mvar": mvar}],
    } | more


def receiving_voltage(p, q, x):
    """The upper root of V⁴ + (2QX − 1)V² + X²(P² + Q²) = 0."""
    half = 0.5 - q * x
    return math.sqrt(half + math.sqrt(half**2 - x**2 * (p**2 + q**2)))


def test_the_three_bus_example():
    result = gridclock.powerflow("three-bus", iterations=True)
    nodes, branches = result["nodes"], result["branches"]
    assert nodes["2"]["v_pu"] == pytest.approx(0.9806, abs=5e-5)
    assert [nodes[n]["angle_deg"] for n in "23"] == pytest.approx([-1.10065, 0.30711], abs=2e-3)
    assert (result["sources"]["G1"]["p_mw"], result["sources"]["G1"]["q_mvar"]) == pytest.approx((155, 174.8), abs=0.06)
    assert result["generators"]["G3"]["q_mvar"] == pytest.approx(-89.7, abs=0.06)
    assert [flows["p_from_mw"] for flows in branches.values()] == pytest.approx([55.7, 34.3, -46.3], abs=0.06)
    assert [flows["q_to_mvar"] for flows in branches.values()] == pytest.approx([-63.9, -84.0, -25.7], abs=0.06)
    assert result["losses_mw"] == pytest.approx(2.02 + 2.42 + 0.58, abs=0.01)
    assert result["iterations"][0]["p_mw"] == pytest.approx(99.31, abs=0.01)
    assert result["iterations"][-1]["p_mw"] < 1e-6


@pytest.mark.parametrize(("case", "table", "mvar"), [("ieee-30", TABLE_6, 49.56), ("ieee-14", TABLE_14, 43.56)])
def test_the_ieee_base_cases(case, table, mvar):
    result = gridclock.powerflow(case)
    voltages = [voltage["v_pu"] for voltage in result["nodes"].values()]
    assert voltages == pytest.approx(list(map(float, table.split())), abs=0.001)
    assert result["generators"]["G2"]["q_mvar"] == pytest.approx(mvar, abs=0.1)
    high = {name for name, voltage in result["nodes"].items() if voltage["v_pu"] > 1.05}
    assert {violation["id"] for violation in result["violations"]} == high


@pytest.mark.parametrize("buses", [14, 30, 57, 118, 300])
def test_voltages_match_pandapower(buses):
    import pandapower

    from benchmarks.pandapower_cases import as_scenario, solved_case

    net = solved_case(buses)
    system, order = validate(as_scenario(net)), net._pd2ppc_lookups["bus"][net.bus.index]

    def ours(key, *arguments):
        nodes = power_flow(system, *arguments)["nodes"]
        return [nodes[str(number)][key] for number in order]

    assert ours("v_pu") == pytest.approx(net.res_bus.vm_pu.tolist(), abs=1e-8)
    assert ours("angle_deg") == pytest.approx(net.res_bus.va_degree.tolist(), abs=1e-6)
    if buses == 118:
        pandapower.runpp(net, enforce_q_lims=True, tolerance_mva=1e-10, numba=False)
        assert ours("v_pu") != pytest.approx(net.res_bus.vm_pu.tolist(), abs=1e-4)
        assert ours("v_pu", "ac", "enforced") == pytest.approx(net.res_bus.vm_pu.tolist(), abs=1e-8)
    if buses <= 57:  # Ours also counts the larger cases' iron losses as load.
        pandapower.rundcpp(net, numba=False)
        assert ours("angle_deg", "dc") == pytest.approx(net.res_bus.va_degree.tolist(), abs=1e-6)


@pytest.mark.parametrize(("mw", "mvar"), [(50, 10), (99.9, 0), (0, -30)])
def test_a_line_follows_the_closed_form_up_to_its_nose(mw, mvar):
    result = solve(two_buses(mw, mvar))
    assert result["nodes"]["B"]["v_pu"] == pytest.approx(receiving_voltage(mw / 100, mvar / 100, 0.5), abs=1e-7)


@pytest.mark.parametrize(("stored", "warned"), [(-15, 0), (-1, 1)])
def test_a_solution_far_from_the_stored_one_is_pointed_out(stored, warned):
    result = solve(two_buses(nodes=[{"id": "B", "v_pu": 1, "angle_deg": stored}]))  # sin 2θ = 2 P X, so θ is 15°.
    assert [text[:26] for text in result["warnings"]] == ["The solution is up to 14° "] * warned


def test_beyond_the_nose_there_are_no_numbers_but_a_place():
    result = solve(two_buses(101))
    assert (result["converged"], result["losses_mw"], result["nodes"], result["branches"]) == (False, None, {}, {})
    assert result["mismatches"][0]["node"] == "B"
    assert 0 < result["mismatches"][0]["p_mw"] < 5


@pytest.mark.parametrize("shift", [-30, 10, 150])
def test_a_tap_divides_the_voltage_and_a_shift_makes_it_lag(shift):
    node = solve(two_buses(0, line={"tap": 1.05, "shift_deg": shift}))["nodes"]["B"]
    assert (node["v_pu"], node["angle_deg"]) == pytest.approx((1 / 1.05, -shift))


def test_a_phase_shifter_drives_power_round_a_loop():
    document = two_buses(0, generators=[{"id": "G", "node": "B", "v_pu": 1, "output_mw": 0}])
    document["branches"].append({"id": "shifter", "from": "A", "to": "B", "x_pu": 0.5, "shift_deg": 10})
    assert solve(document)["branches"]["AB"]["p_from_mw"] == pytest.approx(100 * math.sin(math.radians(5)) / 0.5)
    assert solve(document, "dc")["branches"]["AB"]["p_from_mw"] == pytest.approx(100 * math.radians(5) / 0.5)


def test_the_dc_losses_of_one_line():
    # The flow f = P + g θ² / 2 at its middle, with θ = x f.
    half = (1 / complex(0.1, 0.5)).real * 0.5**2 / 2
    flow = (1 - math.sqrt(1 - 4 * half * 0.5)) / (2 * half)
    result = solve(two_buses(line={"r_pu": 0.1}), "dc-losses")
    assert result["losses_mw"] == pytest.approx(200 * half * flow**2)
    assert result["sources"]["grid"]["p_mw"] == pytest.approx(50 + result["losses_mw"])
    assert result["branches"]["AB"]["p_to_mw"] == pytest.approx(-50)
    assert solve(two_buses(line={"r_pu": 0.1}), "dc")["losses_mw"] == 0


def test_reactive_limits_are_monitored_or_enforced_and_shared_by_range():
    units = [
        {"id": name, "node": "B", "kind": "compensator", "v_pu": 1, "q_min_mvar": 0, "q_max_mvar": most}
        for name, most in (("small", 5), ("large", 15))
    ]
    document = two_buses(0, 40, generators=units)
    monitored, enforced = solve(document), solve(document, "ac", "enforced")
    assert [(violation["id"], violation["value"], violation["limit"]) for violation in monitored["violations"]] == [
        ("large", pytest.approx(30), 15),
        ("small", pytest.approx(10), 5),
    ]
    assert enforced["violations"] == []
    assert enforced["nodes"]["B"]["v_pu"] == pytest.approx(receiving_voltage(0, 0.2, 0.5))


def test_limits_that_no_solution_keeps_are_monitored_with_a_warning_unless_the_option_insists():
    unit = {"id": "G", "node": "B", "kind": "compensator", "v_pu": 1, "q_min_mvar": 0, "q_max_mvar": 5}
    document = two_buses(150, generators=[unit], power_flow={"reactive_limits": "enforced"})
    result, insisting = solve(document), solve(document, "ac", "enforced")
    assert (result["reactive_limits"], insisting["converged"]) == ("monitored", False)
    assert result["violations"][0]["value"] == pytest.approx(100 * (1 - math.sqrt(1 - 0.75**2)) / 0.5)
    assert all(solved["warnings"][0].startswith("No solution keeps within") for solved in (result, insisting))


def test_a_unit_leaves_its_limit_when_its_neighbour_gives_up():
    """B wants 1.05 and C 0.95, so at first each passes a limit. Once B stops pushing, C can hold its voltage."""
    units = [
        {"id": "up", "node": "B", "v_pu": 1.05, "output_mw": 0, "q_min_mvar": -5, "q_max_mvar": 5},
        {"id": "down", "node": "C", "v_pu": 0.95, "output_mw": 0, "q_min_mvar": -30, "q_max_mvar": 30},
    ]
    document = two_buses(0, generators=units)
    document["branches"].append({"id": "BC", "from": "B", "to": "C", "x_pu": 0.05})
    result = solve(document, "ac", "enforced")
    assert result["nodes"]["C"]["v_pu"] == pytest.approx(0.95)
    assert result["generators"]["up"]["q_mvar"] == pytest.approx(5)


def test_a_generator_holds_a_remote_voltage():
    document = two_buses(
        0, 20, generators=[{"id": "G", "node": "C", "v_pu": 1, "controlled_node": "B", "output_mw": 0}]
    )
    document["branches"].append({"id": "CB", "from": "C", "to": "B", "x_pu": 0.1})
    nodes = solve(document)["nodes"]
    assert (nodes["B"]["v_pu"], nodes["C"]["v_pu"]) == pytest.approx((1, 1 + 0.2 * 0.1))


def test_islands_have_their_own_references_and_an_open_line_still_charges():
    document = two_buses(0, generators=[{"id": g, "node": "C", "capacity_mw": mw} for g, mw in (("G", 60), ("H", 20))])
    document["branches"] += [
        {"id": "tie", "from": "A", "to": "C", "x_pu": 0.2, "b_pu": 0.4},
        {"id": "CD", "from": "C", "to": "D", "x_pu": 0.5},
        {"id": "off", "from": "B", "to": "D", "x_pu": 0.5, "in_service": False},
    ]
    document["devices"] = [{"id": "open", "kind": "switch", "branch": "tie", "at": "C", "normally_open": True}]
    document["loads"].append({"id": "far", "node": "D", "average_mw": 40, "power_factor": 0.8})
    result = solve(document)
    assert result["nodes"]["D"]["v_pu"] == pytest.approx(receiving_voltage(0.4, 0.3, 0.5))
    assert [(g["p_mw"], g["reference"]) for g in result["generators"].values()] == [
        (pytest.approx(30), True),
        (pytest.approx(10), False),
    ]
    charging = 0.2j + 1 / (0.2j + 1 / 0.2j)
    assert result["sources"]["grid"]["q_mvar"] == pytest.approx(-100 * charging.imag)
    assert "off" not in result["branches"]


def test_a_branch_without_impedance_is_named_and_carries_its_load():
    document = two_buses()
    document["branches"].append({"id": "jumper", "from": "B", "to": "C", "rating_mva": 40})
    document["loads"][0]["node"] = "C"
    result = solve(document)
    ends = [cmath.rect(result["nodes"][n]["v_pu"], math.radians(result["nodes"][n]["angle_deg"])) for n in "BC"]
    assert ends[0] == pytest.approx(ends[1], abs=1e-6)
    assert result["branches"]["jumper"]["loading_percent"] == pytest.approx(125)
    assert result["warnings"] == ["'jumper' have no impedance, so they count as ideal connections."]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (two_buses(line={"x_pu": None}), "has no impedances"),
        (two_buses(shunts=[{"id": "C", "node": "Z"}]), "shunts, row 'C': node 'Z' is not in nodes"),
        (two_buses(power_flow={"v_min_pu": 1.1, "v_max_pu": 1}), "v_min_pu is above v_max_pu"),
        (two_buses(contingencies=[{"id": "x", "branches": "BA"}]), "branches 'BA' is not in branches"),
        (two_buses(generators=[{"id": "G", "node": "B", "controlled_node": "A"}]), "needs the voltage v_pu"),
    ],
)
def test_refusals(document, message):
    with pytest.raises(InputError, match=message):
        solve(document)
