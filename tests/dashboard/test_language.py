"""The dashboard and the report in Brazilian Portuguese."""

import ast
import json
import re
from string import Formatter

import pytest
import yaml
from werkzeug.test import EnvironBuilder

import gridclock
from dashboard.language import _, speaking, translate, translations
from dashboard.wording.choosing_language import language_of
from sim.model.messages import Message, Term
from sim.model.plurals import SINGULARS
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from tests.catalogue import ROOT, source_texts
from tests.commands import command
from tests.networks import one_line


def test_every_text_is_translated_with_its_fields_and_none_is_left_over():
    """After `python -m tests.catalogue`, fill in the empty entries of dashboard/locale/pt_BR.po."""
    texts, known = source_texts(), translations()
    assert {text: origin for text, origin in texts.items() if text not in known} == {}
    assert known.keys() - texts.keys() == set()

    def fields(text):
        return {(name, spec) for _literal, name, spec, _conversion in Formatter().parse(text) if name is not None}

    assert [
        text for text, translation in known.items() if re.search(r"{\w", text) and fields(text) != fields(translation)
    ] == []


def test_no_number_for_people_is_written_with_english_marks():
    """A Brazilian reads 1,234 as a little more than one."""
    found = []
    for path in (*(ROOT / "dashboard").rglob("*.py"), *(ROOT / "sim" / "results").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FormattedValue) and node.format_spec and "," in ast.unparse(node.format_spec):
                found.append(f"{path.name}:{node.lineno}")
    assert found == []


def test_numbers_and_indices_are_brazilian():
    with speaking("pt-BR"):
        assert (figure(1234.5), formatted(0.00125, ".2e")) == ("1.234,5", "1,25e-03")
        assert _("{years:,} years so far").format(years=12000) == "12.000 anos até agora"
        assert [_(name) for name in ("SAIDI", "SAIFI", "Time without supply", "Interruptions")] == [
            "DEC",
            "FEC",
            "DIC",
            "FIC",
        ]
    assert figure(1234.5) == "1,234.5"


def test_a_message_is_translated_part_by_part_and_users_text_is_kept():
    document = one_line(rate=2e5)
    document["loads"][0] |= {"node": "Load is shed", "average_kw": "1,5", "custmers": 1}
    document["loads"].append({"id": "a number", "node": "2.500", "average_kw": 1})
    with pytest.raises(InputError) as refused:
        validate(document)
    with speaking("pt-BR", "terminal"):
        assert translate(str(refused.value)).splitlines() == [
            "4 problemas:",
            "- branches, item 'L': failures_per_year é '200000.0', mas deve ser no máximo 100.000.",
            "- loads, item 'A': campo desconhecido 'custmers'. Você quis dizer 'customers'?",
            "- loads, item 'A': average_kw é '1,5', mas deve ser um número."
            " Escreva os decimais com ponto, não com vírgula.",
            "- loads, item 'a number': node '2.500' não é extremidade de um ramo nem um dos nós.",
        ]
        assert translate("Nothing that the catalogue knows, and more.") == "Nothing that the catalogue knows, and more."


def test_every_message_is_recognised_behind_a_place():
    def filled(pattern):
        return re.sub(r"{(\d)(:n)?}", r"7\1", pattern).replace("{{", "{").replace("}}", "}")

    messages = [text for text in translations() if re.fullmatch(r"(?!\{0}[:,]).*{\d.*\.", text)]
    with speaking("pt-BR", "terminal"):
        ours = {text: translate(f"a.yaml, line 3: {filled(text)}") for text in messages}
    assert len(messages) > 300
    assert [
        translation
        for text, translation in ours.items()
        if translation != f"a.yaml, linha 3: {filled(translations()[text])}"
    ] == []


@pytest.mark.parametrize(
    ("headers", "language"),
    [
        ({}, "en"),
        ({"Accept-Language": "pt"}, "pt-BR"),
        ({"Accept-Language": "de, pt-PT;q=0.8, en;q=0.5"}, "pt-BR"),
        ({"Accept-Language": "en-GB, pt-BR;q=0.9"}, "en"),
        ({"Accept-Language": "pt-BR", "Cookie": "gridclock-language=en"}, "en"),
        ({"Accept-Language": "pt-BR", "Cookie": "gridclock-language=<b>"}, "pt-BR"),
    ],
)
def test_the_choice_goes_before_the_browser(headers, language):
    assert language_of(EnvironBuilder(headers=headers).get_request()) == language


@pytest.mark.parametrize(
    ("workbook", "expected"),
    [
        ("a", ["aba 'Trechos', linha 3, célula F3, Ramos, item 'T2': 'quatro' não é um número."]),
        (
            "b",
            ["célula B3, Dispositivos, item 'F4': “Tipo” é 'fusivl', mas deve ser 'Disjuntor', 'Religador', 'Fusível'"],
        ),
        ("c", ["campo desconhecido 'Comprimeto (km)'. Você quis dizer 'Comprimento (km)'?"]),
    ],
)
def test_a_workbooks_mistakes_are_told_in_its_own_words(workbook, expected):
    path = ROOT / "tests" / "faults" / f"alimentador-{workbook}.xlsx"
    with pytest.raises(InputError) as refused:
        gridclock.analyze(path)
    with speaking("pt-BR"):
        on_page = translate(str(refused.value))
    for text in (on_page, command("analyze", path, "--language", "pt-BR", code=2).stderr):
        assert [words for words in expected if words not in text] == []
        assert not re.search(r"\b(line|cell|row|branch(es)?|devices|loads|customers|node|kind|length_km)\b", text)


