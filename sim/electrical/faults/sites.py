"""Where each component's short circuits strike, and of what types and impedances they are."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sim.electrical.faults.needs import Demands
from sim.electrical.faults.solution import LL, LLG, Faults
from sim.electrical.network import BASE_MVA, node_numbers
from sim.model.arrays import Flags, Floats, Ints
from sim.model.messages import Message
from sim.model.problems import some_of
from sim.model.schema.rows import Failing
from sim.model.schema.sag_fields import FaultData, Sags
from sim.model.schema.tables import Branch, CommonMode, Device, Node
from sim.model.system import System
from sim.model.topology.components import Component, equipment_by_id
from sim.model.topology.windings import is_transformer, node_kv

_THREE_PHASE = (0.0, 0.0, 0.0, 1.0)


class FaultSite(NamedTuple):
    component: int
    share: float
    """Of that component's short circuits."""
    branch: int
    """-1 at a node."""
    node: str
    """The node that it is at, or a line's `from` end."""
    position: float
    """NaN where faults fall anywhere along the branch."""
    data: Branch | Node
    """The row that gives its types and impedances."""
    own_seconds: float | None
    beside: int = -1
    """A device's branch, with `position` at its end."""


class Sites:
    """In the order of the components. A transformer's faults are at its two terminals, and a device's at its node.

    A common-mode event is a short circuit on one of its members, each as likely as the others.
    """

    def __init__(self, system: System) -> None:
        scenario = system.scenario
        self.rows = rows = list(_sites(system))
        number, kv = node_numbers(scenario), node_kv(scenario)
        self.component: Ints = np.array([row.component for row in rows], dtype=np.int64)
        self.share: Floats = np.array([row.share for row in rows], dtype=float)
        self.branch: Ints = np.array([row.branch for row in rows], dtype=np.int64)
        self.node: Ints = np.array([number[row.node] for row in rows], dtype=np.int64)
        self.position: Floats = np.array([row.position for row in rows], dtype=float)
        self._beside: Ints = np.array([row.beside for row in rows], dtype=np.int64)
        self.slides: Flags = np.isnan(self.position)
        self.own_seconds: Floats = np.array([row.own_seconds for row in rows], dtype=float)
        shares = [row.data.type_shares or scenario.sags.type_shares for row in rows]
        self.type_shares: Floats = np.array([share or _THREE_PHASE for share in shares], dtype=float).reshape(-1, 4)
        impedances = [_impedances(row.data, scenario.sags) for row in rows]
        self.ohms = np.zeros((len(rows), max(map(len, impedances), default=1)), dtype=complex)
        self.ohm_shares: Floats = np.zeros(self.ohms.shape)
        for site, pairs in enumerate(impedances):
            self.ohms[site, : len(pairs)], self.ohm_shares[site, : len(pairs)] = zip(*pairs, strict=True)
        self._base_ohms = np.array([kv.get(row.node, 1.0) ** 2 / BASE_MVA for row in rows])
        self.demands = Demands(
            {rows[site].node for site in np.flatnonzero(self.type_shares[:, : LLG + 1].any(axis=1))},
            bool(self.type_shares[:, : LL + 1].any()),
            {rows[site].node for site in np.flatnonzero(self.ohms.any(axis=1))},
        )
        untyped = (system.components[row.component].name for row, given in zip(rows, shares, strict=True) if not given)
        self.warnings = []
        if names := some_of(list(dict.fromkeys(untyped))):
            self.warnings.append(
                Message("{0} have no shares of fault types, so their faults are taken as three-phase.", names)
            )

    def __len__(self) -> int:
        return len(self.rows)

    def faults(self, site: Ints, along: Floats, kind: Ints, impedance: Ints) -> Faults:
        """`along` counts only where faults slide. `impedance` is a place among the site's values."""
        position = np.where(self.slides[site], along, self.position[site])
        return Faults(
            self.branch[site], self.node[site], position, kind, self.ohms[site, impedance] / self._base_ohms[site]
        )

    def on_live_side(self, site: Ints, faults: Faults, live: Flags) -> Faults:
        """`live` is by node. An open device whose node is dead may still be fed through its branch."""
        return replace(
            faults, branch=np.where((faults.branch < 0) & ~live[faults.node], self._beside[site], faults.branch)
        )


def _short_circuits(component: Component) -> bool:
    row = component.row
    permanent = (component.failures_per_year or row.weibull_shape) and row.passive_fraction < 1
    return bool(component.active.trips and (permanent or component.temporary_per_year))


def _sites(system: System) -> Iterator[FaultSite]:
    scenario = system.scenario
    equipment, branches = equipment_by_id(scenario), {row.id: n for n, row in enumerate(scenario.branches)}
    for component in filter(_short_circuits, system.components):
        row = component.row
        rows: list[Failing] = [equipment[name][1] for name in row.components] if isinstance(row, CommonMode) else [row]
        members = [member for member in rows if isinstance(member, Branch | Node | Device)]
        for member in members:
            number, share = component.number, 1 / len(members)
            if isinstance(member, Node):
                yield FaultSite(number, share, -1, member.id, 0.0, member, member.clearing_seconds)
            elif isinstance(member, Device):
                host = scenario.branches[beside := branches[member.branch]]
                yield FaultSite(number, share, -1, member.at, float(member.at == host.to_node), host, None, beside)
            else:
                ends = [(member.from_node, 0.0), (member.to_node, 1.0)]
                places = ends if is_transformer(member) else [(member.from_node, np.nan)]
                for node, position in places:
                    yield FaultSite(
                        number,
                        share / len(places),
                        branches[member.id],
                        node,
                        position,
                        member,
                        member.clearing_seconds,
                    )


def _impedances(row: FaultData, settings: Sags) -> list[tuple[complex, float]]:
    """In ohms, each with its share."""
    given = row if row.fault_ohms or row.fault_x_ohms else settings
    count = len(given.fault_ohms or given.fault_x_ohms or (0,))
    values = map(complex, given.fault_ohms or (0,) * count, given.fault_x_ohms or (0,) * count)
    return list(zip(values, given.fault_shares or (1 / count,) * count, strict=True))
