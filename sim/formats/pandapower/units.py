"""What draws or gives power at a pandapower network's buses."""

import math
from typing import Any

from sim.formats.pandapower.branches import BASE_MVA, FrameBranches, common, shunt
from sim.formats.pandapower.frames import FrameRow, Frames

Row = dict[str, Any]


class FrameUnits:
    def __init__(self, frames: Frames, branches: FrameBranches) -> None:
        self._branches = branches
        self.tables: dict[str, list[Row]] = {
            name: [] for name in ("sources", "loads", "generators", "injections", "shunts")
        }
        for grid in frames.rows("ext_grid"):
            self._add(
                "sources", grid, v_pu=grid.number("vm_pu", 1), angle_deg=grid.number("va_degree", 0), **_infeed(grid)
            )
        for unit in frames.rows("gen"):
            self._add_generator(unit)
        for table, sign in (("load", 1), ("asymmetric_load", 1), ("storage", 1), ("sgen", -1), ("asymmetric_sgen", -1)):
            for element in frames.rows(table):
                phases = ("a_", "b_", "c_") if table.startswith("asymmetric") else ("",)
                power = sum(complex(element.number(f"p_{n}mw"), element.number(f"q_{n}mvar", 0)) for n in phases)
                self._draw(element, sign * power * element.number("scaling", 1), customer=table.endswith("load"))
                if any(value for key, value in element.cells.items() if key.startswith("const_")):
                    branches.inexact.append(element.id)
        for motor in frames.rows("motor"):
            mw = (
                motor.number("pn_mech_mw")
                * motor.number("loading_percent", 100)
                / motor.positive("efficiency_percent", 100)
            )
            reactive = math.tan(math.acos(min(motor.positive("cos_phi"), 1)))
            self._draw(motor, mw * motor.number("scaling", 1) * complex(1, reactive), customer=True)
        for bank in frames.rows("shunt"):
            squared = branches.ohms_per_pu(branches.bus(bank)) * BASE_MVA
            scale = bank.number("step", 1) * squared / bank.positive("vn_kv", math.sqrt(squared)) ** 2
            self._add_shunt(bank, complex(bank.number("p_mw", 0), -bank.number("q_mvar")) * scale)
            if bank.flag("step_dependency_table"):
                branches.inexact.append(bank.id)
        for ward in frames.rows("ward") + frames.rows("xward"):
            self._add_equivalent(ward)
        for link in frames.rows("dcline"):
            self._add_link(link)

    def _add(self, table: str, element: FrameRow, **fields: Any) -> None:
        row = common(element) | {"node": fields.get("node") or self._branches.bus(element)} | fields
        self.tables[table].append(row)

    def _draw(self, element: FrameRow, mva: complex, *, customer: bool = False) -> None:
        if customer and mva.real >= 0:
            customers = element.cells["customers"] if element.text("customers") else 1
            self._add("loads", element, customers=customers, average_kw=1000 * mva.real, reactive_kvar=1000 * mva.imag)
        else:
            self._add("injections", element, output_kw=-1000 * mva.real, output_kvar=-1000 * mva.imag, customers=None)

    def _add_shunt(self, element: FrameRow, mva: complex) -> None:
        self._add("shunts", element, **shunt(element.id, self._branches.bus(element), mva / BASE_MVA))

    def _add_generator(self, unit: FrameRow) -> None:
        columns = {"q_min_kvar": "min_q_mvar", "q_max_kvar": "max_q_mvar"}
        fields = {key: 1000 * mvar for key, name in columns.items() if abs(mvar := unit.number(name, math.inf)) < 1e8}
        fields["v_pu"] = unit.number("vm_pu", 1)
        if unit.flag("slack"):
            self._add("sources", unit, **fields)
            return
        mw = unit.number("p_mw") * unit.number("scaling", 1)
        most = min(max(unit.number("max_p_mw", mw), mw, 0), 1e8)
        self._add("generators", unit, output_kw=1000 * mw, capacity_kw=1000 * most, **fields)

    def _add_equivalent(self, ward: FrameRow) -> None:
        self._draw(ward, complex(ward.number("ps_mw"), ward.number("qs_mvar")))
        self._add_shunt(ward, complex(ward.number("pz_mw"), -ward.number("qz_mvar")))
        if ward.table == "xward":
            bus, inner = self._branches.bus(ward), f"{ward.id}-inner"
            z = complex(ward.number("r_ohm"), ward.number("x_ohm")) / self._branches.ohms_per_pu(bus)
            self._branches.add(ward, (bus, inner), z, {})
            self._add("generators", ward, node=inner, kind="compensator", v_pu=ward.number("vm_pu"))

    def _add_link(self, link: FrameRow) -> None:
        sent = abs(link.number("p_mw"))
        received = sent * (1 - link.number("loss_percent", 0) / 100) - link.number("loss_mw", 0)
        ends = ("from", "to") if link.number("p_mw") > 0 else ("to", "from")
        for end, mw in zip(ends, (-sent, received), strict=True):
            place = {"id": f"{link.id} {end}", "node": self._branches.bus(link, f"{end}_bus")}
            self._add("injections", link, **place, output_kw=1000 * mw)
            self._add("generators", link, **place, kind="compensator", v_pu=link.number(f"vm_{end}_pu"))


def _infeed(grid: FrameRow) -> Row:
    if (mva := grid.number("s_sc_max_mva", 0)) <= 0:
        return {}
    ratio = grid.number("rx_max", 0)
    x = BASE_MVA / mva / math.hypot(1, ratio)
    return {"r_pu": ratio * x, "x_pu": x}
