"""How long a fault lasts: until the last of the devices that feed it has opened."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.electrical.faults.solution import LG, Solution, phases
from sim.electrical.faults.switching import Switchgear
from sim.electrical.network import BASE_KVA, column
from sim.model.arrays import Flags, Floats, Ints, Phasors
from sim.model.network import Gate
from sim.model.scenario import Scenario
from sim.model.windings import node_kv

CURVES = {
    "iec_standard": (0.14, 0.02, 0.0),
    "iec_very": (13.5, 1.0, 0.0),
    "iec_extremely": (80.0, 2.0, 0.0),
    "iec_long_time": (120.0, 1.0, 0.0),
    "ieee_moderately": (0.0515, 0.02, 0.114),
    "ieee_very": (19.61, 2.0, 0.491),
    "ieee_extremely": (28.2, 2.0, 0.1217),
}
"""A, p and B of the time A / (M^p - 1) + B at M times the pickup current (IEC 60255-151, IEEE C37.112)."""
# The source behind a relay has an angle within 90 degrees of this one.
_SOURCE_ANGLE = np.exp(1j * np.pi / 3)
_NO_RELAY = -1


class Opening(NamedTuple):
    """The protection that clears a fault."""

    gates: frozenset[Gate]
    after_stuck: bool = False


class Timing(NamedTuple):
    """By fault."""

    seconds: Floats
    missed: Flags
    """Whether a device that has to open has relays, of which none acts."""


class Relays:
    def __init__(self, scenario: Scenario, switchgear: Switchgear) -> None:
        rows, self._settings = scenario.relays, scenario.sags
        devices, kv = {device.id: device for device in scenario.devices}, node_kv(scenario)
        places = [switchgear.place(row.device) for row in rows]
        at: dict[tuple[int, int], list[int]] = {}
        for number, place in enumerate(places):
            at.setdefault(place, []).append(number)
        self._beside = {name: at.get(switchgear.place(name)) for name in devices}
        """Devices at one place are in series, so the relays of any of them open it."""
        self._end, self._branch = np.array(places, dtype=np.int64).reshape(-1, 2).T
        self._pickup = np.array(
            [row.pickup_amps * 3**0.5 * kv[devices[row.device].at] / BASE_KVA if row.pickup_amps else 0 for row in rows]
        )
        self._ground = np.array([row.measures == "ground" for row in rows], dtype=bool)
        self._distance = np.array([row.kind == "distance" for row in rows], dtype=bool)
        self._directional = self._distance | (column(rows, "directional") > 0)
        curves = np.array([CURVES.get(row.inverse_curve or "", (0, 1, 0)) for row in rows]).reshape(-1, 3).T
        self._curves = curves * np.where([[True], [False], [True]], column(rows, "time_multiplier"), 1)
        opening = [0.0 if devices[row.device].kind == "fuse" else scenario.sags.breaker_seconds for row in rows]
        given = column(rows, "breaker_seconds", np.nan)
        self._fixed = column(rows, "delay_seconds") + np.where(np.isnan(given), opening, given)
        most = max((len(row.zone_reach or ()) for row in rows), default=0)
        self._reach, self._zone_seconds = np.zeros((most, len(rows))), np.full((most, len(rows)), np.inf)
        for number, row in enumerate(rows):
            zones = slice(len(row.zone_reach or ()))
            self._reach[zones, number], self._zone_seconds[zones, number] = row.zone_reach or (), row.zone_seconds or ()

    def timing(self, solution: Solution, openings: Sequence[Opening], opening: Ints, own_seconds: Floats) -> Timing:
        """By fault, `opening` is a place in `openings`, and `own_seconds` the time of a unit protection, or NaN.

        Every relay goes by what it sees as the fault starts.
        """
        used, group = np.unique(opening, return_inverse=True)
        tables = [self._entries(openings[number].gates) for number in used.tolist()]
        lengths = np.array([len(table) for table in tables])
        counts = lengths[group]
        fault = np.repeat(np.arange(len(group)), counts)
        row = np.arange(len(fault)) + np.repeat(
            (np.cumsum(lengths) - lengths)[group] - np.cumsum(counts) + counts, counts
        )
        relay, first = np.array([entry for table in tables for entry in table], dtype=np.int64)[row].T
        times, fitted = np.full(len(fault), np.inf), relay != _NO_RELAY
        if fitted.any():
            times[fitted] = self._times(solution, fault[fitted], relay[fitted])

        gates = np.flatnonzero(first)
        times, fitted, fault = np.minimum.reduceat(times, gates), fitted[gates], fault[gates]
        stuck = np.array([openings[number].after_stuck for number in used.tolist()])[group[fault]]
        times = np.fmin(times, np.where(stuck, np.nan, own_seconds[fault]))
        silent = np.isinf(times)
        times[silent] = np.where(fitted | stuck, self._settings.backup_seconds, self._settings.clearing_seconds)[silent]
        starts = np.flatnonzero(np.diff(fault, prepend=-1))
        return Timing(np.maximum.reduceat(times, starts).round(6), np.logical_or.reduceat(silent & fitted, starts))

    def _entries(self, gates: frozenset[Gate]) -> list[tuple[int, bool]]:
        """The relays of these gates, each with whether it is its gate's first."""
        entries = []
        for gate in gates:
            own = self._beside.get(gate.protection) if gate.table == "devices" else None
            entries += [(relay, not rank) for rank, relay in enumerate(own or [_NO_RELAY])]
        return entries or [(_NO_RELAY, True)]

    def _times(self, solution: Solution, fault: Ints, relay: Ints) -> Floats:
        """For pairs of a fault and a relay. Infinite where it does not act."""
        voltage, current, voltage_change, current_change = solution.at_branch_ends(
            fault, self._end[relay], self._branch[relay]
        )
        measured = np.where(self._ground[relay], 3 * np.abs(current[0]), np.abs(phases(current)).max(axis=0))
        pickup = self._pickup[relay]
        forward = (voltage_change * (current_change * _SOURCE_ANGLE).conj()).real < 0
        acts = ((measured > pickup) | (pickup == 0)) & (forward | ~self._directional[relay])
        scale, power, least = self._curves[:, relay]
        multiple = np.where(acts & (pickup > 0), measured / np.maximum(pickup, 1e-30), 2)
        times = scale / np.maximum(multiple**power - 1, 1e-12) + least + self._fixed[relay]
        if (rows := self._distance[relay] & acts).any():
            line = solution.networks.elements.series[:, self._branch[relay[rows]]]
            to_ground = (solution.faults.kind[fault] == LG) & (np.abs(current[0]) > 0.05 * np.abs(current_change))
            seen, flowing = _loop(voltage[:, rows], current[:, rows], line, to_ground[rows])
            # A mho circle through the origin, whose diameter is the zone's reach.
            centre = flowing * line[1] * self._reach[:, relay[rows]] / 2
            inside = (np.abs(seen - centre) <= np.abs(centre) + 1e-9) & (np.abs(flowing) > 1e-6)
            times[rows] += np.where(inside, self._zone_seconds[:, relay[rows]], np.inf).min(axis=0)
        return np.where(acts, times, np.inf)


def _loop(voltage: Phasors, current: Phasors, line: Phasors, to_ground: Flags) -> tuple[Phasors, Phasors]:
    """The voltage and current of the loop with the most current: a phase and ground, or else two phases."""
    voltages, currents = np.array(phases(voltage)), np.array(phases(current))
    compensated = currents + (line[0] / line[1] - 1) * current[0]
    voltages = np.where(to_ground, voltages, voltages - np.roll(voltages, 1, axis=0))
    currents = np.where(to_ground, currents, currents - np.roll(currents, 1, axis=0))
    chosen = (np.abs(currents).argmax(axis=0), np.arange(len(to_ground)))
    return voltages[chosen], np.where(to_ground, compensated, currents)[chosen]
