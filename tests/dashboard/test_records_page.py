import base64
import json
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
        page.locator("input[type=file]").set_input_files(LOG)
        expect(page.locator("h1")).to_contain_text("could have come from this scenario")
        page.reload()
        expect(page.locator("#recorded-saidi .textpoint")).to_have_text(["2023", "2022"])
        page.get_by_role("button", name="Save and simulate the fitted scenario").click()
        expect(page.locator(".context")).to_have_text("Town, fitted to records")
        expect(page.get_by_role("heading", name="The recorded years", exact=True)).to_be_visible()
