"""What the branches' ratings add to the risk that the capacity table finds.

A state is solved over the hours of the year. With levels of load, or once that has taken all the work allowed, it is
solved at peak load only, and what a load keeps there is its limit at every hour (Luz, 1988, 4.2.1).
"""

from typing import NamedTuple

import numpy as np

from sim.analytic.adequacy.generation import Tabled
from sim.analytic.adequacy.generator_states import Kinds
from sim.analytic.adequacy.hourly import Hours
from sim.analytic.adequacy.load_model import FREQUENCY, PROBABILITY, LoadModel
from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import TINY_MW, Layout
from sim.model.arrays import Floats
from sim.model.system import System


class Added(NamedTuple):
    risk: Floats
    peak_only: float = 0.0
    """The chance of the generators' states that were solved at their peak for want of time, though hours differ."""


class Overloads:
    def __init__(self, system: System, dispatcher: Dispatcher, model: LoadModel) -> None:
        self._dispatcher, self._model, self._levels = dispatcher, model, system.scenario.adequacy.load_levels
        self.hours, kinds = Hours(system, dispatcher, model), Kinds(system, dispatcher)
        self.hourly = self._levels is None and self.hours.vary
        self._states = [kinds.states(order) for order in range(3)]

    def examined(self, order: int) -> float:
        """The chance that the generators are in one of the states that `added` examines."""
        return float(self._states[order].probabilities.sum())

    def added(self, layout: Layout, outages: int, order: int, table: Tabled | None) -> Added:
        """With so many components out, and up to `order` generators.

        Without a table, all shedding counts, not just what it misses.
        """
        dispatcher, hours, risk = self._dispatcher, self.hours, self._model.no_risk()
        if table and self._levels is None and not dispatcher.flows(layout).rated:
            return Added(risk)
        states, peak_only = self._states[order], 0.0
        supply = dispatcher.held_supply(layout, states.capacity_mw * dispatcher.usual, states.capacity_mw).clip(0)
        demand = np.tile(dispatcher.peak_demand(layout), (len(supply), 1))
        generation, by_claim, _ = dispatcher.dispatch(layout, demand, supply)
        shed = dispatcher.claims.by_load(by_claim)
        if not len(risky := np.flatnonzero(shed.any(axis=1) | (self.hourly and hours.unlike))):
            return Added(risk)
        known = np.zeros_like(shed)
        if table:
            known = dispatcher.claims.by_load(dispatcher.relaxed(layout, demand, supply, outlets=table.outlets).shed)
        for state in risky.tolist():
            if self.hourly and hours.affordable(outages + states.outages[state]):
                more = hours.added(layout, states.capacity_mw[state], generation[state], table)
            else:
                more = self._from_peak(shed[state], known[state])
                peak_only += self.hourly * states.probabilities[state]
            if more is not None:
                risk += states.weights[state] * more
                risk[FREQUENCY] += states.frequencies[state] * more[PROBABILITY]
        return Added(risk, peak_only)

    def _from_peak(self, shed_mw: Floats, known_mw: Floats) -> Floats | None:
        model, limits = self._model, self._model.limits(shed_mw, self._levels)
        if np.abs(model.peak_mw - limits - known_mw).max() <= 10 * TINY_MW:
            return None
        return model.above(limits) - model.above(model.limits(known_mw, None))
