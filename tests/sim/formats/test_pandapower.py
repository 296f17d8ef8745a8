import json
import subprocess
import sys

import numpy as np
import pandapower as pp
import pytest
from pandapower import networks

from sim.electrical.ac import ac_flow
from sim.electrical.network import electrical_network
from sim.formats.cases import case_dictionary, open_case
from sim.model.problems import InputError


def with_rare_parts():
    net = networks.example_multivoltage()
    net.trafo3w.loc[0, ["tap_pos", "tap_at_star_point", "tap_side", "pfe_kw", "i0_percent"]] = 3, True, "mv", 30, 0.5
    net.trafo.loc[0, ["tap_side", "tap_neutral", "tap_pos", "tap_step_percent", "tap_step_degree"]] = "lv", 0, 2, 1, 30
    net.trafo.loc[0, "tap_changer_type"] = "Ratio"
    net.line.loc[1, ["parallel", "g_us_per_km"]] = 2, 5
    net.trafo3w["tap_step_degree"] = 0.0
    pp.create_motor(net, 37, 0.3, 0.85, efficiency_percent=90)
    pp.create_storage(net, 37, 0.2, 1)
    pp.create_dcline(net, 32, 33, 5, 2, 0.1, 1.02, 1.02)
    alone = pp.create_bus(net, 10)
    pp.create_load(net, alone, 1)
    pp.create_switch(net, 37, alone, "b", closed=False)
    return net


@pytest.mark.parametrize(
    "make",
    [
        networks.example_simple,
        networks.example_multivoltage,
        networks.mv_oberrhein,
        networks.case33bw,
        networks.case118,
        networks.case89pegase,
        networks.create_cigre_network_lv,
        lambda: networks.create_cigre_network_mv("all"),
        with_rare_parts,
    ],
)
def test_the_flow_is_pandapowers(make, tmp_path):
    net = make()
    pp.to_json(net, str(tmp_path / "net.json"))
    systems = open_case(net), open_case(tmp_path / "net.json")
    pp.runpp(net, numba=False)
    expected = (net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))).fillna(0)
    for system in systems:
        flow = ac_flow(electrical_network(system))
        found = dict(zip((node.id for node in system.scenario.nodes), flow.voltage, strict=True))
        assert flow.converged
        assert [found[str(bus)] for bus in expected.index] == pytest.approx(expected.tolist(), abs=2e-5)


def test_switches_positions_and_added_columns_are_kept():
    net = networks.mv_oberrhein()
    net.line["failures_per_year"], net.load["customers"] = 0.5, 40
    scenario = open_case(net).scenario
    assert len(scenario.devices) == len(net.switch)
    assert {d.id for d in scenario.devices if d.normally_open} == {
        f"switch {n}" for n in net.switch.index[~net.switch.closed]
    }
    assert [scenario.nodes[0].lon, scenario.nodes[0].lat] == json.loads(net.bus.geo[0])["coordinates"]
    assert (scenario.branches[0].failures_per_year, scenario.branches[0].failures_per_km_year) == (0.5, 0)
    assert {load.customers for load in scenario.loads} == {40}
    assert open_case(case_dictionary(net)).scenario == scenario


def test_bad_cells_are_named_as_pandapower_names_them():
    net = networks.case33bw()
    net.line.loc[3, "length_km"], net.load.loc[2, "bus"] = np.nan, 99
    with pytest.raises(InputError) as refusal:
        open_case(net)
    assert {(p.table, p.row, p.field) for p in refusal.value.problems} == {
        ("line", "3", "length_km"),
        ("load", "2", "bus"),
    }


def test_a_file_imports_nothing_that_it_names(tmp_path):
    data = json.loads(pp.to_json(networks.case33bw()))
    data["_object"]["extra"] = {"_module": "this", "_class": "s", "_object": "{}"}
    data["_object"]["line"]["_module"] = "this"
    (path := tmp_path / "net.json").write_text(json.dumps(data))
    code = "import sys; from sim.formats.cases import open_case; open_case(sys.argv[1]); "
    code += "print({'this', 'pandapower', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "set()\n"
    path.write_text(json.dumps(data)[:3000])
    with pytest.raises(InputError, match="not a whole pandapower network"):
        open_case(path)
