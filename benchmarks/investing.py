"""The plan for a real utility, against two simple ways to spend the same money."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import gridclock
from benchmarks.measuring import Figure, command
from sim.formats.cases import open_case
from sim.studies.investing.choices import Choice, Choices
from sim.studies.investing.choosing import Chooser
from sim.studies.investing.goal import Goal
from sim.studies.investing.judging import Judge
from sim.studies.investing.purchases import Purchase

_UTILITIES = Path(__file__).parents[2] / "shared/formats/bdgd"
_BUDGET = 600_000


def _bought(choices: Choices, ranked: Iterable[Purchase]) -> Choice:
    choice = choices.of(())
    for purchase in ranked:
        if choices.affordable(choice.investment + purchase.investment) and choices.fits(choice.basket, purchase):
            choice = choices.swapped(choice, frozenset([purchase]))
    return choice


def plan(folder: Path) -> Iterator[Figure]:
    """Both simple ways rank each measure alone, by gain over price. The full formulas judge all three."""
    for utility in _UTILITIES.glob("EFLUL*.zip"):
        command("calibrate", utility, "--output", case := folder / "fitted.yaml")
        baseline, started = command("analyze", case)[0], time.perf_counter()
        result = gridclock.plan(case, budget=_BUDGET, objective="saidi", workers=2)
        elapsed = time.perf_counter() - started
        yield Figure("EFLUL: seconds for a plan with the full catalogue", elapsed, 120)
        yield Figure("  over the time to analyse it", elapsed / baseline)

        system = open_case(case)
        chooser = Chooser(system, Goal(budget=_BUDGET), "saidi", Judge(system, 1, None, 1))
        choices, screen = chooser.choices(), chooser.screen
        today = choices.of(())
        gains = {
            p: today.value - choices.swapped(today, frozenset([p])).value for p in choices.candidates if not p.needs
        }
        greedy = sorted((p for p in gains if gains[p] > 1e-9), key=lambda p: -gains[p] / p.investment)
        by_feeder = gridclock.analyze(case)["feeders"]
        tree, worst = screen.tree, dict[int, float]()
        for number, piece in enumerate(tree.feeders()):
            feeder = next(f for v, f in zip(tree.load_vertex, system.feeder_of_load, strict=True) if v in piece)
            worst[number] = by_feeder[system.feeders[feeder]]["saidi"]
        worst_first = sorted(greedy, key=lambda p: -max(worst[number] for number in screen.feeders_of(p)))
        gain = result["before"]["saidi"] - result["after"]["saidi"]
        yield Figure("  hours of SAIDI that it saves", gain)
        for name, ranked in (("a greedy ranking", greedy), ("the worst feeder first", worst_first)):
            other = result["before"]["saidi"] - chooser.values([_bought(choices, ranked).basket])[0]
            yield Figure(f"  over what {name} saves", gain / other, least=1)


BENCHMARKS = (plan,)
