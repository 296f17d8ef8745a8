"""Lets ties take dark sections outward, the nearest first, passing over each one that does not fit."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Sequence

from sim.restoration.area import DARK, OUTSIDE, Area, Plan
from sim.restoration.loading import Growth, Loading

Approve = Callable[[Plan], bool]
"""Whether a plan keeps within the limits of voltage and flow."""


def extended(
    area: Area, loading: Loading, plan: Plan, first_way: int, approve: Approve | None, most_refusals: float = math.inf
) -> Plan:
    """The plan with all that can be added to it. The ties that it closes go first, then `first_way`.

    A tie takes no more once the power flow has refused it `most_refusals` sections.
    """
    growth = Growth(area, loading, plan)
    ways = sorted(range(len(area.ways)), key=lambda way: (plan[area.ways[way].start] != way, way != first_way))
    passed_over: list[set[int]] = [set() for _ in ways]
    before = None
    while before != growth.plan:  # One tie may feed another.
        before = growth.plan.copy()
        for way in ways:
            while (
                len(passed_over[way]) < most_refusals
                and (taken := _take_outward(area, growth, way, passed_over[way]))
                and approve
            ):
                if (count := _longest_approved(growth.plan, taken, approve)) == len(taken):
                    break
                passed_over[way].add(taken[count])
                for section in reversed(taken[count:]):
                    growth.release(section)
    return area.without_idle_ties(tuple(growth.plan))


def complete_plans(area: Area) -> list[Plan]:
    """Plans that restore all that ties can reach with the fewest operations, whatever the limits."""
    nothing = [0] * len(area.sections)
    no_limits = Loading([0.0] * len(nothing), nothing, [math.inf] * (len(area.ways) + len(area.islands)))
    plans = dict.fromkeys(extended(area, no_limits, area.present, way, None) for way in range(len(area.ways)))
    operations = [area.operations(plan) for plan in plans]
    return [plan for plan, count in zip(plans, operations, strict=True) if count == min(operations)]


def _take_outward(area: Area, growth: Growth, way: int, passed_over: set[int]) -> list[int]:
    plan, (_, _, supply, start) = growth.plan, area.ways[way]
    if plan[start] == way:
        queue = deque(other for section, fed in enumerate(plan) if fed == way for other in area.neighbours[section])
    else:
        queue = deque([start] if supply == OUTSIDE or plan[supply] != DARK else [])
    taken = []
    while queue:
        section = queue.popleft()
        if plan[section] == DARK and section not in passed_over and growth.take(section, way):
            taken.append(section)
            queue.extend(area.neighbours[section])
    return taken


def _longest_approved(plan: Sequence[int], taken: list[int], approve: Approve) -> int:
    """How many of the sections just taken can stay."""

    def refused(count: int) -> bool:
        later = set(taken[count:])
        return not approve(tuple(DARK if section in later else way for section, way in enumerate(plan)))

    if not refused(len(taken)):
        return len(taken)
    return 0 if refused(1) else bisect_left(range(len(taken)), True, 2, key=refused) - 1
