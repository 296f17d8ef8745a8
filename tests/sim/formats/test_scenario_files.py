import json
import random

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import gridclock
from scenarios import bundled as bundled_paths
from sim.formats.cases import open_case
from sim.formats.curves.curve_file import open_curves
from sim.model.validation import validate
from tests.networks import changed, one_line, two_feeders

FEEDER = """\
name: São João
sources:
  - {id: grid, node: NO}
branches:
  - {id: 010, from: NO, to: 1.10, failures_per_year: 2, repair_hours: 1e1}
loads:
  - id: 2024-01-01
    node: 1.10
    customers: 5
    average_mw: 0.3
"""


@pytest.fixture
def write(tmp_path):
    def written(content, name="case.yaml", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return tmp_path / name

    return written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_ids_stay_text_in_any_encoding(write, encoding, newline):
    result = gridclock.analyze(write(FEEDER.replace("\n", newline), encoding=encoding))
    assert (result["name"], list(result["components"]), list(result["loads"])) == ("São João", ["010"], ["2024-01-01"])
    assert result["system"]["eens_mwh"] == pytest.approx(2 * 10 * 0.3)
    assert ("read as Windows-1252" in " ".join(result["warnings"])) == (encoding == "cp1252")


def test_json_and_yaml_agree(write):
    as_json = gridclock.analyze(write(json.dumps(two_feeders(), indent="\t"), "case.json"))
    assert as_json == gridclock.analyze(write(yaml.safe_dump(two_feeders())))


def test_anchors_and_merges(write):
    content = FEEDER.replace("{id: 010,", "&line {id: 010,").replace(
        "loads:", "  - {<<: *line, id: second, from: 1.10, to: far}\nloads:"
    )
    assert gridclock.analyze(write(content))["system"]["saifi"] == 4


@pytest.mark.parametrize("case", bundled_paths())
def test_bundled_scenarios_are_clean_described_and_survive_storage(case):
    system = open_case(case)
    assert not [warning for warning in system.warnings if system.components or "nothing has a failure" not in warning]
    assert len(system.scenario.description) > 40
    assert validate(json.loads(json.dumps(system.document))).scenario == system.scenario


def test_every_problem_is_listed_with_its_place(write):
    content = (
        FEEDER.replace("failures_per_year: 2", "failures_per_year: -2")
        .replace("    customers", "    custmers")
        .replace("node: NO}", "node: N0}")
    )
    with pytest.raises(gridclock.InputError) as raised:
        gridclock.analyze(write(content))
    lines = [line.partition("case.yaml, ")[2] for line in str(raised.value).splitlines()[1:]]
    assert lines == [
        "line 3, sources, row 'grid': node 'N0' is not in any branch or in nodes. Did you mean 'NO'?",
        "line 5, branches, row '010': failures_per_year is '-2', but must be at least 0.",
        "line 9, loads, row '2024-01-01': unknown field 'custmers'. Did you mean 'customers'?",
    ]


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (FEEDER + "    customers: 6\n", "a.yaml", "line 11: 'customers' is given twice"),
        (FEEDER.replace("1e1", "2,5"), "a.yaml", "line 5.*point, not a comma"),
        (FEEDER.replace("0.3", "0,3"), "a.yaml", "line 10.*point, not a comma"),
        (FEEDER.replace("    node", "\tnode"), "a.yaml", "line 8.*spaces, not tabs"),
        (FEEDER + "---\nname: other\n", "a.yaml", "second document"),
        (FEEDER.replace("1e1", ".nan"), "a.yaml", "must be a number"),
        (FEEDER.replace("1e1", "inf"), "a.yaml", "repair_hours is 'inf'"),
        (FEEDER + "\x01", "a.yaml", "line 11: a control character"),
        (BOMB, "a.yaml", "aliases expand"),
        ("a: &a [*a]", "a.yaml", "no finished anchor"),
        ("[" * 5000, "a.yaml", "nest"),
        ("[" * 50 + "]" * 50, "a.yaml", "nested more than 20"),
        ("[" * 5000, "a.json", "nested"),
        ("", "a.yaml", "not a scenario"),
        ('{"name": "a",\n "name": "b"}', "a.json", "line 2: 'name' is given twice"),
        ('{"name": "a",}', "a.json", "line 1: this is not valid JSON"),
        (
            '{"loads": [\n{"id": "a", "node": "b",\n "customers": true}]}',
            "a.json",
            "line 3, loads, row 'a': customers is 'true'",
        ),
        (FEEDER, "a.txt", "must be a .yaml"),
    ],
    ids=lambda value: value[-25:],
)
def test_damaged_files_name_their_cause(write, content, name, message):
    with pytest.raises(gridclock.InputError, match=message):
        gridclock.analyze(write(content, name))


