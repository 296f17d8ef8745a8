"""The life of a generator: it runs, fails or is derated, is repaired, and is taken out for maintenance."""

from collections.abc import Iterator, Sequence

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from sim.engine.hazards.arrivals import Arrival
from sim.model.arrays import Floats
from sim.model.components import Component
from sim.model.plants import PlantOutage


class Plants:
    def __init__(self, env: simpy.Environment, outages: Sequence[PlantOutage]) -> None:
        self._env = env
        self._logs = {(outage.component.number, outage.kind == "maintenance"): list[float]() for outage in outages}

    def outages(self, component: Component, arrivals: Iterator[Arrival], *, planned: bool) -> ProcessGenerator:
        """A failure that finds the last one unrepaired is dropped. Maintenance waits for the last to end."""
        env, log = self._env, self._logs[component.number, planned].append
        timeout, now = env.timeout, env.now
        for hour, work_hours, _, _ in arrivals:
            if hour >= now or planned:
                yield timeout(hour - now if hour > now else 0)
                log(env.now)
                yield timeout(work_hours)
                log(now := env.now)

    def changes(self) -> list[Floats]:
        """For each outage, the hours at which it has started and ended in turn."""
        return [np.array(log, dtype=np.float64) for log in self._logs.values()]
