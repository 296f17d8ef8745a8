"""Scenarios, explanations, fault trees, optima and sweeps."""

from gridclock._tables import Result, estimate_texts, print_notes, print_table, say, shown_keys, unit_of
from sim.results import sentences
from sim.results.indices import INDICES
from sim.results.numbers import figure, signed


def print_scenarios(result: Result) -> None:
    print_table("Bundled scenarios", ("Case", "Name"), ((s["id"], s["name"]) for s in result["scenarios"]), (0, 1))


def print_explanation(result: Result) -> None:
    key = result["index"]
    rows = [("Formula", figure(result["analytical"], key, 4), "")]
    for step in result["steps"]:
        mean, low, high = signed(step["change"], key)
        rows.append((sentences.ASSUMPTIONS[step["assumption"]][0], mean, f"{low} to {high}"))
    rows.append(("Simulation", figure(result["simulated"], key, 4), ""))
    print_table(
        f"{INDICES[key].name} ({unit_of(key, result)}), over {result['years']:,} years",
        ("", "Value", "95% interval"),
        rows,
    )
    say("", sentences.explained(result, str), style="bold")
    say(sentences.ORDER_CAVEAT)


def print_tree(result: Result) -> None:
    rows = [
        ("Exact probability", f"{result['probability']:.6e}"),
        ("Rare-event approximation", f"{result['rare_event_probability']:.6e}"),
        ("Minimal cut sets", f"{result['minimal_cut_sets']:,}"),
    ]
    print_table(result["top"], ("", "Value"), rows)
    sets = ((" + ".join(cut["events"]), f"{cut['probability']:.3e}") for cut in result["most_likely"])
    print_table("The most likely cut sets", ("Events", "Probability"), sets)
    importance = (
        (name, f"{own['probability']:.3e}", f"{own['birnbaum']:.3e}", f"{own['fussell_vesely']:.4f}")
        for name, own in result["importance"].items()
    )
    print_table("Importance", ("Event", "Probability", "Birnbaum", "Fussell-Vesely"), importance, most=20)
    print_notes(result, "Notes:")


def print_optimum(result: Result) -> None:
    checked = result.get("check", {}).get("system", {})
    rows = (
        (
            f"{INDICES[key].name} ({unit_of(key, result)})",
            figure(old, key, 8 if "cost" in key else 5),
            figure(result["after"][key], key, 8 if "cost" in key else 5),
            *(estimate_texts(checked[key], key)[::3] if checked else ()),
        )
        for key, old in result["before"].items()
    )
    print_table(result["name"], ("Index", "Before", "After", *(("Simulated", "Verdict") if checked else ())), rows)
    print_table(
        f"{len(result['switches'])} closed switches",
        ("Branch", "At"),
        ((s["branch"], s["at"]) for s in result["switches"]),
        (0, 1),
    )
    for own in result["mobile_generators"]:
        say(f"Keep generator {own['id']}" + (f", at {own['depot']}." if own["depot"] else ", parked at its COLF."))
    if "curve" in result:
        points = ((str(p["switches"]), figure(p["saidi"]), figure(p["total_cost"], digits=6)) for p in result["curve"])
        print_table("Cost against SAIDI", ("Switches", "SAIDI", "Total cost"), points, ())
    say("", sentences.optimised(result, str), style="bold")
    if any(checked[key]["verdict"] == "differs" for key in result["before"] if checked):
        say("To see why the simulation differs, save the result with --output and give that to 'gridclock explain'.")


def print_sweep(result: Result) -> None:
    points = result["points"]
    first = ("lole_hours", "lolf") if "lolf" in points[0]["analytical"] else ("saifi", "saidi")
    keys = shown_keys((*first, "eens_mwh", "interruption_cost", "total_cost"), result)
    names = (f"{INDICES[key].name} ({unit_of(key, result)})" for key in keys)
    columns = ("Factor" if result["scale"] else "Value", *names)
    print_table(
        f"{result['field']}, by formula",
        columns,
        ((f"{p['value']:g}", *(figure(p["analytical"][k]) for k in keys)) for p in points),
        (),
    )
    if "simulated" in points[0]:
        rows = (
            (f"{p['value']:g}", *("{} ({})".format(*estimate_texts(p["simulated"][k], k)) for k in keys))
            for p in points
        )
        print_table("By simulation, with 95% intervals", columns, rows, ())
