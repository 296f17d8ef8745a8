"""An order of zones and gates for choosing among equals. It follows from their data, and from no name.

Each zone gets a fingerprint of its own data, which then takes in its neighbours' round after round (the colour
refinement of Weisfeiler and Leman, 1968). Zones whose fingerprints stay equal mirror each other, so that it does not
matter which of them is chosen.
"""

import math
from collections.abc import Iterable
from hashlib import blake2b
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sim.model.scenario import Scenario
from sim.model.schema.tables import Branch

if TYPE_CHECKING:
    from sim.model.topology.network import Gate, Network

Fingerprints = NDArray[np.uint64]
_MOST_ROUNDS = 64


class Precedence:
    def __init__(self, scenario: Scenario, network: "Network") -> None:
        self._network = network
        amounts = _zone_amounts(scenario, network)
        self._fingerprints: list[int] = _refined(network, amounts).tolist()
        order = sorted(
            range(network.size),
            key=lambda zone: (network.depth.get(zone, 0), -amounts[zone].get("kw", 0), self._fingerprints[zone]),
        )
        self.of_zone: list[int] = np.argsort(order).tolist()
        """Each zone's place: the nearest to a source first, then the one with more load."""
        self.of_gate = {gate: place for place, gate in enumerate(sorted(network.gates, key=self._gate_key))}
        """Each gate's place. Among ties: one that needs no second tie, then the quickest, the surest, the largest."""

    def _gate_key(self, gate: "Gate") -> tuple[object, ...]:
        network = self._network
        return (
            not network.spare.isdisjoint(gate.ends),
            gate.closing_hours,
            gate.by_hand_hours * gate.by_crew,
            gate.close_failure,
            -gate.capacity_kw,
            sum(network.depth.get(zone, 0) for zone in gate.ends),
            sorted(self._fingerprints[zone] for zone in gate.ends),
            _of_gate(gate, gate.ends[0]),
        )


def _zone_amounts(scenario: Scenario, network: "Network") -> list[dict[str, float]]:
    """Sums, so that a line cut in two leaves its zone as it was."""
    parts: list[dict[str, list[float]]] = [{} for _ in range(network.size)]

    def add(zone: int, **amounts: float | None) -> None:
        for name, amount in amounts.items():
            if amount:
                parts[zone].setdefault(name, []).append(amount)

    for table, row in scenario.failing_rows():
        if (zone := network.zone.get((table, row.id))) is None:
            continue
        rate, temporary = row.failures_per_year, row.temporary_per_year
        if isinstance(row, Branch):
            rate += row.failures_per_km_year * (row.length_km or 0)
            temporary += row.temporary_per_km_year * (row.length_km or 0)
            add(zone, resistance=row.r_pu, reactance=row.x_pu, km=row.length_km)
        add(zone, rate=rate, temporary=temporary, hours=rate * (row.repair_hours or 0))
        add(zone, maintenance=row.maintenance_per_year, wear=row.weibull_scale_years)
    for zone, source in network.sources.items():
        add(zone, source=1, capacity=source.capacity_kw)
    for zone, load in zip(network.load_zone, scenario.loads, strict=True):
        add(zone, loads=1, kw=load.average_kw or load.peak_kw, customers=load.customers, damage=load.damage_per_kwh)
    for unit in scenario.generators:
        add(network.zone["nodes", unit.node], generation=unit.capacity_kw or unit.output_kw)
    return [{name: float(f"{math.fsum(values):.9g}") for name, values in zone.items()} for zone in parts]


def _refined(network: "Network", amounts: list[dict[str, float]]) -> Fingerprints:
    fingerprints = _array(
        _hash(network.depth.get(zone), sorted(of_zone.items())) for zone, of_zone in enumerate(amounts)
    )
    edges = [(gate, zone, other) for gate in network.gates for zone, other in (gate.ends, gate.ends[::-1])]
    labels = _array(_of_gate(gate, zone) for gate, zone, _ in edges)
    here, there = np.array([edge[1:] for edge in edges], dtype=np.int64).reshape(-1, 2).T
    kinds = len(np.unique(fingerprints))
    for _ in range(_MOST_ROUNDS):
        neighbours = np.zeros(network.size, np.uint64)
        np.add.at(neighbours, here, _scrambled(fingerprints[there] ^ labels))
        fingerprints = _scrambled(_scrambled(fingerprints) + neighbours)
        kinds, before = len(np.unique(fingerprints)), kinds
        if kinds == before:
            break
    return fingerprints


def _of_gate(gate: "Gate", seen_from: int) -> int:
    protection = (bool(gate.protection), gate.trip_failure, gate.fuse, gate.recloses, gate.reclosing_hours)
    tie = (gate.tie, gate.closing_hours, gate.close_failure, gate.capacity_kw, gate.toward in (None, seen_from))
    return _hash(gate.table, gate.hours, protection, gate.saves_fuses, gate.blows_first, tie)


def _hash(*data: object) -> int:
    return int.from_bytes(blake2b(repr(data).encode(), digest_size=8).digest(), "little")


def _array(hashes: Iterable[int]) -> Fingerprints:
    return np.fromiter(hashes, np.uint64)


def _scrambled(bits: Fingerprints) -> Fingerprints:
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return bits ^ (bits >> np.uint64(32))
