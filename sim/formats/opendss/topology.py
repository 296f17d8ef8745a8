"""The circuit as a one-line network: links between buses, and the way to each from a source."""

import re
from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from sim.formats.opendss import bdgd
from sim.formats.opendss.elements import CONTROLS, SERIES, TRANSFORMERS, Circuit, Element
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of

_OPEN_POINT = re.compile(r"(.+?)[_-]?open|open[_-]?(.+)")


@dataclass(eq=False, slots=True)
class ScriptLink:
    """One branch: an element, single-phase elements in parallel, or one winding of a transformer with three buses."""

    id: str
    ends: tuple[str, str]
    elements: list[Element]
    open_at: set[str] = field(default_factory=set)
    fails: bool = True
    upstream: str = ""
    """The end that is nearer to a source. Empty for a link that is dead in normal operation."""

    @property
    def element(self) -> Element:
        return self.elements[0]

    def other(self, end: str) -> str:
        return self.ends[self.ends[0] == end]


def is_switch(element: Element) -> bool:
    if element.kind != "line":
        return False
    return element.words.get("switch") == "yes" or bool(bdgd.device_kind(element.comment)) or bdgd.marked_open(element)


class Topology:
    def __init__(self, circuit: Circuit, hidden_switches: Iterable[Element], findings: Findings) -> None:
        self._circuit, self._findings = circuit, findings
        self._spellings: dict[str, str] = {}
        self._ids: set[str] = set()
        self.links: list[ScriptLink] = []
        self.terminals: dict[tuple[Element, int], tuple[ScriptLink, str]] = {}
        """The link and the bus at each terminal of each element."""
        self.controls = self._controls()
        """Each fuse, recloser, relay and switch control, with the element and the terminal that it operates."""
        self._follow_states()
        self.sources = {s.name: self._bus(s.bus(1) or "sourcebus") for s in circuit.all("vsource") if s.in_service}
        self._add_elements()
        self._add_hidden(hidden_switches)
        self._open_dead_ends()
        self.feeding: dict[str, ScriptLink | None] = {}
        """The link that feeds each live bus, the nearest to a source first."""
        self._open_marked()
        self._drop_unreachable()
        tree = set(self.feeding.values())
        if loops := [link.id for link in self.links if link.upstream and not link.open_at and link not in tree]:
            findings.warn(
                Message(
                    "Check: these branches close a loop or join two sources, and either side is taken as able to"
                    " carry all the load ({0:,}): {1}. If they are ties, open them.",
                    len(loops),
                    some_of(loops),
                )
            )

    def _bus(self, name: str) -> str:
        return self._spellings.setdefault(name.lower(), name)

    def element_named(self, owner: Element, title: str) -> Element | None:
        """None for one of a class that is not read, and after an error."""
        kind, _, name = title.partition(".")
        try:
            if not name:
                raise InputError(Message("'{0}' does not name an element, as Line.L1 does.", title[:40]))
            return self._circuit.need(kind.lower(), name)
        except InputError as error:
            self._findings.errors.append(owner.problem(Message("{0}: {1}", owner.title, error)))
            return None

    def _controls(self) -> list[tuple[Element, Element, int]]:
        controls = []
        for control in self._circuit.all(*CONTROLS):
            if control.enabled and (element := self.element_named(control, control.words.get("switchedobj", ""))):
                terminal = int(control.numbers.get("switchedterm", 1))
                if terminal not in element.terminals:
                    self._findings.errors.append(
                        control.problem(Message("{0} has no terminal {1}.", element.title, terminal))
                    )
                    continue
                controls.append((control, element, terminal))
        return controls

    def _follow_states(self) -> None:
        """A control moves its element when its state is set, and a later Open or Close moves it again."""
        for control in self._circuit.all(*CONTROLS):
            kind, _, name = control.words.get("switchedobj", "").partition(".")
            element, terminal = self._circuit.get(kind.lower(), name), int(control.numbers.get("switchedterm", 1))
            if element and terminal in element.terminals and (control.enabled or control.kind == "swtcontrol"):
                closes_again = control.kind != "swtcontrol" and element.opened.get(terminal)
                states = control.states or ([False] if closes_again else [])
                for conductor, opens in enumerate(states, 1) if len(set(states)) > 1 else [(0, s) for s in states[:1]]:
                    element.operate(terminal, conductor, control.stated_at, opens=opens)

    def _add_elements(self) -> None:
        operated = {element for _, element, _ in self.controls}
        parallel: dict[tuple[object, ...], ScriptLink] = {}
        disabled = [e.title for e in self._circuit.all("load", "vsource", *CONTROLS) if not e.enabled]
        at_one_bus = [element for element in self._circuit.all("load", "vsource") if element.enabled]
        opened = [element.title for element in at_one_bus if not element.in_service]
        partly = [element.title for element in at_one_bus if element.in_service and any(element.opened.values())]
        looped = []
        for element in self._circuit.all(*SERIES):
            if not element.carries_load:
                continue
            if not element.enabled and not is_switch(element) and element not in operated:
                disabled.append(element.title)
            elif missing := [terminal for terminal in element.terminals if not element.bus(terminal)]:
                self._findings.errors.append(
                    element.problem(Message("{0} has no bus at terminal {1}.", element.title, missing[0]))
                )
            elif len(buses := dict.fromkeys(self._bus(element.bus(t)) for t in element.terminals)) == 1:
                looped.append(element.title)
            else:
                self._add(element, list(buses), parallel)
                if any(conductors and not element.is_open(t) for t, conductors in element.opened.items()):
                    partly.append(element.title)
        warn = self._findings.warn
        if banks := [link.id for link in self.links if len(link.elements) > 1]:
            warn(
                Message(
                    "Assumed: single-phase elements in parallel are one branch, whose rates add: {0}.", some_of(banks)
                )
            )
        if partly:
            warn(Message("Assumed: an element with only some phases open is closed: {0}.", some_of(partly)))
        if disabled:
            warn(Message("Left out: disabled elements ({0:,}): {1}.", len(disabled), some_of(disabled)))
        if opened:
            warn(Message("Left out: sources and loads that are opened ({0:,}): {1}.", len(opened), some_of(opened)))
        if looped:
            warn(Message("Left out: elements with both ends on one bus ({0:,}): {1}.", len(looped), some_of(looped)))

    def _add(self, element: Element, buses: list[str], parallel: dict[tuple[object, ...], ScriptLink]) -> None:
        at = {terminal: self._bus(element.bus(terminal)) for terminal in element.terminals}
        opened = {bus for terminal, bus in at.items() if element.is_open(terminal)}
        if not element.enabled:
            opened = opened or {buses[0]}
        if len(buses) > 2:
            core = self._bus(f"{element.title}.core")  # No bus has a dot in its name.
            legs = {bus: self._link(element, (bus, core), opened & {bus}) for bus in buses}
            for bus in buses[1:]:
                legs[bus].fails = False
        else:
            key = (element.kind, frozenset(buses), bool(opened))
            link = parallel.get(key) if element.phases < 3 else None
            if link and (element.kind in TRANSFORMERS or not _share_a_phase(link, element, buses[0])):
                link.elements.append(element)
            else:
                link = self._link(element, (buses[0], buses[1]), opened)
                if element.phases < 3:
                    parallel[key] = link
            legs = dict.fromkeys(buses, link)
        self.terminals |= {(element, terminal): (legs[bus], bus) for terminal, bus in at.items()}

    def _link(self, element: Element, ends: tuple[str, str], opened: set[str]) -> ScriptLink:
        names = (element.name, element.title, f"{element.title}.{ends[0]}", f"{element.title}.{len(self.links)}")
        name = next((name for name in names if name.lower() not in self._ids), names[-1])
        self._ids.add(name.lower())
        self.links.append(ScriptLink(name, ends, [element], opened, fails=element.enabled))
        return self.links[-1]

    def _add_hidden(self, switches: Iterable[Element]) -> None:
        added = []
        for switch in switches:
            one, other = (self._spellings.get(switch.bus(terminal).lower()) for terminal in (1, 2))
            if one and other and one != other and switch.name.lower() not in self._ids:
                added.append(self._link(switch, (one, other), {one}).id)
        if added:
            self._findings.warn(
                Message("Assumed: switches that are commented out are open, as in BDGD: {0}.", some_of(added))
            )

    def _open_dead_ends(self) -> None:
        """A switch to a bus of its own is open. One to `300_OPEN` is a tie to bus `300`."""
        uses = Counter(end for link in self.links for end in link.ends)
        uses.update(self.sources.values())
        uses.update(self._spellings.get(load.bus(1).lower(), "") for load in self._circuit.all("load"))
        operated = {element for _, element, _ in self.controls}
        joined = []
        for link in self.links:
            for end in link.ends:
                found = _OPEN_POINT.fullmatch(end.lower()) if uses[end] == 1 else None
                target = self._spellings.get(found[1] or found[2]) if found else None
                if target and target not in link.ends:
                    link.ends, link.open_at = (link.other(end), target), {target}
                    self.terminals |= {
                        (element, terminal): (link, target)
                        for element in link.elements
                        for terminal in element.terminals
                        if element.bus(terminal).lower() == end.lower()
                    }
                    joined.append(f"{link.id} ({end} = {target})")
                    break
                plain = link.element not in operated and bdgd.device_kind(link.element.comment) is None
                if uses[end] == 1 and plain and is_switch(link.element) and not link.open_at:
                    link.open_at = {end}
        if joined:
            self._findings.warn(
                Message("Assumed: a line to a bus named as an open point is an open tie: {0}.", some_of(joined))
            )

    def _open_marked(self) -> None:
        """A device that is marked as open stays closed where loads have no other supply, as OpenDSS would solve it."""
        untouched = (link for link in self.links if not link.open_at and not link.element.operated_at)
        marked = dict.fromkeys(link for link in untouched if bdgd.marked_open(link.element))
        self._trace(marked)
        needed = {self._spellings.get(load.bus(1).lower()) for load in self._circuit.all("load") if load.in_service}
        carrying = set()
        for bus, link in reversed(self.feeding.items()):
            if link and bus in needed:
                needed.add(link.other(bus))
                carrying.add(link)
        for link in marked:
            if link not in carrying:
                link.open_at = {link.other(link.upstream or link.ends[0])}
        if marked:
            self._trace({})
        if kept := [link.id for link in marked if link in carrying]:
            self._findings.warn(
                Message("Assumed: devices with switch=F are closed where loads hang on them: {0}.", some_of(kept))
            )

    def _trace(self, last_resort: dict[ScriptLink, None]) -> None:
        around = self._around()
        self.feeding = dict.fromkeys(self.sources.values())
        for link in self.links:
            link.upstream = ""
        queue, put_off = deque(self.feeding), deque[tuple[ScriptLink, str]]()

        def cross(link: ScriptLink, bus: str) -> None:
            if not link.open_at and (other := link.other(bus)) not in self.feeding:
                self.feeding[other] = link
                queue.append(other)

        while queue or put_off:
            if not queue:
                cross(*put_off.popleft())
                continue
            for link in around.get(bus := queue.popleft(), ()):
                if bus not in link.open_at and not link.upstream:
                    link.upstream = bus
                    if link in last_resort:
                        put_off.append((link, bus))
                    else:
                        cross(link, bus)

    def _around(self) -> dict[str, list[ScriptLink]]:
        around: dict[str, list[ScriptLink]] = {}
        for link in self.links:
            for end in link.ends:
                around.setdefault(end, []).append(link)
        return around

    def _drop_unreachable(self) -> None:
        around, reached, stack = self._around(), set(self.feeding), list(self.feeding)
        while stack:
            for link in around.get(bus := stack.pop(), ()):
                if (other := link.other(bus)) not in reached:
                    reached.add(other)
                    stack.append(other)
        if loose := [link.id for link in self.links if link.ends[0] not in reached]:
            self._findings.warn(
                Message("Left out: branches that no source reaches ({0:,}): {1}.", len(loose), some_of(loose))
            )
        self.links = [link for link in self.links if link.ends[0] in reached]
        self.terminals = {key: place for key, place in self.terminals.items() if place[1] in reached}


def _share_a_phase(link: ScriptLink, element: Element, bus: str) -> bool:
    """Two lines on the same phase are two circuits, either of which can carry the load."""
    taken = (other.conductors(1 if other.bus(1).lower() == bus.lower() else 2) for other in link.elements)
    return not element.conductors(1).isdisjoint(set().union(*taken))
