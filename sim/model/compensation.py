"""What the regulator makes a utility pay each customer for a month's interruptions (PRODIST, module 8, item 225)."""

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.demand import Demand
from sim.model.scenario import Scenario
from sim.model.schema.money_fields import Regulation
from sim.model.schema.tables import Load

ASSUMED_BANDS = {
    ("low", False): (7, 4, 5),
    ("low", True): (16, 6, 12),
    ("medium", False): (5, 4, 5),
    ("medium", True): (13, 5, 10),
}
"""DIC, FIC and DMIC by voltage class and by whether it is rural: the second of the regulator's bands. Unconfirmed."""
_DIGITS = 6


def own_limits(load: Load) -> tuple[float | None, ...]:
    return load.dic_limit_hours, load.fic_limit, load.dmic_limit_hours


def _limits(load: Load) -> tuple[float, ...]:
    if any(own_limits(load)):
        return tuple(limit or np.inf for limit in own_limits(load))
    return ASSUMED_BANDS["low" if load.voltage_class == "low" else "medium", load.rural]


def _charge(load: Load, average_kw: float, rules: Regulation) -> float:
    if load.monthly_charge is not None:
        return load.monthly_charge
    tariff = rules.low_tariff_per_kwh if load.voltage_class == "low" else rules.medium_tariff_per_kwh
    return (tariff or 0) * average_kw * rules.month_hours / max(load.customers, 1)


class CompensationRule:
    """Arrays with one entry for each load. A payment is to all the customers of its load."""

    def __init__(self, scenario: Scenario, rules: Regulation, demand: Demand) -> None:
        self.rules, loads, self._customers = rules, scenario.loads, demand.customers
        self.dic_limit, self.fic_limit, self.dmic_limit = np.array([_limits(load) for load in loads], np.float64).T
        self.charge: Floats = np.array([_charge(*pair, rules) for pair in zip(loads, demand.average_kw, strict=True)])
        kind = np.array([("low", "medium", "high").index(load.voltage_class) for load in loads])
        hourly = self.charge / rules.month_hours
        self._per_hour = hourly * np.array([rules.low_factor, rules.medium_factor, rules.high_factor])[kind]
        self._per_event_hour = hourly * np.array([rules.low_event_factor, rules.medium_event_factor, 0])[kind]
        rural = np.array([load.rural for load in loads])
        self.dise_limit = np.where(rural, rules.rural_dise_hours, rules.urban_dise_hours)
        self.dicri_limit = np.where(rural, rules.rural_dicri_hours, rules.urban_dicri_hours)
        self.counted_hours = round(rules.counted_minutes / 60, _DIGITS)
        self.per_hour: Floats = self._per_hour * demand.customers
        self.most: Floats = rules.most_charges * self.charge * demand.customers
        self.most_hours: Floats = np.divide(
            self.most, self.per_hour, out=np.zeros(len(loads)), where=self.per_hour > 0
        ).round(_DIGITS)
        """The hours at which a month's payment reaches its cap."""
        yearly_mwh = demand.average_kw * demand.year_hours / 1000
        self.billed_per_mwh: Floats = 12 * self.charge * demand.customers / np.where(yearly_mwh > 0, yearly_mwh, np.inf)
        self.group: Ints = np.unique([load.group or "" for load in loads], return_inverse=True)[1].astype(np.int64)

    def for_months(self, load: Ints, hours: Floats, count: Floats, longest: Floats) -> Floats:
        """Each entry is one month of one load, with its DIC, FIC and DMIC. The largest of their payments is due."""
        dic, fic, dmic = self.dic_limit[load], self.fic_limit[load], self.dmic_limit[load]
        for_count = np.where(count > fic, count / fic * np.where(count > fic, dic, 0), 0)
        paid_hours = np.max([hours * _above(hours, dic), for_count, longest * _above(longest, dmic)], axis=0)
        return self._bounded(load, paid_hours * self._per_hour[load])

    def for_events(self, load: Ints, hours: Floats, limit: Floats) -> Floats:
        """Each entry is one interruption on a critical day or in an emergency."""
        return self._bounded(load, hours * _above(hours, limit) * self._per_event_hour[load])

    def _bounded(self, load: Ints, payment: Floats) -> Floats:
        bounded = np.maximum(np.minimum(payment, self.rules.most_charges * self.charge[load]), self.rules.least_payment)
        return np.asarray(bounded * (payment > 0) * self._customers[load])


def _above(hours: Floats, limit: Floats) -> Floats:
    """A sum of rounded lengths that only meets the limit does not pass it."""
    return np.asarray(1.0 * (np.round(hours, _DIGITS - 1) > limit))
