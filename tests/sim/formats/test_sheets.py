import unicodedata
from datetime import datetime, time

import pytest

from sim.formats.columns import table_columns, table_names
from sim.formats.sheets.guide import in_portuguese
from sim.formats.sheets.headings import headings_of
from sim.model.problems import InputError
from tests.spreadsheets import CLEAN, as_csv, as_xlsx, parts_of, tables, upload, zipped


def brazilian(number):
    return f"{number:,}".translate(str.maketrans(".,", ",."))


def with_loads(text, **style):
    return as_csv(**style) | {"loads.csv": text.encode()}


def both(found):
    return as_csv(found), {"case.xlsx": as_xlsx(found)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("number", [str, "{:,}".format, brazilian])
def test_encodings_separators_and_number_styles(encoding, separator, number):
    assert upload(as_csv(separator=separator, encoding=encoding, number=number)).scenario == CLEAN


def test_a_clean_workbook_folder_or_zip_reads_as_the_document_without_a_warning():
    litter = {"__MACOSX/rede/._loads.csv": b"\0", "rede/.DS_Store": b"\0", "rede/": b""}
    nested = {"a.zip": zipped({f"rede/{name}": data for name, data in as_csv().items()} | litter)}
    each_a_workbook = {f"{name}.xlsx": as_xlsx({"Plan1": rows}) for name, rows in tables().items()}
    for files in (*both(tables()), nested, {"a.ZIP": zipped({"b.xlsx": as_xlsx()})}, each_a_workbook):
        system = upload(files)
        assert (system.scenario, system.warnings) == (CLEAN, [])


def test_titles_gaps_and_loose_names():
    found = {}
    for name, (header, *rows) in tables().items():
        heading = [None, *(f" {cell.replace('_', ' ').title()} " for cell in header), None]
        body = [[None, *row] for row in rows]
        found[f" {name.upper()}"] = [
            ["Study of 2024; loads, id 7"],
            [],
            heading,
            [],
            body[0],
            [],
            heading,
            *body[1:],
            [],
        ]
    for files in both(found):
        assert upload(files).scenario == CLEAN


def test_portuguese_names_and_values():
    found = tables()
    headers = {
        "Configurações": ["Chave", "Valor"],
        "Tipos": ["Código", "Taxa de falhas por km ano", "Tempo médio de reparo (h)"],
        "Fontes": ["Nome", "Nó"],
        "Trechos": ["Trecho", "De", "Para", "Tipo", "Comprimento (km)"],
        "Dispositivos": ["ID", "Tipo", "Trecho", "Nó", "Normalmente aberta"],
        "Cargas": ["id", "Barra", "Nº de consumidores", "Potência média (kW)"],
    }
    words = {"breaker": "Disjuntor", "switch": "CHAVE", True: "VERDADEIRO", False: "não", "name": "Nome"}
    words["defaults.switching_hours"] = "Padrões.Horas de manobra"
    found = {
        name: [header, *([words.get(cell, cell) for cell in row] for row in rows[1:])]
        for (name, header), rows in zip(headers.items(), found.values(), strict=True)
    }
    for files in both(found):
        system = upload(files)
        assert (system.scenario, system.warnings) == (CLEAN, [])


def test_every_field_is_read_under_its_own_name_and_the_portuguese_one_that_the_guide_gives():
    for table in table_names():
        for name in table_columns(table):
            assert {headings_of(table).field(heading) for heading in (name.upper(), in_portuguese(name))} == {name}


@pytest.mark.parametrize(("yes", "no"), [("sim", "NÃO"), (1, 0), ("1.0", "0,0"), ("Yes", "-"), ("x", "FALSO")])
def test_truth_values(yes, no):
    found = tables()
    found["devices"][3][4], found["devices"][1][4] = yes, no
    assert upload(as_csv(found)).scenario == CLEAN


@pytest.mark.parametrize(
    "loads",
    [
        "sep=;\nid;node;customers;average_kw\nhomes;Praça;1 300;1 500,5\nmall;010;20;12500\n",
        '# exported\nid, node, customers, average_mw\n"homes" , Praça, 1300.0, 1.5005\n# mall\nmall,="010",20,12.5',
        "id,node,customers,average_kw\n,,,(kW)\nhomes,Praça,1300,1500.5 kW\nmall,010,20,12500kW\n",
        "id,node,customers,average_kw\nhomes,Praça,1300,1500.5\nmall,010,20,12500\nTotal,,1320,14000.5\n",
        unicodedata.normalize("NFD", "id|node|customers|average_kw\nhomes|Praça\u200b|1300|1500.5\nmall|010|20|1.25E4"),
    ],
    ids=["stated separator", "comments and spaces", "units", "totals", "decomposed accents"],
)
def test_what_people_add_to_a_table(loads):
    assert upload(with_loads(loads)).scenario == CLEAN


def test_a_users_own_column_sheet_or_file_is_named():
    found = tables() | {"Rascunho": [["a", 1]]}
    found["loads"][0] += ["Notes", "customer name", "Nº", "customers_2019", None]
    found["loads"][1] += ["x", "y", 1, 2, "stray"]
    found["types"][0] += ["Name", "Cidade"]
    found["types"][1] += ["Overhead line", "Recife"]
    for files in both(found):
        system = upload(files)
        assert system.scenario == CLEAN
        for words in ("'Notes', 'customer name', 'Nº', 'customers_2019'", "'Rascunho", "cell I2"):
            assert words in " ".join(system.warnings)


@pytest.mark.parametrize(
    ("table", "field", "heading"),
    [
        ("loads", "customers", "custmers"),
        ("loads", "customers", "Customer"),
        ("loads", "customers", "clentes"),
        ("loads", "average_kw", "average_kva"),
        ("branches", "length_km", "Lenght Km"),
        ("branches", "length_km", "length"),
        ("branches", "length_km", "Comprimento (m)"),
        ("branches", "type", "tpye"),
        ("branches", "from", "form"),
        ("types", "repair_hours", "repair_minutes"),
        ("types", "repair_hours", "Repair time"),
        ("types", "failures_per_km_year", "Failure rate (f/km.yr)"),
        ("types", "failures_per_km_year", "λ (f/km.ano)"),
        ("types", "failures_per_km_year", "Falhas permanentes por km ano"),
        ("devices", "normally_open", "normaly open"),
        ("devices", "normally_open", "Normally closed"),
    ],
)
def test_a_misspelt_column_is_one_error(table, field, heading):
    found = tables()
    found[table][0][found[table][0].index(field)] = heading
    with pytest.raises(InputError, match=f"{table}.csv, line 1, cell .1: unknown field.*'{field}'") as raised:
        upload(as_csv(found))
    assert len(raised.value.problems) == 1


def test_a_doubtful_mark_is_refused_or_told():
    header = "id;node;customers;average_kw\nhomes;Praça;1300;"
    whole = {"separator": ";", "number": lambda number: str(int(number) or 1)}
    with pytest.raises(InputError, match=r"loads.csv, line 2, cell D2.*'1.234'.*ambiguous. Write 1234 or 1.2340"):
        upload(with_loads(header + "1.234", **whole))
    with pytest.raises(InputError, match=r"cell C2.*'1.000'.*ambiguous"):
        upload(with_loads(header.replace("1300", "1.000") + "5", **whole))
    for number, value in ((brazilian, 1234), (str, 1.234)):
        system = upload(with_loads(header + "1.234", separator=";", number=number))
        assert system.scenario.loads[0].average_kw == value
        assert any("cell D2: '1.234' is ambiguous" in warning for warning in system.warnings)
    system = upload(with_loads(header.replace(";", ",") + "1.234"))
    assert (system.scenario.loads[0].average_kw, system.warnings) == (1.234, [])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (with_loads("id,node,average_kw\nA,010,1,5\n"), "line 2: has more cells than the header"),
        (with_loads('id,node,average_kw\n"A,010,1\nB,010,2\n'), "line 2: a quotation mark is not closed"),
        (with_loads("id,node,average_kw\nA,010,#REF!\n"), "cell C2.*error '#REF!'"),
        (with_loads("id,node,average_kw\nA,010,1_0\n"), "cell C2.*'1_0' is not a number"),
        (with_loads("id,node,average_kw\nA,010,5 MW\n"), "cell C2.*'5 MW' is not a number"),
        (with_loads("id,node,average_kw\n,,MW\nA,010,5\n"), "cell C2.*'MW' is not a number"),
        (with_loads("id,node,average_mw\nA,010,-5\n"), "cell C2, loads, row 'A'.*at least 0"),
        (with_loads("id,node,Node,average_kw\nA,010,S,1\n"), "columns B and C both give node"),
        (with_loads("node,average_kw\nS,1\n010,2\n"), "^loads.csv, line 1, loads: the column 'id' is missing.$"),
        (with_loads("A,010,5\n"), "no row names the columns of loads"),
        (as_csv() | {"loads.csv": b"\xef\xbb\xbfid\n\xe7\n"}, "line 2: a letter is not in UTF-8"),
        (as_csv() | {"crew.csv": b"id\nA\n"}, "unknown table 'crew'. Did you mean 'crews'"),
        (as_csv() | {"Cargas.csv": b"id\nA\n"}, "the table loads is also given by Cargas.csv"),
        (as_csv() | {"settings.csv": b"key,value\ndefaults.swiching_hours,2"}, "cell A2.*'defaults.switching_hours'"),
        (as_csv() | {"settings.csv": b"key,value\nname,a\nName,b"}, "line 3, cell A3: 'Name' is given twice"),
        (as_csv() | {"settings.csv": b"key,value\ndefaults.switching_hours,-2"}, "settings.csv, line 2, cell B2"),
        ({"loads.csv": b"id\n"}, "Give the folder"),
        ({"a.xls": b"\xd0\xcf\x11\xe0"}, "Save it as .xlsx"),
        ({"a.xlsx": b""}, "a.xlsx: is empty"),
        ({"a.yaml": b"loads: []", "b.yaml": b"loads: []"}, "several scenarios, in 'a.yaml', 'b.yaml'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_wrong_is_named_with_its_place(files, message):
    with pytest.raises(InputError, match=message):
        upload(files)


def test_an_empty_table_file_is_told():
    assert "crews.csv: it is empty" in upload(as_csv() | {"crews.csv": b""}).warnings[0]


def test_a_problem_keeps_its_table_row_field_and_cell():
    found = tables()
    found["loads"][2][2] = "many"
    with pytest.raises(InputError) as raised:
        upload({"rede.xlsx": as_xlsx(found)})
    ((file, *place),) = [(p.file, p.table, p.row, p.field, p.cell) for p in raised.value.problems]
    assert (file, place) == ("rede.xlsx, sheet 'loads'", ["loads", "mall", "customers", "C3"])


def test_cells_that_a_spreadsheet_has_typed():
    def change(book):
        book["types"]["C2"] = time(4, 30)
        for cell in (book["branches"]["C3"], book["branches"]["B4"]):
            cell.value, cell.number_format = 10, "000"
        book["settings"]["B3"].number_format = "0.0 h"
        book["branches"].merge_cells("D2:D3")
        book["loads"].row_dimensions[2].hidden = True

    assert upload({"a.xlsx": as_xlsx(change=change)}).scenario == CLEAN


def test_ids_that_became_numbers_or_dates_still_match():
    names = {"1-2": datetime(2024, 2, 1), "010": 10.0, "T": 1.5}
    found = {name: [[names.get(cell, cell) for cell in row] for row in rows] for name, rows in tables().items()}
    found["loads"][2][1] = "10"
    branches = upload({"a.xlsx": as_xlsx(found)}).scenario.branches
    assert [(row.id, row.to_node) for row in branches] == [("2024-02-01", "10"), ("L1", "Praça"), ("L3", "1.5")]
    found["branches"][1][4] = datetime(2024, 5, 1)
    with pytest.raises(InputError, match=r"cell E2.*the date 2024-05-01 where a number belongs"):
        upload({"a.xlsx": as_xlsx(found)})


def test_a_formula_counts_by_its_saved_value():
    found = tables()
    found["loads"][2][2] = "=4*5"
    with pytest.raises(InputError, match=r"cell C3.*'=4\*5' has no saved value"):
        upload({"a.xlsx": (data := as_xlsx(found))})
    saved = {name: part.replace(b"5</f><v />", b"5</f><v>20</v>") for name, part in parts_of(data).items()}
    assert upload({"a.xlsx": zipped(saved)}).scenario == CLEAN


def test_a_workbook_with_shared_strings_rich_text_and_no_addresses():
    rows = '<x:row><x:c t="s"><x:v>0</x:v></x:c></x:row><x:row><x:c t="s"><x:v>1</x:v></x:c></x:row>'
    strings = "<sst><si><t>id</t></si><si><r><t>day </t></r><r><t>crew</t></r><rPh><t>no</t></rPh></si></sst>"
    link = b'<Relationship Id="s" Type="a/sharedStrings" Target="strings.xml"/></Relationships>'
    parts = parts_of(as_xlsx({"crews": [], **tables()}))
    parts["xl/worksheets/sheet2.xml"] = f'<x:worksheet xmlns:x="a"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
    parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", link)
    assert upload({"a.xlsx": zipped(parts | {"xl/strings.xml": strings})}).scenario.crews[0].id == "day crew"


@pytest.mark.parametrize(
    "cell",
    ["1 1 1 1 1 0.5 2", "1;1;1;1;1;0,5;2", "[1, 1, 1, 1, 1, 0.5, 2]", "1,1,1,1,1,0.5,2", "1, 1, 1, 1, 1, 50%, 2"],
)
def test_a_list_in_one_cell(cell):
    files = as_csv(tables() | {"curves": [["id", "daily"], ["shop", cell]]})
    assert upload(files).scenario.curves[0].daily == (1, 1, 1, 1, 1, 0.5, 2)


def test_a_curve_may_name_a_sheet_or_a_file_beside_it():
    readings = [["Hora", "kW"], *([f"{hour}:00", hour + 0.5] for hour in range(24))]
    for name, index in (("load.csv", 0), ("Load", 1)):
        found = tables() | {"curves": [["id", "file"], ["shop", name]], "load": readings}
        assert upload(both(found)[index]).scenario.curves[0].hourly == tuple(hour + 0.5 for hour in range(24))


def test_sheets_may_amend_a_base():
    files = {"settings.csv": b"key,value\nbase,two-lines-weather", "loads.csv": b"id,customers\ntown,7"}
    assert [(load.node, load.customers) for load in upload(files).scenario.loads] == [("B", 7)]


def test_an_unreadable_cell_of_a_type_is_reported_once():
    found = tables()
    found["types"][1][2] = "soon"
    with pytest.raises(InputError) as raised:
        upload(as_csv(found))
    assert [(problem.file, problem.cell) for problem in raised.value.problems] == [("types.csv", "C2")]


def test_a_zero_saved_in_place_of_every_formulas_value_is_no_value():
    def saved(*values):
        found = tables()
        found["loads"][2][2:4] = ["=A1", "=B1"]
        parts = parts_of(as_xlsx(found))
        for value in values:
            parts = {name: part.replace(b"</f><v />", b"</f><v>%d</v>" % value, 1) for name, part in parts.items()}
        return {"a.xlsx": zipped(parts)}

    with pytest.raises(InputError, match=r"cell C3.*'=A1' has no saved value"):
        upload(saved(0, 0))
    mall = upload(saved(0, 5)).scenario.loads[1]
    assert (mall.customers, mall.average_kw) == (0, 5)


def test_a_percent_sign_in_a_heading_is_a_unit():
    found = tables()
    found["devices"][0].append("Probabilidade de travamento (%)")
    found["devices"][1].append(0.5)

    def shown_as_percent(book):
        book["devices"]["F2"].value, book["devices"]["F2"].number_format = 0.005, "0.0%"

    for files in (*both(found), {"a.xlsx": as_xlsx(found, shown_as_percent)}):
        assert {row.id: row.stuck_probability for row in upload(files).scenario.devices}["CB"] == 0.005
    with pytest.raises(InputError, match=r"cell C1: 'Clientes \(%\)' is in per cent"):
        upload(with_loads("id,node,Clientes (%),average_kw\nA,010,40,5\n"))


def test_usual_english_headings_and_states():
    found = tables()
    found["branches"][0][1:3] = ["From Bus", "To node"]
    found["types"][0][2] = "Repair time (h)"
    found["loads"][0][1:] = ["Bus", "Number of customers", "Average load (kW)"]
    found["devices"][1][4], found["devices"][3][4] = "Closed", "Aberta"
    assert upload(as_csv(found)).scenario == CLEAN


@pytest.mark.parametrize("column", [("Estado", "NF", "NF", "NA"), ("Status", None, None, "open"), ("N/O", 0, 0, 1)])
def test_ties_that_are_marked_in_a_column_of_another_name_are_not_taken_as_closed(column):
    found = tables()
    found["devices"] = [[*row[:4], cell] for row, cell in zip(found["devices"], column, strict=True)]
    with pytest.raises(InputError, match=r"cell E1.*which devices are open"):
        upload(as_csv(found))


def test_rows_above_a_second_wider_header_are_not_taken_for_a_title():
    first = "id,node,customers,average_kw\nhomes,Praça,1300,1500.5\n"
    with pytest.raises(InputError, match="line 1: this header and the one on line 3 differ"):
        upload(with_loads(first + "id,node,customers,average_kw,sector\nmall,010,20,12500,shops\n"))


def test_a_decimal_comma_that_only_pushes_out_a_blank_cell_is_told():
    system = upload(with_loads("id,node,average_kw,peak_kw\nA,Praça,1,5,\nB,010,2,\n"))
    assert any("line 2: has more cells than other rows" in warning for warning in system.warnings)


def test_ids_that_gained_decimals_in_whole_columns_still_match():
    def numbered(padded):
        numbers, found = {"S": "1", "Praça": "2", "010": "3", "T": "4"}, tables()
        for header, *rows in found.values():
            for row in rows:
                row[:] = [
                    numbers[c] + ".0" * (h in padded) if c in numbers else c for h, c in zip(header, row, strict=True)
                ]
        return upload(as_csv(found)).scenario

    assert numbered({"to"}) == numbered({"from", "at"}) == numbered(())
    assert numbered({"from", "to", "at", "node"}).loads[0].node == "2.0"


def test_an_id_with_decimals_among_other_names_is_its_own():
    names = {"Praça": "2", "010": "2.0"}
    found = {name: [[names.get(cell, cell) for cell in row] for row in rows] for name, rows in tables().items()}
    del found["loads"][1]
    assert [load.node for load in upload(as_csv(found)).scenario.loads] == ["2.0"]
