"""ANAREDE files of our own, against their columns and pandapower's network equations."""

import math
import random

import pytest

from sim.formats.cases import open_case
from sim.model.problems import InputError
from tests.network_files import VALLEY, changed, columns, injected_mva, line_of, opened, rows, voltages, without_origin

OLD = """TITU
Old
DBAR
(No) O TB(   nome   )G( V)( A)( Pg)( Qg)( Qn)( Qm)( Bc)( Pl)( Ql)( Sh)(A(Vf)
   1   2AUSINA       A1020  0.  50.  10.-100. 100.                     11000
9998    BCIDADE      A 990-3.5                           50.  20.   5.121000
9999
DLIN
(De) O  (Pa)NcEP ( R% )( X% )(Mvar)(Tap)(Tmn)(Tmx)(Phs)( Bc)(Cn)(Ce)Ns
   1    9998 1 T    1.5 12.25   3.5  .98   .9  1.1  -2.-9998 100 12019
   1    9998 2D      2.   15.
9999
DGLT
 A   .95  1.05
99
DGBT
 A  13.8
 B  138.
99
FIM
"""


def more(*lines):
    return changed(VALLEY, "FIM\n", "\n".join((*lines, "FIM\n")))


def test_every_modelled_section_enters_the_power_flow():
    system = opened(VALLEY)
    voltage = voltages(system, "monitored")
    branches = [
        (1, 10, 0, 0.04, 0, 1, 0),
        (2, 20, 0, 0.06, 0, 0.98, 0),
        (10, 20, 0.01, 0.075, 0.14, 1, 0),
        (20, 10, 0.01, 0.075, 0.14, 1, 0),
        (20, 30, 0.012, 0.08, 0.16, 1, 0),
        (10, 31, 0.02, 0.14, 0.28, 1, 0),
        (31, 30, 0, -0.04, 0, 1, 0),
        (30, 40, 0, 0.09, 0, 0.975, 0),
        (20, 40, 0.005, 0.2, 0, 1, 3.5),
        (40, 9999, 0.04, 0.12, 0.02, 1, 0),
    ]
    put_in = injected_mva(voltage, branches, {10: 3j, 30: 15j - 7j, 31: -10j, 40: 12j}, 100)
    rectifier, inverter = (
        complex(r["output_mw"], r["output_mvar"]) for r in map(rows(system, "injections").get, ("DC1", "DC2"))
    )
    given = {10: -15 - 4j + rectifier, 20: -40 - 12j - 3 * (2.5 + 1j), 31: 0, 9999: 8 + 2j}
    assert {bus: put_in[bus] for bus in given} == pytest.approx(given, abs=1e-5)
    assert [put_in[bus].real for bus in (2, 30, 40)] == pytest.approx([90, inverter.real - 120.5, 24 - 60], abs=1e-5)
    assert [abs(voltage[bus]) for bus in ("1", "20", "30", "40")] == pytest.approx([1.03, 1.015, 0.998, 1])


def test_limits_names_and_contingencies():
    system = opened(VALLEY)
    assert (system.scenario.name, system.scenario.power_flow.reactive_limits) == ("Vale do Ipê", "enforced")
    assert rows(system, "nodes")["30"] == {
        **{"id": "30", "name": "LAGOA-230", "area": "2", "kv": 230, "v_pu": 0.998, "angle_deg": -9},
        **{"v_min_pu": 0.95, "v_max_pu": 1.05, "emergency_v_min_pu": 0.9, "emergency_v_max_pu": 1.08},
    }
    branches = {branch.id: branch for branch in system.scenario.branches}
    ratings = [(branches[name].rating_kva, branches[name].emergency_rating_kva) for name in ("1-10", "2-20", "20-30")]
    assert ratings == [(300e3, 330e3), (150e3, None), (None, None)]
    assert {"10-30", "40-50"}.isdisjoint(branches)
    units = {unit.id: (unit.capacity_kw, unit.min_kw, unit.q_max_kvar) for unit in system.scenario.generators}
    assert units.pop("SVC30")[2] == pytest.approx(80e3 * 0.998**2)
    assert units == {"G2": (120e3, 30e3, 70e3), "G40": (20e3, 0, 8e3), "G40-2": (20e3, 0, 8e3)}
    lost = [(row.name, row.branches, row.nodes) for row in system.scenario.contingencies]
    assert lost == [("IPÊ-SERRA, OS DOIS", ("10-20", "20-10-2"), ()), ("ILHA", (), ("9999",))]


