"""The network at one moment of a year, rebuilt from its event history."""

from dataclasses import dataclass

from sim.model.scenario import Scenario
from sim.results.timeline.history import History, InForce

Key = tuple[str, str]
"""A table and an id."""


@dataclass(frozen=True)
class Snapshot:
    failed: set[Key]
    in_maintenance: set[Key]
    opened: set[Key]
    """Normally closed devices, and sources, that are open."""
    closed_ties: set[Key]
    live: set[Key]
    """The nodes and branches that a source reaches."""
    loads_out: set[str]


def snapshot_at(scenario: Scenario, history: History, hours: float) -> Snapshot:
    """Just after everything that happens at that time."""
    in_force, flashes = InForce(), set()
    for event in history.events:
        if event.hours <= hours:
            in_force.follow(event)
        if event.hours == hours and event.kind == "temporary_fault":
            flashes.add((event.table, event.subject))
    failed, maintained = (with_members(scenario, in_force.subjects(kind)) for kind in ("fault", "maintenance"))
    opened, closed = in_force.subjects("trip", "open"), in_force.subjects("tie_close")
    # An interruption's end is the sum of two rounded times.
    out = {
        row.load
        for row in history.interruptions
        if row.start_hours <= hours < row.start_hours + row.duration_hours - 2e-6
    }
    return Snapshot(
        failed | flashes, maintained, opened, closed, _live(scenario, failed | maintained | opened, closed), out
    )


def with_members(scenario: Scenario, keys: set[Key]) -> set[Key]:
    members = {
        name for group in scenario.common_modes if ("common_modes", group.id) in keys for name in group.components
    }
    return keys | {(table, row.id) for table, row in scenario.failing_rows() if row.id in members} if members else keys


def _live(scenario: Scenario, out: set[Key], closed_ties: set[Key]) -> set[Key]:
    closed_places = {(d.branch, d.at) for d in scenario.devices if ("devices", d.id) in closed_ties}
    breaks = {
        (device.branch, device.at)
        for device in scenario.devices
        if ("devices", device.id) in out or (device.normally_open and (device.branch, device.at) not in closed_places)
    }
    neighbours: dict[Key, list[Key]] = {}
    for branch in scenario.branches:
        for end in (branch.from_node, branch.to_node):
            if (branch.id, end) not in breaks:
                neighbours.setdefault(("nodes", end), []).append(("branches", branch.id))
                neighbours.setdefault(("branches", branch.id), []).append(("nodes", end))
    supplying = [
        s
        for s in scenario.sources
        if ("sources", s.id) not in out and (not s.standby or ("sources", s.id) in closed_ties)
    ]
    live = {("nodes", source.node) for source in supplying} - out
    alone = (u for u in scenario.power_units if (u.kind == "conventional" if u.islanding is None else u.islanding))
    live |= {("nodes", unit.node) for unit in alone} - out
    stack = list(live)
    while stack:
        for key in neighbours.get(stack.pop(), ()):
            if key not in live and key not in out:
                live.add(key)
                stack.append(key)
    return live
