import json
import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

import gridclock
from dashboard.app import show
from dashboard.language import speaking
from dashboard.library import Library, OpenScenario
from dashboard.pages.forecast.briefing import briefing_html
from dashboard.pages.forecast.storms import AreaStorm, Edges, recorded_storms, storm_of
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.studies.declaring import SentFile
from store.database import Database
from store.studies import read_study
from tests.dashboard.browsing import follow, press, serious_violations, settle
from tests.networks import two_feeders

PLACES = {"S": (0, 0), "A1": (-2, 2), "A2": (-2, 4), "A3": (-2, 6), "F": (-4, 2), "B1": (8, 2)}
START = datetime(2026, 10, 15, 14)


def town(*, on_globe=False, km=1, **more):
    """At 90 km/h a line is sure to fail within minutes, and below 50 it never does. Only b1 lies in the east."""
    curve = {"id": "wire", "gust_kmh": [50, 90], "failures_per_km_hour": [0, 30]}
    nodes = [
        {"id": name} | ({"lon": -51 + x / 100, "lat": -30 + y / 100} if on_globe else {"x_km": x * km, "y_km": y * km})
        for name, (x, y) in PLACES.items()
    ]
    document = two_feeders(**{"name": "Town", "nodes": nodes, "fragility": [curve]} | more)
    for row in document["branches"][:-1]:
        row |= {"length_km": 1, "fragility": "wire"}
    return document


def march(gusts):
    return [{"id": "2021-03", "gust_kmh": [gusts.get(hour, 10) for hour in range(744)]}]


def saved(tmp_path, document):
    (file := tmp_path / "town.json").write_text(json.dumps(document))
    return file


@pytest.mark.parametrize(
    ("document", "edges", "out"),
    [
        (town(), Edges(west=4), ["B1"]),
        (town(km=100), Edges(west=400), ["B1"]),
        (town(), Edges(-3.01, -2.99, 1.99, 2.01), ["F"]),
        (town(on_globe=True), Edges(east=-51.025), ["F"]),
        (town(), Edges(), ["A1", "A2", "A3", "B1", "F"]),
    ],
)
def test_an_area_strikes_just_the_lines_whose_middles_it_holds(document, edges, out, tmp_path):
    study, storm = OpenScenario(validate(document)), AreaStorm(START, 90.0, 1.5, 20.0, edges)
    file = storm.file(study)
    (tmp_path / "wind.csv").write_bytes(file.data)
    result = gridclock.forecast(document, tmp_path / "wind.csv", samples=2, workers=1)
    assert [name for name, row in result["loads"].items() if row["probability_out"]] == out
    assert (result["start"], result["customers_out"]["hours"][0]) == ("2026-10-15T14:00", 0)
    assert not [warning for warning in result["warnings"] if "forecast's nearest" in warning]
    assert storm_of(study, file) == storm
    assert storm_of(study, other := SentFile(file.name, b"hours,gust_kmh\n0,5")) == other


def test_an_area_beside_the_network_is_refused():
    with pytest.raises(InputError, match="misses the network"):
        AreaStorm(START, 90, 1, 0, Edges(west=9)).file(OpenScenario(validate(town())))


def test_the_record_is_parted_into_storms_at_lulls_of_over_three_hours():
    study = OpenScenario(validate(town(wind_months=march({0: 65, 100: 70, 104: 90, 109: 80}))))
    found = [(storm.start, storm.gusts_kmh) for storm in recorded_storms(study).values()]
    assert found == [
        (datetime(2021, 3, 5, 1), (10, 10, 10, 70, 10, 10, 10, 90, 10, 10, 10)),
        (datetime(2021, 3, 5, 10), (10, 10, 10, 80, 10, 10, 10)),
        (datetime(2021, 3, 1), (65, 10, 10, 10)),
    ]


def test_a_storm_is_drawn_played_replayed_and_reopened(page, site, tmp_path):
    with site.serving(page, saved(tmp_path, town(wind_months=march({100: 90})))) as address:
        page.goto(f"{address}/forecast")
        settle(page)
        left, top, right, bottom = page.locator("#forecast-area .js-plotly-plot").evaluate(
            """(plot) => {
                const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
                const at = (x, y) => [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
                return [...at(2, 4), ...at(8.2, 0.2)];
            }"""
        )
        page.mouse.move(left, top)
        page.mouse.down()
        page.mouse.move(right, bottom, steps=4)
        page.mouse.up()
        expect(page.locator("#forecast-covered")).to_have_text("Customers within the area: 1 of 5.")
        page.get_by_label("Samples").fill("3")
        page.get_by_label("Starts").fill("Thursday")
        press(page, "Run the forecast")
        expect(page.get_by_label("Starts")).to_have_attribute("aria-invalid", "true")
        page.get_by_label("Starts").fill("2026-10-15 14:00")
        page.get_by_role("button", name="Run the forecast").dblclick()
        expect(page.locator("h1")).to_contain_text("1.0 of 5 customers out at once")
        settle(page)
        assert serious_violations(page) == []

        page.get_by_role("link", name="Replay a bad outcome").click()
        expect(page.locator("#moment-text")).to_contain_text(re.compile("15 Oct 14:..: .* without supply: 1."))
        follow(page, "Runs")
        expect(page.locator(".listing.studies tbody tr")).to_have_count(1)
        page.locator(".listing.studies").get_by_role("link", name="Forecast").wait_for()
        page.goto(f"{address}/forecast")
        page.get_by_text("Change the storm or the crews").click()
        assert float(page.get_by_label("West edge").input_value()) == pytest.approx(2, abs=0.1)
        expect(page.locator(".changed")).to_be_hidden()
        page.get_by_text("A storm from the record").click()
        expect(page.locator(".changed")).to_be_visible()
        expect(page.get_by_role("group", name="Storm", exact=True)).to_contain_text("90 km/h on 5 Mar 2021 at 04:00")


