"""How likely is a fault tree's top event, and what makes it so?"""

import math
from itertools import islice
from pathlib import Path
from typing import TypedDict

from sim.analytic.decision_diagram import Diagram
from sim.analytic.minimal_sets import MinimalSets
from sim.analytic.network_tree import network_tree
from sim.formats.cases import Case, open_case
from sim.formats.openpsa import read_openpsa
from sim.model.calendar import YEAR_HOURS
from sim.model.fault_tree import FaultTree
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.sentences import Translate
from sim.studies.weak_points import load_number

_MOST_LIKELY = 20


class CutSet(TypedDict):
    events: list[str]
    probability: float


class Importance(TypedDict):
    probability: float
    birnbaum: float
    fussell_vesely: float


class TreeSolution(TypedDict):
    top: str
    probability: float
    rare_event_probability: float
    minimal_cut_sets: int
    most_likely: list[CutSet]
    importance: dict[str, Importance]
    assumptions: list[str]


def open_tree(case: Case, load: str | None, top: str | None, mission_hours: float | None) -> FaultTree:
    if Path(case).suffix.lower() not in (".xml", ".opsa"):
        if top is not None or mission_hours is not None:
            raise InputError("A top gate and a mission time belong to an Open-PSA file, not to a scenario.")
        system = open_case(case)
        tree = tree_of(system, load)
        tree.notes += system.warnings
        return tree
    if load is not None:
        raise InputError("A load belongs to a scenario. Choose an Open-PSA file's gate with --top.")
    if mission_hours is not None and not 0 <= mission_hours < math.inf:
        raise InputError(f"mission_hours is {mission_hours}, but must be a time from 0 up.")
    return read_openpsa(Path(case), top, YEAR_HOURS if mission_hours is None else mission_hours)


def tree_of(system: System, load: str | None, translate: Translate = str) -> FaultTree:
    """For the loss of one load or, without one, of all at once."""
    return network_tree(system, None if load is None else load_number(system, load), translate)


def solve_tree(tree: FaultTree) -> tuple[TreeSolution, Diagram]:
    """Fussell-Vesely importance is the share of the top's probability that would go if the event never happened."""
    diagram = Diagram(tree)
    probability, sets = diagram.probability(tree.top), MinimalSets(diagram)
    importance = {
        name: Importance(
            probability=own, birnbaum=slope, fussell_vesely=own * slope / probability if probability else 0.0
        )
        for name, own, slope in zip(diagram.events, diagram.chances, diagram.birnbaum, strict=True)
    }
    negations = any(tree.gates[name].operator in ("not", "xor") for name in tree.bottom_up() if name in tree.gates)
    solution = TreeSolution(
        top=tree.top,
        probability=probability,
        rare_event_probability=sets.rare_event_probability,
        minimal_cut_sets=sets.count,
        most_likely=[
            CutSet(events=events, probability=own) for own, events in islice(sets.most_likely(), _MOST_LIKELY)
        ],
        importance=dict(sorted(importance.items(), key=lambda item: -item[1]["fussell_vesely"])),
        assumptions=tree.notes + ["The tree has negations. Its cut sets list only the events that happen."] * negations,
    )
    return solution, diagram
