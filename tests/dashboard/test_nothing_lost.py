"""Pages reopen a person's work, do each action once, and say when a result is not the form's."""

import base64
import json
from urllib.parse import parse_qs, urlencode, urlparse

import pytest
from plotly.utils import PlotlyJSONEncoder

import gridclock
from dashboard import starting
from dashboard.app import PAGES, show
from dashboard.controls.table_export import exported
from dashboard.controls.typed import BadField, typed_number, typed_numbers
from dashboard.editing import tables, what_ifs
from dashboard.editing.columns import shown_columns
from dashboard.editing.draft import Draft, Drafts
from dashboard.examples import LESSONS
from dashboard.language import speaking
from dashboard.library import Library
from dashboard.menu import lacking
from dashboard.pages import explanation, remedies
from dashboard.pages.editor import files
from dashboard.pages.records import logs
from sim.formats.cases import list_bundled
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.studies.declaring import Means
from sim.studies.requests.compare import Compare
from sim.studies.requests.contingencies import Contingencies
from sim.studies.requests.sweep import Sweep
from store.database import Database
from store.explanations import Explaining, read_explanation, start_explanation
from store.people.person import Person, acting_as
from store.runs import cancel_run, list_runs
from store.saved import delete_saved, list_saved, save_scenario
from store.studies import study_to_end
from store.tables import explanations
from tests.networks import one_line

ANA, RUI, VIEWER = Person("ana", "editor"), Person("rui", "editor"), Person("eva", "viewer")


@pytest.fixture
def library(monkeypatch):
    monkeypatch.setattr("store.running.start_run", lambda *_: None)
    monkeypatch.setattr("store.studies.start_waiting", lambda *_: None)
    return Library(Database())


def words(library, page, search):
    return json.dumps(show(library, page, search), cls=PlotlyJSONEncoder, ensure_ascii=False)


def studied(library, request, *cases):
    return study_to_end(library.database, request, library.subject(*cases), Means(1, None, True, None))[0]


@pytest.mark.parametrize(
    ("language", "text", "value"),
    [
        *(("en", text, 20000) for text in ("20,000", "20 000", "$20000", "US$ 20,000.00", "20\u00a0000")),
        *(("pt-BR", text, 20000) for text in ("20.000", "20 000", "R$ 20.000,00")),
        *((language, text, 1.5) for language in ("en", "pt-BR") for text in ("1.5", "1,5")),
        ("en", "1.250", 1.25),
        ("pt-BR", "1.250", 1250),
        ("pt-BR", "1,250", 1.25),
        ("en", "0,125", 0.125),
    ],
)
def test_a_number_is_read_as_the_language_writes_it(language, text, value):
    with speaking(language):
        assert typed_number(text) == value


@pytest.mark.parametrize(
    ("language", "text"),
    [("en", "20.000"), ("pt-BR", "1,000"), ("en", "1,00,0"), ("en", "1 5"), ("en", "-3"), ("en", "nan"), ("en", "$")],
)
def test_a_doubtful_number_is_refused(language, text):
    with speaking(language), pytest.raises(InputError):
        typed_number(text)


def test_whole_numbers_lists_and_remedies_are_never_misread():
    with pytest.raises(InputError, match="whole"):
        typed_number("1.5", whole=True)
    assert typed_numbers("1, 2; 1,000 2.5") == [1, 2, 1000, 2.5]
    fields = [{"id": {"remedy-field": n, "of": "capacitor"}, "value": text} for n, text in enumerate(("7", "1,000"))]
    assert remedies.typed("capacitor", fields, {"7"}) == "capacitor 7 1000"
    with speaking("pt-BR"), pytest.raises(BadField) as refused:
        remedies.typed("capacitor", fields, {"7"})
    assert refused.value.control == fields[1]["id"]


def test_a_crew_that_was_counted_away_comes_back(library):
    draft = Drafts(library).open("storm-city", None)
    again = what_ifs.set_count(what_ifs.set_count(draft, "crews", 2), "crews", 3)
    assert again.document == draft.document


def test_columns_do_not_depend_on_the_order_of_typing():
    one, other = (
        {"loads": [dict.fromkeys(names, "1")]} for names in (("peak_kw", "customers"), ("customers", "peak_kw"))
    )
    assert shown_columns(one, "loads", []) == shown_columns(other, "loads", [])


