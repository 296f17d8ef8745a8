"""Pages as trees of components, without a browser."""

import json
import re
from types import SimpleNamespace

import pytest
from dash import html
from dash.development.base_component import Component

import gridclock
from benchmarks.networks import one_feeder
from dashboard import language
from dashboard.app import PAGES, show
from dashboard.figures.diagram import Diagram
from dashboard.library import Library, OpenScenario
from dashboard.pages.validation import _luck
from scenarios import bundled
from sim.analytic.chains import markov
from sim.model.validation import validate
from sim.results.timeline.history import EVENT_KINDS
from sim.results.words.event_words import EVENT_WORDS
from store.database import Database
from tests.networks import DIESEL, parallel

# Each of these has the same tables filled in as another bundled scenario, so its pages run the same code.
ALIKE = {
    *("main-and-transfer-bus", "ring-bus", "sectionalised-bus", "single-bus"),
    *("substation-a", "substation-b", "substation-c"),
    *("ieee-30", "ieee-rts-79", "meg-example-2", "rbts-bus5"),
}


@pytest.fixture
def library():
    return Library(Database())


def texts(part):
    if isinstance(part, str):
        yield part
    elif isinstance(part, list | tuple):
        for child in part:
            yield from texts(child)
    elif isinstance(part, Component):
        children = getattr(part, "children", None)
        # Dash shows a blank page for a list in a list.
        assert not (isinstance(children, list) and any(child and isinstance(child, list) for child in children))
        yield from texts(children)
        yield from (column["headerName"] for column in getattr(part, "columnDefs", ()))
        yield from (trace.name for trace in getattr(getattr(part, "figure", None), "data", ()) if trace.name)


def page_text(library, page, search=""):
    return " ".join(texts(html.Div(show(library, page, search)[0])))


@pytest.fixture(scope="module")
def shared_library(tmp_path_factory):
    return Library(Database(tmp_path_factory.mktemp("pages") / "runs.db"))


@pytest.mark.parametrize("case", [case for case in bundled() if case not in ALIKE])
def test_every_page_shows_every_kind_of_scenario_even_after_one_year(shared_library, case):
    library = shared_library
    gridclock.simulate(case, years=1, workers=1, db=library.database.path)
    for page in PAGES:
        assert library.names[case] in page_text(library, page, f"?case={case}"), page


@pytest.mark.parametrize("case", bundled())
def test_every_bundled_scenario_is_drawn_whole(shared_library, case):
    library = shared_library
    study = library.study(case)
    places = {study.system.positions.get(node.id, node.id) for node in study.system.scenario.nodes}
    assert len(study.schematic.nodes) == len(study.system.scenario.nodes)
    assert len(set(study.schematic.nodes.values())) == len(places)  # Only the scenario may put two in one place.
    drawn = Diagram(study.system.scenario, study.schematic).coloured("frequency", study.analysis.loads["frequency"])
    assert len(next(trace for trace in drawn.data if trace.name == "Load").x) == len(study.system.scenario.loads)


@pytest.mark.parametrize(
    ("page", "search", "expected"),
    [
        ("validation", "", "Run the simulation"),
        ("timeline", "?case=rbts-bus2", "there are none yet"),
        ("risk", "?run=7", "no such run"),
        ("risk", "?run=x", "no such run"),
        ("", "?case=../pyproject.toml", "no scenario of that name"),
        ("weak-points", "?case=rbts-bus2&load=nobody", "no load 'nobody'"),
        ("contingencies", "?case=ieee-30&outages=double", "Study about"),
        ("nowhere", "", "no page at this address"),
    ],
)
def test_empty_and_wrong_addresses_say_what_to_do(library, page, search, expected):
    assert expected in page_text(library, page, search)


def test_validation_shows_the_markov_chain_where_there_is_one(library):
    gridclock.simulate("two-lines-weather", years=10)
    gridclock.simulate("storm-city", years=10)
    assert ["Markov chain" in page_text(library, "validation", f"?run={run}") for run in (1, 2)] == [True, False]


def test_an_ageing_network_that_sheds_shows_its_shortfalls_by_age(library, tmp_path):
    worn = {"weibull_shape": 3, "weibull_scale_years": 20}
    (tmp_path / "old.json").write_text(
        json.dumps(parallel(line=worn, ageing={"horizon_years": 2}, generators=[DIESEL]))
    )
    gridclock.simulate(tmp_path / "old.json", years=4, workers=1)
    assert "As the network ages" in page_text(library, "risk", "?run=1")


@pytest.mark.parametrize("outages", ["single", "double"])
def test_no_outages_are_offered_where_the_base_case_has_no_solution(library, outages):
    text = page_text(library, "contingencies", f"?case=ieee-rts-79&outages={outages}")
    assert "The base case has no solution" in text
    assert "Study about" not in text


def test_a_ranking_from_too_few_years_is_called_chance():
    short, long = (gridclock.simulate("rbts-bus2", years=years, workers=1) for years in (20, 20_000))
    assert "largely chance" in " ".join(texts(_luck(short, "saidi", 1)))
    assert _luck(long, "saidi", 2) is None


def test_a_large_feeder_tries_no_markov_chain_and_opens_at_a_readable_part(monkeypatch):
    monkeypatch.setattr(markov.ChainBuilder, "build", lambda *given: pytest.fail("It would take minutes to give up."))
    study = OpenScenario(validate(one_feeder(1000)))
    assert study.markov is None
    layout = Diagram(study.system.scenario, study.schematic).lit({("branches", "L900")}, set(), set()).layout
    for (low, high), place in zip(
        (layout.xaxis.range, layout.yaxis.range), study.schematic.middles["L900"], strict=True
    ):
        assert low < place < high <= low + 50.001


def test_every_kind_of_event_has_words():
    assert set(EVENT_WORDS) == set(EVENT_KINDS)


def test_all_text_goes_through_gettext(library, monkeypatch):
    class Marking(dict):
        def get(self, message, default=None):
            return f"⟦{message}⟧"

    gridclock.simulate("storm-city", years=3)
    monkeypatch.setattr(language, "translations", Marking)
    monkeypatch.setattr(language, "_messages", lambda: SimpleNamespace(translated=lambda text: f"⟦{text}⟧"))
    user_texts = {*library.names.values(), library.study("storm-city").system.scenario.description, "Gale"}
    for page in PAGES:
        with language.speaking("pt-BR"):
            found = [text for text in texts(list(show(library, page, "?run=1"))) if text not in user_texts]
        assert sum("⟦" in text for text in found) > 10
        assert [text for text in found if re.search("[a-z]{3}", re.sub("(?s)⟦.*⟧", "", text))] == [], page
