"""Which of a back-test's records are of the scenario's network."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from sim.formats.records.aneel_logs import as_code
from sim.model.schema.record_fields import RecordedLoad, RecordedYear
from sim.model.system import System

_MOST_STRANGERS = 0.25


class LaterRecords(NamedTuple):
    years: tuple[RecordedYear, ...]
    loads: tuple[RecordedLoad, ...]
    feeder_of: Mapping[str, str]
    """By load, where the records come with their network."""


def respelt(system: System, later: LaterRecords) -> LaterRecords:
    """With the scenario's ids where they differ only in letter case, or in the zeros that a spreadsheet drops."""
    load = _speller({row.id for row in system.scenario.loads}, {row.load for row in later.loads})
    feeder = _speller(system.feeders, {row.feeder for row in later.years if row.feeder})
    return LaterRecords(
        tuple(row.model_copy(update={"feeder": row.feeder and feeder(row.feeder)}) for row in later.years),
        tuple(row.model_copy(update={"load": load(row.load)}) for row in later.loads),
        {load(name): feeder(its_feeder) for name, its_feeder in later.feeder_of.items()},
    )


def _speller(ours: Collection[str], theirs: Collection[str]) -> Callable[[str], str]:
    """Two names that could both be meant are left as they are."""
    uses = Counter(map(as_code, ours)) | Counter(map(as_code, theirs))
    by_code = {code: name for name in ours if uses[code := as_code(name)] == 1}
    return lambda name: by_code.get(as_code(name), name)


def of_larger_network(system: System, later: LaterRecords) -> bool:
    """They are if many of their loads are not the scenario's, or if one of their feeders has none of its loads."""
    ours, named = {load.id for load in system.scenario.loads}, {row.load for row in later.loads}
    shared_feeders = {feeder for load, feeder in later.feeder_of.items() if load in ours}
    other_feeders = set(later.feeder_of.values()) - shared_feeders
    return len(named - ours) > _MOST_STRANGERS * len(named) or bool(other_feeders)
