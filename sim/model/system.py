"""A scenario with everything that follows from it, each worked out once."""

import pickle
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from sim.model.arrays import Ints
from sim.model.compensation import CompensationRule
from sim.model.demand import Demand
from sim.model.dispatch import DispatchRule
from sim.model.plants import Plant, PlantOutage, list_plant_outages, list_plants
from sim.model.scenario import Scenario, natural_order
from sim.model.schema.tables import Limit, MobileGenerator
from sim.model.surroundings.climate import Climate
from sim.model.surroundings.geography import Point, midpoint, node_positions, nodes_of
from sim.model.surroundings.roads import Roads
from sim.model.surroundings.wind import WindRecord, exposed_km, fragility_curves
from sim.model.topology.bulk_supply import embedded_sources, sheds_load, with_implied_equipment
from sim.model.topology.circuits import Circuits
from sim.model.topology.components import Component, equipment_by_id, fallible, list_components
from sim.model.topology.feeders import load_feeders, supply_order
from sim.model.topology.network import Gate, Network


class System:
    def __init__(self, scenario: Scenario, document: Mapping[str, Any] | None = None) -> None:
        self.scenario = scenario
        self.document = document or {}
        """The data as the user gave it, which a run stores. Empty for a variant that a study made."""
        self.warnings: list[str] = []
        self.electrical_warnings: list[str] = []
        """Those of the warnings that matter to a power flow."""
        self.dispatch_rule: DispatchRule | None = None
        """A program's own, in place of the one that the scenario names. No file can set it."""

    def __reduce__(self) -> tuple[Any, ...]:
        if self.dispatch_rule is None:
            return System, (self.scenario,)
        import cloudpickle  # A worker cannot import a rule from the user's script or notebook.

        return _with_rule, (self.scenario, cloudpickle.dumps(self.dispatch_rule))

    def with_dispatch_rule(self, name: str, rule: DispatchRule) -> "System":
        """The name stands in the settings too, where a comparison finds what has changed."""
        defaults = self.scenario.defaults.model_copy(update={"dispatch": f"{name} (Python)"})
        variant = System(replace(self.scenario, name=name, defaults=defaults))
        variant.dispatch_rule = rule
        return variant

    @cached_property
    def network(self) -> Network:
        devices = {row.id for table, row in fallible(self.scenario) if table == "devices"}
        devices.update(name for group in self.scenario.common_modes for name in group.components)
        return Network(self._equipped, devices, embedded_sources(self.scenario))

    @cached_property
    def _equipped(self) -> Scenario:
        return with_implied_equipment(self.scenario)

    @cached_property
    def implied(self) -> frozenset[tuple[str, str]]:
        """The table and id of the breakers and sources that the network has, but the scenario does not list."""
        return frozenset(
            (table, row.id)
            for table in ("devices", "sources")
            for row in getattr(self._equipped, table)[len(getattr(self.scenario, table)) :]
        )

    @cached_property
    def restart_gates(self) -> frozenset[Gate]:
        """The ties that stand for generators which restart to supply an island. No power flow approves them."""
        return frozenset(gate for gate in self.network.gates if gate.tie and (gate.table, gate.name) in self.implied)

    @cached_property
    def sheds_load(self) -> bool:
        """Whether a connected load is cut when generators or branches cannot carry it."""
        return sheds_load(self.scenario)

    @cached_property
    def plants(self) -> list[Plant]:
        return list_plants(self.scenario, self.year_hours)

    @cached_property
    def plant_outages(self) -> list[PlantOutage]:
        return list_plant_outages(self.scenario, self.components) if self.sheds_load else []

    @cached_property
    def causes(self) -> list[Component]:
        """Everything that draws outages, by number: the network's components, then the generators'."""
        return [*self.components, *dict.fromkeys(outage.component for outage in self.plant_outages)]

    @cached_property
    def components(self) -> list[Component]:
        curves = fragility_curves(self.scenario)
        per_km = cache(lambda name: self.wind.faults_per_km_year(curves[name]) if self.wind else 0.0)
        return list_components(self.scenario, self.network, lambda row: per_km(row.fragility) * exposed_km(row))

    @cached_property
    def wind(self) -> WindRecord | None:
        return WindRecord(self.scenario, self.year_hours) if self.scenario.wind_months else None

    @cached_property
    def zone_km(self) -> list[float]:
        """The length of line in each zone."""
        lengths = [branch.length_km or 0.0 for branch in self.scenario.branches]
        zones = [self.network.zone["branches", branch.id] for branch in self.scenario.branches]
        return list(map(float, np.bincount(np.array(zones, dtype=np.int64), lengths, self.network.size).round(9)))

    @cached_property
    def crews_drive(self) -> bool:
        return any(crew.depot for crew in self.scenario.crews)

    def zones_beyond(self, generator: MobileGenerator) -> frozenset[int]:
        """Those with a load on a feeder that does not share this generator."""
        feeders = (self.feeders[number] for number in self.feeder_of_load.tolist()) if generator.feeders else ()
        pairs = zip(self.network.load_zone, feeders, strict=False)
        return frozenset(zone for zone, feeder in pairs if feeder not in generator.feeders)

    @cached_property
    def circuits(self) -> Circuits:
        return Circuits(self.network, self.components, undivided=self.needs is not None)

    def circuit_of(self, component: Component) -> int:
        return self.circuits.of_zone[min(component.passive.core)]

    @cached_property
    def demand(self) -> Demand:
        return Demand(self.scenario)

    @cached_property
    def compensation(self) -> CompensationRule | None:
        rules = self.scenario.regulation
        return CompensationRule(self.scenario, rules, self.demand) if rules else None

    @property
    def year_hours(self) -> int:
        return self.demand.year_hours

    @cached_property
    def zone_kw(self) -> list[list[tuple[int, float]]]:
        """For each zone, the mean load that follows each curve."""
        zones: list[dict[int, float]] = [{} for _ in range(self.network.size)]
        for zone, curve, kw in zip(
            self.network.load_zone, self.demand.curve.tolist(), self.demand.average_kw.tolist(), strict=True
        ):
            zones[zone][curve] = zones[zone].get(curve, 0.0) + kw
        return [list(curves.items()) for curves in zones]

    @cached_property
    def climate(self) -> Climate:
        return Climate(self.scenario, self.year_hours)

    @cached_property
    def needs(self) -> list[frozenset[int]] | None:
        """The zones that each load needs live, also for the essential loads. None where each needs only its own."""
        if not self.scenario.shedding and not self.essential_loads:
            return None
        shared = frozenset().union(*(self.direct_needs[load] for load in self.essential_loads))
        return [shared | zones for zones in self.direct_needs]

    @cached_property
    def direct_needs(self) -> list[frozenset[int]]:
        """Each load's own zone, and those of the components whose loss sheds it."""
        scenario, network = self.scenario, self.network
        equipment = equipment_by_id(scenario)
        needs = {load.id: {zone} for load, zone in zip(scenario.loads, network.load_zone, strict=True)}
        for scheme in scenario.shedding:
            for name in scheme.loads:
                needs[name].add(network.zone[equipment[scheme.component][0], scheme.component])
        return list(map(frozenset, needs.values()))

    @cached_property
    def essential_loads(self) -> list[int]:
        return [number for number, load in enumerate(self.scenario.loads) if load.essential]

    @cached_property
    def critical_loads(self) -> frozenset[int]:
        return frozenset(number for number, load in enumerate(self.scenario.loads) if load.critical)

    @cached_property
    def essential_zones(self) -> list[int]:
        """Those of the essential loads, the most upstream first."""
        zones = {self.network.load_zone[load] for load in self.essential_loads}
        return sorted(zones, key=lambda zone: self.network.precedence.of_zone[zone])

    @cached_property
    def _feeders(self) -> tuple[list[str], Ints]:
        by_load = load_feeders(self.scenario, self.network if self.meshed else None)
        numbers = {name: number for number, name in enumerate(sorted(set(by_load), key=natural_order))}
        return list(numbers), np.array([numbers[name] for name in by_load])

    @property
    def feeders(self) -> list[str]:
        return self._feeders[0]

    @property
    def feeder_of_load(self) -> Ints:
        return self._feeders[1]

    @cached_property
    def meshed(self) -> bool:
        """Whether normal operation has a loop, or a path between two sources."""
        network = self.network
        closed = sum(not gate.tie and gate.ends[0] not in network.spare for gate in network.gates)
        return closed > len(network.depth) - len(network.sources)

    @cached_property
    def has_substation_indices(self) -> bool:
        """They are reported for more than plain feeders: a mesh, or a busbar, device or source that fails."""
        if self.sheds_load and (self.plant_outages or not self.components):
            return False  # They count the network's components alone, and would mislead beside failing generators.
        return self.meshed or self.needs is not None or any(c.table != "branches" for c in self.components)

    @cached_property
    def positions(self) -> dict[str, Point]:
        return node_positions(self.scenario)

    @cached_property
    def roads(self) -> Roads:
        return Roads(self.scenario, self.positions)

    @cached_property
    def connection_nodes(self) -> dict[int, str]:
        """The most upstream node of each zone that has a node and is normally live."""
        first: dict[int, str] = {}
        for node in supply_order(self.scenario):
            first.setdefault(self.network.zone["nodes", node], node)
        return first

    def position(self, component: Component) -> Point:
        return midpoint([self.positions[node] for node in nodes_of(self.scenario, component.row)])

    def loads_under(self, limit: Limit) -> Ints:
        return np.flatnonzero(
            [
                limit.load in (None, load.id)
                and limit.group in (None, load.group)
                and limit.sector in (None, load.sector)
                and limit.feeder in (None, self.feeders[feeder])
                for load, feeder in zip(self.scenario.loads, self.feeder_of_load, strict=True)
            ]
        )


def _with_rule(scenario: Scenario, packed_rule: bytes) -> System:
    system = System(scenario)
    system.dispatch_rule = pickle.loads(packed_rule)
    return system
