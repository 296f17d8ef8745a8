"""The engine and the formulas on distribution networks."""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from unittest import mock

import simpy

import gridclock
from benchmarks.measuring import Figure, command, simulation
from benchmarks.networks import many_feeders, mesh, one_feeder
from sim.formats.cases import open_case


def feeder(_: Path) -> Iterator[Figure]:
    timeouts, elapsed, run = simulation("rbts-bus2", 300_000)
    years = gridclock.export(run, "years")
    faults = sum(row[years["columns"].index("faults")] for row in years["rows"])
    yield Figure("rbts-bus2: bare timeouts per fault", timeouts / faults, 20)
    yield Figure("rbts-bus2: years per second", 300_000 / elapsed)


def memory(_: Path) -> Iterator[Figure]:
    million, thousand = (
        command("simulate", "rbts-bus2", "--years", years, "--workers", 1)[1] for years in (10**6, 10**3)
    )
    yield Figure("rbts-bus2: peak MB for a million years", million, 500)
    yield Figure("rbts-bus2: that over the peak for a thousand years", million / thousand)


def storms(folder: Path) -> Iterator[Figure]:
    document = {key: value for key, value in open_case("storm-city").document.items() if key != "mobile_generators"}
    (folder / "no-generators.json").write_text(json.dumps(document))
    yield Figure("storm-city: bare timeouts per SimPy event", per_event("storm-city"), 30)
    yield Figure("the same without generators", per_event(str(folder / "no-generators.json")))
    yield Figure("storm-city: seconds to 1% on two workers", command("simulate", "storm-city", "--workers", 2)[0], 60)


def per_event(case: str) -> float:
    timeouts, _elapsed, _run = simulation(case, 3000)
    events, step = [0], simpy.Environment.step

    def counting(env: simpy.Environment) -> None:
        events[0] += 1
        step(env)

    with mock.patch.object(simpy.Environment, "step", counting):
        gridclock.simulate(case, years=3000, workers=1)
    return timeouts / events[0]


def placement(folder: Path) -> Iterator[Figure]:
    optimize, analyze = (min(command(name, "pea-51")[0] for _ in range(3)) for name in ("optimize", "analyze"))
    yield Figure("pea-51: optimize over analyze", optimize / analyze, 5)
    prices = {"costs": {"switch_per_year": 500}}
    for name, document in (("tied sections", many_feeders(17)), ("sections of one feeder", one_feeder(1000))):
        prices["defaults"] = document.get("defaults", {}) | {"damage_per_kwh": 5}
        (folder / "priced.json").write_text(json.dumps(document | prices))
        elapsed = command("optimize", folder / "priced.json", "--time-limit", 20)[0]
        yield Figure(f"optimize, 1,000 {name}: time over limit", elapsed / 20, 1.25)


def cut_sets(folder: Path) -> Iterator[Figure]:
    (folder / "mesh.json").write_text(json.dumps(mesh(200)))
    large, small = (min(command("analyze", case)[0] for _ in range(2)) for case in (folder / "mesh.json", "rbts-bus2"))
    yield Figure("analyze: a 200-node mesh over rbts-bus2", large / small, 20)


def scale(folder: Path) -> Iterator[Figure]:
    measured = {}
    for copies in (17, 170, 1700):
        (folder / "feeders.json").write_text(json.dumps(many_feeders(copies)))
        measured[copies * 1000 // 17] = command("simulate", folder / "feeders.json", "--years", 100, "--workers", 1)
    for (few, small), (many, large) in pairwise(measured.items()):
        yield Figure(f"{many:,} tied sections over {few:,}: time", large[0] / small[0], 13)
        yield Figure(f"{many:,} tied sections over {few:,}: memory", large[1] / small[1], 13)
    yield Figure("100,000 tied sections: seconds for 100 years", measured[100_000][0])
    yield Figure("100,000 tied sections: peak MB", measured[100_000][1])


# A child's peak memory starts from this process's, so memory is measured while that is small.
BENCHMARKS = (memory, scale, cut_sets, feeder, storms, placement)
