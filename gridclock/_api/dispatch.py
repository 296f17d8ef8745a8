"""A program's own rules for sending crews. They are code, so no command, route or stored study offers them."""

from collections.abc import Mapping
from typing import Any

from gridclock._api import Case, Progress
from sim.model.dispatch import DispatchRule
from sim.model.problems import InputError
from sim.studies.defaults import PRECISION


def compare_dispatch(
    case: Case,
    rules: Mapping[str, DispatchRule],
    *,
    years: int | None = None,
    precision: float = PRECISION,
    seed: int = 1,
    workers: int | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Compare your own dispatch rules, by their names, with the scenario's on the same faults and storms.

    A rule is called as `rule(faults, crews)` whenever a fault waits and a crew is free, and returns one of each.
    A fault has `component`, `waited_hours`, `repair_hours` and `customers_out`. A crew has `id` and
    `travel_hours(fault)`. The result is that of `compare`.
    """
    from sim.studies.declaring import Means, Subject
    from sim.studies.requests.compare import Compare
    from sim.studies.running.pool import choose_workers

    if not (isinstance(rules, Mapping) and rules and all(map(callable, rules.values()))):
        raise InputError("The rules must be a dictionary of names and functions.")
    request = Compare(years=years, precision=precision, seed=seed)
    system = request.open([case]).systems[0]
    if not system.scenario.crews:
        raise InputError("This scenario has no crews, so a dispatch rule would change nothing.")
    systems = [system, *(system.with_dispatch_rule(str(name), rule) for name, rule in rules.items())]
    subject = Subject(systems, "", [system.scenario.defaults.dispatch, *map(str, rules)])
    return dict(Compare.shown(request.run(subject, Means(choose_workers(workers, None), progress))))
