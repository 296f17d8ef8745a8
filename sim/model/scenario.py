"""A validated scenario."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from sim.model.schema.adequacy_fields import Adequacy, Battery, Transfer
from sim.model.schema.anarede_fields import AnaredeText
from sim.model.schema.electrical_fields import Contingency, Injection, PowerFlow, Shunt
from sim.model.schema.money_fields import Measure, Regulation
from sim.model.schema.record_fields import DoubtfulPlace, RecordedLoad, RecordedYear
from sim.model.schema.rows import Failing
from sim.model.schema.sag_fields import Equipment, Relay, Sags
from sim.model.schema.settings import Ageing, Costs, Defaults, Risk, RoadMap, Weather
from sim.model.schema.tables import (
    Branch,
    CommonMode,
    Crew,
    Curve,
    Device,
    Generator,
    Junction,
    Limit,
    Load,
    MobileGenerator,
    Node,
    Road,
    Sector,
    Shedding,
    Source,
    Storm,
)
from sim.model.schema.wind_fields import Fragility, Wind, WindMonth

FORMAT = 1
_DIGITS = re.compile("[0-9]+")
FAILING_TABLES = ("branches", "nodes", "devices", "sources", "common_modes")


@lru_cache(maxsize=2**16)
def natural_order(name: str) -> tuple[str, str]:
    """A sort key that puts LP2 before LP10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), name), name


@dataclass(frozen=True)
class Scenario:
    """Types are applied, implied nodes are added, and rows are sorted by id, so that row order changes nothing."""

    name: str
    description: str = ""
    defaults: Defaults = field(default_factory=Defaults)
    weather: Weather | None = None
    wind: Wind = field(default_factory=Wind)
    costs: Costs = field(default_factory=Costs)
    regulation: Regulation | None = None
    road_map: RoadMap = field(default_factory=RoadMap)
    ageing: Ageing | None = None
    risk: Risk = field(default_factory=Risk)
    power_flow: PowerFlow = field(default_factory=PowerFlow)
    adequacy: Adequacy = field(default_factory=Adequacy)
    sags: Sags = field(default_factory=Sags)
    nodes: tuple[Node, ...] = ()
    sources: tuple[Source, ...] = ()
    branches: tuple[Branch, ...] = ()
    devices: tuple[Device, ...] = ()
    loads: tuple[Load, ...] = ()
    sectors: tuple[Sector, ...] = ()
    curves: tuple[Curve, ...] = ()
    storms: tuple[Storm, ...] = ()
    fragility: tuple[Fragility, ...] = ()
    wind_months: tuple[WindMonth, ...] = ()
    crews: tuple[Crew, ...] = ()
    mobile_generators: tuple[MobileGenerator, ...] = ()
    junctions: tuple[Junction, ...] = ()
    roads: tuple[Road, ...] = ()
    common_modes: tuple[CommonMode, ...] = ()
    shedding: tuple[Shedding, ...] = ()
    limits: tuple[Limit, ...] = ()
    measures: tuple[Measure, ...] = ()
    generators: tuple[Generator, ...] = ()
    shunts: tuple[Shunt, ...] = ()
    injections: tuple[Injection, ...] = ()
    contingencies: tuple[Contingency, ...] = ()
    batteries: tuple[Battery, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    relays: tuple[Relay, ...] = ()
    equipment: tuple[Equipment, ...] = ()
    recorded_years: tuple[RecordedYear, ...] = ()
    recorded_loads: tuple[RecordedLoad, ...] = ()
    doubtful_places: tuple[DoubtfulPlace, ...] = ()
    anarede: tuple[AnaredeText, ...] = ()

    def failing_rows(self) -> Iterator[tuple[str, Failing]]:
        """Every row that may carry failure data, with its table's name."""
        for table in FAILING_TABLES:
            for row in getattr(self, table):
                yield table, row

    @property
    def power_units(self) -> tuple[Generator, ...]:
        """The generators that give active power."""
        return tuple(unit for unit in self.generators if unit.kind != "compensator")

    @property
    def own_crews(self) -> tuple[Crew, ...]:
        """Without those that are called in from elsewhere."""
        return tuple(crew for crew in self.crews if crew.called_at_queue is None)

    @property
    def crews_switch(self) -> bool:
        return self.defaults.switching_by == "crew"

    def switching_hours(self, row: Device | Source) -> float:
        return self.defaults.switching_hours if row.switching_hours is None else row.switching_hours

    def repair_distribution(self, row: Failing) -> str:
        return row.repair_distribution or self.defaults.repair_distribution

    @property
    def equipment_cost(self) -> float:
        closed = sum(device.closed_switch for device in self.devices)
        return closed * self.costs.switch_per_year + sum(row.cost_per_year for row in self.mobile_generators)
