"""Scenarios that build on a network file."""

import shutil

import pytest

import gridclock
from sim.formats.cases import open_case
from sim.model.problems import InputError
from sim.model.validation import validate
from tests.network_files import FOLDER, VALLEY, changed, line_of

RULES = """base: valley.pwf
types:
  - {id: hydro, failures_per_year: 4, repair_hours: 40}
  - {id: old, failures_per_year: 9}
failure_rules:
  - {id: LT230, kind: line, kv: 230, failures_per_year: 0.5, repair_hours: 8}
  - {id: LT, kind: line, failures_per_year: 1, repair_hours: 5}
  - {id: TR, kind: transformer, min_kv: 200, failures_per_year: 0.02, repair_hours: 700}
  - {id: TR-south, kind: transformer, area: 2, failures_per_year: 0.04, repair_hours: 900}
  - {id: G, kind: generator, type: hydro}
"""


@pytest.fixture
def scenario(tmp_path):
    shutil.copy(FOLDER / "valley.pwf", tmp_path)

    def write(text, name="study.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def rates(rows):
    return {row.id: (row.failures_per_year, row.repair_hours) for row in rows}


def test_the_narrowest_rule_applies_and_a_row_amends_it(scenario):
    overrides = "branches:\n  - {id: 10-20, failures_per_year: 2, rating_kva: 5000}\n  - {id: 20-30, type: old}\n"
    system = open_case(scenario(RULES + overrides + "  - {id: new, from: 30, to: 10, x_pu: 0.2}\n"))
    assert rates(system.scenario.branches) == {
        **dict.fromkeys(("1-10", "2-20", "20-40"), (0.02, 700)),
        **dict.fromkeys(("10-31", "20-10-2", "new"), (0.5, 8)),
        **{"10-20": (2, 8), "20-30": (9, 8), "30-40": (0.04, 900), "31-30": (0, None), "40-9999": (1, 5)},
    }
    units = rates(system.scenario.sources + system.scenario.generators)
    assert units == dict.fromkeys(("G1", "G2", "G40", "G40-2"), (4, 40)) | {"SVC30": (0, None)}
    amended = next(branch for branch in system.scenario.branches if branch.id == "10-20")
    assert (amended.rating_kva, amended.emergency_rating_kva, amended.x_pu) == (5000, 240e3, 0.075)


def test_the_stored_document_stands_alone(scenario):
    system = open_case(scenario(RULES + "power_flow: {v_min_pu: 0.8}\n"))
    assert validate(system.document).scenario == system.scenario
    assert (system.scenario.name, system.scenario.power_flow.reactive_limits) == ("study", "enforced")


def test_a_radial_load_is_out_for_as_long_as_its_line(scenario):
    rule = "failure_rules: [{id: LT, kind: line, max_kv: 138, failures_per_year: 0.3, repair_hours: 10}]\n"
    load = "loads: [{id: far, node: 9999, average_mw: 1}]\ninjections: [{id: L9999, in_service: false}]\n"
    far = gridclock.analyze(scenario("base: valley.pwf\n" + rule + load))["loads"]["far"]
    assert (far["frequency"], far["duration_hours"]) == pytest.approx((0.3, 3), rel=1e-3)


def test_a_bundled_base_and_a_base_with_a_base(scenario):
    scenario(
        "base: ieee-14\nfailure_rules: [{id: B, kind: bus, kv: 33, failures_per_year: 0.1, repair_hours: 2}]", "a.yaml"
    )
    nodes = open_case(scenario("base: a.yaml\nnodes: [{id: 14, repair_hours: 6}]")).scenario.nodes
    assert [rates(nodes)[name] for name in ("1", "13", "14")] == [(0, None), (0.1, 2), (0.1, 6)]


def test_gaps_are_named(scenario):
    text = changed(RULES, "{id: LT, kind: line,", "{id: LT, kind: line, kv: 500,") + "nodes: [{id: 300, kv: 230}]"
    warnings = "\n".join(open_case(scenario(text)).warnings)
    assert "no rule of the kind 'line' suits '40-9999', so they never fail" in warnings
    assert "line 7, failure_rules, row 'LT': it applies to no component" in warnings
    assert "row '300': the base has no such node" in warnings


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("  - {id: X, kind: lines}", "Did you mean 'line'"),
        ("  - {id: X, kind: bus, failures_per_yer: 1}", "Did you mean 'failures_per_year'"),
        ("  - {id: X, kind: bus, failures_per_year: -1}", "must be at least 0"),
        ("  - {id: X, kind: bus, failures_per_year: 1}", "repair_hours is missing"),
        ("  - {id: X, kind: bus, type: hidro}", "Did you mean 'hydro'"),
        ("  - {id: X, kind: bus, length_km: 3}", "only a branch has a length"),
        (
            "  - {id: X, kind: line, kv: 138, failures_per_km_year: 1, repair_hours: 1}",
            "needs length_km, which '40-9999'",
        ),
        ("  - {id: X, kind: transformer, max_kv: 300}", "as well as 'TR' does"),
        ("branches: [{id: 20-10, repair_hours: 1}]", "no row with this id. Did you mean '10-20'"),
        ("loads: [{id: L30, average_mw: -1}]", "must be at least 0"),
    ],
)
def test_a_mistake_is_told_once_at_its_line(scenario, more, words):
    with pytest.raises(InputError, match=f"^[^\n]*study.yaml, line 11, [^\n]*{words}[^\n]*$"):
        open_case(scenario(RULES + more))


def test_a_fault_of_the_base_is_told_at_its_own_file_and_line(scenario):
    scenario(changed(VALLEY, " -60.  70.", "  90.  70."), "valley.pwf")
    with pytest.raises(InputError, match=f"valley.pwf, line {line_of(VALLEY, ' -60.  70.')}, generators"):
        open_case(scenario(RULES))


@pytest.mark.parametrize("text", ["base: [a]", "base: study.yaml", "base: nothing.pwf", "base: valley.pwf\nloads: 3"])
def test_a_bad_base_is_refused(scenario, text):
    with pytest.raises(InputError, match=r"study\.yaml"):
        open_case(scenario(text))
