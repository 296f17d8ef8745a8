"""Everything that can be out of service, with its rates worked out and its place in the network."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sim.model.checks.references import EQUIPMENT
from sim.model.scenario import Scenario
from sim.model.schema.rows import Failing
from sim.model.schema.tables import Branch, CommonMode, Device
from sim.model.topology.network import Network

SINGULAR = {"branches": "branch", "nodes": "node", "devices": "device", "sources": "source", "common_modes": "group"}


@dataclass(frozen=True, slots=True)
class Site:
    """Where one kind of outage strikes."""

    struck: frozenset[int]
    """The zones that it is in at first."""
    core: frozenset[int]
    """The zones that no switching frees."""
    trips: bool
    """Whether fault current flows, so that protection must clear it."""
    open_circuit: bool = False
    """Whether it parts the network by itself, so that nothing has to be opened."""
    weak: bool = False
    """Whether its current is too small for the fast trip that saves fuses."""


@dataclass(frozen=True, eq=False, slots=True)
class Component:
    number: int
    table: str
    row: Failing
    name: str
    """Its id, after its kind (`node 7`) where another table has that id too."""
    failures_per_year: float
    """With the mean of those from wind."""
    temporary_per_year: float
    repair_distribution: str
    active: Site
    passive: Site
    wind_per_year: float = 0.0

    @property
    def repair_hours(self) -> float:
        return self.row.repair_hours or 0.0

    @property
    def repair_sd_hours(self) -> float:
        spread = {"fixed": 0.0, "exponential": self.repair_hours}
        return spread.get(self.repair_distribution, self.row.repair_sd_hours or 0.0)

    @property
    def maintenance(self) -> Site:
        return Site(self.passive.core, self.passive.core, trips=False, open_circuit=True)


def yearly_rates(row: Failing) -> tuple[float, float]:
    """Permanent and temporary faults a year."""
    if isinstance(row, Branch) and row.length_km:
        return (
            row.failures_per_year + row.failures_per_km_year * row.length_km,
            row.temporary_per_year + row.temporary_per_km_year * row.length_km,
        )
    return row.failures_per_year, row.temporary_per_year


def fallible(scenario: Scenario) -> Iterator[tuple[str, Failing]]:
    for table, row in scenario.failing_rows():
        if any(yearly_rates(row)) or row.maintenance_per_year or row.weibull_shape or row.fragility:
            yield table, row


def equipment_by_id(scenario: Scenario) -> dict[str, tuple[str, Failing]]:
    return {row.id: (table, row) for table, row in scenario.failing_rows() if table in EQUIPMENT}


def list_components(scenario: Scenario, network: Network, by_wind: Callable[[Failing], float]) -> list[Component]:
    """`by_wind` gives a row's faults from wind in a mean year."""
    rows = list(fallible(scenario))
    uses = Counter(row.id for _, row in rows)
    equipment = equipment_by_id(scenario) if scenario.common_modes else {}
    components = []
    for number, (table, row) in enumerate(rows):
        members = [equipment[name] for name in row.components] if isinstance(row, CommonMode) else [(table, row)]
        name = row.id if uses[row.id] == 1 else f"{SINGULAR[table]} {row.id}"
        (permanent, temporary), wind = yearly_rates(row), by_wind(row) if row.fragility else 0.0
        rates, distribution = (permanent + wind, temporary), scenario.repair_distribution(row)
        components.append(Component(number, table, row, name, *rates, distribution, *_sites(members, network), wind))
    return components


def _sites(members: list[tuple[str, Failing]], network: Network) -> tuple[Site, Site]:
    """A faulted device cannot clear itself, so its fault is on both its sides. A source only stops supplying."""
    zones = frozenset(network.zone[table, row.id] for table, row in members)
    struck, core = zones, zones
    for _, row in members:
        if isinstance(row, Device):
            struck = struck.union(network.sides[row.id])
            core = core if row.disconnectors else core.union(network.sides[row.id])
    passive = Site(zones, zones, trips=False, open_circuit=all(table in ("devices", "sources") for table, _ in members))
    if all(table == "sources" for table, _ in members):
        return passive, passive
    weak = all(isinstance(row, Branch) and not row.fuse_saving for _, row in members)
    return Site(struck, core, trips=True, weak=weak), passive