def test_a_link_loses_its_line_s_heat_and_draws_reactive_power():
    ends = rows(opened(VALLEY), "injections")
    assert (ends["DC1"]["output_mw"], ends["DC2"]["output_mw"]) == (-40, 40 - 5 * 0.4**2)
    drop = 2 * 3 / math.pi * 0.15 * 42**2 / 30 * 0.4
    for name, kv, angle in (("DC1", 100, 15), ("DC2", 98, 18)):
        # The textbook's cos φ = Vd / Vd0 leaves out the overlap's effect on the current, about 2% here.
        power_factor = kv * math.cos(math.radians(angle)) / (kv + drop)
        assert ends[name]["output_mvar"] == pytest.approx(-kv * 0.4 * math.tan(math.acos(power_factor)), rel=0.03)


def test_a_link_ordered_by_current_or_at_its_inverter():
    by_current = changed(VALLEY, columns(c4=1, c10="P", c16="40."), columns(c4=1, c10="C", c16="400."))
    swapped = changed(changed(VALLEY, "   2   F P", "   2     P"), "   1     P", "   1   F P")
    for text in (by_current, swapped):
        assert rows(opened(text), "injections") == rows(opened(VALLEY), "injections")


def test_impedances_move_from_the_file_s_base_to_100_mva():
    line = rows(opened(changed(VALLEY, "BASE   100.", "BASE    40.")), "branches")["10-20"]
    assert (line["r_pu"], line["x_pu"], line["b_pu"]) == (0.025, 0.1875, 0.14)


def test_remote_control_needs_its_option():
    assert abs(voltages(opened(changed(VALLEY, "CREM L", "CREM D")), "monitored")["2"]) == pytest.approx(1)
    by_command = changed(changed(VALLEY, "CREM L", "CREM D"), "EXLF NEWT", "EXLF NEWT CREM")
    assert rows(opened(by_command), "generators")["G2"]["controlled_node"] == "20"


def test_operations_apply_in_order_across_repeated_sections():
    system = opened(
        more(
            *("DBAR", columns(c5=20, c6="M", c63="55."), columns(c5=31, c6="E"), columns(c5=50, c6=2, c7="L"), "99999"),
            *("DLIN", columns(c5=10, c8="M", c10="D", c15=20, c17=2, c32="9."), columns(c5=40, c8=1, c15=20, c17=1)),
            *(columns(c5=20, c15=10, c32="5."), "99999"),
            *("DBSH", columns(c5=40, c7="M"), columns(c2=10, c5="M", c15=3), columns(c2=20, c5="E"), "FBAN", "99999"),
        )
    )
    branches = rows(system, "branches")
    assert rows(system, "loads")["L20"] == {"id": "L20", "node": "20", "average_mw": 55, "reactive_mvar": 12}
    assert {"10-31", "31-30", "20-40"}.isdisjoint(branches)
    assert (branches["20-10-2"]["r_pu"], branches["20-10-2"]["x_pu"], branches["20-10-3"]["x_pu"]) == (0.01, 0.09, 0.05)
    assert [(device.branch, device.at) for device in system.scenario.devices] == [("20-10-2", "20")]
    assert "L50" in {load.id for load in system.scenario.loads}
    assert {name: row["reactive_mvar"] for name, row in rows(system, "shunts").items()} == {
        **{"SH30": 15, "BANK40": 18, "BANK20-30@30": -7, "EQ10": 3}
    }


