"""The classical failure events, which cut loads off, in the terms of adequacy."""

from collections.abc import Sequence

import numpy as np

from sim.analytic.adequacy.load_model import LoadModel
from sim.analytic.adequacy.selection import Outages
from sim.analytic.events import FailureEvent
from sim.analytic.sums import EventSums
from sim.model.arrays import Floats
from sim.model.system import System

HOURS, EPISODES, ENERGY, ENERGY_UNAIDED = range(4)
"""The rows of yearly amounts: hours short, episodes, MWh, and MWh if no load were transferred."""


def disconnections(system: System, model: LoadModel, events: Sequence[FailureEvent]) -> dict[Outages, Floats]:
    """For each set of components, the yearly amounts of the system and of each load."""
    found: dict[Outages, Floats] = {}
    occasions: dict[tuple[Outages, object], tuple[float, float]] = {}
    mean_mw, as_printed = system.demand.average_kw / 1000, system.scenario.adequacy.load_levels is not None
    cut_off = model.above(np.zeros(len(mean_mw))) if model.stages else model.no_risk()
    for event, momentary in zip(events, EventSums(system, events).momentary, strict=True):
        if momentary or not len(event.loads):
            continue
        outages, hours = tuple(sorted(set(event.components))), event.per_year * event.hours
        power = mean_mw[event.loads]
        left = power.copy()
        for place in np.flatnonzero(np.isin(event.loads, list(model.stages))) if model.stages else ():
            load = event.loads[place]
            after = model.power_after_transfers(load, cut_off, event.hours, as_printed=as_printed)
            left[place] = min(after * cut_off[0, 1 + load], power[place])
        amounts = found.setdefault(outages, np.zeros((4, model.loads.stop)))
        amounts[:ENERGY, 1 + event.loads] += [[hours], [event.per_year]]
        amounts[ENERGY:, 1 + event.loads] += hours * np.array([left, power])
        # The loads that one failure cuts off are out together, so the system is short as long as the last of them.
        key = (outages, event.occasion or (event.components, event.modes, event.stuck))
        longest, often = occasions.get(key, (0.0, 0.0))
        occasions[key] = max(longest, hours), max(often, event.per_year)
    for (outages, _), occasion in occasions.items():
        found[outages][:ENERGY, 0] += occasion
    for amounts in found.values():
        amounts[ENERGY:, 0] = amounts[ENERGY:, 1:].sum(axis=1)
    return found
