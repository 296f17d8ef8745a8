"""The life of a component that fails: wait for a fault, trip, switch, call a crew, repair."""

from collections.abc import Iterator
from typing import Any

from simpy.events import ProcessGenerator

from sim.engine.hazards.arrivals import Arrival
from sim.engine.hazards.weather import WorkClock
from sim.engine.network.grid import Action, Grid, Trouble
from sim.engine.response.crews import Crews
from sim.model.components import Component


def failures(
    grid: Grid, component: Component, arrivals: Iterator[Arrival], clock: WorkClock, crews: Crews | None
) -> ProcessGenerator:
    env, repaired = grid.env, int(Action.REPAIR)
    sites = (grid.consequences.site_number(component.active), grid.consequences.site_number(component.passive))
    circuit = grid.consequences.system.circuit_of(component)
    timeout, fail, clear, pauses, now = env.timeout, grid.fail, grid.clear, clock.stops, env.now
    for hour, work_hours, passive, occurrence in arrivals:
        if hour < now:
            continue  # It was awaiting repair.
        yield timeout(hour - now)
        trouble = fail(component, sites[passive], circuit, occurrence, env.now)
        if crews is None:
            repair = timeout(clock.hours_for(hour, work_hours) if pauses else work_hours)
            if trouble.outage.stages:
                start_switching(grid, trouble)
            yield repair
            clear(trouble, repaired, now := env.now)
        else:
            call = crews.call(component, trouble)
            start_switching(grid, trouble)
            crew = yield call
            yield timeout(crews.attend(crew, component, hour, work_hours))
            clear(trouble, repaired, now := env.now)
            crews.release(crew)


def start_switching(grid: Grid, trouble: Trouble, elapsed: float = 0.0) -> None:
    """Isolates the fault and closes ties, the quickest devices first, unless the repair ends sooner.

    Each stage is a timer with a callback. A process would cost two more events, one to start and one to end.
    """
    if stages := trouble.outage.stages:
        grid.env.timeout(stages[0] - elapsed, (grid, trouble, stages[0])).callbacks.append(_switch)


def _switch(timer: Any) -> None:
    grid, trouble, elapsed = timer.value
    if not trouble.ended:
        grid.switch(trouble)
        if trouble.outage.stages:
            start_switching(grid, trouble, elapsed)


def temporary_faults(grid: Grid, component: Component, arrivals: Iterator[Arrival]) -> ProcessGenerator:
    """A fault that clears itself once it is dead. Nothing is isolated: the protection is only closed again."""
    env = grid.env
    site = grid.consequences.site_number(component.active)
    circuit = grid.consequences.system.circuit_of(component)
    for hour, _, _, occurrence in arrivals:
        if (wait := hour - env.now) < 0:
            continue
        yield env.timeout(wait)
        if trouble := grid.flash_over(component, site, circuit, occurrence):
            yield env.timeout(max(gate.reclosing_hours for gate in trouble.outage.tripped if not gate.recloses))
            grid.clear(trouble, Action.MANUAL_RECLOSING, env.now)
