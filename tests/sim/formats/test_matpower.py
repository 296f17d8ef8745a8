"""MATPOWER cases, against their columns and pandapower's network equations."""

import cmath
import math
import random

import pytest

from sim.formats.matlab.matlab_script import MatlabScript
from sim.formats.matlab.matpower import read_matpower
from sim.model.problems import InputError
from tests.network_files import FOUR_BUS, changed, injected_mva, line_of, opened, rows, voltages

FEEDER = """function mpc = feeder
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 11 1 1 1; 2 1 2000 0 0 0 1 1 0 11 1 1.1 0.9];
mpc.gen = [1 0 0 10 -10 1 100 1 10 0];
mpc.branch = [1 2 1.21 2.42 0 0 0 0 0 0 1];
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[~, ~, BR_R, BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
pf = 0.8;
mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));
mpc.bus(:, PD) = mpc.bus(:, PD) * pf;
"""


def case(text):
    return opened(text, read_matpower)


def test_the_power_flow_is_matpower_s():
    voltage = voltages(case(FOUR_BUS))
    branches = [
        (1, 2, 0.01, 0.05, 0.08, 0, 0),
        (2, 1, 0.01, 0.05, 0.08, 0, 0),
        (2, 3, 0.02, 0.06, 0.06, 0, 0),
        (1, 3, 0.005, 0.08, 0, 0.98, -2),
        (3, 4, 0, 0.1, 0, 1.025, 0),
    ]
    put_in = injected_mva(voltage, branches, {3: 1.5 + 12j}, 50)
    assert (put_in[2].real, put_in[3], put_in[4]) == pytest.approx((20, -86 - 28j, 6 + 1j), abs=1e-5)
    assert (voltage["1"], abs(voltage["2"])) == pytest.approx((cmath.rect(1.02, math.radians(5)), 1.01))


def test_ids_names_ratings_and_what_is_out_of_service():
    system = case(FOUR_BUS)
    assert [node.name for node in system.scenario.nodes] == ["Dam", "Mill's Gate", "Town; 50%", "Farm"]
    assert {b.id: (b.kind, b.rating_kva, b.emergency_rating_kva) for b in system.scenario.branches} == {
        "1-2": ("line", 100e3, 120e3),
        "2-1-2": ("line", 100e3, 110e3),
        "2-3": ("line", None, None),
        "1-3": ("transformer", 80e3, None),
        "3-4": ("transformer", 30e3, None),
    }
    assert rows(system, "sources") == {
        "G1": {"id": "G1", "node": "1", "v_pu": 1.02, "angle_deg": 5, "capacity_mw": 200}
    }
    assert [(g.id, g.v_pu) for g in system.scenario.generators] == [
        ("G1-2", 1.02),
        ("G2", 1.01),
        ("G2-2", 1.01),
        ("G3", None),
    ]
    assert rows(system, "generators")["G4"]["in_service"] is False


def test_ohms_kilowatts_and_a_power_factor_are_converted():
    system = case(FEEDER)
    line, load = system.scenario.branches[0], system.scenario.loads[0]
    assert (line.r_pu, line.x_pu, load.average_kw, load.reactive_kvar) == pytest.approx((1, 2, 1600, 1200))


@pytest.mark.parametrize(
    "text",
    [
        FOUR_BUS.replace("mpc.", "").replace("function mpc", "function [baseMVA, bus, gen, branch]"),
        FOUR_BUS.replace("mpc", "net"),
        FOUR_BUS.replace("\t0\t", ", 0, "),
        FOUR_BUS.replace("\t230\t", " ... it's kV\n 230 "),
        FOUR_BUS.replace("360;", "360"),
        FOUR_BUS.replace("\t0.98\t-2\t", " 1 - 0.02 -4/2 "),
        FOUR_BUS + "%{\nmpc.baseMVA = 1;\n%{\n%}\nmpc.bus = [];\n%}\nend\n",
        FOUR_BUS + "fixed = 0;\nif fixed\n for k = 1:2\n  mpc.bus(k, 3) = 0;\n end\nelse\n disp('no')\nend\n",
        FOUR_BUS + "mpc.gencost(:, 5) = rand(1);\nreturn\nmpc.baseMVA = 1;",
        changed(FOUR_BUS, "\t90\t", "\t45\t") + "define_constants\nmpc.bus(end - 2, PD) = 2 * mpc.bus(3, PD);",
    ],
)
def test_other_spellings_give_the_same_case(text):
    assert case(text).document == case(FOUR_BUS).document


