"""Writes the graph and its loads as a scenario's tables."""

from collections import defaultdict
from collections.abc import Collection
from math import sqrt
from typing import Any

from sim.formats import typical
from sim.formats.bdgd import codes
from sim.formats.bdgd.connecting import Connections
from sim.formats.bdgd.customers import CustomerSite
from sim.formats.bdgd.equipment import is_active
from sim.formats.bdgd.geodatabase import Geodatabase
from sim.formats.bdgd.graph import Graph, Ids, Link
from sim.formats.bdgd.summary import ImportSummary, position
from sim.model.messages import Message
from sim.model.problems import some_of

Row = dict[str, Any]
_BASE_MVA = 100
_GREATEST_BOOST = 0.1
_COLLAPSE_PU = 0.75
"""Below this, a power flow is near to having no solution."""
_SWEEPS = 30


def capacitor_rows(
    database: Geodatabase, feeders: Collection[str] | None, live: Collection[str], summary: ImportSummary
) -> list[Row]:
    columns = ("COD_ID", "POT_NOM", "SIT_ATIV", "TIP_UNID", "PAC_1", "PAC_2")
    rows, ids, lost = [], Ids(), []
    for name, size, state, kind, *ends in database.read("UNCRMT", (), columns, feeders=feeders).rows(*columns):
        node = next((end for end in ends if end in live), None)
        if is_active(state) and node and size in codes.KVAR and kind in codes.SHUNT_CAPACITORS:
            rows.append({"id": ids(name), "node": node, "reactive_kvar": codes.KVAR[size]})
        elif is_active(state):
            lost.append(name)
    if lost:
        summary.warn(Message("Left out: capacitors and reactors of unknown kind, size or place: {0}.", some_of(lost)))
    return rows


