"""Contingencies against the tables of Santos, Daher and Nazari (2013), pandapower and closed forms."""

import numpy as np
import pytest

import gridclock
from gridclock import InputError
from sim.electrical.ac import ac_flow
from sim.electrical.network import electrical_network
from sim.electrical.outages import Loss, Outages, after
from sim.formats.cases import open_case
from sim.model.validation import validate
from sim.studies.electrical.contingencies import contingencies

BANKS = ["capacitor 2 60", "capacitor 8 30", "capacitor 5 40", "capacitor 13 5"]
SET_POINTS = [f"set-point {node} 1.04" for node in (1, 11, 13)]
LINES = ["line 23 30 0.30 0.55", "line 1 4 0.05 0.10"]
FIGURES = {
    19: ([], "reactive", {"1-2": 40.2, "2-5": 19.1, "1-3": 16.0, "3-4": 14.7, "2-6": 3.0, "6-7": 2.4}),
    21: (BANKS[:2], "reactive", {"2-5": 16.4, "6-7": 1.8, "4-12": 1.2, "1-2": 0.4}),
    23: (BANKS[:3], "reactive", {"4-12": 1.2, "1-2": 0.1}),
    25: (BANKS + SET_POINTS, "voltage", {"28-27": 228.4, "27-30": 0.2}),
    28: (BANKS + SET_POINTS + LINES[:1], "flow", {"1-2": 19.3, "2-5": 5.6, "1-3": 4.8, "3-4": 4.7, "2-6": 4.6}),
    30: (BANKS + SET_POINTS + LINES, "flow", {"6-7": 1.4, "4-6": 1.3}),
}


def by_id(result):
    return {row["id"]: row for row in result["contingencies"]}


@pytest.mark.parametrize("figure", FIGURES)
def test_the_ieee_30_severities_follow_the_remedies(figure):
    remedies, kind, published = FIGURES[figure]
    result = gridclock.contingencies("ieee-30", remedies=remedies, workers=1)
    rows = by_id(result)
    ranked = [name for name in result["rankings"][kind] if rows[name]["branches"]][: len(published)]
    # The voltages behind 228.4 are printed to 0.001 pu, which leaves it open by 3. The next test checks them.
    spread = {name: 3 if value == 228.4 else 0.15 for name, value in published.items()}
    expected = {name: pytest.approx(value, abs=spread[name]) for name, value in published.items()}
    assert {name: rows[name]["severity"][kind] for name in ranked} == expected
    if remedies:
        assert rows["1-2"]["before"]["severity"]["reactive"] == pytest.approx(40.2, abs=0.15)


def test_violations_are_those_of_figures_20_and_26_and_emergency_limits_are_wider():
    row = by_id(gridclock.contingencies("ieee-30", outages=["1-2"]))["1-2"]
    reactive = {
        violation["id"]: violation["value"] for violation in row["violations"] if violation["kind"] == "reactive"
    }
    assert reactive == pytest.approx({"G2": 92.7, "G8": 71.2, "G5": 45.4, "G1": 43.0}, abs=0.1)
    published = {"30": 0.835, "29": 0.848, "27": 0.872, "26": 0.878, "25": 0.898}
    for limits, least in (("normal", 0.93), ("emergency", 0.9)):
        result = gridclock.contingencies("ieee-30", outages=["28-27"], remedies=BANKS + SET_POINTS, limits=limits)
        [row] = result["contingencies"]
        low = {violation["id"]: violation["value"] for violation in row["violations"] if violation["kind"] == "voltage"}
        assert low == pytest.approx(published, abs=0.0005)
        assert row["severity"]["voltage"] == pytest.approx(
            1e4 * sum((least - v) ** 2 for v in published.values()), abs=3
        )


