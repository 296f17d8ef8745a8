"""From what the form holds to a request. Each mistake names its field."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from dashboard.controls.typed import BadField, at_field, typed_number, typed_whole
from dashboard.language import _, current_language
from dashboard.library import OpenScenario
from dashboard.pages.forecast.form import field
from dashboard.pages.forecast.storms import AreaStorm, Edges, recorded_storms
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.schema.wind_fields import HIGHEST_GUST_KMH
from sim.studies.declaring import SentFile
from sim.studies.forecast.staffing import MOST_CREWS
from sim.studies.requests.forecast import Forecast
from sim.studies.what_if.drill_script import clock_time, read_entry

Typed = Mapping[str, Any]
"""By the name of its field."""
_LONGEST_HOURS = 31 * 24


def request_of(study: OpenScenario, typed: Typed, file: SentFile | None, faults: Sequence[str]) -> Forecast:
    wind = _wind(study, typed, file)
    with at_field(field("crews")):
        crews = [typed_whole(word, 1) or 1 for word in re.split(r"[\s;,]+", typed["crews"] or "") if word]
        if max(crews, default=0) > MOST_CREWS:
            raise InputError(Message("A number of crews must be from 1 to {0:,}.", MOST_CREWS))
    with at_field(field("crew-cost")):
        cost = typed_number(typed["crew-cost"])
    counts: dict[str, Any] = {}
    for name, least in (("samples", 1), ("seed", 0)):
        with at_field(field(name)):
            if (count := typed_whole(typed[name], least)) is not None:
                counts[name] = count
    # One that was chosen, but not yet added, is meant too.
    known = with_fault(study, faults, typed) if typed.get("fault") else faults
    return Forecast(wind=wind, crews=tuple(crews), faults=tuple(known), crew_cost=cost, **counts)


def _wind(study: OpenScenario, typed: Typed, file: SentFile | None) -> SentFile:
    if typed["source"] == "file":
        if file is None:
            raise InputError(_("Choose the file of the forecast first."))
        return file
    if typed["source"] == "record":
        if (storm := recorded_storms(study).get(typed.get("record") or "")) is None:
            raise InputError(_("This scenario has no record of the wind. Draw an area, or upload a forecast."))
        return storm.file()
    gust, hours = _needed(typed, "gust", HIGHEST_GUST_KMH), _needed(typed, "hours", _LONGEST_HOURS, least=0.1)
    elsewhere = _needed(typed, "elsewhere", HIGHEST_GUST_KMH) if (typed.get("elsewhere") or "").strip() else 0.0
    return AreaStorm(_start(typed["time"] or ""), gust, hours, elsewhere, edges_of(typed)).file(study)


def _needed(typed: Typed, name: str, below: float, least: float = 0) -> float:
    with at_field(field(name)):
        if (value := typed_number(typed[name], least=least, below=below)) is None:
            raise InputError(_("This needs a number."))
    return float(value)


def _start(text: str) -> datetime:
    """In English, 03/04 could be either day."""
    for pattern in ("%Y-%m-%d %H:%M", *["%d/%m/%Y %H:%M"] * (current_language() == "pt-BR")):
        with suppress(ValueError):
            if 1900 < (start := datetime.strptime(text.strip(), pattern)).year < 2200:
                return start
    raise BadField(InputError(_("Write the date and the time as 2026-10-15 14:00.")), field("time"))


def edges_of(typed: Typed) -> Edges:
    found = []
    for side in Edges._fields:
        with at_field(field(side)):
            found.append(typed_number(typed.get(side), least=-1e6, below=1e6, near_one=True))
    edges = Edges(*found)
    for side, low, high, words in (
        ("east", edges.west, edges.east, _("The east edge must be greater than the west edge.")),
        ("north", edges.south, edges.north, _("The north edge must be greater than the south edge.")),
    ):
        if low is not None and high is not None and high <= low:
            raise BadField(InputError(words), field(side))
    return edges


def with_fault(study: OpenScenario, faults: Sequence[str], typed: Typed) -> list[str]:
    """A later line for the same component replaces the earlier one."""
    if (name := typed["fault"]) not in study.failing:
        raise InputError(_("Choose what has failed first."))
    with at_field(field("fault-hours")):
        hours = typed_number(typed["fault-hours"], least=0.01, below=8760)
        if not (hours or study.failing[name][1].repair_hours):
            words = "'{0}' has no repair time in the scenario, so its fault needs a length in hours."
            raise InputError(Message(words, name))
    text = name
    if (typed["fault-time"] or "").strip() or hours:
        try:
            text += "@" + clock_time(read_entry(f"@{typed['fault-time'] or ''}").hour)
        except InputError:
            advice = InputError(_("Write the time as 17:20. Write 26:00 for 02:00 on the next day."))
            raise BadField(advice, field("fault-time")) from None
        text += f"+{hours:.10g}" if hours else ""
    return [*(line for line in faults if name != (line if line in study.failing else line.rpartition("@")[0])), text]
