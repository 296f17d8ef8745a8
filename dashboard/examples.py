"""The bundled scenarios, by what they teach."""

from collections.abc import Collection

from dashboard.language import _
from sim.results.indices import N_

LESSONS = {
    N_("Storms, crews and generators"): {
        "vale-verde": N_("A utility true to life: wind, patrols, manual switches and recorded years."),
        "storm-city": N_("A whole town: storms, night crews and generators on the road."),
        "two-lines-weather": N_("Why storms make two parallel lines fail together."),
        "meg-example-1": N_("What one mobile generator saves on a feeder."),
        "meg-example-2": N_("The same, where a tie to a neighbour helps too."),
    },
    N_("Feeders, fuses and ties"): {
        "rbts-bus2": N_("The textbook case: four feeders with published results."),
        "rbts-bus5": N_("Four urban feeders with 26 load points."),
        "pea-51": N_("A long feeder on which to place switches."),
    },
    N_("Busbar layouts"): {
        "single-bus": N_("The simplest: a bus fault loses everything."),
        "sectionalised-bus": N_("A coupler keeps half of the bus alive."),
        "main-and-transfer-bus": N_("A spare bus stands in for a breaker."),
        "ring-bus": N_("Two ways to every feeder."),
        "breaker-and-a-half": N_("Either busbar can fail without an outage."),
    },
    N_("Four designs for one factory"): {
        "substation-a": N_("As built, with time-graded protection."),
        "substation-b": N_("With 69 kV breakers and load shedding."),
        "substation-c": N_("With a sectionalised 13.8 kV bus."),
        "substation-d": N_("With both improvements."),
    },
    N_("Enough supply and capacity"): {
        "ieee-rts-79-generation": N_("Whether 32 generators meet an hourly load."),
        "ieee-rts-79": N_("The same, through lines that fail and overload."),
        "rbts-6bus": N_("A small grid in which one bus hangs on one line."),
        "five-bus": N_("Overloads that shed part of a load."),
        "salvador": N_("A city's subtransmission, with open reserve lines."),
    },
    N_("Power flow and voltage"): {
        "three-bus": N_("A power flow that can be worked by hand."),
        "ieee-14": N_("Rank outages, and try remedies."),
        "ieee-30": N_("The same on a larger grid."),
        "sag-study": N_("How often faults dip the voltage at four factories."),
    },
}

FIRST_YEARS = {"vale-verde": "100"}
"""What the form offers where a precise run takes many minutes. A hundred years also give the storm of one in fifty."""


def by_lesson(keys: Collection[str]) -> dict[str, dict[str, str]]:
    """Each group's title, and a line for each of its scenarios, in the reader's language."""
    groups = {
        _(title): {key: _(line) for key, line in lines.items() if key in keys} for title, lines in LESSONS.items()
    }
    placed = {key for lines in LESSONS.values() for key in lines}
    groups[_("Other examples")] = {key: "" for key in keys if key not in placed}
    return {title: lines for title, lines in groups.items() if lines}
