"""Where crews and mobile generators should wait for the storm."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from sim.model.arrays import Floats
from sim.model.scenario import Scenario
from sim.model.surroundings.geography import nodes_of
from sim.model.system import System
from sim.results.summary import Change

_MOST_PLACES = 3
_ROUNDS = 20


class CrewPlace(TypedDict):
    node: str
    crews: int


class Staging(TypedDict):
    crews: list[CrewPlace]
    generators: dict[str, str]
    """By generator, its node."""
    customer_hours_saved: Change | None
    """Against waiting at the depots. None where nobody drives, so that the simulation cannot tell."""


def staging_places(system: System, work_hours: Floats, energy_kwh: Floats, crews: int) -> Staging:
    """Crews wait amid the expected work of each component, and generators amid the energy that each load would lose."""
    scenario, work = system.scenario, dict[str, float]()
    for component in system.components:
        for node in (nodes := nodes_of(scenario, component.row)):
            work[node] = work.get(node, 0) + float(work_hours[component.number]) / len(nodes)
    places = _centres(system, work, min(_MOST_PLACES, crews))
    shares = np.array(list(places.values())) / (sum(places.values()) or 1) * crews
    counts = np.floor(shares).astype(np.int64)
    counts[np.argsort(counts - shares, kind="stable")[: crews - counts.sum()]] += 1
    generators: dict[str, str] = {}
    for feeders in dict.fromkeys(row.feeders for row in scenario.mobile_generators):
        units, lost = [row.id for row in scenario.mobile_generators if row.feeders == feeders], dict[str, float]()
        for load, feeder, kwh in zip(scenario.loads, system.feeder_of_load.tolist(), energy_kwh.tolist(), strict=True):
            if not feeders or system.feeders[feeder] in feeders:
                node = system.connection_nodes.get(system.network.zone["nodes", load.node], load.node)
                lost[node] = lost.get(node, 0) + kwh
        generators |= dict(zip(units, _centres(system, lost, len(units)), strict=False))
    at = [CrewPlace(node=node, crews=count) for node, count in zip(places, counts.tolist(), strict=True) if count]
    return Staging(crews=at, generators=generators, customer_hours_saved=None)


def staged_at(scenario: Scenario, staging: Staging) -> Scenario:
    """Only those that drive are moved."""
    nodes = [place["node"] for place in staging["crews"] for _ in range(place["crews"])]
    depots = dict(zip((crew.id for crew in scenario.crews), nodes, strict=False))
    crews = (
        row.model_copy(update={"depot": depots.get(row.id, row.depot)}) if row.speed_kmh else row
        for row in scenario.crews
    )
    generators = (
        row.model_copy(update={"depot": staging["generators"].get(row.id, row.depot)}) if row.speed_kmh else row
        for row in scenario.mobile_generators
    )
    return replace(scenario, crews=tuple(crews), mobile_generators=tuple(generators))


def _centres(system: System, weights: dict[str, float], count: int) -> dict[str, float]:
    """Weighted k-means, moved to the nearest nodes. Each comes with the weight around it, the heaviest first."""
    nodes = sorted(
        (node for node in weights if weights[node] > 0 and node in system.positions), key=system.positions.__getitem__
    )
    if not nodes or not count:
        return {}
    points, weight = np.array([system.positions[node] for node in nodes]), np.array([weights[node] for node in nodes])

    def squared_km(centres: Floats) -> Floats:
        return np.asarray(((points[:, None] - centres) ** 2).sum(axis=2))

    centres = np.average(points, axis=0, weights=weight)[None]
    while len(centres) < min(count, len(nodes)):
        centres = np.vstack((centres, points[np.argmax(weight * squared_km(centres).min(axis=1))]))
    for _ in range(_ROUNDS):
        nearest = squared_km(centres).argmin(axis=1)
        centres = np.array(
            [np.average(points[nearest == n], axis=0, weights=weight[nearest == n]) for n in np.unique(nearest)]
        )
    found: dict[str, float] = {}
    totals = np.bincount(squared_km(centres).argmin(axis=1), weight, len(centres))
    for place, total in zip(squared_km(centres).argmin(axis=0).tolist(), totals.tolist(), strict=True):
        found[nodes[place]] = found.get(nodes[place], 0) + total
    return dict(sorted(found.items(), key=lambda pair: -pair[1]))
