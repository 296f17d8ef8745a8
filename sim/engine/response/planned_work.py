"""Planned maintenance: it waits for fair weather, and until it interrupts nobody (Luz, 1988, 3.3.1.1)."""

from simpy.events import ProcessGenerator

from sim.engine.hazards.arrivals import ArrivalsInTurn
from sim.engine.hazards.storms import WorkClock
from sim.engine.history.log import Action
from sim.engine.network.grid import Grid
from sim.model.topology.components import Component


def maintenance(grid: Grid, component: Component, calls: ArrivalsInTurn, fair: WorkClock) -> ProcessGenerator:
    env, consequences = grid.env, grid.consequences
    site, circuit = consequences.site_number(component.maintenance), consequences.system.circuit_of(component)
    if consequences.withdraw(consequences.normal, site).changes:
        return  # Taking it out would always interrupt load.
    weather = consequences.system.scenario.weather
    policy = weather.maintenance_in_adverse if weather else "continues"
    for hour, work_hours, _, _ in calls:
        start = max(hour, env.now)
        while True:
            start = fair.resume(start)
            while policy == "avoided" and (storm := fair.next_stop(start)) < start + work_hours:
                start = fair.resume(storm)
            yield env.timeout(start - env.now)
            if outage := grid.withdraw(component, site, circuit):
                break
            yield grid.relief()
            start = env.now
        yield env.timeout(fair.hours_for(start, work_hours) if policy == "pauses" else work_hours)
        grid.clear(outage, Action.RETURN_TO_SERVICE, env.now)
