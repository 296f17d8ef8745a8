"""Compensation by formula: a month's interruptions of a load are a Poisson number of independent lengths."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.special import gammainc, gammaincc, gammaln, xlogy

from sim.analytic.events import FailureEvent
from sim.model.arrays import Floats, Ints
from sim.model.calendar import month_edges
from sim.model.compensation import CompensationRule
from sim.model.system import System
from sim.results.analysis import Analysis, quotient
from sim.results.counting.compensation import outside_causes
from sim.results.indices import REGULATED_SUMS, group_weights

_AT_LIMIT = 84
"""The lengths are binned, and this bin ends at the limit of DIC."""
_BINS = 3 * _AT_LIMIT
_LOADS_AT_ONCE = 2000
_MOST_CONVOLVED = 60
"""The sum of more lengths than this is taken at its mean."""


def add_compensation(system: System, rule: CompensationRule, events: Sequence[FailureEvent], into: Analysis) -> None:
    outside = outside_causes(system) & rule.rules.exclusions
    events = [e for e in events if e.restoration != "automatic" and e.hours > 0 and not outside[e.components[-1]]]
    lengths, rates = _rates_by_length(events, len(rule.charge))
    loads = {key: np.zeros(len(rule.charge)) for key in REGULATED_SUMS.values()}
    limits, kind = np.unique(
        np.column_stack((rule.dic_limit, rule.dmic_limit, rule.most_hours)), axis=0, return_inverse=True
    )
    month_shares = np.diff(month_edges(system.year_hours)) / system.year_hours
    for number, (dic, dmic, most) in enumerate(limits.tolist()):
        members = np.flatnonzero(kind.ravel() == number)
        used = np.unique(rates[members].indices)
        tables = _binned(lengths[used], rule.counted_hours, dic, dmic)
        unpaid = _beyond_cap(lengths[used], most, min(dic, dmic))
        for some in np.array_split(members, -(-len(members) // _LOADS_AT_ONCE)):
            counts, hours, long_hours = (np.asarray(rates[some][:, used] @ table) for table in tables)
            loads["regulated_frequency"][some], loads["regulated_hours"][some] = counts.sum(axis=1), hours.sum(axis=1)
            paid_hours = _paid_hours(counts, hours, long_hours, dic, rule.fic_limit[some], month_shares)
            paid_hours = np.maximum(paid_hours - rates[some][:, used] @ unpaid, 0)
            loads["compensation"][some] = np.minimum(paid_hours * rule.per_hour[some], 12 * rule.most[some])
    into.loads["compensation"] = loads["compensation"]
    everyone = np.zeros_like(system.feeder_of_load)
    for key, of in REGULATED_SUMS.items():
        weighted = loads[of] * group_weights(system, system.feeder_of_load, key)
        into.feeders[key] = np.bincount(system.feeder_of_load, weighted).astype(np.float64)
        into.system[key] = float(loads[of] @ group_weights(system, everyone, key))
    into.system["unbilled_cost"] = float(into.loads["eens_mwh"] @ rule.billed_per_mwh)
    into.system["utility_cost"] = into.system["compensation"] + into.system["unbilled_cost"]


def _rates_by_length(events: Sequence[FailureEvent], loads: int) -> tuple[Floats, sparse.csr_array]:
    """The distinct pairs of mean and standard deviation, and each load's yearly rate of each."""
    pairs = [(float(f"{e.hours:.3g}"), float(f"{e.sd_hours:.3g}")) if e.sd_hours else (e.hours, 0.0) for e in events]
    lengths, length = np.unique(np.reshape(pairs, (-1, 2)), axis=0, return_inverse=True)
    sets = {id(event.loads): event.loads for event in events}
    numbers = {key: number for number, key in enumerate(sets)}
    of_event = np.array([numbers[id(event.loads)] for event in events], dtype=np.int64)
    per_year = np.array([event.per_year for event in events], dtype=np.float64)
    by_set = sparse.csr_array((per_year, (of_event, length.ravel())), (len(sets), len(lengths)))
    members: Ints = np.concatenate([np.zeros(0, np.int64), *sets.values()])
    starts = np.cumsum([0, *map(len, sets.values())])
    holds = sparse.csr_array((np.ones(len(members)), members, starts), (len(sets), loads))
    return lengths, sparse.csr_array(holds.T @ by_set)


