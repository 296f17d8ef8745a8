"""Which protection must open to clear a short circuit in the normal network, if all of it works."""

from collections.abc import Collection
from typing import NamedTuple

from sim.model.topology.network import Gate, Network


class Feeds(NamedTuple):
    gates: frozenset[Gate]
    cut_off: frozenset[int]
    """The zones that then have no source."""


def feeds(network: Network, zones: Collection[int], opened: Collection[Gate] = ()) -> Feeds:
    """For a fault in these zones, while the gates in `opened` are open."""
    inside, guards = list(zones), []
    struck = set(inside)
    for zone in inside:
        for gate, other in network.closed[zone]:
            if gate in opened:
                continue
            if gate.protection:
                guards.append((gate, other))
            elif other not in struck:
                struck.add(other)
                inside.append(other)
    feeding, cut_off = set(), set(struck)
    for gate, beyond in guards:
        seen, stack = {beyond}, [] if beyond in cut_off else [beyond]
        while stack and stack[-1] not in network.sources:
            # The gates toward a source come first, so they are put on the stack last.
            for onward, other in reversed(network.closed[stack.pop()]):
                if other not in seen and other not in struck and onward not in opened:
                    seen.add(other)
                    stack.append(other)
        if stack:
            feeding.add(gate)
        else:
            cut_off |= seen
    return Feeds(frozenset(feeding), frozenset(cut_off))
