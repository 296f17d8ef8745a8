"""Storms of many faults on a large network."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gridclock
from benchmarks.measuring import Figure, bare_timeout, processor_seconds, seconds
from benchmarks.networks import many_feeders
from sim.engine.block import Engine
from sim.engine.hazards.script import ScriptedDay, ScriptedFault
from sim.model.allocation import collector_paused
from sim.model.system import System
from sim.model.validation import validate

_STORM_HOURS = 6
_FAULTS_MEASURED = 4000


def cliff(_: Path) -> Iterator[Figure]:
    """300 tied feeders and 20 crews, who go to the most customers first."""
    plain = many_feeders(75)
    plain["crews"] = [{"id": f"crew {number}", "travel_hours": 0.5} for number in range(20)]
    plain["defaults"] = {**plain.get("defaults", {}), "dispatch": "most_customers"}
    first_load, last_branch = plain["loads"][0]["id"], plain["branches"][40]["id"]
    variants: dict[str, dict[str, Any]] = {
        "300 tied feeders": {},
        "the same, whose one source can fail": {
            "sources": [{**row, "failures_per_year": 0.1, "repair_hours": 2} for row in plain["sources"]]
        },
        "the same, with a shedding scheme": {
            "shedding": [{"id": "s", "component": last_branch, "loads": [first_load]}]
        },
    }
    for name, changes in variants.items():
        system = validate(plain | changes)
        small, large = (_seconds_for_a_fault(system, faults) for faults in (100, 1000))
        yield Figure(f"{name}: ms a fault in storms of 100", 1000 * small)
        yield Figure("  a fault in storms of 1,000, over that", large / small, 2)


def _seconds_for_a_fault(system: System, per_storm: int) -> float:
    draw = random.Random(1)
    lines = [component for component in system.components if component.table == "branches"]
    faults = [
        ScriptedFault(component, 200 * storm + draw.uniform(0, _STORM_HOURS), draw.expovariate(1 / 3))
        for storm in range(0, _FAULTS_MEASURED // per_storm * (1 + per_storm // 1000), 1 + per_storm // 1000)
        for component in draw.sample(lines, per_storm)
    ]
    engine = Engine(system, None, [ScriptedDay(system, faults, [])])
    with collector_paused():
        return processor_seconds(lambda: engine.play(1, 0, 1, 1, 0)) / len(faults)


def forecast(folder: Path) -> Iterator[Figure]:
    """Vale Verde has EFLUL's size. Its crews patrol, switch and drive on roads."""
    (wind := folder / "wind.csv").write_text("hours,gust_kmh\n0,60\n1,115\n6,60\n")
    result: dict[str, Any] = {}
    elapsed = seconds(lambda: result.update(gridclock.forecast("vale-verde", wind, samples=500, workers=2)))
    yield Figure("forecast on vale-verde: faults in each of 500 samples", result["faults"]["mean"], least=300)
    yield Figure("  seconds on two workers, with the other numbers of crews", elapsed)
    yield Figure("  millions of bare timeouts", elapsed / bare_timeout() / 1e6, 60)


BENCHMARKS = (cliff, forecast)
