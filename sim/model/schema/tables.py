"""A scenario's tables, one class per row."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.adequacy_fields import AdequacyGenerator, AdequacyLoad, Battery, Transfer
from sim.model.schema.anarede_fields import AnaredeText
from sim.model.schema.electrical_fields import (
    Contingency,
    ElectricalBranch,
    ElectricalGenerator,
    ElectricalLoad,
    ElectricalNode,
    ElectricalSource,
    Injection,
    Shunt,
)
from sim.model.schema.fields import (
    Amount,
    Amounts,
    Hours,
    Name,
    Names,
    Number,
    Numbers,
    Positive,
    PositiveHours,
    Rate,
    Share,
    Traffic,
    Word,
    about,
    required,
)
from sim.model.schema.money_fields import Measure, RegulatedLoad
from sim.model.schema.record_fields import DoubtfulPlace, RecordedLoad, RecordedYear
from sim.model.schema.rows import Failing, Row, Switchable
from sim.model.schema.sag_fields import Equipment, Relay, SagBranch, SagGenerator, SagNode, SagSource
from sim.model.schema.wind_fields import Fragility, WindMonth


class Junction(Row):
    x_km: Number | None = about("Position east.")
    y_km: Number | None = about("Position north.")
    lat: Annotated[float, Field(ge=-90, le=90)] | None = about("Latitude, instead of `y_km`.")
    lon: Annotated[float, Field(ge=-180, le=180)] | None = about("Longitude, instead of `x_km`.")


class Node(SagNode, ElectricalNode, Switchable, Failing, Junction):
    busbar: bool = about("Draws it as a bar. A node that can fail is drawn so anyway.", False)


class Source(SagSource, ElectricalSource, Switchable, Failing):
    node: Name = required("The node it feeds.")
    capacity_kw: Amount | None = about("Limits what it picks up by back-feed.")
    standby: bool = about("It supplies only after a fault, like a normally open path.", False)
    switching_hours: Hours | None = about("Time from a fault until a standby source takes load.")
    start_failure_probability: Share = about("Chance that a standby source does not start.", 0.0)


class Generator(SagGenerator, AdequacyGenerator, ElectricalGenerator, Switchable, Failing):
    pass


class Branch(SagBranch, ElectricalBranch, Switchable, Failing):
    from_node: Name = required("One end.", alias="from")
    to_node: Name = required("The other end.", alias="to")
    kind: Annotated[Literal["line", "cable", "transformer"], Word] = about("How it is drawn.", "line")
    length_km: Annotated[float, Field(ge=0, le=1e4)] | None = about("Needed by the rates per km.")
    failures_per_km_year: Rate = about("Adds to `failures_per_year`.", 0.0)
    temporary_per_km_year: Rate = about("Adds to `temporary_per_year`.", 0.0)
    fuse_saving: bool = about("If false, its faults are too weak for a fuse-saving trip, as at low voltage.", True)
    route: Numbers | None = about("Its course on the map, from `from` to `to`: east, then north, for each point.")
    segments: Names = about("The ids, in an imported file, of the segments that were merged into it.", ())


class Device(Failing):
    kind: Annotated[Literal["breaker", "recloser", "fuse", "switch", "sectionaliser"], Word] = required(
        "The first three clear faults. A sectionaliser opens while the recloser before it is open."
    )
    branch: Name = required("The branch it sits on.")
    at: Name = required("The node at whose end of the branch it sits.")
    normally_open: bool = about("A tie, closed only to restore load.", False)
    switching_hours: Hours | None = about("If blank, the one under `defaults`. Short for a remote-controlled device.")
    remote: bool = about("It is operated from the control room, in its `switching_hours`.", False)
    fault_indicator: bool = about("It shows a patrolling crew whether the fault is before it or behind it.", False)
    stuck_probability: Share = about("Chance that it does not open for a fault.", 0.0)
    miscoordination_probability: Share = about("Chance that, under time grading, its backup trips in its place.", 0.0)
    disconnectors: bool = about(
        "When it fails, disconnectors of its own free both sides after its switching time.", False
    )
    automatic_reclosing: bool | None = about("If blank, true for a recloser only.")
    reclosing_hours: Hours | None = about("Time to reclose by hand or replace a fuse. If blank, its switching time.")
    fuse_saving: bool | None = about(
        "True on a recloser: it trips and recloses before the fuses behind it blow. False on a fuse: it blows first."
    )
    capacity_kw: Amount | None = about("The most that a tie picks up.")
    toward: Name | None = about("A one-way tie feeds only toward this end of its branch.")
    close_failure_probability: Share = about("Chance that a tie does not close.", 0.0)

    @property
    def closed_switch(self) -> bool:
        """The kind that has a yearly cost, and that `optimize` places."""
        return self.kind == "switch" and not self.normally_open

    @property
    def recloses(self) -> bool:
        return self.kind == "recloser" if self.automatic_reclosing is None else self.automatic_reclosing


class CommonMode(Failing):
    components: Names = required("The branches, nodes, devices or sources that one event takes out together.")


class Load(RegulatedLoad, AdequacyLoad, ElectricalLoad, Switchable, Row):
    type: Name | None = about("A row of `types`, which fills the fields left blank.")
    node: Name = required("Where it is connected.")
    customers: Annotated[int, Field(ge=0, le=10**9)] = about("Its weight in SAIFI and SAIDI.", 1)
    average_kw: Amount | None = about("Mean demand. A curve is scaled to it.")
    peak_kw: Amount | None = about("Peak demand. It scales the curve where `average_kw` is blank.")
    sector: Name | None = about("A label, or a row of `sectors`.")
    damage_per_kwh: Amount | None = about("If blank, the sector's damage, then the one under `defaults`.")
    curve: Name | None = about("A row of `curves`. If blank, the sector's, or a flat load.")
    feeder: Name | None = about("If blank, the branch of the nearest breaker toward the source.")
    group: Name | None = about("The regulator's group of customers (conjunto), which has its own critical days.")
    classes: Names = about("Labels: the classes of its customers, such as residential.", ())
    customers_by_class: Amounts = about("How many of its customers are in each of those classes.", ())
    critical: bool = about("Under the dispatch rule critical_first, crews go first to a fault that cuts it off.", False)
    essential: bool = about("While it is out, every load counts as out.", False)


class Sector(Row):
    curve: Name | None = about("For its loads that name none.")
    damage_per_kwh: Amount | None = about("For its loads that name none.")
    damage_hours: Amounts | None = about("Rising lengths of interruption, for a cost that depends on duration.")
    damage_per_kw: Amounts | None = about("Cost per kW of an interruption of each of those lengths.")


class Curve(Row):
    hourly: Amounts | None = about("24 values for a day, 168 for a week, or 8,736, 8,760 or 8,784 for a year.")
    daily: Amounts | None = about("7 factors, from Monday.")
    weekly: Amounts | None = about("52 factors. They make the year 8,736 hours long.")
    monthly: Amounts | None = about("12 factors, from January.")
    file: Name | None = about(
        "A CSV file or a workbook beside the scenario, or a sheet of its own, that holds `hourly`."
    )
    column: Name | None = about("That file's column, where it has several.")


class Storm(Row):
    per_year: Annotated[float, Field(gt=0, le=1000)] = required("How often it starts, per year of normal weather.")
    mean_hours: PositiveHours = required("Mean length.")
    severity: Positive = about("Its failure rates over those of an ordinary storm.", 1.0)
    repair_in_adverse: bool | None = about("If blank, as under `weather`.")
    travel_factor: Positive | None = about("If blank, as under `weather`.")
    monthly_factors: Amounts | None = about("If blank, as under `weather`.")


class Crew(Row):
    depot: Name | None = about("The node or junction that it sets out from.")
    speed_kmh: Positive | None = about("Its top speed. It needs a depot and coordinates.")
    travel_hours: Hours = about("A fixed time added to every trip.", 0.0)
    shift_start_hour: Annotated[float, Field(ge=0, lt=24)] = about("Hour of the day at which its shift starts.", 0.0)
    shift_hours: Annotated[float, Field(ge=0.5, le=24)] = about(
        "It takes jobs for this long, and finishes the last.", 24.0
    )
    patrol_kmh: Positive | None = about(
        "How fast it searches a line, where crews switch. If blank, that takes no time."
    )
    work_limit_hours: PositiveHours | None = about("After so much work without a rest, it finishes its job and rests.")
    rest_hours: Hours = about("How long it then rests.", 11.0)
    called_at_queue: Annotated[int, Field(ge=1)] | None = about(
        "It comes from elsewhere once so many faults wait, and leaves when none does."
    )
    call_delay_hours: Hours = about("From that call until it can take a job.", 0.0)
    call_cost: Amount = about("Paid for each such call.", 0.0)
    cost_per_hour: Amount = about("Paid for each hour from its arrival until it leaves.", 0.0)


class MobileGenerator(Row):
    capacity_kw: Positive = required("The most that it supplies.")
    setup_hours: Hours = required("From arrival until it supplies, with the opening of the isolating switches.")
    speed_kmh: Positive | None = about("Its top speed. If blank, it takes no time to travel and needs no coordinates.")
    cost_per_year: Amount = about("Adds to the total cost.", 0.0)
    depot: Name | None = about("A node or junction. If blank, it parks at the centre of its work (COLF).")
    preparation_hours: Hours = about("From the call until it leaves the depot.", 0.0)
    start_failure_probability: Share = about("Chance that it does not start on arrival.", 0.0)
    fuel_hours: Annotated[float, Field(ge=0.1, le=1e6)] | None = about("At full load. If blank, it never runs out.")
    feeders: Names = about("The neighbouring feeders that share it. If blank, it serves them all.", ())
    refuel_hours: Hours = about("At the depot, after it has run out.", 0.0)


class Road(Row):
    from_place: Name = required("A junction, or a node with a position.", alias="from")
    to_place: Name = required("Likewise.", alias="to")
    length_km: Positive | None = about("If blank, the straight line.")
    speed_kmh: Positive | None = about("If blank, the one under `road_map`.")
    one_way: bool = about("Only from `from` to `to`.", False)
    traffic: Traffic | None = about("24 factors on its travel time, from midnight.")
    storm_factor: Positive = about("Multiplies its travel time in any storm.", 1.0)
    closed_in_storm: bool = about("Nobody sets out along it in any storm.", False)


class Shedding(Row):
    component: Name = required("A branch, node or source, typically a transformer.")
    loads: Names = required("The loads shed for as long as that component is dead.")


class Limit(Row):
    index: Annotated[
        Literal["saifi", "saidi", "regulated_saifi", "regulated_saidi", "frequency", "duration_hours", "longest_hours"],
        Word,
    ] = required("The first four limit a group of customers, the others each customer.")
    limit: Amount = required("A value above it passes the limit.")
    period: Annotated[Literal["year", "quarter", "month"], Word] = about("Over which the index is taken.", "year")
    feeder: Name | None = about("Only this feeder's loads.")
    group: Name | None = about("Only this group's loads.")
    sector: Name | None = about("Only this sector's loads.")
    load: Name | None = about("Only this load.")
    penalty: Amount = about("Paid each time it is passed: once for a group, else to each customer.", 0.0)
    payment_per_excess: Amount = about("Paid to each customer, per hour or interruption above the limit.", 0.0)

    @property
    def scope(self) -> list[str]:
        """Empty where it covers every load."""
        return [name for name in (self.feeder, self.group, self.sector, self.load) if name]


TABLES: dict[str, type[Row]] = {
    "nodes": Node,
    "sources": Source,
    "branches": Branch,
    "devices": Device,
    "loads": Load,
    "sectors": Sector,
    "curves": Curve,
    "storms": Storm,
    "fragility": Fragility,
    "wind_months": WindMonth,
    "crews": Crew,
    "mobile_generators": MobileGenerator,
    "junctions": Junction,
    "roads": Road,
    "common_modes": CommonMode,
    "shedding": Shedding,
    "limits": Limit,
    "measures": Measure,
    "generators": Generator,
    "shunts": Shunt,
    "injections": Injection,
    "contingencies": Contingency,
    "batteries": Battery,
    "transfers": Transfer,
    "relays": Relay,
    "equipment": Equipment,
    "recorded_years": RecordedYear,
    "recorded_loads": RecordedLoad,
    "doubtful_places": DoubtfulPlace,
    "anarede": AnaredeText,
}