def test_an_option_is_a_flag_in_the_terminal_and_a_label_on_a_page():
    message = Message("to leave out the rows that are not in the scenario, use {0}.", Term("option", "skip_unknown"))
    assert message.endswith("use skip_unknown.")
    assert translate(message).endswith("use “Skip unknown”.")
    with speaking("en", "terminal"):
        assert translate(message).endswith("use --skip-unknown.")
    with pytest.raises(InputError) as refused:
        gridclock.runs("show", 7)
    assert translate(str(refused.value)) == "There is no run 7."
    assert "`gridclock runs list`" in command("runs", "show", 7, code=2).stderr


def test_a_stored_warning_keeps_its_template_and_an_old_one_still_shows():
    document = one_line() | {"curves": [{"id": "length_km", "hourly": [1] * 24}]}
    [warning] = gridclock.simulate(document, years=1)["warnings"]
    assert isinstance(warning, Message)
    assert yaml.safe_load(yaml.safe_dump(warning)) == json.loads(json.dumps(warning)) == warning
    with speaking("pt-BR"):
        for stored in (warning, json.loads(json.dumps(warning))):
            assert "nenhuma carga ou classe usa 'length_km'" in translate(stored)


def test_one_mistake_is_listed_once():
    document = one_line()
    document["loads"] = [{"id": f"load {n}", "node": "Z", "average_kw": 1} for n in range(3)]
    with pytest.raises(InputError) as refused:
        validate(document)
    assert str(refused.value).endswith("or in nodes. The same goes for 'load 1', 'load 2'.")
    assert ("\n" in str(refused.value), len(refused.value.problems)) == (False, 3)


def test_a_count_of_one_is_singular():
    assert Message("{0:,} simulated years are too few.", 1) == "1 simulated year is too few."
    assert [_("{years:,} years so far").format(years=count) for count in (1, 2)] == ["1 year so far", "2 years so far"]
    assert _("{node} sags below").format(node="1") == "1 sags below"
    with speaking("pt-BR"):
        assert _("{years:,} years so far").format(years=1) == "1 ano até agora"
    counted = {
        found[1]
        for pair in translations().items()
        for text in pair
        for found in re.finditer(r"{(?:\w+:[n,]|count|years)} ([^\W\d]{3,}s)\b", text)
    }
    assert (
        counted
        - SINGULARS.keys()
        - {"does", "less", "mais", "dos", "das", "nos", "nas", "aos", "menos", "has", "was"}
        - {"primeiros", "piores", "deles"}
        == set()
    )


def test_the_terminal_speaks_the_systems_language_and_json_stays(monkeypatch):
    english = command("analyze", "rbts-bus2", "--json").stdout
    monkeypatch.setenv("LANGUAGE", "pt_BR.UTF-8")
    assert command("analyze", "rbts-bus2", "--json").stdout == english
    assert command("analyze", "rbts-bus2").stdout.startswith("O consumidor médio fica sem energia 0,248 vezes por ano")
    assert command("--language", "en", "analyze", "rbts-bus2").stdout.startswith("The average customer")
    shown = command("analyze", "--help").stdout
    assert ("Calcula os índices" in shown, shown[:4], "Options" in shown) == (True, "Uso:", False)
    assert command("analyze", code=2).stderr == "Erro: Falta o argumento 'CASE'.\n"
    assert "--years é 0" in command("simulate", "rbts-bus2", "--years", 0, code=2).stderr


def test_words_to_type_stay_and_notices_are_translated(tmp_path, caplog):
    with pytest.raises(InputError) as refused:
        gridclock.export(1, "anos")
    with speaking("pt-BR", "terminal"):
        assert "uma de years, loads" in translate(str(refused.value))
    assert "número inteiro" in command("runs", "show", "x", "--language", "pt", code=2).stderr
    assert "milhar" in command("simulate", "rbts-bus2", "--years", "100.000", "--language", "pt", code=2).stderr
    (overloaded := tmp_path / "busy.json").write_text(json.dumps(one_line(100, 200, crews=[{"id": "crew"}])))
    command("simulate", overloaded, "--years", 1, "--workers", 1, "--language", "pt")
    assert "Antes da simulação" in caplog.text


def test_the_terminal_gives_the_ten_worst_loads_unless_asked_for_all():
    hours = {name: row["duration_hours"] for name, row in gridclock.analyze("rbts-bus2")["loads"].items()}
    for flags, count in (((), 10), (("--all-rows",), 22)):
        shown = re.findall(r"^(LP\d+) ", command("analyze", "rbts-bus2", *flags).stdout, re.MULTILINE)
        assert [hours[name] for name in shown] == sorted(hours.values(), reverse=True)[:count]


def test_no_error_is_put_together_before_it_is_shown():
    """An f-string would reach a Portuguese reader only if some pattern happened to match it."""
    found = [
        f"{path.name}:{node.lineno}"
        for package in ("sim", "store")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and re.search(r"(InputError|findings.(error|warn))$", ast.unparse(node.func))
        if node.args and isinstance(node.args[0], ast.JoinedStr)
    ]
    assert found == []
