"""What a study of sags takes for granted, in words."""

from collections.abc import Iterator

from sim.electrical.faults.sites import Sites
from sim.model.messages import Message
from sim.model.system import System


def assumptions(system: System, sites: Sites, fixed: bool) -> Iterator[str]:
    scenario, settings = system.scenario, system.scenario.sags
    if settings.prefault == "flat":
        yield "Before a fault every node is at 1 pu. Loads, shunts, line charging and taps are left out."
    else:
        yield "Before a fault the voltages are those of the power flow at peak load. Loads are constant impedances."
    yield Message(
        "The fault slides in steps of {0:g}% of each line, and is as likely at any point of it.", 100 * settings.step
    )
    if not sites.ohms.any():
        yield "Faults have no impedance, which gives the deepest sags."
    if not scenario.relays:
        yield Message(
            "There are no relays, so a fault lasts {0:g} s, or its component's own time.", settings.clearing_seconds
        )
    if not any(gate.protection and gate.table == "devices" for gate in system.network.gates):
        yield "There are no breakers or fuses, so in the simulation each fault trips the sources until it is repaired."
    yield "A node that a fault goes on to interrupt counts its sag too."
    yield (
        "The sliding fault takes the network as normal and all protection as working. A simulated fault meets the"
        " outages and the switching of its moment, and gives no sag where it or the node is already dead."
    )
    if any(system.components[number].table == "common_modes" for number in set(sites.component.tolist())):
        yield "A common-mode event is a short circuit on one of its members."
    if fixed:
        yield (
            "Every simulated year has the same number of faults, to within one. That leaves the mean as it is, but"
            " understates the spread between years, so that ordinary years may be called atypical."
        )
