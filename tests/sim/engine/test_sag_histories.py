"""Played faults meet the switching state and the weather of their moment, and are kept in the history."""

import json
from bisect import bisect

import numpy as np
import pytest

import gridclock
from sim.analytic.cut_sets.fault_feeds import feeds
from sim.electrical.faults.sites import Sites
from sim.electrical.faults.solver import Solver
from sim.electrical.faults.watch import Watch
from sim.engine.block import Engine
from sim.engine.history.short_circuits import ShortCircuits
from sim.model.validation import validate
from sim.results.timeline.history import History
from sim.studies.voltage_sags.sags import SagStudy, Years
from tests.networks import device, load, random_network, scenario
from tests.playing import Scripted, assert_near, simulated
from tests.sag_networks import faulty, line, radial, source


def feeders(**breaker):
    """S -a1- A1 -a2- A2 ~tie~ B -b- T, where T has the weaker source."""
    joins = [("a1", "S", "A1"), ("a2", "A1", "A2"), ("b", "T", "B")]
    return scenario(
        [*(line(*join, 0.2j, **faulty(1, hours=4)) for join in joins), line("t", "A2", "B", 0.1j)],
        [
            device("CBA", "breaker", "a1", "S"),
            device("CBB", "breaker", "b", "T"),
            device("R", "breaker", "a2", "A1", **breaker),
            device("TIE", "breaker", "t", "B", normally_open=True),
        ],
        [load(node) for node in ("S", "A1", "A2", "B")],
        [source("S", 0.1j), source("T", 0.4j)],
    )


def test_a_fault_on_a_back_fed_line_sags_the_other_feeder_and_one_on_a_dead_line_sags_nothing():
    faults = [("a2", 10, 2), ("a1", 100, 50), ("a2", 100.25, 0.25), ("a2", 120, 2)]
    normal, _first, back_fed = Scripted(feeders(), *faults).history.sags
    along = 0.2 * normal.position
    expected = {"A2": 0, "A1": along / (0.3 + along), "S": (0.2 + along) / (0.3 + along)}
    assert normal.voltages == pytest.approx(expected, abs=2e-4)
    back = 0.2 * (1 - back_fed.position)
    assert back_fed.hours == 120
    assert back_fed.voltages == pytest.approx({"A2": back / (0.7 + back), "B": (0.1 + back) / (0.7 + back)}, abs=2e-4)


@pytest.mark.parametrize(
    "outages",
    [{"failures_per_year": 87.6, "repair_hours": 100}, {"maintenance_start_week": 1, "maintenance_weeks": 26}],
)
def test_a_generator_that_is_out_feeds_no_fault(outages):
    """The critical distance is 9 times the supply's reactance: 45% of the line with the generator, 90% without."""
    unit = {"id": "G", "node": "S", "capacity_mw": 1, "x_pu": 0.1, **outages}
    system = validate(radial(wire=(1j, 3j), devices=[device("CB", "breaker", "L", "S")], generators=[unit]))
    result = SagStudy(system, ()).simulated(Years(400, 0.01, 0.05, 1, False), 1, None)
    assert_near(result["nodes"]["S"]["sags_per_year"], 10 * (0.45 + 0.9) / 2)


def test_a_stuck_breaker_leaves_the_fault_to_its_backup():
    relay = {"id": "R", "device": "CBA", "kind": "definite_time", "delay_seconds": 0.5}
    documents = [feeders(), feeders(stuck_probability=1), feeders(stuck_probability=1) | {"relays": [relay]}]
    assert [Scripted(variant, ("a2", 10, 2)).history.sags[0].seconds for variant in documents] == [0.1, 1.0, 0.55]


