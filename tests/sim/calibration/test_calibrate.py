"""Calibration gives back what is known: figures worked by hand, and the rates that records were drawn from."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import gridclock
from tests.commands import command
from tests.networks import one_line, star
from tests.recorded_networks import TRUE_HOURS, TRUE_RATES, faults, network, recorded_loads


def rates(result):
    return {name: row["failures_per_km_year"]["after"] for name, row in result["types"].items()}


def hours(result):
    return {name: row["repair_hours"]["after"] for name, row in result["types"].items()}


def test_two_numbers_give_the_rate_and_the_repair_of_one_line(tmp_path):
    result = gridclock.calibrate(one_line(rate=1, hours=2), saifi=3, saidi=12, output=tmp_path / "fitted.yaml")
    assert [result["system"]["saidi"][side] for side in ("recorded", "before")] == pytest.approx([12, 2])
    fitted = gridclock.analyze(tmp_path / "fitted.yaml")
    assert (fitted["system"]["saifi"], fitted["system"]["caidi"]) == pytest.approx((3, 4), rel=0.02)
    [line] = result["types"].values()
    assert line["rate_cv"] == pytest.approx(3**-0.5, rel=0.02)  # A Poisson count of three.
    assert fitted["data_ranges"]["saifi"]["low"] < 1 < 7 < fitted["data_ranges"]["saifi"]["high"]


def test_the_simulation_gives_the_records_where_a_crew_makes_the_formula_wrong(tmp_path):
    gridclock.calibrate(star(10, 1, 10, crews=1), saifi=6, saidi=900, output=tmp_path / "fitted.yaml")
    run = gridclock.simulate(tmp_path / "fitted.yaml", years=400, seed=77, workers=1)["system"]
    assert (run["saifi"]["mean"], run["saidi"]["mean"]) == pytest.approx((6, 900), rel=0.06)
    assert run["saidi"]["analytical"] < 700


def test_each_feeder_gets_its_own_numbers(tmp_path):
    document = star(2, 1, 2)
    first, second = gridclock.analyze(document)["feeders"]
    document["recorded_years"] = [
        {"id": 2023, "feeder": first, "saifi": 2, "saidi": 2},
        {"id": 2023, "feeder": second, "saifi": 5, "saidi": 30},
    ]
    gridclock.calibrate(document, output=tmp_path / "fitted.xlsx")
    feeders = gridclock.analyze(tmp_path / "fitted.xlsx")["feeders"]
    assert [feeders[name][key] for name in (first, second) for key in ("saifi", "saidi")] == pytest.approx(
        [2, 2, 5, 30], rel=0.03
    )


def test_the_loads_records_give_back_the_rates_and_the_one_bad_zone():
    result = gridclock.calibrate(network() | {"recorded_loads": recorded_loads(1, range(2015, 2021), worse=["2.4"])})
    # Six years hold about 24 faults of the trunks, and hundreds of each other type. The bad zone adds to its type.
    assert rates(result) == pytest.approx(TRUE_RATES | {"urban": 0.3 * (1 + 7 * 5 / 156)}, rel=0.35)
    assert rates(result)["rural"] == pytest.approx(0.9, rel=0.1)
    for name, true in TRUE_HOURS.items():
        # So few faults leave the trunks' time partly at the scenario's 3 hours, and its stated doubt must cover that.
        doubt = result["types"][name]["repair_cv"] if name == "trunk" else 0.1
        assert hours(result)[name] == pytest.approx(true, rel=doubt)
    assert [zone["zone"] for zone in result["worse_zones"]] == ["F2.4"]


def test_a_zone_far_worse_than_its_kind_is_not_taken_for_an_odd_record():
    rows = recorded_loads(2, [2020])
    next(row for row in rows if row["load"] == "N1.1")["frequency"] += 40  # Its 2 km of rural line expect 1.8.
    [zone] = gridclock.calibrate(network() | {"recorded_loads": rows}, workers=1)["worse_zones"]
    assert (zone["zone"], zone["faults"]) == ("F1.1", pytest.approx(42, abs=4))


def test_a_scenario_that_treats_all_loads_alike_still_learns_from_them():
    rows = [{"load": f"N{n}", "year": 2020, "frequency": 30 if n == 1 else 2} for n in range(1, 25)]
    result = gridclock.calibrate(star(24, 1, 1) | {"recorded_loads": rows}, workers=1)
    assert result["pattern"]["found"]
    assert [zone["faults"] for zone in result["worse_zones"]] == [pytest.approx(30, abs=2)]


def test_loads_that_share_a_fault_are_not_separate_evidence():
    """The trunks have about four faults a year, which a hundred loads record."""
    result = gridclock.calibrate(network() | {"recorded_loads": recorded_loads(2, [2020])})
    assert result["types"]["trunk"]["rate_cv"] > 0.3
    assert result["faults"] == pytest.approx(sum(1 for _ in faults(np.random.default_rng(2))), rel=0.15)
    assert result["worse_zones"] == []


def test_records_without_a_pattern_give_only_their_totals():
    rows = recorded_loads(3, [2020])
    for row, other in zip(rows, np.random.default_rng(3).permutation([row["load"] for row in rows]), strict=True):
        row["load"] = str(other)
    result = gridclock.calibrate(network() | {"recorded_loads": rows})
    assert not result["pattern"]["found"]
    assert any("follow no pattern" in warning for warning in result["warnings"])
    assert np.ptp(list(rates(result).values())) < 1e-4
    assert result["system"]["saifi"]["after"] == pytest.approx(np.mean([row["frequency"] for row in rows]), rel=0.03)


def test_a_log_that_names_the_device_that_opened(tmp_path):
    random, lines = np.random.default_rng(4), ["Equipamento;Início;Fim;Clientes"]
    for year in range(2016, 2021):
        for opened, loads, length in faults(random, worse=["1.3"]):
            start = datetime(year, 1, 1) + timedelta(days=random.uniform(0, 364))
            lines.append(
                f"{opened};{start:%d/%m/%Y %H:%M};{start + timedelta(hours=length):%d/%m/%Y %H:%M};{20 * len(loads)}"
            )
    (tmp_path / "log.csv").write_text("\n".join(lines), encoding="cp1252")
    result = gridclock.calibrate(network(), log=tmp_path / "log.csv", start=2016, end=2020)
    assert rates(result) == pytest.approx(TRUE_RATES | {"rural": 0.9 * (1 + 7 * 4 / 144)}, rel=0.35)
    assert hours(result) == pytest.approx(TRUE_HOURS, rel=0.3)
    assert [zone["zone"] for zone in result["worse_zones"]] == ["F1.3"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "no records to fit to"),
        (("--saifi", 0, "--saidi", 1), "no interruption"),
        (("--saifi", -1), "from 0 up"),
        (("--saifi", 1, "--start", 2020), "--start has no meaning without a log"),
        (("--saifi", 1, "--with-planned"), "only in ANEEL's logs"),
        (("--log", "absent.csv"), "absent.csv"),
    ],
)
def test_what_cannot_be_fitted_is_refused(flags, message):
    assert message in command("calibrate", "meg-example-1", *flags, code=2).stderr


def test_the_terminal_in_portuguese():
    shown = command("calibrate", "meg-example-1", "--saifi", 2, "--saidi", 5, "--language", "pt-BR").stdout
    assert "os registros têm 2,00" in shown
