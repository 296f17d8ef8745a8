"""Edits as changes of a scenario's data, without a browser."""

import json

import numpy as np
import pytest

from dashboard.editing import cells, devices, tables, what_ifs
from dashboard.editing.columns import ALL_TABLES, model_columns, shown_columns
from dashboard.editing.draft import Draft, Drafts
from dashboard.editing.words import heading, plain
from dashboard.language import LANGUAGES, speaking
from dashboard.library import Library, OpenScenario
from dashboard.pages.editor import files, sheet
from dashboard.pages.editor.place import Place
from sim.formats.columns import Column
from sim.model.problems import InputError
from sim.model.validation import validate
from store.database import Database
from tests.networks import bundled, load, one_line, two_feeders


@pytest.fixture(scope="module")
def city():
    return Draft(bundled("storm-city"))


@pytest.fixture
def drafts():
    return Drafts(Library(Database()))


def indices(draft):
    return OpenScenario(validate(draft.document)).analysis.system


def at_level(draft, name, level):
    return what_ifs.set_level(draft, validate(draft.document), name, level)


def cells_at_fault(drafts, draft):
    return {(mark.table, mark.row, mark.column) for mark in drafts.review("", drafts.add(draft)).marks}


@pytest.mark.parametrize("table", ["settings", *ALL_TABLES])
@pytest.mark.parametrize("language", LANGUAGES)
def test_every_field_has_a_heading_of_its_own_that_is_no_raw_name(table, language):
    """A table that is pasted with its headings finds its columns by them."""
    with speaking(language):
        headings = [(name.rpartition(".")[0], heading(table, name)) for name in model_columns(table)]
    assert len(set(headings)) == len(headings)
    assert not [text for _group, text in headings if "_" in text or not text[0].isupper()]


@pytest.mark.parametrize(
    ("sign", "text", "kind", "expected"),
    [
        (".", "0,25", "number", "0.25"),
        (",", "0.25", "number", "0.25"),
        (".", "1.234,5", "number", "1234.5"),
        (",", "1,234.5", "number", "1234.5"),
        (".", "1.234.567", "number", "1234567"),
        (".", "1.500", "number", "1.500"),
        (",", "1,500", "number", "1.500"),
        (",", "1.500", "whole", "1500"),
        (".", "1,500", "whole", "1500"),
        (",", "2,5e-3", "number", "2.5e-3"),
        (",", "1,2,3", "number", "1,2,3"),
        (",", "0,5; 1,250 2", "numbers", ["0.5", "1.250", "2"]),
        (".", "1, 2, 3", "numbers", ["1", "2", "3"]),
        (".", "Line 1; Line 2", "names", ["Line 1", "Line 2"]),
        (",", "VERDADEIRO", "truth", "true"),
        (",", "1,5", "text", "1,5"),
    ],
)
def test_numbers_are_read_as_people_type_them(monkeypatch, sign, text, kind, expected):
    monkeypatch.setattr(cells, "decimal_sign", lambda: sign)
    assert (
        cells.typed(text, Column("x", {"numbers": "number", "names": "text"}.get(kind, kind), many=kind.endswith("s")))
        == expected
    )


@pytest.mark.parametrize(("sign", "text"), [(".", "1,500"), (",", "1.500")])
def test_a_number_that_could_be_a_thousand_times_off_is_refused(monkeypatch, sign, text):
    monkeypatch.setattr(cells, "decimal_sign", lambda: sign)
    with pytest.raises(InputError, match="could be 1500 or 1"):
        cells.typed(text, Column("x", "number"))


def test_a_pasted_block_fills_the_rows_as_shown_and_adds_the_rest():
    draft = Draft(two_feeders())
    count = len(draft.document["loads"])
    block = '1,500\t"two\nlines"\r\n0,25\t\r\n7\t\'=x\r\n'
    rows = tables.paste(draft, "loads", block, ["2", "0"], ["average_kw", "sector"], fill=False).document["loads"]
    assert [(rows[n]["average_kw"], rows[n].get("sector")) for n in (2, 0, count)] == [
        ("1.500", "two\nlines"),
        ("0.25", None),
        ("7", "=x"),
    ]
    assert draft.document == two_feeders()
    filled = tables.paste(draft, "loads", "9", ["0", "2"], ["customers", "sector"], fill=True).document["loads"]
    assert [row["customers"] for row in filled[:3]] == ["9", 1, "9"]
    with pytest.raises(InputError, match="wider"):
        tables.paste(draft, "loads", "1\t2\t3", ["0"], ["average_kw", "sector"], fill=False)


