"""The fields and tables of the power flow and of contingencies."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.fields import (
    Amount,
    Name,
    Names,
    Number,
    Positive,
    Record,
    Word,
    about,
    required,
)
from sim.model.schema.rows import Row, Switchable

LOSABLE = ("branches", "generators", "nodes", "loads", "shunts")
"""The tables whose rows a contingency can name."""
Voltage = Annotated[float, Field(ge=0, le=5)]
SetPoint = Annotated[float, Field(ge=0.3, le=2)]
Angle = Annotated[float, Field(ge=-3600, le=3600)]


class VoltageLimits(Record):
    v_min_pu: Voltage | None = about("Lowest voltage in normal operation.")
    v_max_pu: Voltage | None = about("Highest voltage in normal operation.")
    emergency_v_min_pu: Voltage | None = about("After a contingency. If blank, the normal limit.")
    emergency_v_max_pu: Voltage | None = about("Likewise.")


class PowerFlow(VoltageLimits):
    """Its voltage limits serve the nodes that give none."""

    reactive_limits: Annotated[Literal["monitored", "enforced"], Word] = about(
        "If enforced, a generator at a reactive limit lets its voltage go.", "monitored"
    )
    check_backfeed: bool = about("If false, ratings and voltage limits hold back no tie.", True)


class ElectricalNode(VoltageLimits):
    name: str | None = about("Shown beside its id.")
    area: Name | None = about("A label.")
    kv: Positive | None = about("Nominal voltage between phases.")
    v_pu: SetPoint | None = about("A stored voltage, from which the power flow starts.")
    angle_deg: Angle | None = about("A stored angle, likewise.")


class Impedance(Record):
    r_pu: Number | None = about("Resistance on a 100 MVA base. A source's counts in short circuits only.")
    x_pu: Number | None = about("Reactance, likewise.")


class ReactiveLimits(Record):
    q_min_kvar: Number | None = about("Least reactive output. If blank, it has no limit.")
    q_max_kvar: Number | None = about("Greatest reactive output, likewise.")


class ElectricalSource(ReactiveLimits, Impedance):
    v_pu: SetPoint = about("The voltage that it holds at its node, which is a reference bus.", 1.0)
    angle_deg: Angle = about("The angle that it holds there.", 0.0)


class ElectricalBranch(Impedance):
    b_pu: Number | None = about("Charging susceptance, half at each end.")
    tap: Annotated[float, Field(ge=0.1, le=10)] | None = about("Turns ratio in pu, at the `from` end. If blank, 1.")
    shift_deg: Annotated[float, Field(ge=-360, le=360)] = about("By how much the `to` side lags at no load.", 0.0)
    rating_kva: Positive | None = about("The most that it carries in normal operation. If blank, it has no limit.")
    emergency_rating_kva: Positive | None = about("After a contingency. If blank, the normal rating.")


class ElectricalLoad(Record):
    reactive_kvar: Number | None = about("Reactive demand at its peak. It follows the same curve.")
    power_factor: Annotated[float, Field(ge=0.1, le=1)] | None = about("Lagging, instead of `reactive_kvar`.")


class ElectricalGenerator(ReactiveLimits, Impedance):
    node: Name = required("Where it is connected.")
    kind: Annotated[Literal["conventional", "wind", "solar", "compensator"], Word] = about(
        "A compensator gives reactive power only.", "conventional"
    )
    capacity_kw: Amount | None = about("Its greatest output.")
    min_kw: Number = about("Its least output while it runs.", 0.0)
    output_kw: Number | None = about("Its output at peak load. If blank, it shares what is lacking, by capacity.")
    output_kvar: Number = about("Its reactive output, where it holds no voltage.", 0.0)
    v_pu: SetPoint | None = about("The voltage that it holds. If blank, it holds none.")
    controlled_node: Name | None = about("Where it holds that voltage. If blank, at its own node.")


class Shunt(Switchable, Row):
    node: Name = required("Where it is connected.")
    reactive_kvar: Number = about("What it gives at 1 pu: positive for a capacitor, negative for a reactor.", 0.0)
    loss_kw: Number = about("What it draws at 1 pu.", 0.0)
    branch: Name | None = about("It sits on this branch, at that node's end, and leaves service with it.")


class Injection(Switchable, Row):
    node: Name = required("Where it is connected.")
    output_kw: Number = about("Fixed power into the network, as at one end of an HVDC link. Negative if drawn.", 0.0)
    output_kvar: Number = about("Fixed reactive power, likewise.", 0.0)


class Contingency(Row):
    name: str | None = about("Shown beside its id.")
    branches: Names = about("The branches that are lost together.", ())
    generators: Names = about("The generators or sources that are lost with them.", ())
    nodes: Names = about("Likewise, nodes with all that is attached to them.", ())
    loads: Names = about("Likewise, loads.", ())
    shunts: Names = about("Likewise, shunts.", ())
