"""The regulator's rule of compensation, and the measures that a plan can buy."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.fields import (
    Amount,
    Hours,
    Name,
    Names,
    Positive,
    PositiveHours,
    Record,
    Share,
    Word,
    about,
    required,
)
from sim.model.schema.rows import Row

RULES_DATE = "2026"


class Regulation(Record):
    """The defaults are those of PRODIST, module 8, as in force at `RULES_DATE`."""

    rules: Annotated[Literal["prodist"], Word] = required("Whose rule of compensation applies.")
    exclusions: bool = about("If false, critical days, emergencies and outside causes count like the rest.", True)
    as_of: Name = about("When the numbers below were in force.", RULES_DATE)
    counted_minutes: Amount = about("A shorter interruption counts in nothing.", 3.0)
    month_hours: Positive = about("The monthly charge is divided by it.", 730.0)
    low_factor: Amount = about("Multiplies a payment for DIC, FIC or DMIC at low voltage.", 34.0)
    medium_factor: Amount = about("Likewise at medium voltage.", 40.0)
    high_factor: Amount = about("Likewise at high voltage.", 108.0)
    low_event_factor: Amount = about("Multiplies a payment for DICRI or DISE at low voltage.", 14.0)
    medium_event_factor: Amount = about("Likewise at medium voltage. High voltage gets none.", 20.0)
    least_payment: Amount = about("A payment that is due is at least this.", 0.01)
    most_charges: Positive = about("A payment is at most so many monthly charges.", 18.0)
    urban_dise_hours: Hours = about("The limit on one interruption in an emergency, in towns.", 24.0)
    rural_dise_hours: Hours = about("Likewise outside them.", 48.0)
    urban_dicri_hours: Hours = about("The limit on one interruption on a critical day, in towns. Unconfirmed.", 13.0)
    rural_dicri_hours: Hours = about("Likewise outside them. Unconfirmed.", 21.0)
    critical_deviations: Amount = about("A critical day's faults are so many above the mean. Unconfirmed.", 3.0)
    critical_least_faults: Amount = about("A critical day also has at least so many faults. Assumed.", 3.0)
    emergency_factor: Positive = about("With the next, an emergency's least customer-hours. Unconfirmed.", 2612.0)
    emergency_exponent: Share = about("The factor is multiplied by all customers to this power.", 0.35)
    low_tariff_per_kwh: Amount | None = about("Gives a low-voltage load without a `monthly_charge` one, by its energy.")
    medium_tariff_per_kwh: Amount | None = about("Likewise at medium and high voltage.")


class RegulatedLoad(Record):
    voltage_class: Annotated[Literal["low", "medium", "high"], Word] = about("Under the `regulation`.", "low")
    rural: bool = about("It lies outside towns, where the regulator's limits are longer.", False)
    monthly_charge: Amount | None = about("What each of its customers pays a month for the wires (VRC).")
    dic_limit_hours: PositiveHours | None = about("Each customer's limit on the hours without supply in a month.")
    fic_limit: Positive | None = about("Each customer's limit on the interruptions in a month.")
    dmic_limit_hours: PositiveHours | None = about("Each customer's limit on the longest interruption.")


MeasureKind = Literal[
    "recloser",
    "fuse",
    "switch",
    "remote_control",
    "fault_indicator",
    "fuse_saving",
    "tie",
    "trimming",
    "reconductor",
    "crew",
    "mobile_generator",
]


class Measure(Row):
    """Something that `plan` may buy. It changes no other study."""

    id: Name = required("Unique in its table. If blank, its kind.")
    kind: Annotated[MeasureKind, Word] = required("What it does to the network.")
    investment: Amount | None = about("Paid once for each.")
    investment_per_km: Amount | None = about("Adds to it, for a tie, trimming or a new conductor.")
    yearly_cost: Amount | None = about("Its upkeep. A crew's is at least `costs.crew_per_year`.")
    yearly_cost_per_km: Amount = about("Adds to it, for a tie, trimming or a new conductor.", 0.0)
    life_years: Annotated[float, Field(ge=0.1, le=200)] | None = about("If blank, `costs.horizon_years`, or 20.")
    branches: Names = about("It may go only on these.", ())
    feeders: Names = about("It may go only on these.", ())
    max_kw: Amount | None = about("A new device may go only before at most this peak load, and on no way to a tie.")
    max_km: Positive | None = about("The longest new tie. If blank, 1.")
    behind_fuses: bool = about("If false, a new device may not go behind a fuse.", True)
    max_count: Annotated[int, Field(ge=0)] | None = about("The most to buy. If blank, any, or 2 crews or generators.")
    switching_hours: Hours | None = about("Of a new or remote device. If blank, the default, or 0.1 if it is remote.")
    remote: bool = about("A new device or tie is operated from the control room.", False)
    failure_factor: Share | None = about("What trimming or a new conductor leaves of a line's permanent faults.")
    temporary_factor: Share | None = about("Likewise of its temporary faults. If blank, the `failure_factor`.")
    wind_factor: Share | None = about("Likewise of its faults from wind.")
    capacity_kw: Positive | None = about("Of a new tie or mobile generator.")
    setup_hours: Hours | None = about("Of a new mobile generator, from the call until it supplies. If blank, 2.")
