"""Checks the data of partial loss of supply."""

from sim.model.demand import curve_factors, year_hours_of
from sim.model.messages import Message
from sim.model.plants import WEEK_HOURS, capacity_kw
from sim.model.problems import Findings, some_of
from sim.model.scenario import Scenario
from sim.model.schema.tables import Generator
from sim.model.topology.bulk_supply import Islanding, branches_in_loops, sheds_load
from sim.model.topology.components import fallible

_DERATING = ("derated_kw", "deratings_per_year", "derated_hours")
_CALENDAR = ("maintenance_start_week", "maintenance_weeks")


def check_adequacy(scenario: Scenario, findings: Findings) -> None:
    """The other rows are sound, and implied nodes are present."""
    for unit in scenario.generators:
        _check_generator(scenario, unit, findings)
    if not sheds_load(scenario):
        _note_unused(scenario, findings)
        return
    if scenario.adequacy.losses and not any(branch.r_pu for branch in scenario.branches):
        findings.warn("no branch has an r_pu, so there are no losses.", "adequacy", "", "losses")
    units = scenario.power_units
    if not any(fallible(scenario)) and not any(unit.failures_per_year for unit in units):
        return  # A case for power flows alone needs none of what follows.
    _check_islands(scenario, findings)
    curved = {sector.id for sector in scenario.sectors if sector.curve}
    flat = [row for row in scenario.loads if not row.curve and row.sector not in curved]
    if peaked := [row.id for row in flat if (row.peak_kw or 0) > (row.average_kw or 0)]:
        findings.warn(
            Message("{0} have no curve, so shedding sees their average_kw and never their peak_kw.", some_of(peaked)),
            "loads",
        )
    if fixed := [unit.id for unit in units if unit.capacity_kw is None and capacity_kw(unit)]:
        findings.warn(
            Message(
                "{0} have no capacity_kw, so they cannot rise above their output_kw to avoid shedding load.",
                some_of(fixed),
            ),
            "generators",
        )
    if empty := [unit.id for unit in units if unit.capacity_kw is None and unit.output_kw is None]:
        findings.warn(Message("{0} have no capacity_kw, so they supply nothing.", some_of(empty)), "generators")
    if steady := [unit.id for unit in units if unit.kind != "conventional" and not unit.curve]:
        findings.warn(
            Message("{0} have no curve, so wind or sun allow their whole capacity at every hour.", some_of(steady)),
            "generators",
        )


def _check_islands(scenario: Scenario, findings: Findings) -> None:
    islanding = Islanding(scenario)
    if nodes := sorted(islanding.restarting):
        findings.warn(
            Message(
                "the generation at {0} is too small to stand in for a tie or a standby source. It trips with its"
                " network, and restarts a minute after the slowest of those, for whatever they leave dark.",
                some_of(nodes),
            ),
            "generators",
        )
    if nodes := sorted(islanding.before_ties):
        findings.warn(
            Message(
                "no tie or standby source closes onto an island that the generation at {0} keeps live, even if"
                " it falls short. Set islanding to false to have it trip instead.",
                some_of(nodes),
            ),
            "generators",
        )


def lacking_reactance(scenario: Scenario) -> list[str]:
    """The branches without whose reactance the flows on rated branches are unknown."""
    looped = branches_in_loops(scenario)
    if not any(branch.rating_kva or branch.emergency_rating_kva for branch in looped):
        return []
    return [branch.id for branch in looped if branch.x_pu is None]


def _note_unused(scenario: Scenario, findings: Findings) -> None:
    unused = {
        "generators": [unit.id for unit in scenario.power_units if unit.failures_per_year or unit.derated_kw],
        "batteries": [row.id for row in scenario.batteries],
        "transfers": [row.id for row in scenario.transfers],
        "loads": [row.id for row in scenario.loads if {"priority", "sheddable_share"} & row.model_fields_set],
    }
    for table, names in unused.items():
        if names:
            findings.warn(
                Message(
                    "no load is shed unless adequacy.enabled is true, so {0} count in no adequacy index.",
                    some_of(names),
                ),
                table,
            )


def _check_generator(scenario: Scenario, unit: Generator, findings: Findings) -> None:
    def refuse(message: str, field: str) -> None:
        findings.error(message, "generators", unit.id, field)

    year_hours = year_hours_of(scenario)
    for fields in (_DERATING, _CALENDAR):
        if len({len(getattr(unit, field) or ()) for field in fields}) > 1:
            refuse(Message("{0} go together, with as many values each.", ", ".join(fields)), fields[0])
    if any(kw >= capacity_kw(unit) for kw in unit.derated_kw or ()):
        refuse("derated_kw is the capacity that is left, and must be below capacity_kw.", "derated_kw")
    if len(set(unit.derated_kw or ())) < len(unit.derated_kw or ()):
        refuse("derated_kw has the same value twice.", "derated_kw")
    if not all(0 < rate <= 1e5 for rate in unit.deratings_per_year or ()):
        refuse("deratings_per_year must be above 0 and at most 100,000.", "deratings_per_year")
    if not all(0 < hours <= 1e6 for hours in unit.derated_hours or ()):
        refuse("derated_hours must be above 0 and at most 1,000,000.", "derated_hours")
    if not all(0 <= (week - 1) * WEEK_HOURS < year_hours for week in unit.maintenance_start_week or ()):
        refuse(
            Message("maintenance_start_week must be from 1 to {0}.", -(-year_hours // WEEK_HOURS)),
            "maintenance_start_week",
        )
    if not all(0 < weeks <= 52 for weeks in unit.maintenance_weeks or ()):
        refuse("maintenance_weeks must be above 0 and at most 52.", "maintenance_weeks")
    if unit.maintenance_per_year * (unit.maintenance_hours or 0) >= year_hours:
        refuse("its maintenance takes the whole year.", "maintenance_hours")
    if unit.temporary_per_year:
        refuse("a generator has no temporary faults. Put them on its node or a branch.", "temporary_per_year")
    for curve in scenario.curves:
        if curve.id == unit.curve and (most := curve_factors(curve, year_hours).max()) > 1 + 1e-9:
            refuse(
                Message(
                    "curve '{0}' reaches {1:g}, but must hold shares of the capacity, from 0 to 1.", curve.id, most
                ),
                "curve",
            )
