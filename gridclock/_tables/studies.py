"""Scenarios, explanations, fault trees, optima and sweeps."""

from operator import attrgetter

from dashboard.language import _
from gridclock._tables import (
    Result,
    estimate_cells,
    name_and_unit,
    print_notes,
    print_table,
    say,
    shown_keys,
    span,
    unit_of,
)
from sim.results.indices import INDICES
from sim.results.number_marks import formatted
from sim.results.numbers import figure, signed
from sim.results.words import sentences


def print_scenarios(result: Result) -> None:
    print_table(
        _("Bundled scenarios"),
        (_("Case"), _("Name")),
        ((s["id"], s["name"]) for s in result["scenarios"]),
        (0, 1),
        None,
    )


def print_explanation(result: Result) -> None:
    key = result["index"]
    say(sentences.explained(result, _), style="bold")
    rows = [(_("Formula"), figure(result["analytical"], key, 4), "")]
    for step in result["steps"]:
        mean, low, high = signed(step["change"], key)
        rows.append((_(sentences.ASSUMPTIONS[step["assumption"]][0]), mean, span(low, high)))
    rows.append((_("Simulation"), figure(result["simulated"], key, 4), ""))
    print_table(
        _("{name} ({unit}), over {years:,} years").format(
            name=_(INDICES[key].name), unit=unit_of(key, result), years=result["years"]
        ),
        ("", _("Value"), _("95% interval")),
        rows,
        most=None,
    )
    say("", _(sentences.ORDER_CAVEAT))


def print_tree(result: Result) -> None:
    finding = _("The top event has a probability of {probability:.3g}.")
    say(finding.format(probability=result["probability"]), style="bold")
    rows = [
        (_("Exact probability"), formatted(result["probability"], ".6e")),
        (_("Rare-event approximation"), formatted(result["rare_event_probability"], ".6e")),
        (_("Minimal cut sets"), formatted(result["minimal_cut_sets"], ",")),
    ]
    print_table(result["top"], ("", _("Value")), rows)
    sets = ((" + ".join(cut["events"]), formatted(cut["probability"], ".3e")) for cut in result["most_likely"])
    print_table(_("The most likely cut sets"), (_("Events"), _("Probability")), sets)
    importance = (
        (
            name,
            formatted(importance["probability"], ".3e"),
            formatted(importance["birnbaum"], ".3e"),
            formatted(importance["fussell_vesely"], ".4f"),
        )
        for name, importance in result["importance"].items()
    )
    print_table(_("Importance"), (_("Event"), _("Probability"), _("Birnbaum"), _("Fussell-Vesely")), importance)
    print_notes(result, _("Notes:"))


def print_optimum(result: Result) -> None:
    say(sentences.optimised(result, _), style="bold")
    checked = result.get("check", {}).get("system", {})
    rows = (
        (
            name_and_unit(key, result),
            figure(old, key, 8 if "cost" in key else 5),
            figure(result["after"][key], key, 8 if "cost" in key else 5),
            *(attrgetter("mean", "verdict")(estimate_cells(checked[key], key)) if checked else ()),
        )
        for key, old in result["before"].items()
    )
    print_table(
        result["name"],
        (_("Index"), _("Before"), _("After"), *((_("Simulated"), _("Verdict")) if checked else ())),
        rows,
    )
    print_table(
        _("{count} closed switches").format(count=len(result["switches"])),
        (_("Branch"), _("At node")),
        ((s["branch"], s["at"]) for s in result["switches"]),
        (0, 1),
        None,
    )
    for mobile_generator in result["mobile_generators"]:
        words = (
            _("Keep generator {name}, at {depot}.")
            if mobile_generator["depot"]
            else _("Keep generator {name}, parked at its COLF.")
        )
        say(words.format(name=mobile_generator["id"], depot=mobile_generator["depot"]))
    if "curve" in result:
        points = ((str(p["switches"]), figure(p["saidi"]), figure(p["total_cost"], digits=6)) for p in result["curve"])
        print_table(_("Cost against SAIDI"), (_("Switches"), _("SAIDI"), _("Total cost")), points, (), None)
    if any(checked[key]["verdict"] == "differs" for key in result["before"] if checked):
        say(_("To see why the simulation differs, save the result with --output and give that to 'gridclock explain'."))


def print_sweep(result: Result) -> None:
    points = result["points"]
    first = ("lole_hours", "lolf") if "lolf" in points[0]["analytical"] else ("saifi", "saidi")
    keys = shown_keys((*first, "eens_mwh", "interruption_cost", "total_cost"), result)
    leading = "lole_hours" if "lolf" in first else "saidi"
    low, high = (figure(point["analytical"][leading], digits=3) for point in (points[0], points[-1]))
    finding = _("By formula, {index} goes from {low} to {high} between the first value and the last.")
    say(finding.format(index=name_and_unit(leading, result), low=low, high=high), style="bold")
    names = (name_and_unit(key, result) for key in keys)
    columns = (_("Factor") if result["scale"] else _("Value"), *names)
    print_table(
        _("{field}, by formula").format(field=result["field"]),
        columns,
        ((formatted(p["value"], "g"), *(figure(p["analytical"][k]) for k in keys)) for p in points),
        (),
        None,
    )
    if "simulated" in points[0]:
        rows = (
            (formatted(p["value"], "g"), *("{} ({})".format(*estimate_cells(p["simulated"][k], k)) for k in keys))
            for p in points
        )
        print_table(_("By simulation, with 95% intervals"), columns, rows, (), None)
