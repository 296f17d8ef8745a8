"""A fault tree's minimal cut sets, held in a zero-suppressed diagram so that billions are counted without a list.

In a tree with negations, a cut set is a least set of events that causes the top while no other event happens.
"""

import heapq
from collections.abc import Generator, Iterator
from itertools import count

from sim.analytic.fault_trees.decision_diagram import FALSE, MOST_NODES, TRUE, DecisionDiagram, Node, too_large

_Steps = Generator[tuple[int, int], int, int]
"""Yields each pair of families whose difference it needs, is sent that, and returns its own."""


class MinimalSets:
    """FALSE is the family with no set, and TRUE the family whose one set is empty."""

    def __init__(self, diagram: DecisionDiagram) -> None:
        self._chances, self._events = diagram.chances, diagram.events
        self._nodes: list[Node] = diagram.nodes[:2]
        self._unique: dict[Node, int] = {}
        self._differences: dict[tuple[int, int], int] = {}
        minimal = [FALSE, TRUE]
        for event, high, low in diagram.nodes[2 : diagram.root + 1]:
            minimal.append(self._node(event, self._without(minimal[high], minimal[low]), minimal[low]))
        self._root = minimal[diagram.root]

        counts, sums, self._best = [0, 1], [0.0, 1.0], [-1.0, 1.0]
        for event, high, low in self._nodes[2:]:
            counts.append(counts[high] + counts[low])
            sums.append(self._chances[event] * sums[high] + sums[low])
            self._best.append(max(self._chances[event] * self._best[high], self._best[low]))
        self.count = counts[self._root]
        self.rare_event_probability = sums[self._root]
        """The sum of the cut sets' probabilities."""

    def most_likely(self) -> Iterator[tuple[float, list[str]]]:
        """Each set is followed to its end before the next is begun, so ties among billions cost nothing."""
        newest = count(0, -1)
        queue = [(0.0, 0, self._root, 1.0, list[str]())] if self._root != FALSE else []
        while queue:
            _, _, node, probability, events = heapq.heappop(queue)
            while node != TRUE:
                event, high, low = self._nodes[node]
                ways = [
                    (high, probability * self._chances[event], [*events, self._events[event]]),
                    (low, probability, events),
                ]
                better, worse = ways if self._chances[event] * self._best[high] >= self._best[low] else ways[::-1]
                if worse[0] != FALSE:
                    heapq.heappush(queue, (-worse[1] * self._best[worse[0]], next(newest), *worse))
                node, probability, events = better
            yield probability, events

    def _node(self, event: int, high: int, low: int) -> int:
        if high == FALSE:
            return low
        if (number := self._unique.setdefault((event, high, low), len(self._nodes))) == len(self._nodes):
            self._nodes.append((event, high, low))
        return number

    def _without(self, family: int, others: int) -> int:
        """The sets of one family that contain no set of the other.

        It goes as deep as there are events, so it keeps its own stack. Python's limit on recursion is the whole
        process's, and protects the readers of files.
        """
        if (result := self._known(family, others)) is not None:
            return result
        stack = [self._steps(family, others)]
        while stack:
            try:
                pair = next(stack[-1]) if result is None else stack[-1].send(result)
            except StopIteration as done:
                result = done.value
                stack.pop()
            else:
                if (result := self._known(*pair)) is None:
                    stack.append(self._steps(*pair))
        return self._differences[family, others]

    def _known(self, family: int, others: int) -> int | None:
        if others == FALSE:
            return family
        if family in (FALSE, others) or others == TRUE:
            return FALSE
        return self._differences.get((family, others))

    def _steps(self, family: int, others: int) -> _Steps:
        (event, high, low), (other_event, other_high, other_low) = self._nodes[family], self._nodes[others]
        if event > other_event:
            result = yield family, other_low
        elif event < other_event:
            result = self._node(event, (yield high, others), (yield low, others))
        else:
            high = yield high, other_high
            result = self._node(event, (yield high, other_low), (yield low, other_low))
        self._differences[family, others] = result
        if len(self._differences) > 4 * MOST_NODES:
            raise too_large()
        return result
