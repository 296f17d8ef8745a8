"""What the page and the briefing both say."""

from collections.abc import Container

from dashboard.figures.forecast import Result, day_and_time, time_after
from dashboard.language import _
from dashboard.pages.forecast.storms import AreaStorm, RecordedStorm, Storm
from sim.model.scenario import Scenario
from sim.results.words import forecast_words
from sim.results.words.calibration_words import Rows, Shown, shown_with_decimals
from sim.results.words.drill_words import day_time
from sim.results.words.findings import plain_number
from sim.studies.what_if.drill_script import read_entry


def recorded_words(storm: RecordedStorm) -> str:
    day, time = day_and_time(storm.peak).rsplit(" ", 1)
    words = _("{gust:,.0f} km/h on {day} {year} at {time}")
    return words.format(gust=max(storm.gusts_kmh), day=day, year=str(storm.peak.year), time=time)


def storm_words(storm: Storm, result: Result | None = None) -> str:
    if isinstance(storm, RecordedStorm):
        words = _("The recorded storm of {storm}, played from {start}")
        return words.format(storm=recorded_words(storm), start=day_and_time(storm.start))
    if isinstance(storm, AreaStorm):
        words = (
            _("Gusts of {gust} km/h over a part of the network, for {hours} h from {start}")
            if storm.edges.limited
            else _("Gusts of {gust} km/h over the whole network, for {hours} h from {start}")
        )
        gust, hours = map(plain_number, (storm.gust_kmh, storm.hours))
        return words.format(gust=gust, hours=hours, start=day_and_time(storm.start))
    if result is None:
        return storm.name
    words = (
        _("{name}: gusts of up to {gust:,.0f} km/h, from {start}")
        if result["start"]
        else _("{name}: gusts of up to {gust:,.0f} km/h")
    )
    return words.format(name=storm.name, gust=result["peak_gust_kmh"], start=time_after(result, 0))


def fault_words(text: str, names: Container[str]) -> str:
    """`names` holds those of what can fail, of which one may have an @ in it."""
    if "@" not in text or text in names:
        return _("{name} is down from the start").format(name=text)
    name, hour, hours = read_entry(text)
    words = _("{time}: {name} fails, and takes {hours} h to repair") if hours else _("{time}: {name} fails")
    return words.format(time=day_time(hour, _), name=name, hours=plain_number(hours or 0))


def crews_played(scenario: Scenario, result: Result, *, chosen: bool) -> str:
    """Whom the main result counts on. `chosen` is whether the form gave a number of crews."""
    if result["crews"] is None:
        return ""
    if called := 0 if chosen else len(scenario.crews) - len(scenario.own_crews):
        words = _("This is with {crews:,} crews on hand, and up to {called:,} more called in as the queue grows.")
        return words.format(crews=result["crews"], called=called)
    if result["crews"] != result["own_crews"]:
        words = _("This is with {crews:,} crews on hand, where the utility has {own:,} of its own.")
        return words.format(crews=result["crews"], own=result["own_crews"])
    return _("This is with {crews:,} crews on hand.").format(crews=result["crews"])


def staffing_note(result: Result) -> str:
    words = _(
        "Each number meets the same faults, in {samples:,} samples. All are there from the start, and no more come."
    )
    return words.format(samples=result["staffing_samples"])


def staffing_rows(result: Result) -> Rows:
    """Each heading stands alone, as a download needs."""
    headings, rows = forecast_words.staffing_table(result, _)
    whole = {_("hours"): _("Each further crew saves: hours"), _("damage"): _("Each further crew saves: damage")}
    for place, heading in enumerate(headings):
        word, bracket, unit = heading.partition(" (")
        headings[place] = whole.get(word, word) + bracket + unit
    return headings, rows


def load_rows(scenario: Scenario, result: Result) -> Rows:
    """With their customers and, where the forecast has a date, the time of their return."""
    headings, rows = forecast_words.load_table(result, _)
    customers = {load.id: load.customers for load in scenario.loads}
    rows = [[name, shown_with_decimals(customers[name]), *cells] for name, *cells in rows]
    if result["start"]:
        headings.append(_("Back at about"))
        for row in rows:
            row.append(Shown(result["loads"][row[0]]["back_hours"], lambda hours: time_after(result, hours, 30)))
    return [headings[0], _("Customers"), *headings[1:]], rows
