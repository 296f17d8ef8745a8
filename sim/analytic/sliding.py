"""The sliding fault (Oliveira and others, 2005, 2.1): every type of fault in every segment of every line.

A segment adds its length times the line's rate (their equation 2) wherever its fault gives a sag. The fault is put at
the segment's middle. Where the voltage crosses a limit within the segment, only the part below the limit counts.
The network is in its normal state, and all protection works.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from sim.analytic.fault_feeds import feeds
from sim.analytic.wear_out import wear_outs_per_year
from sim.electrical.faults.relays import Opening
from sim.electrical.faults.sites import Sites
from sim.electrical.faults.solver import Solver
from sim.electrical.faults.switching import NORMAL
from sim.electrical.faults.watch import Watch
from sim.model.arrays import Floats, Ints
from sim.model.system import System
from sim.results.sag_classes import Classes

_READINGS_AT_ONCE = 200_000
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
    """By site and node. It and the two fields below hold only the first nodes, where there are very many."""
    cloud: Floats
    """Sags, and those times their voltage and their duration; by node and small cell."""
    stretches: dict[tuple[int, int], dict[int, list[tuple[float, float]]]] = field(default_factory=dict)
    """By node and site, then type: where a fault of the site's least impedance gives a sag."""
    solved: int = 0
    faults: float = 0.0
    missed: dict[int, float] = field(default_factory=dict)
    """By site, the faults that some device's relays do not act on."""


