"""Protection and switches, and what they mean for temporary faults."""

from collections import Counter
from typing import Any, NamedTuple

from sim.formats.opendss import bdgd
from sim.formats.opendss.elements import Circuit, Element
from sim.formats.opendss.topology import ScriptLink, Topology, is_switch
from sim.formats.opendss.transformers import Transformers
from sim.model.messages import Message
from sim.model.problems import Findings, some_of

Row = dict[str, Any]
_KINDS = {"relay": "breaker", "swtcontrol": "switch"}


class _Clearing(NamedTuple):
    """What meets a fault at some place."""

    recloses: bool = False
    """The nearest protection does."""
    saves_fuses: bool = False
    """A fast trip comes before every fuse on the way."""


class ScriptDevices:
    def __init__(
        self, circuit: Circuit, topology: Topology, transformers: Transformers, findings: Findings, *, add_fuses: bool
    ) -> None:
        self._topology, self._transformers, self._findings = topology, transformers, findings
        self._at: dict[tuple[ScriptLink, str], list[Row]] = {}
        self._ids: set[str] = set()
        self._add_controls()
        self._add_switches()
        if add_fuses:
            self._add_transformer_fuses()
        self.metered = self._add_meters(circuit)
        """The links in the zone of an energy meter, or None where a load lies outside every zone."""
        self.rows = [row for rows in self._at.values() for row in rows]
        self._tell()

    def _add(self, name: str, kind: str, link: ScriptLink, end: str, **fields: Any) -> None:
        """The devices of the several phases at one place are one."""
        here = self._at.setdefault((link, end), [])
        if not any(row["kind"] == kind for row in here):
            names = (name, f"{name}.{kind}", f"{name}.{kind}.{len(self._ids)}")
            name = next((name for name in names if name.lower() not in self._ids), names[-1])
            self._ids.add(name.lower())
            tie = {"normally_open": True} if end in link.open_at and not here else {}
            if kind == "fuse" and (link in self._transformers.behind or (link, end) in self._transformers.fuse_places):
                fields["fuse_saving"] = False
            here.append({"id": name, "kind": kind, "branch": link.id, "at": end, **tie, **fields})

    def _add_controls(self) -> None:
        idle, far = [], []
        for control, element, terminal in self._topology.controls:
            if (place := self._topology.terminals.get((element, terminal))) is None:
                idle.append(control.title)
                continue
            link, end = place
            kind = _KINDS.get(control.kind, control.kind)
            self._add(control.name, kind, link, end, **_reclosing(control))
            if kind != "switch" and link.upstream not in ("", end) and not link.open_at:
                far.append(control.title)
        if far:
            self._findings.warn(
                Message(
                    "Assumed: a device at the far terminal of its element does not clear that element's own faults,"
                    " though OpenDSS's RelCalc lets it: {0}.",
                    some_of(far),
                )
            )
        if idle:
            self._findings.warn(
                Message("Left out: devices on elements that are no branch of the network: {0}.", some_of(idle))
            )

    def _add_switches(self) -> None:
        automatic = []
        for link in self._topology.links:
            kind = bdgd.device_kind(link.element.comment) if link.element.kind == "line" else None
            ends = sorted(link.open_at) or ([link.upstream or link.ends[0]] if is_switch(link.element) else [])
            guarded = any((link, end) in self._at for end in link.ends)
            for end in ends:
                if (link, end) in self._at or (guarded and not link.open_at):
                    continue
                if kind == "sectionaliser" and not link.open_at:
                    automatic.append((link, end))
                elif kind == "recloser":
                    self._add(link.id, kind, link, end, fuse_saving=True)
                else:
                    self._add(link.id, kind if kind in ("fuse", "breaker") else "switch", link, end)
        for link, end in automatic:
            self._add(link.id, "switch", link, end, switching_hours=1 / 60)
        if automatic:
            names = some_of([link.id for link, _ in automatic])
            self._findings.warn(Message("Assumed: a sectionaliser is a switch that opens in one minute: {0}.", names))

    def _add_transformer_fuses(self) -> None:
        places = self._transformers.fuse_places
        fused = {
            link.other(link.upstream)
            for link, end in places
            if link.element.kind == "line" and any(row["kind"] == "fuse" for row in self._at.get((link, end), ()))
        }
        bare = [
            link for link in self._transformers.distribution if not self.guards(link) and link.upstream not in fused
        ]
        for link in bare:
            self._add(link.id, "fuse", link, link.upstream)
        self._findings.warn(
            Message("Assumed: each distribution transformer has a fuse, so {0:,} were added.", len(bare))
        )

    def _add_meters(self, circuit: Circuit) -> set[ScriptLink] | None:
        """The first meter on the way from a source marks the head of a feeder, which has a breaker."""
        topology, meters = self._topology, dict[ScriptLink, Element]()
        for meter in circuit.all("energymeter"):
            title = meter.words.get("element")
            element = topology.element_named(meter, title) if meter.enabled and title else None
            if element and (place := topology.terminals.get((element, 1))) and place[0].upstream:
                meters.setdefault(place[0], meter)
        inside: set[str] = set()
        for bus, link in topology.feeding.items():
            if link and (link in meters or link.upstream in inside):
                inside.add(bus)
        added = []
        for link, meter in meters.items():
            guarded = any(row["kind"] != "switch" for end in link.ends for row in self._at.get((link, end), ()))
            if link.upstream not in inside and not guarded:
                self._add(meter.name, "breaker", link, link.upstream)
                added.append(link.id)
        if added:
            self._findings.warn(Message("Assumed: a feeder has a breaker at its energy meter, on {0}.", some_of(added)))
        outside = {bus.lower() for bus in topology.feeding if bus not in inside}
        if any(load.in_service and load.bus(1).lower() in outside for load in circuit.all("load")):
            return None
        return {link for link in topology.links if link in meters or link.upstream in inside or not link.upstream}

    def reclosed(self) -> set[ScriptLink]:
        """The links whose temporary faults end by automatic reclosing, with no fuse blown."""
        states: dict[str, _Clearing] = {}

        def past(state: _Clearing, link: ScriptLink, end: str) -> _Clearing:
            guards = [row for row in self._at.get((link, end), ()) if row["kind"] != "switch"]
            if reclosing := [row for row in guards if row.get("automatic_reclosing", row["kind"] == "recloser")]:
                return _Clearing(recloses=True, saves_fuses=bool(reclosing[0].get("fuse_saving")))
            if any(row["kind"] != "fuse" or row.get("fuse_saving") is False for row in guards):
                return _Clearing()
            return state._replace(recloses=False) if guards else state

        def is_reclosed(link: ScriptLink) -> bool:
            state = past(states[link.upstream], link, link.upstream)
            return state.recloses or (state.saves_fuses and link not in self._transformers.behind)

        for bus, link in self._topology.feeding.items():
            states[bus] = past(past(states[link.upstream], link, link.upstream), link, bus) if link else _Clearing()
        return {link for link in self._topology.links if link.upstream and is_reclosed(link)}

    def guards(self, link: ScriptLink) -> bool:
        return any(row["kind"] != "switch" for end in link.ends for row in self._at.get((link, end), ()))

    def _tell(self) -> None:
        warn, live = self._findings.warn, self._topology.feeding
        count = Counter("tie" if "normally_open" in row else row["kind"] for row in self.rows)
        warn(
            Message(
                "Read: breakers {0:,}, reclosers {1:,}, fuses {2:,}, closed switches {3:,}, open switches {4:,}.",
                count["breaker"],
                count["recloser"],
                count["fuse"],
                count["switch"],
                count["tie"],
            )
        )
        if not count["breaker"] + count["recloser"] + count["fuse"]:
            warn("Assumed: the model has no protection, so every fault trips the source and interrupts every customer.")
        if savers := [row["id"] for row in self.rows if row.get("fuse_saving")]:
            warn(Message("Assumed: {0} trip and reclose before the fuses behind them blow.", some_of(savers)))
        if first := [row["id"] for row in self.rows if row["kind"] == "fuse" and "fuse_saving" in row]:
            warn(
                Message(
                    "Assumed: a transformer's own fuse, and a fuse behind a distribution transformer, blows before"
                    " any fuse-saving trip ({0:,}): {1}. They have fuse_saving false.",
                    len(first),
                    some_of(first),
                )
            )
        ties = [link for link in self._topology.links if link.open_at]
        if nowhere := [link.id for link in ties if not all(end in live for end in link.ends)]:
            warn(
                Message(
                    "Assumed: open switches that lead to no live bus restore nobody ({0:,}): {1}. Where one leads to"
                    " another feeder, add a source at its far end.",
                    len(nowhere),
                    some_of(nowhere),
                )
            )
        thin = [link for link in ties if sum(element.phases for element in link.elements) < 3]
        if names := [link.id for link in thin if all(end in live for end in link.ends)]:
            warn(
                Message(
                    "Assumed: ties of fewer than three phases can restore any load: {0}. Give them a capacity_kw if"
                    " they cannot.",
                    some_of(names),
                )
            )


def _reclosing(control: Element) -> Row:
    """A recloser saves fuses with its fast shots, and a relay with an instantaneous trip."""
    if control.kind not in ("recloser", "relay"):
        return {}
    given, word = control.numbers.get, control.words.get
    if given("shots", 4) <= 1 or word("recloseintervals", "").lower() == "none":
        return {"automatic_reclosing": False}
    if control.kind == "recloser":
        return {"fuse_saving": given("numfast", 1) > 0}
    return {"automatic_reclosing": True, "fuse_saving": bool(given("phaseinst") or given("groundinst"))}
