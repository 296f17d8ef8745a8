"""Files by other authors, against the states that they store."""

from pathlib import Path

import numpy as np
import pytest

from sim.electrical.ac import ac_flow
from sim.electrical.network import electrical_network
from sim.electrical.outages import Loss, after
from sim.formats.cases import open_case, read_document
from sim.model.problems import Findings, InputError
from sim.model.validation import validate
from tests.network_files import opened, rows, without_origin, written

SHARED = Path(__file__).parents[4] / "shared" / "formats" / "pwf"
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="The collected files are not beside the repository.")
# Stored voltages have three decimals, and angles four characters. Other cases store a state that is not their own.
SOLVING = {
    "pwfjl/500bus.pwf": (0.001, 0.6),
    "pwfjl/9bus.pwf": (0.001, 0.1),
    "pyana/33barras.pwf": (0.005, 0.5),
    "pyxparser/d_107barras.pwf": (0.03, 0.8),
    "pyxparser/d_16barras_Pes.pwf": (0.03, 0.8),
}
OTHERS = ("3bus", "3bus_shunt_fields", "test_line_shunt", "300bus")


def from_stored(system, without=()):
    """By live node that holds no voltage, how far off its voltage is. By live node, its angle. And the flow."""
    lost = tuple(number for number, branch in enumerate(system.scenario.branches) if branch.id in without)
    network = after(electrical_network(system), Loss(lost))
    flow = ac_flow(network, enforce=system.scenario.power_flow.reactive_limits == "enforced")
    assert flow.converged
    free = network.live.copy()
    free[network.units.node[~np.isnan(network.units.set_point)]] = False
    turn = np.degrees(np.angle(flow.voltage / network.stored))
    return np.abs(np.abs(flow.voltage) - np.abs(network.stored))[free], np.abs(turn[network.live]), flow


@pytest.mark.parametrize("name", SOLVING)
def test_a_case_solves_to_its_stored_state(name):
    voltage, angle, _ = from_stored(open_case(SHARED / name))
    assert voltage.max() < SOLVING[name][0]
    assert angle.max() < SOLVING[name][1]


def test_the_nine_bus_case_has_anderson_and_fouad_s_state_and_its_contingencies():
    system = open_case(SHARED / "pyana/9BARRAS.PWF")
    _, angle, flow = from_stored(system)
    assert angle.max() < 0.05
    assert flow.output * 100 == pytest.approx([71.64 + 27.05j, 163 + 6.654j, 85 - 10.9j], abs=0.05)
    assert [row.branches for row in system.scenario.contingencies[::5]] == [("4-5",), ("8-9",)]


def test_the_three_bus_case_solves_with_its_two_references():
    assert from_stored(open_case(SHARED / "pwfjl/3bus.pwf"))[2].equations.reference.sum() == 2


@pytest.mark.parametrize(
    "name", [*SOLVING, *(f"pwfjl/{name}.pwf" for name in OTHERS), "pyana/9BARRAS.PWF", "pyxparser/9barras1.pwf"]
)
def test_writing_then_reading_changes_nothing(name):
    system = open_case(SHARED / name)
    text, warnings = written(system.document)
    assert (opened(text).document, warnings) == (system.document, "")
    afresh = opened(written(without_origin(system.document))[0])
    for table in ("nodes", "sources", "loads", "branches", "shunts", "contingencies"):
        assert rows(afresh, table) == rows(system, table)


def test_a_circuit_without_reactance_is_refused():
    with pytest.raises(InputError, match="line 24, DLIN: circuit 1-2 has no reactance"):
        open_case(SHARED / "pwfjl/test_defaults.pwf")


def test_the_300_bus_case_lacks_load_that_its_stored_state_had():
    """The IEEE case has these small loads. At bus 138 the stored angles themselves show about 950 MW missing."""
    system = open_case(SHARED / "pwfjl/300bus.pwf")
    assert ac_flow(electrical_network(system)).converged
    lacking = {"8": 5, "10": 5, "20": 10, "9002": 4.2, "9051": 35.81, "9053": 26.48, "138": 925}
    loads = [{"id": f"lacking {node}", "node": node, "average_mw": mw} for node, mw in lacking.items()]
    voltage, angle, _ = from_stored(validate(system.document | {"loads": system.document["loads"] + loads}))
    assert voltage.max() < 0.005
    assert angle.max() < 1.1


def test_the_national_case_solves_and_without_its_five_added_lines_meets_its_stored_state():
    findings = Findings("national")
    document = read_document(next(SHARED.glob("pyxparser/LEN_*.pwf")), findings)
    added = ("85-86", "7055-7057", "7059-7054", "8100-3010", "8100-9605")
    assert any(all(name in w.message for name in added) and "HVDC" in w.message for w in findings.warnings)
    assert (len(document["nodes"]), len(document["branches"])) == (7282, 10755 + 68)
    system = validate(document)
    from_stored(system)
    voltage, angle, flow = from_stored(system, without=added)
    assert np.median(voltage) < 0.001
    assert np.percentile(voltage, 99) < 0.012
    assert angle.max() < 1
    stored = [2688 - 261j, -111j, 6577 + 1802j, 1976 + 257.1j, 0]
    assert flow.output[:5] * 100 == pytest.approx(stored, abs=20)
