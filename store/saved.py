"""Scenarios kept in the database. Every save adds a version, and no version ever changes."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.system import System
from sim.model.validation import validate
from store.database import Database
from store.people.person import check_may_delete, current_person
from store.tables import scenarios, versions

_KEY = re.compile(r"saved-([1-9][0-9]{0,8})-v([1-9][0-9]{0,8})")
_LIGHT = [column for column in versions.c if column.name not in ("document", "warnings")]


class NoSuchScenario(InputError):
    def __init__(self, key: str) -> None:
        super().__init__(Message("There is no saved scenario '{0}'. It may have been deleted.", key))


class Overtaken(InputError):
    """Somebody else has saved, or deleted, the scenario since it was opened."""


@dataclass(frozen=True)
class Saved:
    scenario: int
    version: int
    name: str
    based_on: str
    created: datetime
    latest: int
    made_by: str | None

    @property
    def key(self) -> str:
        """It names this version in addresses, and as the origin of its runs."""
        return f"saved-{self.scenario}-v{self.version}"


def numbers_of(key: str) -> tuple[int, int] | None:
    """The scenario and the version, where the key is one of a saved scenario."""
    return (int(found[1]), int(found[2])) if (found := _KEY.fullmatch(key)) else None


def save_scenario(database: Database, system: System, based_on: str = "", *, as_new: bool = False) -> Saved:
    """Adds a version after `based_on` where that is a saved scenario, and otherwise starts a new one.

    Raises `Overtaken` where `based_on` is no longer the latest version.
    """
    name, created = system.scenario.name, datetime.now(UTC).replace(microsecond=0)
    with database.writing() as connection:
        if as_new or (edited := numbers_of(based_on)) is None:
            first = sa.insert(scenarios).values(latest=1).returning(scenarios.c.id)
            scenario, version = int(connection.execute(first).scalar_one()), 1
        else:
            scenario, version = edited[0], edited[1] + 1
            # One statement both checks and claims, so that of two saves at once only one finds its version.
            claim = sa.update(scenarios).where(scenarios.c.id == scenario, scenarios.c.latest == edited[1])
            if not connection.execute(claim.values(latest=version)).rowcount:
                raise Overtaken(
                    Message("'{0}' was saved or deleted elsewhere after version {1} was opened.", name, edited[1])
                )
        connection.execute(
            sa.insert(versions).values(
                scenario=scenario,
                version=version,
                name=name,
                based_on=based_on,
                created=created.replace(tzinfo=None),
                document=system.document,
                warnings=system.warnings,
            )
        )
    return Saved(scenario, version, name, based_on, created, version, current_person().key)


def list_saved(database: Database) -> list[Saved]:
    """Every version of every scenario, the newest first."""
    query = sa.select(*_LIGHT, scenarios.c.latest).join_from(versions, scenarios)
    with database.reading() as connection:
        rows = connection.execute(query.order_by(versions.c.scenario.desc(), versions.c.version.desc()))
        return [_saved(row) for row in rows]


def read_saved(database: Database, key: str) -> Saved:
    return _saved(_row(database, key, *_LIGHT, scenarios.c.latest))


def read_saved_system(database: Database, key: str) -> System:
    row = _row(database, key, versions.c.document, versions.c.warnings)
    system = validate(row.document)
    system.warnings = row.warnings
    return system


def delete_saved(database: Database, scenario: int) -> None:
    """With all its versions. Its runs stay, since each holds its own copy."""
    with database.writing() as connection:
        for made_by in set(connection.scalars(sa.select(versions.c.made_by).where(versions.c.scenario == scenario))):
            check_may_delete(made_by)
        connection.execute(sa.delete(scenarios).where(scenarios.c.id == scenario))


def _row(database: Database, key: str, *columns: sa.ColumnElement[Any]) -> Any:
    scenario, version = numbers_of(key) or (0, 0)
    query = sa.select(*columns).join_from(versions, scenarios)
    with database.reading() as connection:
        row = connection.execute(query.where(versions.c.scenario == scenario, versions.c.version == version)).first()
    if row is None:
        raise NoSuchScenario(key)
    return row


def _saved(row: Any) -> Saved:
    return Saved(
        row.scenario, row.version, row.name, row.based_on, row.created.replace(tzinfo=UTC), row.latest, row.made_by
    )
