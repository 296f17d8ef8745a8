"""What the order of a script's commands does, set against OpenDSS, and what an import assumes."""

import random
from pathlib import Path

import pytest

import gridclock
from sim.formats.cases import open_case
from sim.formats.opendss.bdgd import in_brazil
from sim.model.problems import Findings, InputError
from sim.model.topology.components import yearly_rates
from sim.model.validation import validate

FAULTS = Path(__file__).parents[1] / "faults"


def by_id(rows):
    return {row.id: row for row in rows}


def in_opendss(folder):
    dss = pytest.importorskip("opendssdirect")
    dss.Text.Commands(["clear", f'redirect "{folder / "m.dss"}"'])
    return dss


@pytest.mark.parametrize(
    ("name", "customers", "saifi"),
    [
        ("ip_lights", 1, 0.2),
        ("open_vsource", 40, (10 * 0.4 + 30 * 0.7) / 40),
        ("sw_close", 100, (10 * 0.4 + 90 * 0.7) / 100),
        ("nul", 40, 0.625),
        ("phinst", 40, 0.625),
    ],
)
def test_scripts_that_were_misread(name, customers, saifi):
    path = FAULTS / f"{name}.dss"
    assert open_case(path).demand.customers.sum() == customers
    assert gridclock.analyze(path)["system"]["saifi"] == pytest.approx(saifi, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "load", "kw"), [("kva_kvar", "z", 450), ("xfkva_kw_setalloc", "z", 90), ("nul", "y", 60)]
)
def test_loads_that_were_misread(name, load, kw):
    assert by_id(open_case(FAULTS / f"{name}.dss").scenario.loads)[load].average_kw == pytest.approx(kw)


@pytest.mark.parametrize("seed", range(20))
def test_load_properties_in_any_order_give_the_kw_of_opendss(feeder, tmp_path, seed):
    rng = random.Random(seed)
    ranges = dict.fromkeys(("kw", "kvar", "kva", "xfkva"), (5, 500)) | {"kwh": (100, 9000), "kwhdays": (10, 40)}
    ranges |= {"pf": (0.5, 1), "allocationfactor": (0.1, 1), "cfactor": (1, 5)}

    def some():
        names = rng.choices(list(ranges), k=rng.randint(0, 4))
        signs = {"pf": rng.choice((1, 1, -1)), "kvar": rng.choice((1, 1, -1))}
        return " ".join(f"{name}={rng.uniform(*ranges[name]) * signs.get(name, 1):.3f}" for name in names)

    lines = []
    for n in range(40):
        like = f"like=x{rng.randrange(n)}" if n and rng.random() < 0.25 else ""
        lines += [f"new load.x{n} {like} bus1=a {some()}", *(f"~ {some()}" for _ in range(rng.randint(0, 2)))]
        lines += [f"edit load.x{rng.randint(0, n)} {some()}"] * (rng.random() < 0.4)
        if rng.random() < 0.04:
            lines.append(rng.choice(["set allocationfactors=0.3", "set cfactors=2", f"batchedit load..* {some()}"]))
    loads = feeder("\n".join(lines)).scenario.loads
    dss = in_opendss(tmp_path)
    for load in loads:
        dss.Loads.Name(load.id)
        assert load.average_kw == pytest.approx(dss.Loads.kW(), rel=1e-9), load.id


@pytest.mark.parametrize("seed", range(60))
def test_the_last_command_decides_what_is_open_as_in_opendss(feeder, tmp_path, seed):
    rng = random.Random(seed)
    control = ("swtcontrol", "relay", "recloser")[seed % 3]
    lines = ["new line.t a b switch=y", "new load.far bus1=b", "new load.near bus1=a", "new vsource.v bus1=a"]
    lines.append(f"new {control}.k line.t 1")
    for _ in range(rng.randint(2, 9)):
        name, verb = rng.choice(["line.t", "line.t", "load.near", "vsource.v"]), rng.choice(["open", "close"])
        terminal = rng.choice((1, 2)) if name == "line.t" else 1
        forms = [f"{verb} {name} {terminal}", f"{verb} object={name} term={terminal} cond=0"]
        forms += ["\n".join(f"{verb} {name} {terminal} {phase}" for phase in rng.sample((1, 2, 3), rng.randint(2, 3)))]
        forms += [f"{rng.choice(['enable', 'disable'])} {name}", f"{name}.enabled={rng.choice('yn')}"]
        lines.append(rng.choice([*forms, f"edit {control}.k state={verb}", f"edit {control}.k delay=1"]))
    scenario = feeder("\n".join(lines)).scenario
    dss = in_opendss(tmp_path)

    def conducts(name, *terminals):
        dss.Circuit.SetActiveElement(name)
        element = dss.CktElement
        return element.Enabled() and not any(all(element.IsOpen(t, phase) for phase in (1, 2, 3)) for t in terminals)

    found = ("far" in by_id(scenario.loads), "near" in by_id(scenario.loads), "v" in by_id(scenario.sources))
    assert found == (conducts("line.t", 1, 2), conducts("load.near", 1), conducts("vsource.v", 1)), lines


