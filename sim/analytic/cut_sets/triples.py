"""Third-order cut sets of permanent failures, in uniform weather (the extension of Luz's eq. 3.3 to three)."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from sim.analytic.cut_sets.supply import Masks, NetworkPart, bits
from sim.analytic.events import FailureEvent, FailureMode, PartEvents
from sim.model.messages import Message
from sim.model.problems import InputError

_MOST_PLACES = 1000


def triples(part: NetworkPart, modes: Sequence[FailureMode]) -> PartEvents:
    by_core: dict[frozenset[int], list[FailureMode]] = {}
    for mode in modes:
        if mode.mode in ("permanent", "passive"):
            by_core.setdefault(mode.site.core, []).append(mode)
    cores, count = list(by_core), len(by_core)
    if count > _MOST_PLACES:
        raise InputError(
            Message("Third order is limited to meshes with {0} zones that fail; this one has {1}.", _MOST_PLACES, count)
        )
    pairs = _all_pairs(cores)
    with_ties = pairs._replace(ties=dict.fromkeys(part.ties, (1 << pairs.cases) - 1))
    transfer_hours = max([*part.opening_hours, *(tie.closing_hours for tie in part.ties)], default=math.inf)
    by_pair, found = part.lost(pairs), PartEvents()
    for first, core in enumerate(cores):
        despite_ties = part.lost(with_ties, core) if part.ties else None
        cuts: dict[tuple[int, int, bool], list[int]] = {}
        for row, (lost, anyway) in enumerate(zip(part.lost(pairs, core), by_pair, strict=True)):
            if not (lost & ~anyway) >> (first + 1) * count:
                continue
            three, two = bits([lost, anyway], pairs.cases).reshape(2, count, count)
            spared = np.flatnonzero(~three.diagonal()[first + 1 :]) + first + 1
            minimal = np.triu((three & ~two)[np.ix_(spared, spared)], 1)
            for second, third in spared[np.argwhere(minimal)].tolist():
                transferred = despite_ties is not None and not despite_ties[row] >> (second * count + third) & 1
                cuts.setdefault((second, third, transferred), []).append(row)
        for (second, third, transferred), rows in cuts.items():
            for three_modes in product(by_core[core], by_core[cores[second]], by_core[cores[third]]):
                if len({mode.component for mode in three_modes}) == 3:
                    event = _event(part, three_modes, rows, transfer_hours if transferred else math.inf)
                    found.events.append(event)
                    if len(rows) == len(part.loads):
                        found.all_out.append(event)
    return found


def _all_pairs(cores: list[frozenset[int]]) -> Masks:
    """Bit `j * count + k` is the case in which places j and k are both out."""
    count = len(cores)
    row, column = (1 << count) - 1, sum(1 << j * count for j in range(count))
    removed: dict[int, int] = {}
    for number, core in enumerate(cores):
        for zone in core:
            removed[zone] = removed.get(zone, 0) | row << number * count | column << number
    return Masks(count * count, removed, {})


def _event(part: NetworkPart, modes: tuple[FailureMode, ...], rows: list[int], transfer_hours: float) -> FailureEvent:
    year = part.system.year_hours
    leaving = sum(1 / mode.hours for mode in modes)
    per_year = math.prod(mode.per_year * mode.hours / year for mode in modes) * leaving * year
    hours = 1 / (leaving + 1 / transfer_hours) if transfer_hours else 0.0
    numbers, kinds = tuple(mode.component.number for mode in modes), tuple(mode.mode for mode in modes)
    how = "repair" if transfer_hours == math.inf else "switching"
    return FailureEvent(numbers, kinds, (), per_year, hours, hours, how, part.loads[rows])  # type: ignore[arg-type]
