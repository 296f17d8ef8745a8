import math
import sys

import pytest

import gridclock

A, B = '<basic-event name="a"/>', '<basic-event name="b"/>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>\n'


def text(gates, a='<float value="0.1"/>', more="", prologue=""):
    values = {"a": a, "b": '<float value="0.2"/>'}
    events = "\n".join(f'<define-basic-event name="{name}">{own}</define-basic-event>' for name, own in values.items())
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
        ('<event name="t.a"/>', 0.1),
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
