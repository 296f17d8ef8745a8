"""What a mobile generator can carry of the zones that wait for it."""

from functools import lru_cache

from sim.model.system import System
from sim.model.topology.areas import heaviest_area

_MOST_ANSWERS_REMEMBERED = 50_000
_MOST_ZONES_REMEMBERED = 20  # Larger sets hardly ever recur, and would fill the memory.


class IslandChooser:
    """The same zones wait again and again, and most curves repeat their hours, so answers are remembered."""

    def __init__(self, system: System) -> None:
        self._network, self._zone_kw = system.network, system.zone_kw
        self._shapes, self._year_hours = system.demand.shapes.data, system.year_hours
        self.beyond = [system.zones_beyond(row) for row in system.scenario.mobile_generators]
        """For each generator, the zones that it does not serve."""
        self.beyond_all = set(self.beyond[0]).intersection(*self.beyond) if self.beyond else set()
        self.served = frozenset(system.network.load_zone) - self.beyond_all
        """The zones with a load that some generator serves."""
        firsts: dict[bytes, int] = {}
        self._first_alike = [
            firsts.setdefault(factors.tobytes(), hour) for hour, factors in enumerate(system.demand.shapes.T)
        ]
        """For each hour of the year, the first one with the same loads."""
        self._remembered = lru_cache(maxsize=_MOST_ANSWERS_REMEMBERED)(self._heaviest)

    def any_fits(self, zones: list[int], now: float, capacity_kw: float) -> bool:
        hour = self._hour(now)
        return any(0 < self._kw(zone, hour) <= capacity_kw for zone in zones)

    def heaviest(
        self, zones: list[int], now: float, capacity_kw: float, through: int | None = None
    ) -> tuple[list[int], float]:
        """The zones of `heaviest_area` at this moment, and their kW."""
        find = self._remembered if len(zones) <= _MOST_ZONES_REMEMBERED else self._heaviest
        area, kw = find(self._hour(now), capacity_kw, through, *zones)
        return list(area), kw

    def _heaviest(self, hour: int, capacity_kw: float, through: int | None, *zones: int) -> tuple[list[int], float]:
        kw = {zone: self._kw(zone, hour) for zone in zones}
        area = heaviest_area(self._network, kw, capacity_kw, through)
        return area, sum(kw[zone] for zone in area)

    def _hour(self, now: float) -> int:
        """The margin keeps rounding from hiding the start of an hour."""
        return self._first_alike[int((now + 1e-6) // 1) % self._year_hours]

    def _kw(self, zone: int, hour: int) -> float:
        total = 0.0
        for curve, kw in self._zone_kw[zone]:
            total += kw * self._shapes[curve, hour]
        return total
