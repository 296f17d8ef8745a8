"""ANEEL's logs, as small files in each of their forms, against sums by hand."""

import duckdb
import pytest

import gridclock
from tests.commands import command
from tests.networks import star

HEADINGS = {
    "until 2025": "SigAgente;NumCPFCNPJ;IdeConjuntoUnidadeConsumidora;DscAlimentadorSubestacao;NumOrdemInterrupcao;"
    "DatInicioInterrupcao;DatFimInterrupcao;NumUnidadeConsumidora;NumConsumidorConjunto;DscTipoInterrupcao;"
    "IdeMotivoInterrupcao;DscFatoGeradorInterrupcao",
    "from 2026": "SigAgente;NumCNPJDistribuidora;CodConjUnidadeConsumidora;CodAlimentador;CodInterrupcao;"
    "DatInicioInterrupcao;DatFimInterrupcao;QtdConsumidoresAfetados;QtdConsumidoresAtivos;DscFatoGeradorTipo;"
    "DscMotivoExpurgo;DscFatoGeradorCausa;DscFatoGeradorDetalhe",
}


def network():
    document = star(2, 1, 2)
    for load, feeder in zip(document["loads"], ("01", "02"), strict=True):
        load |= {"customers": 100, "feeder": feeder}
    return document


def log(layout):
    """Each month, feeder 1 loses 50 customers for 2 hours, and feeder 2 loses 25 for 1. The other rows do not count."""
    old = layout == "until 2025"
    cause = '"INTERNA;NÃO PROGRAMADA;MEIO AMBIENTE;Árvore"' if old else "Meio Ambiente;Árvore"
    counts, critical = ("0", "6") if old else ("Não houve expurgo", "Dia Crítico")
    rows = []
    for month in range(1, 13):
        for agent, feeder, end, customers, planning, reason in (
            ("Força", 1, "12:00", 50, "Não Programada", counts),
            ("Força", 2, "11:00", 25, "Não Programada", counts),
            ("Força", 1, "14:00", 100, "Programada", counts),
            ("Força", 2, "20:00", 10, "Não Programada", critical),
            ("Força", 2, "10:02", 100, "Não Programada", counts),
            ("Outra", 1, "20:00", 999, "Não Programada", counts),
        ):
            day, tax = f"2024-{month:02}-10", "01234567000189" if agent == "Força" else "99999999000199"
            rows.append(
                f"{agent};{tax};7;{feeder};{len(rows)};{day} 10:00:00;{day} {end}:00;"
                f"{customers};200;{planning};{reason};{cause}"
            )
    return "\r\n".join([HEADINGS[layout], *rows, rows[0]])


def saved(text, form, folder):
    path = folder / "interrupções d'Oeste [2024].csv"
    path.write_text(text, encoding="utf-8" if form == "parquet" else form, newline="")
    if form == "parquet":
        duckdb.read_csv(str(path.rename(folder / "text.csv")), sep=";").write_parquet(
            str(path := folder / "log.parquet")
        )
    return path


@pytest.mark.parametrize("form", ["latin-1", "utf-8-sig", "parquet"])
@pytest.mark.parametrize("layout", HEADINGS)
def test_the_sums_are_those_by_hand(layout, form, tmp_path):
    result = gridclock.calibrate(network(), log=saved(log(layout), form, tmp_path), distributor="forca")
    assert result["log"]["counted"] == pytest.approx({"rows": 24, "saifi": 12 * 75 / 200, "saidi": 12 * 125 / 200})
    assert result["log"]["planned"] == pytest.approx({"rows": 12, "saifi": 6, "saidi": 24})
    assert result["log"]["exclusions"] == {"critical_day": pytest.approx({"rows": 12, "saifi": 0.6, "saidi": 6})}
    assert list(result["log"]["causes"]) == ["meio ambiente - arvore"]
    after = [result["feeders"][feeder][key]["after"] for feeder in ("01", "02") for key in ("saifi", "saidi")]
    assert after == pytest.approx([6, 12, 3, 3], rel=0.04)
    assert any("1 row of the log repeat" in warning for warning in result["warnings"])


def test_a_log_as_a_spreadsheet_or_an_editor_leaves_it(tmp_path):
    heading, *rows = log("until 2025").replace("Não Programada", "").split("\r\n")
    text = f"sep=;\nInterrupções\r{heading}\r\n  \n" + "\n".join(row for row in rows if row.startswith("Força"))
    result = gridclock.calibrate(network(), log=saved(text + "\r\n" + ";" * 11, "cp1252", tmp_path))
    assert result["log"]["counted"] == pytest.approx({"rows": 24, "saifi": 4.5, "saidi": 7.5})


@pytest.mark.parametrize(
    ("months", "period", "saifi"),
    [
        (("03", "05", "11"), {}, 3 * 50 / 100),  # So few rows may well leave three months empty.
        (("03", "05", "11"), {"start": "2024-01", "end": "2024-06"}, 2 * 50 / 100 * 2),
        (("03",), {"start": 2023, "end": 2024}, 50 / 100 / 2),
    ],
)
def test_the_period_is_whole_years_unless_it_is_given(months, period, saifi, tmp_path):
    heading, first, *_ = log("until 2025").split("\r\n")
    text = "\n".join([heading, *(first.replace("2024-01", f"2024-{month}") for month in months)])
    result = gridclock.calibrate(network(), log=saved(text, "utf-8", tmp_path), **period)
    assert result["feeders"]["01"]["saifi"]["recorded"] == pytest.approx(saifi)


def test_planned_and_excluded_rows_count_on_request_and_call_outs_give_the_trip(tmp_path):
    (tmp_path / "calls.csv").write_text(
        "SigAgente;NumCPFCNPJ;MdaPreparo;MdaDeslocamento;MdaExecucao\nX;1234567000189;10,5;20;50\nX;1234567000189;49,5;40;70\n"
    )
    logs = [saved(log("until 2025"), "latin-1", tmp_path), tmp_path / "calls.csv"]
    document = network() | {"crews": [{"id": "crew"}]}
    options = {"distributor": "01.234.567/0001-89", "with_planned": True, "with_excluded": True}
    result = gridclock.calibrate(document, log=logs, output=tmp_path / "fitted.yaml", **options)
    assert result["system"]["saidi"]["recorded"] == pytest.approx(7.5 + 24 + 6)
    assert result["call_outs"] == pytest.approx(
        {"rows": 2, "preparation_hours": 0.5, "travel_hours": 0.5, "work_hours": 1}
    )
    assert float(gridclock.load(tmp_path / "fitted.yaml")["crews"][0]["travel_hours"]) == 0.5


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (str, (), "choose one with --distributor"),
        (str, ("--distributor", "Forsa"), "Did you mean 'Força'"),
        (str, ("--distributor", "x' OR '1'='1"), "has no distributor"),
        (lambda text: text.replace("DatFimInterrupcao", "Other"), (), "no column 'DatFimInterrupcao'"),
        (lambda text: text.replace("2024-03-10", "03/25/2024"), ("--distributor", "Força"), "has the month first"),
        (str, ("--distributor", "Força", "--start", "2024-02-15"), "in whole months"),
        (lambda text: text[:-90], ("--distributor", "Força"), "cannot be read"),
        (lambda text: text.partition("\r\n")[0], (), "no rows"),
    ],
)
def test_a_log_that_cannot_serve_is_refused(change, flags, message, tmp_path):
    path = saved(change(log("until 2025")), "latin-1", tmp_path)
    assert message in command("calibrate", "meg-example-1", "--log", path, *flags, code=2).stderr
