"""Findings in plain words. Each takes the function that translates, and claims no more than the intervals allow."""

from collections.abc import Callable, Container, Mapping
from typing import Any

from sim.model.scenario import Scenario
from sim.results.indices import INDICES, N_, headline
from sim.results.number_marks import formatted
from sim.results.statistics.estimates import Estimates
from sim.results.statistics.verdicts import Estimate, Verdict
from sim.results.summary import Explanation, Summary

Translate = Callable[[str], str]

VERDICT_WORDS = {"agrees": N_("agrees"), "differs": N_("differs"), "undecided": N_("undecided")}
VERDICT_MARKS = {"agrees": "✓", "differs": "✕", "undecided": "?"}
ASSUMPTIONS = {
    "overlapping faults": (N_("Overlapping faults"), N_("the overlap of faults")),
    "repair distribution": (N_("Repair distribution"), N_("the spread of repair times")),
    "weather": (N_("Weather"), N_("the weather")),
    "wind": (N_("Wind"), N_("the wind's clustering of faults")),
    "crews that switch": (N_("Crews that switch"), N_("switching that waits for a crew")),
    "crews": (N_("Crews"), N_("waiting for a crew")),
    "mobile generators": (N_("Mobile generators"), N_("the formula's view of the mobile generators")),
    "load curves": (N_("Load curves"), N_("the load's change through the year")),
    "batteries": (N_("Batteries"), N_("the batteries")),
    "load levels": (N_("Load levels"), N_("the rounding of load to levels")),
}
ORDER_CAVEAT = N_(
    "Each step adds one thing to those before it, so the split depends on their order. The total does not."
)


MODES = {
    "permanent": "{name}",
    "passive": N_("{name} (passive)"),
    "temporary": N_("{name} (temporary)"),
    "maintenance": N_("{name} (maintenance)"),
}


def cut_set_name(point: Mapping[str, Any], _: Translate) -> str:
    names = [_(MODES[mode]).format(name=name) for name, mode in zip(point["components"], point["modes"], strict=True)]
    return " + ".join(names + [_("{name} does not trip").format(name=name) for name in point["failed_devices"]])


def unit(key: str, currency: str, _: Translate) -> str:
    if "{currency}" in INDICES[key].unit and not currency:
        return _("per year")
    return _(INDICES[key].unit).format(currency=currency)


def meaning(key: str, scenario: Scenario, _: Translate) -> str:
    return _(INDICES[key].meaning).format(
        cemi_n=scenario.risk.cemi_n, celid_hours=formatted(scenario.risk.celid_hours, "g")
    )


def _percent(share: float) -> str:
    return formatted(100 * abs(share), ",.0f") if abs(share) >= 0.0995 else formatted(100 * abs(share), ".1f")


def _error(analytical: float, simulated: float, _: Translate) -> str:
    """Measured against the simulation, which is the reference."""
    if not analytical or not simulated:
        return _("zero") if not analytical else _("too high")
    words = _("{percent}% too low") if analytical < simulated else _("{percent}% too high")
    return words.format(percent=_percent(analytical / simulated - 1))


def verdict_in_words(estimate: Estimate, tolerance: float, _: Translate, *, share: bool = False) -> str:
    """With `share`, the estimate is an availability, and what is compared is its shortfall from 1."""
    analytical, mean = estimate["analytical"], estimate["mean"]
    if analytical is None:
        return _("No formula gives this.")
    if estimate["verdict"] == "agrees":
        return _("The formula holds within {tolerance}%.").format(tolerance=formatted(100 * tolerance, "g"))
    if estimate["verdict"] == "differs" and share:
        return _("The formula's time out of service is {error}.").format(error=_error(1 - analytical, 1 - mean, _))
    if estimate["verdict"] == "differs":
        return _("The formula is {error}.").format(error=_error(analytical, mean, _))
    return _("Too close or too early to tell.") if mean else _("None was seen, so only the upper bound is known.")


def overall_verdict(system: Estimates, hidden: Container[str], tolerance: float, _: Translate) -> str:
    shown = {key: system[key] for key in headline(system) if key not in hidden}
    if differing := [key for key, estimate in shown.items() if estimate["verdict"] == "differs"]:
        key = "saidi" if "saidi" in differing else differing[0]
        error = _error(shown[key]["analytical"] or 0.0, shown[key]["mean"], _)
        return _("The formulas do not hold here: by formula, {index} is {error}.").format(
            index=_(INDICES[key].name), error=error
        )
    if undecided := [_(INDICES[key].name) for key, estimate in shown.items() if estimate["verdict"] == "undecided"]:
        return _("These years do not yet decide whether the formulas hold for {indices}.").format(
            indices=", ".join(undecided)
        )
    return _("The formulas hold here: the simulation agrees within {tolerance}%.").format(
        tolerance=formatted(100 * tolerance, "g")
    )


def verdict_text(verdict: Verdict | None, _: Translate) -> str:
    return f"{VERDICT_MARKS[verdict]} {_(VERDICT_WORDS[verdict])}" if verdict else ""


def why_it_stopped(summary: Summary, _: Translate) -> str:
    words = {
        "years": _("{years} years simulated with seed {seed}."),
        "precision": _("{years} years simulated with seed {seed}, until the standard error was at most {precision}%."),
        "cap": _(
            "{years} years simulated with seed {seed}. That is the cap: a precision of {precision}% was not reached."
        ),
        None: _("{years} years simulated so far, with seed {seed}. The run is not finished."),
    }[summary["stopped_by"]]
    return words.format(
        years=formatted(summary["years"]), seed=summary["seed"], precision=formatted(100 * summary["precision"], "g")
    )


def explained(explanation: Explanation, _: Translate) -> str:
    analytical, simulated, gap = explanation["analytical"], explanation["simulated"], explanation["gap"]
    clear = [step for step in explanation["steps"] if step["change"]["low"] > 0 or step["change"]["high"] < 0]
    if gap["low"] <= 0 <= gap["high"] or not simulated:
        return _("The formula and the simulation differ by no more than the simulation's own noise.")
    error = _error(analytical, simulated, _)
    if not (causes := [step for step in clear if step["change"]["mean"] * gap["mean"] > 0]):
        return _("The formula is {error}, but these years do not single out a cause.").format(error=error)
    main = max(causes, key=lambda step: abs(step["change"]["mean"]))
    return _("The formula is {error}; {cause} accounts for {points} points of that.").format(
        error=error, cause=_(ASSUMPTIONS[main["assumption"]][1]), points=_percent(main["change"]["mean"] / simulated)
    )


def optimised(result: Mapping[str, Any], _: Translate) -> str:
    amount = {
        "amount": formatted(abs(result["saving_per_year"]), ",.0f"),
        "unit": unit("total_cost", result["currency"], _),
    }
    saving = (
        _("By the formulas, this saves {amount} {unit}.")
        if result["saving_per_year"] >= 0
        else _("By the formulas, this costs {amount} {unit} more.")
    )
    if result["proven_optimal"]:
        certainty = _("It is proven optimal.")
    elif result["gap"] is None:
        certainty = _("It is the best that a search found, and is not proven optimal.")
    else:
        certainty = _("It is not proven optimal: the optimum is at most {gap}% cheaper.").format(
            gap=formatted(100 * result["gap"], ".2g")
        )
    return f"{saving.format(**amount)} {certainty}"
