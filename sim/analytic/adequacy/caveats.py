"""What a reader of the adequacy formulas' result must be told."""

import math

import numpy as np

from sim.analytic.adequacy.generation import Generation
from sim.analytic.adequacy.overloads import Overloads
from sim.electrical.shedding.dispatch import Dispatcher
from sim.model.messages import Message
from sim.model.problems import some_of
from sim.model.system import System
from sim.results.indices import N_


def peak_warnings(hours: float) -> list[str]:
    """`hours` are those of a year in states that were solved at their peak for want of time."""
    if not hours:
        return []
    return [
        Message(
            "To bound the work, the formulas solve states that last up to {0:,} h a year at peak load and"
            " mean wind only. What ratings shed in those can be several times too high, or be missed.",
            math.ceil(hours),
        )
    ]


def intact_warnings(system: System, dispatcher: Dispatcher) -> list[str]:
    intact = dispatcher.wiring.intact
    if system.scenario.batteries or any(plant.weather is not None for plant in system.plants):
        return []  # What these give at the peak is not known here.
    hour = int(np.argmax(system.demand.total_kw()))
    demand = dispatcher.claims.connected_mw(intact) * dispatcher.claims.shapes[dispatcher.claims.shape, hour]
    found = dispatcher.dispatch(intact, demand[None], dispatcher.supply(intact, dispatcher.capacity_mw)[None])
    if not (mw := float(dispatcher.claims.by_load(found.shed).sum())):
        return []
    if names := [system.scenario.branches[branch].id for branch in found.binding[:, 1]]:
        return [
            Message("With everything in service, the ratings of {0} shed {1:,.3f} MW at peak load.", some_of(names), mw)
        ]
    return [Message("With everything in service, the generators and sources lack {0:,.3f} MW at peak load.", mw)]


def assumptions(
    system: System, dispatcher: Dispatcher, generation: Generation, overloads: Overloads, *, untabled: bool
) -> list[str]:
    scenario, settings = system.scenario, system.scenario.adequacy
    rated, held = np.isfinite(dispatcher.wiring.emergency).any(), settings.restoration == "after_repair"
    claims, hours, hourly = dispatcher.claims, overloads.hours, overloads.hourly
    unlike = hours.vary and (hours.unlike or len(set(claims.tier[claims.load >= 0].tolist())) > 1)
    candidates = (
        (
            rated and unlike and not hourly,
            N_("With unlike priorities, curves or wind, a binding rating can overstate LOLE and EENS threefold."),
        ),
        (
            system.restart_gates and system.network.limited and system.demand.varies,
            N_("What a tie leaves to restarted generators is independent of the load during the repair."),
        ),
        (
            dispatcher.holders.followed and not scenario.sources,
            N_("With no source, wind, solar and batteries supply even while every other generator is out."),
        ),
        (
            system.plant_outages,
            N_("Generators fail independently, at steady rates. Any number of them may be out."),
        ),
        (
            True,
            N_("SAIFI and SAIDI count only loads cut off from the network. Energy and cost count all shedding."),
        ),
        (rated and hourly, N_("DC flows are solved for every hour of the year, with up to two outages.")),
        (
            hours.sampled,
            N_("In some states, a sample of the overloaded hours stands for them all, which can overstate LOLF."),
        ),
        (
            rated and not hourly,
            N_("DC flows are solved at peak load, for up to two outages. What a load keeps there is its limit."),
        ),
        (
            settings.load_levels,
            N_("Each limit is rounded down to a level of the load, which overstates what is shed."),
        ),
        (
            held and system.components,
            N_("Load that stays off until a repair lacks its mean excess over its limit."),
        ),
        (held and system.plant_outages, N_("Load shed for want of generation alone comes back as demand falls.")),
        (scenario.transfers, N_("The time that each stage of a transfer takes is exponential.")),
        (scenario.batteries, N_("Batteries give nothing.")),
        (generation.rounded, N_("The capacity table rounds capacities to 50,000 steps.")),
        (generation.averaged, N_("Some wind and solar plants count at their mean availability.")),
        (untabled, N_("Some contingencies share the capacity table of the intact network.")),
    )
    return [text for holds, text in candidates if holds]
