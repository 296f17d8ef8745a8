from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from sim.studies.declaring import Means, Option, Request, Result, Subject

if TYPE_CHECKING:
    from sim.studies.what_if.drill_script import DrillScript


class DrillStudy(Request):
    """Play one scripted day.

    It gives what the protection, the crews and the generators did. In the terminal, repeat an option for more faults
    or storms.
    """

    name = "drill"
    result = "sim.studies.result_types:DrillResult"
    printer = "comparing.print_drill"

    faults: Annotated[
        Sequence[str],
        Option("Such as L1@17:20, or L1@17:20+2.5 with its hours of repair.", "ID@TIME[+HOURS]", "--fault"),
    ] = ()
    temporary: Annotated[Sequence[str], Option("A fault that needs no repair.", "ID@TIME")] = ()
    storms: Annotated[Sequence[str], Option("Such as 17:00+3, or Gale@17:00+3.", "[KIND@]TIME[+HOURS]", "--storm")] = ()
    gusts: Annotated[
        Sequence[str], Option("Wind that slows roads or stops work, such as 90@17:00+3.", "KMH@TIME+HOURS", "--gust")
    ] = ()
    stuck: Annotated[Sequence[str], Option("A device or generator that fails when it is needed.", "ID")] = ()
    month: Annotated[int, Option("With the day, it sets the load. The year starts on a Monday.")] = 1
    day: Annotated[int, Option("The day of the month.")] = 15

    def _script(self) -> "DrillScript":
        from sim.studies.what_if.drill_script import DrillScript

        return DrillScript(
            tuple(self.faults),
            tuple(self.temporary),
            tuple(self.storms),
            tuple(self.stuck),
            self.month,
            self.day,
            tuple(self.gusts),
        )

    def check_against(self, subject: Subject) -> None:
        from sim.studies.what_if.drill import check_script

        check_script(subject.system, self._script())

    def run(self, subject: Subject, means: Means) -> Result:
        from sim.studies.what_if.drill import drill

        return drill(subject.system, self._script()).result()