def test_a_typed_cell_follows_its_row():
    draft = Draft({"loads": [{"id": "B"}, {"id": "C"}]})
    assert tables.type_in(draft, "loads", "1", "B", "customers", "7").document["loads"][0]["customers"] == "7"
    with pytest.raises(InputError, match="'7' was not entered"):
        tables.type_in(draft, "loads", "0", "A", "customers", "7")


def test_a_repeated_action_adds_nothing_but_another_one_does(library):
    system = library.study("rbts-bus2").system
    with acting_as(ANA):
        assert [starting.run_once(library, "rbts-bus2", years) for years in (37, 37, 38, None, None)] == [1, 1, 2, 3, 3]
        cancel_run(library.database, 3)
        assert starting.run_once(library, "rbts-bus2") == 4
        sweeps = [Sweep(field="crews", values=values) for values in ([1, 2], [1, 2], [1, 3])]
        assert [starting.study_once(library, sweep, library.subject("rbts-bus2")) for sweep in sweeps] == [1, 1, 2]
        for _click in range(2):
            starting.save_once(library, system, "rbts-bus2", as_new=False)
            starting.save_once(library, validate(one_line()), "saved-1-v1", as_new=False)
    with acting_as(RUI):
        assert starting.run_once(library, "rbts-bus2") == 5
    assert [saved.key for saved in list_saved(library.database)] == ["saved-1-v2", "saved-1-v1"]


def test_a_variant_of_a_variant_goes_back_to_the_original(library):
    first = save_scenario(library.database, validate(one_line()), "rbts-bus2")
    second = save_scenario(library.database, validate(one_line()), first.key, as_new=True)
    assert files.original_of(library, second.key) == "rbts-bus2"


def test_each_person_gets_their_last_study_and_a_viewer_the_colleagues(library):
    with acting_as(ANA):
        studied(library, Sweep(field="crews", values=[1, 7]), "rbts-bus2")
        studied(library, Compare(years=3, investment=[4321]), "rbts-bus2", "rbts-bus2")
        assert '"1 7"' in words(library, "planning", "?case=rbts-bus2")
        assert '"4321"' in words(library, "compare", "?case=rbts-bus2")
        assert "sweep-saidi" not in words(library, "planning", "?case=rbts-bus5")
        assert "Against RBTS Bus 2" in words(library, "compare", "?comparison=2")
    with acting_as(RUI):
        assert "sweep-saidi" not in words(library, "planning", "?case=rbts-bus2")
        assert "/planning?sweep=1" in (listed := words(library, "runs", ""))
        assert "delete-study" not in listed
    with acting_as(VIEWER):
        assert "Study 1 is not yours: it was made by ana." in words(library, "planning", "?case=rbts-bus2")


def test_a_ranking_and_its_remedies_are_there_after_a_return_by_the_menu(library, monkeypatch):
    monkeypatch.setattr("dashboard.pages.contingencies._MOST_WORK_WHILE_WAITING", 0)
    with acting_as(ANA):
        assert "outage-diagram" not in words(library, "contingencies", "?case=ieee-14")
        studied(library, Contingencies(limits="emergency", remedies=["capacitor 9 5"]), "ieee-14")
        shown = words(library, "contingencies", "?case=ieee-14")
    assert "outage-diagram" in shown
    assert "A bank of 5.0 Mvar at node 9" in shown


def test_a_drill_is_there_after_a_return_by_the_menu_and_a_faulty_address_does_not_replace_it(library):
    with acting_as(ANA):
        for name in ("S4", "nothing"):
            words(library, "drills", "?" + urlencode({"case": "rbts-bus2", "script": f'{{"faults":["{name}@9:15"]}}'}))
        assert "09:15: S4 fails" in words(library, "drills", "?case=rbts-bus2")
        assert "Script a day" in words(library, "drills", "?case=rbts-bus5")
    with acting_as(RUI):
        assert "Script a day" in words(library, "drills", "?case=rbts-bus2")


def test_a_second_upload_does_not_hide_the_first(library):
    with acting_as(ANA):
        for name in ("North", "South"):
            Drafts(library).add(Draft(one_line(name=name)))
        shown = words(library, "", "?case=single-bus")
    assert shown.index("South (not saved)") < shown.index("North (not saved)")


