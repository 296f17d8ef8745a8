"""Estimates from a log, against hand calculations and against logs that the engine wrote."""

import json
import random
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import yaml
from scipy import stats
from typer.testing import CliRunner

import gridclock
from gridclock._cli.common import app
from sim.formats.cases import open_case
from sim.model.problems import InputError
from sim.results.recorded import standing
from sim.results.statistics import fitting
from sim.studies import records

TOWN, LOG = (Path(__file__).with_name(name) for name in ("town.yaml", "outages.csv"))
TEXT = LOG.read_text()


@pytest.fixture
def estimate(tmp_path):
    def run(text, changes=None, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        (tmp_path / "case.json").write_text(json.dumps(yaml.safe_load(TOWN.read_text()) | (changes or {})))
        result = gridclock.estimate(
            tmp_path / "case.json", tmp_path / "log.csv", output=tmp_path / "fit.json", **options
        )
        return result, open_case(tmp_path / "fit.json")

    return run


def said(result, words):
    return any(words in warning for warning in result["warnings"])


def test_two_years_by_hand(estimate):
    result, fitted = estimate(TEXT)
    own = result["types"]["overhead"]
    exposure = (10 * 2 * 8760 - 6 * 3 - 4 * 9) / 8760
    assert (result["period"]["start"], result["period"]["end"]) == ("2022-01-01", "2023-12-31")
    # The published limits are 1.090 and 10.24 for a Poisson count of 4, and 0.0063 and 0.8059 for 1 in 4.
    rate, repair, adverse = (
        list(own[key].values()) for key in ("failures_per_km_year", "repair_hours", "adverse_fraction")
    )
    assert rate == pytest.approx([4 / exposure, 1.090 / exposure, 10.24 / exposure, 0.1], rel=2e-4)
    assert repair == pytest.approx([3, 24 / 17.535, 24 / 2.180, 4], rel=2e-4)
    assert adverse[:3] == pytest.approx([0.25, 0.0063, 0.8059], abs=1e-4)
    assert result["recorded_years"] == {"2022": {"saifi": 1.4, "saidi": 4.4}, "2023": {"saifi": 1.4, "saidi": 2.2}}

    never = result["types"]["pole transformer"]["failures_per_year"]
    assert (never["mean"], never["high"]) == (0, pytest.approx(3.689 / 2, rel=1e-3))
    overhead, transformer = fitted.document["types"]
    assert float(overhead["failures_per_km_year"]) == pytest.approx(4 / exposure, rel=1e-5)
    assert (float(overhead["repair_hours"]), float(transformer["failures_per_year"])) == (3, 0.02)
    assert [(year.id, year.saidi) for year in fitted.scenario.recorded_years] == [("2022", 4.4), ("2023", 2.2)]


@pytest.mark.parametrize(
    "text",
    [
        "Ocorrências\n\nEquipamento;Data Início;Hora Início;Data Fim;Hora Fim;Clientes Afetados;Clima;Tipo\n"
        "l1;14/02/2022;10:00;14/02/2022;12:00;1.000;Bom;Acidental\n"
        "L2;20/07/2022;22h30;21/07/2022;04h30;400;Temporal;Acidental\n"
        "L1;05/03/2023;08:15;05/03/2023;09:15;1000;bom;Acidental\nL1;06/03/2023;08:15;06/03/2023;19:15;9;bom;Programada\n"
        "L2;28/11/2023;13:00;28/11/2023;16:00;400;bom;Acidental\n",
        "Asset,Start time,Duration (min),Customers,Storm\nLine.L2,11/28/2023 1:00 PM,180,400,\n"
        "L1,2/14/2022 10:00 AM,120,1000,\n"
        "L2,7/20/2022 10:30 PM,360,400,x\nbranch L1,3/5/2023 8:15 AM,60,1000,\n",
        TEXT.replace("weather\n", "weather\n,,,-,\n").replace("1000", '"1,000"') + "Total,,,2800,\n",
        TEXT + TEXT.splitlines()[2] + "\nL1,2023-06-01 10:00,2023-06-01 10:00,1000,normal\n",
    ],
)
def test_logs_as_people_keep_them_give_the_same(estimate, text):
    found, plain = estimate(text)[0], estimate(TEXT)[0]
    assert (found["types"], found["recorded_years"]) == (plain["types"], plain["recorded_years"])


def test_a_workbook_with_real_dates(tmp_path):
    book = openpyxl.Workbook()
    header, *rows = (line.split(",") for line in TEXT.splitlines())
    book.active.append(header)
    for name, start, end, customers, weather in rows:
        book.active.append([name, datetime.fromisoformat(start), datetime.fromisoformat(end), int(customers), weather])
    book.save(tmp_path / "log.xlsx")
    assert gridclock.estimate(TOWN, tmp_path / "log.xlsx")["types"] == gridclock.estimate(TOWN, LOG)["types"]


def test_steps_of_one_outage_are_one_failure(estimate):
    together = "L1,2022-05-01 10:00,2022-05-01 11:00,600\nL1,2022-05-01 10:00,2022-05-01 14:00,400\n"
    in_turn = "L1,2022-05-01 10:00,2022-05-01 11:00,1000\nL1,2022-05-01 11:00,2022-05-01 14:00,400\n"
    for rows in (together, in_turn):
        result, _ = estimate("component,start,end,customers\n" + rows, start=2022, end=2022)
        assert (result["failures"], result["types"]["overhead"]["repair_hours"]["mean"]) == (1, 4)
        assert result["recorded_years"] == {"2022": {"saifi": 1, "saidi": 2.2}}


def test_rows_of_a_type_may_overlap_and_an_unended_one_has_no_repair_time(estimate):
    rows = "overhead,2022-05-01 10:00,2022-05-01 12:00\nlinha,2022-05-01 11:00,2022-05-01 15:00\n"
    rows += "Overhead,2022-06-01 11:00,"
    result, _ = estimate("type,start,end\n" + rows, start=2022, end=2022)
    assert (result["failures"], result["types"]["overhead"]["repair_hours"]["mean"]) == (3, 3)
    assert said(result, "outages without an end")
    assert said(result, "gives no customers")


def test_the_period_decides_the_rate_and_which_years_are_whole(estimate):
    result, _ = estimate(TEXT, start="2022-07-01", end="2024-12-31")
    assert (result["failures"], result["period"]["years"]) == (3, pytest.approx(915 / 365))
    assert result["recorded_years"] == {"2023": {"saifi": 1.4, "saidi": 2.2}, "2024": {"saifi": 0, "saidi": 0}}
    assert said(result, "outside the period")
    assert not said(result, "is taken to cover")


def test_a_busy_log_that_starts_in_july_is_not_taken_for_the_whole_year(estimate):
    days = (datetime(2022, 7, 2, 9) + timedelta(days=3 * n) for n in range(80))
    result, _ = estimate("type,start,hours\n" + "".join(f"overhead,{day},2\n" for day in days))
    assert (result["period"]["start"], result["period"]["end"]) == ("2022-07-01", "2023-02-28")
    assert result["types"]["overhead"]["repair_distribution"] == "fixed"


def test_daylight_saving_is_no_repair_time(estimate):
    result, _ = estimate("component,start,end\nL1,2018-11-03 23:00,2018-11-04 03:00", time_zone="America/Sao_Paulo")
    assert result["types"]["overhead"]["repair_hours"]["mean"] == 3


def test_rows_without_a_type_keep_their_proportions_and_a_node_can_be_named(estimate):
    branches = yaml.safe_load(TOWN.read_text())["branches"]
    for branch, rate in zip(branches, (0.3, 0.1), strict=False):
        branch |= {"type": None, "failures_per_year": rate, "repair_hours": 5}
    _, fitted = estimate(TEXT + "B,2023-05-01 10:00,2023-05-01 18:00,400,normal\n", {"branches": branches})
    rates = {component.name: component.failures_per_year for component in fitted.components}
    assert rates == pytest.approx({"L1": 1.5, "L2": 0.5, "T1": 0.02, "B": 0.5}, rel=1e-3)


def test_the_time_that_crews_add_is_not_counted_twice(estimate):
    crews = {"crews": [{"id": "one", "travel_hours": 1}]}
    result, fitted = estimate(TEXT, crews)
    assert fitted.scenario.branches[0].repair_hours == 4
    assert said(result, "would add once more")
    _, fitted = estimate("component,start,arrival,end\nL1,2022-05-01 10:00,2022-05-01 11:30,2022-05-01 14:00", crews)
    assert fitted.scenario.branches[0].repair_hours == 2.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("L2,2023", "L22,2023"), "cell A5: component 'L22' is not in the scenario. Did you mean 'L2'"),
        (TEXT.replace("2022-02-14 12", "2022-02-13 12"), "cell C2: end is 2022-02-13 12:00, before the start"),
        (TEXT.replace("adverse", "foggy"), "cell E3: weather is 'foggy'"),
        (TEXT.replace("1000", "-5"), "cell D2: customers must be a whole number"),
        (TEXT.replace("start", "when"), "there is no column 'start'"),
        ("component,start,end\nL1,01/02/2022 10:00,01/02/2022 12:00", "day_first or month_first"),
        ("component,start,end\nL1,2022-02-01,2022-02-01", "no time of day"),
        ("component,start,end\n", "no outages"),
        ("type,start,hours\n" + "".join(f"x{n},2022-02-01,2\n" for n in range(20)), "of the same network"),
        ("component,start,end,planned\nL1,2022-02-01 10:00,2022-02-01 12:00,sim", "has no failure"),
    ],
)
def test_a_bad_log_is_refused_with_its_place(estimate, text, message):
    with pytest.raises(InputError) as refusal:
        estimate(text)
    assert message in str(refusal.value)


