"""A design is a choice of switches and mobile generators. This makes scenarios of designs, and searches among them."""

import random
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

from sim.analytic.placement import Place
from sim.model.scenario import natural_order
from sim.model.schema.tables import Device
from sim.model.system import System

Score = tuple[float, float]
"""By how much a design misses the limits, and its total cost."""
_MOST_TRIED_IN_FULL = 2048
_TRIALS = 800


class Design(NamedTuple):
    switches: frozenset[Place]
    generators: frozenset[tuple[str, str]] = frozenset()
    """Each with its depot, or with none to park at its COLF."""


class Designs:
    def __init__(self, system: System, *, keep_existing: bool, from_ends_only: bool) -> None:
        self._system, scenario = system, system.scenario
        self._kept = [d for d in scenario.devices if keep_existing or not d.closed_switch]
        taken = {(device.branch, device.at) for device in self._kept}
        ends = ((b.id, end) for b in scenario.branches for end in (b.from_node, b.to_node)[: 2 - from_ends_only])
        self.candidates = [place for place in ends if place not in taken]
        self.kept_switches = [(d.branch, d.at) for d in self._kept if d.closed_switch]
        replaced = [d for d in scenario.devices if not keep_existing and d.closed_switch]
        self.today = Design(
            frozenset((d.branch, d.at) for d in replaced).intersection(self.candidates),
            frozenset((g.id, g.depot or "") for g in scenario.mobile_generators),
        )
        self.unlike_new = [d.id for d in replaced if not _is_plain(d, scenario.defaults.switching_hours)]
        """Existing switches whose own data no design keeps."""

    def system(self, design: Design) -> System:
        scenario, depots = self._system.scenario, dict(design.generators)
        devices = [*self._kept, *(Device.model_validate(row) for row in self._new_switches(design))]
        generators = tuple(
            g.model_copy(update={"depot": depots[g.id] or None}) for g in scenario.mobile_generators if g.id in depots
        )
        return System(
            replace(
                scenario,
                devices=tuple(sorted(devices, key=lambda d: natural_order(d.id))),
                mobile_generators=generators,
            )
        )

    def document(self, design: Design) -> dict[str, Any]:
        """The user's own data, with only the switches and the generators changed."""
        source, kept, depots = self._system.document, {device.id for device in self._kept}, dict(design.generators)
        devices = [row for row in source.get("devices") or () if str(row["id"]).strip() in kept]
        generators = [
            {key: value for key, value in row.items() if key != "depot"}
            | ({"depot": depots[name]} if depots[name] else {})
            for row in source.get("mobile_generators") or ()
            if (name := str(row["id"]).strip()) in depots
        ]
        changed = {"name": f"{self._system.scenario.name}, optimised", "devices": devices + self._new_switches(design)}
        return {
            key: value for key, value in {**source, **changed, "mobile_generators": generators}.items() if value != []
        }

    def _new_switches(self, design: Design) -> list[dict[str, str]]:
        taken, rows = {device.id for device in self._kept}, []
        for branch, at in sorted(design.switches):
            name = f"SW {branch} at {at}"
            while name in taken:
                name += "'"
            rows.append({"id": name, "kind": "switch", "branch": branch, "at": at})
        return rows

    def search(self, start: Design, score: Callable[[Design], Score], seed: int, deadline: float) -> Design:
        """Tries every design where there are few. Then it keeps any random small change that is no worse."""
        best, draw = min(start, self.today, key=score), random.Random(seed)
        fleets = [
            frozenset(subset)
            for subset in _subsets([(g.id, g.depot or "") for g in self._system.scenario.mobile_generators[:8]])
        ]
        few = len(fleets) << len(self.candidates) <= _MOST_TRIED_IN_FULL
        placements = map(frozenset, _subsets(self.candidates)) if few else [start.switches]
        for design in (Design(switches, fleet) for switches in placements for fleet in fleets):
            if time.monotonic() < deadline:
                best = min(best, design, key=score)
        for _ in range(_TRIALS):
            if time.monotonic() < deadline:
                best = min(self._changed(best, draw), best, key=score)
        return best

    def _changed(self, design: Design, draw: random.Random) -> Design:
        rows, switches = self._system.scenario.mobile_generators, set(design.switches)
        if rows and draw.random() < 0.2:
            row, depots = draw.choice(rows), dict(design.generators)
            if row.id in depots and draw.random() < 0.2:
                del depots[row.id]
            else:
                depots[row.id] = draw.choice(["", *self._system.connection_nodes.values()]) if row.speed_kmh else ""
            return design._replace(generators=frozenset(depots.items()))
        move = draw.choice(("add", "remove", "shift", "shift"))
        options = self.candidates
        if switches and move != "add":
            switches.remove(old := draw.choice(sorted(switches)))
            options = [
                place
                for place in options
                if place != old and (place[0] == old[0] or place[1] == old[1] or draw.random() < 0.03)
            ]
        if options and move != "remove":
            switches.add(draw.choice(options))
        return design._replace(switches=frozenset(switches))


def _is_plain(switch: Device, default_hours: float | None) -> bool:
    settings = switch.model_dump(exclude_defaults=True, exclude={"id", "kind", "branch", "at"})
    return settings in ({}, {"switching_hours": default_hours})


def _subsets(items: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    return (subset for size in range(len(items) + 1) for subset in combinations(items, size))
