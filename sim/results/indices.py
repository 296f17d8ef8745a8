"""Every index: its key, its name, its unit and what it means."""

from collections.abc import Callable, Container
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Floats, Ints
from sim.model.system import System
from sim.results.counting import storms
from sim.results.counting.block_years import BlockYears


def N_(text: str) -> str:
    """Marks a text that the dashboard translates where it shows it."""
    return text


class Index(NamedTuple):
    name: str
    unit: str
    meaning: str
    percent: bool = False
    each_year: Callable[[BlockYears], Floats | None] | None = None
    """Its value in each year of a block, or None where it does not apply. A new index of the system needs no more.

    Without it, the index is one of the sums and ratios that `Tally` keeps for every load and feeder too.
    """


_PER_YEAR, _HOURS_A_YEAR, _HOURS = N_("per year"), N_("h/year"), N_("h")
MONEY = N_("{currency}/year")
INDICES = {
    "lolp": Index(N_("LOLP"), "%", N_("Share of the time in which load is shed or cut off."), percent=True),
    "lole_hours": Index(N_("LOLE"), _HOURS_A_YEAR, N_("Hours in which load is shed or cut off.")),
    "lolf": Index(N_("LOLF"), _PER_YEAR, N_("How often supply falls short.")),
    "lold_hours": Index(N_("LOLD"), _HOURS, N_("How long the average shortfall lasts.")),
    "epns_mw": Index(N_("Power not supplied"), N_("MW"), N_("The mean over the year of what is lacking (EPNS).")),
    "severity_minutes": Index(
        N_("Severity"), N_("min/year"), N_("Energy not supplied, as minutes of total blackout at peak load.")
    ),
    "saifi": Index(N_("SAIFI"), _PER_YEAR, N_("How often the average customer loses supply.")),
    "saidi": Index(N_("SAIDI"), _HOURS_A_YEAR, N_("How long the average customer is without supply.")),
    "caidi": Index(N_("CAIDI"), _HOURS, N_("How long the average interruption lasts.")),
    "asai": Index(N_("ASAI"), "%", N_("Share of the time that the average customer has supply."), percent=True),
    "maifi": Index(N_("MAIFI"), _PER_YEAR, N_("How often the average customer has a momentary interruption.")),
    "eens_mwh": Index(N_("Energy not supplied"), N_("MWh/year"), N_("Energy that customers would have used (EENS).")),
    "total_loss_mwh": Index(
        N_("Energy cut off"), N_("MWh/year"), N_("Energy not supplied to loads that are disconnected (total loss).")
    ),
    "partial_loss_mwh": Index(
        N_("Energy shed"), N_("MWh/year"), N_("Energy not supplied to loads that stay connected (partial loss).")
    ),
    "binding_hours": Index(N_("Binding"), _HOURS_A_YEAR, N_("Hours in which a branch's rating causes shedding.")),
    "interruption_cost": Index(N_("Interruption cost"), MONEY, N_("What interruptions cost the customers.")),
    "total_cost": Index(
        N_("Total cost"), MONEY, N_("Interruption cost plus the yearly cost of switches and generators.")
    ),
    "compensation": Index(N_("Compensation"), MONEY, N_("What the regulator's rule makes the utility pay customers.")),
    "unbilled_cost": Index(N_("Energy not billed"), MONEY, N_("The charge for the wires on the energy not supplied.")),
    "utility_cost": Index(N_("Cost to the utility"), MONEY, N_("Compensation plus the energy not billed.")),
    "regulated_saifi": Index(N_("Regulator's FEC"), _PER_YEAR, N_("SAIFI without what the regulator excludes.")),
    "regulated_saidi": Index(N_("Regulator's DEC"), _HOURS_A_YEAR, N_("SAIDI without what the regulator excludes.")),
    "cemi_n": Index(
        N_("CEMI"),
        "%",
        N_("Customers with at least {cemi_n} interruptions in a year."),
        percent=True,
        each_year=lambda block: block.customers_share(block.by_load["frequency"] >= block.scenario.risk.cemi_n),
    ),
    "celid": Index(
        N_("CELID"),
        "%",
        N_("Customers with an interruption of over {celid_hours} h in a year."),
        percent=True,
        each_year=lambda block: block.customers_share(block.by_load["longest_hours"] > block.scenario.risk.celid_hours),
    ),
    "major_event_days": Index(N_("Major event days"), _PER_YEAR, N_("Days that IEEE 1366 sets aside as exceptional.")),
    "saidi_without_major_events": Index(
        N_("SAIDI on ordinary days"), _HOURS_A_YEAR, N_("SAIDI without the major event days.")
    ),
    "saifi_without_major_events": Index(
        N_("SAIFI on ordinary days"), _PER_YEAR, N_("SAIFI without the major event days.")
    ),
    "crew_wait_hours": Index(N_("Wait for a crew"), _HOURS, N_("Mean time from a fault until a crew sets out.")),
    "crew_utilisation": Index(N_("Crew utilisation"), "%", N_("Hours on jobs over hours on shift."), percent=True),
    "outside_crew_calls": Index(
        N_("Crews called in"),
        _PER_YEAR,
        N_("How often a crew is called in from elsewhere."),
        each_year=lambda block: block.total(block.ledger.outside_calls) if block.has_outside_crews else None,
    ),
    "outside_crew_cost": Index(
        N_("Cost of crews called in"),
        MONEY,
        N_("What their calls and their hours cost."),
        each_year=lambda block: (
            block.total(*np.reshape(block.ledger.outside_costs, (-1, 2)).T) if block.has_outside_crews else None
        ),
    ),
    "worst_gust_kmh": Index(
        N_("Worst gust"), N_("km/h"), N_("The highest gust of a year."), each_year=storms.worst_gust
    ),
    "worst_storm_faults": Index(
        N_("Faults in the worst storm"),
        N_("faults"),
        N_("The most faults that one wind storm of a year brings."),
        each_year=storms.worst_storm_faults,
    ),
    "worst_storm_customer_hours": Index(
        N_("Harm of the worst storm"),
        N_("customer-hours"),
        N_("The most customer-hours that one wind storm of a year costs."),
        each_year=storms.worst_storm_customer_hours,
    ),
    "generator_call_outs": Index(
        N_("Generator call-outs"),
        _PER_YEAR,
        N_("How often a mobile generator is sent out."),
        each_year=lambda block: block.total(fleet.call_outs) if (fleet := block.ledger.fleet) else None,
    ),
    "generator_arrival_hours": Index(
        N_("Wait for a generator"), _HOURS, N_("Mean time from a fault until one supplies.")
    ),
    "generator_energy_mwh": Index(
        N_("Energy from generators"), N_("MWh/year"), N_("What the mobile generators supply.")
    ),
    "generator_missed_calls": Index(
        N_("Calls missed"),
        _PER_YEAR,
        N_("Faults repaired before any generator was free."),
        each_year=lambda block: block.total(fleet.missed) if (fleet := block.ledger.fleet) else None,
    ),
    "p_all_in_service": Index(
        N_("All in service"), "%", N_("Share of the time with no component failed."), percent=True
    ),
    "p_total_loss": Index(N_("Total loss"), "%", N_("Share of the time with every load out."), percent=True),
    "probability": Index(
        N_("Years in which it is passed"), "%", N_("The chance that a year passes the limit."), percent=True
    ),
    "customers_share": Index(
        N_("Customers affected"), "%", N_("Customers whose limit is passed in a year."), percent=True
    ),
    "payment": Index(N_("Expected payment"), MONEY, N_("Penalties and compensation in an average year.")),
    "frequency": Index(N_("Interruptions"), _PER_YEAR, N_("How often this load loses supply (FIC).")),
    "duration_hours": Index(
        N_("Time without supply"), _HOURS_A_YEAR, N_("How long this load is without supply (DIC).")
    ),
    "mean_duration_hours": Index(N_("Mean interruption"), _HOURS, N_("How long one of its interruptions lasts.")),
    "longest_hours": Index(N_("Longest interruption"), _HOURS, N_("The longest interruption of a year (DMIC).")),
    "momentary_frequency": Index(
        N_("Momentary interruptions"), _PER_YEAR, N_("How often this load is off for a moment.")
    ),
}

