"""What a circuit becomes, against hand calculations and against OpenDSS itself."""

import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import gridclock
from dashboard.layout.schematic import schematic
from sim.analytic.formulas import analyse, failure_events
from sim.formats.cases import open_case
from sim.model.topology.components import yearly_rates

VILLAGE = Path(__file__).with_name("village") / "master.dss"
SHARED = Path(__file__).parents[5] / "shared" / "formats" / "opendss"
with_real_feeders = pytest.mark.skipif(not SHARED.exists(), reason="The real feeders are not in the repository.")


def by_id(rows):
    return {row.id: row for row in rows}


def saifi(system):
    return analyse(system, failure_events(system)).system["saifi"]


def test_the_village_by_hand():
    result = gridclock.analyze(VILLAGE)
    # The trunk fails 0.2 + 0.3 times before the switch and 0.1 after it. The laterals fail 0.3 and 0.1 + 0.05 times.
    expected = {
        "Shops": (0.6, 0.5 * 4 + 0.1),
        "Homes": (0.9, 0.5 * 4 + 0.1 + 0.6),
        "Barn": (0.75, 0.5 + 0.4 + 0.2 + 0.5),
    }
    for name, (frequency, hours) in expected.items():
        load = result["loads"][name]
        assert (load["frequency"], load["duration_hours"]) == pytest.approx((frequency, hours), rel=1e-3)
    assert by_id(open_case(VILLAGE).scenario.loads)["Shops"].average_kw == 300
    assert any("3 loads with 100 customers" in warning for warning in result["warnings"])


def test_a_converted_feeder_keeps_its_indices_and_its_summary(tmp_path):
    told = gridclock.convert(VILLAGE, tmp_path / "village.xlsx")["warnings"]
    assert {"Read", "Assumed", "Left out"} <= {warning.split(": ")[0] for warning in told}
    assert open_case(tmp_path / "village.xlsx").scenario == open_case(VILLAGE).scenario


def random_feeder(rng):
    lines = [
        "new circuit.r bus1=top basekv=12.47",
        "new line.feed top b0 length=4",
        "new line.l1 b0 b1 length=1 units=km",
    ]
    lines += ["new energymeter.m line.l1 1", f"new {rng.choice(['relay', 'recloser'])}.head line.l1 1 phasetrip=9999"]
    for n in range(2, 25):
        ends = [f"b{rng.randrange(1, n)}", f"B{n}"]
        data = rng.choice(["", f"faultrate={rng.random():.3f}", f"faultrate=0.4 pctperm={rng.randrange(101)} repair=5"])
        kind = rng.choice(["line"] * 6 + ["switch", "transformer", "reactor"])
        if kind == "transformer":
            lines.append(f"new transformer.l{n} buses=[{' '.join(ends)}] {data}")
        elif kind == "reactor":
            lines.append(f"new reactor.l{n} {' '.join(ends)} r=0.01 x=0.01 {data}")
        else:
            size = f"length={rng.uniform(0.1, 2):.3f} units={rng.choice(['km', 'mi', 'kft', 'none'])}"
            lines.append(f"new line.l{n} {' '.join(ends)} {size} switch={'y' if kind == 'switch' else 'n'} {data}")
            if device := rng.choice(["", "", "fuse", "fuse", "recloser", "relay"]):
                lines.append(f"new {device}.d{n} line.l{n} 1")
        lines.append(f"new load.c{n} bus1=b{n} kw=0.01 numcust={rng.randint(1, 50)}")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(8))
def test_random_feeders_have_the_saifi_of_relcalc(feeder, tmp_path, seed):
    dss = pytest.importorskip("opendssdirect")
    system = feeder(random_feeder(random.Random(seed)), start="")
    dss.Text.Commands(["clear", f'redirect "{tmp_path / "m.dss"}"', "set controlmode=off", "solve", "relcalc"])
    dss.Meters.First()
    assert saifi(system) == pytest.approx(dss.Meters.SAIFI(), rel=1e-6)


