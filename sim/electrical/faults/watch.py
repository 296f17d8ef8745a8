"""What a study of sags watches: the monitored nodes, and the equipment with its tolerance curves."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sim.electrical.faults.solution import Meters
from sim.electrical.network import node_numbers
from sim.model.arrays import Flags, Floats
from sim.model.messages import Message
from sim.model.problems import InputError, suggestion
from sim.model.scenario import Scenario
from sim.model.schema.sag_fields import Equipment
from sim.model.system import System

Curve = tuple[tuple[float, float], ...]
"""Pairs of seconds and pu. Equipment trips in a sag that is longer than the first and below the second."""
TOLERANCE_CURVES: dict[str, Curve] = {
    "itic": ((0.02, 0.7), (0.5, 0.8), (10.0, 0.9)),
    # The standard asks for 50% during 0.2 s, 70% during 0.5 s and 80% during 1 s. Outside that span it follows ITIC.
    "semi_f47": ((0.02, 0.5), (0.2, 0.7), (0.5, 0.8), (10.0, 0.9)),
}


def curve_of(row: Equipment) -> Curve:
    if row.curve:
        return TOLERANCE_CURVES[row.curve]
    return tuple(zip(row.curve_seconds or (), row.curve_pu or (), strict=True))


def monitored_nodes(scenario: Scenario) -> list[str]:
    """Those marked so, and unless marked otherwise those with a load, equipment or measurements."""
    used = {row.node for row in scenario.loads} | {row.node for row in scenario.equipment}
    return [
        node.id
        for node in scenario.nodes
        if (node.id in used or bool(node.measured_sags) if node.monitored is None else node.monitored)
    ]


class Watch:
    """Its meters are those of the nodes, then one for each piece of equipment."""

    def __init__(self, scenario: Scenario, nodes: Sequence[str] = (), also: Sequence[str] = ()) -> None:
        """Without `nodes`, it takes the monitored ones and those in `also`, and all equipment."""
        number, settings = node_numbers(scenario), scenario.sags
        for name in nodes:
            if name not in number:
                raise InputError(Message("The node '{0}' is not in the scenario.{1}", name, suggestion(name, number)))
        self.nodes = list(dict.fromkeys(nodes or (*monitored_nodes(scenario), *also)))
        self.threshold = settings.threshold_pu
        self.equipment = [row for row in scenario.equipment if not nodes or row.node in nodes]
        kinds = [settings.voltages] * len(self.nodes) + [row.voltages or settings.voltages for row in self.equipment]
        self.meters = Meters(
            np.array([number[name] for name in (*self.nodes, *(row.node for row in self.equipment))], dtype=np.int64),
            np.array([kind == "phase_to_phase" for kind in kinds], dtype=bool),
        )

    def tolerated(self, seconds: Floats) -> Floats:
        """By piece of equipment and fault, the lowest voltage that it rides through for so long."""
        found = np.zeros((len(self.equipment), *seconds.shape))
        for number, row in enumerate(self.equipment):
            durations, voltages = zip(*curve_of(row), strict=True)
            found[number] = np.array([0, *voltages])[np.searchsorted(durations, seconds)]
        return found

    def trips(self, lowest: Floats, seconds: Floats) -> Flags:
        """By fault and piece of equipment, from the lowest voltage at every meter."""
        return lowest[:, len(self.nodes) :] < self.tolerated(seconds).T


def with_settings(system: System, threshold: float | None, voltages: str | None) -> System:
    """The scenario with these in place of its own settings, where they are given."""
    changes: dict[str, object] = {}
    if threshold is not None:
        if not (isinstance(threshold, int | float) and 0.01 <= threshold <= 0.99):
            raise InputError(
                Message("threshold is {0}, but must be in pu from 0.01 to 0.99, such as 0.9 for 90%.", threshold)
            )
        changes["threshold_pu"] = float(threshold)
    if voltages is not None:
        changes["voltages"] = re.sub(r"[\s-]+", "_", str(voltages).strip().lower())
        if changes["voltages"] not in ("phase_to_neutral", "phase_to_phase"):
            raise InputError(Message("voltages is '{0}', but must be phase-to-neutral or phase-to-phase.", voltages))
    scenario = system.scenario
    if all(getattr(scenario.sags, name) == value for name, value in changes.items()):
        return system
    nodes = tuple(
        node.model_copy(update={"measured_sags": None, "monitored": node.monitored is not False})
        if node.measured_sags
        else node
        for node in scenario.nodes
    )
    variant = System(replace(scenario, nodes=nodes, sags=scenario.sags.model_copy(update=changes)))
    variant.warnings = system.warnings.copy()
    if any(node.measured_sags for node in scenario.nodes):
        variant.warnings.append(
            "The scenario's measured years are for its own threshold and voltages, so they are not judged."
        )
    return variant
