"""The Timeline's map: the network, which is drawn once, and over it the state of one moment."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.figures.event_lanes import DUTY_WORDS
from dashboard.figures.one_line import DEAD, WIRE, Label, OneLine, about_load, lines
from dashboard.figures.style import FAULT, INK, MARKOV, PLANNED, SIMULATED, SWITCHED, literal
from dashboard.language import _
from sim.model.surroundings.geography import Point
from sim.results.timeline.snapshot import Snapshot
from sim.results.timeline.vehicles import Vehicle

_VEHICLE_SIZE = 15
_VEHICLES_IN_A_ROW = 6
_FIXED_LINES, _CHANGING_LINES = 6, 3


def changing_places(traces: int, changing: int) -> list[int]:
    """Where the changing traces are among all of the map's. Their lines lie under the equipment's symbols."""
    return [*range(_FIXED_LINES, _FIXED_LINES + _CHANGING_LINES), *range(traces - changing + _CHANGING_LINES, traces)]


class SnapshotMap(OneLine):
    def whole(self, snapshot: Snapshot, roads: Sequence[Sequence[Point]], changing: Sequence[Any]) -> go.Figure:
        fixed = [
            lines(roads, "", color="#F1E9DA", width=5),
            *self._wires(),
            *changing[:_CHANGING_LINES],
            *self._equipment(legend=False),
            self._loads(set())[0].update(showlegend=False),
        ]
        return self._figure([*fixed, *changing[_CHANGING_LINES:]], self._named(), marked=self.outages(snapshot))

    def outages(self, snapshot: Snapshot) -> list[Label]:
        return self._marked(sorted(snapshot.failed | snapshot.in_maintenance))

    def changing(self, snapshot: Snapshot, vehicles: Sequence[Vehicle], shed: Sequence[str] | None) -> list[Any]:
        """Always as many traces, with the same legend, so that the map keeps its size as time passes.

        `shed` is None where no load can be shed.
        """
        scenario, at = self._scenario, self._at
        closed = {device.branch for device in scenario.devices if ("devices", device.id) in snapshot.closed_ties}
        dead = [name for name in at.branches if ("branches", name) not in snapshot.live and name not in self._ties]
        lit = {name for vehicle in vehicles for name in vehicle.loads}
        on_generator = [load for load in scenario.loads if load.id in lit]
        glow = {"color": MARKOV, "size": self._size + 4, "line": {"color": "#B8F0DC", "width": 2}}
        crews, generators = self._vehicles(vehicles)
        traces = [
            lines([at.branches[name] for name in dead], "", color=DEAD, width=2.4),
            lines(
                [bar for name, bar in at.bars.items() if ("nodes", name) not in snapshot.live], "", color=DEAD, width=7
            ),
            lines([at.branches[name] for name in sorted(closed)], "", color=WIRE, width=1.6),
            dark := self._loads(snapshot.loads_out.union(shed or ()))[1],
            self._marks("", [at.nodes[load.node] for load in on_generator], [*map(about_load, on_generator)], **glow),
            opened := self._rings(_("Open"), snapshot.opened, SWITCHED)[0],
            ties := self._rings(_("Tie closed"), snapshot.closed_ties, SIMULATED)[0],
            *self._outages(snapshot.in_maintenance, "", PLANNED, "cross"),
            *(failed := self._outages(snapshot.failed, _("Failed"), FAULT, "x")),
            crews,
            generators,
        ]
        if shed is not None:
            dark.name = _("Shed, or without supply")
        keyed = [dark, opened, failed[1], *[ties] * bool(self._ties), *(t for t in (crews, generators) if len(t.x))]
        legend = [
            go.Scatter(x=[None], y=[None], mode="markers", name=trace.name, marker=trace.marker).update(
                marker={"size": 9, "angle": None, "standoff": None}
            )
            for trace in keyed
        ]
        return [*(trace.update(showlegend=False) for trace in traces), *legend]

    def _vehicles(self, vehicles: Sequence[Vehicle]) -> list[Any]:
        """Those at one place stand side by side, and pointing there names them all."""
        together: dict[Point, list[Vehicle]] = {}
        for vehicle in vehicles:
            together.setdefault(_spot(vehicle), []).append(vehicle)
        traces = []
        for table, name, symbol, colour in (
            ("crews", _("Crew"), "hexagon", SIMULATED),
            ("mobile_generators", _("Generator"), "star-square", MARKOV),
        ):
            drawn = [vehicle for vehicle in vehicles if vehicle.table == table]
            groups = [together[_spot(vehicle)] for vehicle in drawn]
            ranks = [group.index(vehicle) for group, vehicle in zip(groups, drawn, strict=True)]
            traces.append(
                self._marks(
                    name,
                    [vehicle.place for vehicle in drawn],
                    ["<br>".join(map(_about_vehicle, group)) for group in groups],
                    symbol=symbol,
                    color=colour,
                    size=_VEHICLE_SIZE,
                    line={"color": INK, "width": 0.6},
                    # On rings about the place, which leaves the depot or the fault itself in sight.
                    angle=[(rank % _VEHICLES_IN_A_ROW) * 360 / _VEHICLES_IN_A_ROW - 180 for rank in ranks],
                    standoff=[(_VEHICLE_SIZE + 1) * (1 + rank // _VEHICLES_IN_A_ROW) for rank in ranks],
                )
            )
        return traces


def _spot(vehicle: Vehicle) -> Point:
    return round(vehicle.place[0], 3), round(vehicle.place[1], 3)


def _about_vehicle(vehicle: Vehicle) -> str:
    doing = _(DUTY_WORDS[vehicle.phase]) if vehicle.phase in DUTY_WORDS else _("at its depot")
    return f"{literal(vehicle.name)}: {doing}"
