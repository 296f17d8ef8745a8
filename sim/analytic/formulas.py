"""The classical indices: rate times mean duration, summed over the failure events (Luz, 1988, section 3.4)."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sim.analytic.cut_sets.overlaps import Overlaps
from sim.analytic.cut_sets.single_faults import single_faults
from sim.analytic.cut_sets.supply import parts_of
from sim.analytic.cut_sets.transfers import load_levels
from sim.analytic.cut_sets.triples import triples
from sim.analytic.events import FailureEvent, IslandedEvent, failure_modes, permanent_per_year
from sim.analytic.mobile import FleetByFormula, with_generators
from sim.analytic.queueing import CrewWork, crew_indices
from sim.analytic.sums import sum_events
from sim.model.allocation import collector_paused
from sim.model.scenario import Scenario
from sim.model.system import System
from sim.results.analysis import Analysis
from sim.results.indices import N_

if TYPE_CHECKING:
    from sim.analytic.adequacy.assessment import Assessment

# In a radial part, overlaps add only to the chance that every load is out at once.
_MOST_RADIAL_ZONES_OVERLAPPED = 200
_MOST_ASSESSMENTS_KEPT = 4
_assessments: dict[tuple[Scenario, int], "Assessment"] = {}


@dataclass(frozen=True)
class FailureEvents:
    events: list[FailureEvent]
    all_out: list[list[FailureEvent]]
    """For each part of the network, the events that interrupt all its loads."""
    fleet: FleetByFormula | None = None
    order: int = 2
    crew_work: CrewWork | None = None


def failure_events(system: System, order: int = 2) -> FailureEvents:
    levels = load_levels(system) if system.network.limited else []
    events: list[FailureEvent] = []
    all_out, jobs, hours = [], 0.0, 0.0
    for part in parts_of(system):
        with collector_paused():
            modes = [mode for component in part.components for mode in failure_modes(system, component)]
        found = [single_faults(part, modes, levels)]
        jobs, hours = jobs + found[0].crew_jobs, hours + found[0].crew_hours
        small = system.has_substation_indices and len(part.zones) <= _MOST_RADIAL_ZONES_OVERLAPPED
        if order >= 2 and (part.meshed or small):
            found.append(Overlaps(part, modes).events())
        if order >= 3 and part.meshed:
            found.append(triples(part, modes))
        events += [event for some in found for event in some.events]
        all_out.append([event for some in found for event in some.all_out])
    crew_work = CrewWork(jobs, hours) if jobs else None
    if not system.scenario.mobile_generators:
        return FailureEvents(events, all_out, None, order, crew_work)
    events, fleet = with_generators(system, events)
    # Every load is out only until the first generator supplies some.
    first: dict[object, float] = {}
    for event in (event for event in events if event.restoration == "generator" and event.occasion):
        first[event.occasion] = min(event.hours, first.get(event.occasion, math.inf))
    all_out = [
        [replace(e, hours=min(e.hours, first.get(e.occasion, math.inf))) for e in of_part] for of_part in all_out
    ]
    return FailureEvents(events, all_out, fleet, order, crew_work)


def by_formula(system: System) -> Analysis:
    """The indices with the default cut sets, for a caller that does not need the events."""
    return analyse(system, failure_events(system))


def analyse(system: System, found: FailureEvents) -> Analysis:
    classical = _classical(system, found)
    analysis = assess(system, found).joined(classical) if system.sheds_load else classical
    if system.compensation:
        from sim.analytic.compensation import add_compensation

        add_compensation(system, system.compensation, found.events, analysis)
    return analysis


def assess(system: System, found: FailureEvents) -> "Assessment":
    """Partial loss of supply, beside these failure events."""
    from sim.analytic.adequacy.assessment import Assessment

    # A page, a run and its report all ask for the same one, and it takes far longer than the events.
    key = (system.scenario, found.order)
    if (assessment := _assessments.get(key)) is None:
        if len(_assessments) >= _MOST_ASSESSMENTS_KEPT:
            _assessments.clear()
        assessment = _assessments[key] = Assessment(system, found.events)
    return assessment


def islanded_events(system: System, found: FailureEvents) -> list[IslandedEvent]:
    """The interruptions that `found` lacks, of loads whose island stays live but is short."""
    holds_islands = system.sheds_load and any(table == "sources" for table, _ in system.implied)
    return assess(system, found).islanded_events if holds_islands else []


def _classical(system: System, found: FailureEvents) -> Analysis:
    analysis = sum_events(system, found.events)
    analysis.system |= crew_indices(system, found.crew_work) | (found.fleet.indices if found.fleet else {})
    if system.has_substation_indices:
        odds = (permanent_per_year(system, c) * c.repair_hours / system.year_hours for c in system.components)
        analysis.system["p_all_in_service"] = 1 / math.prod(1 + value for value in odds)  # Cabral, 2020, eq. 3.5
        hours = (sum(event.per_year * event.hours for event in events) for events in found.all_out)
        analysis.system["p_total_loss"] = math.prod(min(1.0, hour / system.year_hours) for hour in hours)
    analysis.assumptions = _assumptions(system)
    return analysis


def _assumptions(system: System) -> list[str]:
    scenario, climate = system.scenario, system.climate
    normal_hours = 1 / sum(kind.onsets_per_hour for kind in climate.kinds) if climate.kinds else math.inf
    long_repairs = any(component.repair_hours > normal_hours / 5 for component in system.components)
    candidates = (
        (not system.meshed, N_("Faults happen one at a time.")),
        (system.meshed, N_("Failures are rare, and only the cut sets up to the chosen order count.")),
        (True, N_("Every repair takes its mean time.")),
        (
            scenario.crews and not scenario.crews_switch,
            N_("Every repair starts at once: no crew is awaited, and none travels."),
        ),
        (
            scenario.crews_switch,
            N_("The nearest crew is always free. It drives in normal weather, patrols, switches and repairs."),
        ),
        (scenario.crews_switch and system.meshed, N_("No crew switches while two outages overlap.")),
        (system.wind, N_("Faults from wind come evenly through the year, at the record's mean rate.")),
        (climate.kinds, N_("Weather counts only where two outages overlap, and has no seasons.")),
        (
            system.meshed and long_repairs,
            N_("Repairs are much shorter than the time between storms, which is not so here."),
        ),
        (scenario.mobile_generators, N_("A mobile generator is always free, has fuel, and drives in normal weather.")),
        (
            scenario.regulation,
            N_("For compensation, interruptions come independently, and a repair time varies by a gamma law."),
        ),
        (
            scenario.regulation and scenario.regulation.exclusions,
            N_("No day is critical, and nothing is an emergency."),
        ),
        (system.demand.varies, N_("An interruption loses the load's yearly mean.")),
        (system.meshed and system.network.limited, N_("After two overlapping outages, back-feed has no limit.")),
    )
    return [text for holds, text in candidates if holds]
