"""What must not change a result, and what cannot make one worse, on random networks with every feature mixed."""

import random

import pytest

from tests.mixed_networks import everything, limited_feeder, renamed, split
from tests.networks import branch, device, star
from tests.playing import Scripted, formulas, markov, simulated

LOAD_INDICES = ("frequency", "momentary_frequency", "duration_hours", "eens_mwh")


def by_load(result, names=None):
    return {(names or {}).get(load, load): [row[key] for key in LOAD_INDICES] for load, row in result["loads"].items()}


def assert_same(one, other):
    assert one.keys() == other.keys()
    for key in one:
        assert one[key] == pytest.approx(other[key], rel=1e-8, abs=1e-12), key


@pytest.mark.parametrize("seed", range(80))
def test_new_names_and_another_order_change_no_formula(seed):
    document = everything(seed)
    twin, names = renamed(document, seed)
    before, after = formulas(document), formulas(twin)
    assert_same(before["system"], after["system"])
    assert_same(by_load(before, names), by_load(after))


@pytest.mark.parametrize("seed", range(8))
def test_new_names_and_another_order_change_no_markov_chain(seed):
    document = everything(seed, chain=True)
    for row in document["branches"][2:]:
        row |= {"failures_per_year": 0, "temporary_per_year": 0}
    twin, names = renamed(document, seed)
    assert_same(by_load(markov(document), names), by_load(markov(twin)))


@pytest.mark.parametrize("seed", range(60))
def test_new_names_and_another_order_change_no_history_of_the_same_faults(seed):
    """The faults overlap, so it matters which tie, crew and generator was chosen."""
    document, draw = everything(seed), random.Random(seed)
    for row in document["devices"]:
        row.pop("stuck_probability", None)
        row.pop("close_failure_probability", None)
    twin, names = renamed(document, seed)
    lines = [row["id"] for row in document["branches"] if "repair_hours" in row]
    faults = [(draw.choice(lines), draw.uniform(0, 300), draw.uniform(2, 20)) for _ in range(40)]
    outages = Scripted(document, *faults).outages
    assert {names[load]: spans for load, spans in outages.items()} == Scripted(
        twin, *((names[line], hour, work) for line, hour, work in faults)
    ).outages


@pytest.mark.parametrize("seed", range(40))
def test_cutting_a_line_in_two_changes_no_formula_of_single_faults(seed):
    document = everything(seed)
    parted = split(document, random.Random(seed).choice(document["branches"])["id"])
    assert_same(by_load(formulas(document, order=1)), by_load(formulas(parted, order=1)))


def equally_quick(seed):
    """A quick tie may bind itself to loads that a slow one would have left for better ones, so all take an hour."""
    document = limited_feeder(seed, size=8, loops=seed % 3 == 2)
    for row in document["devices"]:
        row |= {"switching_hours": 1, "reclosing_hours": 1}
    return document


def harm(document):
    indices = formulas(document, order=1)["system"]
    return indices["interruption_cost"] or indices["eens_mwh"]


@pytest.mark.parametrize("seed", range(40))
def test_a_further_tie_or_switch_never_harms(seed):
    document, draw = equally_quick(seed), random.Random(seed)
    before = harm(document)
    line = draw.choice(document["branches"][1:8])
    document["devices"].append(device("new switch", "switch", line["id"], line["to"]))
    with_switch = harm(document)
    end = f"n{draw.randrange(8)}"
    document["branches"].append(branch("new", draw.choice("TU"), end))
    document["devices"].append(
        device("new tie", "switch", "new", end, normally_open=True, capacity_kw=draw.randint(1, 9) * 100)
    )
    assert harm(document) <= with_switch + 1e-9 <= before + 2e-9


@pytest.mark.parametrize("seed", range(10))
def test_a_further_crew_delays_no_repair(seed):
    """True of one queue in order of arrival (Kiefer and Wolfowitz, 1955)."""
    draw = random.Random(seed)
    faults = [(f"L{number}", draw.uniform(0, 30), draw.uniform(1, 9)) for number in range(1, 21)]
    fewer, more = (Scripted(star(20, 1, 5, crews=crews), *faults).outages for crews in (seed % 3 + 1, seed % 3 + 2))
    assert all(more[load][0][1] <= fewer[load][0][1] for load in fewer)
    assert more != fewer


@pytest.mark.parametrize("seed", range(12))
def test_the_parts_add_up_to_the_totals(seed):
    document = everything(seed)
    customers = {row["id"]: row["customers"] for row in document["loads"]}
    for result, value in ((formulas(document), float), (simulated(document, 30), lambda estimate: estimate["mean"])):
        system, loads = result["system"], result["loads"]
        for key, of in (("saifi", "frequency"), ("saidi", "duration_hours"), ("maifi", "momentary_frequency")):
            by_loads = sum(value(loads[name][of]) * count for name, count in customers.items()) / sum(
                customers.values()
            )
            assert by_loads == pytest.approx(value(system[key]))
        for table in ("loads", "feeders"):
            assert sum(value(row["eens_mwh"]) for row in result[table].values()) == pytest.approx(
                value(system["eens_mwh"])
            )
        if len(result["components"]) < 20:  # A run lists only the twenty weakest.
            for key in ("saifi", "saidi", "eens_mwh"):
                assert sum(value(row[key]) for row in result["components"].values()) == pytest.approx(
                    value(system[key])
                )