def test_unknown_names_can_be_skipped_and_a_source_is_never_overwritten(estimate, tmp_path):
    result, _ = estimate(TEXT.replace("L2,2023", "X9,2023"), skip_unknown=True)
    assert result["failures"] == 3
    assert said(result, "'X9'")
    with pytest.raises(InputError, match="overwrite its own source"):
        gridclock.estimate(tmp_path / "case.json", LOG, output=tmp_path / "case.json")


def test_the_command():
    shown = CliRunner().invoke(app, ["estimate", str(TOWN), str(LOG), "--start", "2022", "--end", "2023"]).output
    assert "4 failures from 2022-01-01 to 2023-12-31" in shown
    assert "0.05 to 0.51" in shown


def simulated_log(case, years):
    events = gridclock.export(gridclock.simulate(case, years=years, workers=1)["run"], "events")
    lines, failed, storm = ["component,start,end,weather"], {}, False
    for year, hours, kind, subject, *_ in events["rows"]:
        moment = datetime(1901, 1, 1) + timedelta(hours=(year - 1) * 8760 + hours)
        storm = {"storm": True, "storm_end": False}.get(kind, storm)
        if kind == "fault":
            failed[subject] = (moment, storm)
        elif kind == "repair" and subject in failed:
            start, adverse = failed.pop(subject)
            lines.append(f"{subject},{start:%Y-%m-%d %H:%M:%S},{moment:%Y-%m-%d %H:%M:%S},{adverse}")
    return "\n".join(lines)


