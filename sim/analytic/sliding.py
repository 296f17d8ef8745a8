"""The sliding fault (Oliveira and others, 2005, 2.1): every type of fault in every segment of every line.

A segment adds its length times the line's rate (their equation 2) wherever its fault gives a sag. The fault is put at
the segment's middle. Where the voltage crosses a limit within the segment, only the part below the limit counts.
The network is in its normal state, and all protection works.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.analytic.cut_sets.fault_feeds import feeds
from sim.analytic.wear_out import wear_outs_per_year
from sim.electrical.faults.relays import Opening
from sim.electrical.faults.sites import Sites
from sim.electrical.faults.solver import Solver
from sim.electrical.faults.switching import NORMAL
from sim.electrical.faults.watch import Watch
from sim.model.arrays import Floats, Ints
from sim.model.schema.sag_fields import FAULT_TYPES
from sim.model.system import System
from sim.results.sags.sag_classes import Classes

_READINGS_AT_ONCE = 80_000
_MOST_MAPPED_PAIRS = 50_000
_NO_SAG_PU = 2.0
# The cells in which faults are merged for a chart: 0.025 pu deep, and a tenth of a decade long from 0.5 ms up.
_CLOUD = (41, 70)


@dataclass
class Sliding:
    """All figures are per year."""

    cube: Floats
    """By node, type of fault, depth and duration."""
    trips: Floats
    by_site: Floats
    """By node and site. It and the two fields below hold only the first nodes, where there are very many."""
    cloud: Floats
    """Sags, and those times their voltage and their duration; by node and small cell."""
    stretches: list[Floats]
    """Rows of node, site, type, start and end, in parts: where a fault of the site's least impedance gives a sag."""
    missed: Floats
    """By site, the faults that some device's relays do not act on."""
    solved: int = 0
    faults: float = 0.0


@dataclass(frozen=True)
class _Runs:
    """Some sites, each with a type of fault and an impedance, solved at every position."""

    site: Ints
    kind: Ints
    impedance: Ints
    per_year: Floats
    """Of each of its positions."""
    lowest: Floats
    """By meter, run and position."""
    seconds: Floats

    @cached_property
    def _per_pu(self) -> Floats:
        """The share of a segment over which the voltage would change by 1 pu."""
        change = np.abs(np.gradient(self.lowest, axis=2)) if self.lowest.shape[2] > 1 else np.zeros(self.lowest.shape)
        return np.asarray(1 / (change + 1e-12))

    def share_below(self, limit: float | Floats, meters: slice) -> Floats:
        """Of each segment, with the voltage taken as straight within it."""
        share = limit - 1e-9 - self.lowest[meters]
        share *= self._per_pu[meters]
        share += 0.5
        return share.clip(0, 1, out=share)


