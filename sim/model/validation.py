"""The one way from plain data to a system that can be studied."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from sim.model.allocation import collector_paused
from sim.model.checks.adequacy_checks import check_adequacy
from sim.model.checks.consistency import check_consistency
from sim.model.checks.electrical_checks import check_electrical
from sim.model.checks.money_checks import check_money
from sim.model.checks.parsing import parse
from sim.model.checks.record_checks import check_records, with_record_ids
from sim.model.checks.references import check_references
from sim.model.checks.sag_checks import check_sags
from sim.model.checks.service import in_service
from sim.model.checks.vehicles import check_vehicles
from sim.model.checks.wind_checks import check_wind
from sim.model.checks.workload import check_workload
from sim.model.messages import Message
from sim.model.problems import Findings, refusal, some_of
from sim.model.scenario import Scenario, natural_order
from sim.model.schema.tables import Node
from sim.model.system import System


@collector_paused()
def validate(document: object, findings: Findings | None = None, name: str = "Scenario") -> System:
    """Raises an `InputError` that lists every problem. `name` serves where the scenario gives none."""
    findings = findings or Findings("")
    if not isinstance(document, Mapping) or not document:
        findings.error("this is not a scenario. It needs the tables sources, branches and loads.")
        raise refusal(findings.errors)
    document = with_record_ids(document)
    scenario, broken = parse(document, name, findings)
    scenario = in_service(scenario, findings)
    check_references(scenario, broken, findings)
    electrical = list(findings.warnings)
    check_consistency(
        scenario, findings, weather_given=bool(document.get("weather")), ageing_given=bool(document.get("ageing"))
    )
    curves = {row.id for row in scenario.fragility} | {
        str(row.get("id")).strip() for row in broken.get("fragility", ())
    }
    if not findings.errors or broken.keys() <= {"fragility"}:
        check_wind(scenario, curves, findings)
    findings.raise_errors()
    stored: dict[str, Any] = {**document, "name": scenario.name}
    system = System(_with_implied_nodes(scenario), stored)
    earlier = len(findings.warnings)
    check_electrical(system.scenario, findings)
    system.electrical_warnings = [str(warning) for warning in electrical + findings.warnings[earlier:]]
    for check in (check_adequacy, check_sags):
        check(system.scenario, findings)
    findings.raise_errors()
    _check_derived(system, findings)
    findings.raise_errors()
    check_workload(system, findings)
    system.warnings = [str(warning) for warning in findings.warnings]
    return system


@lru_cache(maxsize=2**13)
def _implied_node(name: str) -> Node:
    """Rows never change, so the variants of a scenario can share these."""
    return Node(id=name)


def _with_implied_nodes(scenario: Scenario) -> Scenario:
    names = {end for branch in scenario.branches for end in (branch.from_node, branch.to_node)}
    names |= {source.node for source in scenario.sources} | {unit.node for unit in scenario.generators}
    nodes = [*scenario.nodes, *map(_implied_node, names - {node.id for node in scenario.nodes})]
    return replace(scenario, nodes=tuple(sorted(nodes, key=lambda node: natural_order(node.id))))


def _check_derived(system: System, findings: Findings) -> None:
    """The checks that need a whole, sound network."""
    scenario, demand, network = system.scenario, system.demand, system.network
    for limit in scenario.limits:
        if limit.feeder is not None and limit.feeder not in system.feeders:
            message = Message("feeder '{0}' is not one of {1}.", limit.feeder, some_of(system.feeders))
            findings.error(message + findings.suggest(limit.feeder, system.feeders), "limits", limit.id, "feeder")
        elif not demand.customers[system.loads_under(limit)].any():
            findings.error("no customer has this feeder, group, sector and load.", "limits", limit.id)
    check_vehicles(system, findings)
    check_records(system, findings)
    check_money(system, findings)
    for shape, curve in zip(demand.shapes[1:], scenario.curves, strict=True):
        if not shape.any():
            findings.error("its factors multiply to zero at every hour.", "curves", curve.id)

    if not system.causes and not system.sheds_load:
        findings.warn("nothing has a failure rate, so every index is zero.")
    if demand.priced and demand.unpriced:
        findings.warn(
            Message("{0} have no damage cost, so their interruptions cost nothing.", some_of(demand.unpriced)), "loads"
        )
    used = {load.curve for load in scenario.loads} | {sector.curve for sector in scenario.sectors}
    used |= {unit.curve for unit in scenario.generators}
    if idle := [curve.id for curve in scenario.curves if curve.id not in used]:
        findings.warn(Message("no load or sector uses {0}.", some_of(idle)), "curves")
    if scenario.ageing and not any(component.row.weibull_shape for component in system.causes):
        findings.warn("no component has a weibull_shape, so nothing ages.", "ageing")
    if bypassed := [name for name, (one, other) in network.sides.items() if one == other]:
        findings.warn(
            Message("a path without devices bypasses {0}, so they isolate nothing.", some_of(bypassed)), "devices"
        )
    if not system.sheds_load:
        _check_capacities(system, findings)
    _check_maintenance(system, findings)


def _check_maintenance(system: System, findings: Findings) -> None:
    network, circuits = system.network, system.circuits
    needed = set(network.load_zone).union(*system.needs or ())

    @cache
    def interrupts(removed: frozenset[int]) -> bool:
        zones = set(circuits.zones[circuits.of_zone[min(removed)]])
        unfed = zones - removed
        stack = [
            z for z in unfed if z in network.sources or any(other in circuits.firm for _, other in network.closed[z])
        ]
        while stack:
            unfed.discard(zone := stack.pop())
            stack += [other for _, other in network.closed[zone] if other in unfed]
        return not needed.isdisjoint(unfed | removed)

    if never := [c.name for c in system.components if c.row.maintenance_per_year and interrupts(c.passive.core)]:
        findings.warn(
            Message(
                "maintenance of {0} would interrupt load, so it is never done and counts in no index.", some_of(never)
            )
        )


def _check_capacities(system: System, findings: Findings) -> None:
    network = system.network
    island_of_load = np.array([network.island[zone] for zone in network.load_zone])
    for zone, source in network.sources.items():
        if source.capacity_kw is None or source.standby:
            continue
        partners = [other for at, other in network.sources.items() if network.island[at] == network.island[zone]]
        peak = system.demand.total_kw(np.flatnonzero(island_of_load == network.island[zone])).max()
        if len(partners) > 1 or peak > source.capacity_kw:
            findings.warn(
                Message(
                    "capacity_kw limits only back-feed. Its own load, up to {0:,.0f} kW, is never shed for overload.",
                    peak,
                ),
                "sources",
                source.id,
            )
