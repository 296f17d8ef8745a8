"""What rows of several tables have in common."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.fields import (
    Distribution,
    Name,
    PositiveHours,
    Rate,
    Record,
    Share,
    Word,
    about,
    required,
)

Spread = Annotated[float, Field(ge=0, le=10)]


class Row(Record):
    id: Name = required("Unique in its table, and read as text.")


class Failing(Row):
    """The fields of everything that can fail."""

    type: Name | None = about("A row of `types`, which fills the fields left blank.")
    failures_per_year: Rate = about("Permanent failures.", 0.0)
    repair_hours: PositiveHours | None = about("Mean repair time.")
    repair_distribution: Distribution | None = about("If blank, the one under `defaults`.")
    repair_sd_hours: PositiveHours | None = about("Standard deviation, for lognormal, weibull and gamma.")
    rate_cv: Spread | None = about("How uncertain its mean failure rate is: the standard deviation over the mean.")
    repair_cv: Spread | None = about("How uncertain its mean repair time is, likewise.")
    adverse_fraction: Share | None = about(
        "Share of its failures that happen in storms. If blank, weather has no effect."
    )
    fragility: Name | None = about("A row of `fragility`, or a starting curve. Its faults add to the other failures.")
    wind_exposure: Annotated[float, Field(ge=0, le=1e4)] = about("Multiplies its faults from wind, as trees do.", 1.0)
    external: bool = about("It lies outside the distribution system, so the regulator excludes its failures.", False)
    passive_fraction: Share = about("Share of its permanent failures that trip no protection.", 0.0)
    temporary_per_year: Rate = about("Temporary faults, which need no repair.", 0.0)
    maintenance_per_year: Rate = about("Planned outages.", 0.0)
    maintenance_hours: PositiveHours | None = about("Mean length of a planned outage.")
    maintenance_distribution: Annotated[Literal["exponential", "fixed"], Word] = about("Of that length.", "exponential")
    weibull_shape: Annotated[float, Field(ge=0.5, le=20)] | None = about("Of the time to a wear-out failure.")
    weibull_scale_years: Annotated[float, Field(ge=0.01, le=1e4)] | None = about("Of the time to a wear-out failure.")
    age_years: Annotated[float, Field(ge=0, le=500)] = about("Age at the start of the horizon.", 0.0)
    after_wear_out: Annotated[Literal["as_new", "as_old"], Word] = about(
        "Whether a wear-out failure resets the age.", "as_new"
    )


class Switchable(Record):
    in_service: bool = about("If false, every study leaves it out, with whatever is attached to it.", True)
