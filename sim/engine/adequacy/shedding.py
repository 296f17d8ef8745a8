"""What each load goes without in a block, whether it is cut off or shed."""

from collections.abc import Sequence

import numpy as np

from sim.electrical.shedding.dispatch import Dispatcher
from sim.electrical.shedding.separation import Separation
from sim.engine.adequacy.batteries import Batteries
from sim.engine.adequacy.islanded import with_islanded
from sim.engine.adequacy.periods import Layouts, Periods
from sim.engine.adequacy.supply import Pieces, Supply
from sim.engine.history.network_log import NetworkLog
from sim.engine.network.consequences import Consequences
from sim.model.arrays import Floats
from sim.model.plants import transfer_stages
from sim.results.analysis import quotient
from sim.results.counting.ledger import Interruptions
from sim.results.counting.shortfalls import SAME_HOUR, Losses, Shortfalls


class LoadShedding:
    """Nothing here changes when a component fails or is repaired, so it is worked out from the processes' logs."""

    def __init__(self, consequences: Consequences) -> None:
        self._system = system = consequences.system
        dispatcher = Dispatcher(system)
        self._layouts, self._supply = Layouts(consequences, dispatcher), Supply(system, dispatcher)
        self.separation = Separation(system, dispatcher.wiring)
        self._batteries = Batteries(system, self._supply) if system.scenario.batteries else None
        self._held = system.scenario.adequacy.restoration == "after_repair"
        self._stages = transfer_stages(system.scenario)

    def hours_always_short(self) -> int:
        """The hours of a year in which supply falls short with everything in service."""
        log = NetworkLog(np.zeros(0), [], np.zeros(0, np.int64), np.zeros(0, np.int64))
        calm = [np.zeros(0)] * len(self._system.plant_outages)
        return len(
            self._supply.short(Periods(self._layouts, log, calm, np.array([0.0, self._system.year_hours]))).start
        )

    def shortfalls(
        self, log: NetworkLog, plant_changes: Sequence[Floats], cut_off: Interruptions, years: int, years_played: int
    ) -> tuple[Shortfalls, Interruptions]:
        """Those of the first `years`, and `cut_off` with the loads that an island could not carry."""
        year_hours, claims = self._system.year_hours, self._supply.dispatcher.claims
        lead = year_hours if self._batteries or self._held or self._stages else 1
        periods = Periods(
            self._layouts, log, plant_changes, np.append(-lead, np.arange(years_played + 1.0) * year_hours)
        )
        short = self._supply.short(periods)
        charge: Floats = np.zeros((0, 1))
        if self._batteries:
            short, charge = self._batteries.serve(periods, short)
        piece, branch = short.binding[claims.by_load(short.shed[short.binding[:, 0]]).any(axis=1)].T
        binding = np.column_stack((branch, short.start[piece], (short.end - short.start)[piece]))

        if self._held:
            short = self._kept_off(periods, short)
        by_load = claims.by_load(short.shed)
        piece, load = np.nonzero(by_load)
        shed = Losses(load, short.start[piece], short.end[piece], by_load[piece, load], load < 0)
        losses = self._transferred(Losses.joined(shed, self._disconnected(periods, cut_off)))
        losses, binding = losses.where(losses.start < years * year_hours), binding[binding[:, 1] < years * year_hours]
        if self.separation.possible:
            cut_off = with_islanded(self._system, self.separation, periods, shed, cut_off)

        period = periods.at(losses.start)
        partial, place = np.unique(period[~losses.total], return_inverse=True)
        reduced = self._supply.capacity(periods, partial) < self._supply.dispatcher.capacity_mw
        row, plant = np.nonzero(reduced)
        energy = np.bincount(place, losses.mwh[~losses.total], len(partial))
        blamed = np.column_stack((plant, periods.start[partial[row]], energy[row]))
        return Shortfalls(losses, periods.contingency[period], binding, blamed, charge, plant_changes), cut_off

    def _kept_off(self, periods: Periods, short: Pieces) -> Pieces:
        """While something is out of service, the largest share shed so far stays off until the next repair."""
        held = periods.troubled & np.isin(periods.repairs, periods.repairs[short.period])
        if not held.any():
            return short
        claims, hourly = self._supply.dispatcher.claims, periods.split(periods.start[held], periods.end[held])
        edges = np.unique(np.concatenate((*hourly[2:], short.start, short.end)))
        period, source = periods.at(edges[:-1]), np.searchsorted(short.start, edges[:-1], side="right") - 1
        is_short = (source >= 0) & (edges[:-1] < short.end[source])
        rows = np.flatnonzero(is_short | held[period])
        period, start = period[rows], edges[rows]
        layouts, layout = np.unique(periods.layout[period], return_inverse=True)
        connected = np.array([claims.connected_mw(periods.layouts[number]) for number in layouts])[layout]
        demand = connected * claims.shapes[:, self._supply.hour_of_year(start)].T[:, claims.shape]
        shares = quotient(short.shed[source[rows]] * is_short[rows, None], demand)
        # Each stretch between two repairs is lifted above the last, so that one running maximum serves them all.
        anew = np.append(True, (np.diff(periods.repairs[period]) > 0) | ~held[period[:-1]])
        lift = 2.0 * np.cumsum(anew)[:, None]
        shares = (np.maximum.accumulate(shares + lift, axis=0) - lift).round(9)
        return Pieces(period, start, edges[rows + 1], shares * demand, short.binding[:0])

    def _disconnected(self, periods: Periods, cut_off: Interruptions) -> Losses:
        demand, found = self._system.demand, cut_off.where(~cut_off.momentary)
        span, _, start, end = periods.split(found.start, found.start + found.hours)
        load = found.load[span]
        mw = demand.average_kw[load] / 1000 * demand.shapes[demand.curve[load], self._supply.hour_of_year(start)]
        return Losses(load, start, end, mw, load >= 0).where(end - start > SAME_HOUR / 10)

    def _transferred(self, losses: Losses) -> Losses:
        """Each stage takes over its share once its time has passed since the load fell short (Luz, 1988, 4.3.2.4)."""
        if not self._stages:
            return losses
        parts, first = [losses.where(~np.isin(losses.load, list(self._stages)))], losses.begins()
        began = losses.start[first][np.cumsum(first) - 1]
        for load, stages in self._stages.items():
            of_load, since = losses.where(losses.load == load), began[losses.load == load]
            due = np.cumsum([0.0, *(hours for hours, _ in stages), np.inf])
            for stage, moved in enumerate(np.cumsum([0.0, *(mw for _, mw in stages)])):
                start, end = (
                    np.maximum(of_load.start, since + due[stage]),
                    np.minimum(of_load.end, since + due[stage + 1]),
                )
                parts.append(
                    Losses(of_load.load, start, end, np.maximum(of_load.mw - moved, 0), of_load.total).where(
                        end > start
                    )
                )
        return Losses.joined(*parts)
