"""A forecast in the terminal."""

from dashboard.language import _
from gridclock._tables import Result, print_notes, print_table, say
from sim.results.words import forecast_words as words


def print_forecast(result: Result) -> None:
    say(words.forecast_finding(result, _), style="bold")
    say(*filter(None, (words.crew_advice(result, _), words.staging_advice(result, _))))
    title = _("{name}: {samples:,} samples, with gusts of up to {gust:,.0f} km/h")
    print_table(title.format(gust=result["peak_gust_kmh"], **result), *words.outcome_table(result, _))
    print_table(_("Other numbers of crews, on the same faults"), *words.staffing_table(result, _), left=(), most=None)
    print_table(_("The loads that lose most time"), *words.load_table(result, _))
    print_notes(result, _("The forecast assumes:"))
