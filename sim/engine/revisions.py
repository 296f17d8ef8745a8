"""The revisions of the engine. A new one is added only when a seed plays or counts other years than before.

That happens only with a corrected result or a changed random stream. `tests/digests.json` pins each revision's years.
"""

from collections.abc import Callable
from typing import NamedTuple

from sim.model.system import System
from sim.results.indices import N_

ENGINE_REVISION = 2


class Correction(NamedTuple):
    revision: int
    """The first that has it."""
    subject: str
    concerns: Callable[[System], bool]
    """Whether a scenario has what was corrected."""
    misled: bool = True
    """False where the earlier years were as likely as today's, and only differ."""


def _has_limited_ties(system: System) -> bool:
    return system.network.limited and any(gate.tie for gate in system.network.gates)


def _has_fallible_fuse_saving(system: System) -> bool:
    gates = system.network.gates
    exceptions = any(gate.blows_first or (gate.trip_failure and (gate.saves_fuses or gate.fuse)) for gate in gates)
    return any(gate.saves_fuses for gate in gates) and (exceptions or any(c.active.weak for c in system.components))


def _has_islands(system: System) -> bool:
    return bool(system.components) and any(table == "sources" for table, _ in system.implied)


def _has_equals(system: System) -> bool:
    scenario = system.scenario
    return (
        sum(gate.tie for gate in system.network.gates) > 1
        or len(scenario.crews) > 1
        or bool(scenario.mobile_generators)
    )


CORRECTIONS = (
    Correction(2, N_("which loads a tie of limited capacity brings back"), _has_limited_ties),
    Correction(2, N_("fuse saving with a stuck recloser or a fuse that opts out"), _has_fallible_fuse_saving),
    Correction(2, N_("the interruptions of loads that their island cannot carry"), _has_islands),
    Correction(2, N_("momentary faults behind a recloser where a generator can restart"), _has_islands),
    Correction(2, N_("the choice between equal ties, crews or mobile generators"), _has_equals, misled=False),
)


def corrections_since(revision: int, system: System) -> list[Correction]:
    """Those that may change what this scenario plays."""
    return [correction for correction in CORRECTIONS if correction.revision > revision and correction.concerns(system)]
