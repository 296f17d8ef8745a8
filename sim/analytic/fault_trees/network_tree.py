"""The fault tree of a network: the ways in which a load, or every load, is without supply at a random moment."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_

import numpy as np

from sim.analytic.cut_sets.supply import Masks, NetworkPart, bits, parts_of
from sim.analytic.events import FailureEvent, FailureMode, failure_modes
from sim.analytic.formulas import failure_events
from sim.model.fault_tree import FaultTree, TreeGate
from sim.model.system import System
from sim.results.indices import N_
from sim.results.words.sentences import Translate

_MOST_PLACES_FOR_ALL_ORDERS = 20
_MOST_COMPONENTS_FOR_THIRD_ORDER = 200
_MOST_CUTS_LISTED = 300
_STATES = {
    "permanent": N_("{name} failed"),
    "passive": N_("{name} failed open"),
    "temporary": N_("temporary fault on {name}"),
    "maintenance": N_("{name} in maintenance"),
}


def network_tree(system: System, load: int | None, _: Translate) -> FaultTree:
    """Basic events must be independent, so weather and crews are left out."""
    scenario = system.scenario
    calm = System(replace(scenario, weather=None, storms=(), crews=(), mobile_generators=()))
    order = 3 if len(calm.components) <= _MOST_COMPONENTS_FOR_THIRD_ORDER else 2
    found, parts = failure_events(calm, order), parts_of(calm)
    top = (
        _("All loads are out at once") if load is None else _("Load {name} is out").format(name=scenario.loads[load].id)
    )
    builder = _Builder(calm, FaultTree(top), _)
    if scenario.weather or scenario.crews:
        builder.tree.notes.append(N_("The tree takes failures as independent: it leaves out weather and crews."))
    if scenario.mobile_generators:
        builder.tree.notes.append(N_("The tree leaves out mobile generators."))
    if system.sheds_load:
        builder.tree.notes.append(N_("The tree counts only loads that are cut off. Its generators never fail."))
    if load is not None:
        parts = [part for part in parts if load in part.loads]
        builder.add_or(top, parts[0], [event for event in found.events if load in event.loads], load)
    elif len(parts) == 1:
        builder.add_or(top, parts[0], found.all_out[0], None)
    else:
        names = [_("The circuit of load {name} is out").format(name=scenario.loads[part.loads[0]].id) for part in parts]
        builder.tree.gates[top] = TreeGate("and", tuple(names))
        for name, part, events in zip(names, parts, found.all_out, strict=True):
            builder.add_or(name, part, events, None)
    if builder.truncated and any(part.meshed for part in parts):
        builder.tree.notes.append(
            N_("The tree holds cut sets up to the third order.")
            if order == 3
            else N_("The tree holds cut sets up to the second order.")
        )
    elif builder.truncated:
        builder.tree.notes.append(N_("In a large feeder, the tree takes each fault by itself."))
    builder.tree.notes = list(dict.fromkeys(builder.tree.notes))
    return builder.tree


class _Builder:
    def __init__(self, system: System, tree: FaultTree, translate: Translate) -> None:
        self._ = translate
        self._system, self.tree, self.truncated = system, tree, False
        self._modes = {(c.number, mode.mode): mode for c in system.components for mode in failure_modes(system, c)}
        self._chances: dict[str, float] = {}
        self._reclosing_hours = max(gate.reclosing_hours for gate in system.network.gates) or 1.0
        self._trip_failures = {gate.protection: gate.trip_failure for gate in system.network.gates if gate.trip_failure}

    def add_or(self, name: str, part: NetworkPart, events: Sequence[FailureEvent], load: int | None) -> None:
        cuts = dict.fromkeys([*self._cuts_of(events), *self._lasting_cuts(part, load)])
        singles = {cut[0] for cut in cuts if len(cut) == 1}
        inputs = []
        for cut in sorted(cuts, key=lambda cut: (-math.prod(self._chances[event] for event in cut), cut)):
            if len(cut) == 1:
                inputs.append(cut[0])
            elif singles.isdisjoint(cut):
                inputs.append(" + ".join(cut))
                self.tree.gates[inputs[-1]] = TreeGate("and", cut)
        self.tree.gates[name] = TreeGate("or", tuple(inputs))

    def _cuts_of(self, events: Sequence[FailureEvent]) -> Iterator[tuple[str, ...]]:
        """Where supply comes back before the repair, a further event holds the share of the time that it is out."""
        shares: dict[tuple[tuple[FailureMode, ...], tuple[str, ...]], float] = {}
        year = self._system.year_hours
        for event in events:
            keys = sorted(zip(event.components, event.modes, strict=True))
            modes = tuple(self._modes[key] for key in keys)
            # The order in which two components failed has a variant of its own, so their shares add up.
            share = event.per_year * event.hours / year / event.clearing_chance / math.prod(map(self._odds, modes))
            shares[modes, event.stuck] = shares.get((modes, event.stuck), 0.0) + share
        for (modes, stuck), share in shares.items():
            if share <= 1.000001 * max(
                (shares.get((modes, stuck[:fewer]), 0.0) for fewer in range(len(stuck))), default=0.0
            ):
                continue
            cut = [self._event(mode) for mode in modes]
            cut += [
                self._basic(self._("{name} does not trip").format(name=name), self._trip_failures[name])
                for name in stuck
            ]
            if share < 0.999999:
                cut.append(self._basic(self._("not yet restored ({events})").format(events=", ".join(cut)), share))
            yield tuple(cut)

    def _lasting_cuts(self, part: NetworkPart, load: int | None) -> Iterator[tuple[str, ...]]:
        """In a small network, every combination of failures is tried, with all ties closed: one bit for each."""
        places: dict[frozenset[int], list[FailureMode]] = {}
        for mode in self._modes.values():
            if mode.mode in ("permanent", "passive") and min(mode.site.core) in part.row:
                places.setdefault(mode.site.core, []).append(mode)
        if len(places) > _MOST_PLACES_FOR_ALL_ORDERS:
            self.truncated = True
            return
        cases = np.arange(1 << len(places))
        removed: dict[int, int] = {}
        for number, core in enumerate(places):
            mask = int.from_bytes(
                np.packbits((cases >> number & 1).astype(bool), bitorder="little").tobytes(), "little"
            )
            removed |= {zone: removed.get(zone, 0) | mask for zone in core}
        lost = part.lost(Masks(len(cases), removed, dict.fromkeys(part.ties, (1 << len(cases)) - 1)))
        out = bits([reduce(and_, lost) if load is None else lost[part.loads.tolist().index(load)]], len(cases))[0]
        minimal = out.copy()
        for number in range(len(places)):
            minimal &= ~(out[cases & ~(1 << number)] & (cases >> number & 1).astype(bool))
        cuts = [
            [modes for number, modes in enumerate(places.values()) if case >> number & 1]
            for case in np.flatnonzero(minimal).tolist()
        ]
        cuts.sort(key=lambda cut: -math.prod(sum(map(self._odds, modes)) for modes in cut))
        if len(cuts) > _MOST_CUTS_LISTED:
            self.tree.notes.append(N_("The least likely combinations of failures are left out."))
        for cut in cuts[:_MOST_CUTS_LISTED]:
            if len(cut) == 1:
                yield from ((self._event(mode),) for mode in cut[0])
            else:
                yield tuple(map(self._any_of, sorted(cut, key=lambda modes: modes[0].component.number)))

    def _any_of(self, modes: list[FailureMode]) -> str:
        """The failures in one zone share a gate, or their combinations would multiply."""
        events = tuple(map(self._event, modes))
        if len(events) == 1:
            return events[0]
        name = self._("({event}, or another in its zone)").format(event=events[0])
        self.tree.gates[name] = TreeGate("or", events)
        self._chances[name] = sum(map(self._chances.__getitem__, events))
        return name

    def _odds(self, mode: FailureMode) -> float:
        """A temporary fault has no length of its own. It counts for the longest reclosing, less its share."""
        return (
            mode.per_year
            * (self._reclosing_hours if mode.mode == "temporary" else mode.hours)
            / self._system.year_hours
        )

    def _event(self, mode: FailureMode) -> str:
        odds = self._odds(mode)
        return self._basic(
            self._(_STATES[mode.mode]).format(name=mode.component.name), odds / (1 + odds)
        )  # Cabral, 2020, eq. 3.6

    def _basic(self, name: str, probability: float) -> str:
        self.tree.probabilities[name] = self._chances[name] = probability
        return name
