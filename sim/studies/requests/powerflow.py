from typing import Annotated, Literal

from sim.studies.declaring import Means, Option, Request, Result, Subject

ReactiveLimits = Annotated[
    Literal["monitored", "enforced"] | None, Option("Default: as the scenario says, else monitored.")
]


class PowerFlowStudy(Request):
    """Solve the voltages and flows at peak load.

    Where `converged` is false there are no voltages or flows, and `mismatches` names the worst nodes.
    """

    name = "powerflow"
    result = "sim.studies.result_types:PowerFlowResult"
    printer = "electrical.print_power_flow"

    method: Annotated[Literal["ac", "dc", "dc-losses"], Option("The DC methods leave out reactive power.")] = "ac"
    reactive_limits: ReactiveLimits = None
    iterations: Annotated[bool, Option("List each iteration's mismatch.")] = False

    def check_against(self, subject: Subject) -> None:
        from sim.studies.electrical.power_flow import solvable_network

        solvable_network(subject.system)

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.electrical.power_flow import power_flow

        return power_flow(subject.system, self.method, self.reactive_limits, iterations=self.iterations)
