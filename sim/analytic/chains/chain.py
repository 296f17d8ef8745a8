"""Builds the continuous-time Markov chain of a scenario: its weather, its outages and its queue for crews."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sim.analytic.chains.chain_network import ChainNetwork, Down
from sim.analytic.cut_sets.single_faults import reclosing_hours
from sim.analytic.events import FailureMode, failure_modes
from sim.analytic.queueing import trip_hours
from sim.model.system import System

Downs = tuple[Down, ...]
NOBODY: frozenset[int] = frozenset()


class Onset(NamedTuple):
    """A new outage in some configuration of the network."""

    mode: FailureMode
    probability: float
    downs: Downs
    interrupted: frozenset[int]
    blinked: frozenset[int] = NOBODY


@dataclass
class Chain:
    """State `c * weathers + w` is configuration c in weather w. Rates are per hour."""

    weathers: int
    configurations: list[Downs] = field(default_factory=list)
    loads_out: list[frozenset[int]] = field(default_factory=list)
    moves: list[tuple[int, int, float]] = field(default_factory=list)
    interruptions: list[tuple[int, float, frozenset[int]]] = field(default_factory=list)
    blinks: list[tuple[int, float, frozenset[int]]] = field(default_factory=list)
    cut_off: list[tuple[int, float, float]] = field(default_factory=list)
    """The failures that the truncation leaves out: state, rate, and the rate at which that outage would end."""


class ChainBuilder:
    def __init__(self, system: System) -> None:
        self._system, self._network = system, ChainNetwork(system)
        self.modes = [mode for component in system.components for mode in failure_modes(system, component)]
        self._crews = len(system.scenario.crews)
        self._job_hours = [
            mode.hours + (trip_hours(system, mode.component) if _is_repair(mode) else 0) for mode in self.modes
        ]
        weather, kinds = system.scenario.weather, system.climate.kinds
        self._repairs = [True, *(kind.repairs for kind in kinds)]
        self._maintains = [True, *(weather is None or weather.maintenance_in_adverse != "pauses" for _ in kinds)]

    def build(self, most_outages: int, most_states: int) -> Chain | None:
        """None where it would have more states than allowed."""
        climate = self._system.climate
        chain = Chain(len(climate.time_shares), [()])
        numbers: dict[Downs, int] = {(): 0}
        weathers = range(chain.weathers)

        def state(downs: Downs) -> int:
            if (number := numbers.setdefault(downs, len(numbers))) == len(chain.configurations):
                chain.configurations.append(downs)
            return number * chain.weathers

        for downs in chain.configurations:
            if len(numbers) * chain.weathers > most_states:
                return None
            here = state(downs)
            chain.loads_out.append(self._network.supply(downs).loads_out)
            for storm, kind in enumerate(climate.kinds, 1):
                chain.moves += [(here, here + storm, kind.onsets_per_hour), (here + storm, here, 1 / kind.mean_hours)]
            for after, rates in self._progress(downs):
                there = state(after)
                chain.moves += [(here + w, there + w, rates[w]) for w in weathers if rates[w]]
            if len(downs) >= most_outages:
                for w in weathers:
                    free = [(self._rate(m, w), m.hours) for m in self._free_modes(downs) if m.mode != "temporary"]
                    if rate := sum(rate for rate, _ in free):
                        chain.cut_off.append((here + w, rate, rate / sum(rate * hours for rate, hours in free)))
                continue
            for onset in self._onsets(downs):
                there = state(onset.downs)
                for w in weathers:
                    if rate := self._rate(onset.mode, w) * onset.probability:
                        chain.moves += [(here + w, there + w, rate)] * (there != here)
                        chain.interruptions += [(here + w, rate, onset.interrupted)] * bool(onset.interrupted)
                        chain.blinks += [(here + w, rate, onset.blinked)] * bool(onset.blinked)
        return chain

    def repairs(self, downs: Downs) -> int:
        return sum(_is_repair(self.modes[down.mode]) for down in downs)

    def _rate(self, mode: FailureMode, weather: int) -> float:
        """Maintenance that falls due in a storm is put off, so all of it starts in normal weather."""
        if mode.mode != "maintenance":
            return float(mode.by_weather[weather])
        return float(mode.per_year / self._system.year_hours / self._system.climate.time_shares[0]) * (weather == 0)

    def _free_modes(self, downs: Downs) -> list[FailureMode]:
        taken = {(self.modes[down.mode].component, _activity(self.modes[down.mode])) for down in downs}
        return [mode for mode in self.modes if (mode.component, _activity(mode)) not in taken]

    def _onsets(self, downs: Downs) -> Iterator[Onset]:
        before, free = self._network.supply(downs), set(self._free_modes(downs))

        def newly_out(down: Down) -> frozenset[int]:
            return self._network.supply((*downs, down)).loads_out - before.loads_out

        for number, mode in enumerate(self.modes):
            if mode not in free:
                continue
            if mode.mode == "maintenance":
                down = Down(number, mode.site.core)
                by_itself = next(self._network.trips(downs, number, mode.site)).down
                if mode.site.core <= before.through.keys() and not newly_out(by_itself):
                    yield Onset(mode, 1.0, self._ordered((*downs, down)), NOBODY)
                continue
            for probability, down, tripped, saving in self._network.trips(downs, number, mode.site):
                lost, blinked = newly_out(down), newly_out(saving) if saving else NOBODY
                if mode.mode != "temporary":
                    yield Onset(mode, probability, self._ordered((*downs, self._settled(down))), lost, blinked - lost)
                elif saving or (hours := reclosing_hours(tripped)) is None:
                    yield Onset(mode, probability, downs, NOBODY, blinked if saving else lost)
                else:
                    waiting = down._replace(stages=(), reclosing_hours=hours)
                    yield Onset(mode, probability, self._ordered((*downs, waiting)) if hours else downs, lost)

    def _progress(self, downs: Downs) -> Iterator[tuple[Downs, list[float]]]:
        """The switching and the repairs that can end next, each with its rate in every weather."""
        served = 0
        for place, down in enumerate(downs):
            mode, others = self.modes[down.mode], (downs[:place], downs[place + 1 :])
            if down.stages:
                later = self._settled(self._network.switched(down, mode.site))
                rate = 1 / (down.stages[0] - max(down.elapsed, 0))
                yield self._ordered((*others[0], later, *others[1])), [rate] * len(self._repairs)
            without = self._ordered(others[0] + others[1])
            if mode.mode == "temporary":
                yield without, [1 / down.reclosing_hours] * len(self._repairs)
            elif mode.mode == "maintenance":
                yield without, [goes_on / mode.hours for goes_on in self._maintains]
            elif (served := served + 1) <= self._crews or not self._crews:
                yield without, [goes_on / self._job_hours[down.mode] for goes_on in self._repairs]

    def _settled(self, down: Down) -> Down:
        """Switching that takes no time has no state of its own."""
        return self._network.switched(down, self.modes[down.mode].site) if down.stages[:1] == (0,) else down

    def _ordered(self, downs: Downs) -> Downs:
        """Only the order of the repairs that wait for a crew tells states apart."""
        repairs = [down for down in downs if _is_repair(self.modes[down.mode])]
        waiting = repairs[self._crews :] if self._crews else []
        return (*sorted((down for down in downs if down not in waiting), key=lambda down: down.mode), *waiting)


def _is_repair(mode: FailureMode) -> bool:
    return mode.mode in ("permanent", "passive")


def _activity(mode: FailureMode) -> str:
    return "repair" if _is_repair(mode) else mode.mode
