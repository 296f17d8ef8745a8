"""A fault tree. Past its reader it has no cycle, and every name in it is defined."""

from dataclasses import dataclass, field
from typing import Literal

Operator = Literal["and", "or", "atleast", "not", "xor"]


@dataclass(frozen=True)
class TreeGate:
    operator: Operator
    inputs: tuple[str, ...]
    """Gates or basic events. With none, `and` is true and `or` is false."""
    least: int = 0
    """For `atleast`."""


@dataclass
class FaultTree:
    top: str
    gates: dict[str, TreeGate] = field(default_factory=dict)
    probabilities: dict[str, float] = field(default_factory=dict)
    """Of the basic events, which are independent."""
    labels: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def bottom_up(self) -> list[str]:
        """Everything under the top, each after its inputs, depth first."""
        order: dict[str, None] = {}
        stack = [(self.top, False)]
        while stack:
            name, expanded = stack.pop()
            if expanded or name not in self.gates:
                order[name] = None
            elif name not in order:
                stack += [(name, True), *((child, False) for child in reversed(self.gates[name].inputs))]
        return list(order)
