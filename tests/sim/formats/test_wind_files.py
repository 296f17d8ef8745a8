from datetime import datetime, timedelta
from pathlib import Path

import pytest
import yaml

import gridclock
from tests.networks import one_line

REAL = Path(__file__).parents[4] / "shared/formats/inmet"
STATION = "REGIAO:;S\nUF:;RS\nESTACAO:;X\nCODIGO (WMO):;A000\n"
STATION += "LATITUDE:;-30,05\nLONGITUDE:;-51,17\nALTITUDE:;41,18\nDATA DE FUNDACAO:;22/09/00\n"
HOURS = [datetime(2021, 3, 1) + timedelta(hours=hour) for hour in range(31 * 24)]
STORM = datetime(2021, 3, 10, 18)


def inmet(layout):
    """25 m/s in the hour that ends at 22:00 UTC, which is the one from 18:00 in Brasília. Else 0.8."""
    head = "Data;Hora UTC" if layout == "new" else "DATA (YYYY-MM-DD);HORA (UTC)"
    lines = [f"{head};PRECIPITAÇÃO TOTAL, HORÁRIO (mm);VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE HORARIA (m/s);"]
    for hour in HOURS:
        time = (hour + timedelta(hours=4)).strftime("%Y/%m/%d;%H%M UTC" if layout == "new" else "%Y-%m-%d;%H:%M")
        gust = "25" if hour == STORM else ("" if layout == "new" else "-9999") if hour.day == 20 else ",8"
        lines.append(f"{time};0;{gust};1,5;" + ",,," * (layout == "resaved"))
    return STATION * (layout != "resaved") + "\r\n".join(lines)


def plain(heading, storm, calm, form="%Y-%m-%d %H:%M", mark=","):
    rows = (f"{hour:{form}}{mark}{storm if hour == STORM else calm}" for hour in HOURS if hour.day != 20)
    return "\n".join((heading, *rows))


def opened(folder, text, **wind):
    (folder / "vento 2021.csv").write_text(text, encoding="latin-1")
    document = one_line(1, 1, {"length_km": 1, "fragility": "bare"}, wind={"files": ["vento*.csv"], **wind})
    (folder / "case.yaml").write_text(yaml.safe_dump(document))
    return folder / "case.yaml"


@pytest.mark.parametrize(
    ("text", "wind"),
    [
        *((inmet(layout), {}) for layout in ("old", "new", "resaved")),
        (plain("time,gust_kmh", 90, 2.88), {}),
        (plain("Data;Rajada (m/s)", 25, "0,8", "%d/%m/%Y %H:%M", ";"), {}),
        (plain("time,gust (knots)", 48.596, 1.555), {}),
        (plain("time,gust", 55.923, 1.79), {"unit": "mph"}),
        (plain("time,gust_kmh", 90, 2.88, "%Y-%m-%dT%H:%MZ"), {"utc_offset_hours": 0}),
    ],
    ids=range(8),
)
def test_every_layout_gives_the_same_local_hours(text, wind, tmp_path):
    [month] = gridclock.load(opened(tmp_path, text, **wind))["wind_months"]
    assert month == {"id": "2021-03", "gust_kmh": [90 if hour == STORM else 2.88 for hour in HOURS]}
    warnings = " ".join(gridclock.analyze(tmp_path / "case.yaml")["warnings"])
    assert all(words in warnings for words in ("24 hours have no gust", "lacks 11 months", "are assumed"))


@pytest.mark.parametrize("suffix", ["xlsx", "json"])
def test_a_converted_scenario_holds_its_wind(suffix, tmp_path):
    gridclock.convert(case := opened(tmp_path, inmet("new")), tmp_path / f"alone.{suffix}")
    expected = gridclock.analyze(case)["system"]
    (tmp_path / "vento 2021.csv").unlink()
    assert gridclock.analyze(tmp_path / f"alone.{suffix}")["system"] == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (plain("time,gust", 90, 3), "names no unit"),
        (plain("time,speed_kmh", 90, 3), "no column of gusts"),
        (plain("time,gust_ms", 190, 3), "line 236, cell B236: a gust of 684 km/h is impossible"),
        (inmet("old").replace(";25;", ";x;"), "line 244: has no date, hour and gust"),
        ("time,gust_kmh\n2021-03-01 10:00,50", "They must be hourly"),
    ],
    ids=range(5),
)
def test_a_file_that_cannot_serve_is_refused_with_its_place(text, words, tmp_path):
    with pytest.raises(gridclock.InputError, match=words):
        gridclock.load(opened(tmp_path, text))


@pytest.mark.skipif(not REAL.exists(), reason="needs ../shared")
def test_porto_alegre_has_the_gusts_that_were_counted_apart():
    months = gridclock.load(one_line(wind={"files": [str(REAL / "*.CSV")]}))["wind_months"]
    of_2016 = [gust for row in months if row["id"].startswith("2016") for gust in row["gust_kmh"]]
    assert (len(months), round(max(of_2016), 1)) == (96, 119.5)
    assert [sum(gust >= least for gust in of_2016) for least in (50, 60)] == [66, 11]