@pytest.mark.parametrize(
    ("module", "most", "page", "table"),
    [
        ("weak_points", "_MOST_LISTED", "weak-points", "failures"),
        ("contingencies", "_MOST_ROWS", *["contingencies"] * 2),
    ],
)
def test_a_table_that_is_cut_downloads_every_row(library, monkeypatch, module, most, page, table):
    def part(kind):
        search = "?case=ieee-14" if table == "contingencies" else "?case=rbts-bus2"
        return show(library, page, search)[0][{"part": kind, "table": table}]

    names = [row["c0"] for row in part("grid").rowData]
    monkeypatch.setattr(f"dashboard.pages.{module}.{most}", 3)
    assert len(part("grid").rowData) == 3 < len(names)
    headings, *rows = part("rows").data
    assert [row[0] for row in exported(headings, rows)[1]] == names


def test_a_viewer_opens_every_page_and_is_offered_no_change(library):
    gridclock.simulate("rbts-bus2", years=3, workers=1)
    offers = ('"simulate"', '"start', '"Upload"', '"run-action"', '"/edit', '"explain"', "Extend the run")
    with acting_as(VIEWER):
        for page in PAGES:
            shown = words(library, page, "?run=1&outages=single")
            assert "cannot be shown" not in shown, page
            assert [offer for offer in offers if offer in shown.replace('"param": "explain"', "")] == [], page
        assert "This run is not yours" in words(library, "risk", "?case=rbts-bus2")


def test_no_page_swaps_an_unsaved_or_deleted_network_for_another(library):
    draft = Drafts(library).add(Draft(one_line(name="Uploaded")))
    saved = save_scenario(library.database, validate(one_line(name="Deleted")))
    starting.run_once(library, saved.key, 3)
    delete_saved(library.database, saved.scenario)
    [link] = [part for part in words(library, "edit", f"?draft={draft}").split('"') if part.startswith("/power-flow")]
    assert parse_qs(urlparse(link).query) == {"case": [f"draft-{draft}"]}
    for page in ("", "power-flow", "compare", "drills", "planning"):
        for search, name in ((f"?case=draft-{draft}", "Uploaded"), ("?run=1", "Deleted")):
            content = json.dumps(show(library, page, search)[0].children[1], cls=PlotlyJSONEncoder)
            assert name in content, page
            assert "cannot be shown" not in content, page
    assert "not complete yet" in words(library, "risk", "?case=draft-")
    assert len(list_runs(library.database)) == 1


def test_a_log_of_part_of_a_year_is_reopened_and_gets_no_verdict_from_other_years(library):
    years = [{"id": "2020", "saifi": 1, "saidi": 4}]
    case = save_scenario(library.database, validate(one_line(recorded_years=years))).key
    name = library.study(case).system.components[0].name
    log = f"component,start,end,customers\n{name},2024-03-15 10:00,2024-03-15 14:00,1\n"
    key = logs.keep(library, "spring.csv", "data:," + base64.b64encode(log.encode()).decode())
    with acting_as(ANA):
        for search in (f"?case={case}&log={key}&start=2024-03-01&end=2024-05-31", f"?case={case}"):
            assert "no whole year" in words(library, "records", search)
        assert "spring.csv" not in words(library, "records", f"?case={case}&log=none")
    with acting_as(RUI):
        assert "spring.csv" not in words(library, "records", f"?case={case}")


def test_an_explanation_says_that_it_was_cut_off():
    assert "cut off" in str(explanation._body(1, 10, Explaining("interrupted", "", 0.5, None), "saidi"))


@pytest.mark.parametrize(("explained", "status"), [(3, "finished"), (2, "queued")])
def test_only_an_explanation_of_fewer_years_than_the_run_is_made_again(monkeypatch, explained, status):
    monkeypatch.setattr("store.explanations.start_waiting", lambda *_: None)
    gridclock.simulate(one_line(), years=3, workers=1)
    start_explanation(database := Database(), 1)
    with database.writing() as connection:
        connection.execute(explanations.update().values(status="finished", result={"saidi": {"years": explained}}))
    start_explanation(database, 1)
    assert read_explanation(database, 1).status == status


def test_every_example_has_a_lesson_and_pages_recede_by_its_data(library):
    assert sorted(key for lines in LESSONS.values() for key in lines) == sorted(row["id"] for row in list_bundled())
    assert set(lacking(library.study("rbts-bus2").system)) == {"power-flow", "contingencies", "sags", "adequacy"}
    assert "risk" in (reasons := lacking(library.study("ieee-14").system))
    assert "power-flow" not in reasons
