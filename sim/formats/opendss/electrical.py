"""The balanced equivalent of a circuit: positive-sequence impedances, ratings and capacitors, in pu on 100 MVA."""

import math
from typing import Any

from sim.formats.opendss.elements import TRANSFORMERS, Circuit, Element
from sim.formats.opendss.syntax import items, number
from sim.formats.opendss.topology import ScriptLink, Topology
from sim.formats.opendss.vocabulary import KM_PER_UNIT
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of

Row = dict[str, Any]
_BASE_MVA = 100
_LINE_DEFAULTS = {"r": 0.058, "x": 0.1206, "c": 3.4}
_ROOT_3 = math.sqrt(3)


class Electrical:
    """A value that cannot be read costs only its impedance, since reliability does not depend on it."""

    def __init__(self, circuit: Circuit, topology: Topology, findings: Findings) -> None:
        self._circuit, self._topology, self._findings = circuit, topology, findings
        self._codes: dict[tuple[Element, str], float] = {}
        self.unread: dict[str, None] = {}
        sources = [source for source in circuit.all("vsource") if source.in_service]
        self.kv = {topology.sources[s.name]: s.numbers.get("basekv") or 115.0 for s in sources}
        for bus, link in topology.feeding.items():
            if link:
                self.kv[bus] = self.kv[link.upstream]
                if link.element.kind in TRANSFORMERS:
                    try:
                        self.kv[bus] = self._rated_kv(link.element, link.upstream, bus)[1]
                    except InputError:
                        self.unread[link.id] = None

    def source(self, name: str) -> Row:
        source = self._circuit.need("vsource", name)
        try:
            fields = {"v_pu": _value(source, "pu", 1), "angle_deg": _value(source, "angle", 0)}
        except InputError:
            fields = {"v_pu": 0}
        if 0.3 <= fields["v_pu"] <= 2 and abs(fields["angle_deg"]) <= 360:
            return {key: value for key, value in fields.items() if value != (key == "v_pu")}
        self.unread[source.title] = None
        return {}

    def branch(self, link: ScriptLink, start: str, end: str) -> Row:
        """The elements of a link are in parallel, one to each phase."""
        if not (kv := self.kv.get(start) or self.kv.get(end)):
            return {}
        try:
            if link.element.kind in TRANSFORMERS:
                parts = [self._transformer(element, start, end) for element in link.elements]
            else:
                parts = [self._series(element, kv) for element in link.elements]
            z = 1 / sum(1 / part.pop("z") for part in parts) if all(part["z"] for part in parts) else 0j
        except (InputError, ArithmeticError):
            self.unread[link.id] = None
            return {}
        row = {"r_pu": z.real, "x_pu": z.imag}
        for field in ("b_pu", "rating_kva", "emergency_rating_kva", "tap", "shift_deg"):
            if all(field in part for part in parts):
                row[field] = sum(part[field] for part in parts) / (len(parts) if field in ("tap", "shift_deg") else 1)
        sound = all(abs(value) < 1e12 and (value >= 0 or "rating" not in key) for key, value in row.items())
        if not sound or not 0.1 <= row.get("tap", 1) <= 10:
            self.unread[link.id] = None
            return {}
        return {key: tidy for key, value in row.items() if (tidy := float(f"{value:.9g}")) != (key == "tap")}

    def _series(self, element: Element, kv: float) -> Row:
        """A line of fewer phases carries the same power with more current."""
        ohms, share = kv**2 / _BASE_MVA, min(element.phases, 3) / 3
        if element.kind != "line":
            if element.kind == "capacitor" or not element.words.keys() & {"r", "x"}:
                raise InputError(element.title)
            return {"z": complex(_value(element, "r", 0), _value(element, "x", 0)) / ohms / share}
        code = self._circuit.get("linecode", element.words.get("linecode", ""))
        if element.words.keys() & {"geometry", "spacing"} or ("linecode" in element.words and not code):
            raise InputError(element.title)
        length = element.numbers.get("length", 1)
        units = [KM_PER_UNIT.get(holder.words.get("units", "")) for holder in (element, code or element)]
        in_code_units = length * units[0] / units[1] if units[0] and units[1] else length

        def whole(letter: str) -> float:
            if code and not element.words.keys() & {f"{letter}1", f"{letter}matrix"}:
                if (code, letter) not in self._codes:
                    self._codes[code, letter] = _positive_sequence(code, letter)
                return self._codes[code, letter] * in_code_units
            if letter == "c" and units[0] and not element.words.keys() & {"c1", "cmatrix"}:
                return _LINE_DEFAULTS["c"] * length * units[0] / KM_PER_UNIT["kft"]  # As OpenDSS converts its default.
            return _positive_sequence(element, letter) * length

        hertz = _value(element, "basefreq", self._circuit.options.get("defaultbasefrequency", 60))
        part: Row = {"z": complex(whole("r"), whole("x")) / ohms / share}
        part["b_pu"] = 2 * math.pi * hertz * whole("c") * 1e-9 * ohms * share
        for field, word in (("rating_kva", "normamps"), ("emergency_rating_kva", "emergamps")):
            if amps := _value(element, word, _value(code, word, 0) if code else 0):
                part[field] = _ROOT_3 * kv * amps * share
        return part

    def _rated_kv(self, unit: Element, start: str, end: str) -> tuple[float, float]:
        """Between phases. A single-phase unit from a phase to earth states the voltage of that phase."""
        one, other = (number(unit.kvs.get(_winding(unit, bus), "12.47"), "kv") for bus in (start, end))
        if not (1e-3 < one < 1e4 and 1e-3 < other < 1e4):
            raise InputError(unit.title)
        if unit.phases > 1:
            return one, other
        to_earth = abs(one * _ROOT_3 - self.kv.get(start, one)) < abs(one - self.kv.get(start, one))
        across = len(set(unit.nodes(_winding(unit, end))) - {"0", "4"}) > 1
        return one * (_ROOT_3 if to_earth else 1), other * (1 if across else _ROOT_3)

    def _transformer(self, unit: Element, start: str, end: str) -> Row:
        windings = _winding(unit, start), _winding(unit, end)
        rated = self._rated_kv(unit, start, end)
        near, far = (
            kv * _value(unit, f"tap:{winding}", 1) / self.kv.get(bus, kv)
            for kv, winding, bus in zip(rated, windings, (start, end), strict=True)
        )
        kva, pair = _value(unit, "kva:1", 1000), sorted(windings)
        name, blank = {(1, 2): ("xhl", 7), (1, 3): ("xht", 35)}.get((pair[0], pair[1]), ("xlt", 30))
        percent = complex(sum(_value(unit, f"%r:{winding}", 0.2) for winding in windings), _value(unit, name, blank))
        part = {"z": percent / 100 * 1000 * _BASE_MVA / kva * far**2, "tap": near / far, "rating_kva": kva}
        deltas = [unit.words.get(f"conn:{winding}", "wye").lower().startswith(("d", "ll")) for winding in windings]
        if unit.phases == 3 and deltas[0] != deltas[1]:
            leads = unit.words.get("leadlag", "lag").lower().startswith(("le", "e"))
            part["shift_deg"] = 30 if (rated[0] >= rated[1]) != leads else -30
        return part

    def capacitors(self) -> list[Row]:
        buses, rows = {bus.lower(): bus for bus in self._topology.feeding}, []
        for bank in self._circuit.all("capacitor"):
            if (
                bank.enabled
                and not bank.carries_load
                and not bank.is_open(1)
                and (bus := buses.get(bank.bus(1).lower()))
            ):
                try:
                    steps = [number(word, "kvar") for word in items(bank.words.get("kvar", "1200"))]
                    states = [*items(bank.words.get("states", "")), *["1"] * len(steps)]
                    rated = number(bank.kvs.get(1, "12.47"), "kv")
                    if bank.phases == 1 and not bank.words.get("conn", "wye").lower().startswith(("d", "ll")):
                        rated *= _ROOT_3
                    kvar = (
                        sum(step for step, state in zip(steps, states, strict=False) if state != "0")
                        * (self.kv[bus] / rated) ** 2
                    )
                    if bank.words.keys() & {"cuf", "cmatrix"} or not abs(kvar) < 1e12:
                        raise InputError(bank.title)
                    rows.append({"id": bank.name, "node": bus, "reactive_kvar": float(f"{kvar:.9g}")})
                except (InputError, ArithmeticError):
                    self.unread[bank.title] = None
        return rows

    def tell(self) -> None:
        self._findings.warn(
            "Assumed: the power flow is a balanced equivalent, with constant powers, taps as stated, and no impedance "
            "in the source. It limits no back-feed until you set power_flow.check_backfeed to true."
        )
        if self.unread:
            self._findings.warn(
                Message(
                    "Left out: electrical data that are given by a geometry, or cannot be read ({0:,}): {1}. The"
                    " power flow takes those branches as ideal.",
                    len(self.unread),
                    some_of(list(self.unread)),
                )
            )


