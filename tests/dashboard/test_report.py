import json
import re
from html.parser import HTMLParser

import plotly.graph_objects as go
import pytest
from defusedxml.ElementTree import fromstring

import gridclock
from dashboard.figures.comparison import hours_adding_up, relative_changes
from dashboard.figures.style import figure
from dashboard.report.document import report_html
from dashboard.report.drawing import svg
from dashboard.report.subjects import of_comparison
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.results.comparing.economics import Terms
from sim.studies.what_if.compare import bad_years, compare
from tests.networks import DIESEL, changed, device, parallel, two_feeders

HOSTILE = "<img src=//x.test/a onerror=alert(1)> **bold** {{7*7}} {name} &amp;"


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts, self._styling = set(), [], [], False
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._styling = tag == "style"
        self.links += [value for name, value in attributes if name in ("src", "href") or name.startswith("on")]

    def handle_data(self, data):
        self.texts += [data.strip()] * (not self._styling and bool(data.strip()))


def town(**more):
    limits = [{"id": "DEC", "index": "saidi", "limit": 8, "penalty": 1000}]
    return two_feeders(**{"name": "Town", "defaults": {"damage_per_kwh": 2}, "limits": limits} | more)


def with_recloser(**more):
    document = town(name="Recloser", **more)
    document["devices"].append(device("R", "recloser", "a3", "A2"))
    return document


@pytest.fixture
def run(tmp_path):
    def simulate(document, years=300, seed=1):
        (tmp_path / "case.json").write_text(json.dumps(document))
        return gridclock.simulate(tmp_path / "case.json", years=years, seed=seed, workers=1)

    return simulate


@pytest.fixture
def report(tmp_path):
    def write(*runs, **options):
        result = gridclock.report(*runs, output=tmp_path / "report.html", **options)
        return result, Report(tmp_path / "report.html")

    return write


def test_one_run_gives_the_finding_the_risk_the_explained_gap_and_the_seed(run, report):
    slow_crew = run(town(crews=[{"id": "far", "travel_hours": 4}]), seed=7)
    _, page = report(1)
    said = re.search(r"for ([\d.]+) hours in all \(([\d.]+) to ([\d.]+)\)", page.text)
    saidi = slow_crew["system"]["saidi"]
    assert list(map(float, said.groups())) == pytest.approx([saidi[end] for end in ("mean", "low", "high")], abs=0.051)
    chance = re.search(r"Limit DEC \(SAIDI above 8 h in a year\) is passed in ([\d.]+)%", page.text)[1]
    assert float(chance) == pytest.approx(100 * slow_crew["limits"]["DEC"]["probability"]["mean"], abs=0.51)
    assert "waiting for a crew accounts for" in page.text
    assert "gridclock simulate case.json --years 300 --seed 7" in page.text
    assert f"gridclock {slow_crew['version']}" in page.text
    portuguese = report(1, language="pt-BR")[1]
    assert {"DEC", "FEC", said[1].replace(".", ",")} <= set(portuguese.texts)


def test_runs_are_paired_only_where_they_met_the_same_faults(run, report):
    first, second = run(town()), run(with_recloser(costs={"investment": 1000}), years=400)
    run(with_recloser(), years=3, seed=2)
    run(changed(town(), "branches", "f", failures_per_year=0.9), years=3)
    run(changed(town(), "branches", "f", failures_per_year=100), years=3)
    result, page = report(1, 2, 3, 4, 5)
    assert result["paired"] == [True, False, False, False]
    for words in (
        "Recloser is paired with the first: 300 years",
        "another seed",
        "rates or storms",
        "divided otherwise",
    ):
        assert words in page.text
    # Tripping the recloser spares three loads of five from a fault that comes once a year.
    fall = re.search(r"fall by ([\d.]+) a year \(([\d.]+) to ([\d.]+)\)", report(1, 2)[1].text)
    mean, low, high = map(float, fall.groups())
    assert abs(mean - 3 / 5) <= 3.5 * (high - low) / 2 / 1.96
    assert high - low < first["system"]["saifi"]["high"] - first["system"]["saifi"]["low"]
    assert second["years"] == 400


def test_noise_and_short_runs_are_not_sold_as_findings(run, report):
    run(town())
    run(town(), seed=2)
    run(town(), years=3)
    text = report(1, 2, investment=1)[1].text
    assert "SAIDI shows no change beyond the noise" in text
    assert "It is not clear whether Town (#2) saves money" in text
    assert "It is worth" not in text
    assert "these figures are rough" in report(3)[1].text


