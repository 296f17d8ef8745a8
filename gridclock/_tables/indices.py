"""The indices, by formula and from a run."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter, itemgetter
from typing import Any

from dashboard.language import _
from gridclock._tables import (
    STATUSES,
    Result,
    all_rows,
    estimate_cells,
    name_and_unit,
    print_notes,
    print_table,
    say,
    shown_keys,
    unit_of,
)
from gridclock._tables.adequacy import print_contingencies, print_simulated
from gridclock._tables.calibration import print_doubt
from sim.results import ties
from sim.results.indices import INDICES, N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.words import money_words, sentences, verdict_words
from sim.results.words.forecast_words import return_period_table

_SHORT = {
    **dict.fromkeys(("frequency", "lolf"), N_("Per year")),
    **dict.fromkeys(("duration_hours", "lole_hours"), N_("h/year")),
    **dict.fromkeys(("mean_duration_hours", "lold_hours"), N_("h each")),
    "eens_mwh": N_("MWh/year"),
}
_RESTORED_BY = {
    "repair": N_("repair"),
    "generator": N_("generator"),
    "switching": N_("switching"),
    "reclosing": N_("reclosing"),
    "automatic": N_("automatic"),
    "island": N_("return of the network"),
}


def _short(key: str) -> str:
    return _(_SHORT.get(key, INDICES[key].name))


def _worst_first(table: Mapping[str, Result], harm: Callable[[Result], float]) -> dict[str, Result]:
    return dict(sorted(table.items(), key=lambda item: -harm(item[1])))


def _finding(system: Result, text_of: Callable[[str], str]) -> str:
    if "lole_hours" in system:
        words = _("Supply falls short {count} times a year, for {hours} hours in all.")
        return words.format(count=text_of("lolf"), hours=text_of("lole_hours"))
    words = _("The average customer loses supply {count} times a year, for {hours} hours in all.")
    return words.format(count=text_of("saifi"), hours=text_of("saidi"))


def _print_values(title: str, heading: str, table: Mapping[str, Result], keys: Sequence[str]) -> None:
    """The worst first, by the second of the keys."""
    ranked = _worst_first(table, lambda values: values[keys[1]])
    rows = ((name, *(figure(values[key], key) for key in keys)) for name, values in ranked.items())
    print_table(title, (heading, *map(_short, keys)), rows)


def print_analysis(result: Result) -> None:
    system, sheds = result["system"], "lole_hours" in result["system"]
    say(_finding(system, lambda key: figure(system[key], key, 3)), style="bold")
    title = (
        _("{name}, by formulas")
        if result["method"] == "formulas"
        else _("{name}, by a Markov chain of {count:,} states")
    )
    rows = ((_(INDICES[k].name), figure(system[k], k, 6), unit_of(k, result)) for k in shown_keys(system, result))
    print_table(
        title.format(name=result["name"], count=result.get("states")),
        (_("Index"), _("Value"), _("Unit")),
        rows,
        (0, 2),
        None,
    )
    if result.get("most_outages"):
        words = _("It holds up to {count} outages at a time, and leaves out a chance of {chance:.1e}.")
        say(words.format(count=result["most_outages"], chance=result["probability_left_out"]))
    times = ("lolf", "lole_hours", "lold_hours") if sheds else ("frequency", "duration_hours", "mean_duration_hours")
    _print_values(_("Loads, the worst first"), _("Load"), result["loads"], (*times, "eens_mwh"))
    if all_rows.get() and len(result["feeders"]) > 1 and not sheds:
        keys = ("saifi", "saidi", *shown_keys(("caidi", "maifi", "eens_mwh"), result))
        _print_values(_("Feeders, the worst first"), _("Feeder"), result["feeders"], keys)
    if sheds:
        print_contingencies(result)
    elif components := _worst_first(result.get("components", {}), lambda values: values["saidi"]):
        _print_values(_("What each component adds"), _("Component"), components, ("saifi", "saidi", "eens_mwh"))
        if len(equals := ties.leaders(list(components), lambda name: components[name]["saidi"])) > 1:
            words = _("{count:,} components tie for the most SAIDI: {names}.")
            say(words.format(count=len(equals), names=ties.some_names(equals, _)))
    for load, events in result.get("events", {}).items():
        _print_events(load, events, momentary="maifi" not in result["without_data"])
    for name, generator in result.get("mobile_generators", {}).items():
        _print_call_outs(name, generator)
    if "protection" in result:
        _print_protection(result["protection"])
    _print_compensation(result, float)
    print_doubt(result)
    print_notes(result, _("This assumes:"))


def _print_compensation(result: Result, mean_of: Callable[[Any], float]) -> None:
    if texts := money_words.regulation_sentences(result, _):
        paid = _worst_first(result["loads"], lambda values: mean_of(values["compensation"]))
        rows = ((name, figure(mean_of(values["compensation"]), "compensation")) for name, values in paid.items())
        print_table(_("Who is paid"), (_("Load"), name_and_unit("compensation", result)), rows)
        say(*texts)


def _print_events(load: str, events: list[Result], *, momentary: bool) -> None:
    counts = {"sustained_frequency": _("Per year")} | ({"momentary_frequency": _("Momentary")} if momentary else {})
    rows = (
        (
            sentences.cut_set_name(event, _),
            *(figure(event[key], digits=3) for key in (*counts, "mean_duration_hours", "duration_hours")),
            _(_RESTORED_BY[event["restoration"]]),
        )
        for event in events
    )
    columns = (_("Event"), *counts.values(), _("h each"), _("h/year"), _("Restored by"))
    print_table(_("Failure events of {load}").format(load=load), columns, rows, (0, len(columns) - 1))
    if len(equals := ties.leaders(events, lambda event: event["duration_hours"])) > 1:
        say(_("The first {count:,} tie for the most hours.").format(count=len(equals)))


def _print_call_outs(name: str, generator: Result) -> None:
    title = _("{name} supplies").format(name=name)
    if generator["parking_km"]:
        x, y = generator["parking_km"]
        title = _("{name} parks at {x:.4f}, {y:.4f} km and supplies").format(name=name, x=x, y=y)
    rows = (
        (fault, call["node"], formatted(call["kw"], ",.0f"), formatted(call["hours"], ".2f"), ", ".join(call["loads"]))
        for fault, call in generator["call_outs"].items()
    )
    print_table(title, (_("Fault"), _("At node"), "kW", _("After (h)"), _("Loads")), rows, (0, 1, 4))


def _print_protection(failures: list[Result]) -> None:
    rows = (
        (
            "" if response["failed_devices"] else failure["component"],
            ", ".join(response["failed_devices"]),
            ", ".join(response["devices"]) or "-",
            formatted(response["probability"], ".2e"),
            formatted(response["lost_kw"], ",.0f"),
        )
        for failure in failures
        for response in (failure["primary"], *failure["backups"])
    )
    columns = (_("Failure"), _("If this fails"), _("These trip"), _("Probability"), _("kW lost"))
    print_table(_("Protection"), columns, rows, (0, 1, 2), None)


def print_run(result: Result) -> None:
    status = _(STATUSES[result["status"]])
    if not result["years"]:
        words = _("Run {run} ({name}) is {status}, and has no years yet.")
        say(words.format(run=result["run"], name=result["name"], status=status))
        return
    system, sheds = result["system"], "lole_hours" in result["system"]
    say(_finding(system, lambda key: estimate_cells(system[key], key).mean), style="bold")
    say(verdict_words.of_run(system, result["without_data"], result["tolerance"], _), style="bold")
    if any(system[key]["verdict"] == "differs" for key in ("saifi", "saidi", "eens_mwh")):
        say(_("`gridclock explain` says why."))
    title = _("Run {run}: {name}").format(run=result["run"], name=result["name"])
    print_table(
        title if result["status"] == "finished" else f"{title} ({status})",
        (_("Index"), _("Simulated"), _("95% interval"), _("Formula"), _("Verdict")),
        ((name_and_unit(key, result), *estimate_cells(system[key], key)) for key in shown_keys(system, result)),
        (0, 4),
        None,
    )
    keys = ("lole_hours", "eens_mwh") if sheds else ("frequency", "duration_hours")
    _print_estimates(_("Loads, the worst first"), _("Load"), result["loads"], keys)
    if sheds:
        print_simulated(result)
    _print_limits(result)
    _print_compensation(result, itemgetter("mean"))
    if result.get("return_periods"):
        print_table(_("Wind storms, with 95% intervals"), *return_period_table(result, _), left=(0, 1))
    print_doubt(result)
    if all_rows.get():
        if not sheds:
            _print_estimates(_("Feeders, the worst first"), _("Feeder"), result["feeders"], ("saifi", "saidi"))
        _print_single_years(result)
    say("", sentences.why_it_stopped(result, _))
    undecided: dict[str, list[str]] = {}
    for key in shown_keys(settling := result.get("years_to_settle", {}), result):
        words = verdict_words.what_settles(settling[key], result["tolerance"], _)
        undecided.setdefault(words, []).append(_(INDICES[key].name))
    say(*(f"{', '.join(names)}: {words}" for words, names in undecided.items()))
    if not all_rows.get():
        say(_("--all-rows adds the feeders, and how single years spread."))


def _print_estimates(title: str, heading: str, table: Mapping[str, Result], keys: Sequence[str]) -> None:
    if len(table) > 1:
        cells = attrgetter("mean", "formula", "verdict")
        rows = (
            (name, *(cell for key in keys for cell in cells(estimate_cells(estimates[key], key))))
            for name, estimates in _worst_first(table, lambda estimates: estimates[keys[1]]["mean"]).items()
        )
        columns = (heading, *(column for key in keys for column in (_short(key), _("Formula"), _("Verdict"))))
        print_table(title, columns, rows, (0, 3, 6))


def _print_limits(result: Result) -> None:
    if limits := _worst_first(result["limits"], lambda limit: limit["probability"]["mean"]):
        rows = (
            (name, *(cell for key in ("probability", "payment") for cell in estimate_cells(limit[key], key)[:2]))
            for name, limit in limits.items()
        )
        payment = _("Payment ({unit})").format(unit=unit_of("payment", result))
        print_table(
            _("Limits"), (_("Limit"), _("Years passed (%)"), _("95% interval"), payment, _("95% interval")), rows
        )


def _print_single_years(result: Result) -> None:
    spread = (
        (_(INDICES[key].name), *(figure(value, key, 3) for value in values.values()))
        for key, values in result["percentiles"].items()
    )
    print_table(
        _("Percentiles of single years"), (_("Index"), *(f"{p}%" for p in result["percentiles"]["saidi"])), spread
    )
    if horizon := result["horizon"]:
        years = (
            (str(year), *(estimate_cells(estimate).mean for estimate in row))
            for year, row in enumerate(zip(*horizon.values(), strict=True), 1)
        )
        print_table(_("As the network ages"), (_("Year"), *(_(INDICES[key].name) for key in horizon)), years)