JUNK = [None, "", "x", -1, 0, 1e-300, 1e300, True, [], ["x"], {}, {"a": 1}, [[1]], "S", "A1"]


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.sampled_from(["ring-bus", "two-lines-weather", "substation-b"]))
def test_any_damage_gives_a_result_or_a_clear_error(tmp_path_factory, seed, case):
    draw, document = random.Random(seed), yaml.load(bundled_paths()[case].read_text(), yaml.CBaseLoader)
    holders = [document, *(value for value in document.values() if isinstance(value, dict))]
    holders += [row for rows in document.values() if isinstance(rows, list) for row in rows]
    for holder in draw.sample(holders, 2):
        holder[draw.choice(list(holder))] = draw.choice(JUNK)
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_text(json.dumps(document))
    try:
        outcome = json.dumps(gridclock.analyze(path), allow_nan=False)
    except gridclock.InputError as error:
        outcome = str(error)
    assert "damaged.json" in outcome or "saifi" in outcome


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("1234.5\n2\n0.25\n", None),
        ("kW\r\n1234,5\r\n2\r\n0,25\r\n", None),
        ("Carga do ano\n\nhora;Potência \n1;1.234,5\n2;2\n3;0,25\n;\n", "potência"),
        ('hour,kW\n1,"1,234.5"\n2,2\n3,0.25\n', "kW"),
        ("sep=;\ntime;homes;shops\n01/01 00:00;1234,5;1\n01/01 01:00;2;1\n01/01 02:00;0,25;1\n", None),
        ("hour;K W\n-;kW (mean)\n1;1 234,5\n2;2\n3;0,25\n", "kW"),
        ("\thour\tkW\n\t1\t1234.5\n\t2\t2\n\t3\t.25\n", "kW"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_curve_files_as_people_save_them(write, content, column, encoding):
    assert open_curves(write(content, "c.csv", encoding)).values(column, "homes", [].append) == [1234.5, 2, 0.25]


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("h;kW\n1;1.234\n2;987\n", "kW", "line 2: the mark in '1.234'"),
        ("1,75\n2,80\n", None, "one number or two columns"),
        ("h,kW\n1,5\n2,\n3,6\n", "kW", "line 3: the value is missing"),
        ("time,kW\n00:00,#DIV/0!\n01:00,5\n", "kW", "line 2: '#DIV/0!' is not a number"),
        ("h,kW\n1,5\n2,n/a\n", "kW", "line 3: 'n/a' is not a number"),
        ("h;kW\n1;0,5\n2;0.25\n", "kW", "line 3: '0.25' does not fit"),
        ("h,kW\n1,0,5\n2,0,25\n", "kW", "line 2: has more cells"),
        ("kvar,kW\n1,5\n", None, "several columns"),
        ("h,kW\n1,5\n", "kWh", "no column 'kWh'.*Did you mean 'kW'"),
    ],
)
def test_doubtful_curve_files_are_refused(write, content, column, message):
    with pytest.raises(gridclock.InputError, match=message):
        open_curves(write(content, "c.csv")).values(column, "homes", [].append)


def test_a_curve_file_is_stored_with_the_run(write):
    curve = write("kW\n" + "1\n3\n" * 4368, "load.csv")
    document = changed(one_line(curves=[{"id": "c", "file": "load.csv"}]), "loads", "A", curve="c")
    run = gridclock.simulate(write(yaml.safe_dump(document)), years=1200)
    curve.unlink()
    assert run["system"]["asai"]["analytical"] == pytest.approx(1 - 200 / 8736)
    assert gridclock.export(run["run"], "events", year=1100)["columns"][0] == "year"
