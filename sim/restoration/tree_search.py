"""The best plan for radial sections and ties that each have a capacity of their own: a knapsack on a tree.

It works from the leaves up. For a subtree it keeps only the choices that no other beats in both load and worth.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sim.restoration.area import DARK, Area, Plan
from sim.restoration.loading import OPERATION, ROUNDING_KW, Loading

Choices = list[tuple[float, int]]
"""Rising kW, each with minus the best score for it. A score's low bits say which switches and ties are closed."""


class TreePlan(NamedTuple):
    plan: Plan
    exact: bool
    """False where choices were thinned out, or where the sections hold a loop and only a spanning tree was used."""


@dataclass
class _Subtree:
    """The scores of a subtree, by what supplies its top section."""

    dark: int | None
    """None where the top section must stay supplied."""
    from_above: Choices
    by_way: dict[int, Choices]

    def self_supplied(self) -> int | None:
        return _best(-choices[-1][1] for choices in self.by_way.values() if choices)


def best_on_tree(area: Area, loading: Loading, rooms: dict[int, float], most_choices: int) -> TreePlan | None:
    """`rooms` has the ways that may close, with the kW of each. None where they cannot keep what is back already."""
    return _TreeSearch(area, loading, rooms, most_choices).solve()


class _TreeSearch:
    def __init__(self, area: Area, loading: Loading, rooms: dict[int, float], most_choices: int) -> None:
        self._area, self._loading, self._most_choices = area, loading, most_choices
        self._rooms = {way: max(room, 0) + ROUNDING_KW for way, room in rooms.items()}
        self._largest_room = max(self._rooms.values(), default=0.0)
        self._size = len(area.sections)
        self._bits = self._size + len(area.ways)
        self._parent: dict[int, int] = {}
        self._order: list[int] = []
        # A tree that hangs from a tie keeps the lists of choices short.
        for root in (*(area.ways[way].start for way in rooms), *range(self._size)):
            if root not in self._parent:
                self._grow_tree(root)
        links = sum(map(len, area.neighbours)) // 2
        self._exact = links == sum(parent != DARK for parent in self._parent.values())

    def solve(self) -> TreePlan | None:
        subtrees = [self._alone(section) for section in range(self._size)]
        total = 0
        for section in reversed(self._order):
            subtree = subtrees[section]
            if (parent := self._parent[section]) != DARK:
                self._attach(subtrees[parent], subtree, parent, section)
            elif (best := _best((subtree.dark, subtree.self_supplied()))) is None:
                return None
            else:
                total += best
        return TreePlan(self._plan(total), self._exact)

    def _grow_tree(self, root: int) -> None:
        self._parent[root], sections = DARK, [root]
        for section in sections:
            for other in self._area.neighbours[section]:
                if other not in self._parent:
                    self._parent[other] = section
                    sections.append(other)
        self._order += sections

    def _alone(self, section: int) -> _Subtree:
        area, kw, worth = self._area, self._loading.kw[section], self._loading.worth[section] << self._bits
        by_way = {}
        for way, room in self._rooms.items():
            if area.ways[way].start == section and kw <= room:
                # A tie that is closed now would cost an operation to open.
                closing = (-1 if area.present[section] == way else 1) * OPERATION << self._bits
                by_way[way] = [(kw, -(worth - closing + (1 << self._size + way)))]
        return _Subtree(None if area.kept[section] else 0, [(kw, -worth)] * (kw <= self._largest_room), by_way)

    def _attach(self, top: _Subtree, below: _Subtree, parent: int, child: int) -> None:
        area = self._area
        switching = area.switches[parent][child] * OPERATION << self._bits
        opened, closed = (-switching, 0) if area.present[parent] == area.present[child] else (0, -switching)
        joined = closed + (1 << child)
        lit = _plus(below.self_supplied(), opened)
        options = [(kw, loss - joined) for kw, loss in below.from_above]
        if (apart := _best((lit, _plus(below.dark, opened)))) is not None:
            options.append((0.0, -apart))
        by_way = {way: self._sums(choices, options, self._rooms[way]) for way, choices in top.by_way.items()}
        for way, choices in below.by_way.items():
            by_way[way] = self._sums(top.from_above, [(kw, loss - joined) for kw, loss in choices], self._rooms[way])
        top.by_way = by_way
        top.from_above = (
            self._sums(top.from_above, options, self._largest_room)
            if self._parent[parent] != DARK or len(self._rooms) > 1
            else []
        )
        beside_dark = _best((lit, _plus(below.dark, closed)))
        top.dark = None if beside_dark is None else _plus(top.dark, beside_dark)

    def _sums(self, first: Choices, second: Choices, room: float) -> Choices:
        pairs = [(kw + more, loss + further) for more, further in second for kw, loss in first if kw + more <= room]
        pairs.sort()
        choices: Choices = []
        for pair in pairs:
            if not choices or pair[1] < choices[-1][1]:
                choices.append(pair)
        if len(choices) <= self._most_choices:
            return choices
        self._exact = False
        step = (len(choices) - 1) / (self._most_choices - 1)
        return [choices[round(place * step)] for place in range(self._most_choices)]

    def _plan(self, score: int) -> Plan:
        plan = [DARK] * self._size
        for way in (way for way in self._rooms if score >> self._size + way & 1):
            sections = [self._area.ways[way].start]
            plan[sections[0]] = way
            for section in sections:
                for other in self._area.neighbours[section]:
                    linked = self._parent[other] == section or self._parent[section] == other
                    child = other if self._parent[other] == section else section
                    if linked and plan[other] == DARK and score >> child & 1:
                        plan[other] = way
                        sections.append(other)
        return tuple(plan)


def _best(scores: Iterable[int | None]) -> int | None:
    return max((score for score in scores if score is not None), default=None)


def _plus(score: int | None, more: int) -> int | None:
    return None if score is None else score + more
