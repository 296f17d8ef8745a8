"""The fields and tables of partial loss of supply."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.fields import Amount, Amounts, Hours, Name, Positive, Record, Share, Word, about, required
from sim.model.schema.rows import Row, Switchable


class Adequacy(Record):
    enabled: bool | None = about(
        "Whether load is shed when supply falls short. If blank, true with generators, batteries, transfers,"
        " any other of these settings, or rated branches in a loop."
    )
    ratings: Annotated[Literal["emergency", "normal"], Word] = about(
        "The ratings that hold while a branch is out.", "emergency"
    )
    restoration: Annotated[Literal["as_demand_falls", "after_repair"], Word] = about(
        "When shed load comes back.", "as_demand_falls"
    )
    rule: Annotated[Literal["least_shedding", "influence"], Word] = about(
        "How overloads are relieved: by a linear program, or by Luz's influence coefficients.", "least_shedding"
    )
    overload_margin: Share = about("The influence rule relieves this much more than the overload.", 0.05)
    losses: bool = about("Adds the losses of the intact network to the demand.", False)
    load_levels: Annotated[int, Field(ge=2, le=1000)] | None = about(
        "The formulas round each load's limit down to one of this many levels, as Luz does. If blank, they do not."
    )
    ranking_weights: Annotated[
        Literal["equal", "low_reactance", "high_reactance_and_rating", "emergency_rating", "high_reactance"], Word
    ] = about("Which branches weigh most in the ranking of contingencies.", "equal")
    ranking_threshold: Share = about("A branch loaded to at most this share adds nothing to the ranking.", 0.6)
    stop_after: Annotated[int, Field(ge=1, le=10**6)] | None = about(
        "The formulas stop after this many ranked contingencies in a row without an overload. If blank, they go on."
    )


class AdequacyLoad(Record):
    priority: Annotated[int, Field(ge=0, le=1000)] = about("Loads of a lower priority are shed first.", 1)
    sheddable_share: Share = about("The part that may be shed. The rest goes only when nothing else will do.", 1.0)


class AdequacyGenerator(Record):
    curve: Name | None = about("A row of `curves`: the share of its capacity that wind or sun allow at each hour.")
    derated_kw: Amounts | None = about("The capacity that is left in each of its derated states.")
    deratings_per_year: Amounts | None = about("How often each of those states begins.")
    derated_hours: Amounts | None = about("The mean length of each.")
    maintenance_start_week: Amounts | None = about("The weeks, from 1, in which its planned outages start each year.")
    maintenance_weeks: Amounts | None = about("The length of each of those outages.")
    islanding: bool | None = about("Whether it can keep an island live. If blank, true unless it is wind or solar.")


class Battery(Switchable, Row):
    node: Name = required("Where it is connected.")
    capacity_kw: Positive = required("Its greatest output.")
    energy_kwh: Positive = required("What it can deliver when full.")
    charge_kw: Amount | None = about("The most that it draws. If blank, its capacity.")
    efficiency: Annotated[float, Field(ge=0.05, le=1)] = about("Energy delivered over energy drawn.", 1.0)
    islanding: bool = about("Whether it can keep an island live.", False)


class Transfer(Row):
    load: Name = required("The load that it relieves. A load's stages follow each other in the order of their ids.")
    capacity_kw: Positive = required("What neighbouring substations pick up in this stage.")
    hours: Hours = required("The time that this stage takes.")
