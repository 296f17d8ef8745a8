"""How likely is a fault tree's top event, and what makes it so?"""

from itertools import islice
from typing import TypedDict

from sim.analytic.fault_trees.decision_diagram import DecisionDiagram
from sim.analytic.fault_trees.minimal_sets import MinimalSets
from sim.analytic.fault_trees.network_tree import network_tree
from sim.model.fault_tree import FaultTree
from sim.model.system import System
from sim.results.words.sentences import Translate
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


def tree_of(system: System, load: str | None, translate: Translate = str) -> FaultTree:
    """For the loss of one load or, without one, of all at once."""
    return network_tree(system, None if load is None else load_number(system, load), translate)


def solve_tree(tree: FaultTree) -> tuple[TreeSolution, DecisionDiagram]:
    """Fussell-Vesely importance is the share of the top's probability that would go if the event never happened."""
    diagram = DecisionDiagram(tree)
    probability, sets = diagram.probability(tree.top), MinimalSets(diagram)
    importance = {
        name: Importance(
            probability=chance, birnbaum=slope, fussell_vesely=chance * slope / probability if probability else 0.0
        )
        for name, chance, slope in zip(diagram.events, diagram.chances, diagram.birnbaum, strict=True)
    }
    negations = any(tree.gates[name].operator in ("not", "xor") for name in tree.bottom_up() if name in tree.gates)
    solution = TreeSolution(
        top=tree.top,
        probability=probability,
        rare_event_probability=sets.rare_event_probability,
        minimal_cut_sets=sets.count,
        most_likely=[
            CutSet(events=events, probability=chance) for chance, events in islice(sets.most_likely(), _MOST_LIKELY)
        ],
        importance=dict(sorted(importance.items(), key=lambda item: -item[1]["fussell_vesely"])),
        assumptions=tree.notes + ["The tree has negations. Its cut sets list only the events that happen."] * negations,
    )
    return solution, diagram
