import numpy as np
import opendssdirect as dss
import pytest

from sim.electrical.ac import ac_flow
from sim.electrical.network import electrical_network
from sim.formats.cases import open_case
from sim.formats.options import ImportOptions
from sim.model.checks.electrical_checks import limits_backfeed

BALANCED = """
Clear
New Circuit.c basekv=69 pu=1.03 bus1=hv mvasc3=1e9 mvasc1=1e9
New Transformer.sub buses=[hv a] conns=[delta wye] kvs=[69 13.8] kvas=[10000 10000] xhl=8 %loadloss=1 taps=[1 1.025]
New Linecode.seq r1=0.3 x1=0.4 r0=0.9 x0=1.2 c1=10 c0=5 units=km normamps=200
New Linecode.mat rmatrix=[0.5 | 0.2 0.5 | 0.2 0.2 0.5] xmatrix=[1 | 0.4 1 | 0.4 0.4 1] cmatrix=[9 | -2 9 | -2 -2 9]
~ units=mi
New Line.ab bus1=a bus2=b linecode=seq length=3000 units=m
New Line.bc bus1=c bus2=b linecode=mat length=5 units=kft
New Line.cd bus1=c bus2=d r1=0.6 x1=0.3 length=2 units=km
New Line.tie bus1=d bus2=a switch=yes
Open Line.tie 1
New XfmrCode.small xhl=4 wdg=1 kv=13.2 kva=500 %r=0.6 wdg=2 kv=0.38 kva=500 %r=0.6
New Transformer.t xfmrcode=small buses=[d e]
New Line.ef bus1=e bus2=f r1=0.2 x1=0.1 length=0.05 units=km
New Capacitor.cap bus1=c kv=13.2 kvar=600
New Load.b bus1=b kv=13.8 kw=2000 kvar=900 vminpu=0.5 vmaxpu=2
New Load.c bus1=c kv=13.8 kw=800 pf=-0.95 vminpu=0.5 vmaxpu=2
New Load.e bus1=e kv=0.38 kw=200 vminpu=0.5 vmaxpu=2 numcust=3
New Load.f bus1=f kv=0.38 kva=100 pf=0.9 vminpu=0.5 vmaxpu=2 numcust=4
"""


@pytest.fixture
def script(tmp_path):
    (path := tmp_path / "balanced.dss").write_text(BALANCED)
    return path


def test_a_balanced_flow_is_that_of_opendss(script):
    dss.Text.Commands([*BALANCED.strip().split("\n"), "Set tolerance=1e-9 maxiterations=100", "Solve"])
    system = open_case(script)
    for node, pu in zip(system.scenario.nodes, ac_flow(electrical_network(system)).voltage, strict=True):
        dss.Circuit.SetActiveBus(node.id)
        assert pu == pytest.approx(complex(*dss.Bus.Voltages()[:2]) * np.sqrt(3) / 1000 / node.kv, abs=1e-5), node.id
    assert system.scenario.branches[0].rating_kva == pytest.approx(np.sqrt(3) * 13.8 * 200)


def test_ratings_limit_back_feed_only_when_asked(script):
    assert not limits_backfeed(open_case(script).scenario)
    assert limits_backfeed(open_case({"base": str(script), "power_flow": {"check_backfeed": True}}).scenario)


def test_transformers_may_get_a_fuse_and_one_load(script):
    assert [device.kind for device in open_case(script).scenario.devices] == ["switch"]
    scenario = open_case(script, ImportOptions(transformer_fuses=True, transformer_loads=True)).scenario
    assert [(d.branch, d.at, d.fuse_saving) for d in scenario.devices if d.kind == "fuse"] == [("t", "d", False)]
    assert [(load.id, load.customers, load.average_kw) for load in scenario.loads][2:] == [("t", 7, 290)]


def test_buses_without_coordinates_lie_between_or_beside_the_others(script):
    script.write_text(BALANCED.replace("Line.tie bus1=d bus2=a", "Line.tie bus1=d bus2=g") + "BusCoords xy.csv")
    script.with_name("xy.csv").write_text("a,1000,1000\nb,4000,1000\nd,7524,1000\n")
    positions = open_case(script).positions
    assert [positions[bus] for bus in ("hv", "c", "f")] == [(1, 1), (5.524, 1), (7.524, 1)]