@pytest.mark.parametrize(
    ("expression", "cells"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2 +3]", [[-1, 3]]),
        ("-2^2", [[-4]]),
        ("2^-1*4", [[2]]),
        ("2^3^2", [[64]]),
        ("[1 2]'", [[1], [2]]),
        ("[1 2]./[4 8]", [[0.25, 0.25]]),
        ("[1:3; 7:-2:3]", [[1, 2, 3], [7, 5, 3]]),
        ("[pi (2)]", [[math.pi, 2]]),
        ("[1d2 .5e-1 2.]", [[100, 0.05, 2]]),
    ],
)
def test_arithmetic_is_matlab_s(expression, cells):
    assert MatlabScript(f"x = {expression};").variables["x"].cells.tolist() == cells


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * factor;",
        "mpc.bus(mpc.bus(:, 2) == 1, 3) = 0;",
        "mpc.branch(2, :) = [];",
        "mpc.gen(end + 1, :) = mpc.gen(1, :);",
        "mpc.bus(:, 3) *= 2;",
        "mpc.bus = mpc.bus * mpc.bus;",
        "mpc.bus = 1:1e12;",
        "for k = 1:4, mpc.bus(k, 3) = 0; end",
        "if exist('x'), mpc.baseMVA = 1; end",
        "more_loads",
        "x = " + "(" * 2000 + "1" + ")" * 2000,
    ],
    ids=lambda statement: statement[:30],
)
def test_what_would_have_to_be_run_is_refused_at_its_line(statement):
    with pytest.raises(InputError, match=f"^case, line {FOUR_BUS.count(chr(10)) + 1}: "):
        case(FOUR_BUS + statement)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\t90\t30\t", "\t90\t", "this row has 12 values, but the first has 13"),
        ("\t90\t30\t", "\t90,5\t30\t", "this row has 14 values"),
        ("\t90\t30\t", "\tNaN\t30\t", "PD cannot be nan"),
        ("\t90\t30\t", "\t9O\t30\t", "is not a number"),
        ("\t7\t4\t15", "\t4\t4\t15", "bus 4 already stands on line 11"),
        ("\t7\t4\t15", "\t7\t5\t15", "BUS_TYPE is 5"),
        ("\t4\t7\t0.02", "\t4\t8\t0.02", "T_BUS is 8, which is not a bus"),
        ("\t25\t0\t30\t-10", "\t25\t0\t-30\t10", "q_min_kvar is above q_max_kvar"),
        ("baseMVA = 50", "baseMVA = 0", "baseMVA must be one number above 0"),
    ],
)
def test_a_refusal_gives_the_line_and_the_cause(old, new, words):
    with pytest.raises(InputError, match=f"line {line_of(FOUR_BUS, old)}[,:].*{words}"):
        case(changed(FOUR_BUS, old, new))


def test_matpower_s_own_choices_are_followed_and_said():
    text = changed(
        changed(FOUR_BUS, "\t1\t3\t0\t0\t0\t0", "\t1\t1\t0\t0\t0\t0"), "15\t0\t30\t-10\t1.01", "15\t0\t30\t-10\t1.03"
    )
    system = case(text + "mpc.dcline = [1 3 1 10 0 -4 -3 1 1 0 20 -9 9 -9 9 0.5 0.01];\nmpc.reserves.req = 5;")
    assert [(source.node, source.v_pu) for source in system.scenario.sources] == [("2", 1.03)]
    assert [(row.output_kw, row.output_kvar) for row in system.scenario.injections[:2]] == [
        (-10e3, -4e3),
        (9.4e3, -3e3),
    ]
    for words in (
        "its first PV bus, 2",
        "overrules the VG of 'G2'",
        "pair of fixed injections",
        "'reserves.req' are not",
    ):
        assert words in "\n".join(system.warnings)


def test_a_damaged_file_gives_a_case_or_a_clear_error():
    chance, outcomes = random.Random(6), set()
    for _ in range(250):
        text = chance.choice((FOUR_BUS, FEEDER))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            sign = chance.choice([*"019-.,;:'%[](){}=^/\n é", "", "...", "1e999", "NaN", "end", "\nif "])
            text = text[:at] + sign + text[at + chance.choice((0, 1, 1, 30)) :]
        try:
            outcomes.add(bool(case(text).scenario.nodes))
        except InputError as error:
            outcomes.add("case" in str(error) and "refused")
    assert outcomes == {True, "refused"}
