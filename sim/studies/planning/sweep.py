"""How do the indices change with one number of the scenario?"""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sim.analytic.formulas import by_formula
from sim.model.messages import Message
from sim.model.problems import InputError, suggestion
from sim.model.schema.settings import SETTINGS
from sim.model.schema.tables import TABLES
from sim.model.system import System
from sim.model.validation import validate
from sim.results.indices import without_data
from sim.studies.defaults import PRECISION, TOLERANCE
from sim.studies.running.pool import Report, Workers
from sim.studies.simulate import Simulation, new_simulation

COUNTED = ("crews", "mobile_generators")
SWEPT = ("saifi", "saidi", "caidi", "maifi", "eens_mwh", "interruption_cost", "total_cost")
SWEPT_WHERE_SHED = ("lole_hours", "lolf")
_MOST_VALUES = 100


def sweep(
    system: System,
    field: str,
    values: Sequence[float],
    *,
    scale: bool = False,
    years: int | None = None,
    seed: int = 1,
    workers: Workers = None,
    report: Report | None = None,
) -> dict[str, Any]:
    """With `years`, every value is also simulated, in blocks of one length.

    All then meet the same faults, unless a failure rate or the weather is what varies.
    """
    variants = varied(system, field, values, scale=scale)
    plans = (
        [new_simulation(variant, years, PRECISION, TOLERANCE, seed).plan for variant in variants]
        if years is not None
        else []
    )
    keys, points = SWEPT + SWEPT_WHERE_SHED * all(variant.sheds_load for variant in variants), []
    for number, (value, variant) in enumerate(zip(values, variants, strict=True)):
        formulas = by_formula(variant).system
        point: dict[str, Any] = {"value": value, "analytical": {key: formulas[key] for key in keys}}
        if plans:
            plan = plans[number] if variant.scenario.ageing else min(plans, key=lambda plan: plan.block_years)
            batch = max(plan.batch_years for plan in plans) if not variant.scenario.ageing else plan.batch_years
            shared = replace(
                plan, margin_years=max(plan.margin_years for plan in plans), batch_years=batch, history_years=0
            )
            simulation = Simulation(variant, replace(shared, block_years=max(plan.block_years, batch)))
            for _ in simulation.blocks(workers):
                if report:
                    report(
                        number * plan.years + simulation.progress.years,
                        (number + simulation.share_done()) / len(values),
                    )
            whole = simulation.estimator.whole(simulation.progress.totals, simulation.progress.years)
            point["simulated"] = {key: whole[key] for key in keys}
        points.append(point)
    hidden = set.intersection(*(set(without_data(variant)) for variant in variants))
    warnings = list(dict.fromkeys(text for variant in variants for text in variant.warnings))
    about = {"field": field, "scale": scale, "currency": system.scenario.costs.currency, "without_data": sorted(hidden)}
    return about | {"points": points, "warnings": warnings}


def varied(system: System, field: str, values: Sequence[float], *, scale: bool) -> list[System]:
    if not 0 < len(values) <= _MOST_VALUES:
        raise InputError(Message("A sweep takes from 1 to {0} values.", _MOST_VALUES))
    variants = []
    for value in values:
        document = copy.deepcopy(dict(system.document))
        if field in COUNTED:
            _set_count(document, field, value, scale)
        else:
            _set_field(system, document, field, value, scale)
        try:
            variants.append(validate(document))
        except InputError as error:
            raise InputError(Message("With {0} at {1:g}: {2}", field, value, error)) from None
    return variants


def _set_count(document: dict[str, Any], table: str, value: float, scale: bool) -> None:
    """Further rows are copies of the scenario's own, in turn."""
    rows = document.get(table) or ([{"id": "crew"}] if table == "crews" else [])
    if scale or not float(value).is_integer() or not 0 <= value <= 1000 or not rows:
        raise InputError(
            Message("The number of {0} is swept in whole numbers up to 1000, from at least one in the scenario.", table)
        )
    if table == "crews" and not value:
        raise InputError("With no crews every repair would start at once. Sweep from 1.")
    copies = ((n, rows[n % len(rows)]) for n in range(int(value)))
    document[table] = [
        {**row, "id": f"{row['id']} ({n // len(rows) + 1})"} if n >= len(rows) else row for n, row in copies
    ]


def _set_field(system: System, document: dict[str, Any], path: str, value: float, scale: bool) -> None:
    """The path is `setting.field`, `table.field` for all rows, or `table.id.field`."""
    table, _, rest = path.partition(".")
    name, _, field = rest.rpartition(".")
    if table not in (known := (*SETTINGS, *TABLES, "types")) or not field:
        raise InputError(
            Message(
                "'{0}' is not a field such as defaults.switching_hours or loads.average_kw.{1}",
                path,
                suggestion(table, known),
            )
        )
    if table in SETTINGS:
        targets = [(document.setdefault(table, {}), getattr(getattr(system.scenario, table), field, None))]
    else:
        typed = {row.id: row for row in getattr(system.scenario, table, ())}
        rows = [(str(row["id"]).strip(), row) for row in document.get(table) or ()]
        targets = [
            (row, getattr(typed.get(table_name), field, row.get(field)))
            for table_name, row in rows
            if name in ("", table_name)
        ]
    targets = [(row, old) for row, old in targets if old or not scale]
    if not targets:
        raise InputError(
            Message("'{0}' matches no {1} in this scenario.", path, "value above zero" if scale else "row")
        )
    for row, old in targets:
        try:
            new = float(old or 0) * value if scale else value
        except (TypeError, ValueError):
            raise InputError(Message("'{0}' is not a number, so it cannot be scaled.", path)) from None
        row.pop(field.removesuffix("_kw") + "_mw", None)
        row[field] = new