def test_further_banks_and_unnumbered_groups_add_up():
    loads = ("DCAI", columns(c5=30, c27="1."), columns(c5=30, c27="2."), "99999")
    system = opened(more(*loads, "DBSH", "   40", columns(c2=30, c11=2, c22="4."), "FBAN", "99999"))
    assert [rows(system, "loads")[name]["average_mw"] for name in ("L30-1", "L30-2")] == [1, 2]
    assert rows(system, "shunts")["BANK40"]["reactive_mvar"] == 12 + 2 * 4


@pytest.mark.parametrize("rulers", [True, False])
def test_the_old_layout(rulers):
    system = opened(OLD if rulers else "\n".join(line for line in OLD.split("\n") if not line.startswith("(")))
    assert rows(system, "nodes")["9998"] == {
        **{"id": "9998", "name": "CIDADE", "area": "12", "kv": 138, "v_pu": 0.99, "angle_deg": -3.5},
        **{"v_min_pu": 0.95, "v_max_pu": 1.05},
    }
    assert rows(system, "branches")["1-9998"] == {
        **{"id": "1-9998", "from": "1", "to": "9998", "kind": "transformer", "r_pu": 0.015, "x_pu": 0.1225},
        **{"b_pu": 0.035, "tap": 0.98, "shift_deg": 2, "rating_mva": 100, "emergency_rating_mva": 120},
    }
    assert [(load.average_kw, load.reactive_kvar) for load in system.scenario.loads] == [(50e3, 20e3)]
    assert len(system.scenario.branches) == 1
    assert any("old four-digit layout" in warning for warning in system.warnings) != rulers


@pytest.mark.parametrize(("encoding", "ending"), [("cp1252", "\r\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\n")])
def test_encodings_line_ends_and_missing_rulers(tmp_path, encoding, ending):
    lines = [line.ljust(90) for line in VALLEY.splitlines() if not line.startswith("(")]
    (tmp_path / "CASO.PWF").write_bytes(ending.join(lines).encode(encoding))
    assert open_case(tmp_path / "CASO.PWF").document == opened(VALLEY).document


@pytest.mark.parametrize("name", ["TÉRMICA  ".encode().decode("cp1252"), "TÉRMICA "])
def test_a_name_in_another_encoding_or_aligned_by_bytes_shifts_nothing(name):
    assert opened(changed(VALLEY, "TÉRMICA  ", name)).document == opened(VALLEY).document


def test_a_number_without_a_point_takes_its_implied_decimals():
    text = changed(VALLEY, "    2.   14.   28.", "   200  1400 28000")
    system = opened(text)
    assert without_origin(system.document) == without_origin(opened(VALLEY).document)
    assert any(f"line {line_of(text, '28000')}: numbers without a point (3 in all)" in w for w in system.warnings)


