"""The indices, by formula and from a run."""

from collections.abc import Mapping, Sequence

from gridclock._tables import MOST_ROWS, Result, estimate_texts, print_notes, print_table, say, shown_keys, unit_of
from gridclock._tables.adequacy import print_contingencies, print_simulated
from sim.results import sentences, ties, verdict_words
from sim.results.indices import INDICES
from sim.results.numbers import figure

_SHORT = {"frequency": "Per year", "duration_hours": "h/year", "eens_mwh": "MWh/year", "mean_duration_hours": "h each"}
_SHORT |= {"lolf": "Per year", "lole_hours": "h/year", "lold_hours": "h each"}


def _values(
    title: str, heading: str, table: Mapping[str, Mapping[str, float]], keys: Sequence[str], most: int = MOST_ROWS
) -> None:
    rows = ((name, *(figure(values[key], key) for key in keys)) for name, values in table.items())
    print_table(title, (heading, *(_SHORT.get(key, INDICES[key].name) for key in keys)), rows, most=most)


def print_analysis(result: Result) -> None:
    method = "formulas" if result["method"] == "formulas" else f"a Markov chain of {result['states']:,} states"
    rows = (
        (INDICES[k].name, figure(result["system"][k], k, 6), unit_of(k, result))
        for k in shown_keys(result["system"], result)
    )
    print_table(f"{result['name']}, by {method}", ("Index", "Value", "Unit"), rows, (0, 2))
    if result.get("most_outages"):
        left_out = f"{result['probability_left_out']:.1e}"
        say(f"It holds up to {result['most_outages']} outages at a time, and leaves out a chance of {left_out}.")
    sheds = "lole_hours" in result["system"]
    if len(result["feeders"]) > 1 and not sheds:
        _values(
            "Feeders", "Feeder", result["feeders"], shown_keys(("saifi", "saidi", "caidi", "maifi", "eens_mwh"), result)
        )
    times = ("lolf", "lole_hours", "lold_hours") if sheds else ("frequency", "duration_hours", "mean_duration_hours")
    _values("Loads", "Load", result["loads"], (*times, "eens_mwh"))
    if sheds:
        print_contingencies(result)
    elif components := result.get("components"):
        worst = dict(sorted(components.items(), key=lambda item: -item[1]["saidi"]))
        _values("What each component adds", "Component", worst, ("saifi", "saidi", "eens_mwh"), 10)
        if len(equals := ties.leaders(list(worst), lambda name: worst[name]["saidi"])) > 1:
            say(f"{len(equals):,} components tie for the most SAIDI: {ties.some_names(equals, str)}.")
    counts = {"sustained_frequency": "Per year"}
    if "maifi" not in result["without_data"]:
        counts["momentary_frequency"] = "Momentary"
    for load, events in result.get("events", {}).items():
        rows_of_load = (
            (
                sentences.cut_set_name(e, str),
                *(figure(e[key], digits=3) for key in counts),
                figure(e["mean_duration_hours"], digits=3),
                figure(e["duration_hours"], digits=3),
                e["restoration"],
            )
            for e in events
        )
        columns = ("Event", *counts.values(), "h each", "h/year", "Restored by")
        print_table(f"Failure events of {load}", columns, rows_of_load, (0, len(columns) - 1))
        if len(equals := ties.leaders(events, lambda event: event["duration_hours"])) > 1:
            say(f"The first {len(equals):,} tie for the most hours.")
    for name, own in result.get("mobile_generators", {}).items():
        parked = " parks at {:.4f}, {:.4f} km and".format(*own["parking_km"]) if own["parking_km"] else ""
        calls = (
            (fault, c["node"], f"{c['kw']:,.0f}", f"{c['hours']:.2f}", ", ".join(c["loads"]))
            for fault, c in own["call_outs"].items()
        )
        print_table(f"{name}{parked} supplies", ("Fault", "At node", "kW", "After (h)", "Loads"), calls, (0, 1, 4))
    if "protection" in result:
        responses = (
            (
                "" if r["failed_devices"] else row["component"],
                ", ".join(r["failed_devices"]),
                ", ".join(r["devices"]) or "-",
                f"{r['probability']:.2e}",
                f"{r['lost_kw']:,.0f}",
            )
            for row in result["protection"]
            for r in (row["primary"], *row["backups"])
        )
        print_table(
            "Protection",
            ("Failure", "If this fails", "These trip", "Probability", "kW lost"),
            responses,
            (0, 1, 2),
            None,
        )
    print_notes(result, "This assumes:")


def print_run(result: Result) -> None:
    if not result["years"]:
        say(f"Run {result['run']} ({result['name']}) is {result['status']}, and has no years yet.")
        return
    system = result["system"]
    rows = (
        (f"{INDICES[key].name} ({unit_of(key, result)})", *estimate_texts(system[key], key))
        for key in shown_keys(system, result)
    )
    title = f"Run {result['run']}: {result['name']}" + (
        "" if result["status"] == "finished" else f" ({result['status']})"
    )
    print_table(title, ("Index", "Simulated", "95% interval", "Formula", "Verdict"), rows, (0, 4))
    sheds = "lole_hours" in system
    levels = [("feeders", "Feeder", ("saifi", "saidi")), ("loads", "Load", ("frequency", "duration_hours"))]
    for level, heading, keys in [("loads", "Load", ("lole_hours", "eens_mwh"))] if sheds else levels:
        if len(result[level]) > 1:
            cells = (
                (name, *(cell for key in keys for n, cell in enumerate(estimate_texts(own[key], key)) if n != 1))
                for name, own in result[level].items()
            )
            columns = (
                heading,
                *(c for key in keys for c in (_SHORT.get(key, INDICES[key].name), "Formula", "Verdict")),
            )
            print_table(f"{heading}s", columns, cells, (0, 3, 6))
    if sheds:
        print_simulated(result)
    spread = (
        (INDICES[key].name, *(figure(value, key, 3) for value in values.values()))
        for key, values in result["percentiles"].items()
    )
    print_table("Percentiles of single years", ("Index", *(f"{p}%" for p in result["percentiles"]["saidi"])), spread)
    if horizon := result["horizon"]:
        years = (
            (str(year), *(estimate_texts(own, "")[0] for own in row))
            for year, row in enumerate(zip(*horizon.values(), strict=True), 1)
        )
        print_table("As the network ages", ("Year", *(INDICES[key].name for key in horizon)), years)
    if result["limits"]:
        limits = (
            (
                name,
                *estimate_texts(own["probability"], "probability")[:2],
                *estimate_texts(own["payment"], "payment")[:2],
            )
            for name, own in result["limits"].items()
        )
        print_table(
            "Limits",
            ("Limit", "Years passed (%)", "95% interval", f"Payment ({unit_of('payment', result)})", "95% interval"),
            limits,
        )
    say("", sentences.why_it_stopped(result, str))
    undecided: dict[str, list[str]] = {}
    for key in shown_keys(settling := result.get("years_to_settle", {}), result):
        words = verdict_words.what_settles(settling[key], result["tolerance"], str)
        undecided.setdefault(words, []).append(INDICES[key].name)
    say(*(f"{', '.join(names)}: {words}" for words, names in undecided.items()))
    say(verdict_words.of_run(system, result["without_data"], result["tolerance"], str), style="bold")
    if any(system[key]["verdict"] == "differs" for key in ("saifi", "saidi", "eens_mwh")):
        say("`gridclock explain` says why.")
