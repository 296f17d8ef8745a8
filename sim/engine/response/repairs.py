"""The life of a component that fails: wait for a fault, trip, switch, wait for a crew, repair."""

from simpy.events import ProcessGenerator

from sim.engine.hazards.arrivals import ArrivalsInTurn
from sim.engine.hazards.storms import WorkClock
from sim.engine.history.log import Action
from sim.engine.network.grid import Grid
from sim.engine.response.crews import Crews
from sim.engine.response.switching import start_switching
from sim.model.topology.components import Component


def failures(
    grid: Grid, component: Component, arrivals: ArrivalsInTurn, clock: WorkClock, crews: Crews | None
) -> ProcessGenerator:
    env, repaired = grid.env, int(Action.REPAIR)
    sites = (grid.consequences.site_number(component.active), grid.consequences.site_number(component.passive))
    circuit = grid.system.circuit_of(component)
    timeout, fail, clear, pauses, now = env.timeout, grid.fail, grid.clear, clock.stops, env.now
    for hour, work_hours, passive, occurrence in arrivals:
        if hour < now:
            continue  # It was awaiting repair.
        yield timeout(hour - now)
        fault = fail(component, sites[passive], circuit, occurrence, env.now)
        if crews is None:
            repair = timeout(clock.hours_for(hour, work_hours) if pauses else work_hours)
            if fault.outage.stages:
                start_switching(grid, fault)
            yield repair
            clear(fault, repaired, now := env.now)
        else:
            start_switching(grid, fault)
            crew = yield crews.sent_to(fault)
            yield timeout(crews.attend(crew, fault, hour, work_hours))
            clear(fault, repaired, now := env.now)
            crews.release(crew)


def temporary_faults(
    grid: Grid, component: Component, arrivals: ArrivalsInTurn, aloft: WorkClock, crews: Crews | None
) -> ProcessGenerator:
    """A fault that clears itself once it is dead. Nothing is isolated: the protection is only closed again."""
    env = grid.env
    site, circuit = grid.consequences.site_number(component.active), grid.system.circuit_of(component)
    for hour, _, _, occurrence in arrivals:
        if (wait := hour - env.now) < 0:
            continue
        yield env.timeout(wait)
        if not (fault := grid.flash_over(component, site, circuit, occurrence)):
            continue
        hours = max(gate.reclosing_hours for gate in fault.outage.tripped if not gate.recloses)
        if crews and fault.outage.blown_fuses:
            team = yield crews.sent_to(fault)
            drive = crews.set_out(team, fault)
            yield env.timeout(drive + aloft.hours_for(env.now + drive, hours))
            grid.clear(fault, Action.MANUAL_RECLOSING, env.now)
            crews.finish(team, fault)
        else:
            yield env.timeout(hours)
            grid.clear(fault, Action.MANUAL_RECLOSING, env.now)
