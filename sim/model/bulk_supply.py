"""When load can be shed for want of capacity, and what the network then needs that such scenarios leave unsaid."""

from collections.abc import Iterator
from dataclasses import replace

from sim.model.network import label_parts
from sim.model.scenario import Scenario
from sim.model.tables import Branch, Device, Source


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
    stack = [node for node, own in at.items() if len(own) == 1]
    while stack:
        for branch in list(at[stack.pop()].values()):
            for end in (branch.from_node, branch.to_node):
                del at[end][branch.id]
                stack += [end] * (len(at[end]) == 1)
    return list({name: branch for own in at.values() for name, branch in own.items()}.values())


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
    implied = (Source(id=f"generation at {node}", node=node) for node in dict.fromkeys(_islanding_nodes(scenario)))
    return replace(scenario, devices=devices, sources=(*scenario.sources, *implied))


def _islanding_nodes(scenario: Scenario) -> Iterator[str]:
    """Where nothing else supplies, any generator must."""
    units = scenario.power_units
    if not units and not scenario.batteries:
        return
    able = [u.node for u in units if (u.kind == "conventional" if u.islanding is None else u.islanding)]
    able += [battery.node for battery in scenario.batteries if battery.islanding]
    able *= sheds_load(scenario)
    yield from able
    number = {node.id: n for n, node in enumerate(scenario.nodes)}
    ties = {device.branch for device in scenario.devices if device.normally_open}
    part = label_parts(
        len(number), ((number[b.from_node], number[b.to_node]) for b in scenario.branches if b.id not in ties)
    )
    fed = {part[number[node]] for node in (*able, *(row.node for row in scenario.sources if not row.standby))}
    yield from (unit.node for unit in units if part[number[unit.node]] not in fed)
