"""The dashboard and the report in Brazilian Portuguese."""

import ast
import re
from string import Formatter

import pytest
from werkzeug.test import EnvironBuilder

from dashboard.choosing_language import language_of
from dashboard.language import _, speaking, told, translations
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.results.numbers import figure, formatted
from tests.catalogue import ROOT, source_texts
from tests.networks import one_line


def test_every_text_is_translated_with_its_fields_and_none_is_left_over():
    """After `python -m tests.catalogue`, fill in the empty entries of dashboard/locale/pt_BR.po."""
    texts, known = source_texts(), translations()
    assert {text: origin for text, origin in texts.items() if text not in known} == {}
    assert known.keys() - texts.keys() == set()

    def fields(text):
        return {(name, spec) for _literal, name, spec, _conversion in Formatter().parse(text) if name is not None}

    assert [text for text, own in known.items() if re.search(r"{\w", text) and fields(text) != fields(own)] == []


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
    with speaking("pt-BR"):
        assert told(str(refused.value)).splitlines() == [
            "4 problemas:",
            "- branches, item 'L': failures_per_year é '200000.0', mas deve ser no máximo 100.000.",
            "- loads, item 'A': campo desconhecido 'custmers'. Você quis dizer 'customers'?",
            "- loads, item 'A': average_kw é '1,5', mas deve ser um número."
            " Escreva os decimais com ponto, não com vírgula.",
            "- loads, item 'a number': o nó '2.500' não está em nenhum ramo nem entre os nós.",
        ]
        assert told("Nothing that the catalogue knows, and more.") == "Nothing that the catalogue knows, and more."


def test_every_message_is_recognised_behind_a_place():
    def filled(pattern):
        return re.sub(r"{(\d)(:n)?}", r"7\1", pattern).replace("{{", "{").replace("}}", "}")

    messages = [text for text in translations() if re.fullmatch(r"(?!\{0}[:,]).*{\d.*\.", text)]
    with speaking("pt-BR"):
        ours = {text: told(f"a.yaml, line 3: {filled(text)}") for text in messages}
    assert len(messages) > 300
    assert [own for text, own in ours.items() if own != f"a.yaml, linha 3: {filled(translations()[text])}"] == []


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