def test_a_standby_source_feeds_faults_only_once_it_has_started():
    document = feeders() | {"sources": [source("S", 0.1j), source("T", 0.4j), source("A2", 0.5j, standby=True)]}
    document["devices"][3]["close_failure_probability"] = 1
    normal, _first, standing_by = Scripted(document, ("a2", 10, 0.5), ("a1", 100, 50), ("a2", 120, 2)).history.sags
    back = 0.2 * (1 - standing_by.position)
    assert normal.voltages["A2"] == 0
    assert standing_by.voltages == pytest.approx({"A2": back / (0.5 + back)}, abs=2e-4)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 6])
def test_the_electrical_network_is_live_where_the_engine_supplies_load(seed):
    document = random_network(seed, loops=seed % 3, rich=True, rate=10, hours=(20, 80))
    for row in (*document["branches"], *document["sources"]):
        row["x_pu"] = 0.1
    system = validate(document)
    sites, watch, played = Sites(system), Watch(system.scenario), Engine(system).play(seed, 0, 1, 1, 1)
    short_circuits = ShortCircuits(system, sites, Solver(system, sites.demands), watch)
    struck, out = short_circuits.struck(played), played.ledger.interruptions
    lowest, _seconds = short_circuits.measure(struck)
    assert len(struck.states) > 10
    for row, hour in enumerate(struck.hours):
        dark = out.load[(out.start < hour) & (out.start + out.hours > hour)]
        dead = {watch.nodes[node] for node in np.flatnonzero(np.isinf(lowest[row]))}
        assert dead == {system.scenario.loads[number].node for number in dark}, (hour, sites.rows[struck.site[row]])
        if not struck.state[row]:
            zones = system.components[sites.component[struck.site[row]]].active.struck
            assert struck.openings[struck.opening[row]].gates == feeds(system.network, zones).gates


def stormy():
    fields = {"adverse_fraction": 0.8, "share_lll": 0.4, "share_lg": 0.6}
    return radial(fields=fields, weather={"normal_hours": 200, "adverse_hours": 2})


def test_a_run_stores_the_sags_that_the_study_counts_and_they_come_in_storms(tmp_path):
    (path := tmp_path / "stormy.json").write_text(json.dumps(stormy()))
    run = gridclock.simulate(path, years=100, seed=7, workers=1)["run"]
    table, events = (gridclock.export(run, name) for name in ("sags", "events"))
    sags = [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]
    study = gridclock.sags(path, years=100, seed=7, workers=1)["nodes"]["S"]
    assert (
        np.bincount(np.bincount([sag["year"] - 1 for sag in sags], minlength=100)).tolist()
        == study["yearly"]["years_with"]
    )
    for sag in sags:
        supply, wire = (0.1, 2) if sag["fault_type"] == "lll" else (0.4, 10)
        assert sag["voltage_pu"] == pytest.approx(1 - supply / (supply + wire * sag["position"]), abs=2e-3)
    changes = [(year, hours, kind) for year, hours, kind, *_ in events["rows"] if kind.startswith("storm")]
    in_storm = [changes[bisect(changes, (sag["year"], sag["hours"])) - 1][2] == "storm" for sag in sags]
    assert np.mean(in_storm) == pytest.approx(0.8, abs=3.5 * (0.16 / len(sags)) ** 0.5)


def test_sag_data_whole_or_partial_change_nothing_that_a_seed_plays():
    whole, partial, plain = stormy(), stormy(), stormy()
    del partial["branches"][0]["x0_pu"]
    plain["branches"] = [
        {key: value for key, value in plain["branches"][0].items() if "_pu" not in key and "share" not in key}
    ]
    summaries = [simulated(document, 20) for document in (whole, partial, plain)]
    assert summaries[0] == summaries[1] == summaries[2]
    histories = [
        Scripted(document, *(("L", hour, 1) for hour in range(10, 200, 10))).history for document in (whole, partial)
    ]
    assert histories[0].events == histories[1].events
    assert [bool(history.sags) for history in histories] == [True, False]
    assert History.unpack(1, histories[0].pack()).sags == histories[0].sags
