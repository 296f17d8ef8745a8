"""Each element's admittances. The first axis of an array is the sequence: zero, positive, negative.

With a flat pre-fault voltage the network is the classical one: at no load, with nominal ratios and no shunts.
With the power flow's, it has taps, charging, shunts and loads, the last as constant impedances.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.electrical.ac import ac_flow
from sim.electrical.network import ElectricalNetwork, column, electrical_network, node_numbers, summed, unstated_clocks
from sim.model.arrays import Flags, Floats, Ints, Phasors
from sim.model.problems import InputError
from sim.model.schema.tables import Generator, Source
from sim.model.system import System
from sim.model.topology.windings import clock, node_clocks, zero_paths

# What stands for no impedance at all. A branch's cannot be as small, since rounding would swamp its neighbours.
_IDEAL_BRANCH_PU = 1e-7
_IDEAL_INFEED_PU = 1e-11
_HOUR = np.pi / 6


class Elements:
    """A blank zero-sequence impedance gets a placeholder. `needs.check_data` makes sure that no fault meets one."""

    def __init__(self, system: System) -> None:
        self.scenario = scenario = system.scenario
        number, rows = node_numbers(scenario), scenario.branches
        self.size = len(number)
        self.ends: Ints = (
            np.array([[number[row.from_node], number[row.to_node]] for row in rows], np.int64).reshape(-1, 2).T
        )
        positive = _impedance(rows, "", _IDEAL_BRANCH_PU)
        zero = np.where(np.isnan(column(rows, "x0_pu", np.nan)), positive, _impedance(rows, "0", _IDEAL_BRANCH_PU))
        self.series: Phasors = np.array([zero, positive, positive])
        paths = np.array([zero_paths(row) for row in rows], dtype=bool).reshape(-1, 3).T
        self.passes_zero: Flags = paths[0]
        self.end_shunts: Phasors = np.zeros((3, 2, len(rows)), dtype=complex)
        self.node_shunts: Phasors = np.zeros((3, self.size), dtype=complex)
        earthed = [node.earthing_r0_pu is not None or node.earthing_x0_pu is not None for node in scenario.nodes]
        earthing = column(scenario.nodes, "earthing_r0_pu") + 1j * column(scenario.nodes, "earthing_x0_pu")
        self.node_shunts[0] = earthed / _at_least(earthing, _IDEAL_INFEED_PU)

        units: list[Source | Generator] = [*scenario.sources, *scenario.generators]
        self.unit_node: Ints = np.array([number[unit.node] for unit in units], dtype=np.int64)
        self.unit_admittance = _infeeds(units)
        self.injected: Phasors = np.zeros(self.size, dtype=complex)
        clocks = np.array([clock(row) for row in rows], dtype=np.int64)
        if scenario.sags.prefault == "flat":
            ratio = np.exp(1j * _HOUR * clocks)
            no_load = np.exp(-1j * _HOUR * node_clocks(scenario, clocks.tolist()))
            self.unit_current: Phasors = self.unit_admittance[1] * no_load[self.unit_node]
            """Of its Norton equivalent."""
        else:
            ratio = self._load(electrical_network(system))
        self.blocks = self._blocks(ratio, clocks, paths)
        """By sequence, the end that a current enters, the end whose voltage drives it, and branch."""

    def _load(self, network: ElectricalNetwork) -> Phasors:
        """Takes over the power flow's state, and gives the branches' ratios."""
        scenario = self.scenario
        flow = ac_flow(network, enforce=scenario.power_flow.reactive_limits == "enforced")
        if not flow.converged:
            raise InputError("The power flow does not converge, so it gives no voltages. Set sags.prefault to flat.")
        unstated = np.array(unstated_clocks(scenario), dtype=np.int64)
        voltage = np.where(network.live, flow.voltage, 1) * np.exp(
            -1j * _HOUR * node_clocks(scenario, unstated.tolist())
        )
        ratio = network.branches.ratio * np.exp(1j * _HOUR * unstated)
        charging = 0.5j * network.branches.charging
        self.end_shunts[1:] = network.branches.end_shunts + np.array([charging / np.abs(ratio) ** 2, charging])
        self.node_shunts[1:] = network.shunts + network.demand.conj() / np.abs(voltage) ** 2
        self.injected = (network.injections / voltage).conj()
        terminal = voltage[self.unit_node]
        idle = np.nan_to_num(network.units.set_point, nan=1.0) * terminal / np.abs(terminal)
        self.unit_current = np.where(
            network.running,
            (flow.output / terminal).conj() + self.unit_admittance[1] * terminal,
            self.unit_admittance[1] * idle,
        )
        return np.asarray(ratio)

    def _blocks(self, ratio: Phasors, clocks: Ints, paths: Flags) -> Phasors:
        """Negative sequence is shifted the other way. Zero sequence is reversed by the clock numbers 2, 6 and 10."""
        rows, tap = self.scenario.branches, np.abs(ratio)
        neutrals = 3 * np.array(
            [column(rows, f"{end}_neutral_r_pu") + 1j * column(rows, f"{end}_neutral_x_pu") for end in ("from", "to")]
        )
        self.end_shunts[0] = paths[1:] / (self.series[0] * np.array([tap**2, np.ones(len(rows))]) + neutrals)
        self.end_shunts[0] += 0.5j * column(rows, "b0_pu")
        through = 1 / self.series
        through[0] = paths[0] / (self.series[0] + neutrals[0] / tap**2 + neutrals[1])
        ratios = np.array([tap * np.where(clocks % 4 == 2, -1, 1), ratio, ratio.conj()])
        blocks = [
            [through / tap**2 + self.end_shunts[:, 0], -through / ratios.conj()],
            [-through / ratios, through + self.end_shunts[:, 1]],
        ]
        return np.moveaxis(np.array(blocks), 2, 0)

    def at_nodes(self, by_unit: Phasors, on: Flags) -> Phasors:
        return summed(self.unit_node[on], by_unit[on], self.size)


def _infeeds(units: Sequence[Any]) -> Phasors:
    """A generator without a reactance feeds no fault."""
    positive = _impedance(units, "", _IDEAL_INFEED_PU)
    negative = _given(units, "r2_pu", positive.real) + 1j * _given(units, "x2_pu", positive.imag)
    zero = column(units, "r0_pu") + 1j * _given(units, "x0_pu", positive.imag)
    zero += 3 * (column(units, "neutral_r_pu") + 1j * column(units, "neutral_x_pu"))
    admittance = 1 / _at_least(np.array([zero, positive, negative]), _IDEAL_INFEED_PU)
    admittance[0] *= column(units, "grounded")
    return np.asarray(admittance * ~np.isnan(column(units, "x_pu", np.nan)))


def _given(rows: Sequence[Any], field: str, blank: Floats) -> Floats:
    values = column(rows, field, np.nan)
    return np.where(np.isnan(values), blank, values)


def _impedance(rows: Sequence[Any], sequence: str, least: float) -> Phasors:
    return _at_least(np.asarray(column(rows, f"r{sequence}_pu") + 1j * column(rows, f"x{sequence}_pu")), least)


def _at_least(impedance: Any, least: float) -> Phasors:
    return np.where(np.abs(impedance) < least, 1j * least, impedance)
