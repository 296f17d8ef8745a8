"""An engineer simulates a factory's sags, and judges its measurements."""

from playwright.sync_api import expect

from dashboard.app import show
from dashboard.figures.timeline import timeline
from dashboard.library import Library
from dashboard.pages.sag_cards import logged_faults
from sim.electrical.faults.watch import Watch
from sim.model.sag_records import LoggedFault
from sim.model.validation import validate
from sim.studies.voltage_sags.sag_log import judge_log
from store.database import Database
from tests.dashboard.browsing import follow, press
from tests.playing import Scripted
from tests.sag_networks import radial


def upload(page, kind, text):
    file = {"name": f"{kind}.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.locator(f"#sags-{kind}-file input").set_input_files(file)


def test_sags_are_simulated_and_set_against_records(page, address):
    page.goto(f"{address}/sags?case=sag-study&node=STEEL")
    expect(page.locator("h1")).to_contain_text("By the sliding fault, STEEL sags below 0.9 pu")
    expect(page.locator("#sag-area .legendtext", has_text="Double line to ground")).to_be_visible()
    expect(page.locator("#sag-depths .legendtext", has_text="rolling mill drives")).to_be_visible()
    page.get_by_label("Threshold (pu)").fill("90")
    press(page, "Simulate")
    expect(page.locator("#problem")).to_contain_text("such as 0.9 for 90%")
    expect(page.get_by_label("Threshold (pu)")).to_have_attribute("aria-invalid", "true")

    page.get_by_label("Threshold (pu)").fill("0,8")
    page.get_by_label("Years", exact=True).fill("30")
    upload(page, "measured", "node,year,sags\nSTEEL,2024,9\nSTEEL,2025,40\n")
    expect(page.locator(".context")).to_contain_text("30 simulated years")
    expect(page.locator("h1")).to_contain_text("STEEL sags below 0.8 pu")
    expect(page.locator("#sag-years")).to_contain_text("2025")
    expect(page.get_by_text("Atypical by either test: 1 of 2")).to_be_visible()

    follow(page, "Runs")
    expect(page.locator(".studies")).to_contain_text("Count of sags")
    follow(page, "Sags")
    expect(page.get_by_text("Atypical by either test: 1 of 2")).to_be_visible()
    page.get_by_label("Threshold (pu)").fill("0.7")
    expect(page.get_by_text("The form has changed.")).to_be_visible()
    page.keyboard.press("Enter")
    expect(page.get_by_text("Your measured years were counted at 0.8 pu")).to_be_visible()
    expect(page.locator(".context")).to_contain_text("30 simulated years")
    page.get_by_label("Threshold (pu)").fill("0.8")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Atypical by either test: 1 of 2")).to_be_visible()


def test_a_log_is_judged_for_the_chosen_node():
    log = [["3 May", "L", None, 0.1, "lll"], ["4 May", "L", None, 0.9, "lg"], ["5 May", "L", None, None, "ll"]]
    system = validate(radial())
    judged = judge_log(system, Watch(system.scenario, ()), [LoggedFault(*row) for row in log])
    finding, _warnings, table = logged_faults(judged, "S")
    assert finding.children == "Of 3 logged faults, 1 should have taken S below 0.9 pu, and 1 more may have."
    assert [row["c4"] for row in table.children[0].rowData] == ["yes", "no", "possibly"]


def test_a_scenario_without_impedances_is_told_what_to_add():
    page = str(show(Library(Database()), "sags", "?case=rbts-bus2")[0])
    assert "need “Resistance (pu)” and “Reactance (pu)” of the branches" in page
    assert "table=sources" in page


def test_the_timeline_draws_each_sag_at_its_fault():
    played = Scripted(radial(wire=(0.1j,)), ("L", 100, 1))
    marks = next(
        trace for trace in timeline(played.system, played.history, (0, 8760), None).data if trace.name == "Sag"
    )
    [sag] = played.history.sags
    assert abs(marks.y[0] - sag.position / (1 + sag.position)) < 2e-4
    assert played.history.events[marks.customdata[0]].kind == "fault"
