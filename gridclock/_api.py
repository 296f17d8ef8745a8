"""The public functions. Each imports what it needs when it is called, so that `--help` answers at once."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim.model.problems import InputError

if TYPE_CHECKING:
    from sim.model.system import System

Location = str | PathLike[str]
Progress = Callable[[int, float], None]


def scenarios() -> dict[str, Any]:
    """Lists the bundled scenarios."""
    from sim.formats.cases import list_bundled

    return {"scenarios": list_bundled()}


def analyze(
    case: Location,
    *,
    method: str = "formulas",
    order: int | None = None,
    events: bool = False,
    protection: bool = False,
) -> dict[str, Any]:
    """The indices of a bundled scenario or a file, by `formulas` or by `markov` chain.

    `order` is the largest cut set, 2 by default. `events` adds each load's failure events, and `protection` each
    failure's primary and backup protection.
    """
    from sim.formats.cases import open_case
    from sim.studies.analyze import analyze

    return analyze(open_case(case), method, order, events=events, protection=protection)


def simulate(
    case: Location,
    *,
    years: int | None = None,
    precision: float = 0.01,
    tolerance: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    db: Location | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Simulates a scenario, stores the run, and sets each estimate beside its formula.

    Without `years` it runs until the standard error of each headline index is at most `precision` of its mean.
    `progress` is called after each block with the years done and their share of the run.
    """
    from sim.formats.cases import open_case, origin_of

    return _stored_run(open_case(case), origin_of(case), years, precision, tolerance, seed, workers, db, progress)


def _stored_run(
    system: "System",
    origin: str,
    years: int | None,
    precision: float,
    tolerance: float,
    seed: int,
    workers: int | None,
    db: Location | None,
    progress: Progress | None,
) -> dict[str, Any]:
    from sim.studies.pool import check_workers
    from sim.studies.simulate import new_simulation
    from store.database import Database
    from store.running import run_to_end
    from store.runs import create_run

    check_workers(workers)
    simulation, database = new_simulation(system, years, precision, tolerance, seed), Database(db)
    run = create_run(database, system, origin, simulation.plan)
    run_to_end(database, run, workers, simulation, progress)
    return runs("show", run, db=db)


def explain(
    case: Location,
    *,
    index: str = "saidi",
    years: int | None = None,
    precision: float = 0.01,
    seed: int = 1,
    workers: int | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Splits the gap between formula and simulation among the assumptions that the formula makes."""
    from sim.formats.cases import open_case
    from sim.studies.explain import check_index, explain
    from sim.studies.pool import check_workers
    from sim.studies.simulate import new_simulation

    check_workers(workers)
    system = open_case(case)
    check_index(index, system)
    plan = new_simulation(system, years, precision, 0.05, seed).plan
    return {**explain(system, plan, workers, progress)[index], "warnings": system.warnings}


def fault_tree(
    case: Location,
    *,
    load: str | None = None,
    top: str | None = None,
    mission_hours: float | None = None,
    output: Location | None = None,
) -> dict[str, Any]:
    """Solves an Open-PSA file, or a scenario's tree for the loss of one `load` or of all. `output` writes the tree."""
    from sim.formats.openpsa import openpsa_text
    from sim.formats.output import replacing
    from sim.studies.fault_trees import open_tree, solve_tree

    tree = open_tree(case, load, top, mission_hours)
    solution, _ = solve_tree(tree)
    if output is not None:
        with replacing(Path(output), never=Path(case)) as file:
            file.write(openpsa_text(tree))
    return {**solution}


def optimize(
    case: Location,
    *,
    switches: int | None = None,
    budget: float | None = None,
    max_saidi: float | None = None,
    from_ends_only: bool = False,
    keep_existing: bool = False,
    time_limit: float = 60,
    seed: int = 1,
    curve: bool = False,
    check: bool = False,
    output: Location | None = None,
    db: Location | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Places the closed switches, and chooses among the mobile generators and their depots, for the lowest total cost.

    `curve` adds cost against SAIDI, `check` a stored simulation of the result, and `output` writes it as a scenario.
    """
    from sim.formats.cases import open_case
    from sim.formats.output import replacing
    from sim.formats.scenario_file import check_suffix, scenario_text
    from sim.model.validation import validate
    from sim.studies.optimize import Goal, optimize

    if output is not None:
        check_suffix(Path(output))
    goal = Goal(switches, budget, max_saidi, from_ends_only, keep_existing, time_limit, seed)
    result, document = optimize(open_case(case), goal, curve=curve)
    if output is not None:
        with replacing(Path(output), never=Path(case)) as file:
            file.write(scenario_text(document, Path(output).suffix))
    if check:
        run = _stored_run(validate(document), "", None, 0.01, 0.05, seed, None, db, progress)
        result["check"] = {"run": run["run"], "system": {key: run["system"][key] for key in result["after"]}}
    return result


def sweep(
    case: Location,
    field: str,
    values: Sequence[float],
    *,
    scale: bool = False,
    years: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """The indices by formula, and with `years` by simulation, at each value of one field, or at each multiple of it."""
    from sim.formats.cases import open_case
    from sim.studies.pool import check_workers
    from sim.studies.sweep import sweep

    check_workers(workers)
    return sweep(open_case(case), field, values, scale=scale, years=years, seed=seed, workers=workers, report=progress)


def runs(
    action: str = "list",
    run: int | None = None,
    *,
    workers: int | None = None,
    db: Location | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Does `list`, `show`, `resume`, `cancel` or `delete`. `show` and `resume` answer as `simulate` does."""
    from sim.studies.pool import check_workers
    from store.database import Database
    from store.running import run_to_end
    from store.runs import cancel_run, delete_run, describe_run, list_runs, queue_again

    if action not in ("list", "show", "resume", "cancel", "delete") or (run is None) != (action == "list"):
        raise InputError("The action must be list, or else show, resume, cancel or delete with a run's number.")
    check_workers(workers)
    database = Database(db)
    if run is not None:
        if action == "resume" and queue_again(database, run):
            run_to_end(database, run, workers, None, progress)
        if action in ("show", "resume"):
            return describe_run(database, run)
        (cancel_run if action == "cancel" else delete_run)(database, run)
    return {"runs": [stored.listing() for stored in list_runs(database)]}


def export(
    run: int,
    table: str,
    *,
    output: Location | None = None,
    year: int | None = None,
    all_years: bool = False,
    db: Location | None = None,
) -> dict[str, Any]:
    """A run's `years`, `loads`, `events`, `interruptions` or `momentary` interruptions.

    It returns the columns and the rows or, with `output`, writes them as CSV and returns their count. Histories cover
    the stored years, unless one `year` or `all_years` is asked for; those are replayed.
    """
    from sim.formats.csv_table import write_csv
    from sim.formats.output import replacing
    from store.database import Database
    from store.exports import export_table

    database = Database(db)
    found = export_table(database, run, table, year, all_years=all_years)
    result = {"run": run, "table": table, "columns": list(found.columns), "warnings": found.warnings}
    if output is None:
        return result | {"rows": [list(row) for row in found.rows]}
    with replacing(Path(output), never=database.path) as file:
        return result | {"output": str(output), "count": write_csv(file, found.columns, found.rows)}


def serve(*cases: Location, host: str = "127.0.0.1", port: int = 8050, db: Location | None = None) -> None:
    """Serves the dashboard until it is interrupted. `cases` are scenario files to offer beside the bundled ones."""
    from dashboard.server import serve
    from store.database import Database

    serve(Database(db), cases, host, port)
