"""Divides a block into periods in which neither the network nor any generator changes."""

from collections.abc import Iterator, Sequence

import numpy as np

from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import Layout
from sim.engine.history.log import ENDS, STARTS
from sim.engine.history.network_log import NetworkLog
from sim.engine.network.consequences import Consequences
from sim.model.arrays import Flags, Floats, Ints
from sim.model.topology.network import Gate
from sim.results.counting.shortfalls import contingency_number

_MOST_LAYOUTS_REMEMBERED = 5000


class Layouts:
    """Follows the log of the network, and tells its layout after each step."""

    def __init__(self, consequences: Consequences, dispatcher: Dispatcher) -> None:
        self._consequences, self._wiring = consequences, dispatcher.wiring
        self._known: dict[object, Layout] = {}

    def after(self, log: NetworkLog) -> Iterator[tuple[Layout, int]]:
        """With the number of the contingency in force. The first is from before any step."""
        count, out = len(self._consequences.system.components), list[int]()
        dark: frozenset[int] = frozenset()
        fed: frozenset[tuple[int, Gate]] = frozenset()
        ties: frozenset[Gate] = frozenset()
        yield self._wiring.intact, 0
        for step, component, action in zip(log.steps, log.components.tolist(), log.actions.tolist(), strict=True):
            before, after = step.before, step.after
            dark = dark - before.dark | after.dark
            if before.ties or after.ties or before.fed or after.fed:
                fed = fed.difference(before.fed.items()).union(after.fed.items())
                ties = ties.difference(before.ties).union(after.ties)
            if action in STARTS:
                out.append(component)
            elif action in ENDS:
                out.remove(component)
            if (layout := self._known.get((dark, fed, ties))) is None:
                if len(self._known) > _MOST_LAYOUTS_REMEMBERED:
                    self._known.clear()
                layout = self._wiring.layout(dark, dict(fed), ties, self._consequences.loads_out(dark))
                self._known[dark, fed, ties] = layout
            yield layout, contingency_number(out, count)


class Periods:
    """None of them passes the end of a year."""

    def __init__(self, layouts: Layouts, log: NetworkLog, plant_changes: Sequence[Floats], edges: Floats) -> None:
        """`edges` are the first hour, each new year, and the last hour."""
        hours = np.concatenate((log.hours, *plant_changes, edges))
        order = np.argsort(hours, kind="stable")
        hours = hours[order]
        kept = np.flatnonzero((hours[:-1] < hours[1:]) & (hours[:-1] >= edges[0]) & (hours[:-1] < edges[-1]))
        self.start, self.end = hours[kept], hours[kept + 1]

        numbers: dict[Layout, int] = {}
        states = np.array([(numbers.setdefault(layout, len(numbers)), number) for layout, number in layouts.after(log)])
        self.layouts = list(numbers)
        steps_done = np.cumsum(order < len(log.hours))[kept]
        self.layout, self.contingency = states[steps_done].T
        self.last_component: Ints = np.append(0, log.components)[steps_done]
        """Whose outage made the latest change to the network before each."""

        # One bit for each of the plants' outages, flipped at each of its changes.
        self._outages = len(plant_changes)
        outage = np.repeat(np.arange(self._outages), [len(changes) for changes in plant_changes])
        flips = np.zeros((len(hours), self._outages // 8 + 1), dtype=np.uint8)
        flips[len(log.hours) + np.arange(len(outage)), outage // 8] = 128 >> outage % 8
        self._bits = np.bitwise_xor.accumulate(flips[order], axis=0)[kept]

        repairs = np.concatenate(
            (
                np.isin(log.actions, ENDS),
                *(np.arange(len(plant_change)) % 2 == 1 for plant_change in plant_changes),
                edges > np.inf,
            )
        )
        self.repairs: Ints = np.cumsum(repairs[order])[kept]
        """How many outages have ended before each."""
        self.troubled: Flags = (self.contingency > 0) | self._bits.any(axis=1)

    def outages(self, periods: Ints) -> Flags:
        """By period, which of the plants' outages are in force."""
        return np.unpackbits(self._bits[periods], axis=1, count=self._outages).view(bool)

    def at(self, hours: Floats) -> Ints:
        return np.searchsorted(self.start, hours, side="right") - 1

    def split(self, start: Floats, end: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Cuts spans at each change and each whole hour. For each piece: its span, its period, its start, its end."""
        start, end = np.maximum(start, self.start[0]), np.minimum(end, self.end[-1])
        first = self.at(start)
        span, place = _spread((np.searchsorted(self.start, end) - first) * (end > start))
        period = first[span] + place
        start, end = np.maximum(start[span], self.start[period]), np.minimum(end[span], self.end[period])
        part, place = _spread((np.ceil(end) - np.floor(start)).astype(np.int64))
        hour = np.floor(start)[part] + place
        return span[part], period[part], np.maximum(start[part], hour), np.minimum(end[part], hour + 1)


def _spread(counts: Ints) -> tuple[Ints, Ints]:
    """For each of so many copies of each entry, the entry and the copy's number."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
