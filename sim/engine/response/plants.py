"""The life of a generator: it runs, fails or is derated, is repaired, and is taken out for maintenance."""

from collections.abc import Sequence

import simpy
from simpy.events import ProcessGenerator

from sim.engine.hazards.arrivals import ArrivalsInTurn
from sim.engine.history.log import Log
from sim.model.plants import PlantOutage
from sim.model.topology.components import Component


class Plants:
    def __init__(self, env: simpy.Environment, outages: Sequence[PlantOutage], log: Log) -> None:
        self._env = env
        self._changes = {(outage.component.number, outage.kind == "maintenance"): list[float]() for outage in outages}
        log.plant_changes += self._changes.values()

    def outages(self, component: Component, arrivals: ArrivalsInTurn, *, planned: bool) -> ProcessGenerator:
        """A failure that finds the last one unrepaired is dropped. Maintenance waits for the last to end."""
        env, log = self._env, self._changes[component.number, planned].append
        timeout, now = env.timeout, env.now
        for hour, work_hours, _, _ in arrivals:
            if hour >= now or planned:
                yield timeout(hour - now if hour > now else 0)
                log(env.now)
                yield timeout(work_hours)
                log(now := env.now)
