"""Partial loss of supply, by formula and from a run."""

from gridclock._tables import Result, estimate_texts, print_table, say
from sim.results.numbers import figure

_MOST_CONTINGENCIES = 15
_COLUMNS = {"lolf": "Per year", "lold_hours": "h each", "lole_hours": "h/year", "eens_mwh": "MWh/year"}


def print_contingencies(result: Result) -> None:
    found = result["contingencies"]
    if not result["contingencies_examined"] and not any(own["overloads"] for own in found.values()):
        return
    columns = dict(_COLUMNS)
    if any(own["eens_without_transfers_mwh"] > own["eens_mwh"] for own in found.values()):
        columns["eens_without_transfers_mwh"] = "Without transfers"
    rows = ((name, *(figure(own[key], digits=4) for key in columns)) for name, own in found.items())
    print_table("Contingencies", ("Out of service", *columns.values()), rows, most=_MOST_CONTINGENCIES)
    overloads = [
        (
            name,
            ", ".join(f"{b}: {over['flow_mw']:,.1f} of {over['rating_mw']:,g}" for b, over in own["overloads"].items()),
            *(f"{mw:,.2f}" for mw in own["shed_at_peak_mw"].values()),
        )
        for name, own in found.items()
        if own["overloads"]
    ]
    if overloads:
        headings = ("Out of service", "Overloads before redispatch", "Least shedding", "By Luz's rule")
        print_table("At peak load (MW)", headings, overloads, (0, 1), _MOST_CONTINGENCIES)
    if ranked := [own["branch"] for own in result["ranking"] if own["severity"] > 1e-9]:
        say("", f"Luz's ranking of branch outages starts: {', '.join(ranked[:_MOST_CONTINGENCIES])}.")
    say(
        f"{result['contingencies_examined']:,} contingencies were examined. The states whose flows were not solved"
        f" have a probability of {result['probability_left_out']:.2g}."
    )


def print_simulated(result: Result) -> None:
    if len(found := result["contingencies"]) > 1:
        rows = ((name, *estimate_texts(own["eens_mwh"], "eens_mwh")) for name, own in found.items())
        headings = ("Out of service", "MWh/year", "95% interval", "Formula", "Verdict")
        print_table("Contingencies", headings, rows, (0, 4), _MOST_CONTINGENCIES)
    if result["branches"]:
        hours = ((name, *estimate_texts(own["binding_hours"], "")[:2]) for name, own in result["branches"].items())
        print_table(
            "Ratings that cause shedding", ("Branch", "h/year", "95% interval"), hours, most=_MOST_CONTINGENCIES
        )
