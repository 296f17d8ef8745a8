"""pandapower's lines, transformers, impedances and switches, by the models in its documentation."""

import cmath
import math
from collections.abc import Mapping
from typing import Any

from sim.formats.pandapower.frames import FrameRow, Frames
from sim.model.messages import Message

Row = dict[str, Any]
BASE_MVA = 100
_WINDINGS = ("hv", "mv", "lv")
_OURS = (
    "failures_per_year",
    "failures_per_km_year",
    "temporary_per_year",
    "temporary_per_km_year",
    "repair_hours",
    "switching_hours",
    "customers",
)
"""Columns that a planner may add to pandapower's tables."""


def common(element: FrameRow) -> Row:
    row: Row = {"id": element.id} | {key: element.cells[key] for key in _OURS if element.text(key)}
    return row if element.flag("in_service", True) else row | {"in_service": False}


def shunt(name: str, node: str, admittance: complex) -> Row:
    kva = admittance * BASE_MVA * 1000
    return {"id": name, "node": node, "loss_kw": kva.real, "reactive_kvar": kva.imag}


class FrameBranches:
    def __init__(self, frames: Frames, kv: Mapping[str, float]) -> None:
        self._kv = dict(kv)
        self.rows: list[Row] = []
        self.shunts: list[Row] = []
        self.devices: list[Row] = []
        self.inexact: list[str] = []
        self._places: dict[tuple[str, str], str] = {}
        """The branch at each bus of each element."""
        hertz = frames.settings.positive("f_hz", 50)
        for line in frames.rows("line"):
            self._add_line(line, hertz)
        for unit in frames.rows("trafo"):
            self._add_two_windings(unit)
        for unit in frames.rows("trafo3w"):
            self._add_three_windings(unit)
        for element in frames.rows("impedance"):
            self._add_impedance(element)
        for switch in frames.rows("switch"):
            self._add_switch(switch)

    def bus(self, element: FrameRow, column: str = "bus") -> str:
        if (name := element.text(column)) not in self._kv:
            element.error(Message("{0} '{1}' is not in {2}.", column, name, "bus"), column)
            self._kv[name] = 1.0
        return name

    def ohms_per_pu(self, bus: str) -> float:
        return self._kv[bus] ** 2 / BASE_MVA

    def add(
        self,
        element: FrameRow,
        ends: tuple[str, str],
        z: complex,
        fields: Row,
        shunts: tuple[complex, complex] = (0, 0),
    ) -> None:
        row: Row = common(element) | {"from": ends[0], "to": ends[1], "r_pu": z.real, "x_pu": z.imag} | fields
        if "failures_per_year" in row and "length_km" in row:
            row.setdefault("failures_per_km_year", 0)  # A rate that is given replaces the assumed one.
        self.rows.append(row)
        for end, admittance in zip(ends, shunts, strict=True):
            self._places[element.id, end] = row["id"]
            if admittance:
                self.shunts.append(shunt(f"{row['id']} at {end}", end, admittance) | {"branch": row["id"]})

    def _add_line(self, line: FrameRow, hertz: float) -> None:
        ends = self.bus(line, "from_bus"), self.bus(line, "to_bus")
        km, count, ohms = line.number("length_km"), line.positive("parallel", 1), self.ohms_per_pu(ends[0])
        z = complex(line.number("r_ohm_per_km"), line.number("x_ohm_per_km")) * km / count / ohms
        fields: Row = {"length_km": km, "type": "overhead"}
        if line.text("type") == "cs":
            fields |= {"kind": "cable", "type": "underground"}
        fields["b_pu"] = 2 * math.pi * hertz * line.number("c_nf_per_km", 0) * 1e-9 * km * count * ohms
        if (amps := 1000 * line.number("max_i_ka", 0) * line.number("df", 1) * count) > 0:
            fields["rating_kva"] = min(math.sqrt(3) * self._kv[ends[0]] * amps, 1e12)
        leak = line.number("g_us_per_km", 0) * 1e-6 * km * count * ohms / 2
        self.add(line, ends, z, fields, (leak, leak))

    def _add_two_windings(self, unit: FrameRow) -> None:
        ends = self.bus(unit, "hv_bus"), self.bus(unit, "lv_bus")
        mva, count = unit.positive("sn_mva"), unit.positive("parallel", 1)
        rated = {side: complex(unit.positive(f"vn_{side}_kv")) for side in ("hv", "lv")}
        for changer in ("tap", "tap2"):
            if (side := unit.text(f"{changer}_side")) in rated:
                rated[side] *= self._tap(unit, changer)
        z = _short_circuit(unit, "vk_percent", "vkr_percent") * BASE_MVA / mva / count
        fields = {"type": "transformer", "rating_kva": 1000 * mva * count * unit.positive("df", 1)}
        shift = unit.number("shift_degree", 0)
        self._add_winding(unit, ends, (rated["hv"], rated["lv"]), shift, z, _magnetising(unit, mva) * count, fields)

    def _add_three_windings(self, unit: FrameRow) -> None:
        """A star of three branches, of which the first carries the failures."""
        buses = {side: self.bus(unit, f"{side}_bus") for side in _WINDINGS}
        mva = {side: unit.positive(f"sn_{side}_mva") for side in _WINDINGS}
        between = {
            one: _short_circuit(unit, f"vk_{one}_percent", f"vkr_{one}_percent") * BASE_MVA / min(mva[one], mva[other])
            for one, other in (("hv", "mv"), ("mv", "lv"), ("lv", "hv"))
        }
        star = f"{unit.id}-star"
        self._kv[star] = self._kv[buses["hv"]]
        for side, opposite in (("hv", "mv"), ("mv", "lv"), ("lv", "hv")):
            inner, outer = complex(unit.positive("vn_hv_kv")), complex(unit.positive(f"vn_{side}_kv"))
            if unit.text("tap_side") == side and unit.flag("tap_at_star_point"):
                inner /= self._tap(unit, "tap")
            elif unit.text("tap_side") == side:
                outer *= self._tap(unit, "tap")
            z = sum(between.values()) / 2 - between[opposite]
            fields: Row = {"id": f"{unit.id} {side}", "rating_kva": 1000 * mva[side]}
            if side == "hv":
                fields["type"] = "transformer"
                self._add_winding(
                    unit, (buses[side], star), (outer, inner), 0, z, _magnetising(unit, mva[side]), fields
                )
            else:
                shift = unit.number(f"shift_{side}_degree", 0)
                self._add_winding(unit, (star, buses[side]), (inner, outer), shift, z, 0, fields | dict.fromkeys(_OURS))

    def _add_winding(
        self,
        unit: FrameRow,
        ends: tuple[str, str],
        rated: tuple[complex, complex],
        shift: float,
        z: complex,
        y: complex,
        fields: Row,
    ) -> None:
        """pandapower's T circuit, with the magnetising branch in the middle, as the equivalent pi circuit."""
        high, low = (kv / self._kv[end] for kv, end in zip(rated, ends, strict=True))
        tap, z, y = abs(high / low), z * abs(low) ** 2, y / abs(low) ** 2
        degrees = (shift + math.degrees(cmath.phase(high / low)) + 180) % 360 - 180
        spread = 1 + z * y / 4
        fields = fields | {"kind": "transformer", "tap": tap, "shift_deg": degrees}
        self.add(unit, ends, z * spread, fields, (y / 2 / spread / tap**2, y / 2 / spread))

    def _tap(self, unit: FrameRow, changer: str) -> complex:
        """The factor on its winding's rated voltage. Before version 3, no column names the kind of changer."""
        if unit.flag("tap_dependency_table") or unit.flag("tap_dependent_impedance"):
            self.inexact.append(unit.id)
        kind = unit.text(f"{changer}_changer_type")
        if f"{changer}_changer_type" not in unit.cells:
            kind = "Ideal" if unit.flag(f"{changer}_phase_shifter") else "Ratio"
        if not kind or not unit.text(f"{changer}_pos") or not unit.text(f"{changer}_neutral"):
            return 1
        steps = unit.number(f"{changer}_pos") - unit.number(f"{changer}_neutral")
        share, angle = (
            steps * unit.number(f"{changer}_step_percent", 0) / 100,
            math.radians(unit.number(f"{changer}_step_degree", 0)),
        )
        if abs(share) >= 1:
            unit.error(Message("{0}_pos is too far from neutral.", changer), f"{changer}_pos")
            return 1
        if kind == "Ideal":
            return cmath.rect(1, steps * angle if angle else 2 * math.asin(share / 2))
        return 1 + cmath.rect(share, angle)

    def _add_impedance(self, element: FrameRow) -> None:
        scale = BASE_MVA / element.positive("sn_mva")
        z, back = (complex(element.number(f"r{way}_pu"), element.number(f"x{way}_pu")) for way in ("ft", "tf"))
        if z != back:
            self.inexact.append(element.id)
        one, other = (complex(element.number(f"g{end}_pu", 0), element.number(f"b{end}_pu", 0)) / scale for end in "ft")
        self.add(element, (self.bus(element, "from_bus"), self.bus(element, "to_bus")), z * scale, {}, (one, other))

    def _add_switch(self, switch: FrameRow) -> None:
        bus, kind = self.bus(switch), switch.text("et")
        device = common(switch) | {"kind": "breaker" if switch.text("type").upper() == "CB" else "switch", "at": bus}
        if not switch.flag("closed", True):
            device["normally_open"] = True
        if kind == "b":
            if (other := self.bus(switch, "element")) == bus:
                return
            # pandapower gives a switch's impedance twice as much resistance as reactance.
            z = switch.number("z_ohm", 0) / self.ohms_per_pu(bus) * (2 + 1j) / math.sqrt(5)
            self.rows.append({"id": switch.id, "from": bus, "to": other, "r_pu": z.real, "x_pu": z.imag})
            self.devices.append(device | {"branch": switch.id})
            return
        host = f"{ {'l': 'line', 't': 'trafo', 't3': 'trafo3w'}.get(kind, kind) } {switch.text('element')}"
        if (host, bus) in self._places:
            self.devices.append(device | {"branch": self._places[host, bus]})
        else:
            switch.error(Message("'{0}' has no end at bus '{1}'.", host, bus), "element")


def _short_circuit(unit: FrameRow, whole: str, resistive: str) -> complex:
    z, r = unit.number(whole) / 100, unit.number(resistive, 0) / 100
    if abs(r) > abs(z):
        unit.error(Message("{0} is above {1}.", resistive, whole), resistive)
    return complex(r, math.copysign(math.sqrt(max(z * z - r * r, 0)), z))


def _magnetising(unit: FrameRow, mva: float) -> complex:
    loss, drawn = unit.number("pfe_kw", 0) / 1000, unit.number("i0_percent", 0) / 100 * mva
    return complex(loss, -math.sqrt(max(drawn**2 - loss**2, 0))) / BASE_MVA
