"""Writing an ANAREDE file, then reading it."""

import copy
import math
import random

import pytest

import gridclock
from sim.formats.cases import open_case
from sim.formats.matlab.matpower import read_matpower
from sim.formats.pwf.columns import LAYOUTS, nearest_cell, value_of
from sim.model.validation import validate
from tests.network_files import FOLDER, FOUR_BUS, VALLEY, changed, opened, rows, voltages, without_origin, written

REAL_COLUMNS = sorted({column for layout in LAYOUTS.values() for column in layout.values() if column.kind == "real"})


def test_any_number_that_a_cell_held_is_written_exactly():
    chance, tried = random.Random(3), 0
    for column in REAL_COLUMNS * 40:
        cell = "".join(chance.choices("-..0012345678999E", k=chance.randint(1, column.width)))
        if (value := value_of(cell, column)) is not None and abs(value) < 1e6 and ("E" not in cell or cell[0] == "."):
            again, tried = nearest_cell(value, column), tried + 1
            assert len(again) <= column.width
            assert math.isclose(value_of(again, column), value, rel_tol=1e-12), cell
    assert tried > 500


@pytest.mark.parametrize("between", ["case.pwf", "case.yaml", "case.json", "case.xlsx", "folder"])
def test_a_trip_through_any_format_changes_nothing(tmp_path, between):
    gridclock.convert(FOLDER / "valley.pwf", tmp_path / between)
    gridclock.convert(tmp_path / between, tmp_path / "back.pwf")
    assert open_case(tmp_path / "back.pwf").document == opened(VALLEY).document
    back = (tmp_path / "back.pwf").read_bytes().decode("cp1252").split("\r\n")
    assert {line for line in VALLEY.split("\n") if line[:1] in " 123456789"} <= set(back)


def test_an_edit_changes_its_own_cells_and_keeps_the_control_data():
    document = copy.deepcopy(opened(VALLEY).document)
    by_id = {row["id"]: row for table in ("loads", "branches") for row in document[table]}
    by_id["L30"]["average_mw"], by_id["30-40"]["tap"], by_id["31-30"]["x_pu"] = 140, 1.0125, -0.05
    before, (after, warnings) = written(opened(VALLEY).document)[0].split("\n"), written(document)
    assert [(old, new) for old, new in zip(before, after.split("\n"), strict=True) if old != new] == [
        (line, changed(line, old, new) if old != "-4." else line.replace(old, new))
        for old, new in (("120.5", " 140."), (" .975", "1.012"), ("-4.", "-5."))
        for line in before
        if old in line and (old != "-4." or "X" in line)
    ]
    assert warnings == (
        "out, branches: tap of '30-40' is rounded to fit its columns. "
        "In the file's units, the worst is 1.0125, written as 1.012."
    )


def test_without_the_file_s_text_the_rows_alone_give_the_same_case():
    system = opened(VALLEY)
    text, warnings = written(without_origin(system.document))
    again = opened(text)
    assert voltages(again) == pytest.approx(voltages(system), abs=1e-9)
    for table in ("nodes", "sources", "generators", "loads", "branches", "shunts", "contingencies"):
        assert rows(again, table) == rows(system, table)
    assert (
        warnings
        == "out, injections: a case names everything by bus numbers, so these ids change: 'DC1 → EQ10', 'DC2 → EQ30'."
    )


def edit(document, chance):
    def pick(table):
        return chance.choice(document[table])

    node = chance.choice(["10", "20", "30", "31", "40", "9999"])
    name, amount = f"new{chance.randrange(10**6)}", chance.randint(1, 20)
    match chance.randrange(12):
        case 0:
            pick("loads")["average_mw"] = amount
        case 1:
            pick("shunts")["reactive_mvar"] = -amount
        case 2:
            row = pick(chance.choice(["shunts", "loads", "generators", "injections"]))
            row["in_service"] = not row.get("in_service", True)
        case 3:
            table = chance.choice(["shunts", "loads", "generators", "injections"])
            document[table].remove(pick(table))
        case 4:
            document["shunts"].append({"id": name, "node": node, "reactive_mvar": amount, "loss_mw": amount % 2})
        case 5:
            document["loads"].append({"id": name, "node": node, "average_mw": amount})
        case 6:
            document["generators"].append({"id": name, "node": node, "output_mw": amount, "output_mvar": 2})
        case 7:
            document["branches"].append({"id": name, "from": node, "to": "1", "x_pu": amount / 10})
        case 8:
            pick("branches").update(r_pu=amount / 1000, shift_deg=amount % 3)
        case 9:
            pick("injections")["output_mw"] = amount
        case 10:
            pick("generators").update(q_max_mvar=amount, output_mw=amount)
        case 11:
            branch = next(row for row in document["branches"] if row["id"] == "20-30")
            device = {"id": name, "kind": "switch", "branch": "20-30", "at": branch[chance.choice(["from", "to"])]}
            document["devices"] = [device | {"normally_open": True}]