def test_pandapower_gives_our_229_6_where_anarede_prints_228_4():
    import pandapower

    scenario, net = open_case("ieee-30").scenario, pandapower.create_empty_network(sn_mva=100)
    pandapower.create_buses(net, 30, 1, index=range(1, 31))
    pandapower.create_ext_grid(net, 1, 1.04)
    for row in scenario.generators:
        pandapower.create_gen(net, int(row.node), (row.output_kw or 0) / 1000, min(row.v_pu, 1.04 + (row.node == "2")))
    for row in scenario.loads:
        pandapower.create_load(net, int(row.node), row.average_kw / 1000, row.reactive_kvar / 1000)
    for row in scenario.shunts:
        pandapower.create_shunt(net, int(row.node), -row.reactive_kvar / 1000)
    for row in (row for row in scenario.branches if row.id != "28-27"):
        tap, half, susceptance = row.tap or 1, (row.b_pu or 0) / 2, 1 / row.x_pu  # A tap as its equivalent pi circuit.
        shunts = {"bf_pu": half + susceptance * (tap - 1) / tap**2, "bt_pu": half + susceptance * (1 - tap) / tap}
        ends = (int(row.from_node), int(row.to_node))
        pandapower.create_impedance(net, *ends, row.r_pu or 0, row.x_pu * tap, 100, gf_pu=0, **shunts)
    pandapower.runpp(net, tolerance_mva=1e-10, numba=False)
    [row] = gridclock.contingencies("ieee-30", outages=["28-27"], remedies=SET_POINTS)["contingencies"]
    assert row["severity"]["voltage"] == pytest.approx(1e4 * ((0.93 - net.res_bus.vm_pu).clip(lower=0) ** 2).sum())


def test_outages_match_pandapower():
    import pandapower

    from benchmarks.pandapower_cases import as_scenario, solved_case

    net = solved_case(14)
    document = as_scenario(net) | {"power_flow": {"v_max_pu": 0}}  # So that every voltage is listed.
    rows = by_id(contingencies(validate(document), workers=1))
    branches = [(table, row) for table in ("line", "trafo") for row in net[table].index]
    for name, (table, row) in (*enumerate(branches), *((f"G{row}", ("gen", row)) for row in net.gen.index)):
        net[table].at[row, "in_service"] = False
        pandapower.runpp(net, tolerance_mva=1e-10, numba=False)
        net[table].at[row, "in_service"] = True
        ours = {
            violation["id"]: violation["value"]
            for violation in rows[str(name)]["violations"]
            if violation["kind"] == "voltage"
        }
        assert ours == pytest.approx({str(n): v for n, v in net.res_bus.vm_pu.dropna().items()}, abs=1e-7)


@pytest.mark.parametrize("enforce", [False, True])
def test_outages_solved_together_equal_those_solved_alone(enforce):
    network = electrical_network(open_case("ieee-30"))
    outages, random = Outages(ac_flow(network, enforce=enforce), enforce=enforce), np.random.default_rng(6)
    losses = [Loss(tuple(random.choice(41, count, replace=False).tolist())) for count in (1, 2, 3) for _ in range(25)]
    outcomes = list(outages.solve(losses))
    assert sum(outcome.flow is None for outcome in outcomes) >= (3 if enforce else 40)
    for loss, outcome in zip(losses, outcomes, strict=True):
        alone = outages.alone(after(network, loss)).read
        assert (alone is None) == (outcome.read is None)
        for one, other in zip(alone or (), outcome.read or (), strict=True):
            np.testing.assert_allclose(one, other, atol=1e-6)


def corridor(**more):
    """Two lines carry 120 MW to B, and one of them at most 100. A spur goes on to C."""
    line = {"from": "A", "to": "B", "x_pu": 0.5, "failures_per_year": 2, "repair_hours": 10}
    return validate(
        {
            "sources": [{"id": "grid", "node": "A"}],
            "branches": [
                {"id": "north", **line},
                {"id": "south", **line, "failures_per_year": 1},
                {"id": "spur", "from": "B", "to": "C", "x_pu": 0.01, "failures_per_year": 0.5, "repair_hours": 4},
            ],
            "loads": [{"id": "town", "node": "B", "average_mw": 110}, {"id": "mill", "node": "C", "average_mw": 10}],
        }
        | more
    )


