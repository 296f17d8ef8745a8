"""A scenario as an OpenDSS circuit in phase coordinates, the independent reference for short circuits."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import opendssdirect as dss

from sim.model.scenario import Scenario

_BOLTED_OHMS = 1e-5


class Circuit:
    """Every node needs `kv`. `split` names a line that gets the bus `spot`, which `move` slides along it.

    `angles` are those of the sources' internal voltages. With `loaded`, it has taps, charging, shunts, and delta loads
    of constant impedance.
    """

    def __init__(
        self, scenario: Scenario, split: str = "", angles: Mapping[str, float] | None = None, *, loaded: bool = False
    ) -> None:
        self._kv = kv = {node.id: node.kv or 0.0 for node in scenario.nodes}
        self._bus = bus = {name: f"b{number}" for number, name in enumerate(kv)}
        lines = ["clear"]
        for number, row in enumerate(scenario.sources):
            base = kv[row.node] ** 2 / 100
            zero = [row.r0_pu + 3 * row.neutral_r_pu, row.x0_pu + 3 * row.neutral_x_pu] if row.grounded else [0, 1e6]
            z1, z0 = [row.r_pu * base, row.x_pu * base], [part * base for part in zero]
            lines.append(
                f"new {'vsource' if number else 'circuit'}.s{number} bus1={bus[row.node]} basekv={kv[row.node]} pu=1"
                f" angle={(angles or {}).get(row.id, 0)} z1={z1} z0={z0} z2={[z1[0], (row.x2_pu or row.x_pu) * base]}"
            )
        for number, row in enumerate(scenario.branches):
            one, other, base = bus[row.from_node], bus[row.to_node], kv[row.from_node] ** 2 / 100
            if row.kind == "transformer":
                lines.append(f"new transformer.t{number} {self._windings(row, loaded)}")
                continue
            c1, c0 = ((b or 0) / base / (2 * np.pi * 60) * 1e9 for b in (row.b_pu if loaded else 0, row.b0_pu))
            data = (
                f"r1={row.r_pu * base} x1={row.x_pu * base} r0={row.r0_pu * base} x0={row.x0_pu * base} c1={c1} c0={c0}"
            )
            if row.id == split:
                lines.append(f"new line.near bus1={one} bus2=spot {data} length=0.5")
                lines.append(f"new line.far bus1=spot bus2={other} {data} length=0.5")
            else:
                lines.append(f"new line.l{number} bus1={one} bus2={other} {data} length=1")
        for row in scenario.loads if loaded else ():
            place = f"bus1={bus[row.node]} kv={kv[row.node]} conn=delta"
            lines.append(f"new load.{row.id} {place} model=2 kw={row.average_kw} kvar={row.reactive_kvar}")
        for row in scenario.shunts if loaded else ():
            lines.append(
                f"new capacitor.{row.id} bus1={bus[row.node]} kv={kv[row.node]} kvar={row.reactive_kvar} conn=delta"
            )
        lines += [f"new fault.f{number} phases=1 bus1=b0.1 bus2=b0.2 r=1e9" for number in range(3)]
        dss.Text.Commands([*lines, "set controlmode=off"])
        dss.Solution.SolveDirect()

    def _windings(self, row, loaded: bool) -> str:
        *windings, clock = re.fullmatch(r"(yn|y|d)(yn|y|d)(0|1|11)", row.connection.lower()).groups()
        step_up = self._kv[row.from_node] < self._kv[row.to_node]
        text = f"xhl={100 * row.x_pu} ppm=0.1 leadlag={'lead' if (clock == '11') != step_up else 'lag'}"
        for number, (end, winding) in enumerate(zip(("from", "to"), windings, strict=True), 1):
            node = getattr(row, f"{end}_node")
            r, x = (getattr(row, f"{end}_neutral_{part}_pu") * self._kv[node] ** 2 / 100 for part in "rx")
            neutral = ".1.2.3.4" if winding == "y" or r or x else ""
            text += f" wdg={number} bus={self._bus[node]}{neutral} conn={'delta' if winding == 'd' else 'wye'}"
            text += f" kv={self._kv[node]} kva=100000 %r={50 * row.r_pu}" + f" rneut={r} xneut={x}" * bool(r or x)
            text += f" tap={row.tap}" * bool(loaded and row.tap and number == 1)
        return text

    def move(self, position: float) -> None:
        for name, length in (("near", position), ("far", 1 - position)):
            dss.Lines.Name(name)
            dss.Lines.Length(length)

    def strike(self, kind: str, ohms: float = 0, node: str | None = None) -> None:
        """Without a node, the fault is at `spot`."""
        bus, fault_ohms = self._bus.get(node or "", "spot"), max(ohms, _BOLTED_OHMS)
        paths = {
            "lg": [(1, 0, fault_ohms)],
            "llg": [(2, 3, _BOLTED_OHMS), (2, 0, fault_ohms)],
            "ll": [(2, 3, fault_ohms)],
            "lll": [(1, 0, fault_ohms), (2, 0, fault_ohms), (3, 0, fault_ohms)],
        }[kind]
        for number, (one, other, r) in enumerate([*paths, (1, 2, 1e9), (1, 2, 1e9)][:3]):
            dss.Text.Command(f"edit fault.f{number} bus1={bus}.{one} bus2={bus}.{other} r={r}")

    def solve(self) -> list[float]:
        dss.Solution.SolveDirect()
        return dss.Circuit.AllBusVolts()

    def voltages(self, nodes: Sequence[str]) -> np.ndarray:
        """Phasors to ground in pu, by node and phase."""
        volts = np.array(self.solve()).view(complex)
        found = dict(zip(dss.Circuit.AllNodeNames(), volts, strict=True))
        return np.array(
            [[found[f"{self._bus[n]}.{phase}"] / (self._kv[n] * 1000 / 3**0.5) for phase in (1, 2, 3)] for n in nodes]
        )

    def amps(self, element: str, terminal: int) -> np.ndarray:
        """Phasors into an element, such as `line.near`, by phase."""
        self.solve()
        dss.Circuit.SetActiveElement(element)
        return np.array(dss.CktElement.Currents()).view(complex).reshape(2, -1)[terminal, :3]
