"""What the Timeline's panels replay: a year of a run, a drill, or an outcome of a forecast."""

import copy
import json
import re
from base64 import b64decode
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

from dashboard.language import _
from dashboard.library import Library, OpenScenario
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.timeline.episodes import Episode, episodes
from sim.results.timeline.history import History
from sim.results.timeline.waits import Waits
from sim.studies.forecast.staffing import with_crews
from sim.studies.forecast.storm import staged_scenario
from sim.studies.requests.forecast import HISTORIES
from sim.studies.what_if.drill import Drill, drill
from sim.studies.what_if.drill_script import DrillScript
from store.runs import read_run
from store.studies import NoSuchStudy, list_studies, read_study

Shown = list[Any]
"""A run's number and a year, a scenario's key and a script as text, or `forecast:7` and the name of an outcome."""
FORECAST = "forecast:"


@dataclass(frozen=True)
class Replay:
    study: OpenScenario
    history: History
    waits: Waits
    episodes: list[Episode]


def replayed(library: Library, shown: Shown) -> Replay:
    if found := re.fullmatch(rf"{FORECAST}(\d{{1,12}})", str(shown[0])):
        made = {listed.number: listed.created for listed in list_studies(library.database)}
        if (number := int(found[1])) not in made:
            raise NoSuchStudy(number)
        return _of_forecast(library, number, made[number], shown[1])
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


@lru_cache(maxsize=4)
def _of_forecast(library: Library, number: int, _made: datetime | None, outcome: str) -> Replay:
    """`_made` tells it from a deleted study that had its number."""
    stored = read_study(library.database, number)
    if stored is None or outcome not in (stored.result or {}).get(HISTORIES, ()):
        raise NoSuchStudy(number)
    study, crews = library.study(f"study-{number}"), stored.options["crews"]
    scenario = staged_scenario(study.system, stored.options["faults"])
    system = System(with_crews(scenario, crews[0]) if crews else scenario)
    return _replay(_staged(study, system), History.unpack(1, b64decode(stored.result[HISTORIES][outcome])))


@lru_cache(maxsize=8)
def drilled(study: OpenScenario, script: str) -> tuple[OpenScenario, Drill]:
    played = drill(study.system, read_script(script))
    return _staged(study, played.system), played


def _staged(study: OpenScenario, system: System) -> OpenScenario:
    """With the components and crews that were played, and the drawing and parking places of the original."""
    staged = copy.copy(study)
    staged.system, staged.schematic = system, study.schematic
    if study.system.scenario.mobile_generators:
        staged.events = study.events
    return staged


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
