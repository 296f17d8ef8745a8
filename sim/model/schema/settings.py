"""A scenario's settings."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.adequacy_fields import Adequacy
from sim.model.schema.electrical_fields import PowerFlow
from sim.model.schema.fields import (
    Amount,
    Amounts,
    Distribution,
    Hours,
    Name,
    Positive,
    PositiveHours,
    Record,
    Traffic,
    Word,
    about,
    required,
)
from sim.model.schema.money_fields import Regulation
from sim.model.schema.sag_fields import Sags
from sim.model.schema.wind_fields import Wind


class Defaults(Record):
    switching_hours: Hours = about("Time from a fault until a device is operated.", 1.0)
    repair_distribution: Distribution = about("For components that name none.", "exponential")
    damage_per_kwh: Amount | None = about("Cost of a kWh not supplied, for loads that have none of their own.")
    sustained_minutes: Amount = about("A shorter interruption is momentary.", 0.0)
    dispatch: Annotated[Literal["first_come", "most_customers", "most_per_hour", "critical_first"], Word] = about(
        "Which waiting fault a free crew takes.", "first_come"
    )
    switching_by: Annotated[Literal["clock", "crew"], Word] = about(
        "With crew, a device that is not remote moves only when a crew has driven to it.", "clock"
    )
    switching_first: bool = about("A crew that has switched leaves the repair if more customers wait elsewhere.", False)
    generator_dispatch: Annotated[Literal["first_come", "most_load"], Word] = about(
        "Which waiting fault a free mobile generator takes.", "first_come"
    )
    selectivity: Annotated[Literal["time_graded", "logical"], Word] = about(
        "Logical selectivity removes relay miscoordination.", "time_graded"
    )


class Weather(Record):
    normal_hours: PositiveHours = required("Mean length of normal weather between ordinary storms.")
    adverse_hours: PositiveHours = required("Mean length of an ordinary storm.")
    repair_in_adverse: bool = about("If false, repairs pause in a storm and resume after it.", True)
    maintenance_in_adverse: Annotated[Literal["continues", "pauses", "avoided"], Word] = about(
        "What a storm does to maintenance under way. If avoided, it starts only where no storm will meet it.",
        "continues",
    )
    travel_factor: Positive = about("Multiplies the travel time of a crew that sets out in a storm.", 1.0)
    monthly_factors: Amounts | None = about("Twelve relative storm rates, from January.")


class Costs(Record):
    currency: str = about("Shown beside every cost.", "")
    switch_per_year: Amount = about("Yearly cost of one normally closed switch.", 0.0)
    crew_per_year: Amount = about("Yearly cost of one crew. Only a comparison's saving counts it.", 0.0)
    other_per_year: Amount = about("Any further yearly cost. Only a comparison's saving counts it.", 0.0)
    investment: Amount = about("Paid once, at the start. A comparison takes the difference between variants.", 0.0)
    discount_rate: Annotated[float, Field(ge=0, lt=1)] | None = about(
        "Real, per year, as a share, for the net present value. If blank, 0.08."
    )
    horizon_years: Annotated[int, Field(ge=1, le=200)] | None = about(
        "Years of savings in the net present value. If blank, 20."
    )


class RoadMap(Record):
    file: Name | None = about("A GeoJSON file of lines beside the scenario, whose roads are added to the table.")
    speed_kmh: Positive = about("For roads that give none.", 40.0)
    traffic: Traffic | None = about("For roads that give none: 24 factors on travel time, from midnight.")
    snap_km: Positive = about("The farthest that a node or depot may be from a junction.", 2.0)


class Ageing(Record):
    horizon_years: Annotated[int, Field(ge=1, le=200)] = required("Years after which all ages start over.")


class Risk(Record):
    cemi_n: Annotated[int, Field(ge=1)] = about("CEMI counts customers with at least this many interruptions.", 3)
    celid_hours: Hours = about("CELID counts customers with one interruption longer than this.", 4.0)


SETTINGS: dict[str, type[Record]] = {
    "defaults": Defaults,
    "weather": Weather,
    "wind": Wind,
    "costs": Costs,
    "regulation": Regulation,
    "road_map": RoadMap,
    "ageing": Ageing,
    "risk": Risk,
    "power_flow": PowerFlow,
    "adequacy": Adequacy,
    "sags": Sags,
}
