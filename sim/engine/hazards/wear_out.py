"""Failures that grow likelier with age, by a Weibull law."""

import numpy as np

from sim.engine.hazards.agenda import Agenda, Drawn, component_keys
from sim.engine.hazards.random_failures import NUMBERS_PER_OCCURRENCE
from sim.engine.streams import uniform
from sim.model.system import System

_WEAR_OUTS_PER_HORIZON = 1 << 20
_OF_WEAR_OUT = 3


class WearOut:
    def __init__(self, system: System) -> None:
        self._system = system
        self._ageing = [component for component in system.causes if component.row.weibull_shape]

    def add_to(self, agenda: Agenda) -> None:
        """Every horizon starts from the scenario's ages. An age runs on through a repair."""
        if not self._ageing or self._system.scenario.ageing is None:
            return
        years, year_hours = self._system.scenario.ageing.horizon_years, self._system.year_hours
        start, end = agenda.start, agenda.end
        horizons = np.arange(np.floor(start / year_hours / years), np.ceil(end / year_hours / years)).astype(np.int64)
        table = [
            (
                c.number,
                c.row.weibull_shape,
                c.row.weibull_scale_years,
                c.row.age_years,
                c.row.after_wear_out == "as_new",
            )
            for c in self._ageing
        ]
        number, shape, scale, age, renewed = np.repeat(np.array(table, dtype=np.float64), len(horizons), axis=0).T
        component, horizon = number.astype(np.int64), np.tile(horizons, len(table))
        keys, elapsed = (
            agenda.streams.keys(component_keys(self._system), "wear-out")[component],
            np.zeros(len(component)),
        )
        alive, count = np.arange(len(component)), 0
        while len(alive):
            position = (horizon[alive] - horizons[0]) * _WEAR_OUTS_PER_HORIZON + count
            hazard = (age[alive] / scale[alive]) ** shape[alive] - np.log(uniform(keys[alive], position))
            age_at_failure = np.maximum(scale[alive] * hazard ** (1 / shape[alive]), age[alive])
            elapsed[alive] += age_at_failure - age[alive]
            age[alive] = age_at_failure * (1 - renewed[alive])
            hour = (horizon[alive] * years + elapsed[alive]) * year_hours
            within = elapsed[alive] < years
            seen = within & (hour >= start) & (hour < end)
            occurrence = position[seen] * NUMBERS_PER_OCCURRENCE + _OF_WEAR_OUT
            agenda.drawn["failure"].append(Drawn(component[alive[seen]], occurrence, hour[seen]))
            alive, count = alive[within], count + 1