@pytest.mark.parametrize(
    ("commands", "supplied"),
    [
        ("open line.t 2\nclose line.t", True),
        ("open line.t 1 1\nopen line.t 1 2\nopen line.t 1 4", True),
        ("new fuse.k line.t state=[open open open]", False),
        ("new fuse.k line.t state=[open open open]\nclose line.t 1", True),
        ("new fuse.k line.t state=[open closed open]\nopen line.t 1 2", False),
        ("new swtcontrol.k line.t state=open\ndisable swtcontrol.k", False),
        ("new swtcontrol.k line.t lock=yes state=open", True),
        ("new swtcontrol.k line.t normal=closed state=open reset=yes", True),
        ("new swtcontrol.k load.far state=open", False),
        ("open line.t 1\nnew fuse.k line.t", True),
        ("disable line.*\nenable line.first", False),
    ],
)
def test_other_ways_to_open_and_close(feeder, commands, supplied):
    loads = feeder(f"new line.t a b\nnew load.far bus1=b\n{commands}").scenario.loads
    assert ("far" in by_id(loads)) == supplied


@pytest.mark.parametrize("copy", ["new load.x like=home bus1=a", "new load.x bus1=a\n~ like=home"])
def test_the_lines_after_like_change_the_model_as_in_opendss(feeder, copy):
    scenario = feeder(f"{copy}\n~ kw=7\n~ numcust=3").scenario
    assert {load.id: load.average_kw for load in scenario.loads} == {"home": 7, "x": 10}
    assert (by_id(scenario.loads)["home"].customers, "and not the copy" in scenario.description) == (3, True)


def test_a_copy_that_is_not_yet_connected_is_continued_and_questioned(feeder):
    scenario = feeder("new load.x like=home\n~ bus1=a\n~ kw=7").scenario
    assert ([load.average_kw for load in scenario.loads], "have no bus" in scenario.description) == ([10, 7], True)


def test_lengths_without_a_unit_can_be_given_one_at_the_end(feeder):
    """0.1 faults a year for each 1,000 feet, a fifth of them permanent, whether or not the unit is known."""
    lines = "new line.u1 a b length=2\nnew line.u2 b c length=5\nnew load.far bus1=c kw=1"
    assert "BatchEdit Line..* units=kft" in feeder(lines).scenario.description
    row = by_id(feeder(f"{lines}\nBatchEdit Line.u.* units=kft").scenario.branches)["u2"]
    assert (row.length_km, row.failures_per_year) == (pytest.approx(1.524), 0)
    assert row.failures_per_km_year * row.length_km == pytest.approx(0.1)


def test_opening_a_control_is_questioned_and_a_state_that_is_none_is_refused(feeder):
    assert "name a control" in feeder("new fuse.k line.first\nopen fuse.k 1").scenario.description
    with pytest.raises(InputError, match="line 4: state is 'aberta', but must be open or closed"):
        feeder("new fuse.k line.first state=aberta")


