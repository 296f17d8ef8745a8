"""Scales a fit until the model gives the recorded SAIFI and SAIDI, of the network or of each feeder."""

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.system import System
from sim.studies.calibration.exposure import SHARED, Exposure, Factors
from sim.studies.calibration.fit import Fit

_ROUNDS = 60
_FURTHEST = 1000.0


def means_over_customers(system: System, by_load: Floats) -> Floats:
    """Of the network, and then of each feeder. Loads whose value is NaN do not count."""
    customers, feeder, count = system.demand.customers * ~np.isnan(by_load), system.feeder_of_load, len(system.feeders)
    sums, served = (np.bincount(feeder, part, count) for part in (np.nan_to_num(by_load) * customers, customers))
    served = np.append(served.sum(), served)
    return np.asarray(np.append(sums.sum(), sums) / np.where(served > 0, served, np.nan))


def modelled(exposure: Exposure, factors: Factors) -> Floats:
    """A row of SAIFI and one of SAIDI."""
    amounts = exposure.amounts(factors)
    return np.array(
        [means_over_customers(exposure.system, exposure.by_load(part)) for part in (amounts.frequency, amounts.hours)]
    )


def matched(exposure: Exposure, fit: Fit, aims: Floats, feeder_of: Ints | None) -> Factors:
    """`aims` are shaped as `modelled` gives them. With `feeder_of`, each component's, the feeders' aims count too.

    What the records have settled changes least: each factor gives way by how much of the doubt about the total is its.
    """
    factors, everyone = fit.factors.copy(), np.zeros(len(exposure.type_of), np.int64)
    _scale(exposure, factors, aims, everyone, _give(exposure, fit))
    if feeder_of is not None:
        feeders = np.where(feeder_of == SHARED, aims.shape[1], feeder_of + 1)
        _scale(exposure, factors, aims, feeders, Factors.ones(len(everyone)))
    return factors


def _scale(exposure: Exposure, factors: Factors, aims: Floats, group_of: Ints, give: Factors) -> None:
    """`group_of` is each component's column of `aims`, or one past them for none."""
    component, columns = exposure.component, aims.shape[1] + 1
    time_give = give.repair[component] * exposure.by_repair + give.switching[component] * exposure.by_hand
    for _ in range(_ROUNDS):
        amounts, largest = exposure.amounts(factors), 0.0
        gaps = np.nan_to_num(np.log(np.maximum(aims, 1e-6) / np.maximum(modelled(exposure, factors), 1e-12)))
        gaps[1] -= gaps[0] * ~np.isnan(aims[1])  # More faults bring more hours by themselves.
        changes = (
            (gaps[0], amounts.frequency, give.rate[component], [(factors.rate, give.rate)]),
            (gaps[1], amounts.hours, time_give, [(factors.repair, give.repair), (factors.switching, give.switching)]),
        )
        for gap, by_event, event_give, changed in changes:
            weight = by_event * exposure.customer_share
            whole = np.bincount(group_of[component], weight, columns)
            answer = np.bincount(group_of[component], weight * event_give, columns) / np.maximum(whole, 1e-300)
            step = np.append(gap, 0) / np.maximum(answer, 0.05) * (whole > 0)
            largest = max(largest, float(np.abs(step).max()))
            for values, its_give in changed:
                values *= np.exp(np.clip(step[group_of] * its_give, -1, 1))
                np.clip(values, 1 / _FURTHEST, _FURTHEST, out=values)
        if largest < 1e-5:
            return


def _give(exposure: Exposure, fit: Fit) -> Factors:
    """Each factor's covariance with the total that it adds to. A contribution's mean give is one."""
    give, amounts, types = Factors.ones(len(exposure.type_of)), exposure.amounts(fit.factors), len(exposure.types)
    if fit.pooled is not None and fit.zone_of is not None:
        saifi = exposure.by_component(amounts.frequency * exposure.customer_share)
        by_zone = np.bincount(fit.zone_of[fit.zone_of >= 0], saifi[fit.zone_of >= 0], len(fit.pooled.counts))
        by_type = np.maximum(fit.pooled.covariance @ np.bincount(exposure.type_of, saifi, types), 0)
        give.rate = by_type[exposure.type_of] + np.append(by_zone * fit.pooled.zone_variance, 0)[fit.zone_of]
        give.rate /= give.rate @ saifi / saifi.sum() or 1
    if fit.time_variance is not None:
        column = np.where(exposure.by_repair, exposure.type_of[exposure.component], types + ~exposure.by_hand)
        saidi = np.bincount(column, amounts.hours * exposure.customer_share, types + 2)[:-1]
        covariance = fit.time_variance * saidi
        # Half of it is shared alike, so that no single time can be driven to nothing.
        covariance = (covariance / (covariance @ saidi / saidi.sum() or 1) + 1) / 2
        give.repair, give.switching = covariance[exposure.type_of], give.switching * covariance[-1]
    return give
