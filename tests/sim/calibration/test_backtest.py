"""A back-test's figures by hand, and calibration judged on years, months and feeders that it has not seen."""

import json

import numpy as np
import pytest
from scipy import stats

import gridclock
from tests.commands import command
from tests.networks import one_line, star
from tests.recorded_networks import network, recorded_loads
from tests.sim.formats.test_bdgd import REAL


def written(path, **tables):
    path.write_text(json.dumps(tables))
    return path


def test_the_range_of_a_year_is_poissons_and_widens_with_doubt(tmp_path):
    (tmp_path / "2021.csv").write_text("Ano;FEC;DEC\n2021;31;20,5\n")
    exact = gridclock.backtest(one_line(rate=20, hours=1), tmp_path / "2021.csv")
    saifi = exact["system"]["saifi"]
    assert (saifi["low"], saifi["high"]) == pytest.approx(stats.poisson.ppf((0.025, 0.975), 20), abs=1.5)
    assert (saifi["recorded"], saifi["within"], exact["system"]["saidi"]["within"]) == (31, False, True)
    assert "too narrow" in exact["warnings"][-1]
    doubted = gridclock.backtest(one_line(rate=20, hours=1, line={"rate_cv": 0.5}), tmp_path / "2021.csv")["system"][
        "saifi"
    ]
    assert (doubted["low"], doubted["high"]) == pytest.approx(stats.nbinom.ppf((0.025, 0.975), 4, 1 / 6), abs=3)


def test_the_loads_ranking_and_error_by_hand(tmp_path):
    document = star(4, 1, 1)
    for rate, line in enumerate(document["branches"], 1):
        line["failures_per_year"] = rate
    document["recorded_loads"] = [{"load": f"N{n}", "year": 2020, "frequency": 5 - n} for n in range(1, 5)]
    (tmp_path / "later.csv").write_text("Carga;Ano;FIC\nN1;2021;1\nN2;2021;3\nN3;2021;2\nN4;2021;6\n")
    found = gridclock.backtest(document, tmp_path / "later.csv")["loads"]["frequency"]
    # Against 1, 3, 2, 6 the scenario says 1, 2, 3, 4, and the last year 4, 3, 2, 1.
    assert (found["rank_correlation"], found["mean_absolute_error"]) == pytest.approx((0.8, 1), abs=0.03)
    assert found["baseline"] == pytest.approx({"rank_correlation": -0.8, "mean_absolute_error": 2})
    assert found["beats_baseline"]


def test_records_of_some_loads_are_set_against_those_loads_even_without_their_zeros(tmp_path):
    document = star(3, 1, 1)
    for number, (line, load) in enumerate(zip(document["branches"], document["loads"], strict=True), 1):
        line["failures_per_year"], load["id"] = 10 * number, f"00{number}"
    document["recorded_loads"] = [{"load": f"00{n}", "year": 2020, "frequency": 11 * n} for n in (1, 2, 3)]
    (tmp_path / "later.csv").write_text("load,year,frequency\n1,2021,9\n2,2021,19\n")
    result = gridclock.backtest(document, tmp_path / "later.csv", workers=1)
    saifi = result["system"]["saifi"]
    assert (saifi["recorded"], saifi["predicted"], saifi["baseline"]) == pytest.approx((14, 15, 16.5), rel=0.02)
    assert any("without a later record were left out (1)" in warning for warning in result["warnings"])


def test_a_part_is_not_judged_by_the_totals_of_the_whole_network(tmp_path):
    part, whole = star(5, 1, 1), star(6, 1, 1)
    for document in (part, whole):
        for load in document["loads"]:
            load["feeder"] = "far" if load["id"] == "N6" else "near"
    whole["recorded_loads"] = [{"load": f"N{n}", "year": 2021, "frequency": 13 if n == 6 else 1} for n in range(1, 7)]
    whole["recorded_years"] = [{"id": 2021, "saifi": 3}]
    result = gridclock.backtest(part, written(tmp_path / "whole.json", **whole), workers=1)
    assert result["system"]["saifi"]["recorded"] == 1


def test_one_years_fit_beats_that_year_itself_on_later_ones(tmp_path):
    gridclock.calibrate(network() | {"recorded_loads": recorded_loads(5, [2020])}, output=tmp_path / "fitted.json")
    for year in (2021, 2022, 2023):
        later = written(tmp_path / "later.json", recorded_loads=recorded_loads(year, [year]))
        result = gridclock.backtest(tmp_path / "fitted.json", later)
        assert [skill["beats_baseline"] for skill in result["loads"].values()] == [True, True], year
        assert result["system"]["saifi"]["within"]


@pytest.mark.skipif(not REAL.exists(), reason="needs ../shared")
def test_three_real_feeders_predict_the_fourth_better_than_their_mean_does():
    document = gridclock.load(next(REAL.glob("EFLUL*.zip")))
    unseen = {load["id"] for load in document["loads"] if load["feeder"] == "004"}
    known, later = ([row for row in document["recorded_loads"] if (row["load"] in unseen) == side] for side in (0, 1))
    loads = gridclock.calibrate(document | {"recorded_loads": known, "recorded_years": []}, workers=1)["loads"]
    fic, dic = (
        np.array([(loads[row["load"]][key]["after"], row[key]) for row in later]).T
        for key in ("frequency", "duration_hours")
    )
    assert min(stats.spearmanr(*fic).statistic, stats.spearmanr(*dic).statistic) > 0.5
    # Not so the error of DIC: the other feeders' few rural faults took longer to repair.
    assert np.abs(fic[0] - fic[1]).mean() < np.abs(np.mean([row["frequency"] for row in known]) - fic[1]).mean()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("later.csv", "load,year,frequency\nnobody,2021,1\n", "None of these records"),
        ("later.csv", "load,year,frequency\nLP1,2021,many\n", "line 2"),
        ("later.csv", "load,year,frequency\nLP1,2021,-1\n", "line 2"),
        ("later.csv", "load,year,frequency\nLP1,2021,1\nLP1,2021,2\n", "the id is repeated"),
        ("later.csv", "", "is empty"),
        ("later.yaml", "name: nothing\n", "has no rows"),
    ],
)
def test_records_that_cannot_serve_are_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    assert message in command("backtest", "rbts-bus2", tmp_path / name, code=2).stderr
