"""A run's tables, row by row."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from sim.model.messages import Message, Term
from sim.model.problems import InputError, suggestion
from sim.model.system import System
from sim.results.counting.power_sums import unpack_arrays
from sim.results.indices import in_order
from sim.results.timeline.history import History, Shortfall
from store.database import Database
from store.histories import all_histories, read_history, read_stored, stored_years
from store.runs import Run, read_blocks, read_run, read_summary, read_system

TABLES = ("years", "loads", "events", "interruptions", "momentary", "shortfalls", "sags")
_SAG_COLUMNS = (
    "year",
    "hours",
    "node",
    "voltage_pu",
    "seconds",
    "cause",
    "position",
    "fault_type",
    "fault_ohms",
    "nodes_sagged",
)
_ENDS = ("mean", "low", "high", "analytical", "verdict")


@dataclass(frozen=True)
class Export:
    columns: Sequence[str]
    rows: Iterable[Sequence[object]]
    warnings: list[str] = field(default_factory=list)


def export_table(
    database: Database, number: int, table: str, year: int | None = None, *, all_years: bool = False
) -> Export:
    if table not in TABLES:
        raise InputError(
            Message(
                "The table is '{0}', but must be one of {1}.{2}",
                table,
                Term("verbatim", ", ".join(TABLES)),
                suggestion(table, TABLES),
            )
        )
    run, system = read_run(database, number), read_system(database, number)
    if not run.years:
        raise InputError(Message("Run {0} has no years yet.", number))
    if year is not None and (all_years or table in ("years", "loads")):
        raise InputError("A single year can be chosen only for the tables of a history, and not with all years.")
    if table == "years":
        return _years(database, run, system)
    if table == "loads":
        return _loads(database, run)
    warnings, found = _histories(database, run, system, year, all_years)
    if table == "events":
        events = ((history.year, *event) for history in found for event in history.events if event.hours >= 0)
        return Export(("year", "hours", "kind", "subject", "table", "cause", "customers"), events, warnings)
    if table == "shortfalls":
        shed = ((history.year, *row) for history in found for row in history.shortfalls)
        return Export(("year", *Shortfall._fields), shed, warnings)
    if table == "sags":
        return Export(_SAG_COLUMNS, (row for history in found for row in _sags(history)), warnings)
    rows = (
        (history.year, *row[:4])
        for history in found
        for row in history.interruptions
        if row.start_hours >= 0 and row.momentary == (table == "momentary")
    )
    return Export(("year", "load", "start_hours", "duration_hours", "cause"), rows, warnings)


def _histories(
    database: Database, run: Run, system: System, year: int | None, all_years: bool
) -> tuple[list[str], Iterable[History]]:
    if year is not None:
        return [], [read_history(database, run, system, year)]
    years = stored_years(database, run.number)
    if all_years and len(years) < run.years:
        return [], all_histories(database, run, system)
    note = Message(
        "These are the first {0:,} of {1:,} years, and the worst ones, so they do not average to the"
        " run's indices. {2} replays the rest.",
        run.plan.history_years,
        run.years,
        Term("option", "all_years"),
    )
    return [note] * (len(years) < run.years), read_stored(database, run.number, years)


def _sags(history: History) -> Iterator[Sequence[object]]:
    for sag in history.sags:
        fault = (sag.seconds, sag.cause, sag.position, sag.fault_type, sag.ohms, sag.nodes)
        yield from ((history.year, sag.hours, node, voltage, *fault) for node, voltage in sag.voltages.items())


def _years(database: Database, run: Run, system: System) -> Export:
    def columns_of(packed: bytes) -> dict[str, list[float]]:
        yearly = unpack_arrays(packed)
        yearly["asai"] = 1 - yearly["saidi"] / system.year_hours
        if "p_any_failed" in yearly:
            yearly["p_all_in_service"] = 1 - yearly.pop("p_any_failed")
        return {key: yearly[key].tolist() for key in dict.fromkeys((*in_order(yearly), *yearly))}

    def rows() -> Iterator[Sequence[object]]:
        for block, data in enumerate(packed):
            for year, values in enumerate(
                zip(*columns_of(data).values(), strict=True), block * run.plan.block_years + 1
            ):
                yield year, *values

    packed = read_blocks(database, run.number)
    return Export(("year", *columns_of(packed[0])), rows())


def _loads(database: Database, run: Run) -> Export:
    summary = read_summary(database, run.number)
    loads = summary["loads"] if summary else {}
    keys = list(next(iter(loads.values())))
    columns = [key if end == "mean" else f"{key}_{end}" for key in keys for end in _ENDS]
    rows = ((load, *(dict(estimates[key])[end] for key in keys for end in _ENDS)) for load, estimates in loads.items())
    return Export(("load", *columns), rows)
