"""What a report is about: stored runs, or a comparison."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from sim.model.arrays import Floats
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.comparing.comparison import Comparison
from sim.results.comparing.contrasts import Outcome, distinct
from sim.results.comparing.economics import Terms
from sim.results.counting.power_sums import unpack_arrays
from sim.results.indices import headline
from sim.results.summary import Explanation
from sim.results.timeline.history import History
from sim.studies.explain import EXPLAINED, explain, variants
from sim.studies.running.plan import Plan
from sim.studies.simulate import joined_years
from sim.studies.what_if.compare import MOST_VARIANTS, Compared, bad_years
from sim.studies.what_if.compare_runs import compare_runs
from store.database import Database
from store.explanations import read_explanation
from store.runs import read_blocks, read_run, read_summary, read_system

_FAULTS_TO_EXPLAIN = 60_000
"""What a report may simulate to explain a gap. It keeps the wait to seconds."""


@dataclass(frozen=True)
class ReportSubject:
    outcome: Outcome
    run: int | None
    version: str
    explanations: dict[str, Explanation] | None
    """By index. They may be of the first years only."""


@dataclass(frozen=True)
class Matter:
    subjects: list[ReportSubject]
    comparison: Comparison | None
    commands: list[str]
    """Those that repeat it."""
    yearly: dict[str, Floats]
    """Of a single run."""
    bad_years: list[History]

    @property
    def warnings(self) -> list[str]:
        return self.comparison["warnings"] if self.comparison else self.subjects[0].outcome.summary["warnings"]


def of_runs(database: Database, numbers: Sequence[int], terms: Terms) -> Matter:
    if not 1 <= len(numbers) <= MOST_VARIANTS:
        raise InputError(f"A report takes from 1 to {MOST_VARIANTS} runs, but got {len(numbers)}.")
    if len(numbers) == 1 and (terms.investment or terms.yearly_cost or terms.discount_rate or terms.horizon_years):
        raise InputError("An investment is appraised against another run. Give today's run first, then the variant's.")
    runs = [read_run(database, number) for number in numbers]
    names = distinct([run.name for run in runs], [f"#{run.number}" for run in runs])
    outcomes, packed = [], []
    for run, name in zip(runs, names, strict=True):
        if (summary := read_summary(database, run.number)) is None:
            raise InputError(f"Run {run.number} has no years yet, so there is nothing to report.")
        outcomes.append(Outcome(name, read_system(database, run.number), summary))
        packed.append(read_blocks(database, run.number)[: -(-summary["years"] // run.plan.block_years)])

    def yearly(place: int) -> dict[str, Floats]:
        blocks = [unpack_arrays(block) for block in packed[place]]
        return {key: np.concatenate([block[key] for block in blocks]) for key in blocks[0]}

    comparison = compare_runs(outcomes, [run.plan for run in runs], yearly, terms) if len(runs) > 1 else None
    subjects, commands = [], []
    for place, (run, outcome) in enumerate(zip(runs, outcomes, strict=True)):
        stored = read_explanation(database, run.number)
        explanations = (stored and stored.result) or (None if place else _explained(outcome, run.plan))
        subjects.append(ReportSubject(outcome, run.number, run.version, explanations))
        case = re.split(r"[/\\]", run.origin)[-1]
        options = ["--years", outcome.summary["years"], "--seed", run.plan.seed, "--tolerance", run.plan.tolerance]
        commands.append(_command("simulate", "CASE" if not case or case.startswith("saved-") else case, *options))
    if comparison:
        commands.append(_command("report", *numbers, "--output", "report.html", *_options(asdict(terms))))
    keys = [key for key in ("saidi", "lole_hours") if key in outcomes[0].summary["system"] and not comparison]
    return Matter(subjects, comparison, commands, {key: joined_years(packed[0], key) for key in keys}, [])


def of_comparison(systems: Sequence[System], cases: Sequence[str] | None, compared: Compared) -> Matter:
    """`cases` are the scenarios' names on the command line, where they have any."""
    comparison, plan = compared["comparison"], Plan(**compared["plan"])
    outcomes = list(
        map(Outcome, [variant["name"] for variant in comparison["variants"]], systems, compared["summaries"])
    )
    subjects = [
        ReportSubject(outcome, None, compared["version"], None if place else _explained(outcome, plan))
        for place, outcome in enumerate(outcomes)
    ]
    words = [
        *(cases or (f"CASE{n}" for n, _ in enumerate(systems, 1))),
        "--years",
        comparison["years"],
        "--seed",
        plan.seed,
    ]
    return Matter(
        subjects,
        comparison,
        [_command("compare", *words, *_options(compared["terms"]))],
        {},
        bad_years(compared),
    )


def differing(outcome: Outcome) -> list[str]:
    """The indices whose formulas are off and can be explained, SAIDI first."""
    summary = outcome.summary
    keys = [
        key
        for key in (*headline(summary["system"]), *EXPLAINED)
        if key not in (*summary["without_data"], "asai") and key in summary["system"]
    ]
    off = [key for key in dict.fromkeys(keys) if summary["system"][key]["verdict"] == "differs"]
    return sorted(off, key=lambda key: key not in ("saidi", "lole_hours"))


def _explained(outcome: Outcome, plan: Plan) -> dict[str, Explanation] | None:
    if not differing(outcome):
        return None
    system = outcome.system
    faults = sum(cause.failures_per_year + cause.temporary_per_year for cause in system.causes) * len(variants(system))
    affordable = int(float(f"{_FAULTS_TO_EXPLAIN / max(faults, 1):.1g}")) // plan.batch_years * plan.batch_years
    years = min(outcome.summary["years"], max(affordable, plan.batch_years))
    if system.sheds_load:  # Shedding costs far more than an outage, and the block's length allows for that.
        years = min(years, plan.block_years)
    return explain(system, replace(plan, years=years, until_precise=False), 1)


def _options(terms: dict[str, Any]) -> list[str]:
    """Those of the costs that were given beside the scenarios. A blank among them stays blank, which is not zero."""
    given = [(name, terms[name]) for name in ("discount_rate", "horizon_years") if terms[name] is not None]
    for name in ("investment", "yearly_cost"):
        if any(amount is not None for amount in terms[name]):
            given += [(name, amount) for amount in terms[name]]
    return [word for name, value in given for word in (f"--{name.replace('_', '-')}", _typed(value))]


def _typed(value: float | None) -> str:
    """Three decimals get a fourth, since the command line refuses what may be a mark for thousands."""
    return "default" if value is None else re.sub(r"(?<=\.\d{3})$", "0", f"{value:.15g}")


def _command(*words: object) -> str:
    return shlex.join(["gridclock", *map(str, words)])
