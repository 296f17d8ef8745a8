"""A run's verdicts in words, with the cases in which there is nothing to judge and what would settle an open one."""

from collections.abc import Container

from sim.results.indices import headline
from sim.results.number_marks import formatted
from sim.results.statistics.estimates import Estimates
from sim.results.statistics.verdicts import Estimate, Settling, nothing_to_judge
from sim.results.words import sentences
from sim.results.words.sentences import Translate


def of_run(system: Estimates, hidden: Container[str], tolerance: float, _: Translate) -> str:
    if all(nothing_to_judge(system[key]) for key in headline(system)):
        return _("Nothing in this scenario can fail, so there is nothing to check the formulas against.")
    return sentences.overall_verdict(system, hidden, tolerance, _)


def of_index(
    estimate: Estimate, settling: Settling | None, tolerance: float, _: Translate, *, share: bool = False
) -> str:
    """With `share`, the estimate is an availability."""
    if estimate["analytical"] is not None and (estimate["verdict"] is None or nothing_to_judge(estimate)):
        return _("Nothing in the data can cause this, so there is nothing to check.")
    if settling and settling["reason"] == "near_edge":
        return what_settles(settling, tolerance, _)
    said = sentences.verdict_in_words(estimate, tolerance, _, share=share)
    return f"{said} {what_settles(settling, tolerance, _)}" if settling else said


def what_settles(settling: Settling, tolerance: float, _: Translate) -> str:
    if settling["reason"] == "near_edge":
        words = _("The gap lies too near the edge of the {tolerance}% band to tell how many years would settle it.")
        return words.format(tolerance=formatted(100 * tolerance, "g"))
    if settling["reason"] == "out_of_reach":
        return _("Settling it may take more years than a run can have.")
    return _("About {low} to {high} years should settle it, unless the gap lies near the band's edge.").format(
        low=formatted(settling["fewest_years"] or 0), high=formatted(settling["most_years"] or 0)
    )