@pytest.mark.parametrize("page", ["pt-BR"], indirect=True)
def test_an_uploaded_calm_with_a_known_fault_gives_its_times_of_restoration(page, site, tmp_path):
    (wind := tmp_path / "calma.csv").write_text("time,gust_kmh\n2026-10-15 17:00,999\n")
    with site.serving(page, saved(tmp_path, two_feeders(name="Town"))) as address:
        page.goto(f"{address}/forecast")
        expect(page.locator("h1")).to_have_text("O vento não pode quebrar nada neste cenário.")
        expect(page.get_by_text("Este cenário não tem coordenadas")).to_be_visible()
        page.get_by_text("Uma tempestade do histórico").click()
        expect(page.get_by_text("Este cenário não tem histórico de vento")).to_be_visible()
        page.get_by_text("Enviar uma previsão").click()
        page.locator("input[type=file]").set_input_files(wind)
        expect(page.locator("#forecast-file")).to_have_text("calma.csv")
        press(page, "Executar a previsão")
        expect(page.locator("#problem")).to_contain_text(re.compile("calma.csv.*999"))

        wind.write_text("time,gust_kmh\n2026-10-15 17:00,20\n")
        with page.expect_file_chooser() as chooser:
            press(page, "Escolher um arquivo")
        chooser.value.set_files(wind)
        page.get_by_text("Faltas já conhecidas", exact=True).click()
        page.locator(".form.drill button.dash-dropdown").click()
        page.get_by_role("option", name="a1", exact=True).click()
        page.locator(".form.drill label input").first.fill("17:30")
        page.locator(".form.drill label input").last.fill("2,5")
        page.keyboard.press("Enter")
        expect(page.locator(".script li")).to_have_count(1)
        page.get_by_label("Amostras").fill("2")
        page.keyboard.press("Enter")
        # A1 and F wait for the repair, which ends three hours after the forecast's start.
        expect(page.locator("h1")).to_contain_text("4,0 de 5 consumidores desligados ao mesmo tempo")
        expect(page.locator(".ag-row", has_text="A1")).to_contain_text("15 out 20:00")
        with page.expect_download() as download:
            press(page, "Baixar o boletim")
        assert "Faltas conhecidas (1): 17:30: " in download.value.path().read_text()


def test_the_longest_briefing_is_one_sheet_and_keeps_names_as_text(page, tmp_path):
    long = "<b>Companhia</b> " + "Força e Luz " * 20
    crews = [{"id": "ours", "depot": "S", "speed_kmh": 30}]
    document = town(name=long, crews=crews, defaults={"damage_per_kwh": 5}, costs={"currency": "R$"})
    (wind := tmp_path / f"{'vento ' * 30}.csv").write_text("time,gust_kmh,a,b\n2026-10-15 17:00,60,1,1\n")
    faults = [f"{name}@17:20+2.5" for name in ("a1", "a2", "a3", "f", "b1")]
    options = {"samples": 2, "crews": range(1, 10), "crew_cost": 10, "faults": faults, "workers": 1, "store": True}
    number = gridclock.forecast(document, wind, **options)["study_id"]
    stored = read_study(Database(), number)
    assert "Print the briefing" in str(show(Library(Database()), "forecast", f"?study={number}")[0])
    stored.result["warnings"] = [long] * 9
    stored.result["staging"] |= {"generators": {long: "S", f"{long}2": "F"}, "customer_hours_saved": None}
    for language in ("en", "pt-BR"):
        with speaking(language):
            page.set_content(briefing_html(OpenScenario(validate(document)), stored, SentFile(wind.name, b"")))
        assert page.locator("h1").inner_text().startswith("<b>Companhia</b>")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


def test_risk_gives_the_storm_of_one_year_in_ten_and_says_what_that_of_fifty_needs(tmp_path):
    file = saved(tmp_path, town(wind_months=march({100: 77})))
    run = gridclock.simulate(file, years=20, workers=1)["run"]
    shown = show(Library(Database(), [file]), "risk", f"?run={run}")[0]
    rows = shown[{"part": "grid", "table": "return-periods"}].rowData
    assert (rows[0]["c0"], rows[0]["c2"]) == ("One year in 10", 77)
    assert "one in 50 needs 100" in str(shown)
