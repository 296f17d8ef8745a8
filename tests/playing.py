"""Ways to run a scenario without a database: at random, by formula, or from a script of faults."""

from unittest import mock

import numpy as np

from sim.engine.hazards.agenda import Arrival
from sim.engine.hazards.storms import Onsets, Storms
from sim.engine.history.narration import Narrator
from sim.model.validation import validate
from sim.results.counting.tally import Tally
from sim.results.statistics.intervals import Z
from sim.studies.analyze import analyze
from sim.studies.simulate import engine_of, joined_years, new_simulation


def simulated(document, years=None, seed=1, workers=1, precision=0.01):
    simulation = new_simulation(validate(document), years, precision, 0.05, seed)
    blocks = [block.yearly for block in simulation.blocks(workers)]
    return simulation.summary(lambda key: joined_years(blocks, key))


def estimated(*arguments):
    """As `simulated`, for long runs that are read for their statistics. Telling the histories takes half the time."""
    with mock.patch.object(Narrator, "to_store", return_value=()):
        return simulated(*arguments)


def formulas(document, order=None, **options):
    return analyze(validate(document), "formulas", order, **{"events": False, "protection": False} | options)


def markov(document):
    return analyze(validate(document), "markov", None, events=False, protection=False)


def assert_near(estimate, exact, *, sharp=0.1, errors=3.5):
    """Within 3.5 standard errors, of an estimate sharp enough for that to mean something."""
    error = (estimate["high"] - estimate["low"]) / 2 / Z
    assert error <= sharp * abs(exact), (estimate, exact)
    assert abs(estimate["mean"] - exact) <= errors * error, (estimate, exact)


class Script:
    """The only hazard. Each entry is a component's name, an hour and the work it needs."""

    def __init__(self, system, storms, **entries):
        self._system, self._storms, self._entries = system, storms, entries

    def add_to(self, agenda):
        starts, lengths = np.array(self._storms, dtype=float).reshape(-1, 2).T
        climate, given = self._system.climate, Onsets(starts - agenda.start, lengths)
        drawn = [Onsets(starts[:0], lengths[:0]) if kind.name else given for kind in climate.kinds]
        agenda.storms = Storms(climate, agenda.start, agenda.end, drawn)
        for component in self._system.causes:
            for entry, rows in self._entries.items():
                agenda.given["failure" if entry in ("faults", "passive") else entry] += [
                    (component, Arrival(float(hour), float(work), entry == "passive", number))
                    for number, (name, hour, work) in enumerate(rows)
                    if name == component.name
                ]


class Scripted:
    """One year, or several, with given faults. `storms` are pairs of a start and a length."""

    def __init__(self, document, *faults, storms=(), years=1, **entries):
        self.system = system = document if not isinstance(document, dict) else validate(document)
        self.played = engine_of(system, [Script(system, storms, faults=faults, **entries)]).play(1, 0, years, years, 1)
        self.histories = list(Narrator(system, self.played).histories(range(years), 1))
        self.history = self.histories[0]

    @property
    def outages(self):
        """By load, the start and the length of each sustained interruption."""
        found = {}
        for row in self.history.interruptions:
            if not row.momentary:
                found.setdefault(row.load, []).append((row.start_hours, row.duration_hours))
        return found

    @property
    def blinked(self):
        return {row.load for row in self.history.interruptions if row.momentary}

    def events(self, *kinds):
        return [(event.hours, event.kind, event.subject) for event in self.history.events if event.kind in kinds]

    @property
    def counted(self):
        return Tally(self.system, 1).count(self.played.ledger)
