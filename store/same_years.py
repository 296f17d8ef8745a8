"""Checks that today's engine plays a run's stored years, so that no run ever mixes the years of two engines."""

import numpy as np

from sim.engine.revisions import ENGINE_REVISION, corrections_since
from sim.model.arrays import Floats
from sim.model.messages import Message, joined
from sim.model.system import System
from sim.results.counting.tally import Counted
from sim.studies.simulate import Player
from store.database import Database
from store.runs import Run, WrongStatus, read_block

# These do not depend on how many years of their block were played.
_COMPARED = {"faults", "saifi", "saidi", "maifi", "eens_mwh", "interruption_cost", "longest_hours", "lole_hours"}
_SAMPLE_YEARS = 20


class OtherYears(WrongStatus):
    def __init__(self, run: Run, system: System) -> None:
        subjects = joined("; ", (correction.subject for correction in corrections_since(run.engine_revision, system)))
        cause = Message("It has corrected {0}.", subjects) if subjects else "Its random numbers or its rules differ."
        super().__init__(
            Message(
                "Run {0} was made by gridclock {1} with engine revision {2}, and this engine plays other years."
                " {3} The run keeps its results and only its stored years can be shown. Start a new run of its"
                " scenario.",
                run.number,
                run.version,
                run.engine_revision,
                cause,
            )
        )


def check_years(
    database: Database, run: Run, system: System, block: int, replayed: dict[str, Floats], years: slice = slice(None)
) -> None:
    """Compares the yearly indices of a block, as far as both have them."""
    stored = read_block(database, run.number, block)
    for key in _COMPARED & stored.keys() & replayed.keys():
        common = min(len(stored[key]), len(replayed[key]))
        if not np.allclose(stored[key][:common][years], replayed[key][:common][years], rtol=1e-6, atol=1e-5):
            raise OtherYears(run, system)


def check_first_years(database: Database, run: Run, system: System) -> Counted:
    """A quick look. Where the revisions differ, it takes in the whole first block."""
    sample = _SAMPLE_YEARS if run.engine_revision == ENGINE_REVISION else run.plan.block_years
    horizon = system.scenario.ageing.horizon_years if system.scenario.ageing else 1
    player = Player(system, run.plan)
    counted = player.tally.count(player.play(0, min(max(sample, horizon), run.years, run.plan.block_years)).ledger)
    check_years(database, run, system, 0, counted.yearly)
    return counted
