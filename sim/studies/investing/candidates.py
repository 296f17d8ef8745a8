"""Finds every place where each measure could go."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sim.analytic.screening.feeder import Change
from sim.analytic.screening.tree import NO_VERTEX, Place, SupplyTree, Trait
from sim.model.checks.money_checks import NEW_DEVICES, ON_LINES, RESOURCES
from sim.model.schema.money_fields import Measure
from sim.model.schema.tables import Branch, Device
from sim.model.topology.feeders import supply_order
from sim.model.topology.network import BY_CREW_HOURS
from sim.studies.investing.new_ties import new_ties
from sim.studies.investing.purchases import Edit, Purchase

REMOTE_HOURS = 0.1
_ON_DEVICES = ("remote_control", "fault_indicator", "fuse_saving")
_MOST_RESOURCES = 2
_SETUP_HOURS = 2.0


class Candidates:
    def __init__(self, tree: SupplyTree) -> None:
        self.tree, self.system, self.scenario = tree, tree.system, tree.system.scenario
        self.branches = {branch.id: branch for branch in self.scenario.branches}
        self._vertex_at = {place: vertex for vertex, place in enumerate(tree.places) if place}
        self._devices: dict[Place, list[Device]] = {}
        for device in self.scenario.devices:
            self._devices.setdefault((device.branch, device.at), []).append(device)
        tables = ("devices", "branches", "crews", "mobile_generators")
        self._taken = {row.id for table in tables for row in getattr(self.scenario, table)}
        fuses = np.flatnonzero(tree.traits[Trait.IS_FUSE])
        edges = (np.bincount(ends, minlength=len(tree.keys) + 1) for ends in (fuses, tree.end[fuses]))
        self.behind_fuse = np.cumsum(np.subtract(*edges)) > 0

    def of(self, measures: Sequence[Measure]) -> list[Purchase]:
        finders: dict[str, Callable[[Measure], Iterator[Purchase]]] = {
            **dict.fromkeys(NEW_DEVICES, self._new_devices),
            **dict.fromkeys(_ON_DEVICES, self._on_old_devices),
            **dict.fromkeys(ON_LINES, self._on_lines),
            **dict.fromkeys(RESOURCES, self._resources),
            "tie": lambda measure: new_ties(self, measure),
        }
        found = [purchase for measure in measures for purchase in finders[measure.kind](measure)]
        further = [measure for measure in measures if measure.kind in _ON_DEVICES]
        new = [purchase for purchase in found if purchase.measure.kind in ("recloser", "switch", "tie")]
        devices = [Device.model_validate({"id": p.edits[-1].id, **p.edits[-1].cells}) for p in new] if further else []
        for base, device in zip(new, devices, strict=False):
            found += filter(None, (self._on_device(measure, device, base) for measure in further))
        return found

    def fresh_id(self, name: str) -> str:
        while name in self._taken:
            name += "'"
        return name

    def priced(self, measure: Measure, name: str, km: float | None = None, **more: Any) -> Purchase:
        investment = (measure.investment or 0) + (measure.investment_per_km or 0) * (km or 0)
        usual = self.scenario.costs.crew_per_year * (measure.kind == "crew")
        upkeep = max(usual, measure.yearly_cost or 0) + measure.yearly_cost_per_km * (km or 0)
        return Purchase(f"{measure.id}:{name}", measure, round(investment, 2), round(upkeep, 2), km=km, **more)

    def operating(self, measure: Measure) -> tuple[dict[str, Any], float]:
        """A device's cells for this measure's way of operating it, and its time on the network's clock."""
        remote = measure.remote or measure.kind == "remote_control"
        hours = REMOTE_HOURS if remote and measure.switching_hours is None else measure.switching_hours
        cells = ({} if hours is None else {"switching_hours": hours}) | ({"remote": True} if remote else {})
        hours = self.scenario.defaults.switching_hours if hours is None else hours
        return cells, BY_CREW_HOURS if self.scenario.crews_switch and not remote else hours

    def allows(self, measure: Measure, branch: str) -> bool:
        on_feeder = not measure.feeders or not self._feeders_of_branch[branch].isdisjoint(measure.feeders)
        return on_feeder and (not measure.branches or branch in measure.branches)

    @cached_property
    def _to_ties(self) -> set[int]:
        """The vertices that carry a back-feed, and so far more than the load behind them."""
        return {vertex for tie in self.tree.ties for way in self.tree.own_paths(tie) for vertex in way.tolist()}

    @cached_property
    def _feeders_of_branch(self) -> dict[str, set[str]]:
        """By the names that the loads give them."""
        heads, names = supply_order(self.scenario), dict[str, set[str]]()
        for load, feeder in zip(self.scenario.loads, self.system.feeder_of_load.tolist(), strict=True):
            names.setdefault(heads.get(load.node, ""), set()).add(self.system.feeders[feeder])
        return {
            name: {feeder for end in (row.from_node, row.to_node) for feeder in names.get(heads.get(end, ""), ())}
            for name, row in self.branches.items()
        }

    def _new_devices(self, measure: Measure) -> Iterator[Purchase]:
        tree, (cells, hours) = self.tree, self.operating(measure)
        by_hand = cells.get("switching_hours", self.scenario.defaults.switching_hours)
        guards, is_fuse = measure.kind != "switch", measure.kind == "fuse"
        traits = dict(zip(Trait, (hours, guards, guards and not is_fuse, by_hand, 0, is_fuse, is_fuse, 0), strict=True))
        for place, vertex in self._vertex_at.items():
            there = self._devices.get(place, [])
            if (
                len(there) > 1
                or not all(device.closed_switch for device in there)
                or not self.allows(measure, place[0])
            ):
                continue
            too_large = measure.max_kw is not None and (
                tree.peak_kw[vertex] > measure.max_kw or vertex in self._to_ties
            )
            if too_large or tree.in_loop[vertex] or (self.behind_fuse[vertex] and not measure.behind_fuses):
                continue
            if there and not guards and hours >= tree.traits[Trait.HOURS, vertex]:
                continue
            name = there[0].id if there else self.fresh_id(f"{measure.kind} {place[0]} at {place[1]}")
            row = {"kind": measure.kind, "branch": place[0], "at": place[1], **cells}
            yield self.priced(
                measure,
                ":".join(place),
                edits=(Edit("devices", name, row, whole=True),),
                slots=frozenset((place, kind) for kind in ("device", *_ON_DEVICES * bool(there))),
                change=Change(vertex, traits),
                branches=place[:1],
                at=place[1],
                switches=(not guards) - len(there),
            )

    def _on_old_devices(self, measure: Measure) -> Iterator[Purchase]:
        return filter(None, (self._on_device(measure, device, None) for device in self.scenario.devices))

    def _on_device(self, measure: Measure, device: Device, base: Purchase | None) -> Purchase | None:
        """`base` is the purchase of the device, if it is new."""
        place, scenario = (device.branch, device.at), self.scenario
        vertex = self._vertex_at.get(place, NO_VERTEX)
        if device.branch in self.branches and not self.allows(measure, device.branch):
            return None
        if measure.kind == "remote_control":
            cells, hours = self.operating(measure)
            was = BY_CREW_HOURS if scenario.crews_switch and not device.remote else scenario.switching_hours(device)
            if device.kind == "fuse" or was <= hours or (vertex != NO_VERTEX and self.tree.in_loop[vertex]):
                return None
            traits = {Trait.HOURS: hours} | ({Trait.RECLOSING_HOURS: hours} if device.reclosing_hours is None else {})
            change = Change(quicker=(place, hours)) if device.normally_open else Change(vertex, traits)
        elif device.normally_open:
            return None
        elif measure.kind == "fault_indicator":
            patrols = scenario.crews_switch and any(crew.patrol_kmh for crew in scenario.crews)
            if device.kind != "switch" or device.fault_indicator or not patrols:
                return None
            cells, change = {"fault_indicator": True}, Change(vertex, {Trait.INDICATES: 1})
        elif device.recloses and not device.fuse_saving:
            cells, change = {"fuse_saving": True}, Change(vertex, {Trait.SAVES_FUSES: 1})
        else:
            return None
        return self.priced(
            measure,
            base.id if base else device.id,
            edits=(Edit("devices", device.id, cells),),
            slots=frozenset([(base or place, measure.kind)]),
            change=change,
            branches=place[:1],
            at=device.at,
            needs=base,
        )

    def _on_lines(self, measure: Measure) -> Iterator[Purchase]:
        """A purchase covers the overhead lines of one zone."""
        by_zone: dict[int, list[Branch]] = {}
        for table, name in self.tree.keys:
            if table == "branches" and (line := self.branches[name]).kind == "line" and self.allows(measure, name):
                by_zone.setdefault(self.system.network.zone[table, name], []).append(line)
        permanent = measure.failure_factor or 0.0
        temporary, wind = (permanent if f is None else f for f in (measure.temporary_factor, measure.wind_factor))
        factors = dict.fromkeys(("failures_per_year", "failures_per_km_year"), permanent)
        factors |= dict.fromkeys(("temporary_per_year", "temporary_per_km_year"), temporary)

        def edit(line: Branch) -> Edit:
            scaled = factors | ({"wind_exposure": wind} if line.fragility else {})
            cells = {key: float(f"{getattr(line, key) * f:.9g}") for key, f in scaled.items() if getattr(line, key)}
            return Edit("branches", line.id, cells)

        for lines in by_zone.values():
            by_length = measure.investment_per_km or measure.yearly_cost_per_km
            if edits := tuple(
                e
                for e, line in zip(map(edit, lines), lines, strict=True)
                if e.cells and (line.length_km or not by_length)
            ):
                names = tuple(edit.id for edit in edits)
                vertices = tuple(self.tree.vertex["branches", name] for name in names)
                yield self.priced(
                    measure,
                    names[0],
                    round(sum(self.branches[name].length_km or 0 for name in names), 6),
                    edits=edits,
                    slots=frozenset((name, "line") for name in names),
                    change=Change(lines=vertices, factors=(permanent, temporary, wind)),
                    branches=names,
                )

    def _resources(self, measure: Measure) -> Iterator[Purchase]:
        """Further crews copy the utility's own, one after another."""
        own, last = self.scenario.own_crews, None
        for number in range(_MOST_RESOURCES if measure.max_count is None else measure.max_count):
            if measure.kind == "crew" and not own:
                return
            setup = _SETUP_HOURS if measure.setup_hours is None else measure.setup_hours
            cells = {"capacity_kw": measure.capacity_kw, "setup_hours": setup}
            if measure.kind == "crew":
                cells = own[number % len(own)].model_dump(exclude_defaults=True, exclude={"id"})
            edit = Edit(f"{measure.kind}s", self.fresh_id(f"{measure.id} +{number + 1}"), cells)
            last = self.priced(measure, str(number + 1), edits=(edit,), slots=frozenset(), needs=last)
            yield last
