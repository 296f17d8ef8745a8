"""Switching by the clock: each device is operated once its own time has passed since the fault."""

from typing import Any

from sim.engine.network.grid import Grid, OpenOutage
from sim.engine.network.states import ready_within


def start_switching(grid: Grid, fault: OpenOutage, elapsed: float = 0.0) -> None:
    """Isolates the fault and closes ties, the quickest devices first, unless the repair ends sooner.

    Each stage is a timer with a callback. A process would cost two more events, one to start and one to end.
    """
    if stages := fault.outage.stages:
        grid.env.timeout(stages[0] - elapsed, (grid, fault, stages[0])).callbacks.append(_switch)


def _switch(timer: Any) -> None:
    grid, fault, elapsed = timer.value
    if not fault.ended:
        grid.operate(fault, ready_within(elapsed))
        if fault.outage.stages:
            start_switching(grid, fault, elapsed)
