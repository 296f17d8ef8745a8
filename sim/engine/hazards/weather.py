"""Storms that come and go at random, as a Markov chain."""

import numpy as np

from sim.engine.hazards.agenda import Agenda
from sim.engine.hazards.storms import Onsets, Storms
from sim.engine.streams import Streams, name_keys, poisson_process, uniform
from sim.model.calendar import month_edges
from sim.model.surroundings.climate import StormKind
from sim.model.system import System


class RandomWeather:
    def __init__(self, system: System) -> None:
        self._system = system

    def add_to(self, agenda: Agenda) -> None:
        climate, span = self._system.climate, agenda.end - agenda.start
        drawn = [random_onsets(kind, agenda.streams, span, self._system.year_hours) for kind in climate.kinds]
        agenda.storms = Storms(climate, agenda.start, agenda.end, drawn)


def random_onsets(kind: StormKind, streams: Streams, span: float, year_hours: int) -> Onsets:
    """Onsets as if no storm were ever under way, and their lengths. The span is a whole number of years."""
    name = name_keys([("storms", kind.name)])
    _, numbers, onsets = poisson_process(streams.keys(name, "onset"), np.array([kind.onsets_per_hour]), span)
    if np.ptp(kind.seasons):
        edges = month_edges(year_hours)
        years, within = np.divmod(onsets, year_hours)
        onsets = years * year_hours + np.interp(within, np.cumsum([0, *(np.diff(edges) * kind.seasons)]), edges)
    return Onsets(onsets, -kind.mean_hours * np.log(uniform(streams.keys(name, "length"), numbers)))
