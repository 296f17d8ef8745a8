"""The exact risk that an island's generators cannot meet its load, whatever the number of them that are out.

Of the network it knows only the islands, and that no node exports more than the sum of its branches' ratings.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from sim.analytic.adequacy.capacity_table import CapacityTable, States, certain, combined, plant_states
from sim.analytic.adequacy.load_model import FREQUENCY, POWER, PROBABILITY, LoadModel
from sim.analytic.adequacy.margin import Margin
from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import TINY_MW, Layout
from sim.model.arrays import Flags, Floats
from sim.model.system import System

_MOST_JOINT_STATES = 128
_NEGLIGIBLE = 1e-15
_MOST_CELLS = 400_000_000
"""Roughly the arithmetic that is spent on the tables of layouts other than the intact one."""


@dataclass(frozen=True)
class _Island:
    plants: tuple[int, ...]
    claims: tuple[int, ...]
    outlets: tuple[tuple[int, float], ...]
    """The nodes that can have more to spare than they can export, each with that limit."""
    holders: tuple[int, ...] = ()
    """The plants of which one must run for the others to supply."""


@dataclass(frozen=True)
class _Varying:
    """Capacity that changes by the hour, so that the table is taken for each of its states in turn."""

    node: int
    states: States
    profile: Floats | float


class Tabled(NamedTuple):
    risk: Floats
    outlets: Flags
    """The nodes whose export limits it respects. It drops those whose generators have too many states."""


class Generation:
    def __init__(self, system: System, dispatcher: Dispatcher, model: LoadModel) -> None:
        self._system, self._dispatcher, self._model = system, dispatcher, model
        self._states = plant_states(system, dispatcher.capacity_mw)
        self._sure_mw = np.array(
            [
                s.mw[0] * (1 if p.profile is None else p.profile.min())
                for p, s in zip(system.plants, self._states, strict=True)
            ]
        )
        self._islands: dict[_Island, tuple[Floats, Floats, list[int]]] = {}
        self._risks: dict[tuple[_Island, ...], Tabled] = {}
        self._cells = 0
        self.rounded = self.averaged = False
        """Whether a table's capacities were rounded, and whether some wind or solar plants count at their mean."""

    def risk(self, layout: Layout) -> Tabled | None:
        """None once the tables of other layouts have taken all the work allowed."""
        islands = tuple(self._at_risk(layout))
        if islands not in self._risks:
            if self._cells > _MOST_CELLS and not self._islands.keys() >= set(islands):
                return None
            risk, hourly = self._model.no_risk(), np.zeros((3, self._system.year_hours))
            outlets = np.ones(len(self._dispatcher.wiring.node), dtype=bool)
            for island in islands:
                if island not in self._islands:
                    self._islands[island] = self._with_stoppages(island)
                own_risk, assessment, dropped = self._islands[island]
                outlets[dropped] = False
                risk += own_risk
                # The system is short when any island is, and islands are independent.
                hourly[FREQUENCY] = hourly[FREQUENCY] * (1 - assessment[PROBABILITY]) + assessment[FREQUENCY] * (
                    1 - hourly[PROBABILITY]
                )
                hourly[PROBABILITY] += assessment[PROBABILITY] * (1 - hourly[PROBABILITY])
                hourly[POWER] += assessment[POWER]
            if islands:
                self._model.set_system(risk, hourly)
            self._risks[islands] = Tabled(risk, outlets)
        return self._risks[islands]

    def _at_risk(self, layout: Layout) -> Iterator[_Island]:
        dispatcher, claims = self._dispatcher, self._dispatcher.claims
        flows, mean = dispatcher.flows(layout), claims.connected_mw(layout)
        least, most = claims.nodes.sums(mean * np.array([claims.troughs, claims.peaks])[:, claims.shape])
        sure, whole = dispatcher.supply(layout, np.array([self._sure_mw, dispatcher.capacity_mw]))
        lacking = flows.islands.sums(most - np.minimum(sure, least + flows.outlet))
        holders = self._holders(layout)
        for island in sorted({*np.flatnonzero(lacking > TINY_MW).tolist(), *holders}):
            inside = flows.island == island
            bottled = np.flatnonzero(inside & (whole > least + flows.outlet)).tolist()
            yield _Island(
                tuple(np.flatnonzero(inside[dispatcher.plant_node] * dispatcher.connected(layout)).tolist()),
                tuple(np.flatnonzero(inside[claims.node] * mean).tolist()),
                tuple((node, float(flows.outlet[node])) for node in bottled),
                holders.get(island, ()),
            )

    def _holders(self, layout: Layout) -> dict[int, tuple[int, ...]]:
        """By island, its holders, where they may all stop while other plants could supply."""
        dispatcher, found = self._dispatcher, {}
        if dispatcher.holders.matter:
            flows, connected = dispatcher.flows(layout), dispatcher.connected(layout)
            needed, island = dispatcher.holders.needed(flows, connected), flows.island[dispatcher.plant_node]
            for number in np.intersect1d(island[needed], island[(connected > 0) & ~needed]).tolist():
                needed_loads = tuple(np.flatnonzero(needed & (island == number)).tolist())
                if self._all_stopped(needed_loads)[0].max() > _NEGLIGIBLE:
                    found[number] = needed_loads
        return found

    def _all_stopped(self, plants: tuple[int, ...]) -> tuple[Floats, Floats]:
        """The chance and its net frequency, by hour if any of them has planned outages."""
        probability, frequency = np.ones(1), np.zeros(1)
        for plant in plants:
            states, running = self._states[plant], self._dispatcher.calendars.get(plant, 1.0)
            chance = 1 - running * (1 - states.probability[states.mw == 0].sum())
            frequency = frequency * chance + probability * running * states.frequency[states.mw == 0].sum()
            probability = probability * chance
        return probability, frequency

    def _with_stoppages(self, island: _Island) -> tuple[Floats, Floats, list[int]]:
        """While every holder has stopped, the risk with no supply takes the place of that with the other plants."""
        risk, hourly, dropped = self._assess(island, np.ones(1), np.zeros(1))
        if island.holders:
            others = tuple(plant for plant in island.plants if plant not in island.holders)
            kept = tuple(outlet for outlet in island.outlets if outlet[0] not in dropped)
            for sign, plants in ((1, ()), (-1, others)):
                stopped = self._assess(replace(island, plants=plants, outlets=kept), *self._all_stopped(island.holders))
                risk, hourly = risk + sign * stopped[0], hourly + sign * stopped[1]
        return risk, hourly, dropped

    def _assess(self, island: _Island, share: Floats, net_frequency: Floats) -> tuple[Floats, Floats, list[int]]:
        """The risk of each track, the island's own at each hour, and the nodes whose export limits are dropped.

        They count only during an independent state, which has this share of the time and this net frequency.
        """
        claims, hours = self._dispatcher.claims, self._system.year_hours
        varying, steady, outlets = self._divided(island)
        calendars = [
            np.ones(hours, bool) if (running := self._system.plants[p].calendar) is None else running > 0
            for p in steady
        ]
        changes = np.append(True, np.diff(np.array(calendars).reshape(-1, hours), axis=1).any(axis=0))
        sets = ([calendar[hour] for calendar in calendars] for hour in np.flatnonzero(changes))
        table, period = CapacityTable([self._states[p] for p in steady], sets), np.cumsum(changes) - 1
        self.rounded |= table.rounded

        # Demand is taken by tier and by node with an export limit, which is -1 for all other nodes.
        means: dict[tuple[int, int], Floats] = {}
        for claim in island.claims:
            key = (claims.tier[claim], claims.node[claim] if claims.node[claim] in outlets else -1)
            means.setdefault(key, np.zeros(len(claims.shapes)))[claims.shape[claim]] += claims.mean_mw[claim]
        demand = {key: mean @ claims.shapes for key, mean in means.items()}
        most = {
            n: outlet + sum(node_demand for (_, at), node_demand in demand.items() if at == n)
            for n, outlet in outlets.items()
        }
        tracks, risk, hourly = self._alike(island, outlets), self._model.no_risk(), np.zeros((3, hours))

        for chosen in product(*(range(len(varied.states.mw)) for varied in varying)):
            probability, frequency, offered = share, net_frequency, dict[int, Floats]()
            for plant, state in zip(varying, chosen, strict=True):
                chance, node = plant.states.probability[state], plant.node if plant.node in outlets else -1
                probability, frequency = (
                    probability * chance,
                    frequency * chance + probability * plant.states.frequency[state],
                )
                offered[node] = offered.get(node, np.zeros(hours)) + plant.states.mw[state] * plant.profile
            needed = sum(demand.values()) - sum(
                np.minimum(output, most.get(n, np.inf)) for n, output in offered.items()
            )
            useful = {node: offered[node] < most[node] for node in outlets} | {-1: np.ones(hours, bool)}
            margin = Margin(table, period, probability, frequency)
            hourly += margin.rows(needed + np.zeros(hours))
            tiers = {}
            for tier in sorted({tier for tier, _ in demand}):
                size = sum(
                    (node_demand * useful[node] for (at, node), node_demand in demand.items() if at == tier),
                    np.zeros(hours),
                )
                tiers[tier], needed = (needed + np.zeros(hours), size), needed - size
            for (shape, node, parts, moved), columns in tracks.items():
                sizes = self._system.demand.average_kw[self._model.load_of_track[np.array(columns) - 1]] / 1000
                found = margin.of_load(
                    claims.shapes[shape] * useful[node], [(*tiers[t], part) for t, part in parts], moved
                )
                risk[:, columns] += found[:, None] * [np.ones(len(sizes)), np.ones(len(sizes)), sizes]
            self._cells += 50 * hours * (len(tracks) + 1)
        self._cells += 3 * table.cells
        return risk, hourly, [node for node, _ in island.outlets if node not in outlets]

    def _divided(self, island: _Island) -> tuple[list[_Varying], list[int], dict[int, float]]:
        """What is taken state by state, the plants that go in the table, and the export limits that are kept."""
        plants, node_of = self._system.plants, self._dispatcher.plant_node
        varying: list[_Varying] = []
        steady, outlets = set(island.plants), {}

        def fits(more: list[_Varying]) -> bool:
            return prod(len(varied.states.mw) for varied in varying + more) <= _MOST_JOINT_STATES

        def alone(plant: int) -> _Varying:
            profile = plants[plant].profile
            return _Varying(node_of[plant], self._states[plant], 1.0 if profile is None else profile)

        for node, outlet in island.outlets:
            here = [plant for plant in island.plants if node_of[plant] == node]
            states = certain(0)
            for plant in (plant for plant in here if plants[plant].profile is None):
                states = combined(states, self._states[plant]) if len(states.mw) <= _MOST_JOINT_STATES else states
            more = [_Varying(node, states, 1.0), *(alone(plant) for plant in here if plants[plant].profile is not None)]
            if fits(more):
                varying, steady, outlets[node] = varying + more, steady - set(here), outlet
        alike: dict[bytes, list[_Varying]] = {}
        for plant in sorted(steady, key=lambda plant: -self._dispatcher.usual_mw[plant]):
            if plants[plant].weather is not None:
                steady.remove(plant)
                alike.setdefault(np.asarray(plants[plant].profile).tobytes(), []).append(alone(plant))
        for farm in alike.values():
            states = certain(0)
            for unit in farm:
                states = combined(states, unit.states) if len(states.mw) <= _MOST_JOINT_STATES else states
            if not fits([_Varying(-1, states, 1.0)]):
                states, self.averaged = certain(sum(float(u.states.mw @ u.states.probability) for u in farm)), True
            varying.append(_Varying(-1, states, farm[0].profile))
        return varying, sorted(steady), outlets

    def _alike(
        self, island: _Island, outlets: dict[int, float]
    ) -> dict[tuple[int, int, tuple[tuple[int, float], ...], float], list[int]]:
        """The columns of the tracks that differ only in size, by curve, node, share in each tier and share moved."""
        claims, mean_mw = self._dispatcher.claims, self._system.demand.average_kw / 1000
        grouped: dict[int, list[int]] = {}
        for claim in island.claims:
            grouped.setdefault(claims.load[claim], []).append(claim)
        alike: dict[tuple[int, int, tuple[tuple[int, float], ...], float], list[int]] = {}
        for column, (load, moved) in enumerate(self._model.tracks, 1):
            if load in grouped:
                shape, node = claims.shape[grouped[load][0]], claims.node[grouped[load][0]]
                parts = tuple((claims.tier[c], round(claims.mean_mw[c] / mean_mw[load], 12)) for c in grouped[load])
                alike.setdefault((shape, node if node in outlets else -1, parts, moved / mean_mw[load]), []).append(
                    column
                )
        return alike
