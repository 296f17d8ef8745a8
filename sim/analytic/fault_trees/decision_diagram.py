"""A fault tree as a binary decision diagram, which gives its exact probability (Rauzy, 1993)."""

from functools import cached_property
from operator import and_, or_, xor

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from sim.model.fault_tree import FaultTree, TreeGate
from sim.model.messages import Message
from sim.model.problems import InputError

MOST_NODES = 3_000_000
FALSE, TRUE = 0, 1
Node = tuple[int, int, int]
"""An event's number, and the nodes that follow if it happens and if it does not."""


def too_large() -> InputError:
    return InputError(
        Message("This fault tree is too large to solve exactly: its diagram needs over {0:,} nodes.", MOST_NODES)
    )


class DecisionDiagram:
    def __init__(self, tree: FaultTree) -> None:
        order = tree.bottom_up()
        self.events = [name for name in order if name not in tree.gates]
        """In depth-first order, which keeps events that belong together close."""
        self.chances = [tree.probabilities[name] for name in self.events]
        self._manager = manager = BDDManager(4 * MOST_NODES, 1 << 20, 1)
        self._functions = dict(zip(self.events, map(manager.var, manager.add_vars(len(self.events))), strict=True))
        try:
            for name in order:
                if name in tree.gates:
                    self._functions[name] = self._combine(tree.gates[name])
        except DDMemoryError:
            raise too_large() from None
        self.nodes: list[Node] = [(len(self.events), FALSE, FALSE), (len(self.events), TRUE, TRUE)]
        """Each after the nodes that follow it."""
        self._numbers = {manager.false(): FALSE, manager.true(): TRUE}
        self._values = [0.0, 1.0]
        self.root = self._number(self._functions[tree.top])

    def probability(self, name: str) -> float:
        """Of a gate or an event."""
        return self._values[self._number(self._functions[name])]

    @cached_property
    def birnbaum(self) -> list[float]:
        """For each event, the derivative of the top's probability by its own."""
        reached, importance = [0.0] * (self.root + 1), [0.0] * len(self.events)
        reached[self.root] = 1.0
        for number in range(self.root, TRUE, -1):
            event, high, low = self.nodes[number]
            importance[event] += reached[number] * (self._values[high] - self._values[low])
            reached[high] += reached[number] * self.chances[event]
            reached[low] += reached[number] * (1 - self.chances[event])
        return importance

    def _combine(self, gate: TreeGate) -> BDDFunction:
        inputs, false, true = (
            [self._functions[name] for name in gate.inputs],
            self._manager.false(),
            self._manager.true(),
        )
        if gate.operator == "not":
            return ~inputs[0]
        if gate.operator == "atleast":
            at_least = [true] + [false] * gate.least
            for function in reversed(inputs):
                at_least[1:] = [function.ite(at_least[count], at_least[count + 1]) for count in range(gate.least)]
            return at_least[-1]
        operation, result = {"and": (and_, true), "or": (or_, false), "xor": (xor, false)}[gate.operator]
        for function in reversed(inputs):  # Later inputs lie lower, so each step adds on top.
            result = operation(function, result)
        return result

    def _number(self, root: BDDFunction) -> int:
        stack = [root]
        while stack:
            if (function := stack[-1]) in self._numbers:
                stack.pop()
                continue
            children, event = function.cofactors(), function.node_var()
            assert children is not None
            assert event is not None
            if unknown := [child for child in children if child not in self._numbers]:
                stack += unknown
                continue
            high, low = (self._numbers[child] for child in children)
            self._numbers[stack.pop()] = len(self.nodes)
            self.nodes.append((event, high, low))
            self._values.append(
                self.chances[event] * self._values[high] + (1 - self.chances[event]) * self._values[low]
            )
            if len(self.nodes) > MOST_NODES:
                raise too_large()
        return self._numbers[root]
