"""The formulas where ratings bind and hours differ, against sums by hand and a plain program for each hour."""

from itertools import product

import numpy as np
import pytest

from sim.analytic.adequacy import hourly
from sim.analytic.adequacy.regions import Region, Solved
from sim.electrical.shedding.dispatch import Dispatcher
from sim.model.validation import validate
from tests.networks import branch
from tests.playing import formulas
from tests.supplying import demand, evening, fails, out_share, plain_program, tight_mesh, twin_lines, unit

KEYS = ("lole_hours", "lolf", "eens_mwh")


def yearly(shed_mw):
    """From what each hour of a cycle sheds."""
    short = shed_mw > 1e-6
    return 8760 * np.array([short, short & ~np.roll(short, 1), shed_mw]).mean(axis=1)


def indices(found):
    return [found[key] for key in KEYS]


def behind_lines(loads, **more):
    """Two lines that never fail bring them 20 MW. A spur beside the source hides that from the capacity table."""
    document = twin_lines(10, loads, {"failures_per_year": 0}, **more)
    document["branches"].append(branch("spur", "S", "Z", x_pu=0.1, rating_mva=50))
    return document


def homes_and_works(homes, works, **more):
    """The homes give way first."""
    loads = [demand("homes", max(homes), curve="homes"), demand("works", max(works), curve="works", priority=2)]
    curves = [{"id": "homes", "hourly": list(homes)}, {"id": "works", "hourly": list(works)}]
    return behind_lines(loads, curves=curves, **more)


def test_peaks_at_different_hours_do_not_add_up():
    """Only from 18 to 19 are both high, and 4 MW too much."""
    found = formulas(homes_and_works([6] * 18 + [12] * 4 + [6] * 2, [4] * 8 + [12] * 11 + [4] * 5))
    assert indices(found["system"]) == indices(found["loads"]["homes"]) == pytest.approx([365, 365, 4 * 365])
    assert found["loads"]["works"]["eens_mwh"] == 0
    assert not any("peak load and mean wind" in text for text in found["warnings"])


def test_a_calm_hour_sheds_although_mean_wind_would_do():
    document = behind_lines(
        [demand("a", 23)], generators=[unit("W", 10, kind="wind", curve="day")], curves=evening(0.8, 0.1)
    )
    assert indices(formulas(document)["system"]) == pytest.approx([3 * 365, 365, 2 * 3 * 365])


def test_the_peak_stands_in_once_the_work_is_spent_and_says_so(monkeypatch):
    monkeypatch.setattr(hourly, "_MOST_WORK", 0)
    found = formulas(homes_and_works([6] * 18 + [12] * 4 + [6] * 2, [4] * 8 + [11] * 11 + [4] * 5))
    assert indices(found["system"]) == pytest.approx([4 * 365, 365, 3 * 4 * 365])
    assert any("up to 8,760 h a year at peak load and mean wind only" in text for text in found["warnings"])


@pytest.mark.parametrize(("rule", "sampled"), [("least_shedding", False), ("influence", True)])
def test_a_year_whose_hours_all_differ(rule, sampled):
    homes, works = np.random.default_rng(1).uniform(4, 14, (2, 8760))
    found = formulas(homes_and_works(homes.tolist(), works.tolist(), adequacy={"rule": rule, "overload_margin": 0}))
    expected = yearly(np.maximum(homes + works - 20, 0))
    assert indices(found["system"]) == pytest.approx(expected, rel=0.01 if sampled else 1e-9)
    assert any("a sample of the overloaded hours" in text for text in found["assumptions"]) == sampled


def windy_mesh():
    """Only two things fail, so the formulas leave no state out. Its curves repeat every 12 hours."""
    lines = [("A", "B", 0.1, 22), ("B", "C", 0.2, 9), ("C", "D", 0.1, 12), ("D", "A", 0.3, 20), ("A", "C", 0.2, 14)]
    branches = [branch(a + b, a, b, x_pu=x, rating_mva=mva) for a, b, x, mva in lines]
    branches[-1] |= fails(20, 40)
    factors = np.tile(np.random.default_rng(1).uniform(0.3, 1, (3, 12)), 2).tolist()
    return {
        "branches": branches,
        "generators": [unit("G", 8, "C", **fails(30, 50)), unit("H", 90), unit("W", 12, "D", kind="wind", curve="2")],
        "loads": [
            demand("b", 20, "B", curve="0", priority=0),
            demand("c", 26, "C", curve="1", priority=1),
            demand("d", 18, "D", curve="0", priority=1),
        ],
        "curves": [{"id": str(n), "hourly": hourly} for n, hourly in enumerate(factors)],
    }


