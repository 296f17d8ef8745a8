import base64
import json
import shutil
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from plotly.utils import PlotlyJSONEncoder

import gridclock
from dashboard.app import show
from dashboard.library import Library
from dashboard.pages.records import logs
from store.database import Database
from tests.dashboard.browsing import follow, press, serious_violations, settle
from tests.geodatabases import layers, written
from tests.sim.calibration.test_regulator_logs import log as regulators_log

RECORDS = Path(__file__).parents[1] / "sim" / "studies" / "records"
TOWN, LOG = RECORDS / "town.yaml", RECORDS / "outages.csv"


@pytest.fixture
def library():
    return Library(Database(), [TOWN])


def words(library, log, **query):
    key = logs.keep(library, "mine.csv", f"data:,{base64.b64encode(log.encode()).decode()}")
    return json.dumps(show(library, "records", urlencode({"log": key, **query}))[0], cls=PlotlyJSONEncoder)


def test_years_far_worse_than_the_simulated_ones_are_called_so(library):
    gridclock.simulate(TOWN, years=300, workers=1)
    rows = "".join(f"L1,2022-{month:02}-15 10:00,2022-{month:02}-15 10:30,1000\n" for month in range(1, 13))
    shown = words(library, "component,start,end,customers\n" + rows)
    assert "The recorded SAIFI averages 12.0, more than chance explains" in shown
    assert "The recorded SAIDI" not in shown


def test_a_doubtful_date_is_asked_about_under_the_users_file_name(library):
    log = "component,start,end\nL1,01/02/2022 10:00,01/02/2022 12:00"
    assert "mine.csv, line 2, cell B2: '01/02/2022 10:00' is ambiguous" in words(library, log)
    shown = words(library, log, dates="day")
    assert "mine.csv, from 2022-01-01 to 2022-12-31" in shown
    assert "gridclock-" not in shown


def test_from_a_log_to_a_fitted_scenario_in_the_browser(page, site):
    gridclock.simulate(TOWN, years=300, workers=1)
    with site.serving(page, str(TOWN)) as address:
        page.goto(f"{address}/records")
        page.locator("#upload-log input[type=file]").set_input_files(LOG)
        expect(page.locator("h1")).to_contain_text("could have come from this scenario")
        page.reload()
        expect(page.locator("#recorded-saidi .textpoint")).to_have_text(["2023", "2022"])
        page.get_by_role("button", name="Save and simulate the fitted scenario").click()
        expect(page.locator(".context")).to_have_text("Town, fitted to records")
        expect(page.get_by_role("heading", name="The recorded years", exact=True)).to_be_visible()


def test_from_a_bdgd_to_a_back_test_in_the_browser(page, address, tmp_path):
    """F1 has the loads T1 and T2, with 3 customers and 1, and a recorded FEC of 3.25."""
    archive = shutil.make_archive(str(folder := written(tmp_path, layers())), "zip", folder.parent, folder.name)
    page.goto(f"{address}/records")
    page.locator("#upload-scenario input[type=file]").set_input_files(archive)
    expect(page.locator("h1")).to_contain_text("This BDGD has 2 feeders and 3 transformers")
    page.locator("#part-feeders").click()
    page.get_by_role("option", name="F1 Centro (2 transformers)").click()
    page.keyboard.press("Escape")
    press(page, "Open the network")
    expect(page.locator("h1")).to_contain_text("The recorded SAIFI is 3.25, and the formulas give")
    expect(page.locator("#records-scatter .scatterlayer .point")).to_have_count(2)
    press(page, "Calibrate")
    expect(page.locator("h1")).to_contain_text("where the records have 3.25")
    follow(page, "Runs")
    follow(page, "Calibration")
    press(page, "Save as a scenario")
    expect(page.get_by_text("Most worth measuring better")).to_be_visible()
    (later := tmp_path / "later.csv").write_text("load,year,frequency,duration_hours\nT1,2023,40,9\nT2,2023,80,5")
    page.locator("#upload-later-records input[type=file]").set_input_files(later)
    expect(page.locator("h1")).to_contain_text("The recorded SAIFI of 50.0 is outside the predicted range")
    settle(page)
    assert serious_violations(page) == []


def test_a_regulators_log_is_offered_for_calibration(library):
    shown = words(library, regulators_log("until 2025"))
    assert "It will be fitted to mine.csv." in shown
    assert "Count what the regulator excludes" in shown
