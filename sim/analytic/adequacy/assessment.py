"""Adds up total and partial loss of supply, by contingency, by load and for the system (Luz, 1988, 4.4)."""

from collections.abc import Sequence

import numpy as np

from sim.analytic.adequacy.caveats import assumptions, intact_warnings, peak_warnings
from sim.analytic.adequacy.disconnection import ENERGY, ENERGY_UNAIDED, EPISODES, HOURS, disconnections
from sim.analytic.adequacy.generation import Generation
from sim.analytic.adequacy.islanded import IslandedLoads
from sim.analytic.adequacy.load_model import POWER, PROBABILITY, LoadModel
from sim.analytic.adequacy.overloads import Overloads
from sim.analytic.adequacy.selection import Outages, Selection
from sim.analytic.events import FailureEvent
from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.flows import Layout
from sim.electrical.shedding.separation import Separation
from sim.model.arrays import Floats
from sim.model.system import System
from sim.results.analysis import Analysis, Table, from_load_indices, quotient
from sim.results.counting.shortfalls import CLOCK_CELLS, clock_cells, contingency_count, contingency_number
from sim.results.indices import SCALED, scale_factors

_MIXED_WORK = 2000
"""Only so many singles, times the nodes, are also examined with a generator out."""
_NOTICEABLE = 0.02


