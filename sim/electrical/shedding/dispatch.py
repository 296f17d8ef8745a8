"""Balances each island, redispatches and sheds, with a solver only where no shortcut will do."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sim.electrical.shedding.claims import Claims
from sim.electrical.shedding.flows import BASE_MVA, TINY_MW, Flows, Groups, Layout, Wiring
from sim.electrical.shedding.influence import Relief
from sim.electrical.shedding.islands import Holders
from sim.electrical.shedding.program import Program, SheddingSolution
from sim.electrical.shedding.shortcuts import Balance, balance, follow
from sim.model.arrays import Flags, Floats, Ints
from sim.model.system import System
from sim.results.analysis import quotient

_NODES_REMEMBERED = 50_000
_CELLS_REMEMBERED = 1_000_000
_ROWS_RETRIED = 200


class Dispatch(NamedTuple):
    """Each row is an hour."""

    generation: Floats
    shed: Floats
    binding: Ints
    """Pairs of a row and a branch whose rating causes shedding there."""


class Dispatcher:
    def __init__(self, system: System) -> None:
        self.settings, self.wiring = system.scenario.adequacy, Wiring(system)
        self.claims, plants, size = Claims(system, self.wiring), system.plants, len(self.wiring.node)
        self.flows = lru_cache(max(_NODES_REMEMBERED // size, 4))(lambda layout: Flows(self.wiring, layout))
        self.plant_node = np.array([self.wiring.node[plant.node] for plant in plants], dtype=np.int64)
        self._nodes = Groups(self.plant_node, size)
        self.holders = Holders(system, self.wiring, self.plant_node)
        self.profiles = {n: profile for n, plant in enumerate(plants) if (profile := plant.profile) is not None}
        """By plant, the share of its capacity that wind, sun and planned outages leave at each hour."""
        self.calendars = {n: plant.calendar for n, plant in enumerate(plants) if plant.calendar is not None}
        charging = sum(row.capacity_kw + (row.charge_kw or row.capacity_kw) for row in system.scenario.batteries)
        plenty = 10 * (self.peak_demand(self.wiring.intact).sum() + charging / 1000) + 1
        self.capacity_mw = np.array([plenty if p.capacity_mw == np.inf else p.capacity_mw for p in plants])
        """By plant. One without a limit has more than can ever be used."""
        self.usual = np.array([1.0 if plant.weather is None else plant.weather.mean() for plant in plants])
        """The share of that which average wind and sun allow."""
        self.usual_mw = self.capacity_mw * self.usual
        self._least = self._nodes.sums(np.array([plant.min_mw for plant in plants]))
        self._solved: dict[tuple[Layout, bool, bytes], SheddingSolution] = {}
        self.schedule = self._schedule(system)
        """Each node's generation at peak load in the intact network."""
        if self.settings.losses:
            self.claims = Claims(system, self.wiring, self._losses())
            self.schedule = self._schedule(system)

    def peak_demand(self, layout: Layout) -> Floats:
        return self.claims.connected_mw(layout) * self.claims.peaks[self.claims.shape]

    def connected(self, layout: Layout) -> Floats:
        """By plant, 1 where it can supply."""
        connected = 1.0 * self.flows(layout).live[self.plant_node]
        connected[list(layout.plants)] = 0
        return connected

    def supply(self, layout: Layout, available_mw: Floats) -> Floats:
        """From plants to nodes."""
        return self._nodes.sums(available_mw * self.connected(layout))

    def held_supply(self, layout: Layout, available_mw: Floats, running_mw: Floats) -> Floats:
        """As `supply`, but with none in an island whose last holder has stopped, which a lack of wind does not do."""
        supply = self.supply(layout, available_mw)
        return supply * self.held(layout, running_mw) if self.holders.matter else supply

    def held(self, layout: Layout, running_mw: Floats) -> Flags:
        return self.holders.held(self.flows(layout), self.connected(layout), running_mw)

    def at_hours(self, capacity_mw: Floats, hours: Ints) -> tuple[Floats, Floats]:
        """From what outages leave of each plant at these hours, what it can give, and what of it runs."""
        available, running = capacity_mw.copy(), capacity_mw.copy() if self.calendars else capacity_mw
        for values, factors in ((available, self.profiles), (running, self.calendars)):
            for plant, hourly in factors.items():
                values[:, plant] *= hourly[hours]
        return available, running

    def scheduled(self, layout: Layout) -> Floats:
        """The injections at peak load before any redispatch."""
        demand, supply = self.peak_demand(layout)[None], self.supply(layout, self.usual_mw)[None]
        found = self.relaxed(layout, demand, supply, outlets=False)
        return np.asarray((found.generation - self.claims.nodes.sums(demand - found.shed))[0])

    def relaxed(self, layout: Layout, demand: Floats, supply: Floats, *, outlets: Flags | bool) -> Balance:
        return balance(self.flows(layout), self.claims, self.schedule, demand, supply, outlets=outlets)

    def dispatch(self, layout: Layout, demand: Floats, supply: Floats, rule: str = "") -> Dispatch:
        """`demand` is by claim, and `supply` by node."""
        flows, claims, least = self.flows(layout), self.claims, (rule or self.settings.rule) == "least_shedding"
        generation, shed, bottled = self.relaxed(layout, demand, supply, outlets=least)
        injections = generation - claims.nodes.sums(demand - shed)
        pending = ~flows.carries(injections)
        rows = np.flatnonzero(bottled.any(axis=1) & ~pending)
        row, column = np.nonzero(bottled[rows][:, flows.ends].any(axis=2))
        binding: list[Any] = [np.column_stack((rows[row], flows.branches[column]))]
        order = np.flatnonzero(pending)
        order = order[np.argsort(-demand[order].sum(axis=1), kind="stable")]
        for place, number in enumerate(order.tolist()):
            if not pending[number]:
                continue
            key = (layout, least, demand[number].tobytes() + supply[number].tobytes())
            if (solution := self._solved.get(key)) is None:
                if len(self._solved) * (demand.shape[1] + supply.shape[1] + 30) > _CELLS_REMEMBERED:
                    self._solved.clear()
                if not least:
                    relief = Relief(flows, claims, demand[number], supply[number], generation[number], shed[number])
                    solution = relief.solve(np.minimum(self._least, supply[number]), self.settings.overload_margin)
                solution = self._solved[key] = solution or self._program(
                    flows, demand[number], supply[number], injections[number]
                )
            generation[number], shed[number] = solution.generation, solution.shed
            if solution.binding:
                binding.append([(number, branch) for branch in solution.binding])
            if least and not solution.shed.any():
                # The load is below this state's limit here, so the same redispatch is likely to serve lighter hours.
                rows = order[place + 1 : place + _ROWS_RETRIED]
                if len(rows := rows[pending[rows] & ~shed[rows].any(axis=1)]):
                    local = claims.nodes.sums(demand[rows])
                    trial = follow(flows, solution.generation, supply[rows], flows.islands.sums(local))
                    served = flows.carries(trial - local)
                    generation[rows[served]], pending[rows[served]] = trial[served], False
        return Dispatch(generation, shed, np.concatenate(binding))

    def _program(self, flows: Flows, demand: Floats, supply: Floats, tried: Floats) -> SheddingSolution:
        excess = np.abs(flows.of(tried)) - flows.rating
        suspects = np.argsort(-excess, kind="stable")[: int((excess > TINY_MW).sum())]
        return Program(flows, self.claims, demand, supply).solve(suspects)

    def _schedule(self, system: System) -> Floats:
        """Set outputs first. The other generators share what is lacking by capacity, and sources give the rest."""
        intact, plants = self.wiring.intact, system.plants
        flows, capacity = self.flows(intact), self.usual_mw * self.connected(intact)
        needed = flows.islands.sums(self.claims.nodes.sums(self.peak_demand(intact)))
        schedule = self._nodes.sums(np.minimum([plant.output_mw or 0.0 for plant in plants], capacity))
        for table in ("generators", "sources"):
            room = self._nodes.sums(capacity * [p.table == table and p.output_mw is None for p in plants])
            share = quotient(needed - flows.islands.sums(schedule), flows.islands.sums(room))
            schedule = schedule + room * np.clip(share, 0, 1)[flows.island]
        return schedule

    def _losses(self) -> Floats:
        """Half of each branch's loss at each of its ends (Luz, 1988, eq. 4.17)."""
        flows = self.flows(self.wiring.intact)
        lost = self.wiring.resistance[flows.branches] * flows.of(self.scheduled(self.wiring.intact)) ** 2 / BASE_MVA
        return np.bincount(flows.ends.ravel(), np.repeat(lost / 2, 2), len(flows.live)) * 1.0
