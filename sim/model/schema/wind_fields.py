"""The wind's settings, its record, and what it does to the network."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.fields import Amounts, Names, Positive, Record, Word, about, required
from sim.model.schema.rows import Row

HIGHEST_GUST_KMH = 410
"""No stronger gust has been measured near the ground."""
Gust = Annotated[float, Field(gt=0, le=HIGHEST_GUST_KMH)]


class Wind(Record):
    files: Names = about("Hourly gusts beside the scenario, from INMET or as a time and a gust. A name may hold *.", ())
    unit: Annotated[Literal["kmh", "ms", "knots", "mph"], Word] | None = about(
        "Of a file's gusts, where their heading does not say."
    )
    utc_offset_hours: Annotated[float, Field(ge=-12, le=14)] | None = about(
        "Of local time, for files in UTC. If blank, -3, as in Brasília."
    )
    factor: Annotated[float, Field(ge=0.1, le=3)] = about("Multiplies every recorded gust, for a windier climate.", 1.0)
    tail: bool = about("If true, the record's worst storm may blow harder, by a tail fitted to its peaks.", False)
    storm_kmh: Gust = about("From this gust on it is a storm, in which roads slow or close.", 60.0)
    travel_factor: Positive = about("Multiplies the travel time of whoever sets out in such a storm.", 1.0)
    no_work_kmh: Gust | None = about("Above this gust nobody works aloft, so repairs pause.")
    footprint_km: Positive | None = about("Width of a storm's track. If blank, a storm covers the whole network.")
    footprint_speed_kmh: Annotated[float, Field(ge=5, le=500)] | None = about(
        "How fast a storm crosses the network. If blank, it strikes everywhere at once."
    )


class Fragility(Row):
    gust_kmh: Amounts = required("Rising gusts.")
    failures_per_km_hour: Amounts = required("At each gust. Zero below the first, linear between, flat past the last.")


class WindMonth(Row):
    """Its id is a year and a month, such as 2016-01."""

    gust_kmh: Amounts = required("The highest gust of each hour of that month, in local time.")
