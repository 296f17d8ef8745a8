import math
import sys
from pathlib import Path

import pytest

import gridclock

A, B = '<basic-event name="a"/>', '<basic-event name="b"/>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>\n'


def text(gates, a='<float value="0.1"/>', more="", prologue=""):
    values = {"a": a, "b": '<float value="0.2"/>'}
    events = "\n".join(
        f'<define-basic-event name="{name}">{expression}</define-basic-event>' for name, expression in values.items()
    )
    tree = f'<define-fault-tree name="t">\n{gates}</define-fault-tree>'
    return f"{prologue}<opsa-mef>\n{tree}\n<model-data>{events}{more}</model-data></opsa-mef>"


@pytest.fixture
def solve(tmp_path):
    def solved(content, encoding="utf-8", **options):
        (tmp_path / "tree.xml").write_text(content, encoding)
        return gridclock.fault_tree(tmp_path / "tree.xml", **options)

    return solved


@pytest.mark.parametrize(
    ("formula", "probability"),
    [
        (f"<and>{A}{B}</and>", 0.02),
        (f"<or>{A}{B}</or>", 0.28),
        (f"<xor>{A}{B}</xor>", 0.26),
        (f"<and>{A}<not>{B}</not></and>", 0.08),
        (f'<atleast min="2">{A}{B}<constant value="true"/></atleast>', 0.28),
        (f"<nand>{A}{B}</nand>", 0.98),
        (f"<nor>{A}{B}</nor>", 0.72),
        (f"<iff>{A}{B}</iff>", 0.74),
        (f"<imply>{A}{B}</imply>", 0.92),
        ('<event name="a" type="basic-event"/>', 0.1),
        (f'<and>{A}<house-event name="on"/></and>', 0.1),
    ],
)
def test_formulas_are_read_and_written(solve, tmp_path, formula, probability):
    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    assert solve(text(gate("top", formula), more=house), output=tmp_path / "out.xml")["probability"] == pytest.approx(
        probability
    )
    assert gridclock.fault_tree(tmp_path / "out.xml")["probability"] == pytest.approx(probability)


@pytest.mark.parametrize(("options", "hours"), [({}, 8760), ({"mission_hours": 100}, 100)])
def test_an_exponential_event_runs_for_the_mission_time(solve, options, hours):
    rate = '<define-parameter name="rate"><mul><int value="2"/><float value="1e-5"/></mul></define-parameter>'
    result = solve(
        text(gate("top", A), '<exponential><parameter name="rate"/><system-mission-time/></exponential>', rate),
        **options,
    )
    assert result["probability"] == pytest.approx(1 - math.exp(-2e-5 * hours))
    assert f"{hours} hours" in result["assumptions"][0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(solve, encoding):
    assert solve(text(gate("subestação", A)), encoding)["top"] == "subestação"


MANY_EVENTS = "".join(
    f'<define-basic-event name="e{n}"><float value="1e-4"/></define-basic-event>' for n in range(3000)
)


def test_a_chain_of_thousands_of_gates(solve):
    gates = "".join(
        gate(f"g{n}", f'<or><basic-event name="e{n}"/><gate name="g{n + 1}"/></or>') for n in range(3000)
    ) + gate("g3000", A)
    result = solve(text(gates, more=MANY_EVENTS))
    assert (result["probability"], result["minimal_cut_sets"]) == (pytest.approx(1 - 0.9 * 0.9999**3000), 3001)


def test_a_deep_diagram_leaves_the_limit_on_recursion_that_protects_the_readers(solve):
    """The cut sets are the last event alone, and `a` with each of the others."""
    limit = sys.getrecursionlimit()
    *others, last = (f'<basic-event name="e{n}"/>' for n in range(3000))
    gates = gate("top", '<or><gate name="both"/><gate name="last"/></or>') + gate("last", last)
    result = solve(text(gates + gate("both", f"<and>{A}<or>{''.join(others)}</or></and>"), more=MANY_EVENTS))
    assert result["probability"] == pytest.approx(1 - 0.9999 * (1 - 0.1 * (1 - 0.9999**2999)))
    assert (result["minimal_cut_sets"], sys.getrecursionlimit()) == (3000, limit)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            text(gate("top", '<gate name="g"/>') + gate("g", f'<and>{A}<or><gate name="top"/></or></and>')),
            "cycle: (top → g → top|g → top → g)",
        ),
        (
            text(gate("top", '<or><basic-event name="bb"/></or>')),
            r"line 3: basic event 'bb' is not defined. Did you mean 'b'\?",
        ),
        (text(gate("top", A), prologue='<!DOCTYPE x [<!ENTITY e "0.1">]>'), "entities"),
        (text(gate("top", A), prologue='<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]>'), "entities"),
        (text(gate("top", A), '<float value="1.5"/>'), "probability of 'a' is 1.5"),
        (text(gate("top", A), '<float value="0,1"/>'), "'0,1' is not a number"),
        (text(gate("top", A), '<float value="nan"/>'), "must be from 0 to 1"),
        (text(gate("top", A), ""), "'a' must hold one formula or value"),
        (
            text(
                gate("top", A),
                '<parameter name="p"/>',
                '<define-parameter name="p"><parameter name="p"/></define-parameter>',
            ),
            "cycle",
        ),
        (text(gate("top", A) + gate("top", B)), "defined twice"),
        (text(gate("top", A) + gate("other", B)), "several top gates"),
        (text(gate("top", f'<atleast min="3">{A}{B}</atleast>')), "count up to 2"),
        (text(gate("top", A), more='<define-CCF-group name="c"/>'), "not supported"),
        (text(gate("top", "<or>" * 500 + A + "</or>" * 500)), "nested"),
        ("<opsa-mef><oops></opsa-mef>", "line 1: this is not valid XML"),
        ("<html/>", "not an Open-PSA file"),
        ("", "not valid XML"),
    ],
    ids=lambda value: value[:25],
)
def test_errors_name_their_cause(solve, content, message):
    with pytest.raises(gridclock.InputError, match=message):
        solve(content)


