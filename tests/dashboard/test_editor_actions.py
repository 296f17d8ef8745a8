"""The editor's actions, from the browser's request to the database."""

import base64
import json

import pytest

import gridclock
from dashboard.controls import widgets
from dashboard.controls.downloads import table_download
from dashboard.editing.draft import Drafts
from dashboard.language import speaking
from dashboard.library import Library
from dashboard.pages.editor import actions, files, sheet
from dashboard.pages.editor.place import Place
from sim.model.problems import InputError
from sim.model.validation import validate
from store.database import Database
from store.people.person import Person, acting_as
from store.runs import read_run
from store.saved import delete_saved, list_saved, save_scenario
from tests.networks import one_line


class Tab:
    def __init__(self, drafts, case, sent, draft=None):
        self.drafts, self.place, self.sent = drafts, Place(case, draft), sent

    def do(self, name, **given):
        answer = actions.act(self.drafts, self.place, {"do": name, **given})
        self.place = Place(**answer["place"])
        return answer

    def set_rate(self, rate):
        return self.do("cells", changes=[["0", "failures_per_year", str(rate)]])


@pytest.fixture(scope="module")
def drafts(tmp_path_factory):
    return Drafts(Library(Database(tmp_path_factory.mktemp("editor") / "runs.db")))


@pytest.fixture
def open_tab(drafts, monkeypatch):
    sent = {}
    for module in (actions, widgets):
        monkeypatch.setattr(module, "set_props", lambda name, props: sent.update({name: props}))
    return lambda case, draft=None: Tab(drafts, case, sent, draft)


def saved_line(drafts):
    return save_scenario(drafts.library.database, validate(one_line(1, 10, name="Line")))


def test_a_copy_gets_a_name_of_its_own_and_is_compared_with_its_original(drafts, open_tab):
    tab = open_tab("rbts-bus2")
    assert len(tab.do("show")["grid"]["rows"]) == 58
    assert [row["key"] for row in tab.set_rate(1)["grid"]["changed"]] == ["0"]
    tab.do("save", then="compare")
    copy = list_saved(drafts.library.database)[0]
    assert (copy.name, tab.sent["url"]["href"]) == ("RBTS Bus 2, edited", f"/compare?case=rbts-bus2&with={copy.key}")
    assert drafts.library.study("rbts-bus2").analysis.system["saifi"] == pytest.approx(0.248, abs=5e-4)
    tab.sent.clear()
    open_tab(copy.key).do("save", then="compare")
    assert tab.sent["url"]["href"] == f"/compare?case=rbts-bus2&with={copy.key}"
    assert list_saved(drafts.library.database)[0] == copy


def test_each_series_of_unsaved_edits_is_offered_where_it_ended_until_it_is_saved(drafts, open_tab):
    case = saved_line(drafts).key
    with acting_as(Person("ana", "editor")):
        first, second = open_tab(case), open_tab(case)
        for rate in (2, 3, 4):
            first.set_rate(rate)
        first.do("undo")
        second.set_rate(5)
        assert list(drafts.unsaved(case)) == [second.place.draft, first.place.draft]
        second.do("save", as_new=True)
    with acting_as(Person("rui", "editor")):
        assert drafts.unsaved(case) == {}
        open_tab(case, first.place.draft).set_rate(6)
    with acting_as(Person("ana", "editor")):
        [left] = drafts.unsaved(case)
    assert drafts.review(case, left).study.analysis.system["saifi"] == 3


def test_the_second_of_two_tabs_is_stopped_and_may_then_save_after_the_first(drafts, open_tab):
    first = saved_line(drafts)
    one, other = open_tab(first.key), open_tab(first.key)
    one.set_rate(2)
    other.set_rate(3)
    one.do("save")
    with pytest.raises(InputError, match="Nothing was saved"):
        other.do("save")
    other.do("save", after=list_saved(drafts.library.database)[0].key)
    versions = files.history(drafts.library, first.key)
    assert [drafts.library.study(version.key).analysis.system["saifi"] for version in versions] == [3, 2, 1]


def test_a_run_keeps_the_version_that_it_ran(drafts, open_tab, monkeypatch):
    library, first = drafts.library, saved_line(drafts)
    monkeypatch.setattr("store.running.start_run", lambda *_: None)
    tab = open_tab(first.key)
    tab.do("save", then="run")
    run = int(tab.sent["url"]["href"].removeprefix("/validation?run="))
    tab.set_rate(5)
    tab.do("save")
    assert library.case_with(read_run(library.database, run).origin) == first.key
    assert library.latest_run(files.history(library, first.key)[0].key) is None
    delete_saved(library.database, first.scenario)
    assert library.study_of_run(run).analysis.system["saifi"] == 1


@pytest.mark.parametrize("suffix", ["yaml", "json", "xlsx", "zip"])
def test_a_download_holds_the_edit_and_can_be_uploaded_again(drafts, open_tab, tmp_path, suffix):
    tab = open_tab(saved_line(drafts).key)
    tab.set_rate("0,5")
    tab.do("name", text="=São/João")
    tab.do("download", suffix=suffix)
    sent = tab.sent["edit-download"]["data"]
    assert sent["filename"] == f"São-João.{suffix}"
    (file := tmp_path / sent["filename"]).write_bytes(base64.b64decode(sent["content"]))
    assert gridclock.analyze(file)["system"]["saidi"] == pytest.approx(5)
    again = drafts.review("", drafts.add(files.read({file.name: file.read_bytes()})))
    assert again.study.system.scenario.name == "=São/João"


def test_decimal_commas_in_a_file_are_mended_all_at_once(drafts, open_tab):
    draft = files.read({"a.json": json.dumps(one_line("0,5", "2,5")).encode()})
    tab = open_tab("", drafts.add(draft))
    [item] = filter(None, sheet.problem_list(drafts.review("", tab.place.draft).marks).children)
    action = json.loads(getattr(item.children[-1], "data-edit"))
    tab.do(action.pop("do"), **action)
    assert drafts.review("", tab.place.draft).study.analysis.system["saidi"] == pytest.approx(1.25)
    assert not tab.do("undo")["canUndo"]
    assert len(drafts.review("", tab.place.draft).marks) == 2


def test_a_csv_table_is_written_as_the_readers_spreadsheet_expects():
    def text():
        sent = table_download("t", "csv", ["Name", "Hours"], [["=a.b;c", -1.5], ["d", None]])
        return base64.b64decode(sent["content"]).decode("utf-8-sig")

    assert text() == "Name,Hours\n'=a.b;c,-1.5\nd,\n"
    with speaking("pt-BR"):
        assert text() == 'Name;Hours\n"\'=a.b;c";-1,5\nd;\n'
