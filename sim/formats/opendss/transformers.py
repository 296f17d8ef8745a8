"""What lies behind a distribution transformer, and which fuses are a transformer's own."""

from collections import Counter
from contextlib import suppress

from sim.formats.opendss.elements import TRANSFORMERS, Circuit
from sim.formats.opendss.syntax import number
from sim.formats.opendss.topology import ScriptLink, Topology, is_switch
from sim.model.problems import InputError

_LOW_KV = 1.0
_LONGEST_LEAD_KM = 0.1
"""A fuse farther from its transformer protects a lateral."""


class Transformers:
    def __init__(self, circuit: Circuit, topology: Topology) -> None:
        self._circuit, self._topology = circuit, topology
        self.low_voltage = _low_voltage_buses(circuit, topology)
        self.distribution: list[ScriptLink] = []
        """The links that step down to low voltage."""
        self.supplier: dict[str, ScriptLink] = {}
        """For each bus behind a distribution transformer, that transformer."""
        buses = self.supplier
        for bus, link in topology.feeding.items():
            if link and bus in self.low_voltage and link.upstream not in self.low_voltage:
                self.distribution.append(link)
                buses[bus] = link
            elif link and link.upstream in buses:
                buses[bus] = buses[link.upstream]
        self.behind = {link for link in topology.links if link.upstream in buses}
        """The links beyond a distribution transformer."""
        self.fuse_places = self._fuse_places()
        """Each link and end at which a fuse is a transformer's own."""

    def _fuse_places(self) -> set[tuple[ScriptLink, str]]:
        """On a transformer, or on a short lead that feeds nothing but distribution transformers."""
        links, feeding = self._topology.links, self._topology.feeding
        places = {(link, end) for link in links if link.element.kind in TRANSFORMERS for end in link.ends}
        loaded = {load.bus(1).lower() for load in self._circuit.all("load") if load.in_service}
        other_links = Counter(link.upstream for link in links if not link.open_at)
        stepping = {link.element for link in self.distribution}
        pending = [link for link in links if link.element in stepping]
        while pending:
            bus = pending.pop().upstream
            other_links[bus] -= 1
            lead = feeding.get(bus)
            if lead and lead.element.kind == "line" and not other_links[bus] and bus.lower() not in loaded:
                places.add((lead, bus))
                if self._is_short(lead):
                    places.add((lead, lead.upstream))
                    pending.append(lead)
        return places

    def _is_short(self, link: ScriptLink) -> bool:
        line = link.element
        km = self._circuit.km_per_unit(line)
        return is_switch(line) or (km is not None and km * line.numbers.get("length", 1) <= _LONGEST_LEAD_KM)


def _low_voltage_buses(circuit: Circuit, topology: Topology) -> set[str]:
    sources = (source for source in circuit.all("vsource") if source.in_service)
    low = {topology.sources[source.name] for source in sources if source.numbers.get("basekv", 115) <= _LOW_KV}
    for bus, link in topology.feeding.items():
        if link is None:
            continue
        is_low, element = link.upstream in low, link.element
        if element.kind in TRANSFORMERS:
            winding = next((t for t in element.terminals if element.bus(t).lower() == bus.lower()), 0)
            with suppress(InputError):  # A winding that states no voltage keeps the level.
                is_low = number(element.kvs.get(winding, ""), "kv") <= _LOW_KV
        if is_low:
            low.add(bus)
    return low
