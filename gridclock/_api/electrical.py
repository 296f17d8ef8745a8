"""Power flow and contingencies."""

from collections.abc import Sequence
from typing import Any

from gridclock._api import Location, Progress


def powerflow(
    case: Location, *, method: str = "ac", reactive_limits: str | None = None, iterations: bool = False
) -> dict[str, Any]:
    """Voltages, flows, losses and violations at peak load, by the method `ac`, `dc` or `dc-losses`.

    `reactive_limits` is `monitored` or `enforced`; by default the scenario says. `iterations` adds each iteration's
    mismatch. Where `converged` is false there are no voltages or flows, and `mismatches` names the worst nodes.
    """
    from sim.formats.cases import open_case
    from sim.studies.power_flow import power_flow

    return power_flow(open_case(case), method, reactive_limits, iterations=iterations)


def contingencies(
    case: Location,
    *,
    outages: str | Sequence[str] = "single",
    limits: str = "normal",
    reactive_limits: str | None = None,
    remedies: Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Solves the power flow after each outage, and ranks the outages by severity and by hours a year.

    `outages` is `single`, `double`, `listed`, or a list such as `["1-2", "1-3 + G2"]`. `limits` is `normal` or
    `emergency`. A remedy is `capacitor NODE MVAR`, `set-point NODE PU` or `line FROM TO R_PU X_PU`.
    """
    from sim.formats.cases import open_case
    from sim.studies.contingencies import contingencies
    from sim.studies.pool import choose_workers

    chosen = choose_workers(workers, scheduler)
    remedies = [remedies] if isinstance(remedies, str) else remedies
    return contingencies(open_case(case), outages, limits, reactive_limits, remedies, chosen, progress)
