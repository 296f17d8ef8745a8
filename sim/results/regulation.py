"""What a result says of the regulation: the rule's standing, and what the records would have paid."""

from typing import TypedDict

import numpy as np

from sim.model.compensation import CompensationRule, own_limits
from sim.model.system import System
from sim.results.indices import N_

_OF_EXCLUSIONS = (
    N_("What makes a day critical, and that it needs a least number of faults."),
    N_("What makes an event an emergency. One that is declared by decree is not modelled."),
    N_("The limits of DICRI."),
)
_OF_BANDS = N_("The band of limits that loads without their own take.")


class RegulationNote(TypedDict):
    rules: str
    as_of: str
    exclusions: bool
    unconfirmed: list[str]
    """What this result rests on, and we could not confirm."""
    recorded_compensation: dict[str, float]
    """By year, what the rule gives for the loads' recorded months."""


def regulation_note(system: System, rule: CompensationRule) -> RegulationNote:
    banded = any(not any(own_limits(load)) for load in system.scenario.loads)
    return RegulationNote(
        rules=rule.rules.rules,
        as_of=rule.rules.as_of,
        exclusions=rule.rules.exclusions,
        unconfirmed=[*_OF_EXCLUSIONS * rule.rules.exclusions, *[_OF_BANDS] * banded],
        recorded_compensation=_recorded(system, rule),
    )


def _recorded(system: System, rule: CompensationRule) -> dict[str, float]:
    """Records hold no DMIC, so a month's mean interruption stands for its longest."""
    numbers, paid = {load.id: n for n, load in enumerate(system.scenario.loads)}, dict[str, float]()
    for row in system.scenario.recorded_loads:
        if row.load in numbers and row.monthly_frequency and row.monthly_duration_hours:
            count, hours = np.array(row.monthly_frequency), np.array(row.monthly_duration_hours)
            months = rule.for_months(np.full(12, numbers[row.load]), hours, count, hours / np.maximum(count, 1))
            paid[str(row.year)] = paid.get(str(row.year), 0.0) + float(months.sum())
    return dict(sorted(paid.items()))
