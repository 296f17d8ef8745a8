"""An area's best plan at one level of load: the most damage avoided, the most customers, the fewest operations."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from sim.restoration.area import DARK, OUTSIDE, Area, Plan
from sim.restoration.full_search import best_of_all
from sim.restoration.loading import ROUNDING_KW, Loading
from sim.restoration.outward import Approve, extended
from sim.restoration.tree_search import best_on_tree

MOST_SECTIONS_SEARCHED = 12
"""Up to so many sections with load, the search is exact."""
# Beyond that, a tree keeps this many choices for each section: fewer as it grows, so that the work stays in bounds.
_FEWEST_CHOICES, _MOST_CHOICES, _CHOICES_IN_ALL = 24, 128, 6400
_BRIEF_STARTS, _BRIEF_REFUSALS = 2, 4


def is_small(area: Area) -> bool:
    return sum(area.wanted) <= MOST_SECTIONS_SEARCHED


def best_plan(
    area: Area, complete: list[Plan], loading: Loading, approve: Approve | None, *, brief: bool = False
) -> Plan:
    """`complete` are the plans that would be best if nothing were limited.

    `brief` spares power flows in a large area: fewer ties go first, and each stops after a few refusals.
    """

    def allowed(plan: Plan) -> bool:
        if plan == area.present:
            return True
        return not area.drops_load(plan) and loading.holds(area, plan) and (approve is None or approve(plan))

    if (plan := next(filter(allowed, complete), None)) is not None:
        return plan
    rooms = _rooms(area, loading)
    choices = min(max(_CHOICES_IN_ALL // len(area.sections), _FEWEST_CHOICES), _MOST_CHOICES)
    on_tree = partial(
        best_on_tree, area, loading, most_choices=2**MOST_SECTIONS_SEARCHED if is_small(area) else choices
    )
    capacities_bind = not any(loading.holds(area, plan) for plan in complete)
    together = on_tree(rooms) if capacities_bind else None
    if together and together.exact and len(rooms) == len(area.ways) and not _outgrown(area, loading):
        # The tree knows nothing of shared sources or of the power flow. Where they allow its plan, none is better.
        if allowed(together.plan):
            return area.without_idle_ties(together.plan)
        together = None

    def starts() -> Iterator[tuple[Plan, int]]:
        yield area.present, DARK
        if together:
            yield together.plan, DARK
        for way, room in rooms.items():
            yield (DARK,) * len(area.sections), way
            if capacities_bind and len(rooms) > 1 and (alone := on_tree({way: room})):
                yield alone.plan, DARK

    brief = brief and not is_small(area)
    tried = islice(starts(), _BRIEF_STARTS + 1 if brief else None)
    refusals = _BRIEF_REFUSALS if brief else len(area.sections)
    plans = [
        extended(area, loading, start, way, approve, refusals) for start, way in tried if way != DARK or allowed(start)
    ]
    best = max((plan for plan in plans if not area.drops_load(plan)), key=partial(loading.score, area))
    return area.without_idle_ties(best_of_all(area, loading, approve, best)) if is_small(area) else best


def _rooms(area: Area, loading: Loading) -> dict[int, float]:
    """For each way from outside, the kW that it can carry if no other draws from its source."""
    capacity_kw = loading.capacity_kw
    return {
        number: min(capacity_kw[number], capacity_kw[area.source_of_way.get(number, number)])
        for number, way in enumerate(area.ways)
        if way.supply == OUTSIDE
    }


def _outgrown(area: Area, loading: Loading) -> bool:
    pairs = zip(loading.carried(area, area.present), loading.capacity_kw, strict=True)
    return any(carried > max(capacity, 0) + ROUNDING_KW for carried, capacity in pairs)
