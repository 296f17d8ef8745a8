"""What one kind of records says about rates and times."""

from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.messages import Message
from sim.model.problems import some_of
from sim.studies.calibration.exposure import Exposure, Factors
from sim.studies.calibration.pooling import ONE_TYPE_OFF, Pooled

TIME_OFF = 0.5
"""Beforehand, how far one type's repair time may be off beside the others', as a share."""
_CONFOUNDED = -0.5


class WorseZone(TypedDict):
    zone: str
    faults: float
    expected_faults: float
    factor: float
    """What its rates are multiplied by, beside its types'."""
    customers: int


@dataclass
class Fit:
    factors: Factors
    pooled: Pooled | None = None
    """None where only totals were fitted."""
    zone_of: Ints | None = None
    """By component, its zone in `pooled`, or a negative number."""
    time_variance: Floats | None = None
    """Of each type's repair factor, and last of the switching's, over their squares."""
    worse_zones: list[WorseZone] = field(default_factory=list)
    faults: float | None = None
    """How many the records hold."""
    travel_hours: float | None = None
    """What a crew's trip takes, where the records say so."""


def from_pooled(exposure: Exposure, pooled: Pooled, zone_of: Ints) -> Fit:
    factors = Factors.ones(len(zone_of))
    factors.rate = pooled.type_factor[exposure.type_of] * np.append(pooled.zone_factor, 1)[zone_of]
    return Fit(factors, pooled, zone_of, faults=float(pooled.counts.sum()))


def worse_zones(pooled: Pooled, names: list[str], customers: Floats) -> list[WorseZone]:
    """Those that cost the most interruptions beyond their kind come first."""
    zones = sorted(
        np.flatnonzero(pooled.worse).tolist(), key=lambda z: (pooled.expected[z] - pooled.counts[z]) * customers[z]
    )
    return [
        WorseZone(
            zone=names[zone],
            faults=round(float(pooled.counts[zone]), 1),
            expected_faults=float(pooled.expected[zone]),
            factor=float(pooled.zone_factor[zone]),
            customers=int(customers[zone]),
        )
        for zone in zones
    ]


def left_open(fit: Fit, types: list[str]) -> list[str]:
    """What the records cannot tell apart."""
    if fit.pooled is None:
        notes = ["The records do not say which components fail, so their rates keep the scenario's proportions."]
        return [*notes, "They do not tell repairs from manual switching either, so both times change by one factor."]
    spread = np.sqrt(np.diag(fit.pooled.covariance))
    notes = ["The components behind one device interrupt the same loads, so those of one type there share a rate."]
    correlation = np.triu(fit.pooled.covariance / np.outer(spread, spread), 1)
    for one, other in np.argwhere(correlation < _CONFOUNDED).tolist():
        notes.append(
            Message("The records hardly tell the faults of '{0}' from those of '{1}'.", types[one], types[other])
        )
    if unseen := [name for name, off in zip(types, spread, strict=True) if off > 0.75 * ONE_TYPE_OFF]:
        notes.append(
            Message("The records say little about {0}, whose rates mostly follow the others'.", some_of(unseen, 10))
        )
    return notes
