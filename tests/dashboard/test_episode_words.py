"""The hours in an event's sentence, where they differ from those of the storm."""

from types import SimpleNamespace

from dashboard.wording import episode_words
from sim.model.validation import validate
from sim.results.timeline.episodes import Episode
from tests.networks import one_line


def story(monkeypatch, unserved=(), **harm):
    monkeypatch.setattr(episode_words, "hours_by_reason", lambda *_: [])
    monkeypatch.setattr(episode_words, "snapshot_at", lambda *_: SimpleNamespace(failed=set(), in_maintenance=set()))
    storm = Episode(2, 20, storms=["Gale"], first_out=10, last_back=15, **harm)
    return episode_words.episode_story(validate(one_line()), SimpleNamespace(unserved=unserved), None, storm)


def test_the_last_customer_is_not_back_so_many_hours_after_the_storm_began(monkeypatch):
    said = story(monkeypatch, customers=2, customer_hours=6)
    assert said.startswith("Gale, from 1 Jan 02:00.")
    assert "The last was back at 1 Jan 15:00, 5.0 h after the first went out." in said


def test_the_hours_between_two_shortfalls_of_a_storm_are_no_shortfall(monkeypatch):
    steps = [(0, 0), (10, 4), (11, 0), (13, 1), (15, 0), (40, 9), (41, 0)]
    assert "Supply fell short for 3.0 h" in story(monkeypatch, steps, unserved_mwh=6, peak_mw=4)