@pytest.mark.parametrize("origin", [True, False])
def test_an_edited_scenario_solves_as_its_file_does(origin):
    chance, start = random.Random(11), opened(VALLEY).document
    for _ in range(25):
        document = copy.deepcopy(start if origin else without_origin(start))
        for _ in range(3):
            edit(document, chance)
        text, warnings = written(document)
        near = 1e-4 if "rounded" in warnings else 1e-8
        assert voltages(opened(text)) == pytest.approx(voltages(validate(document)), abs=near), warnings


def test_a_matpower_case_and_a_bundled_one_keep_their_power_flow():
    for system in (opened(FOUR_BUS, read_matpower), open_case("ieee-14"), open_case("ieee-30")):
        assert voltages(opened(written(system.document)[0])) == pytest.approx(voltages(system), abs=1e-8)


def test_units_of_unlike_size_share_their_bus_s_least_output():
    text = changed(changed(FOUR_BUS, "1\t40\t0;\n\t2", "1\t90\t60;\n\t2"), "1\t40\t0;", "1\t10\t0;")
    again, warnings = written(opened(text, read_matpower).document)
    assert [rows(opened(again), "generators")[name]["min_mw"] for name in ("G2", "G2-2", "G1-2")] == [54, 6, 5]
    assert "cannot hold the min_kw of 'G2'." in warnings


def test_all_that_a_case_cannot_hold_is_said():
    document = {
        "name": "Rede → nova",
        "curves": [{"id": "day", "hourly": [1] * 12 + [3] * 12}],
        "nodes": [{"id": "Subestação Norte", "kv": 138, "area": "north"}, {"id": "1", "kv": 138}],
        "generators": [
            {"id": "dam", "node": "Subestação Norte", "capacity_mw": 90, "v_pu": 1.02},
            {"id": "gas", "node": "1", "capacity_mw": 30, "failures_per_year": 4, "repair_hours": 50},
        ],
        "branches": [{"id": "line", "from": "Subestação Norte", "to": "1", "kind": "cable", "x_pu": 0.1234567}],
        "loads": [{"id": "town", "node": "1", "average_mw": 40, "curve": "day", "power_factor": 0.8, "customers": 9}],
    }
    text, warnings = written(document)
    for words in (
        "'Subestação Norte → 2'",
        "'north → 1'",
        "'line → 2-1'",
        "the names of 'Subestação Norte' are cut short",
        "x_pu of 'line' is rounded",
        "cannot hold the kind of 'line'",
        "'town' are written at their peak",
        "'dam' are written as references",
        "the name is written as 'Rede ? nova'",
        "loads.curve, loads.customers, curves, generators.failures_per_year, generators.repair_hours",
    ):
        assert words in warnings
    again = opened(text)
    assert rows(again, "loads")["L1"] == {"id": "L1", "node": "1", "average_mw": 60, "reactive_mvar": 45}
    assert rows(again, "generators")["G1"]["output_mw"] == 15
    assert voltages(again)["1"] == pytest.approx(voltages(validate(document))["1"], abs=1e-5)


@pytest.mark.parametrize("name", ["FIM", "DBAR", "Dare to go", "(2030) heavy load", "99999", "a | b"])
def test_any_name_comes_back(name):
    assert opened(written(opened(VALLEY).document | {"name": name})[0]).scenario.name == name


def test_a_damaged_copy_of_the_file_s_text_is_set_aside():
    document = opened(VALLEY).document | {"anarede": [{"id": "1", "text": "|DBAR|oops|"}]}
    text, warnings = written(document)
    assert "no longer a whole case" in warnings
    assert voltages(opened(text)) == pytest.approx(voltages(opened(VALLEY)), abs=1e-9)


def test_a_line_that_is_turned_round_keeps_its_shunts():
    document = copy.deepcopy(opened(VALLEY).document)
    hosts = {row.get("branch") for row in document["shunts"]}
    turned = [row for row in document["branches"] if row["id"] in hosts]
    for row in turned:
        row["from"], row["to"] = row["to"], row["from"]
    assert turned
    assert voltages(opened(written(document)[0])) == pytest.approx(voltages(opened(VALLEY)), abs=1e-8)