class Assessment:
    """It holds yearly amounts, with a column for the system and one for each load."""

    def __init__(self, system: System, events: Sequence[FailureEvent]) -> None:
        self._system, self._settings = system, system.scenario.adequacy
        self.dispatcher, self.model = Dispatcher(system), LoadModel(system)
        self.selection = Selection(system, self.dispatcher, events)
        self._generation = Generation(system, self.dispatcher, self.model)
        self._overloads = Overloads(system, self.dispatcher, self.model)
        self._cut_off = disconnections(system, self.model, events)
        self._cut_off_in_repair = disconnections(
            system, self.model, [event for event in events if event.modes in (("permanent",), ("passive",))]
        )
        self._risks: dict[Outages, Floats] = {}
        self._untabled, self._peak_only = False, 0.0
        self.by_contingency: dict[Outages, Floats] = {}
        self._shed, self._clock = np.zeros((4, self.model.loads.stop)), np.zeros((2, CLOCK_CELLS))

        rated, examined = np.isfinite(self.dispatcher.wiring.emergency).any(), np.zeros(2)
        for place, (outages, weight) in enumerate(self.selection.weights().items()):
            order = 2 - len(outages) if place <= _MIXED_WORK // len(system.scenario.nodes) else 0
            amounts, clock = self._yearly(outages, self._risk(outages, order))
            self._shed += weight * amounts
            self._clock += weight * clock
            self.by_contingency[outages] = max(weight, 0) * amounts
            examined += self.selection.probability(outages) * np.array(
                [self._overloads.examined(order) if rated else 1, 1]
            )
        self._islanded = IslandedLoads(
            system,
            self.selection,
            Separation(system, self.dispatcher.wiring),
            lambda layout: self._risk_of(layout, 1, 0)[0][:, 1 : self.model.loads.stop],
        )
        self.islanded_events = self._islanded.events
        for outages, amounts in self._islanded.passing.items() if not self.selection.as_printed else ():
            self._shed += amounts
            self._clock += self._at_any_hour(amounts)
            self.by_contingency[outages] = self.by_contingency.get(outages, 0) + amounts
        self.left_out, self._network_left_out = np.maximum(1 - examined, 0).round(15).tolist()
        """The probability of the states whose flows were not solved."""
        self._shed = np.maximum(self._shed, 0)
        self._cut_off = {outages: self._once(outages, amounts) for outages, amounts in self._cut_off.items()}
        self._total = sum(self._cut_off.values(), np.zeros(self._shed.shape))
        for outages, amounts in self._cut_off.items():
            self.by_contingency[outages] = self.by_contingency.get(outages, 0) + amounts
        # Part of what one outage cuts off is lost while a second is out too, and a simulation lists it under both.
        for pair in (
            outages for outages in self.selection.chosen if len(outages) == 2 and not self.selection.as_printed
        ):
            for one, other in (pair, pair[::-1]):
                if (one,) in self._cut_off:
                    moved = np.minimum(self._cut_off[one,] * self.selection.share[other], self.by_contingency[one,])
                    self.by_contingency[one,] = self.by_contingency[one,] - moved
                    self.by_contingency[pair] = self.by_contingency[pair] + moved

    def joined(self, classical: Analysis) -> Analysis:
        """The classical indices, with those of adequacy. Energy and cost now count both kinds of loss."""
        system, shed, total = self._system, self._shed[:, 1:], self._total[:, 1:]
        lengths = np.where(shed[EPISODES] > 0, quotient(shed[HOURS], shed[EPISODES]), shed[HOURS])
        cost = classical.loads["interruption_cost"] * quotient(total[ENERGY], total[ENERGY_UNAIDED])
        cost += system.demand.cost(np.arange(len(cost)), lengths, 1000 * shed[ENERGY])
        table = indices(self._shed + self._total, system.year_hours)
        table |= {"total_loss_mwh": self._total[ENERGY], "partial_loss_mwh": self._shed[ENERGY]}
        loads = classical.loads | {key: values[1:] for key, values in table.items()} | {"interruption_cost": cost}
        loads |= {key: loads[key] + more for key, more in self._islanded.loads.items()}
        analysis = from_load_indices(system, loads)
        whole = classical.system | analysis.system | {key: float(values[0]) for key, values in table.items()}
        for key, of in SCALED.items():
            whole[key] = whole[of] * float(scale_factors(system, "system")[key][0])
            analysis.loads[key] = loads[of] * scale_factors(system, "loads")[key]
        if "p_total_loss" in whole:
            whole["p_total_loss"] = min(whole["p_total_loss"] + self._islanded.all_out_hours / system.year_hours, 1)
        variances = {
            level: {key: values for key, values in variance.items() if key not in ("eens_mwh", "interruption_cost")}
            for level, variance in classical.variances.items()
        }
        assumed = assumptions(system, self.dispatcher, self._generation, self._overloads, untabled=self._untabled)
        return Analysis(
            analysis.loads,
            analysis.feeders,
            whole,
            variances,
            {key: values + self._islanded.components[key] for key, values in classical.components.items()},
            classical.assumptions * bool(system.components) + assumed,
            self._numbered(),
            self._by_clock(),
            classical.warnings
            + intact_warnings(system, self.dispatcher)
            + peak_warnings(self._peak_only * system.year_hours),
        )

    def _risk(self, outages: Outages, order: int) -> Floats:
        """While just these are out. Loads that are cut off have none, since the classical formulas count them."""
        model, total = self.model, self.model.no_risk()
        for layout, share in self.selection.layouts(outages).items():
            risk, peak_only = self._risk_of(layout, len(outages), order)
            self._peak_only += share * peak_only * self.selection.probability(outages)
            if layout.loads:
                risk[:, 1 + np.flatnonzero(np.isin(model.load_of_track, list(layout.loads)))] = 0
                risk[:POWER, 0] = risk[PROBABILITY, model.clock] = 0
            total += share * risk
        if len(outages) < 2:
            self._risks[outages] = total
        return total

    def _risk_of(self, layout: Layout, outages: int, order: int) -> tuple[Floats, float]:
        """With the share of its states that were solved at peak load only."""
        printed = self.selection.as_printed and not self._system.plant_outages
        table = None if printed else self._generation.risk(layout)
        risk, peak_only = self._overloads.added(layout, outages, order, table)
        if table:
            risk = np.maximum(table.risk + risk, 0)
        elif not printed:
            risk, self._untabled = np.maximum(self._risks[()], risk), True
        risk[PROBABILITY] = np.minimum(risk[PROBABILITY], 1)
        return risk, peak_only

    def _yearly(self, outages: Outages, risk: Floats) -> tuple[Floats, Floats]:
        """The amounts if this contingency stood for the whole year, and its hours and MWh by month and hour.

        They solve Luz's three-state model (4.2.2) exactly. His eq. 4.2 takes the load to change more slowly than a
        repair takes, which it does not; eq. 4.6 needs no such step.
        """
        model, year, rates = self.model, self._system.year_hours, self.selection.repair_rate[list(outages)]
        short, begins, power = risk[:, : model.loads.stop]
        hours = short
        if outages and self._settings.restoration == "after_repair":
            begins = quotient(begins * (1 - short), begins / rates.sum() + 1 - short)
            hours = short + begins / rates.sum()
        at_once = np.zeros(len(short))
        for place, rate in enumerate(rates):
            before = self._risks[outages[:place] + outages[place + 1 :]][PROBABILITY, : len(short)]
            at_once += rate * np.maximum(short - before, 0)
        still_on = np.ones(len(short))
        if (cut_off := self._cut_off_in_repair.get(outages)) is not None:
            # A load that switching brings back is shed only from then on, and its interruption has been counted.
            time = self.selection.odds[outages[0]] * year
            still_on, spared = np.maximum(1 - cut_off[:ENERGY] / [[time], [time * rates[0]]], 0)
            at_once *= spared
        amounts = np.array(
            [
                hours * still_on,
                begins * still_on + at_once,
                *[power * np.maximum(quotient(hours, short), 1) * still_on] * 2,
            ]
        )
        for load in (load for load in model.stages if amounts[ENERGY, 1 + load]):
            of_load = amounts[:, 1 + load]
            length = of_load[HOURS] / of_load[EPISODES] if of_load[EPISODES] else year
            after = model.power_after_transfers(load, risk, length, as_printed=self.selection.as_printed)
            of_load[ENERGY] = min(of_load[HOURS] * after, of_load[ENERGY])
        amounts[ENERGY:, 0] = amounts[ENERGY:, 1:].sum(axis=1)
        clock = risk[[PROBABILITY, POWER], model.clock]
        return year * amounts, year * clock * quotient(amounts[[HOURS, ENERGY], 0], clock.sum(axis=1))[:, None]

    def _once(self, outages: Outages, cut_off: Floats) -> Floats:
        """Being cut off starts no episode for what is short already, and adds no hours to those of a smaller cut."""
        amounts, rates = cut_off.copy(), self.selection.repair_rate[list(outages)]
        for place, rate in enumerate(rates):
            earlier = outages[:place] + outages[place + 1 :]
            if earlier in self._risks and rate:
                amounts[EPISODES] -= (
                    cut_off[EPISODES] * self._risks[earlier][PROBABILITY, : amounts.shape[1]] * rate / rates.sum()
                )
                if earlier in self._cut_off and self.selection.layout(earlier).loads:
                    amounts[:ENERGY, 0] = 0
        return np.maximum(amounts, 0)

    def _numbered(self) -> Table:
        """By the numbers that a simulation gives contingencies, unless too much is left out to compare them."""
        count = len(self._system.components)
        if self._network_left_out > _NOTICEABLE:
            return {}
        amounts = np.zeros((4, contingency_count(count)))
        for outages, totals in self.by_contingency.items():
            amounts[:, contingency_number(outages, count)] += totals[:, 0]
        return indices(amounts, self._system.year_hours)

    def _by_clock(self) -> Floats:
        return np.asarray(np.maximum(self._clock, 0) + self._at_any_hour(self._total))

    def _at_any_hour(self, amounts: Floats) -> Floats:
        """A load is cut off at any hour alike, and then loses what it would draw."""
        demand, cells = self._system.demand, clock_cells(self._system.year_hours)
        lost = np.bincount(demand.curve, amounts[ENERGY, 1:], len(demand.shapes)) @ demand.shapes
        return np.array([np.bincount(cells) * amounts[HOURS, 0], np.bincount(cells, lost)]) / len(cells)


def indices(amounts: Floats, year_hours: int) -> Table:
    hours = np.minimum(amounts[HOURS], year_hours)
    return {
        "lole_hours": hours,
        "lolf": amounts[EPISODES],
        "lold_hours": quotient(hours, amounts[EPISODES]),
        "eens_mwh": amounts[ENERGY],
    }
