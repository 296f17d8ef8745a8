"""A radial network with known rates, and records of it that are drawn here, without the engine."""

import numpy as np

from tests.networks import branch, device, load, scenario

TRUE_RATES = {"trunk": 0.1, "urban": 0.3, "rural": 0.9}
"""Per km and year. The scenario starts with 0.1 for all."""
TRUE_HOURS = {"trunk": 1.0, "urban": 2.0, "rural": 4.0}
FEEDERS, LATERALS, TRUNK_KM = 4, 25, 10


def laterals():
    """Each with its feeder, its name, its type and its km."""
    for feeder in range(FEEDERS):
        for number in range(LATERALS):
            yield feeder, f"{feeder}.{number}", ("urban", "rural")[number % 2], 1 + number % 5


def network():
    """Each feeder is one trunk behind a breaker, with fused laterals at its end."""
    branches = [branch(f"T{n}", "S", f"E{n}", type="trunk", length_km=TRUNK_KM) for n in range(FEEDERS)]
    devices = [device(f"CB{n}", "breaker", f"T{n}", "S") for n in range(FEEDERS)]
    loads = []
    for feeder, name, kind, km in laterals():
        branches.append(branch(f"L{name}", f"E{feeder}", f"N{name}", type=kind, length_km=km))
        devices.append(device(f"F{name}", "fuse", f"L{name}", f"E{feeder}"))
        loads.append(load(f"N{name}", customers=20, average_kw=10))
    types = [{"id": name, "failures_per_km_year": 0.1, "repair_hours": 3} for name in TRUE_RATES]
    return scenario(branches, devices, loads, types=types)


def faults(random, worse=()):
    """One year's: the device that opened, its loads, and the hours. `worse` laterals fail 8 times as often."""
    zones = [
        (f"CB{n}", [f"N{name}" for feeder, name, *_ in laterals() if feeder == n], "trunk", TRUNK_KM)
        for n in range(FEEDERS)
    ]
    zones += [(f"F{name}", [f"N{name}"], kind, km * (8 if name in worse else 1)) for _, name, kind, km in laterals()]
    for opened, loads, kind, km in zones:
        for hours in random.gamma(4, TRUE_HOURS[kind] / 4, random.poisson(TRUE_RATES[kind] * km)):
            yield opened, loads, float(hours)


def recorded_loads(seed, years, worse=()):
    random, rows = np.random.default_rng(seed), []
    for year in years:
        own = {
            f"N{name}": {"load": f"N{name}", "year": year, "frequency": 0, "duration_hours": 0}
            for _, name, *_ in laterals()
        }
        for _, loads, hours in faults(random, worse):
            for name in loads:
                own[name]["frequency"] += 1
                own[name]["duration_hours"] += hours
        rows += own.values()
    return rows