def test_an_island_without_supply_is_switched_off_and_named():
    system = opened(more("DBAR", "   50ML", "99999", "DLIN", columns(c5=40, c8="E", c15=50), "99999"))
    assert rows(system, "nodes")["50"]["in_service"] is False
    assert any("nothing supplies the buses '50'" in warning and "30 MW" in warning for warning in system.warnings)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (("DCAR", "AREA     1" + " " * 42 + " 60  40", "99999"), "DCAR: loads that vary with voltage"),
        (("DMOT", "   20  L  1  100   1", "99999"), "DMOT: this section is not modelled"),
        (("DXYZ", "whatever", "99999"), "DXYZ: this section is not modelled"),
        (("DCTR", columns(c5=20, c13=40, c16=1), "99999"), "DCTR: the taps and phase shifts of '20-40'"),
        (("DSHL", columns(c5=10, c14=20, c16=7, c23="-9."), "99999"), "DSHL: the case has no bus or circuit '10-20-7'"),
        (("DOPC", "CINT L", "99999"), "CINT is not applied"),
        (("ULOG", "2", "DADOS.SAV", "ARQV REST", "01"), "name other files, which are not opened"),
        (("EXIC", "BPSI"), "the commands 'EXIC'"),
        (("DCNV", columns(c4=2, c6="E"), "99999"), "HVDC links '1' (DELO, DCBA, DCLI, DCNV, DCCV) are left out"),
        (
            ("DCTG", "   3", "CIRC    10    20  1", "CARG    20" + " " * 18 + "10.", "FCAS", "99999"),
            "'3' are not plain",
        ),
        (("DCTG", "   3", "CIRC    10    40  1", "FCAS", "99999"), "'3' name what the case does not have"),
        (("DCAI", columns(c5=30, c27="5.", c37=40), "99999"), "DCAI: the loads at '30' vary with voltage"),
        (("FIM", "DBAR"), "what follows FIM is not read"),
    ],
)
def test_what_is_not_modelled_is_named(lines, words):
    assert words in "\n".join(set(opened(more(*lines)).warnings) - set(opened(VALLEY).warnings))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("120.535.25", "120,535.25", "columns 59-63 hold '120,5'. Write decimals with a point"),
        ("   31 L  BLAGOA", "    31 L  BLAGOA", "Is the line out of place?"),
        ("   31 L  BLAGOA", "\t31 L  BLAGOA", "a tab hides"),
        ("   31 L  BLAGOA", "   30 L  BLAGOA", "it adds again what line 16 added"),
        ("   31 L  BLAGOA", "   32ML  BLAGOA", "what no earlier record added"),
        ("1 998 -9.", "1   1 -9.", "reads as 0.001 pu"),
        ("   40      9999 1", "   40      9998 1", "ends at bus 9998, which is not in DBAR"),
        ("    2.   14.   28.", "    2.         28.", "circuit 10-31 has no reactance"),
        ("    1 L2 AUSINA", "    1 L1 AUSINA", "no bus in service is a reference"),
        ("BASE   100.", "BASE     0.", "BASE is '0.'"),
        (" -60.  70.", "  90.  70.", "q_min_kvar is above q_max_kvar"),
        ("   30.   120.", "  130.   120.", "min_kw is above capacity_kw"),
        (" 1   .95  1.05", " 1  1.15  1.05", "v_min_pu is above v_max_pu"),
        (" .975   .9", "  25.   .9", "tap is '25.0', but must be at most 10"),
    ],
)
def test_a_refusal_gives_the_line_and_the_cause(old, new, words):
    with pytest.raises(InputError) as refusal:
        opened(changed(VALLEY, old, new))
    assert any(f"line {line_of(VALLEY, old)}," in part and words in part for part in str(refusal.value).split("\n"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VALLEY[: VALLEY.index("   20        30")], "DLIN: the file ends before 99999"),
        (changed(VALLEY, "99999\nDLIN", "DLIN"), "line 10, DBAR: the section is not closed"),
        (changed(VALLEY, "DLIN\n", ""), "is in no section"),
        (changed(VALLEY, "FBAN\n99999", "99999"), "not closed by FBAN"),
        (more("CASO"), "a second case"),
        ("TITU\nEmpty\nFIM", "no buses"),
    ],
)
def test_a_broken_structure_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        opened(text)


def test_a_damaged_file_gives_a_case_or_a_clear_error():
    chance, outcomes = random.Random(6), set()
    for _ in range(150):
        lines = chance.choice((VALLEY, VALLEY, VALLEY, OLD)).split("\n")
        for _ in range(chance.randint(1, 3)):
            line = lines[at := chance.randrange(len(lines))]
            cut, sign = chance.randint(0, len(line)), chance.choice([*"0019-. DEML(é", "E99", "99999", "     "])
            damage = (line[:cut] + sign + line[cut + len(sign) :], line[:cut], line[:cut] + sign + line[cut:])
            lines[at] = chance.choice((*damage, chance.choice(lines)))
        try:
            outcomes.add(bool(opened("\n".join(lines)).scenario.nodes))
        except InputError as error:
            outcomes.add("case" in str(error) and "refused")
    assert outcomes == {True, "refused"}
