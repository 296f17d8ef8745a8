"""What the abbreviations on a report's first page mean."""

import re
from collections.abc import Sequence
from html import unescape

from dashboard.language import _
from dashboard.report.parts import Part, text
from sim.results.indices import N_

# Each meaning with the names that it goes by. A limit may have the other language's name.
_MEANINGS = {
    "SAIDI DEC": N_("hours without supply, for the average customer"),
    "SAIFI FEC": N_("how often the average customer loses supply"),
    "CAIDI": N_("how long the average interruption lasts"),
    "MAIFI": N_("how often the average customer is off for a moment"),
    "ASAI": N_("the share of the time that the average customer has supply"),
    "DIC": N_("the hours that one customer is without supply"),
    "FIC": N_("how often one customer loses supply"),
    "DMIC": N_("one customer's longest interruption"),
    "CEMI": N_("the share of customers with many interruptions"),
    "CELID": N_("the share of customers with a long interruption"),
    "EENS ENS": N_("the energy that is not supplied"),
    "LOLE": N_("the hours a year in which supply falls short"),
    "LOLF": N_("how often supply falls short"),
    "LOLP": N_("the share of the time in which supply falls short"),
    "LOLD": N_("how long the average shortfall lasts"),
    "MWh": N_("megawatt-hours, each 1,000 kilowatt-hours"),
    "kW": N_("kilowatts"),
}


def abbreviations(parts: Sequence[Part]) -> Part:
    """Those that these parts use, their charts included."""
    shown = " ".join(
        " ".join(re.findall(r">([^<]+)<", part.content["svg"])) + " " + part.content["caption"]
        if part.kind == "chart"
        else str(part.content)
        for part in parts
    )
    words = set(re.findall(r"\w+", unescape(shown)))
    used = {", ".join(name for name in names.split() if name in words): said for names, said in _MEANINGS.items()}
    return text(*(f"{names}: {_(meaning)}." for names, meaning in used.items() if names), kind="note")
