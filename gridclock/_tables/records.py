"""The estimates from a log of outages."""

from dashboard.language import _
from gridclock._tables import Result, print_notes, print_table, say, span
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.recorded import rate_of, texts


def print_estimates(result: Result) -> None:
    period, types = result["period"], result["types"]
    say(
        _("{failures:,} failures from {start} to {end} ({years:,.1f} years).").format(
            failures=result["failures"], start=period["start"], end=period["end"], years=period["years"]
        ),
        style="bold",
    )
    say(result["name"])
    rates = [
        [
            name,
            formatted(fitted["failures"], ","),
            formatted(fitted["components"], ",")
            if fitted["length_km"] is None
            else _("{length_km:,.1f} km").format(length_km=fitted["length_km"]),
            _("a year, each") if fitted["length_km"] is None else _("per km and year"),
            *_cells(rate_of(fitted)),
        ]
        for name, fitted in types.items()
    ]
    estimate = [_("Estimate"), _("95% interval"), _("Scenario")]
    if rates:
        print_table(
            _("Failure rates"), [_("Type"), _("Failures"), _("Among"), _("Unit"), *estimate], rates, left=(0, 3)
        )
    repairs = [
        [
            name,
            *_cells(fitted["repair_hours"]),
            fitted["repair_distribution"] or _("too few to tell"),
            figure(fitted["repair_sd_hours"], digits=2) if fitted["repair_sd_hours"] else "",
        ]
        for name, fitted in types.items()
        if fitted["repair_hours"]
    ]
    if repairs:
        print_table(
            _("Repair times, in hours"), [_("Type"), *estimate, _("Distribution"), _("Deviation")], repairs, left=(0, 4)
        )
    if shares := [
        [name, *_cells(fitted["adverse_fraction"])] for name, fitted in types.items() if fitted["adverse_fraction"]
    ]:
        print_table(_("Share of failures in adverse weather"), [_("Type"), *estimate], shares)
    if years := result["recorded_years"]:
        rows = [
            [year, figure(indices["saifi"], digits=3), figure(indices["saidi"], digits=3)]
            for year, indices in years.items()
        ]
        print_table(_("Recorded years"), [_("Year"), _("SAIFI"), _("SAIDI (hours)")], rows)
    print_notes(result, _("The estimates assume:"))
    written = result["output"]
    say(
        "",
        _("Wrote {output}.").format(output=written)
        if written
        else _("--output FILE writes the scenario with these estimates."),
    )


def _cells(found: Result) -> list[str]:
    mean, low, high, stated = texts(found)
    outside = stated and not found["low"] <= found["scenario"] <= found["high"]
    return [
        mean,
        span(low, high),
        _("{stated} (outside)").format(stated=stated) if outside else stated,
    ]
