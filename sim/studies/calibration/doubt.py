"""How uncertain the fitted data remain: each type's `rate_cv` and `repair_cv`."""

import numpy as np

from sim.model.arrays import Floats
from sim.studies.calibration.evidence import Evidence
from sim.studies.calibration.exposure import Exposure, Factors

_LARGEST_CV = 1.5


def remaining_doubt(exposure: Exposure, evidence: Evidence, factors: Factors) -> tuple[Floats, Floats]:
    """By type. NaN where the records say nothing."""
    amounts, fit, types = exposure.amounts(factors), evidence.fit, len(exposure.types)
    type_of_event, share = exposure.type_of[exposure.component], exposure.customer_share

    def from_total(by_event: Floats, variance: float) -> Floats:
        """A total of so few faults is itself uncertain. The types' draws are independent, and give that together."""
        parts = np.bincount(type_of_event, by_event * share, types)
        return np.full(types, np.sqrt(variance / evidence.years / max((parts**2).sum(), 1e-300)))

    if fit.pooled is None or fit.zone_of is None:
        known = not np.isnan(evidence.recorded[:, 0]).all()
        rate = from_total(amounts.frequency, float(amounts.frequency @ share**2)) if known else np.full(types, np.nan)
    else:
        saifi, zones = exposure.by_component(amounts.frequency * share), len(fit.pooled.counts)
        placed = fit.zone_of >= 0
        by_zone = np.zeros((zones, types))
        np.add.at(by_zone, (fit.zone_of[placed], exposure.type_of[placed]), saifi[placed])
        weights = by_zone / np.maximum(by_zone.sum(axis=0), 1e-300)
        # A zone with many faults has a rate of its own, which no longer depends on its type's.
        following = (fit.pooled.shape / (fit.pooled.shape + fit.pooled.expected)) @ weights
        alone = by_zone.sum(axis=1) / np.maximum(by_zone.sum(), 1e-300)
        shared = np.diag(fit.pooled.covariance) * np.where(weights.any(axis=0), np.maximum(following, 0.5), 1) ** 2
        # Types that lie in the same zones share those zones' doubt, which independent draws must make up for.
        of_zones = (alone**2 @ fit.pooled.zone_variance) / max(
            ((by_zone.sum(axis=0) / by_zone.sum()) ** 2).sum(), 1e-300
        )
        rate = np.sqrt(np.expm1(shared) + np.maximum(fit.pooled.zone_variance @ weights**2, of_zones))
    if fit.time_variance is not None:
        repair = np.sqrt(fit.time_variance[:types])
    elif np.isnan(evidence.recorded[1, 0]):
        repair = np.full(types, np.nan)
    else:
        repaired = amounts.hours * exposure.by_repair
        repair = from_total(repaired, float((repaired * share) ** 2 @ (1 / np.maximum(amounts.frequency, 1e-300))))
    return np.minimum(rate, _LARGEST_CV), np.minimum(repair, _LARGEST_CV)
