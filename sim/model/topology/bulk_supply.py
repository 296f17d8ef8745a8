"""When load can be shed for want of capacity, and what the network then needs that such scenarios leave unsaid."""

from dataclasses import replace

import numpy as np

from sim.model.demand import Demand
from sim.model.plants import capacity_kw
from sim.model.scenario import Scenario
from sim.model.schema.tables import Branch, Device, Generator, Source
from sim.model.topology.network import label_parts

_RESTART_DELAY_HOURS = 1 / 60


def sheds_load(scenario: Scenario) -> bool:
    settings = scenario.adequacy
    if settings.enabled is not None:
        return settings.enabled
    if settings.model_fields_set or scenario.power_units or scenario.batteries or scenario.transfers:
        return True
    if not any(branch.rating_kva for branch in scenario.branches):
        return False
    return any(branch.rating_kva for branch in branches_in_loops(scenario))


def branches_in_loops(scenario: Scenario) -> list[Branch]:
    """Those left when dead ends are pruned from the normally closed network."""
    ties = {device.branch for device in scenario.devices if device.normally_open}
    at: dict[str, dict[str, Branch]] = {}
    for branch in scenario.branches:
        if branch.id not in ties:
            for end in (branch.from_node, branch.to_node):
                at.setdefault(end, {})[branch.id] = branch
    stack = [node for node, units in at.items() if len(units) == 1]
    while stack:
        for branch in list(at[stack.pop()].values()):
            for end in (branch.from_node, branch.to_node):
                del at[end][branch.id]
                stack += [end] * (len(at[end]) == 1)
    return list({name: branch for units in at.values() for name, branch in units.items()}.values())


def has_protection(scenario: Scenario) -> bool:
    return any(device.kind != "switch" for device in scenario.devices)


def with_implied_equipment(scenario: Scenario) -> Scenario:
    """Each node from which generators can keep an island live gets a source that never fails.

    A bulk network that lists no protection at all gets a breaker at both ends of every branch.
    """
    devices = scenario.devices
    if sheds_load(scenario) and not has_protection(scenario):
        devices += tuple(
            Device(id=f"{branch.id} at {end}", kind="breaker", branch=branch.id, at=end)
            for branch in scenario.branches
            for end in (branch.from_node, branch.to_node)
        )
    islanding = Islanding(scenario)
    implied = (
        Source(id=_source_id(node), node=node, standby=True, switching_hours=islanding.restart_hours)
        if node in islanding.restarting
        else Source(id=_source_id(node), node=node)
        for node in islanding.nodes
    )
    return replace(scenario, devices=devices, sources=(*scenario.sources, *implied))


def embedded_sources(scenario: Scenario) -> set[str]:
    """The implied sources in a network that a real one feeds. After a temporary fault, no reclosing waits for them."""
    islanding = Islanding(scenario)
    return set(map(_source_id, islanding.embedded - islanding.restarting))


def _source_id(node: str) -> str:
    return f"generation at {node}"


def keeps_island_live(unit: Generator) -> bool:
    return unit.kind == "conventional" if unit.islanding is None else unit.islanding


class Islanding:
    """The nodes from which generators or batteries can supply an island.

    A tie closes only onto what is dead. So where a tie or a standby source can restore a network, generators that are
    too small for it trip with it, as on a real feeder. They restart after the ties, for whatever is still dark.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.nodes: list[str] = []
        self.embedded: set[str] = set()
        """Those that a source feeds too."""
        self.restarting: set[str] = set()
        self.before_ties: set[str] = set()
        """Those that stay on although a tie could reach their island, which it then does not."""
        self.restart_hours = 0.0
        units = scenario.power_units
        if not units and not scenario.batteries:
            return
        able = [(unit.node, capacity_kw(unit)) for unit in units if keeps_island_live(unit)]
        able += [(battery.node, battery.capacity_kw) for battery in scenario.batteries if battery.islanding]
        able *= sheds_load(scenario)
        ties = [device for device in scenario.devices if device.normally_open]
        standby, opened = [row for row in scenario.sources if row.standby], {tie.branch for tie in ties}
        number = {node.id: n for n, node in enumerate(scenario.nodes)}
        joins = ((number[b.from_node], number[b.to_node]) for b in scenario.branches if b.id not in opened)
        part = dict(zip(number, label_parts(len(number), joins), strict=True))
        sourced = {part[row.node] for row in scenario.sources if not row.standby}
        fed = sourced | {part[node] for node, _ in able}
        # Where nothing else supplies, any generator must.
        self.nodes = list(
            dict.fromkeys([node for node, _ in able] + [u.node for u in units if part[u.node] not in fed])
        )
        self.embedded = {node for node in self.nodes if part[node] in sourced}

        reached = {part[row.node] for row in standby}
        reached.update(part[end] for b in scenario.branches if b.id in opened for end in (b.from_node, b.to_node))
        if not reached:
            return
        capacity, peak = np.zeros((2, len(number)))
        for node, kw in able:
            capacity[part[node]] += kw
        np.add.at(peak, [part[load.node] for load in scenario.loads], Demand(scenario).peak_kw)
        # A meshed network that makes most of its own power is a bulk system, which does not go dark with its infeed.
        peak[list({part[branch.from_node] for branch in branches_in_loops(scenario)})] /= 2
        for node in (node for node in self.nodes if part[node] in reached):
            small = part[node] in sourced and capacity[part[node]] < peak[part[node]]
            (self.restarting if small else self.before_ties).add(node)
        waits = [*map(scenario.switching_hours, ties), *map(scenario.switching_hours, standby)]
        self.restart_hours = max(waits) + _RESTART_DELAY_HOURS