@pytest.mark.parametrize("repairs_go_on", [True, False])
def test_a_simulated_log_gives_back_the_scenario(estimate, tmp_path, repairs_go_on):
    overhead = {"id": "overhead", "failures_per_km_year": 1.5, "repair_hours": 4, "adverse_fraction": 0.4}
    overhead |= {"repair_distribution": "lognormal", "repair_sd_hours": 3}
    transformer = {"id": "pole transformer", "failures_per_year": 6, "repair_hours": 100, "adverse_fraction": 0.1}
    weather = {"normal_hours": 600, "adverse_hours": 8, "repair_in_adverse": repairs_go_on}
    changes = {"types": [overhead, transformer], "weather": weather}
    (tmp_path / "true.json").write_text(json.dumps(yaml.safe_load(TOWN.read_text()) | changes))
    types = estimate(simulated_log(tmp_path / "true.json", 40), changes)[0]["types"]
    for true in (overhead, transformer):
        for field in true.keys() & {"failures_per_km_year", "failures_per_year", "repair_hours", "adverse_fraction"}:
            # Twelve intervals are checked, so each is taken at three standard errors and not at two.
            found = types[true["id"]][field]
            assert (
                1.5 * (found["low"] - found["mean"])
                < true[field] - found["mean"]
                < 1.5 * (found["high"] - found["mean"])
            )
    if repairs_go_on:
        assert [own["repair_distribution"] for own in types.values()] == ["lognormal", "exponential"]


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("exponential", stats.expon()),
        ("lognormal", stats.lognorm(0.8)),
        ("weibull", stats.weibull_min(3)),
        ("gamma", stats.gamma(3)),
    ],
)
def test_repair_times_tell_their_distribution_and_the_interval_covers_their_mean(name, law):
    rng = np.random.default_rng(1)
    assert fitting.repair_shape(law.rvs(3000, random_state=rng)) == (
        name,
        pytest.approx(law.std() / law.mean(), rel=0.1),
    )
    intervals = [
        fitting.mean_repair(hours, fitting.repair_shape(hours)) for hours in law.rvs((100, 40), random_state=rng)
    ]
    assert sum(found.low < law.mean() < found.high for found in intervals) >= 88  # 95, less three standard errors.