GROUP_SUMS = {
    "saifi": "frequency",
    "saidi": "duration_hours",
    "maifi": "momentary_frequency",
    "eens_mwh": "eens_mwh",
    "interruption_cost": "interruption_cost",
}
"""The indices of a feeder or system that are sums, each with the load index that it sums."""
REGULATED_SUMS = {
    "compensation": "compensation",
    "regulated_saifi": "regulated_frequency",
    "regulated_saidi": "regulated_hours",
}
"""Likewise, where a scenario has a regulation."""
RATIOS = {
    "caidi": ("saidi", "saifi"),
    "lold_hours": ("lole_hours", "lolf"),
    "mean_duration_hours": ("duration_hours", "frequency"),
    "generator_arrival_hours": ("generator_waited_hours", "generator_connections"),
    "crew_wait_hours": ("crew_waited_hours", "crew_jobs"),
}
"""Each is a ratio of two means, never a mean of yearly ratios."""
PER_CUSTOMER = ("saifi", "saidi", "maifi", "regulated_saifi", "regulated_saidi")
HEADLINE = ("saifi", "saidi", "eens_mwh", "interruption_cost")
"""The indices whose precision stops a run."""
ADEQUACY = (
    "lolp",
    "lole_hours",
    "lolf",
    "lold_hours",
    "epns_mw",
    "severity_minutes",
    "eens_mwh",
    "total_loss_mwh",
    "partial_loss_mwh",
)
SCALED = {"lolp": "lole_hours", "epns_mw": "eens_mwh", "severity_minutes": "eens_mwh"}
"""Where load can be shed, each of these is another index times a constant."""