FAULTS = Path(__file__).with_name("faults")


def component(name, inside, role="private"):
    return f'<define-component name="{name}" role="{role}">{inside}</define-component>'


def event(name, probability):
    return f'<define-basic-event name="{name}"><float value="{probability}"/></define-basic-event>'


def test_private_events_of_one_name_are_apart():
    result = gridclock.fault_tree(FAULTS / "s107.xml")
    assert result["probability"] == pytest.approx((1 - 0.9 * 0.8) ** 2)
    assert set(result["importance"]) == {f"ft.{part}.{name}" for part in "AB" for name in ("line", "breaker")}
    assert gridclock.fault_tree(FAULTS / "s107.xml", top="ft.B.lost")["probability"] == pytest.approx(0.28)
    with pytest.raises(gridclock.InputError, match=r"line 4: gate 'B\.lost' is not defined"):
        gridclock.fault_tree(FAULTS / "bad_path.xml")


def test_a_private_name_goes_before_a_public_one_in_its_own_container(solve):
    parameter = '<define-parameter name="p"><float value="{}"/></define-parameter>'
    local = '<define-basic-event name="a"><parameter name="p"/></define-basic-event>' + parameter.format(0.5)
    gates = gate("top", f'<and>{A}<gate name="t.C.g"/></and>') + component("C", gate("g", A) + local)
    assert solve(text(gates, more=parameter.format(0.9)))["probability"] == pytest.approx(0.1 * 0.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(gate("top", '<event name="t.a"/>')), "'t.a' is not defined"),
        (text(gate("top", '<event name="c"/>') + component("C", event("c", 0.1))), "'c' is not defined"),
        (text(component("C", event("a", 0.5) + component("D", gate("top", A)))), "could be 't.C.a' or the public"),
        (text(gate("top", A) + component("C", event("a", 0.5), "public")), "defined twice"),
        (text(gate("top", A) + component("C", "", "secret")), "role is 'secret'"),
        (text(gate("top", '<gate name="a"/>')), "used as <gate>"),
        (text(gate("top", '<event name="a" type="house-event"/>')), "used as <house-event>"),
        (text(gate("top", f'<or min="2">{A}{B}</or>')), "<or> has no attribute 'min'"),
        (text(gate("top", '<basic-event name="a" negated="true"/>')), "no attribute 'negated'"),
        (text(gate("top", f'<basic-event name="a">{B}</basic-event>')), "cannot hold"),
        (text(gate("top", A), '<float value="0.1" unit="years-1"/>'), "no attribute 'unit'"),
        (text(gate("top", A), '<int value="0.5"/>'), "not a whole number"),
        (text(gate("top", A), '<system-mission-time unit="days"/>'), "unit 'days'"),
        (text(gate("top", A), more='<define-house-event name="h"><bool value="true"/></define-house-event>'), "<bool>"),
        (text(gate("top", A), '<periodic-test><int value="1"/></periodic-test>'), "cannot take 1 arguments"),
    ],
    ids=lambda value: value[-25:],
)
def test_nothing_is_guessed_or_passed_over(solve, content, message):
    with pytest.raises(gridclock.InputError, match=message):
        solve(content)


def test_a_periodic_test_renews_the_component():
    """The last test before hour 8,760 is at 360 + 11 × 720 = 8,280."""
    assert gridclock.fault_tree(FAULTS / "periodic.xml")["probability"] == pytest.approx(1 - math.exp(-1e-4 * 480))


@pytest.mark.parametrize(
    ("arguments", "probability"),
    [
        ("7e-4 4e-4 4020 4740 8760", 0.817508),
        ("7e-4 4e-4 120 4740 8760", 0.645377),
        ("7e-4 6e-4 4e-4 120 4740 0.01 20 1 0.9 0.01 8760", 0.668316),
        ("7e-4 6e-4 4e-4 120 4740 0.01 20 0 0.9 0.01 4750", 1),
        ("7e-4 6e-4 4e-4 120 4740 0.01 20 0 0.9 0.01 4870", 0.996715),
        ("7e-4 6e-4 4e-4 120 4740 0.01 20 0 0.9 0.01 8710", 0.997478),
        ("7e-4 7e-4 7e-4 120 4740 0.01 20 1 0.9 0.01 8760", 0.543401),
    ],
)
def test_periodic_tests_with_repairs_give_the_values_of_scram(solve, arguments, probability):
    """From the tests of Olzhas Rakhimov's SCRAM, with their tolerance."""
    values = "".join(f'<float value="{value}"/>' for value in arguments.split())
    found = solve(text(gate("top", A), f"<periodic-test>{values}</periodic-test>"))["probability"]
    assert found == pytest.approx(probability, abs=1e-5)