@pytest.mark.parametrize(
    ("control", "saves"),
    [
        ("relay.r line.first PhCurve=a PhPickup=400 OC_GndPickup=90 TDPh=2 ResetTime=9 MechanicalDelay=.1", False),
        ("relay.r line.first PhInst=2000 SinglePhTrip=yes RatedCurrent=600 InterruptingRating=1e4", True),
        ("relay.r line.first OC_GndInst=900 DefiniteTimeDelay=0 Lock=no", True),
        ("relay.r line.first tdph=1 1 2000", True),
        ("recloser.r line.first PhFastCurve=a PhSlowPickup=9 GndInst=9 PhInst=9 TDGndSlow=1 EventLog=no", True),
        ("fuse.r line.first CurveMultiplier=65 InterruptingRating=5000", False),
    ],
)
def test_the_current_names_of_properties(feeder, control, saves):
    scenario = feeder(f"new {control}\nline.first.EpsRMedium=1 HeightOffset=0 HeightUnit=m").scenario
    assert (bool(scenario.devices[0].fuse_saving), "unknown" in scenario.description) == (saves, False)


def test_a_rate_given_to_the_types_reaches_every_line(feeder):
    script = "".join(f"new line.x{n} a b{n} length=2 units=km\n" for n in range(3)) + "new recloser.r line.x0"
    system = feeder(script)
    temporary = {row.id: yearly_rates(row)[1] for row in system.scenario.branches}
    assert temporary == {"first": 0, "x0": pytest.approx(0.16), "x1": 0, "x2": 0}
    edited = system.document | {"types": [row | {"temporary_per_km_year": 3} for row in system.document["types"]]}
    assert [yearly_rates(row)[1] for row in validate(edited, Findings("")).scenario.branches] == [3, 6, 6, 6]


def test_lines_without_units_leave_to_their_type_what_they_share(feeder):
    document = feeder("new recloser.r line.first\nnew line.x a b pctperm=100\nnew line.y a c pctperm=100").document
    assert not any(key.endswith("year") for row in document["branches"] for key in row)


TRANSFORMERS = """
    new recloser.r line.first
    new line.lateral a b length=2 units=km
    new fuse.lateral line.lateral
    new transformer.t1 buses=[b low1] kvs=[13.8 0.22]
    new fuse.own transformer.t1
    new line.street low1 end length=0.2 units=km
    new fuse.street line.street
    new line.lead a c length=5 units=m
    new fuse.lead line.lead
    new transformer.t2 windings=3 buses=[c low2 low3] kvs=[13.8 0.22 0.38]
    new line.service low2 house length=0.2 units=km
    new line.tap a d length=5 units=m
    new fuse.tap line.tap
    new transformer.t3 buses=[d low4] kvs=[13.8 0.22]
    new line.onward d e length=1 units=km
"""


def test_transformer_fuses_and_low_voltage_faults_opt_out_of_fuse_saving(feeder):
    scenario = feeder(TRANSFORMERS).scenario
    assert {row.id for row in scenario.devices if row.fuse_saving is False} == {"own", "street", "lead"}
    assert {row.id for row in scenario.branches if not row.fuse_saving} == {"street", "service"}
    assert {row.id for row in scenario.branches if yearly_rates(row)[1]} == {"first", "lateral", "tap", "onward"}
    assert all(words in scenario.description for words in ("blows before any fuse-saving trip (3)", "(2 branches)"))


@pytest.mark.parametrize(
    ("script", "minutes"),
    [
        ("", 0),
        ("new line.f a b switch=T !unid=22=Chave Fusivel", 3),
        ("new line.SMT_12 a b", 3),
        ("new load.BT_1_M1 bus1=a model=2\nnew load.BT_1_M2 bus1=a model=3", 3),
        ("latlongcoords recife.csv", 3),
        ("latlongcoords lima.csv", 0),
    ],
)
def test_a_brazilian_feeder_counts_interruptions_from_three_minutes(feeder, script, minutes):
    files = {"recife_csv": "s,-8.05,-34.9\na,-8.06,-34.9", "lima_csv": "s,-12.05,-77.0\na,-12.06,-77.0"}
    scenario = feeder(script, **files).scenario
    assert (scenario.defaults.sustained_minutes, "Brazilian" in scenario.description) == (minutes, bool(minutes))


def test_the_outline_of_brazil():
    inside = [(-51.2, -30.0), (-60.0, -3.1), (-67.8, -10.0), (-60.7, 2.8), (-43.2, -22.9), (-56.1, -15.6)]
    outside = [(-56.2, -34.9), (-57.6, -25.3), (-63.2, -17.8), (-58.4, -34.6), (-74.1, 4.7), (-55.2, 5.8)]
    assert [in_brazil(*city) for city in inside + outside] == [True] * 6 + [False] * 6
