"""How long a fault lasts: until the last of the devices that feed it has opened."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.electrical.faults.solution import LG, SEQUENCE_OF_TERM, TO_PHASES, Solution
from sim.electrical.faults.switching import Switchgear
from sim.electrical.network import BASE_KVA
from sim.model.arrays import Flags, Floats, Ints, Phasors
from sim.model.scenario import Scenario
from sim.model.schema.sag_fields import Relay
from sim.model.topology.network import Gate
from sim.model.topology.windings import node_kv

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
# What a relay forms of a voltage or a current, by term: three phases, three differences between phases, the zero
# sequence, and the change in the positive sequence.
_FORMED = np.vstack(
    (TO_PHASES, TO_PHASES - np.roll(TO_PHASES, 1, axis=0), SEQUENCE_OF_TERM == 0, np.arange(7) % 3 == 1)
)
_ZERO, _CHANGE = 6, 7


class Opening(NamedTuple):
    """The protection that clears a fault."""

    gates: frozenset[Gate]
    after_stuck: bool = False


class Timing(NamedTuple):
    """By fault."""

    seconds: Floats
    missed: Flags
    """Whether a device that has to open has relays, of which none acts."""


class _Seen(NamedTuple):
    """At one end of a branch, by the rows of `_FORMED` and fault."""

    voltage: Phasors
    current: Phasors
    line: Phasors
    """The branch's impedance by sequence."""
    to_ground: Flags


@dataclass(frozen=True)
class _Relay:
    row: Relay
    pickup: float
    """In pu."""
    fixed_seconds: float

    def seconds(self, seen: _Seen) -> Floats:
        """Infinite where it does not act."""
        row, current = self.row, seen.current
        times = _zone_seconds(row, seen) if row.kind == "distance" else np.zeros(current.shape[1])
        if self.pickup:
            multiple = (
                3 * np.abs(current[_ZERO]) if row.measures == "ground" else np.abs(current[:3]).max(0)
            ) / self.pickup
            if row.inverse_curve:
                scale, power, least = CURVES[row.inverse_curve]
                times = row.time_multiplier * (scale / np.maximum(multiple**power - 1, 1e-12) + least)
            times[multiple <= 1] = np.inf
        if row.directional or row.kind == "distance":
            times[(seen.voltage[_CHANGE] * (current[_CHANGE] * _SOURCE_ANGLE).conj()).real >= 0] = np.inf
        return times + self.fixed_seconds


class Relays:
    def __init__(self, scenario: Scenario, switchgear: Switchgear) -> None:
        self._settings = settings = scenario.sags
        devices, kv = {device.id: device for device in scenario.devices}, node_kv(scenario)
        self._at: dict[tuple[int, int], list[_Relay]] = {}
        for row in scenario.relays:
            device = devices[row.device]
            pickup = row.pickup_amps * 3**0.5 * kv[device.at] / BASE_KVA if row.pickup_amps else 0.0
            usual = 0.0 if device.kind == "fuse" else settings.breaker_seconds
            fixed = row.delay_seconds + (usual if row.breaker_seconds is None else row.breaker_seconds)
            self._at.setdefault(switchgear.place(row.device), []).append(_Relay(row, pickup, fixed))
        self._places = {name: place for name in devices if (place := switchgear.place(name)) in self._at}
        """Of the devices with relays. Devices at one place are in series, so the relays of any of them open it."""

    def timing(self, solution: Solution, openings: Sequence[Opening], opening: Ints, own_seconds: Floats) -> Timing:
        """By fault, `opening` is a place in `openings`, and `own_seconds` the time of a unit protection, or NaN.

        Every relay goes by what it sees as the fault starts.
        """
        settings, count = self._settings, len(opening)
        starts = np.union1d(solution.starts, np.flatnonzero(np.diff(opening)) + 1).tolist()
        groups = (np.searchsorted(solution.starts, starts, side="right") - 1).tolist()
        seconds, missed, stuck = np.zeros(count), np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
        plain, watching = np.zeros(count, dtype=bool), []
        for group, rows in zip(groups, map(slice, starts, [*starts[1:], count]), strict=True):
            gates, stuck[rows] = openings[opening[rows.start]]
            places = [self._places.get(gate.protection) if gate.table == "devices" else None for gate in gates]
            plain[rows] = None in places or not places
            watching += [(rows, group, *place) for place in places if place]
        if watching:
            _, group_of, end, branch = zip(*watching, strict=True)
            voltages, currents = solution.at_branch_ends(np.array(group_of), np.array(end), np.array(branch))
            formed = np.concatenate((voltages[:, None] * _FORMED, currents[:, None] * _FORMED), axis=1)
            series, to_ground = solution.networks.elements.series, solution.faults.kind == LG
            for (rows, _, *place), by_term in zip(watching, formed, strict=True):
                readings = by_term @ solution.terms[:, rows]
                seen = _Seen(readings[: len(_FORMED)], readings[len(_FORMED) :], series[:, place[1]], to_ground[rows])
                times = np.where(stuck[rows], np.nan, own_seconds[rows])
                for relay in self._at[place[0], place[1]]:
                    np.fmin(times, relay.seconds(seen), out=times)
                if (silent := np.isinf(times)).any():
                    missed[rows] |= silent
                    times[silent] = settings.backup_seconds
                np.maximum(seconds[rows], times, out=seconds[rows])
        usual = np.where(stuck, settings.backup_seconds, np.nan_to_num(own_seconds, nan=settings.clearing_seconds))
        return Timing(np.maximum(seconds, plain * usual).round(6), missed)


def _zone_seconds(relay: Relay, seen: _Seen) -> Floats:
    """It measures the loop with the most current: a phase and ground where one phase is faulted, or else two phases."""
    squares = seen.current.real**2 + seen.current.imag**2
    to_ground = seen.to_ground & (400 * squares[_ZERO] > squares[_CHANGE])
    a, b, c = np.where(to_ground, squares[:3], squares[3:6])
    loop = (np.where(c > np.maximum(a, b), 2, b > a) + 3 * ~to_ground) * len(a) + np.arange(len(a))
    drop = seen.current.take(loop) * seen.line[1] + seen.current[_ZERO] * to_ground * (seen.line[0] - seen.line[1])
    # A mho circle through the origin holds a voltage V while |V|^2 is at most its reach times Re(V drop*).
    voltage = seen.voltage.take(loop).conj()
    square, along = voltage.real**2 + voltage.imag**2 - 1e-12, (voltage * drop).real
    times = np.full(len(a), np.inf)
    for seconds, reach in sorted(zip(relay.zone_seconds or (), relay.zone_reach or (), strict=True), reverse=True):
        times[square <= reach * along] = seconds
    return times
