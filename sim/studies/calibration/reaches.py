"""A reach is a set of components whose faults interrupt the same loads: on a feeder, the zone of one fuse or breaker.

No record of loads can tell the members of a reach apart.
"""

from functools import cached_property

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.topology.network import label_parts
from sim.studies.calibration.exposure import SHARED, Exposure, Factors

NONE = -1


class Reaches:
    def __init__(self, exposure: Exposure) -> None:
        self._system, count = exposure.system, len(exposure.system.components)
        frequency = exposure.amounts(Factors.ones(count)).frequency
        table = exposure.table(exposure.component, count, frequency).tocsr()
        table.sort_indices()
        self.per_year: Floats = np.zeros(count)
        """By component, how often it interrupts the loads that it interrupts most."""
        self.of_component: Ints = np.full(count, NONE)
        numbers: dict[bytes, int] = {}
        for component in range(count):
            span = slice(table.indptr[component], table.indptr[component + 1])
            if (most := table.data[span].max(initial=0)) > 0:
                loads = table.indices[span][table.data[span] >= most / 2].astype(np.int64)
                self.per_year[component] = most
                self.of_component[component] = numbers.setdefault(loads.tobytes(), len(numbers))
        self.loads = [np.frombuffer(packed, np.int64) for packed in numbers]
        self.customers: Floats = np.array([self._system.demand.customers[loads].sum() for loads in self.loads])

        self.parent: Ints = np.full(len(self.loads), NONE)
        """The smallest reach that holds each one's loads. In a mesh, where two may overlap, most of its loads."""
        self.of_load: Ints = np.full(len(self._system.scenario.loads), NONE)
        """The smallest reach that holds each load."""
        self.depth: Ints = np.zeros(len(self.loads), np.int64)
        for reach in sorted(range(len(self.loads)), key=lambda reach: -len(self.loads[reach])):
            above, counts = np.unique(self.of_load[self.loads[reach]], return_counts=True)
            self.parent[reach] = parent = above[counts.argmax()]
            self.depth[reach] = 0 if parent == NONE else self.depth[parent] + 1
            self.of_load[self.loads[reach]] = reach

    @cached_property
    def feeder_of_component(self) -> Ints:
        """`SHARED` where its faults reach several feeders, or none."""
        of_load = self._system.feeder_of_load
        feeders = [feeders[0] if len(feeders := np.unique(of_load[loads])) == 1 else SHARED for loads in self.loads]
        return np.array([*feeders, SHARED], dtype=np.int64)[self.of_component]

    @cached_property
    def of_device(self) -> dict[str, int]:
        """For each device that trips, the reach of the faults that it clears, if those interrupt anybody."""
        network = self._system.network
        joins = (gate.ends for gate in network.gates if not gate.protection and not gate.tie)
        part = label_parts(network.size, joins)
        rates: dict[int, dict[int, float]] = {}
        for component, reach in zip(self._system.components, self.of_component.tolist(), strict=True):
            if reach != NONE:
                within = rates.setdefault(part[min(component.passive.core)], {})
                within[reach] = within.get(reach, 0) + self.per_year[component.number]
        found = {}
        for device in (device for device in self._system.scenario.devices if device.kind != "switch"):
            behind = max(network.sides[device.id], key=lambda zone: network.depth.get(zone, -1))
            if not device.normally_open and (candidates := rates.get(part[behind])):
                found[device.id] = max(candidates, key=candidates.__getitem__)
        return found

    @cached_property
    def names(self) -> list[str]:
        """Each is called after its device, or else after its component that fails most."""
        names = [""] * len(self.loads)
        for component in np.argsort(self.per_year).tolist():
            if (reach := self.of_component[component]) != NONE:
                names[reach] = self._system.components[component].name
        for device, reach in self.of_device.items():
            names[reach] = device
        return names