@dataclass(frozen=True)
class _Runs:
    """Some pairs of a site and a type of fault with an impedance, each solved at every position."""

    site: Ints
    kind: Ints
    impedance: Ints
    per_year: Floats
    """Of each of its positions."""
    lowest: Floats
    """By run, position and meter."""
    seconds: Floats

    def share_below(self, limit: float | Floats, meters: slice) -> Floats:
        """Of each segment, with the voltage taken as straight within it."""
        lowest = self.lowest[:, :, meters]
        change = np.abs(np.gradient(lowest, axis=1)) if lowest.shape[1] > 1 else 0.0
        return np.asarray(np.clip(0.5 + (limit - 1e-9 - lowest) / (change + 1e-12), 0, 1))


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
    mapped = min(count, max(_MOST_MAPPED_PAIRS // max(len(sites), 20), 10))
    found = Sliding(
        np.zeros(classes.shape),
        np.zeros(len(watch.equipment)),
        np.zeros((len(sites), mapped)),
        np.zeros((3, mapped, math.prod(_CLOUD) * cloud)),
    )
    for done, runs in _solved(system, sites, solver, watch, found):
        found.cube += _cube(runs, classes)
        if watch.equipment:
            limits = watch.tolerated(runs.seconds.ravel()).reshape(*runs.seconds.shape, -1)
            found.trips += runs.per_year @ (runs.share_below(limits, slice(count, None)) * (limits > 0)).sum(axis=1)
        shares = runs.share_below(watch.threshold, slice(mapped))
        np.add.at(found.by_site, runs.site, shares.sum(axis=1) * runs.per_year[:, None])
        _add_stretches(found, runs, shares, sites)
        if cloud:
            found.cloud += _cloud(runs, shares)
        if report:
            report(done)
    return found


def _solved(
    system: System, sites: Sites, solver: Solver, watch: Watch, found: Sliding
) -> Iterator[tuple[float, _Runs]]:
    """Also the share of the work that is done. It counts the faults in `found`."""
    rates, places, opening = np.zeros(len(sites)), dict[frozenset[int], int](), np.zeros(len(sites), dtype=np.int64)
    for site, row in enumerate(sites.rows):
        own = system.components[row.component]
        permanent = own.failures_per_year + wear_outs_per_year(own.row, system.scenario.ageing)
        rates[site] = row.share * (permanent * (1 - own.row.passive_fraction) + own.temporary_per_year)
        opening[site] = places.setdefault(own.active.struck, len(places))
    openings = [Opening(feeds(system.network, zones).gates) for zones in places]
    weights = rates[:, None, None] * sites.type_shares[:, :, None] * sites.ohm_shares[:, None, :]
    meters, steps = len(watch.meters.node), math.ceil(1 / system.scenario.sags.step - 1e-9)
    total = np.count_nonzero(weights, axis=(1, 2)) @ np.where(sites.slides, steps, 1)
    for slides, positions in ((True, steps), (False, 1)):
        every = np.array(np.nonzero(weights * (sites.slides == slides)[:, None, None]))
        most = max(_READINGS_AT_ONCE // (positions * meters), 1)
        for first in range(0, every.shape[1], most):
            chosen = every[:, first : first + most]
            site_of, kind, impedance = np.repeat(chosen, positions, axis=1)
            along = np.tile((np.arange(positions) + 0.5) / positions, chosen.shape[1])
            faults, each = sites.faults(site_of, along, kind, impedance), weights[site_of, kind, impedance] / positions
            lowest, seconds = np.empty((len(faults), meters)), np.empty(len(faults))
            for rows, solution in solver.solve(faults, NORMAL, meters):
                lowest[rows] = np.minimum(solution.lowest(watch.meters), _NO_SAG_PU)
                at = site_of[rows]
                seconds[rows], missed = solver.relays.timing(solution, openings, opening[at], sites.own_seconds[at])
                found.faults += float(each[rows] @ solution.live)
                unseen = np.bincount(at, each[rows] * (missed & solution.live))
                for site in np.flatnonzero(unseen).tolist():
                    found.missed[site] = found.missed.get(site, 0.0) + float(unseen[site])
            found.solved += len(faults)
            shaped = lowest.reshape(-1, positions, meters), seconds.reshape(-1, positions)
            yield found.solved / total, _Runs(chosen[0], chosen[1], chosen[2], each[::positions], *shaped)


def _cube(runs: _Runs, classes: Classes) -> Floats:
    """A segment is divided between the classes on the two sides of the level nearest to its voltage."""
    nodes, types, levels, durations = classes.shape
    nearest = np.searchsorted((classes.levels[1:] + classes.levels[:-1]) / 2, runs.lowest[:, :, :nodes])
    below = runs.share_below(classes.levels[nearest], slice(nodes))
    cell = (np.arange(nodes) * types + runs.kind[:, None, None]) * (levels + 1) + nearest
    cell = (cell * durations + classes.duration(runs.seconds)[:, :, None]).ravel()
    size, weight = nodes * types * (levels + 1) * durations, runs.per_year[:, None, None]
    cube = np.bincount(cell, (weight * below).ravel(), size)
    cube += np.bincount(cell + durations, (weight * (1 - below)).ravel(), size)
    return np.asarray(cube.reshape(nodes, types, levels + 1, durations)[:, :, :-1], dtype=float)


def _add_stretches(found: Sliding, runs: _Runs, shares: Floats, sites: Sites) -> None:
    least = np.where(sites.ohm_shares[runs.site] > 0, np.abs(sites.ohms[runs.site]), np.inf).argmin(axis=1)
    shares, steps = (shares * (runs.impedance == least)[:, None, None]).transpose(0, 2, 1), shares.shape[1]
    edges = np.diff((shares > 0).astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    (run, node, first), after = np.nonzero(edges > 0), np.nonzero(edges < 0)[2]
    start = np.where(first > 0, first + 1 - shares[run, node, first], 0) / steps
    end = np.where(after < steps, after - 1 + shares[run, node, after - 1], steps) / steps
    site = runs.site[run]
    ends = np.where(sites.slides[site], np.sort([start, end], axis=0), sites.position[site]).round(4).tolist()
    for own, place, kind, low, high in zip(node.tolist(), site.tolist(), runs.kind[run].tolist(), *ends, strict=True):
        found.stretches.setdefault((own, place), {}).setdefault(kind, []).append((low, high))


def _cloud(runs: _Runs, shares: Floats) -> Floats:
    (depths, durations), nodes = _CLOUD, shares.shape[2]
    lowest, seconds = np.minimum(runs.lowest[:, :, :nodes], 1), runs.seconds[:, :, None]
    duration = np.clip(np.ceil(10 * np.log10(np.maximum(seconds, 1e-6) / 0.0005) - 1e-6), 0, durations - 1)
    cell = ((np.arange(nodes) * depths + (lowest * (depths - 1)).astype(np.int64)) * durations + duration).ravel()
    weight = shares * runs.per_year[:, None, None]
    sums = [
        np.bincount(cell.astype(np.int64), (weight * by).ravel(), nodes * depths * durations)
        for by in (1, lowest, seconds)
    ]
    return np.array(sums, dtype=float).reshape(3, nodes, -1)