@pytest.mark.parametrize(
    "tie",
    [
        "new line.t b c switch=y enabled=no",
        "new line.t b c switch=y\ndisable line.t",
        "new line.t b c switch=y\nopen line.t 2",
        "new line.t b c\nopen line.t term=1 cond=1\nopen line.t 1 2\nopen line.t 1 3",
        "new line.t b c\nnew swtcontrol.t line.t 1 normal=open",
        "new line.t b c\nnew recloser.t line.t 1 action=open",
        "new line.t b C_OPEN switch=y",
        "new line.t b c length=0.001 switch=F !unid=19=Chave Faca",
        '!New "Line.CMT_1" bus1="b.1.2.3" bus2="c.1.2.3" switch=T',
    ],
)
def test_ways_to_write_an_open_tie(feeder, tie):
    system = feeder(f"new line.x a b\nnew line.y a c\n{tie}")
    [device] = system.scenario.devices
    branch = by_id(system.scenario.branches)[device.branch]
    assert (device.normally_open, {branch.from_node, branch.to_node}) == (True, {"b", "c"})


def test_what_is_cut_off_is_left_out_and_named(feeder):
    system = feeder("new line.x a b enabled=no\nnew line.y b c\nnew load.lost bus1=c\nnew pvsystem.sun bus1=a")
    assert [len(system.scenario.branches), len(system.scenario.loads)] == [1, 1]
    assert all(name in system.scenario.description for name in ("'Line.x'", "'y'", "'lost'", "'Pvsystem.sun'"))


def test_phases_in_parallel_are_one_branch_and_circuits_in_parallel_are_two(feeder):
    phases = "".join(
        f"new line.p{n} a.{n} b.{n} phases=1 length=2 units=km\nnew fuse.f{n} line.p{n}\n" for n in (1, 2, 3)
    )
    system = feeder(phases + "new line.u a.1 c.1 phases=1\nnew line.v a.1 c.1 phases=1")
    branches = by_id(system.scenario.branches)
    assert list(branches) == ["first", "p1", "u", "v"]
    assert (branches["p1"].length_km, yearly_rates(branches["p1"])[0]) == (2, pytest.approx(3 * 2 * 0.02))
    assert (branches["u"].length_km, yearly_rates(branches["u"])[0]) == (None, pytest.approx(0.02))
    assert len(system.scenario.devices) == 1


def test_neutrals_and_groundings_join_nothing_and_a_closed_loop_is_questioned(feeder):
    script = """
        new line.x a b switch=y
        new line.neutral a.4 b.4 phases=1
        new reactor.g1 a.4 earth.0 phases=1
        new capacitor.g2 b earth.0.0.0
        new line.g1 b.1 c.1 geometry=pole
        new line.g2 b.2 c.2 geometry=pole
    """
    assert [row.id for row in feeder(script).scenario.branches] == ["first", "g1", "x"]
    assert "close a loop" not in feeder(script).scenario.description
    assert "close a loop" in feeder(script + "new line.back c a").scenario.description


def test_a_transformer_with_three_buses_fails_once(feeder):
    script = (
        "new transformer.t windings=3 buses=[a b c] faultrate=0.5 pctperm=100\nnew load.b bus1=b\nnew load.c bus1=c"
    )
    assert saifi(feeder(script)) == pytest.approx(0.52)


def test_a_rate_per_foot_is_questioned(feeder):
    assert "1 line fails up to 66 times per km" in feeder("new line.x a b length=50 units=ft").scenario.description


@pytest.mark.parametrize(
    ("load", "kw"),
    [
        ("", 10),
        ("kw=5 kva=100 pf=0.8", 80),
        ("kva=100 kw=5", 5),
        ("xfkva=50", 22),
        ("kwh=7200 cfactor=2 kwhdays=10", 60),
        ("kw=8\nset loadmult=0.5", 4),
        ("kw=8 daily=day", 6),
        ("kw=8 daily=day status=fixed", 8),
        ("kw=8 daily=day yearly=metered", 30),
        ("kw=8 daily=scaled", 6),
        ("kw=8 daily=timed", 8),
    ],
)
def test_a_loads_mean_demand(feeder, load, kw):
    shapes = (
        "new loadshape.day npts=2 interval=12 mult=(0.5 1)\n"
        "new loadshape.metered npts=2 interval=12 mult=(file=kw.csv col=2 header=yes) useactual=yes\n"
        "new loadshape.scaled npts=2 minterval=720 mult=(20 40) action=normalize\n"
        "new loadshape.timed npts=2 interval=0 hour=(12 24) mult=(0 2)\n"
    )
    system = feeder(f"{shapes}new load.x bus1=a {load}", kw_csv="hour,kW\n12,20\n24,40\n")
    assert by_id(system.scenario.loads)["x"].average_kw == pytest.approx(kw)


