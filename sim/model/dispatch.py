"""What a dispatch rule sees, and what it answers. Programs use these names, so they may only grow."""

from collections.abc import Callable, Sequence
from typing import Protocol


class WaitingFault(Protocol):
    """A fault that waits for a crew."""

    @property
    def component(self) -> str:
        """The id of what failed."""

    @property
    def waited_hours(self) -> float: ...

    @property
    def repair_hours(self) -> float:
        """The component's mean. Nobody knows yet how long this repair will take."""

    @property
    def customers_out(self) -> float:
        """Those now out, among the customers that this fault cut off or would cut off by itself."""

    @property
    def critical_loads_out(self) -> int:
        """Likewise, of the loads that are marked as critical."""


class FreeCrew(Protocol):
    """A crew that is on shift and has no job."""

    @property
    def id(self) -> str: ...

    def travel_hours(self, fault: WaitingFault) -> float:
        """How long it would take to get there, if it set out now."""


DispatchRule = Callable[[Sequence[WaitingFault], Sequence[FreeCrew]], tuple[WaitingFault, FreeCrew]]
"""It is given the waiting faults, the oldest first, and the free crews. It returns one of each."""
