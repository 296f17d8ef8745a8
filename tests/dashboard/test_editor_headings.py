"""Every word that the editor or the template shows is read back from a sheet.

A Portuguese word that is missing belongs in `sim/formats/sheets/portuguese.py` or `editor_portuguese.py`.
"""

from pathlib import Path

import pytest

import gridclock
from dashboard.editing.columns import ALL_TABLES, in_kilo, model_columns
from dashboard.editing.tables import _headings
from dashboard.editing.words import heading, word
from dashboard.language import LANGUAGES, speaking
from sim.formats.columns import table_columns, table_names
from sim.formats.sheets.cells import Sheet
from sim.formats.sheets.guide import in_portuguese
from sim.formats.sheets.headings import choice_named, headings_of, setting_named
from sim.formats.sheets.scenario_tables import ScenarioTables
from sim.formats.sheets.table import truth
from sim.model.problems import Findings

FAULTS = Path(__file__).parents[1] / "sim" / "formats" / "faults"


@pytest.fixture(params=LANGUAGES)
def language(request):
    with speaking(request.param):
        yield


@pytest.mark.parametrize("mega", [False, True])
@pytest.mark.parametrize("table", ALL_TABLES)
def test_tables_under_the_editors_headings(language, table, mega):
    in_mega = {in_kilo(name): name for name in table_columns(table) if mega and in_kilo(name) != name}
    # Only nodes have a title, so among types it is read only where nodes have types.
    names = [in_mega.get(name, name) for name in model_columns(table) if (table, name) != ("types", "name")]
    sheet = Sheet(word(table), "book", [(1, [heading(table, name) for name in names])])
    found = ScenarioTables("book", [(sheet.name, sheet.place, lambda _: sheet)], findings := Findings("book"))
    assert [*map(str, findings.errors + findings.warnings)] == []
    assert found.tables[table].positions == {name: position for position, name in enumerate(names)}


@pytest.mark.parametrize("line", [["Nome", "Falhas por km e ano"], ["Name", "Failures per km and year"]])
def test_pasted_headings_of_either_language(language, line):
    assert [column.name for column in _headings("branches", line)] == ["id", "failures_per_km_year"]


def test_settings_and_choices(language):
    headings = [heading("settings", key) for key in model_columns("settings")]
    for key, shown in zip(model_columns("settings"), headings, strict=True):
        if "." in key:
            assert setting_named(f"{word(key.partition('.')[0])}: {shown}") == key
        assert setting_named(shown) == (key if headings.count(shown) == 1 else None), shown
    for column in (column for table in ("settings", *ALL_TABLES) for column in model_columns(table).values()):
        assert tuple(choice_named(word(choice), column) for choice in column.choices) == column.choices
    assert (truth(word("true")), truth(word("false"))) == (True, False)


def test_the_portuguese_names_in_the_templates_guide():
    for table in table_names():
        assert [headings_of(table).field(in_portuguese(name)) for name in table_columns(table)] == [
            *table_columns(table)
        ]


def test_a_workbook_with_the_editors_heading():
    saifi = 4.5 * 0.1 + (0.2 * 50 + 0.4 * 50) / 200
    assert gridclock.analyze(FAULTS / "editor-heading.xlsx")["system"]["saifi"] == pytest.approx(saifi, rel=1e-3)


@pytest.mark.parametrize("column", ["Histórico de defeitos na rede", "Outages seen", "MTBF", "TX"])
def test_an_unread_column_that_may_hold_failure_data_is_refused(tmp_path, column):
    def analyze(name):
        tables = {
            "types": f"id,repair_hours,{name}\noh,4,0.25",
            "sources": "id,node\ngrid,S",
            "branches": "id,from,to,type,failures_per_year,last repair\nL,S,A,oh,0.5,2023-04-01",
            "loads": "id,node,customers,average_kw\nhomes,A,1,1",
        }
        for table, text in tables.items():
            (tmp_path / f"{table}.csv").write_text(text)
        return gridclock.analyze(tmp_path)

    with pytest.raises(gridclock.InputError, match=f"cell C1: '{column}' may hold failure data"):
        analyze(column)
    assert analyze(f"#{column}")["system"]["saifi"] == pytest.approx(0.5, rel=1e-3)
