import pytest

from sim.formats.records.outage_log import read_log
from sim.model.problems import Findings


@pytest.mark.parametrize(
    "header",
    [
        "Trecho;Data;Início;Fim;Clima",
        "Trecho;Data;Hora início;Hora fim;Clima",
        "Asset;Date;Start time;End time;Weather",
        "Asset;Start date;Start time;End time;Weather",
    ],
)
@pytest.mark.parametrize(("zone", "night"), [(None, 2), ("America/Sao_Paulo", 1)])
def test_start_and_end_may_share_one_date(tmp_path, header, zone, night):
    path = tmp_path / "log.csv"
    rows = "1;13/01/2018;10:00;14:30;Chuva\n2;03/11/2018;23:30;01:30;Sem chuva"  # The clocks skipped that midnight.
    path.write_text(f"{header}\n{rows}\n", encoding="utf-8")
    entries = read_log(path, findings := Findings(path), time_zone=zone).entries
    assert [(entry.end - entry.start).total_seconds() / 3600 for entry in entries] == [4.5, night]
    assert [entry.adverse for entry in entries] == [True, False]
    assert "less than a day" in str(findings.warnings)


def test_a_duration_on_the_clock_needs_no_unit(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Código do equipamento;Início;Duração;Nº UCs\n1;13/01/2023 23:00;26:30:00;12\n", encoding="utf-8")
    (entry,) = read_log(path, Findings(path)).entries
    assert ((entry.end - entry.start).total_seconds() / 3600, entry.customers) == (26.5, 12)


def test_a_mistyped_year_is_pointed_out(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Equipment ID,start,end\n1,2022-06-05 10:00,2023-06-05 14:00\n")
    read_log(path, findings := Findings(path))
    assert "lasts 365 days" in str(findings.warnings)
