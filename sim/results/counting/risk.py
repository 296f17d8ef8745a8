"""Major event days, and a regulator's limits."""

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.calendar import month_edges
from sim.model.schema.tables import Limit
from sim.model.system import System
from sim.results.counting.ledger import Interruptions

_MONTHS = {"year": 12, "quarter": 3, "month": 1}
_REGULATED = ("regulated_saifi", "regulated_saidi")
GROUP_LIMITS = ("saifi", "saidi", *_REGULATED)


def major_event_threshold(logs: Floats) -> float | None:
    """exp(α + 2.5β) of IEEE 1366, from the count, sum and sum of squares of the logarithms of daily SAIDI."""
    count, total, squares = logs
    if count < 2:
        return None
    return float(np.exp(total / count + 2.5 * np.sqrt(max(squares - total**2 / count, 0) / (count - 1))))


def major_events(found: Interruptions, shares: Floats, years: int, year_hours: int) -> tuple[dict[str, Floats], Floats]:
    """Each block sets its threshold from its own days, as a utility does from its past five years."""
    days, day = _distinct(found.start.astype(np.int64) // 24)
    saifi, saidi = np.bincount(day, shares[found.load]), np.bincount(day, shares[found.load] * found.hours)
    values = np.log(saidi[saidi > 0])
    logs = np.array(
        [len(values), values.sum(), (values**2).sum()]
    )  # A dot product would depend on the number of threads.
    major = saidi > (major_event_threshold(logs) or np.inf) * (1 + 1e-6)
    year = days // (year_hours // 24)
    series = {
        "major_event_days": major,
        "saifi_without_major_events": saifi * ~major,
        "saidi_without_major_events": saidi * ~major,
    }
    return {key: np.bincount(year, daily, years).astype(np.float64) for key, daily in series.items()}, logs


def _distinct(values: Ints) -> tuple[Ints, Ints]:
    """As `np.unique` with its inverse, but with the sort that gains from runs that are in order."""
    order = np.argsort(values, kind="stable")
    first = np.diff(values[order], prepend=-1) > 0
    place = np.empty_like(order)
    place[order] = np.cumsum(first) - 1
    return values[order[first]], place


class LimitCounter:
    def __init__(self, system: System) -> None:
        self._system = system
        self._customers = []
        """For each limit, the customers of every load that it covers."""
        for limit in system.scenario.limits:
            covered = np.zeros(len(system.scenario.loads))
            loads = system.loads_under(limit)
            covered[loads] = system.demand.customers[loads]
            self._customers.append(covered)

    def count(self, sustained: Interruptions, regulated: Interruptions, years: int) -> dict[str, Floats]:
        """By limit and year: whether it was passed, for which share of its customers, and what was paid."""
        rows = [
            self._count(limit, customers, found.where(customers[found.load] > 0), years)
            for limit, customers in zip(self._system.scenario.limits, self._customers, strict=True)
            for found in [regulated if limit.index in _REGULATED else sustained]
        ]
        return dict(zip(("probability", "customers_share", "payment"), np.array(rows).swapaxes(0, 1), strict=True))

    def _count(self, limit: Limit, customers: Floats, found: Interruptions, years: int) -> list[Floats]:
        period, per_year = self._periods(limit, found.start)
        amounts = np.ones(len(period)) if limit.index in ("saifi", "regulated_saifi", "frequency") else found.hours
        if limit.index in GROUP_LIMITS:
            values = np.bincount(period, amounts * customers[found.load], years * per_year) / customers.sum()
            excess = np.maximum(values - limit.limit, 0).round(9).reshape(years, per_year)
            paid = (excess > 0) * limit.penalty + excess * limit.payment_per_excess * customers.sum()
            passed = 1.0 * excess.any(axis=1)
            return [passed, passed, paid.sum(axis=1)]
        firsts = np.flatnonzero(np.diff(found.load * years * per_year + period, prepend=-1))
        values = (np.maximum if limit.index == "longest_hours" else np.add).reduceat(amounts, firsts)
        over = (values - limit.limit).round(9) > 0
        load, year = found.load[firsts[over]], period[firsts[over]] // per_year
        paid = customers[load] * (limit.penalty + (values[over] - limit.limit) * limit.payment_per_excess)
        once = np.flatnonzero(np.diff(load * years + year, prepend=-1))
        share = np.bincount(year[once], customers[load[once]], years) / customers.sum()
        return [1.0 * (share > 0), share, 1.0 * np.bincount(year, paid, years)]

    def _periods(self, limit: Limit, start: Floats) -> tuple[Ints, int]:
        """The number of each interruption's period in the block, and the periods in a year."""
        edges = month_edges(self._system.year_hours)[: -1 : _MONTHS[limit.period]]
        year, hour = np.divmod(start, self._system.year_hours)
        return year.astype(np.int64) * len(edges) + np.searchsorted(edges, hour, side="right") - 1, len(edges)