def test_quarter_hours_become_hourly_means(feeder, tmp_path):
    (tmp_path / "year.sng").write_bytes(np.arange(35040, dtype="<f4").tobytes())
    system = feeder("new loadshape.y npts=35040 interval=0.25 mult=(sngfile=year.sng)\nload.home.yearly=y")
    assert system.scenario.curves[0].hourly == pytest.approx(np.arange(8760) * 4 + 1.5)


def test_the_conventions_of_bdgd(feeder):
    script = """
        new line.f a b length=0.001 switch=T !unid=22=Chave Fusivel
        new line.r b c switch=T !unid=32=Religador
        new line.k c d switch=F !unid=19=Chave Faca
        new line.o d elsewhere switch=F !unid=19=Chave Faca
        new load.bt1-1 bus=d.1.4 model=2 kw=1
        new load.bt1-2 bus=d.1.4 model=3 kw=1
        new "Load.BT_7_M1" bus1="d.2.4" model=2 kw=2
        new "Load.BT_7_M2" bus1="d.2.4" model=3 kw=2
        new load.pip5-1 bus=c model=2 kw=0.1
        new load.pip5-2 bus=c model=3 kw=0.1
        new load.flat-1 bus=c kw=1
        new load.flat-2 bus=c kw=1
    """
    scenario = feeder(script).scenario
    devices = {row.id: (row.kind, row.normally_open) for row in scenario.devices}
    assert devices == {"f": ("fuse", False), "r": ("recloser", False), "k": ("switch", False), "o": ("switch", True)}
    loads = {row.id: (row.customers, row.average_kw) for row in scenario.loads if row.id != "home"}
    assert loads == {"bt1": (1, 2), "BT_7": (1, 4), "pip5": (0, 0.2), "flat-1": (1, 1), "flat-2": (1, 1)}


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("buscoords xy.csv", "Bus,X,Y\nS, 500000, 7000000\nA, 500600, 7000800\nb,0,0"),
        ("buscoords xy.csv", "s 0 0\na 3280.84 0"),
        ("buscoords xy.csv", "s 10 10\na 10 17"),
        ("!Buscoords XY.csv", "s -48.2 -18.9\na -48.2 -18.908993"),
        ("latlongcoords xy.csv", "s -18.9 -48.2\na -18.908993 -48.2"),
        ("setbusxy s 0 1\nsetbusxy bus=a x=1000 y=1", ""),
    ],
)
def test_coordinates_in_any_unit_put_the_ends_of_a_kilometre_that_far_apart(feeder, command, text):
    positions = feeder(f"new line.x a b\n{command}", xy_csv=text).positions
    assert positions["b"] == positions["a"]  # It has no coordinates, and lies beyond a.
    assert np.hypot(*np.subtract(positions["a"], positions["s"])) == pytest.approx(1, rel=1e-3)


@with_real_feeders
def test_the_8500_node_feeder_has_the_saifi_of_opendss():
    system = open_case(SHARED / "IEEETestCases/8500-Node/Run_RecloserSiting.DSS")
    kinds = Counter(device.kind for device in system.scenario.devices)
    assert (kinds["breaker"], kinds["fuse"], system.demand.customers.sum()) == (1, 30, 1177)
    assert saifi(system) == pytest.approx(2.001473, abs=5e-7)


@with_real_feeders
def test_ieee_123_gets_its_verdicts():
    script = SHARED / "IEEETestCases/123Bus/IEEE123Master.dss"
    system = open_case(script)
    assert [device.id for device in system.scenario.devices if device.normally_open] == ["Sw7", "Sw8"]
    assert system.demand.average_kw.sum() == 3490  # As published.
    assert gridclock.simulate(script, years=5000, workers=1)["system"]["saifi"]["verdict"] == "agrees"


@with_real_feeders
def test_a_real_brazilian_feeder():
    system = open_case(SHARED / "bdgd2dss/ULAS628/Master_ULAS628_DU.dss")
    kinds = Counter("tie" if device.normally_open else device.kind for device in system.scenario.devices)
    assert (system.demand.customers.sum(), kinds["fuse"], kinds["recloser"], kinds["tie"]) == (783, 11, 1, 10)
    node = by_id(system.scenario.nodes)["157907966"]
    assert (node.lon, node.lat) == pytest.approx((-48.263753, -18.930570))
    drawn = schematic(system)
    assert drawn.to_scale
    assert drawn.nodes[node.id] == system.positions[node.id]