def headline(keys: Container[str]) -> tuple[str, ...]:
    """Where load can be shed, it is seldom cut off, so the indices of adequacy take the place of SAIFI and SAIDI."""
    return ("lole_hours", "lolf", "eens_mwh", "interruption_cost") if "lole_hours" in keys else HEADLINE


def scale_factors(system: System, level: str) -> dict[str, Floats]:
    """The constants of `SCALED`, for each load or for the system."""
    demand = system.demand
    if level == "loads":
        peak_kw = demand.average_kw * demand.shapes.max(axis=1)[demand.curve]
    else:
        peak_kw = np.array([demand.total_kw().max()])
    per_hour = np.full(len(peak_kw), 1 / system.year_hours)
    return {"lolp": per_hour, "epns_mw": per_hour, "severity_minutes": 60_000 / np.where(peak_kw > 0, peak_kw, np.inf)}


def in_order(keys: Container[str]) -> list[str]:
    return [key for key in INDICES if key in keys]


def group_weights(system: System, group: Ints, key: str) -> Floats:
    """Each load's weight in its group's index."""
    if key not in PER_CUSTOMER:
        return np.ones(len(group))
    customers = system.demand.customers
    return np.asarray(customers / np.maximum(np.bincount(group, customers), 1)[group])


def has_momentary(system: System) -> bool:
    temporary = any(component.temporary_per_year for component in system.components)
    return (
        temporary
        or bool(system.scenario.defaults.sustained_minutes)
        or any(d.fuse_saving for d in system.scenario.devices)
    )


def without_data(system: System) -> list[str]:
    """The indices that are zero only because the scenario has nothing to work them out from. Tables leave them out."""
    keys = set() if has_momentary(system) else {"maifi", "momentary_frequency"}
    if not system.demand.priced:
        keys |= {"interruption_cost", "total_cost"}
    return in_order(keys if system.scenario.equipment_cost else keys | {"total_cost"})