def test_a_block_with_headings_goes_by_them_and_by_its_names():
    draft = Draft(one_line())
    block = "Peak load (MW)\tid\tNode\n3\tB\tA\n2\tA\tA\n"
    rows = tables.paste(draft, "loads", block, ["0"], ["customers"], fill=False).document["loads"]
    assert rows == [load("A", peak_mw="2"), {"peak_mw": "3", "id": "B", "node": "A"}]
    with pytest.raises(InputError, match="no column 'Colour'"):
        tables.paste(draft, "loads", "Name\tNode\tColour\nA\tA\tred", [], ["id"], fill=False)


@pytest.mark.parametrize("table", ["branches", "devices", "curves", "limits", "types"])
def test_a_table_pasted_back_as_it_is_shown_changes_nothing(city, table):
    shown = sheet.contents(city.document, Place("", table=table))
    lines = [[column["heading"] for column in shown["columns"]]]
    lines += [[row["cells"].get(column["name"], "") for column in shown["columns"]] for row in shown["rows"]]
    text = "\n".join(map("\t".join, lines))
    assert tables.paste(city.holding(**{table: []}), table, text, [], ["id"], fill=False).document == city.document


def test_a_load_in_megawatts_is_shown_and_scaled_as_such():
    draft = Draft(one_line() | {"loads": [{"id": "A", "node": "A", "average_mw": 2}]})
    assert [column.name for column in shown_columns(draft.document, "loads", [])] == [
        "id",
        "node",
        "customers",
        "average_mw",
    ]
    assert heading("loads", "average_mw") == "Mean load (MW)"
    assert indices(at_level(draft, "load", 1.25))["eens_mwh"] == pytest.approx(2.5 * 2 * 100)


def test_errors_are_placed_at_their_cells(drafts):
    document = two_feeders(weather={"normal_hours": "soon"})
    document["branches"][0]["repair_hours"] = -1
    del document["branches"][1]["repair_hours"]
    document["branches"][2]["lenght_km"] = 1
    document["devices"][1]["branch"] = "nowhere"
    document["loads"][0] = {"id": "A1", "node": "A1", "average_mw": "much"}
    document["loads"] += [document["loads"][1], {"node": "A1"}]
    last = len(document["loads"]) - 1
    assert cells_at_fault(drafts, Draft(document)) == {
        ("settings", "weather.normal_hours", "value"),
        ("settings", "weather.adverse_hours", "value"),
        ("branches", "0", "repair_hours"),
        ("branches", "1", "repair_hours"),
        ("branches", "2", "lenght_km"),
        ("devices", "1", "branch"),
        ("loads", "0", "average_mw"),
        ("loads", str(last - 1), "id"),
        ("loads", str(last), "id"),
    }


def test_messages_name_columns_by_their_headings_and_leave_the_users_text():
    assert (
        plain("repair_hours is 'a_b', see `length_km`.", "branches") == "“Repair time (h)” is 'a_b', see “Length (km)”."
    )


def test_a_misspelt_column_is_renamed_in_every_row_and_never_over_a_value():
    document = two_feeders()
    for row in document["branches"][:5]:
        row["repair_hour"] = row.pop("repair_hours")
    assert tables.rename(Draft(document), "branches", "repair_hour", "repair_hours").document == two_feeders()
    with pytest.raises(InputError, match="Both"):
        tables.rename(Draft(document), "branches", "repair_hour", "failures_per_year")


def test_what_an_upload_left_unread_bars_saving_although_the_rest_is_sound(drafts):
    document = one_line(curves=[{"id": "day", "file": "absent.csv"}])
    draft = files.read({"feeder.json": json.dumps(document).encode()})
    assert draft.document["name"] == "feeder"
    review = drafts.review("", drafts.add(draft))
    assert review.study is None
    assert "absent.csv" in review.marks[0].problem.message


def test_a_file_that_is_not_tables_is_kept_as_text():
    draft = files.read({"feeder.yaml": "name: São\nloads: [".encode()})
    assert draft.file["text"].startswith("name: São")
    assert "feeder.yaml, line" in draft.file["error"]
    with pytest.raises(InputError, match=r"book\.xlsx"):
        files.read({"book.xlsx": b"no workbook"})


