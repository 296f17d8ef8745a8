"""A fault that waits for a crew, as a dispatch rule sees it."""

from functools import cached_property

from sim.engine.network.grid import Grid, OpenOutage
from sim.engine.network.states import Zones
from sim.model.surroundings.geography import Point


class RepairCall:
    def __init__(self, grid: Grid, fault: OpenOutage, place: Point | None, hours: float | None = None) -> None:
        """`hours` are those of a job that is no repair, such as changing a fuse."""
        self._grid, self.fault, self.place = grid, fault, place
        self.called, self.answered = grid.env.now, grid.env.event()
        self._component = grid.system.components[fault.component]
        self.repair_hours = self._component.repair_hours if hours is None else hours

    @property
    def component(self) -> str:
        return self._component.row.id

    @property
    def waited_hours(self) -> float:
        return self._grid.env.now - self.called

    @cached_property
    def zones(self) -> Zones:
        """Those that it cut off, or would cut off by itself."""
        consequences, step = self._grid.consequences, self.fault.first_step
        alone = consequences.trip(consequences.normal, consequences.site_number(self._component.active))
        return alone.after.dark | (step.after.dark - step.before.dark)

    @cached_property
    def _loads_out(self) -> set[int]:
        """It is kept until `count_again`, as are the counts of it."""
        return self._grid.consequences.loads_out(self._grid.dark_among(self.zones, self.fault))

    @cached_property
    def customers_out(self) -> float:
        return sum(map(self._grid.consequences.customers.__getitem__, self._loads_out))

    @cached_property
    def critical_loads_out(self) -> int:
        return len(self._loads_out & self._grid.system.critical_loads)

    def count_again(self) -> None:
        if self.__dict__.pop("_loads_out", None) is not None:
            self.__dict__.pop("customers_out", None)
            self.__dict__.pop("critical_loads_out", None)
