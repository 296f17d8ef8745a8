"""A crew's work where it also finds the fault and switches: drive, patrol, operate, repair."""

from functools import lru_cache

from simpy.events import ProcessGenerator

from sim.engine.hazards.arrivals import ArrivalsInTurn
from sim.engine.hazards.storms import WorkClock
from sim.engine.history.log import Action
from sim.engine.network.grid import Grid, OpenOutage
from sim.engine.network.states import Devices, Outage, State, Zones
from sim.engine.response.crews import Crews
from sim.engine.response.switching import start_switching
from sim.model.system import System
from sim.model.topology.components import Component
from sim.model.topology.network import Gate, Network


def failures_found_by_crews(
    grid: Grid, component: Component, arrivals: ArrivalsInTurn, aloft: WorkClock, crews: Crews
) -> ProcessGenerator:
    """A storm stops repairs and the changing of fuses. Patrols and switching, which need nobody aloft, go on."""
    env, system = grid.env, grid.system
    sites = (grid.consequences.site_number(component.active), grid.consequences.site_number(component.passive))
    for hour, work_hours, passive, occurrence in arrivals:
        if hour < env.now:
            continue  # It was awaiting repair.
        yield env.timeout(hour - env.now)
        fault = grid.fail(component, sites[passive], system.circuit_of(component), occurrence, env.now)
        start_switching(grid, fault)
        team = yield crews.sent_to(fault)
        yield env.timeout(crews.set_out(team, fault))
        place = team.place
        if team.row.patrol_kmh and (km := _km_in_doubt(system, fault.outage.core, fault.outage.struck)):
            yield env.timeout(km / team.row.patrol_kmh)
        for gate in _operations(grid, fault):
            drive = team.drive_to(system.positions.get(gate.node))
            is_blown = gate in fault.outage.blown_fuses
            work = aloft.hours_for(env.now + drive, gate.reclosing_hours) if is_blown else gate.by_hand_hours
            yield env.timeout(drive + work)
            grid.operate(fault, Devices(frozenset([gate])))
        if crews.leaves_for_later(team, fault):
            team = yield crews.sent_to(fault)
            drive = crews.set_out(team, fault)
        else:
            drive = team.drive_to(place)
        yield env.timeout(drive + aloft.hours_for(env.now + drive, work_hours))
        grid.clear(fault, Action.REPAIR, env.now)
        crews.finish(team, fault)


@lru_cache(maxsize=20_000)
def _km_in_doubt(system: System, core: Zones, struck: Zones) -> float:
    """The line that neither protection, nor remote switching, nor a fault indicator has cleared of suspicion."""
    zones, seen = list(core), set(core)
    for zone in zones:
        for gate, other in system.network.closed[zone]:
            if other in struck and other not in seen and not gate.indicates:
                seen.add(other)
                zones.append(other)
    return sum(system.zone_km[zone] for zone in sorted(zones))


def _operations(grid: Grid, fault: OpenOutage) -> list[Gate]:
    """The manual devices that bring anybody back, in turn: toward the source, then the tie with most customers."""
    network, outage, first = grid.system.network, fault.outage, fault.first_step
    if len(outage.region) == len(outage.core) and not outage.awaited and outage.struck <= outage.core:
        return []
    ahead = grid.look_ahead(fault, grid.consequences.by_crew(first))
    now, then = ahead.before, ahead.after
    by_supply: dict[Gate | None, list[int]] = {}
    for zone in now.dark - then.dark:
        by_supply.setdefault(then.fed.get(zone), []).append(zone)
    customers = {
        supply: sum(map(grid.consequences.customers.__getitem__, loads))
        for supply, zones in by_supply.items()
        if (loads := grid.consequences.loads_out(frozenset(zones)))
    }
    place, gates = network.precedence.of_gate, list[Gate]()

    def bring(tie: Gate | None) -> None:
        """Through this tie or, without one, from the source. What supplies the tie comes first."""
        if tie in now.ties:
            zones = by_supply.get(tie, [])
        elif tie is None:
            zones = by_supply[None]
        else:
            if not now.live(network, supply := then.ties[tie][0]):
                bring(then.fed.get(supply))
            zones = [zone for zone, its_tie in then.fed.items() if its_tie is tie]
        gates.extend(sorted(_bounds(network, zones, tie, ahead.outage, now, then), key=place.__getitem__))
        gates.extend(
            sorted(outage.blown_fuses, key=place.__getitem__) if tie is None else [tie] * (tie not in now.ties)
        )

    for tie in sorted(customers, key=lambda tie: (0, 0, 0) if tie is None else (1, -customers[tie], place[tie])):
        bring(tie)
    return [gate for gate in dict.fromkeys(gates) if gate.by_crew and gate not in outage.operated]


def _bounds(network: Network, zones: list[int], tie: Gate | None, outage: Outage, now: State, then: State) -> set[Gate]:
    """The gates to open around zones that get one supply: toward this outage, and toward what a tie cannot carry."""

    def must_part(zone: int) -> bool:
        if zone in outage.region or tie is None:
            return zone in outage.region
        is_left = zone in now.dark and then.fed.get(zone) is not tie
        return is_left and not any(zone in other.region for other in then.outages)

    return {gate for zone in zones for gate, other in network.closed[zone] if must_part(other)}
