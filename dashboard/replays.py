"""What the Timeline's panels replay: a year of a run, or a drill."""

import copy
import json
import re
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

from dashboard.language import _
from dashboard.library import Library, OpenScenario
from sim.model.problems import InputError
from sim.results.timeline.episodes import Episode, episodes
from sim.results.timeline.history import History
from sim.results.timeline.waits import Waits
from sim.studies.what_if.drill import Drill, drill
from sim.studies.what_if.drill_script import DrillScript
from store.runs import read_run

Shown = list[Any]
"""A run's number and a year, or a scenario's key and a script as text."""


@dataclass(frozen=True)
class Replay:
    study: OpenScenario
    history: History
    waits: Waits
    episodes: list[Episode]


def replayed(library: Library, shown: Shown) -> Replay:
    if isinstance(shown[0], str):
        return _of_drill(drill_study(library, shown[0]), shown[1])
    read_run(library.database, shown[0])  # It may have been deleted.
    return _of_year(library, library.study_of_run(shown[0]), shown[0], shown[1])


def drill_study(library: Library, key: str) -> OpenScenario:
    """`key` is a scenario's, or `run:7` for the copy that a run keeps."""
    return library.study_of_run(int(key[4:])) if re.fullmatch(r"run:\d{1,12}", key) else library.study(key)


def _replay(study: OpenScenario, history: History) -> Replay:
    return Replay(study, history, Waits(study.system.scenario, history), episodes(study.system, history))


@lru_cache(maxsize=8)
def _of_year(library: Library, study: OpenScenario, run: int, year: int) -> Replay:
    return _replay(study, library.history(read_run(library.database, run), year))


@lru_cache(maxsize=8)
def _of_drill(study: OpenScenario, script: str) -> Replay:
    staged, played = drilled(study, script)
    return _replay(staged, played.history)


@lru_cache(maxsize=8)
def drilled(study: OpenScenario, script: str) -> tuple[OpenScenario, Drill]:
    """The study that comes back has the drill's components, and the drawing and parking places of the original."""
    played, staged = drill(study.system, read_script(script)), copy.copy(study)
    staged.system, staged.schematic = played.system, study.schematic
    if study.system.scenario.mobile_generators:
        staged.events = study.events
    return staged, played


def script_text(script: DrillScript) -> str:
    return json.dumps({key: value for key, value in asdict(script).items() if value}, separators=(",", ":"))


def read_script(text: str | None) -> DrillScript:
    try:
        given = json.loads(text or "{}")
        fields: dict[str, Any] = {
            key: value if key in ("month", "day") else _texts(value) for key, value in given.items()
        }
        return DrillScript(**fields)
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError(_("The script in this address is damaged.")) from None


def _texts(values: object) -> tuple[str, ...]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise TypeError
    return tuple(values)
