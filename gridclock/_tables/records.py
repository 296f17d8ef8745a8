"""The estimates from a log of outages."""

from gridclock._tables import Result, print_notes, print_table, say
from sim.results.numbers import figure
from sim.results.recorded import rate_of, texts


def print_estimates(result: Result) -> None:
    period, types = result["period"], result["types"]
    say(result["name"], style="bold")
    say(f"{result['failures']:,} failures from {period['start']} to {period['end']} ({period['years']:,.1f} years).")
    rates = [
        [
            name,
            f"{own['failures']:,}",
            f"{own['components']:,}" if own["length_km"] is None else f"{own['length_km']:,.1f} km",
            "a year, each" if own["length_km"] is None else "per km and year",
            *_cells(rate_of(own)),
        ]
        for name, own in types.items()
    ]
    estimate = ["Estimate", "95% interval", "Scenario"]
    if rates:
        print_table("Failure rates", ["Type", "Failures", "Among", "Unit", *estimate], rates, left=(0, 3))
    repairs = [
        [
            name,
            *_cells(own["repair_hours"]),
            own["repair_distribution"] or "too few to tell",
            figure(own["repair_sd_hours"], digits=2) if own["repair_sd_hours"] else "",
        ]
        for name, own in types.items()
        if own["repair_hours"]
    ]
    if repairs:
        print_table("Repair times, in hours", ["Type", *estimate, "Distribution", "Deviation"], repairs, left=(0, 4))
    if shares := [[name, *_cells(own["adverse_fraction"])] for name, own in types.items() if own["adverse_fraction"]]:
        print_table("Share of failures in adverse weather", ["Type", *estimate], shares)
    if years := result["recorded_years"]:
        rows = [[year, figure(own["saifi"], digits=3), figure(own["saidi"], digits=3)] for year, own in years.items()]
        print_table("Recorded years", ["Year", "SAIFI", "SAIDI (hours)"], rows)
    print_notes(result, "The estimates assume:")
    written = result["output"]
    say("", f"Wrote {written}." if written else "--output FILE writes the scenario with these estimates.")


def _cells(found: Result) -> list[str]:
    mean, low, high, stated = texts(found)
    outside = stated and not found["low"] <= found["scenario"] <= found["high"]
    return [mean, f"{low} to {high}", f"{stated} (outside)" if outside else stated]
