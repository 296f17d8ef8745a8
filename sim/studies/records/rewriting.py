"""Writes estimates into a copy of a scenario's data."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sim.model.schema.rows import Failing
from sim.model.system import System
from sim.model.topology.components import yearly_rates
from sim.results.statistics.intervals import Z
from sim.studies.records.fits import GroupFit

_WITH_SPREAD = ("lognormal", "weibull", "gamma")
_LARGEST_CV = 1.5
Values = dict[str, Any]


def fitted_document(system: System, fits: Sequence[GroupFit], years: Mapping[str, Mapping[str, float]]) -> Values:
    """A value that all the rows of a type share goes into the type, and any other into its row."""
    document = dict(system.document)
    tables: dict[str, dict[str, Values]] = {}

    def raw(table: str, name: str) -> Values:
        if table not in tables:
            tables[table] = {str(row["id"]).strip(): dict(row) for row in document.get(table) or ()}
        return tables[table].setdefault(name, {"id": name})

    for fit in (fit for fit in fits if can_write(fit)):
        values = {member: _values(fit, row) for member, row in fit.rows.items()}
        alone = len(fit.rows) == len(fit.group.rows) and all(
            load.type != fit.group.name for load in system.scenario.loads
        )
        for field in dict.fromkeys(field for value in values.values() for field in value):
            shared = fit.group.typed and alone and all(field in value for value in values.values())
            shared = shared and len({value[field] for value in values.values()}) == 1
            for member, fields in values.items():
                if shared:
                    raw(*member).pop(field, None)
                if field in fields:
                    _put(raw("types", fit.group.name) if shared else raw(*member), field, fields[field])
        _put_doubt(fit, raw)
    for year, indices in years.items():
        raw("recorded_years", year).update(indices)
    return document | {table: list(rows.values()) for table, rows in tables.items()}


def _put_doubt(fit: GroupFit, raw: Callable[[str, str], Values]) -> None:
    """From the intervals' widths. Only a type can say that its rows are off by one factor, so they get one."""
    in_type = fit.group.typed
    taken = {str(row["id"]).strip() for row in fit.system.document.get("types") or ()}
    if not in_type and len(fit.rows) > 1 and fit.group.name not in taken:
        in_type = True
        for member in fit.group.rows:
            raw(*member)["type"] = fit.group.name
    written = {"rate_cv": fit.rate} | ({"repair_cv": fit.repair} if fit.repair and not fit.holds_delays else {})
    for field, found in written.items():
        cv = round(min((found.high - found.low) / (2 * Z * found.mean), _LARGEST_CV), 3)
        for member in fit.rows:
            _put(raw(*member), field, None if in_type else cv)
        if in_type:
            raw("types", fit.group.name)[field] = cv


def can_write(fit: GroupFit) -> bool:
    """No failure is no proof that a component never fails, and a rate needs a repair time."""
    return bool(fit.outages) and (fit.repair is not None or all(row.repair_hours for row in fit.rows.values()))


def _put(row: Values, field: str, value: object) -> None:
    if value is None:
        row.pop(field, None)
    else:
        row[field] = value


def _values(fit: GroupFit, row: Failing) -> Values:
    values = _rates(fit, row)
    if fit.adverse:
        values["adverse_fraction"] = fit.adverse.mean
    if fit.repair and not (fit.holds_delays and row.repair_hours):
        values["repair_hours"] = mean = fit.repair.mean
        if fit.shape:
            values["repair_distribution"] = fit.shape.distribution
            values["repair_sd_hours"] = mean * fit.shape.spread if fit.shape.distribution in _WITH_SPREAD else None
        elif fit.system.scenario.repair_distribution(row) in _WITH_SPREAD:
            values["repair_sd_hours"] = mean * (row.repair_sd_hours or 1) / (row.repair_hours or 1)
    return {field: float(f"{value:.6g}") if isinstance(value, float) else value for field, value in values.items()}


def _rates(fit: GroupFit, row: Failing) -> Values:
    """Rates that differ within a group keep their proportions. A row that had none gets the group's."""
    if not yearly_rates(row)[0]:
        return {fit.field: fit.rate.mean}
    factor = fit.rate.mean / fit.rate_of_the_rated
    fields = ("failures_per_year", "failures_per_km_year")
    return {field: getattr(row, field) * factor for field in fields if getattr(row, field, 0)}
