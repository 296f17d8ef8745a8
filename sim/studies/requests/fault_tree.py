import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from sim.model.messages import Message, Term
from sim.model.problems import InputError
from sim.studies.declaring import CaseArgument, Location, Means, Option, Request, Result, Subject


class FaultTreeStudy(Request):
    """Solve a fault tree exactly.

    The tree is that of an Open-PSA file, or a scenario's for the loss of one load or of all at once.
    """

    name = "fault_tree"
    result = "sim.studies.result_types:FaultTreeResult"
    printer = "studies.print_tree"
    case = CaseArgument("A scenario, or an Open-PSA file.", "CASE_OR_XML")

    load: Annotated[str | None, Option("For a scenario: the load that is lost. Default: all at once.")] = None
    top: Annotated[str | None, Option("For a file with several top gates: the one to solve.", reach="this_machine")] = (
        None
    )
    mission_hours: Annotated[
        float | None, Option("For a file: its mission time. Default: 8760.", least=0, reach="this_machine")
    ] = None
    output: Annotated[Location | None, Option("Also write the tree as Open-PSA XML.")] = None

    def open(self, cases: Sequence[Any]) -> Subject:
        [case] = cases
        if isinstance(case, str | os.PathLike) and Path(case).suffix.lower() in (".xml", ".opsa"):
            return Subject([], os.path.abspath(case), [Path(case).name], [Path(case)])
        return super().open(cases)

    def check_against(self, subject: Subject) -> None:
        from sim.studies.weak_points import load_number

        if subject.systems and (self.top is not None or self.mission_hours is not None):
            raise InputError("A top gate and a mission time belong to an Open-PSA file, not to a scenario.")
        if self.load is not None and not subject.systems:
            raise InputError(
                Message("A load belongs to a scenario. Choose an Open-PSA file's gate with {0}.", Term("option", "top"))
            )
        if self.load is not None:
            load_number(subject.system, self.load)

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.formats.fault_trees.openpsa import openpsa_text, read_openpsa
        from sim.formats.files.output import replacing
        from sim.model.calendar import YEAR_HOURS
        from sim.studies.fault_trees import solve_tree, tree_of

        self.check_against(subject)
        if subject.systems:
            tree = tree_of(subject.system, self.load)
            tree.notes += subject.system.warnings
        else:
            hours = YEAR_HOURS if self.mission_hours is None else self.mission_hours
            tree = read_openpsa(subject.files[0], self.top, hours)
        solution, _ = solve_tree(tree)
        if self.output is not None:
            with replacing(Path(self.output), *subject.files) as file:
                file.write(openpsa_text(tree))
        return solution
