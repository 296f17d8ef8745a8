"""Which contingencies are examined, and the network that each leaves once it is isolated and ties are closed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from heapq import nlargest
from itertools import combinations

import numpy as np

from sim.analytic.events import FailureEvent, permanent_per_year
from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import TINY_MW, Layout
from sim.electrical.shedding.ranking import severities
from sim.model.arrays import Floats
from sim.model.system import System
from sim.model.topology.network import Gate

Outages = tuple[int, ...]
"""The numbers of the components that are out, rising."""
# The work allowed, in contingencies times nodes.
_SINGLES_WORK = 3_000_000
_DOUBLES_WORK = 100_000
_MOST_DOUBLES = 3000
_Fed = frozenset[tuple[int, Gate]]


class Selection:
    def __init__(self, system: System, dispatcher: Dispatcher, events: Sequence[FailureEvent]) -> None:
        self._system, self._dispatcher, self._settings = system, dispatcher, system.scenario.adequacy
        self._layouts: dict[Outages, dict[Layout, float]] = {}
        # Generators restart only for what no tie reaches.
        self._ties = sorted(
            (gate for gate in system.network.gates if gate.tie),
            key=lambda tie: (tie in system.restart_gates, system.network.precedence.of_gate[tie]),
        )
        self.switched = cache(self._switched)
        """The layout without some zones, once the given ties have closed."""
        self._stranded = _stranded(events) if system.network.limited else {}
        self._divisions = _divisions(system, events)
        self._branch = {branch.id: number for number, branch in enumerate(system.scenario.branches)}
        self.as_printed = self._settings.load_levels is not None
        """Whether Luz's own approximations are kept."""
        rates, odds = np.zeros((2, len(system.components)))
        for c in system.components:
            faults, planned = permanent_per_year(system, c), c.row.maintenance_per_year
            planned *= bool(planned) and not self.layout((c.number,)).loads
            rates[c.number] = faults + planned
            odds[c.number] = (faults * c.repair_hours + planned * (c.row.maintenance_hours or 0)) / system.year_hours
        self.odds: Floats = odds
        self.share: Floats = odds if self.as_printed else odds / (1 + odds)
        """Of the time that each component is out."""
        self.repair_rate: Floats = rates / np.maximum(odds * system.year_hours, 1e-300)
        """Per hour."""
        self.severity = self._severities(())
        self.ranked = self._ranked(self.severity, ())
        singles = self._until_calm((), self.ranked)[: max(_SINGLES_WORK // len(system.scenario.nodes), 50)]
        self.chosen: list[Outages] = [(), *((c,) for c in singles), *self._doubles(singles)]
        self.examined = set(self.chosen)
        self.double_circuits = set(self._double_circuits(singles))

    def weights(self) -> dict[Outages, float]:
        """The share of the time for which each stands.

        A state that is not examined counts as the sum of what its examined parts add to the intact network, which
        leaves far less out than giving it no risk at all.
        """
        weights = {outages: float(self.share[list(outages)].prod()) for outages in self.chosen}
        for contingency in self.chosen:
            for component in contingency if len(contingency) == 2 and not self.as_printed else ():
                weights[component,] -= weights[contingency]
        weights[()] = 2 - sum(weights.values())
        return weights

    def probability(self, outages: Outages) -> float:
        """That just these are out."""
        return float(self.odds[list(outages)].prod() * np.exp(-np.log1p(self.odds).sum()))

    def overloads(self, outages: Outages) -> dict[int, tuple[float, float]]:
        """By branch, its flow and its rating at peak load, before any redispatch."""
        layout = self.layout(outages)
        if not (flows := self._dispatcher.flows(layout)).rated:
            return {}
        carried = np.abs(flows.of(self._dispatcher.scheduled(layout)))
        over = np.flatnonzero(carried > flows.rating + TINY_MW)
        return {int(flows.branches[n]): (float(carried[n]), float(flows.rating[n])) for n in over}

    def layout(self, outages: Outages) -> Layout:
        """The likeliest."""
        return next(iter(self.layouts(outages)))

    def layouts(self, outages: Outages) -> dict[Layout, float]:
        """Each with its share of the faults, the likeliest first. How much a limited tie takes depends on the load."""
        if outages not in self._layouts:
            shares: dict[Layout, float] = {}
            for fed, share in self._divisions.get(outages, {frozenset(): 1.0}).items():
                layout = self._settled(outages, dict(fed))
                shares[layout] = shares.get(layout, 0) + share
            self._layouts[outages] = dict(sorted(shares.items(), key=lambda item: -item[1]))
        return self._layouts[outages]

    def _settled(self, outages: Outages, fed: dict[int, Gate]) -> Layout:
        isolated = frozenset(zone for number in outages for zone in self._system.components[number].active.core)
        stranded = [load for number in outages for load in self._stranded.get(number, ())]
        return self._layout_without(isolated, self._ties, fed, stranded)

    def _switched(self, isolated: frozenset[int], ready: frozenset[Gate]) -> Layout:
        return self._layout_without(isolated, [tie for tie in self._ties if tie in ready], {}, [])

    def _layout_without(
        self, isolated: frozenset[int], ready: Sequence[Gate], fed: dict[int, Gate], stranded: list[int]
    ) -> Layout:
        """Unless `fed` says which zones each tie takes, each that is ready takes all that it reaches."""
        system, network = self._system, self._system.network
        seen, ties = set(isolated), set(fed.values())

        def energise(zones: list[int]) -> list[int]:
            seen.update(zones)
            for zone in zones:
                for _, other in network.closed[zone]:
                    if other not in seen:
                        seen.add(other)
                        zones.append(other)
            return zones

        energise([zone for zone in network.sources if zone not in seen])
        searching = not fed and len(seen) < network.size - len(network.spare - seen)
        seen.update(fed)
        ways = [(tie, *pair) for tie in ready for pair in tie.directions()] if searching else []
        while way := next((w for w in ways if w[1] in seen and w[1] not in isolated and w[2] not in seen), None):
            fed.update(dict.fromkeys(energise([way[2]]), way[0]))
            ties.add(way[0])
        dark = (isolated | (network.depth.keys() - seen)) - network.spare
        if system.needs is None:
            loads = [load for zone in dark for load in network.loads[zone]]
        else:
            loads = [load for load, zones in enumerate(system.needs) if not dark.isdisjoint(zones)]
        return self._dispatcher.wiring.layout(dark, fed, ties, loads + stranded)

    def _severities(self, outages: Outages) -> Floats:
        """By component. Those that are not one branch come first, since the ranking cannot judge them."""
        dispatcher, layout = self._dispatcher, self.layout(outages)
        found = severities(dispatcher.wiring, dispatcher.flows(layout), dispatcher.scheduled(layout), self._settings)
        return np.array(
            [found[self._branch[c.row.id]] if c.table == "branches" else np.inf for c in self._system.components]
        )

    def _ranked(self, severity: Floats, outages: Outages) -> list[int]:
        order = np.lexsort((-self.share, -severity.round(9))).tolist()
        return [number for number in order if self.share[number] and number not in outages]

    def _until_calm(self, outages: Outages, ranked: Sequence[int]) -> list[int]:
        """Luz's stopping rule: so many branches in a row whose loss overloads nothing end the list."""
        if (enough := self._settings.stop_after) is None:
            return list(ranked)
        calm = 0
        for place, number in enumerate(ranked):
            if self._system.components[number].table == "branches":
                calm = 0 if self.overloads(tuple(sorted((*outages, number)))) else calm + 1
            if calm == enough:
                return list(ranked[: place + 1])
        return list(ranked)

    def _double_circuits(self, singles: Iterable[int]) -> Iterator[Outages]:
        corridors: dict[frozenset[int], list[int]] = {}
        for c in (self._system.components[number] for number in sorted(singles)):
            if c.table == "branches":
                corridors.setdefault(frozenset(self._dispatcher.wiring.ends[self._branch[c.row.id]]), []).append(
                    c.number
                )
        for members in corridors.values():
            yield from combinations(members, 2)

    def _doubles(self, singles: list[int]) -> list[Outages]:
        """Double circuits, then the likeliest other pairs. Luz pairs no branch whose loss alone causes an overload."""
        room = min(_DOUBLES_WORK // len(self._system.scenario.nodes), _MOST_DOUBLES)
        members = [c for c in singles if not (self.as_printed and self.overloads((c,)))]
        members = sorted(nlargest(int((2 * room) ** 0.5) + 1, members, key=self.share.__getitem__))
        pairs: Iterable[Outages] = combinations(members, 2)
        if self._settings.stop_after is not None:
            listed = Counter(
                tuple(sorted((first, second)))
                for first in members
                for second in self._until_calm((first,), self._ranked(self._severities((first,)), (first,)))
            )
            pairs = [pair for pair in pairs if pair in listed]
        return list(dict.fromkeys((*self._double_circuits(singles), *pairs)))


def _divisions(system: System, events: Sequence[FailureEvent]) -> dict[Outages, dict[_Fed, float]]:
    """For the singles after which generators may restart: each way in which they and the ties divide the zones."""
    rates: dict[Outages, dict[_Fed, float]] = {}
    for event in events:
        if event.fed and not event.stuck:
            by_components = rates.setdefault(event.components, {})
            by_components[event.fed] = by_components.get(event.fed, 0) + event.per_year
    return {
        outages: {fed: rate / sum(its_rates.values()) for fed, rate in its_rates.items()}
        for outages, its_rates in rates.items()
        if any(tie in system.restart_gates for fed in its_rates for _, tie in fed)
    }


def _stranded(events: Sequence[FailureEvent]) -> dict[int, set[int]]:
    """By component, the loads that limited back-feed leaves out until its repair, in a tenth of its faults or more."""
    rates: dict[tuple[int, int], list[float]] = {}
    for event in events:
        if event.modes in (("permanent",), ("passive",)) and not event.stuck:
            for load in event.loads.tolist():
                totals = rates.setdefault((event.components[0], load), [0.0, 0.0])
                totals[event.restoration in ("repair", "generator")] += event.per_year
    found: dict[int, set[int]] = {}
    for (component, load), (switched, left) in rates.items():
        if left >= (switched + left) / 10:
            found.setdefault(component, set()).add(load)
    return found