class UtilityTables:
    def __init__(
        self,
        graph: Graph,
        connections: Connections,
        sites: list[CustomerSite],
        curves: dict[str, list[float]],
        summary: ImportSummary,
    ) -> None:
        self._graph, self._kv, self._summary = graph, connections.kv, summary
        self._branch_ids, self._device_ids = Ids(), Ids()
        self.branches: list[Row] = []
        self.devices: list[Row] = []
        self.loads: list[Row] = []
        self.nodes: dict[str, Row] = {}
        self._voltages = {name: row["v_pu"] for name, row in connections.sources.items() if not row.get("standby")}
        self._feeding = graph.reach(self._voltages)
        for node, link in self._feeding.items():
            if link and link.ends[1] != node:
                link.turn()
        self._rows = {link: self._add_link(link) for link in graph.links}
        for bus in self._voltages:
            self.nodes[bus] |= {"type": "substation", "busbar": True}
        peak_kw: dict[str, float] = defaultdict(float)
        for site in sites:
            load = self._add_load(site, curves)
            peak_kw[site.node] += load["average_kw"] * max(curves.get(load.get("curve", ""), [1]))
        used = {load.get("curve") for load in self.loads}
        self.curves = [{"id": name, "hourly": hourly} for name, hourly in curves.items() if name in used]
        self._settle_voltages(peak_kw)

    def _add_link(self, link: Link) -> Row:
        row: Row = {"id": self._branch_ids(link.id), "from": link.ends[0], "to": link.ends[1]}
        kv = self._kv.get(link.feeder, 13.8)
        for end in link.ends:
            self.nodes.setdefault(end, {"id": end, **position(self._graph.points.get(end)), "kv": kv})
        if link.type:
            row |= {"type": link.type, "length_km": round(link.km, 6)}
            if link.type.startswith("underground"):
                row["kind"] = "cable"
            # In a balanced equivalent, a line of fewer phases carries the same power with more current.
            share = link.conductor.phases / 3
            if pu := link.conductor.ohm_per_km * link.km * _BASE_MVA / kv**2 / share:
                row |= {"r_pu": float(f"{pu.real:.6g}"), "x_pu": float(f"{pu.imag:.6g}")}
            if link.conductor.amps:
                row["rating_kva"] = round(sqrt(3) * kv * link.conductor.amps * share, 1)
                row["emergency_rating_kva"] = round(sqrt(3) * kv * link.conductor.emergency_amps * share, 1)
            if len(link.route) > 1:
                row["route"] = [round(degrees, 6) for point in link.route for degrees in point]
            if link.segments:
                row["segments"] = link.segments
        self.branches.append(row)
        self.devices += [
            device | {"id": self._device_ids(device["id"]), "branch": row["id"]} for device in link.devices
        ]
        return row

    def _add_load(self, site: CustomerSite, curves: dict[str, list[float]]) -> Row:
        node = site.node
        if site.transformer:
            place = position(site.point or self._graph.points.get(node))
            name, node = self._branch_ids(f"transformer-{site.id}"), f"secondary-{site.id}"
            self.branches.append(
                {"id": name, "from": site.node, "to": node, "kind": "transformer", "type": "transformer"}
            )
            fuse = {"id": self._device_ids(f"fuse-{site.id}"), "kind": "fuse", "fuse_saving": False}
            self.devices.append(fuse | {"branch": name, "at": site.node})
            self.nodes[node] = {"id": node, **place}
            if site.low_voltage_km:
                start, node = node, f"customers-{site.id}"
                row = {"id": self._branch_ids(f"low-voltage-{site.id}"), "from": start, "to": node}
                kind = typical.in_area("low-voltage", site.area)
                self.branches.append(row | {"type": kind, "length_km": round(site.low_voltage_km, 6)})
                self.nodes[node] = {"id": node, **place}
        classes = site.classes.most_common()
        tariff = typical.WIRES_TARIFF_PER_KWH["low" if site.transformer else "medium"]
        load: Row = {
            "id": site.id,
            "node": node,
            "type": typical.in_area(
                "low-voltage-customers" if site.transformer else "medium-voltage-customer", site.area
            ),
            "customers": site.customers,
            "average_kw": round(site.kwh / 8760, 5),
            "monthly_charge": round(tariff * site.kwh / 12 / site.customers, 2),
            "feeder": site.feeder,
            "sector": classes[0][0],
            "classes": [name for name, _ in classes],
            "customers_by_class": [count for _, count in classes],
        }
        if group := site.groups.most_common(1)[0][0]:
            load["group"] = group
        if known := [(kwh, name) for name, kwh in site.kwh_by_curve.items() if name in curves]:
            load["curve"] = max(known)[1]
        self.loads.append(load)
        return load

    def _settle_voltages(self, peak_kw: dict[str, float]) -> None:
        """Sets each regulator for the peak, and finds the feeders whose impedances cannot be right.

        It sweeps the tree of supply: power and losses toward the source, then voltages away from it.
        """
        demand = complex(1, sqrt(1 / typical.POWER_FACTOR**2 - 1)) / (1000 * _BASE_MVA)
        steps = [
            (link.other(node), node, link, complex(self._rows[link].get("r_pu", 0), self._rows[link].get("x_pu", 0)))
            for node, link in self._feeding.items()
            if link
        ]
        looped = self._graph.in_loops(self._feeding)  # A tap there would only drive current around the loop.
        voltages, collapsing = dict.fromkeys(self._feeding, 1.0) | self._voltages, dict[str, str]()
        for _ in range(_SWEEPS):
            power = defaultdict(complex, {node: kw * demand for node, kw in peak_kw.items()})
            for start, node, link, impedance in reversed(steps):
                if link.feeder not in collapsing:
                    power[start] += power[node] + impedance * min(abs(power[node]) / voltages[node], 10) ** 2
            change = 0.0
            for start, node, link, impedance in steps:
                voltage = voltages[start] - (impedance * power[node].conjugate()).real / voltages[node]
                if voltage < _COLLAPSE_PU:
                    collapsing.setdefault(link.feeder, node)
                if link.feeder in collapsing:
                    voltage = 1.0
                elif link.regulator and link not in looped:
                    self._rows[link]["tap"] = round(min(1, max(voltage, 1 / (1 + _GREATEST_BOOST))), 4)
                    voltage /= self._rows[link]["tap"]
                change, voltages[node] = max(change, abs(voltage - voltages[node])), voltage
            if change < 1e-4:
                break
        for link, row in self._rows.items():
            for name in ("r_pu", "x_pu", "tap") if link.feeder in collapsing else ():
                row.pop(name, None)
        for feeder, node in collapsing.items():
            self._summary.doubt(
                "A feeder's voltage would fall by over a quarter at the peak. Its impedances were "
                "left out, so only ratings limit it.",
                feeder,
                self._graph.points.get(node),
            )
