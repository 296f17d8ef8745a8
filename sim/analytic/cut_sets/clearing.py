"""The ways in which a fault can be cleared and then isolated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from sim.analytic.cut_sets.supply import Case, NetworkPart
from sim.model.arrays import Flags
from sim.model.topology.components import Site
from sim.model.topology.network import Gate

# An outcome rarer than this is not divided further: every other device is then taken to work.
_RAREST_DIVIDED = 1e-4


@dataclass(frozen=True, eq=False)
class Clearing:
    site: Site
    probability: float
    struck: frozenset[int]
    """The zones inside the protection that acts."""
    guards: tuple[tuple[Gate, int], ...]
    """That protection, each gate with the zone beyond it."""
    stuck: tuple[Gate, ...] = ()
    fast_trip: frozenset[int] | None = None
    """Where reclosers open before the fuses blow, the zones inside those reclosers."""

    def tripped(self, part: NetworkPart, dark: Flags) -> list[Gate]:
        """The guards on a side that feeds the fault."""
        return [gate for gate, beyond in self.guards if beyond not in part.row or not dark[part.row[beyond]]]


def clearing(
    part: NetworkPart, site: Site, stuck: tuple[Gate, ...] = (), probability: float = 1.0, *, fuses: bool = True
) -> Clearing:
    struck, guards = list(site.struck), []
    seen = set(struck)
    for zone in struck if site.trips else ():
        for gate, other in part.network.closed[zone]:
            if gate.protection and gate not in stuck and (fuses or not gate.fuse or gate.blows_first):
                guards.append((gate, other))
            elif other not in seen:
                seen.add(other)
                struck.append(other)
    return Clearing(site, probability, frozenset(seen), tuple(guard for guard in guards if guard[1] not in seen), stuck)


def clearings(part: NetworkPart, site: Site, most_stuck: float = math.inf) -> Iterator[Clearing]:
    """Every outcome of asking the protection to trip, backup after backup (Luz, 1988, 3.3.1.5). They are exclusive."""
    pending: list[tuple[tuple[Gate, ...], frozenset[Gate], float]] = [((), frozenset(), 1.0)]
    while pending:
        stuck, sound, probability = pending.pop()
        outcome, fast = _with_reclosing(part, site, stuck)
        if probability >= _RAREST_DIVIDED and len(stuck) < most_stuck:
            for gate in (*(_unsure(part, fast) if fast else ()), *_unsure(part, outcome)):
                if gate not in sound:
                    pending.append(((*stuck, gate), sound, probability * gate.trip_failure))
                    sound, probability = sound | {gate}, probability * (1 - gate.trip_failure)
        if probability:
            yield Clearing(site, probability, outcome.struck, outcome.guards, stuck, fast.struck if fast else None)


def _unsure(part: NetworkPart, outcome: Clearing) -> list[Gate]:
    """The guards that are asked to trip, and may fail."""
    if not any(gate.trip_failure for gate, _ in outcome.guards):
        return []
    gates = [gate for gate in _feeding(part, outcome) if gate.trip_failure]
    return sorted(gates, key=part.network.precedence.of_gate.__getitem__) if len(gates) > 1 else gates


def _with_reclosing(part: NetworkPart, site: Site, stuck: tuple[Gate, ...]) -> tuple[Clearing, Clearing | None]:
    """What opens for good, and what trips and recloses before that. A sectionaliser needs the second to open."""
    outcome = clearing(part, site, stuck)
    if any(gate.sectionaliser for gate, _ in outcome.guards) and any(g.sectionaliser for g in _feeding(part, outcome)):
        beyond = clearing(part, site, (*stuck, *part.network.sectionalisers))
        if all(gate.recloses for gate in _feeding(part, beyond)):
            return outcome, beyond
        outcome = beyond
    return outcome, _fast_trip(part, outcome)


def _fast_trip(part: NetworkPart, outcome: Clearing) -> Clearing | None:
    """The clearing that goes before this one's fuses, if fuse-saving reclosers guard every side that feeds it."""
    if not part.saves_fuses or outcome.site.weak or not any(gate.fuse for gate in _feeding(part, outcome)):
        return None
    fast = clearing(part, outcome.site, outcome.stuck, fuses=False)
    return fast if all(gate.saves_fuses for gate in _feeding(part, fast)) else None


def _feeding(part: NetworkPart, outcome: Clearing) -> list[Gate]:
    """As `Clearing.tripped`. A fault in one place of a radial part needs no search for it."""
    if part.meshed or len(outcome.site.struck) > 1 or not part.network.spare.isdisjoint(outcome.site.struck):
        cut_off = set(outcome.struck)
        return [gate for gate, beyond in outcome.guards if _reaches_supply(part, beyond, cut_off)]
    depth = part.network.depth
    return [gate for gate, beyond in outcome.guards if depth[beyond] == min(depth[end] for end in gate.ends)]


def _reaches_supply(part: NetworkPart, start: int, cut_off: set[int]) -> bool:
    """Toward the sources first, so that a supplied zone costs only its path. If it is not, `cut_off` grows."""
    seen, stack = {start}, [] if start in cut_off else [start]
    while stack:
        if (zone := stack.pop()) not in part.row or zone in part.network.sources:
            return True
        for _, other in reversed(part.network.closed[zone]):
            if other not in seen and other not in cut_off:
                seen.add(other)
                stack.append(other)
    cut_off |= seen
    return False


def tie_failures(part: NetworkPart) -> list[tuple[frozenset[Gate], float]]:
    """Each set of ties that may fail to close, with its probability."""
    outcomes = [(frozenset[Gate](), 1.0)]
    unsure = [tie for tie in part.ties if tie.close_failure]
    for tie in sorted(unsure, key=part.network.precedence.of_gate.__getitem__) if len(unsure) > 1 else unsure:
        divided = []
        for refused, probability in outcomes:
            chance = tie.close_failure if probability >= _RAREST_DIVIDED else 0.0
            divided += [(refused, probability * (1 - chance)), (refused | {tie}, probability * chance)]
        outcomes = [outcome for outcome in divided if outcome[1]]
    return outcomes


def stages(
    part: NetworkPart, outcome: Clearing, dark: Flags, refused: frozenset[Gate] = frozenset()
) -> list[tuple[float, Case]]:
    """Each time at which more can be switched, with the zones still tied to the fault and the ties that are ready."""
    network, core = part.network, outcome.site.core
    times = {tie.closing_hours for tie in part.ties}
    if outcome.site.open_circuit:
        return [(hours, Case(core, _ready(part, hours, refused))) for hours in sorted(times | part.opening_hours)]
    found: list[tuple[float, Case]] = []
    for hours in sorted(times | part.opening_hours):
        region, seen = list(core), set(core)
        for zone in region:
            shorted = [edge for edge in network.ties[zone] if network.shorted(edge[0], core) and outcome.site.trips]
            for gate, other in network.closed[zone] + shorted:
                if gate.hours > hours and other not in seen and other in part.row and dark[part.row[other]]:
                    seen.add(other)
                    region.append(other)
        if not found or hours in times or len(region) < len(found[-1][1].removed) or network.limited:
            if (part.meshed or len(outcome.site.struck) > 1) and not seen <= outcome.struck:
                # Normal supply may return to the zones behind protection, which then trips. Only ties wait for it.
                found.append((hours, Case(seen & outcome.struck)))
            found.append((hours, Case(region, _ready(part, hours, refused))))
    return found


def _ready(part: NetworkPart, hours: float, refused: frozenset[Gate]) -> list[Gate]:
    return [tie for tie in part.ties if tie.closing_hours <= hours and tie not in refused]