def _winding(unit: Element, bus: str) -> int:
    return next((terminal for terminal in unit.terminals if unit.bus(terminal).lower() == bus.lower()), 1)


def _value(element: Element, word: str, blank: float) -> float:
    return number(element.words[word], word) if word in element.words else blank


def _positive_sequence(holder: Element, letter: str) -> float:
    """Of a matrix, the mean of the phases' own values less the mean of the mutual ones."""
    if (text := holder.words.get(f"{letter}matrix")) is None:
        return _value(holder, f"{letter}1", _LINE_DEFAULTS[letter])
    rows = [[number(word, letter) for word in items(row)] for row in text.split("|")]
    if len(rows) == 1 and len(flat := rows[0]) > 1:
        size = math.isqrt(len(flat))
        full = size**2 == len(flat)
        starts = [n * size if full else n * (n + 1) // 2 for n in range(size if full else math.isqrt(2 * len(flat)))]
        rows = [flat[start : start + n + 1] for n, start in enumerate(starts)]
    rows = rows[:3]
    if any(len(row) <= n for n, row in enumerate(rows)):
        raise InputError(holder.title)
    mutual = [value for n, row in enumerate(rows) for value in row[:n]]
    return sum(row[n] for n, row in enumerate(rows)) / len(rows) - sum(mutual) / (len(mutual) or 1)