def test_intervals_cover_the_rate_of_failures_that_come_in_storms():
    rng, covered = np.random.default_rng(2), 0
    for _ in range(300):
        counts = rng.poisson(2 + 12 * rng.gamma(rng.poisson(0.5, 120)))
        mean = np.full(120, counts.mean())
        found = fitting.rate(counts.sum(), 120, fitting.clustering(counts, mean, mean))
        covered += found.low < 8 < found.high
    assert covered >= 273  # 285, less three standard errors.


def test_the_mean_of_recorded_years_is_set_among_means_of_as_many():
    simulated = stats.norm(10, 2).ppf(np.arange(0.5, 5000) / 5000)
    found = standing({"a": 12.5, "b": 12.5, "c": 10, "d": 14}, simulated)
    assert (found.low, found.high, found.verdict) == (
        pytest.approx(8.04, abs=0.13),
        pytest.approx(11.96, abs=0.13),
        "above",
    )
    assert (found.ranks["c"], found.ranks["d"]) == pytest.approx((0.5, 0.977), abs=1e-3)
    assert standing({"a": 12.5}, simulated).verdict == "within"
    assert standing({"a": 99}, simulated[:50]).verdict is None


def damaged(text, rng):
    pieces = [
        *',;"\n\0-/:T9 é',
        "1e999",
        "nan",
        "+03:00",
        "2199",
        "1900",
        ",,",
        "T1",
        "\nCB,2023-01-01 00:00,2199-01-01",
    ]
    for _ in range(rng.randint(1, 2)):
        start, cells = rng.randrange(len(text) + 1), text.split(",")
        cells[rng.randrange(len(cells))] = rng.choice([*cells, ""])
        cut, grown = text[:start] + text[start + rng.randint(1, 9) :], text[:start] + rng.choice(pieces) + text[start:]
        text = rng.choice([cut, grown, ",".join(cells)])
    return text


def test_a_damaged_log_gives_estimates_or_a_clear_error(tmp_path):
    rng, system, errors = random.Random(1), open_case(TOWN), []
    for _ in range(120):
        (tmp_path / "log.csv").write_text(damaged(TEXT, rng), "utf-8")
        try:
            json.dumps(records.estimate(system, tmp_path / "log.csv", records.Reading())[0], allow_nan=False)
        except InputError as error:
            errors.append(str(error))
    assert 12 < len(errors) < 114
    assert all("log.csv" in error for error in errors)