def test_a_fuse_and_a_tie_have_their_textbook_effects_and_can_be_taken_back():
    draft = Draft(two_feeders())
    scenario = validate(draft.document).scenario

    def hours_of(edited, name):
        study = OpenScenario(validate(edited.document))
        return study.analysis.loads["duration_hours"][[row.id for row in study.system.scenario.loads].index(name)]

    # A1 waits 4 h for a1, and 1 h each for a2 and a3. A fuse on a3 spares it the last.
    fused = devices.add_device(draft, "fuse", "a3", devices.ends_of(scenario, "a3")[0])
    assert (hours_of(draft, "A1"), hours_of(fused, "A1")) == pytest.approx((6, 5))
    assert devices.remove_device(fused, validate(fused.document).scenario, "F-a3").document == draft.document

    # Without the tie, A3 waits 4 h for each of a1, a2 and a3. With it, 1 h for the first two.
    tie = next(row.id for row in scenario.devices if row.normally_open)
    radial = devices.remove_device(draft, scenario, tie)
    assert not validate(radial.document).meshed
    tied = devices.add_tie(radial, validate(radial.document).scenario, "a3", "b1")
    assert (hours_of(radial, "A3"), hours_of(tied, "A3")) == pytest.approx((12, 6))


@pytest.mark.parametrize(
    ("name", "saifi", "saidi", "energy"), [("failures", 1.5, 1.5, 1.5), ("repairs", 1, 1.5, 1.5), ("load", 1, 1, 1.5)]
)
def test_a_factor_reaches_each_row_once_whether_from_its_type_or_its_own(name, saifi, saidi, energy):
    document = one_line(types=[{"id": "T", "failures_per_km_year": 1, "repair_hours": 9}, {"id": "P", "average_mw": 1}])
    document["branches"][0] |= {"type": "T", "length_km": 3}
    document["loads"] = [{"id": "A", "node": "A", "type": "P"}, load("A", id="B", type="P")]
    # 2 + 3 × 1 failures a year, of the row's own 100 h, with 2 MW behind them.
    found = indices(edited := at_level(Draft(document), name, 1.5))
    assert (found["saifi"], found["saidi"], found["eens_mwh"]) == pytest.approx((5 * saifi, 500 * saidi, 1000 * energy))
    assert validate(at_level(edited, name, 1).document).scenario == validate(document).scenario


def test_more_storms_leave_each_kind_of_weather_as_harmful_as_it_was(city):
    rows = city.document["branches"]
    changed_rows = [rows[0] | {"adverse_fraction": "0.9"}, rows[1] | {"failures_per_km_year": "2"}, *rows[2:]]
    before = city.holding(branches=changed_rows)
    systems = [validate(draft.document) for draft in (before, at_level(before, "storms", 2))]
    rates = [
        [
            np.outer(
                (component.failures_per_year, component.temporary_per_year),
                system.climate.rate_factors(component.row.adverse_fraction),
            )
            for component in system.components
        ]
        for system in systems
    ]
    np.testing.assert_allclose(rates[1], rates[0], rtol=1e-9)
    assert (
        validate(at_level(at_level(city, "storms", 1.1), "storms", 1).document).scenario
        == validate(city.document).scenario
    )
    assert [kind.onsets_per_hour for kind in systems[1].climate.kinds] == pytest.approx([2 / 290, 3 / 8760])


def test_a_what_if_without_its_data_says_so():
    with pytest.raises(InputError, match="no storms"):
        at_level(Draft(one_line()), "storms", 2)
    with pytest.raises(InputError, match="no such figures"):
        at_level(Draft(one_line(rate=0)), "failures", 2)


def test_crews_and_generators_are_counted_up_and_down(city):
    crews = validate(what_ifs.set_count(city, "crews", 5).document).scenario.crews
    assert {crew.id: crew.depot for crew in crews if "Crew" in crew.id} == {"Crew 4": "WEST", "Crew 5": "WEST"}
    assert not validate(what_ifs.set_count(city, "mobile_generators", 0).document).scenario.mobile_generators
    first = what_ifs.set_count(Draft(two_feeders()), "mobile_generators", 1)
    assert validate(first.document).scenario.mobile_generators[0].capacity_kw == 500
