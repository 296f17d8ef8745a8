"""The indices without a simulation."""

from typing import Any

from gridclock._api import Location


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
