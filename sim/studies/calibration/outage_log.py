"""Rates and times from a log whose rows name the device that opened, the component that failed, or its type."""

from pathlib import Path

import numpy as np

from sim.formats.records.outage_log import read_log
from sim.model.arrays import Floats, Ints
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of
from sim.studies.calibration.evidence import DatedFaults, Evidence, nothing_recorded
from sim.studies.calibration.exposure import Exposure
from sim.studies.calibration.fit import TIME_OFF, Fit, from_pooled, worse_zones
from sim.studies.calibration.pooling import exposure_table, pool
from sim.studies.calibration.reaches import NONE, Reaches
from sim.studies.records import Reading
from sim.studies.records.groups import ComponentGroups
from sim.studies.records.outages import LoggedOutage, is_brief, unplanned_outages
from sim.studies.records.period import local, observed_period
from sim.studies.records.years import recorded_years


def of_log(exposure: Exposure, reaches: Reaches, path: Path, name: str, reading: Reading) -> Evidence:
    system, scenario, findings = exposure.system, exposure.system.scenario, Findings(name)
    storms, minutes = [storm.id for storm in scenario.storms], scenario.defaults.sustained_minutes
    log = read_log(path, findings, day_first=reading.day_first, time_zone=reading.time_zone, storms=storms)
    matched = ComponentGroups(scenario).match(log, findings, skip_unknown=reading.skip_unknown)
    findings.raise_errors()
    period = observed_period(
        [entry.start for entry in log.entries], reading.start, reading.end, reading.day_first, findings
    )
    outages, years = unplanned_outages(matched, log, period, findings), period.hours / system.year_hours
    faults = [outage for outage in outages if outage.hours is None or not is_brief(outage.hours, minutes)]
    zones = _Zones(exposure, reaches, faults)
    zone_of_fault = np.array([zones.of_fault(fault) for fault in faults], dtype=np.int64)
    placed = zone_of_fault != NONE
    if not placed.any():
        raise InputError(Message("{0}: has no sustained outage of this scenario from {1} to {2}.", path, *period.days))
    if names := sorted({_name(fault) for fault, known in zip(faults, placed, strict=True) if not known}):
        findings.warn(
            Message(
                "{0} clear no fault in this scenario, and do not fail in it. Their rows count in the totals, but in no"
                " zone's rate.",
                some_of(names),
            )
        )
    table = exposure_table(
        zones.of_component, len(zones.names), exposure.type_of, len(exposure.types), zones.per_year * years
    )
    pooled = pool(table, np.bincount(zone_of_fault[placed], minlength=len(zones.names)).astype(np.float64))
    fit = from_pooled(exposure, pooled, zones.of_component)
    fit.worse_zones = worse_zones(pooled, zones.names, zones.customers)
    _fit_repairs(fit, exposure, zones, faults, zone_of_fault)

    by_year = recorded_years(outages, period, float(system.demand.customers.sum()), minutes, log, findings)
    recorded = nothing_recorded(system)
    if by_year:
        recorded[:, 0] = [np.mean([year[key] for year in by_year.values()]) for key in ("saifi", "saidi")]
    dated = DatedFaults([local(fault.start) for fault in faults], period, zones.per_year)
    warnings = list(map(str, findings.warnings))
    return Evidence("log", fit, recorded, years, recorded_years=by_year, warnings=warnings, dated=dated)


def _name(fault: LoggedOutage) -> str:
    return fault.target.member.id if fault.target.member else fault.target.group.name


class _Zones:
    """The finest parts of the network that every row of the log can be placed in."""

    def __init__(self, exposure: Exposure, reaches: Reaches, faults: list[LoggedOutage]) -> None:
        self._exposure, self._reaches, components = exposure, reaches, exposure.system.components
        self._number = {(component.table, component.row.id): component.number for component in components}
        members = [fault.target.member for fault in faults]
        devices = sum(member is not None and member.table == "devices" for member in members)
        # Devices that are named far more often than they fail have opened.
        failing = sum(component.failures_per_year for component in components if component.table == "devices")
        all_failing = sum(component.failures_per_year for component in components) or 1
        self._opened = devices > 0 and (not failing or devices / len(members) > (1 + failing / all_failing) / 2)
        self._by_type = members.count(None) > len(members) / 2
        self.per_year: Floats = (
            reaches.per_year if self._opened else np.array([c.failures_per_year for c in components])
        )
        self.of_component: Ints = exposure.type_of if self._by_type else reaches.of_component
        self.names = exposure.types if self._by_type else reaches.names
        self.customers: Floats = np.zeros(len(self.names)) if self._by_type else reaches.customers
        if not self._opened and not self._by_type:
            pairs, self.of_component = np.unique(
                np.column_stack((reaches.of_component, exposure.type_of)), axis=0, return_inverse=True
            )
            self.names = [f"{[*reaches.names, '-'][reach]} ({exposure.types[kind]})" for reach, kind in pairs.tolist()]
            self.customers = np.append(reaches.customers, 0)[pairs[:, 0]]

    def of_fault(self, fault: LoggedOutage) -> int:
        member, group = fault.target.member, fault.target.group.name
        if self._opened and member and member.table == "devices" and member.id in self._reaches.of_device:
            return self._reaches.of_device[member.id]
        if not self._opened and all(entry.temporary for entry in fault.entries):
            return NONE
        if self._by_type:
            return self._exposure.types.index(group) if group in self._exposure.types else NONE
        return int(self.of_component[self._number[member]]) if member in self._number else NONE


def _fit_repairs(fit: Fit, exposure: Exposure, zones: _Zones, faults: list[LoggedOutage], zone_of_fault: Ints) -> None:
    """An outage lasts until its last customers are back. With crews, only the time from their arrival is the repair."""
    system, types = exposure.system, len(exposure.types)
    lengths = [fault.work_hours if system.scenario.crews else fault.hours for fault in faults]
    known = (zone_of_fault != NONE) & np.array([bool(hours) for hours in lengths])
    known &= np.array([not all(entry.temporary for entry in fault.entries) for fault in faults])
    if not known.any():
        return
    hours = np.array([hours or 0 for hours in lengths])[known]
    rates = np.array([component.failures_per_year for component in system.components]) * fit.factors.rate
    repair_hours = np.array([component.repair_hours for component in system.components])
    share, stated = (
        exposure_table(zones.of_component, len(zones.names), exposure.type_of, types, weights).toarray()[
            zone_of_fault[known]
        ]
        for weights in (rates, rates * repair_hours)
    )
    # Each outage's mean is the sum of this row times the types' factors.
    design = stated / np.maximum(share.sum(axis=1, keepdims=True), 1e-300)
    level = hours.sum() / design.sum()
    weighted = design / np.maximum(design.sum(axis=1, keepdims=True), 1e-12)
    ratios = hours / (level * np.maximum(design.sum(axis=1), 1e-12))
    noise = max(float(ratios.var()), 0.01)
    covariance = np.linalg.inv(weighted.T @ weighted / noise + np.eye(types) / TIME_OFF**2)
    factor = np.clip(1 + covariance @ weighted.T @ (ratios - 1) / noise, 0.05, 20)
    fit.factors.repair = level * factor[exposure.type_of]
    fit.time_variance = np.append(np.minimum(np.diag(covariance) / factor**2, TIME_OFF**2), TIME_OFF**2)
