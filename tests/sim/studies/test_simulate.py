import pytest

from sim.model.problems import InputError
from sim.results.statistics.intervals import Z
from sim.studies.running import plan
from tests.networks import bundled, one_line, parallel
from tests.playing import simulated


@pytest.mark.parametrize(("case", "years", "precision"), [("rbts-bus2", 25_000, 0.01), ("storm-city", None, 0.06)])
def test_one_and_two_workers_give_identical_results(case, years, precision):
    one, two = (simulated(bundled(case), years, workers=workers, precision=precision) for workers in (1, 2))
    assert one == two


def test_another_seed_gives_other_years():
    assert simulated(one_line(), 100, 1)["system"] != simulated(one_line(), 100, 2)["system"]


def test_it_stops_at_the_first_block_that_is_precise_enough():
    def errors(result):
        return [
            (estimate["high"] - estimate["low"]) / 2 / Z / estimate["mean"]
            for estimate in map(result["system"].get, ("saifi", "saidi", "eens_mwh"))
        ]

    result = simulated(bundled("rbts-bus2"), precision=0.02)
    assert result["stopped_by"] == "precision"
    assert max(errors(result)) <= 0.02 < max(errors(simulated(bundled("rbts-bus2"), result["years"] - 10_000)))


def test_it_says_when_it_stopped_at_the_cap(monkeypatch):
    monkeypatch.setattr(plan, "_CAP_YEARS", 20_000)
    result = simulated(parallel(2, 0.05, 5))
    assert (result["stopped_by"], result["years"]) == ("cap", 20_000)


def test_a_network_that_never_fails_has_nothing_to_wait_for():
    result = simulated(one_line(0))
    assert (result["stopped_by"], result["system"]["saidi"]["high"], result["worst_years"]) == ("precision", 0, [])


@pytest.mark.parametrize(
    "options", [{"years": 0}, {"years": 10**12}, {"precision": 0}, {"precision": float("nan")}, {"seed": -1}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulated(one_line(), **options)
