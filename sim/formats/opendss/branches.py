"""Branches with their lengths and failure data. Those that fail alike share a type, where a user can set other data."""

from collections import Counter
from typing import Any, NamedTuple

from sim.formats.opendss.devices import ScriptDevices
from sim.formats.opendss.elements import TRANSFORMERS, Circuit, Element
from sim.formats.opendss.topology import ScriptLink, Topology, is_switch
from sim.formats.opendss.transformers import Transformers
from sim.formats.opendss.vocabulary import KM_PER_UNIT
from sim.model.messages import Message
from sim.model.problems import Findings, some_of

Row = dict[str, Any]
_FAILURE_DATA = ("faultrate", "pctperm", "repair")
_DEFAULTS = {
    "line": (0.1, 20.0, 3.0),
    "reactor": (0.0005, 100.0, 3.0),
    "capacitor": (0.0005, 100.0, 3.0),
    **dict.fromkeys(TRANSFORMERS, (0.007, 0.0, 36.0)),
}
"""OpenDSS's own, but for a transformer's repair time, which it leaves at zero."""
_IMPLAUSIBLE_PER_KM = 5.0


class _Failures(NamedTuple):
    """The data of a type. Rates are per km, per year, or with `each` given by every row."""

    label: str
    per: str
    permanent: float
    temporary: float
    repair_hours: float