def _binned(lengths: Floats, shortest: float, dic: float, dmic: float) -> tuple[Floats, Floats, Floats]:
    """By length and bin: the chance, the hours, and the hours above the limit of DMIC. A varying length is gamma."""
    step = (dic if np.isfinite(dic) else dmic) / _AT_LIMIT
    edges = np.concatenate(([0], (np.arange(_BINS - 1) + 0.5) * step, [1e12]))
    edges[_AT_LIMIT + 1] = _AT_LIMIT * step  # So that one length falls on the right side of the limit.
    mean, varies = lengths[:, :1], lengths[:, 1:] > 0
    shape = (mean / np.where(varies, lengths[:, 1:], mean)) ** 2

    def below(ends: Floats, power: int) -> Floats:
        share = np.where(varies, gammainc(shape + power, shape * ends / mean), mean <= ends + 1e-6)
        return np.asarray(np.diff(share * mean**power, axis=1))

    counted = np.maximum(edges, max(shortest - 2e-6, 0))
    return below(counted, 0), below(counted, 1), below(np.maximum(counted, min(dmic, 1e12)), 1)


def _beyond_cap(lengths: Floats, most: float, limit: float) -> Floats:
    """By length, the mean hours that the cap leaves unpaid. Each interruption is capped by itself."""
    mean, sd = lengths.T
    shape, least = (mean / np.where(sd > 0, sd, mean)) ** 2, max(most, limit)
    chance, share = (np.where(sd > 0, gammaincc(shape + n, shape * least / mean), mean > least) for n in (0, 1))
    return np.asarray(mean * share - most * chance)


def _paid_hours(counts: Floats, hours: Floats, long_hours: Floats, dic: float, fic: Floats, months: Floats) -> Floats:
    """The hours that each load is paid for in a year. The three tables are yearly, by load and bin."""
    per_year = counts.sum(axis=1, keepdims=True)
    chance, weight, long_weight = (quotient(table, per_year + 0 * table) for table in (counts, hours, long_hours))
    mean, cdf, bins = weight.sum(axis=1), np.cumsum(chance, axis=1), np.arange(_BINS)
    room = np.maximum(_AT_LIMIT - bins, 0) if np.isfinite(dic) else np.full(_BINS, _BINS - 1)
    fits = np.maximum(cdf[:, room], 1e-100)
    spectra = np.fft.rfft(np.array([chance, weight]), 2 * _BINS)
    others = np.zeros(chance.shape)
    others[:, 0] = 1  # The binned sum of the month's other lengths.
    paid, monthly = np.zeros(len(mean)), per_year * months
    for count in range(1, int(monthly.max() + 6 * np.sqrt(monthly.max())) + 6):
        months_with = np.exp(xlogy(count, monthly) - monthly - gammaln(count + 1)).sum(axis=1)
        for_count = np.where(count > fic, count / fic * (dic if np.isfinite(dic) else 0), 0)
        if count > _MOST_CONVOLVED and np.isfinite(dic):
            paid += months_with * np.maximum(count * mean * (count * mean > dic), for_count)
            continue
        is_longest = (np.minimum(cdf / fits, 1) ** count - np.clip((cdf - chance) / fits, 0, 1) ** count) * fits
        longest = long_weight * np.where(bins <= room, quotient(is_longest, chance), count)
        if not np.isfinite(dic):
            paid += months_with * longest.sum(axis=1)
            continue
        for_longest = (longest * np.cumsum(others, axis=1)[:, room])[:, : _AT_LIMIT + 1].sum(axis=1)
        others, summed = np.fft.irfft(spectra * np.fft.rfft(others, 2 * _BINS))[:, :, :_BINS].clip(0)
        summed *= count
        for_hours = count * mean - summed[:, : _AT_LIMIT + 1].sum(axis=1)
        lacking = np.maximum(for_count[:, None] * others - summed, 0).sum(axis=1)
        beyond_bins = np.maximum(for_count - np.maximum(count * mean, 3 * dic), 0) * (1 - others.sum(axis=1))
        paid += months_with * np.where(count > fic, count * mean + lacking + beyond_bins, for_hours + for_longest)
    return np.asarray(np.where(paid > 1e-12 * per_year[:, 0], paid, 0))
