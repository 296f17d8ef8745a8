from concurrent.futures import ThreadPoolExecutor

import pytest

from sim.model.problems import InputError
from sim.model.validation import validate
from store.database import Database
from store.drafts import add_draft, last_unsaved, mark_saved, read_draft
from store.saved import NoSuchScenario, Overtaken, delete_saved, list_saved, read_saved_system, save_scenario
from tests.networks import one_line


def rate_in(database, key):
    return read_saved_system(database, key).scenario.branches[0].failures_per_year


def test_every_save_is_a_version_and_the_old_ones_stay_as_they_were():
    database = Database()
    first = save_scenario(database, validate(one_line(1)), "rbts-bus2")
    second = save_scenario(database, validate(one_line(2)), first.key)
    copy = save_scenario(database, validate(one_line(3)), first.key, as_new=True)
    assert [entry.key for entry in list_saved(database)] == ["saved-2-v1", "saved-1-v2", "saved-1-v1"]
    assert [rate_in(database, entry.key) for entry in (first, second, copy)] == [1, 2, 3]


def test_of_several_saves_at_once_exactly_one_is_taken():
    database = Database()
    opened = save_scenario(database, validate(one_line(1))).key

    def save(rate):
        try:
            return rate, save_scenario(database, validate(one_line(rate)), opened).key
        except Overtaken:
            return None

    with ThreadPoolExecutor(4) as pool:
        [(rate, key)] = filter(None, pool.map(save, range(2, 6)))
    assert rate_in(database, key) == rate
    assert len(list_saved(database)) == 2


def test_a_deleted_scenario_is_not_saved_over_and_its_key_is_not_reused():
    database = Database()
    gone = save_scenario(database, validate(one_line()))
    delete_saved(database, gone.scenario)
    with pytest.raises(Overtaken):
        save_scenario(database, validate(one_line()), gone.key)
    assert save_scenario(database, validate(one_line())).key != gone.key
    for key in (gone.key, f"saved-{10**20}-v1"):
        with pytest.raises(NoSuchScenario):
            read_saved_system(database, key)


def test_the_last_edit_is_offered_again_until_it_is_saved():
    database = Database()
    keys = [add_draft(database, "case", {"step": step}) for step in (1, 2)]
    assert (last_unsaved(database, "case"), last_unsaved(database, "other")) == (keys[1], None)
    mark_saved(database, keys[1])
    assert last_unsaved(database, "case") is None
    assert read_draft(database, keys[0]) == {"step": 1}
    with pytest.raises(InputError, match="no longer kept"):
        read_draft(database, "\0")
