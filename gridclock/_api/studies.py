"""Studies of a scenario's formulas and design."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridclock._api import Location, Progress
from gridclock._api.runs import stored_run
from sim.studies.usual import PRECISION, TOLERANCE


def scenarios() -> dict[str, Any]:
    """Lists the bundled scenarios."""
    from sim.formats.cases import list_bundled

    return {"scenarios": list_bundled()}


def explain(
    case: Location,
    *,
    index: str = "saidi",
    years: int | None = None,
    precision: float = PRECISION,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Splits the gap between formula and simulation among the assumptions that the formula makes."""
    from sim.formats.cases import open_case
    from sim.studies.explain import check_index, explain
    from sim.studies.pool import choose_workers
    from sim.studies.simulate import new_simulation

    chosen = choose_workers(workers, scheduler)
    system = open_case(case)
    check_index(index, system)
    plan = new_simulation(system, years, precision, TOLERANCE, seed).plan
    return {**explain(system, plan, chosen, progress)[index], "warnings": system.warnings}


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
        with replacing(Path(output), Path(case)) as file:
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
        with replacing(Path(output), Path(case)) as file:
            file.write(scenario_text(document, Path(output).suffix))
    if check:
        run = stored_run(validate(document), "", None, PRECISION, TOLERANCE, seed, None, db, progress)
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
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """The indices by formula, and with `years` by simulation, at each value of one field, or at each multiple of it."""
    from sim.formats.cases import open_case
    from sim.studies.pool import choose_workers
    from sim.studies.sweep import sweep

    chosen = choose_workers(workers, scheduler)
    return sweep(open_case(case), field, values, scale=scale, years=years, seed=seed, workers=chosen, report=progress)