def test_a_small_generator_is_not_sold_as_the_end_of_interruptions(tmp_path):
    documents = [parallel(1, 2, 5, name="Today"), parallel(1, 2, 5, name="Diesel", generators=[DIESEL])]
    files = [tmp_path / "today.json", tmp_path / "diesel.json"]
    for file, document in zip(files, documents, strict=True):
        file.write_text(json.dumps(document))
    gridclock.compare(*files, years=100, workers=1, report=tmp_path / "report.html")
    page = Report(tmp_path / "report.html")
    assert "MWh less go unsupplied" in page.text
    assert "the average customer is without supply" not in page.text

    systems = list(map(validate, documents))
    compared = compare(systems, ["a", "b"], Terms(), years=20, workers=1)
    assert relative_changes(compared["comparison"]).data[0].x == pytest.approx([-5], abs=0.05)
    drawn = hours_adding_up(systems, bad_years(compared), ["a", "b"])
    lost = [indices["eens_mwh"] for indices in compared["comparison"]["bad_year"]["system"]]
    assert [trace.y[-1] for trace in drawn.data] == pytest.approx(lost, rel=1e-4)


def test_names_stay_text_and_nothing_is_loaded(tmp_path):
    def hostile(document):
        for table, name in (("loads", "A1"), ("limits", "DEC"), ("devices", "SW2")):
            changed(document, table, name, id=HOSTILE)
        return document | {"name": HOSTILE, "description": HOSTILE, "costs": {"currency": "<script>"}}

    paths = [tmp_path / "old.json", tmp_path / "new.json"]
    for path, document in zip(paths, (town(), with_recloser()), strict=True):
        path.write_text(json.dumps(hostile(document)))
    gridclock.compare(*paths, years=100, workers=1, investment=500, report=tmp_path / "report.html")
    page = Report(tmp_path / "report.html")
    assert page.tags.isdisjoint({"script", "img", "iframe", "a"})
    assert page.links == ["data:,"]
    assert HOSTILE in page.texts
    assert "gridclock compare old.json new.json --years 100 --seed 1 --investment 500" in page.texts


def test_bad_requests_leave_the_last_report_alone(run, tmp_path):
    run(town(), years=2)
    (output := tmp_path / "report.html").write_text("kept")
    for runs, options, message in (
        ((9,), {}, "no run 9"),
        ((), {}, "from 1 to 12 runs"),
        ((1,), {"language": "fr"}, "must be en or pt-BR"),
        ((1,), {"investment": 5}, "against another run"),
    ):
        with pytest.raises(InputError, match=message):
            gridclock.report(*runs, output=output, **options)
    assert output.read_text() == "kept"


def test_a_drawing_puts_marks_where_its_own_ticks_say():
    point = go.Scatter(x=[30], y=[1], mode="markers", error_x={"array": [10], "arrayminus": [20], "color": "red"})
    root = fromstring(svg(figure([point], xaxis={"range": [0, 50]}), "A chart", 200))
    ticks = {label.text: float(label.get("x")) for label in root.iter("text")}
    assert float(root.find("circle").get("cx")) == ticks["30"]
    [bar] = [line for line in root.iter("polyline") if line.get("stroke") == "red"]
    assert {float(point.split(",")[0]) for point in bar.get("points").split()} == {ticks["10"], ticks["40"]}
    with pytest.raises(ValueError, match="cannot draw"):
        svg(figure([go.Heatmap(x=[1], z=[[1]])]), "A chart", 200)


def test_the_first_page_says_what_is_bought_whose_money_it_saves_and_what_its_terms_mean():
    systems = [validate(town()), validate(with_recloser() | {"name": "Town, edited 3"})]
    matter = of_comparison(systems, None, compare(systems, ["a", "b"], Terms(), years=50, workers=1))
    page = report_html(matter).partition("</section>")[0]
    for words in (
        "<h1>Recloser R on a3 against Town</h1>",
        "It buys: Recloser R on a3. The scenario is “Town, edited 3”.",
        "The saving is the customers&#39; money",
        "DEC (SAIDI above 8 h in a year)",
        "SAIDI, DEC: hours without supply, for the average customer.",
    ):
        assert words in page
    assert "LOLE" not in page
