"""Voltage, flow and reactive limits, and the severity of passing them."""

from typing import Literal, NamedTuple, TypedDict

import numpy as np

from sim.electrical.network import BASE_KVA, BASE_MVA, ElectricalNetwork, column
from sim.model.arrays import Floats, Phasors
from sim.model.scenario import Scenario

Kind = Literal["reactive", "voltage", "flow", "active"]
SEVERITIES: tuple[Kind, ...] = ("reactive", "voltage", "flow")
ROUNDING_PU = 1e-6


class Violation(TypedDict):
    """Values are in pu for a voltage, and in Mvar, MVA or MW for the others."""

    kind: Kind
    table: str
    id: str
    value: float
    limit: float
    past_emergency: bool


class Readings(NamedTuple):
    """In pu, by node, branch and unit. NaN where there is nothing to read."""

    reactive: Floats
    voltage: Floats
    flow: Floats
    active: Floats


def readings(network: ElectricalNetwork, voltage: Phasors, output: Phasors) -> Readings:
    """A branch is read at its more loaded end, and active power where the power flow sets it."""
    start, end = network.branches.flows(voltage)
    return Readings(
        np.where(network.running, output.imag, np.nan),
        np.where(network.live, np.abs(voltage), np.nan),
        np.maximum(np.abs(start), np.abs(end)),
        np.where(network.running & network.units.reference, output.real, np.nan),
    )


class Band(NamedTuple):
    low: Floats
    high: Floats

    def excess(self, values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            beyond = np.fmax(self.low - values, values - self.high)
        return np.where(beyond > ROUNDING_PU, beyond, 0.0)


class OperatingLimits:
    def __init__(self, scenario: Scenario, network: ElectricalNetwork) -> None:
        nodes, branches, units, settings = scenario.nodes, scenario.branches, network.units, scenario.power_flow

        def voltage(field: str, blank: float) -> tuple[Floats, Floats]:
            """A node's own normal limit goes before the settings' emergency limit only where it is the wider."""
            usual = blank if getattr(settings, field) is None else getattr(settings, field)
            normal, wider = column(nodes, field, usual), np.fmin if blank < 0 else np.fmax
            general = wider(normal, column([settings], f"emergency_{field}", np.nan))
            general = np.where(np.isinf(normal), column([settings], f"emergency_{field}", blank), general)
            stated = column(nodes, f"emergency_{field}", np.nan)
            emergency = np.where(np.isnan(stated), general, stated)
            return np.where(np.isinf(normal), emergency, normal), emergency

        (v_min, least), (v_max, most) = voltage("v_min_pu", -np.inf), voltage("v_max_pu", np.inf)
        rating, overload = (
            column(branches, field, np.inf) / BASE_KVA for field in ("rating_kva", "emergency_rating_kva")
        )
        rating, overload = np.where(np.isinf(rating), overload, rating), np.where(np.isinf(overload), rating, overload)
        unbounded = np.full(len(branches), -np.inf)
        of_units: dict[Kind, Band] = {
            "reactive": Band(units.q_min, units.q_max),
            "active": Band(np.full(len(units.node), -np.inf), units.capacity),
        }
        self.normal: dict[Kind, Band] = of_units | {"voltage": Band(v_min, v_max), "flow": Band(unbounded, rating)}
        self.emergency: dict[Kind, Band] = of_units | {"voltage": Band(least, most), "flow": Band(unbounded, overload)}
        names = [(table, row.id) for table in ("sources", "generators") for row in getattr(scenario, table)]
        self._names = {
            "reactive": names,
            "voltage": [("nodes", node.id) for node in nodes],
            "flow": [("branches", branch.id) for branch in branches],
            "active": names,
        }
        span = np.where(np.isinf(units.q_min), 0, -units.q_min) + np.where(np.isinf(units.q_max), 0, units.q_max)
        self._reactive_range = np.maximum(np.abs(span), 1 / BASE_MVA)

    def stated(self, kind: Kind) -> bool:
        return bool(np.isfinite(self.normal[kind]).any())

    def severities(self, read: Readings, *, emergency: bool = False) -> dict[Kind, Floats]:
        """The indices of ANAREDE's contingency report, as the tables of Santos, Daher and Nazari (2013) imply them.

        The last axis of the readings is summed, so several cases can be judged at once.
        """
        bands = self.emergency if emergency else self.normal
        reactive, voltage, flow = (bands[kind].excess(getattr(read, kind)) for kind in SEVERITIES)
        return {
            "reactive": BASE_MVA * (reactive**2 / self._reactive_range).sum(axis=-1),
            "voltage": 1e4 * (voltage**2).sum(axis=-1),
            "flow": ((flow > 0) * (read.flow / bands["flow"].high) ** 2).sum(axis=-1),
        }

    def violations(self, read: Readings, *, emergency: bool = False, most: int | None = None) -> list[list[Violation]]:
        """For each case along the first axis, the worst of each kind first, and no more than `most` of a kind."""
        found: list[list[Violation]] = [[] for _ in read.voltage]
        for kind in (*SEVERITIES, "active"):
            values, band = getattr(read, kind), (self.emergency if emergency else self.normal)[kind]
            excess, scale = band.excess(values), 1.0 if kind == "voltage" else BASE_MVA
            case, place = np.nonzero(excess)
            order = np.lexsort((-excess[case, place], case))
            order = order[np.arange(len(case)) - np.searchsorted(case, case) < (most or len(case))]
            case, place = case[order], place[order]
            value, (low, high) = values[case, place], self.emergency[kind]
            limit = np.where(value > band.high[place], band.high[place], band.low[place])
            past = Band(low[place], high[place]).excess(value) > 0
            columns = (case, place, value * scale, np.round(limit * scale, 9), past)
            for number, at, reading, bound, grave in zip(*(values.tolist() for values in columns), strict=True):
                table, name = self._names[kind][at]
                found[number].append(
                    {
                        "kind": kind,
                        "table": table,
                        "id": name,
                        "value": reading,
                        "limit": bound,
                        "past_emergency": grave,
                    }
                )
        return found
