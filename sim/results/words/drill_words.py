"""A drill in plain words."""

from collections.abc import Mapping
from typing import Any

from sim.results.numbers import figure, fixed
from sim.results.words.sentences import Translate


def day_time(hours: float, _: Translate) -> str:
    """Hours from the midnight of a drill's day."""
    if hours < 0:
        return _("before the day")
    day, minutes = divmod(int(hours * 60 + 1e-3), 24 * 60)
    time = "{:02}:{:02}".format(*divmod(minutes, 60))
    return _("{time} on day {day}").format(time=time, day=day + 1) if day else time


def drill_finding(result: Mapping[str, Any], _: Translate) -> str:
    if result["system"].get("lole_hours"):
        return _("Load is lost for {hours} hours, and {energy} MWh are not supplied.").format(
            hours=figure(result["system"]["lole_hours"], digits=3),
            energy=figure(result["system"]["eens_mwh"], digits=3),
        )
    if result["all_back_hours"] is None:
        return _("No customer has a lasting interruption.")
    return _(
        "Customers who lose supply: {customers}, for {hours} customer-hours in all. The last is back at {time}."
    ).format(
        customers=fixed(result["customers_interrupted"], 0),
        hours=fixed(lost, 0) if (lost := result["customer_hours"]) >= 100 else figure(lost, digits=3),
        time=day_time(result["all_back_hours"], _),
    )