class ScriptBranches:
    def __init__(
        self,
        circuit: Circuit,
        topology: Topology,
        transformers: Transformers,
        devices: ScriptDevices,
        findings: Findings,
    ) -> None:
        self._circuit, self._topology, self._findings = circuit, topology, findings
        self._transformers, self._low = transformers, transformers.low_voltage
        self._unmeasured: list[str] = []
        reclosed = devices.reclosed()
        self.rows = [self._row(link) for link in topology.links]
        for link, row in zip(topology.links, self.rows, strict=True):
            if link in transformers.behind:
                row["fuse_saving"] = False
        groups: dict[_Failures, list[tuple[ScriptLink, Row]]] = {}
        outside = []
        for link, row in zip(topology.links, self.rows, strict=True):
            if link.fails and devices.metered is not None and link not in devices.metered:
                outside.append(link.id)
            elif link.fails:
                groups.setdefault(self._failures(link, row), []).append((link, row))
        self.types: list[Row] = []
        seen = Counter[str]()
        for data, members in sorted(groups.items(), key=lambda group: -len(group[1])):
            seen[data.label] += 1
            name = data.label + (f"-{seen[data.label]}" if seen[data.label] > 1 else "")
            cleared = [(link, row) for link, row in members if data.temporary and link in reclosed]
            if others := [(link, row) for link, row in members if not data.temporary or link not in reclosed]:
                self._add_type(name, data._replace(temporary=0), others)
            if cleared:
                self._add_type(f"{name}-reclosed" if others else name, data, cleared)
        self._tell_rates(groups, reclosed)
        self._tell_network(devices, groups, outside)

    def _km_per_unit(self, line: Element) -> float | None:
        """A switch has a nominal length."""
        return KM_PER_UNIT.get(line.words.get("units", "")) if is_switch(line) else self._circuit.km_per_unit(line)

    def _row(self, link: ScriptLink) -> Row:
        element = link.element
        ends = (link.upstream, link.other(link.upstream)) if link.upstream else link.ends
        row: Row = {"id": link.id, "from": ends[0], "to": ends[1]}
        if element.kind in TRANSFORMERS:
            row["kind"] = "transformer"
        elif element.kind == "line":
            code = self._circuit.get("linecode", element.words.get("linecode", ""))
            laying = element.words.get("linetype") or (code.words.get("linetype", "") if code else "")
            if laying.lower().startswith("ug") or element.words.keys() & {"cncables", "tscables"}:
                row["kind"] = "cable"
            if km := self._km_per_unit(element):
                row["length_km"] = _tidy(element.numbers.get("length", 1) * km)
            elif not is_switch(element):
                self._unmeasured.append(link.id)
        return row

    def _failures(self, link: ScriptLink, row: Row) -> _Failures:
        """A line's rate is faultrate × pctperm / 100 × length, in the line's own unit. The rest is temporary."""
        permanent = temporary = downtime = 0.0
        for element in link.elements:
            rate, percent, repair = _data(element)
            rate *= element.numbers.get("length", 1)
            permanent += rate * percent / 100
            temporary += rate * (1 - percent / 100) if element.kind == "line" else 0
            downtime += rate * percent / 100 * repair
        repair = _tidy(downtime / permanent) if permanent else _data(link.element)[2]
        label = row.get("kind", link.element.kind)
        if is_switch(link.element):
            label = "switch"
        elif link.element.kind == "line" and link.ends[0] in self._low:
            label = f"low-voltage-{label}"
        if link.element.kind != "line" or label == "switch":
            return _Failures(label, "year", _tidy(permanent), _tidy(temporary), repair)
        if "length_km" in row:
            rate, percent, _ = _data(link.element)
            per_km = rate / (self._km_per_unit(link.element) or 1)
            if km := row["length_km"]:
                return _Failures(label, "km_year", _tidy(permanent / km, 10), _tidy(temporary / km, 10), repair)
            return _Failures(
                label, "km_year", _tidy(per_km * percent / 100), _tidy(per_km * (1 - percent / 100)), repair
            )
        row |= {"failures_per_year": _tidy(permanent), "temporary_per_year": _tidy(temporary)}
        return _Failures(label, "each", bool(permanent), bool(temporary), repair)

    def _add_type(self, name: str, data: _Failures, members: list[tuple[ScriptLink, Row]]) -> None:
        """A value in a row would hide the type's, so a row keeps only what sets it apart from the others."""
        shared: Row = {"id": name}
        rows = [row for _, row in members]
        if data.per != "each":
            shared[f"failures_per_{data.per}"] = data.permanent
            if data.temporary:
                shared[f"temporary_per_{data.per}"] = data.temporary
        for row in rows:
            row["type"] = name
            if not data.temporary:
                row.pop("temporary_per_year", None)
        for field in ("failures_per_year", "temporary_per_year", "fuse_saving"):
            if field in rows[0] and all(row.get(field) == rows[0][field] for row in rows):
                shared[field] = rows[0][field]
                for row in rows:
                    del row[field]
        self.types.append(shared | {"repair_hours": data.repair_hours})

    def _tell_rates(self, groups: dict[_Failures, list[tuple[ScriptLink, Row]]], reclosed: set[ScriptLink]) -> None:
        warn = self._findings.warn
        failing = [link.element for data, members in groups.items() if data.permanent for link, _ in members]
        lines = [element for element in failing if element.kind == "line"]
        blank = [sum(name not in line.numbers for line in lines) for name in _FAILURE_DATA]
        if lines and min(blank) == len(lines):
            warn(
                "Check: no line that fails states any failure data, so OpenDSS's defaults apply: 0.1 faults a year "
                "per unit of its length, 20% of them permanent, and 3 hours to repair. The indices describe those "
                "defaults, not the real feeder. Set your own in the table of types, or estimate them from a log."
            )
        elif any(blank):
            warn(
                Message(
                    "Assumed: OpenDSS's defaults where a line states none: faultrate 0.1 per unit of length ({0:,}"
                    " lines), pctperm 20 ({1:,} lines) and repair 3 hours ({2:,} lines). Set your own in the table"
                    " of types, or estimate them from outage records.",
                    blank[0],
                    blank[1],
                    blank[2],
                )
            )
        high = [data for data in groups if data.per == "km_year" and data.permanent > _IMPLAUSIBLE_PER_KM]
        if names := [link.id for data in high for link, _ in groups[data]]:
            worst = max(data.permanent for data in high)
            warn(
                Message(
                    "Check: {0:,} lines fail up to {1:,.0f} times per km and year, far more than real ones: {2}."
                    " OpenDSS takes faultrate per unit of the line's own length, even a foot or a metre.",
                    len(names),
                    worst,
                    some_of(names),
                )
            )
        if whole := sum(len(m) for data, m in groups.items() if data.label == "transformer" and not data.permanent):
            warn(
                Message(
                    "Assumed: transformers never fail unless they state pctperm, as in OpenDSS ({0:,} of them).", whole
                )
            )
        if unknown := [e.title for e in failing if not e.numbers.get("repair", e.kind not in TRANSFORMERS)]:
            warn(
                Message(
                    "Assumed: a repair takes 3 hours, or a transformer's 36, where none is given: {0}.",
                    some_of(unknown),
                )
            )
        if series := [e.title for e in failing if e.kind in ("reactor", "capacitor") and "faultrate" not in e.numbers]:
            warn(
                Message(
                    "Assumed: series reactors and capacitors fail 0.0005 times a year, as in OpenDSS: {0}.",
                    some_of(series),
                )
            )
        if codes := [code.name for code in self._circuit.all("linecode") if code.numbers.keys() & _FAILURE_DATA]:
            warn(
                Message(
                    "Left out: the failure data of line codes, which OpenDSS does not pass on to lines: {0}.",
                    some_of(codes),
                )
            )
        if apart := [row["id"] for row in self.types if row["id"].endswith("-reclosed")]:
            warn(
                Message(
                    "Assumed: lines whose temporary faults reclosing clears have a type of their own: {0}.",
                    some_of(apart),
                )
            )
        if in_rows := sum("failures_per_year" in row for row in self.rows):
            warn(
                Message(
                    "Check: {0:,} lines whose lengths have no unit hold their rates in their own rows, where they"
                    " hide their type's. To give them lengths and a rate per km, end the script with their unit, as"
                    " in 'BatchEdit Line..* units=kft'.",
                    in_rows,
                )
            )
        if lost := sum(
            link not in reclosed for data, members in groups.items() if data.temporary for link, _ in members
        ):
            warn(
                Message(
                    "Left out: the temporary faults of {0:,} lines, where no reclosing would clear them. OpenDSS"
                    " counts no interruption for them either.",
                    lost,
                )
            )

    def _tell_network(
        self, devices: ScriptDevices, groups: dict[_Failures, list[tuple[ScriptLink, Row]]], outside: list[str]
    ) -> None:
        warn, feeding = self._findings.warn, self._topology.feeding
        if self._unmeasured:
            warn(
                Message(
                    "Left out: lengths that have no unit ({0:,}): {1}. The failure rates of those lines still follow"
                    " them.",
                    len(self._unmeasured),
                    some_of(self._unmeasured),
                )
            )
        if outside:
            warn(
                Message(
                    "Assumed: nothing fails between the source and the energy meters, as in OpenDSS: {0}.",
                    some_of(outside),
                )
            )
        low = any(data.permanent and data.label.startswith("low-voltage") for data in groups)
        if behind := len(self._transformers.behind):
            warn(
                Message(
                    "Assumed: a fault behind a distribution transformer is too weak for a fuse-saving trip ({0:,}"
                    " branches). They, or their types, have fuse_saving false.",
                    behind,
                )
            )
        bare = [link for link in self._transformers.distribution if not devices.guards(link)]
        bare = [link for link in bare if not (before := feeding[link.upstream]) or not devices.guards(before)]
        if low and bare:
            warn(
                Message(
                    "Assumed: {0:,} distribution transformers have no fuse, as the model shows none, so a"
                    " low-voltage fault opens the protection of the medium-voltage line.",
                    len(bare),
                )
            )


def _data(element: Element) -> tuple[float, float, float]:
    rate, percent, repair = _DEFAULTS[element.kind]
    given = element.numbers.get
    return given("faultrate", rate), given("pctperm", percent), given("repair") or repair


def _tidy(value: float, digits: int = 12) -> float:
    return float(f"{value:.{digits}g}")