def test_a_mesh_sheds_what_a_plain_program_does_in_every_state_and_hour():
    document = windy_mesh()
    system, shares = validate(document), [out_share(20, 40), out_share(30, 50)]
    expected, by_state = np.zeros((3, 3)), []
    for out in product((0, 1), repeat=2):
        shed = np.zeros((12, 2))
        for hour in range(12):
            capacity = [p.capacity_mw * (1 if p.weather is None else p.weather[hour]) for p in system.plants]
            capacity[0] *= 1 - out[1]
            shed[hour] = plain_program(system.scenario, ["AC"] * out[0], capacity, system.demand.kw_at(hour) / 1000)
        by_state.append(shed.sum())
        chance = np.where(out, shares, np.subtract(1, shares)).prod()
        expected += chance * np.array([yearly(shed_mw) for shed_mw in (shed.sum(axis=1), *shed.T)])
    assert len(set(np.round(by_state, 3))) == 4
    found = formulas(document)
    assert found["probability_left_out"] == pytest.approx(0, abs=1e-12)
    assert found["system"]["lole_hours"] == pytest.approx(expected[0, 0], rel=1e-6)
    for priority, energy in zip((1, 0), expected[1:, 2], strict=True):
        energies = [found["loads"][row["id"]]["eens_mwh"] for row in document["loads"] if row["priority"] == priority]
        assert sum(energies) == pytest.approx(energy, rel=1e-5, abs=1e-3)


def test_a_region_holds_only_hours_that_shed_as_it_says():
    """Against the program itself, which alone defines each claim's share. Some hours lack a plant, or a load."""
    carried_over = 0
    for seed in range(8):
        document, draw = tight_mesh(seed), np.random.default_rng(seed)
        document["branches"].append(document["branches"][0] | {"id": "twin"})
        for row in document["loads"][: seed % 2 * 7]:
            row |= {"priority": 0, "sheddable_share": 1}
        dispatcher = Dispatcher(validate(document))
        claims, layout = dispatcher.claims, dispatcher.wiring.intact
        factors = draw.uniform(1, 2, (2, 30, 7)) * (draw.random((2, 30, 7)) > [[[0.03]], [[0.15]]])
        wanted = 1.3 * claims.mean_mw * factors[0][:, claims.node]
        supply = dispatcher.supply(layout, dispatcher.capacity_mw) * factors[1] / 2
        generation, shed, _ = dispatcher.dispatch(layout, wanted, supply)
        for hour, solved in enumerate(zip(wanted, supply, generation, shed, strict=True)):
            inside, found = Region(dispatcher.flows(layout), claims, Solved(*solved)).shedding(wanted, supply)
            assert inside[hour]
            assert np.abs(found - shed[inside]).max() < 1e-5
            carried_over += found.any(axis=1).sum() - shed[hour].any()
    assert carried_over > 100


def test_two_outages_of_one_unit_take_its_capacity_once():
    """Beside 20 MW of lines and a steady 10 MW, the unit is needed for 4 of its 10."""
    derating = fails(40, 50) | {"derated_mw": 3, "deratings_per_year": 30, "derated_hours": 60}
    units = [unit("G", 10, **derating), unit("steady", 10)]
    document = behind_lines([demand("a", 34)], generators=units)
    failed, derated = out_share(40, 50), out_share(30, 60)
    whole = (1 - failed) * (1 - derated)
    expected = [8760 * (1 - whole), 70 * whole, 8760 * (4 * failed + derated * (1 - failed))]
    assert indices(formulas(document)["system"]) == pytest.approx(expected)


def test_an_export_limit_counts_where_the_table_has_no_room_for_it():
    """Nine unlike units have 512 states. Their two lines carry 20 MW, so the load needs the unit beside it."""
    units = [unit(f"G{n}", 5 + 2**n / 100, "S", **fails(1, 10)) for n in range(9)] + [unit("H", 10, **fails(10, 50))]
    document = twin_lines(10, [demand("a", 25)], {"failures_per_year": 0}, generators=units, sources=[])
    out = out_share(10, 50)
    assert indices(formulas(document)["system"]) == pytest.approx([8760 * out, 10 * (1 - out), 8760 * out * 5], 1e-5)