def slide(
    system: System,
    sites: Sites,
    solver: Solver,
    watch: Watch,
    *,
    cloud: bool = False,
    report: Callable[[float], None] | None = None,
) -> Sliding:
    classes, count = Classes(watch.threshold, len(watch.nodes)), len(watch.nodes)
    mapped = min(count, max(_MOST_MAPPED_PAIRS // max(len(sites), 250), 10))
    found = Sliding(
        np.zeros(classes.shape),
        np.zeros(len(watch.equipment)),
        np.zeros((mapped, len(sites))),
        np.zeros((3, mapped, math.prod(_CLOUD) * cloud)),
        [np.zeros((0, 5))],
        np.zeros(len(sites)),
    )
    for done, runs in _solved(system, sites, solver, watch, found):
        found.cube += _cube(runs, classes)
        if watch.equipment:
            limits = watch.tolerated(runs.seconds)
            found.trips += (runs.share_below(limits, slice(count, None)) * (limits > 0)).sum(axis=2) @ runs.per_year
        shares = runs.share_below(watch.threshold, slice(mapped))
        np.add.at(found.by_site.T, runs.site, (shares.sum(axis=2) * runs.per_year).T)
        found.stretches.append(_stretches(runs, shares, sites))
        if cloud:
            found.cloud += _cloud(runs, shares)
        if report:
            report(done)
    return found


def _rates(system: System, sites: Sites) -> Floats:
    """Short circuits a year, by site, type and impedance."""
    rates = np.zeros(len(sites))
    for site, row in enumerate(sites.rows):
        component = system.components[row.component]
        permanent = component.failures_per_year + wear_outs_per_year(component.row, system.scenario.ageing)
        rates[site] = row.share * (permanent * (1 - component.row.passive_fraction) + component.temporary_per_year)
    return np.asarray(rates[:, None, None] * sites.type_shares[:, :, None] * sites.ohm_shares[:, None, :])


def _solved(
    system: System, sites: Sites, solver: Solver, watch: Watch, found: Sliding
) -> Iterator[tuple[float, _Runs]]:
    """Also the share of the work that is done. It counts the faults in `found`."""
    zones: dict[frozenset[int], int] = {}
    opening = np.array([zones.setdefault(system.components[n].active.struck, len(zones)) for n in sites.component])
    openings, rates = [Opening(feeds(system.network, zone).gates) for zone in zones], _rates(system, sites)
    meters, steps = len(watch.meters.node), math.ceil(1 / system.scenario.sags.step - 1e-9)
    total = np.count_nonzero(rates, axis=(1, 2)) @ np.where(sites.slides, steps, 1)
    for slides, positions in ((True, steps), (False, 1)):
        every = np.array(np.nonzero(rates * (sites.slides == slides)[:, None, None]))
        most = max(_READINGS_AT_ONCE // (positions * meters), len(FAULT_TYPES))
        for first in range(0, every.shape[1], most):
            site, kind, impedance = chosen = every[:, first : first + most]
            site_of, kind_of, impedance_of = np.repeat(chosen, positions, axis=1)
            along = np.tile((np.arange(positions) + 0.5) / positions, len(site))
            faults = sites.faults(site_of, along, kind_of, impedance_of)
            faults = sites.on_live_side(site_of, faults, solver.networks(NORMAL).live)
            lowest, (seconds, live, missed) = np.empty((meters, len(faults))), np.empty((3, len(faults)))
            for rows, solution in solver.solve(faults, NORMAL, meters):
                at, lowest[:, rows], live[rows] = site_of[rows], solution.lowest(watch.meters), solution.live
                seconds[rows], missed[rows] = solver.relays.timing(
                    solution, openings, opening[at], sites.own_seconds[at]
                )
            per_year = rates[site, kind, impedance] / positions * live[::positions]
            found.solved += len(faults)
            found.faults += float(per_year.sum()) * positions
            np.add.at(found.missed, site, per_year * missed.reshape(-1, positions).sum(axis=1))
            by_run = np.minimum(lowest, _NO_SAG_PU, out=lowest).reshape(meters, -1, positions)
            yield found.solved / total, _Runs(site, kind, impedance, per_year, by_run, seconds.reshape(-1, positions))


def _cube(runs: _Runs, classes: Classes) -> Floats:
    """A segment is divided between the classes on the two sides of the level nearest to its voltage."""
    nodes, types, levels, durations = classes.shape
    nearest = np.zeros(runs.lowest[:nodes].shape, dtype=np.int8)
    for middle in (classes.levels[1:] + classes.levels[:-1]) / 2:
        nearest += runs.lowest[:nodes] > middle
    below = runs.share_below(classes.levels.take(nearest), slice(nodes))
    cell = (runs.kind[:, None] * durations + classes.duration(runs.seconds)) * levels + nearest
    cell += np.arange(nodes)[:, None, None] * types * durations * levels
    whole = np.broadcast_to(runs.per_year[:, None], cell.shape)
    lower, both = (
        np.bincount(cell.ravel(), weight.ravel(), math.prod(classes.shape)).reshape(nodes, types, durations, levels)
        for weight in (whole * below, whole)
    )
    lower[..., 1:] += (both - lower)[..., :-1]
    return np.asarray(lower.swapaxes(2, 3), dtype=float)


def _stretches(runs: _Runs, shares: Floats, sites: Sites) -> Floats:
    least = np.where(sites.ohm_shares[runs.site] > 0, np.abs(sites.ohms[runs.site]), np.inf).argmin(axis=1)
    nodes, count, steps = shares.shape
    inside = np.zeros((nodes, count, steps + 2), dtype=bool)
    inside[:, :, 1:-1] = (shares > 0) & (runs.impedance == least)[:, None]
    edges = np.flatnonzero(inside[:, :, 1:] != inside[:, :, :-1])
    (node, run, first), after = np.unravel_index(edges[::2], (nodes, count, steps + 1)), edges[1::2] % (steps + 1)
    start = np.where(first > 0, first + 1 - shares[node, run, first], 0) / steps
    end = np.where(after < steps, after - 1 + shares[node, run, after - 1], steps) / steps
    site = runs.site[run]
    ends = np.where(
        sites.slides[site], np.sort([start, end], axis=0), sites.position[site] * (sites.branch[site] >= 0)
    ).round(4)
    return np.column_stack((node, site, runs.kind[run], *ends))


def _cloud(runs: _Runs, shares: Floats) -> Floats:
    (depths, durations), nodes = _CLOUD, len(shares)
    lowest, weight = np.minimum(runs.lowest[:nodes], 1), shares * runs.per_year[:, None]
    duration = np.ceil(10 * np.log10(np.maximum(runs.seconds, 1e-6) / 0.0005) - 1e-6).clip(0, durations - 1)
    depth = np.arange(nodes)[:, None, None] * depths + np.floor(lowest * (depths - 1))
    cell, size = (depth * durations + duration).astype(np.int64).ravel(), nodes * depths * durations
    sums = [np.bincount(cell, (weight * by).ravel(), size) for by in (1, lowest, runs.seconds)]
    return np.array(sums, dtype=float).reshape(3, nodes, -1)