def test_divergence_and_islanding_are_results_and_hours_rank_them():
    result = contingencies(corridor())
    rows = by_id(result)
    assert (rows["north"]["converged"], rows["north"]["severity"]["voltage"]) == (False, None)
    assert rows["north"]["mismatches"][0]["node"] in "BC"
    assert (rows["spur"]["islanded"], rows["spur"]["dead_nodes"], rows["spur"]["load_lost_mw"]) == (True, ["C"], 10)
    assert rows["grid"]["load_lost_mw"] == pytest.approx(120)
    assert result["rankings"]["hours"] == ["north", "south", "spur"]
    assert rows["north"]["hours_per_year"] == pytest.approx(8760 * 20 / 8780)
    assert rows["grid"]["hours_per_year"] is None


def test_double_outages_add_their_common_mode():
    tower = {"id": "tower", "components": ["north", "south"], "failures_per_year": 0.01, "repair_hours": 50}
    rows = by_id(contingencies(corridor(common_modes=[tower]), "double"))
    assert len(rows) == 6
    both = rows["north + south"]
    assert both["per_year"] == pytest.approx(2 * 1 * (10 + 10) / 8760 + 0.01, rel=0.002)
    assert both["hours_per_year"] == pytest.approx(2 * 1 * 10 * 10 / 8760 + 0.5, rel=0.002)
    assert both["load_lost_mw"] == pytest.approx(120)


def test_the_scenarios_own_list_and_a_generator_that_takes_over():
    system = corridor(
        generators=[{"id": "G", "node": "B", "capacity_mw": 100, "output_mw": 60, "v_pu": 1}],
        shunts=[{"id": "bank", "node": "C", "reactive_mvar": 100}],
        nodes=[{"id": "C", "v_min_pu": 1.005}],
        contingencies=[
            {"id": "corridor", "branches": "north;south"},
            {"id": "bank", "shunts": "bank"},
            {"id": "bus", "nodes": "C"},
            {"id": "same", "branches": "north"},
        ],
    )
    assert by_id(contingencies(system)).keys() == {"north", "south", "spur", "grid", "G", "corridor", "bank", "bus"}
    rows = by_id(contingencies(system, "listed"))
    assert (rows["corridor"]["new_references"], rows["corridor"]["load_lost_mw"]) == (["G"], 0)
    assert [(violation["kind"], violation["value"]) for violation in rows["corridor"]["violations"]] == [
        ("active", pytest.approx(120))
    ]
    assert rows["corridor"]["generation_lost_mw"] == pytest.approx(60)
    assert rows["corridor"]["harmful"]
    assert rows["bank"]["severity"]["voltage"] == pytest.approx(1e4 * 0.005**2, rel=0.001)
    assert (rows["bus"]["load_lost_mw"], rows["same"]["harmful"]) == (10, False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outages": ["nort"]}, "'nort' is no branch.*Did you mean 'north'"),
        ({"outages": "listed"}, "lists no contingencies"),
        ({"limits": "urgent"}, "must be one of normal, emergency"),
        ({"remedies": ["capacitor B"]}, "write it as capacitor NODE MVAR"),
        ({"remedies": ["capacitor B 1,5"]}, "'1,5' is not a number"),
        ({"remedies": ["capacitor B nan"]}, "out of range"),
        ({"remedies": ["set-point B 1"]}, "no source or generator holds the voltage of node 'B'"),
        ({"remedies": ["set-point A 0.5"]}, "The base case has no solution"),
        ({"remedies": ["line A Z 0 1"]}, "there is no node 'Z'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        contingencies(corridor(), **options)
