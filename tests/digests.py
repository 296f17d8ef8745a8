"""Digests of what seed 1 plays. They guard against change and claim no correctness.

A digest may change only together with `sim.engine.revisions`. `python -m tests.digests` then writes the new ones
beside those of the earlier revisions, which stay as they are.
"""

import hashlib
import json
from pathlib import Path

import numpy as np

import gridclock
from scenarios import bundled as bundled_names
from sim.model.validation import validate
from sim.results.comparing.economics import Terms
from sim.results.counting.power_sums import TOTAL
from sim.studies.simulate import Player, new_simulation
from sim.studies.what_if.compare import compare
from tests.networks import bundled, changed, two_feeders

PINNED = Path(__file__).with_name("digests.json")
LOAD_INDICES = ("frequency", "momentary_frequency", "duration_hours", "eens_mwh", "interruption_cost")
YEARLY_INDICES = ("faults", "saifi", "saidi", "eens_mwh")


def digest(*numbers):
    """Of five significant digits, so that another machine's rounding does not show."""
    text = " ".join(f"{round(value, 7) + 0.0:.4e}" for part in numbers for value in np.ravel(part).tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def of_years(document, years):
    """The start of the second block, so that the blocks' length and their numbering are pinned too."""
    system = validate(document)
    plan = new_simulation(system, years, 0.01, 0.05, 1).plan
    player = Player(system, plan)
    ledger = player.play(1, min(plan.years, plan.block_years)).ledger
    counted = player.tally.count(ledger)
    return digest(
        (plan.block_years, plan.margin_years, plan.batch_years),
        *(counted.yearly[key] for key in YEARLY_INDICES),
        *(counted.totals[f"loads/{key}"][TOTAL] for key in LOAD_INDICES),
        np.sort(ledger.repaired[ledger.repaired < ledger.years * system.year_hours]) % 1000,
    )


def every_stream():
    """A small network that draws from each stream that the bundled scenarios leave unused."""
    document = two_feeders(
        weather={"normal_hours": 400, "adverse_hours": 10, "monthly_factors": [3, 1] * 6},
        storms=[{"id": "gale", "per_year": 2, "mean_hours": 20, "severity": 5}],
        ageing={"horizon_years": 10},
        mobile_generators=[{"id": "G", "capacity_kw": 1500, "setup_hours": 0.5, "start_failure_probability": 0.3}],
    )
    for row, kind in zip(document["branches"], ("lognormal", "weibull", "gamma"), strict=False):
        row |= {"repair_distribution": kind, "repair_sd_hours": 2, "adverse_fraction": 0.4, "temporary_per_year": 1}
    changed(document, "branches", "f", weibull_shape=3, weibull_scale_years=5, passive_fraction=0.3)
    changed(document, "branches", "b1", weibull_shape=2, weibull_scale_years=8, after_wear_out="as_old")
    changed(document, "branches", "t", maintenance_per_year=20, maintenance_hours=50)
    changed(document, "devices", "CBA", stuck_probability=0.3)
    return changed(document, "devices", "TIE", close_failure_probability=0.3)


def of_comparison():
    """The variant has more faults in one place and fewer in another, and more storms."""
    variant = changed(
        changed(every_stream(), "branches", "a1", failures_per_year=2), "branches", "a2", failures_per_year=0.3
    )
    variant["storms"][0]["per_year"] = 4
    systems = [validate(every_stream()), validate(variant)]
    found = compare(systems, ["a", "b"], Terms([], [], None, None), years=50, precision=0.01, seed=1, workers=1)
    return digest([found["comparison"]["differences"][0][key]["mean"] for key in ("saifi", "saidi")])


def of_sags(**options):
    nodes = gridclock.sags("sag-study", years=20, workers=1, **options)["nodes"]
    return digest([nodes[node]["sags_per_year"]["mean"] for node in sorted(nodes)])


def _of_bundled(case):
    return lambda: of_years(
        bundled(case), 3 if "rts" in case or case == "vale-verde" else 30 if case in ("storm-city", "five-bus") else 200
    )


CASES = {case: _of_bundled(case) for case in bundled_names()} | {
    "every stream": lambda: of_years(every_stream(), 200),
    "comparison": of_comparison,
    "sags": of_sags,
    "sags with fixed faults": lambda: of_sags(fixed_faults=True),
}


def pinned():
    """By engine revision, the digests that it introduced or changed."""
    return {int(revision): digests for revision, digests in json.loads(PINNED.read_text()).items()}


def expected(revision):
    return {
        case: value
        for number, digests in sorted(pinned().items())
        if number <= revision
        for case, value in digests.items()
    }


if __name__ == "__main__":
    from sim.engine.revisions import ENGINE_REVISION

    before = expected(ENGINE_REVISION - 1)
    differing = {case: value for case, play in CASES.items() if (value := play()) != before.get(case)}
    PINNED.write_text(json.dumps(pinned() | {ENGINE_REVISION: differing}, indent=2) + "\n")
