"""Stored studies, wherever they were started."""

import json
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from typing import Any

import sqlalchemy as sa

from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.system import System
from sim.model.validation import validate
from sim.studies.declaring import Means, Progress, Request, Result, Subject
from sim.studies.requests import STUDIES
from sim.studies.running.pool import Workers
from sim.studies.simulate import new_simulation
from store.damage import decoding, expect
from store.database import Database
from store.jobs import Job, Withdrawn
from store.owners import ACTIVE, Status, owner_name, true_status
from store.people.person import check_may_delete
from store.queue import next_turn, start_waiting
from store.running import run_to_end
from store.runs import WrongStatus, create_run, describe_run
from store.tables import is_id, studies

_LIGHT = [column for column in studies.c if column.name not in ("scenario", "request", "result", "warnings")]
_OF_SUBJECT = ("variants", "labels")
"""The later scenarios of a study of several are stored among its options."""


class NoSuchStudy(InputError):
    def __init__(self, study: object) -> None:
        super().__init__(Message("There is no study {0}. It may have been deleted.", study))


@dataclass(frozen=True)
class ListedStudy:
    number: int
    study: str
    """Its kind, such as analyze."""
    name: str
    origin: str
    created: datetime | None
    made_by: str | None
    status: Status
    message: str
    share_done: float

    def listing(self) -> dict[str, Any]:
        """In the shape of the command's JSON."""
        return {
            "id": self.number,
            "study": self.study,
            "name": self.name,
            "scenario": self.origin or None,
            "created": self.created and self.created.isoformat(),
            "made_by": self.made_by,
            "status": self.status,
            "share_done": 1.0 if self.status == "finished" else self.share_done,
            "message": self.message,
        }


@dataclass(frozen=True)
class StoredStudy(ListedStudy):
    scenarios: list[dict[str, Any]]
    labels: list[str]
    warnings: list[list[str]] | None
    options: dict[str, Any]
    """In today's form, as JSON, with the defaults of those that were not given."""
    result: Any

    @property
    def scenario(self) -> dict[str, Any]:
        return self.scenarios[0]

    def subject(self) -> Subject:
        systems = [validate(document) for document in self.scenarios]
        for system, warnings in zip(systems, self.warnings or (), strict=False):
            system.warnings = warnings
        return Subject(systems, self.origin, self.labels)

    def answers(self, request: Request, subject: Subject) -> bool:
        """Whether it was asked the same, of the same scenarios."""
        options = json.loads(json.dumps(request.to_json()))
        same_data = self.scenarios == [system.document for system in subject.systems]
        return self.study == request.name and same_data and all(self.options.get(k) == v for k, v in options.items())

    def description(self) -> dict[str, Any]:
        """In the shape of the command's JSON. Of a file that was sent, it gives only the name."""
        declared, options = _declared(self.study), {}
        for parameter in declared.parameters():
            value = self.options.get(parameter.name)
            if parameter.option.reach != "dashboard":
                options[parameter.name] = value["name"] if parameter.is_path and isinstance(value, dict) else value
        result = None if self.result is None else declared.shown(self.result)
        return self.listing() | {"options": options, "result": result}


def start_study(database: Database, request: Request, subject: Subject) -> int:
    """Leaves it to the first server with room for it."""
    number = _create(database, request, subject)
    start_waiting(database)
    return number


def study_to_end(database: Database, request: Request, subject: Subject, means: Means) -> tuple[int, Result]:
    """In this process, for a caller that waits for the result."""
    number = _create(database, request, subject, owner=owner_name())
    job = Job(database, studies, number)

    def progress(done: int, share: float) -> None:
        job.report(done, share)
        if means.progress:
            means.progress(done, share)

    try:
        with job.claimed():
            result = request.run(subject, replace(means, progress=progress, stored=True))
            _finish(job, result)
    except Withdrawn:
        raise InputError(Message("Study {0} was cancelled or deleted while it ran.", number)) from None
    return number, result


def execute_study(database: Database, number: int, owner: str = "") -> None:
    job = Job(database, studies, number, owner)
    with job.claimed():
        if (stored := read_study(database, number)) is None:
            raise Withdrawn
        request = _declared(stored.study).from_json(stored.options, stored=True)
        means = Means(None, job.report, True, partial(stored_run, database, None, job.report))
        _finish(job, request.run(stored.subject(), means))


def stored_run(
    database: Database,
    workers: Workers,
    progress: Progress | None,
    system: System,
    origin: str,
    years: int | None,
    precision: float,
    tolerance: float,
    seed: int,
) -> dict[str, Any]:
    """A run that a study asks for, carried out in this process."""
    simulation = new_simulation(system, years, precision, tolerance, seed)
    run = create_run(database, system, origin, simulation.plan)
    run_to_end(database, run, workers, simulation, progress)
    return describe_run(database, run)


def list_studies(database: Database) -> list[ListedStudy]:
    with database.reading() as connection:
        rows = connection.execute(sa.select(*_LIGHT).order_by(studies.c.id)).all()
        return [_listed(connection, row) for row in rows]


def read_study(database: Database, number: int | None) -> StoredStudy | None:
    if not is_id(number):
        return None
    with _decoding(database, number), database.reading() as connection:
        row = connection.execute(sa.select(studies).where(studies.c.id == number)).first()
        return None if row is None else _stored(_listed(connection, row), row)


def _decoding(database: Database, number: int | None) -> AbstractContextManager[None]:
    return decoding(database.name, Message("Study {0}", number))


def _stored(listed: ListedStudy, row: sa.Row[Any]) -> StoredStudy:
    expect(row.scenario, (dict, type(None)))
    expect(row.result, (dict, type(None)))
    given = row.request.get(row.study, {})
    options = {name: value for name, value in given.items() if name not in _OF_SUBJECT}
    if declared := STUDIES.get(row.study):
        defaults: dict[str, Any] = {
            p.name: [] if p.default == () else p.default for p in declared.parameters() if not p.required
        }
        options = defaults | declared.upgraded(options)
    return StoredStudy(
        **vars(listed),
        scenarios=[row.scenario, *given.get("variants", ())],
        labels=given.get("labels", []),
        warnings=row.warnings,
        options=options,
        result=row.result,
    )


def describe_study(database: Database, number: int) -> dict[str, Any]:
    if (stored := read_study(database, number)) is None:
        raise NoSuchStudy(number)
    with _decoding(database, number):
        return stored.description()


def cancel_study(database: Database, number: int) -> None:
    with database.writing() as connection:
        status = _status(connection, number)
        if status == "finished":
            raise WrongStatus(Message("Study {0} has already finished.", number))
        if status in ACTIVE:  # One that failed keeps its cause.
            connection.execute(sa.update(studies).where(studies.c.id == number).values(status="cancelled"))


def delete_study(database: Database, number: int) -> None:
    """That stops it, if it is under way."""
    with database.writing() as connection:
        _status(connection, number)
        connection.execute(sa.delete(studies).where(studies.c.id == number))


def _create(database: Database, request: Request, subject: Subject, **values: Any) -> int:
    options, systems = request.to_json(), subject.systems
    database.limits.check_years(options.get("years"))
    request.check_against(subject)
    if request.case.several:
        options |= {"variants": [system.document for system in systems[1:]], "labels": list(subject.labels)}
    row = {
        "study": request.name,
        "name": systems[0].scenario.name if systems else subject.labels[0],
        "origin": subject.origin,
        "created": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        "scenario": systems[0].document if systems else {},
        "warnings": [system.warnings for system in systems],
        "request": {request.name: options},
        "share_done": 0,
    }
    with database.writing() as connection:
        row |= next_turn(database, connection) | values
        return int(connection.execute(sa.insert(studies).values(row).returning(studies.c.id)).scalar_one())


def _finish(job: Job, result: Result) -> None:
    with job.database.writing() as connection:
        job.record(connection, status="finished", share_done=1.0, result=result)


def _declared(study: str) -> type[Request]:
    if study not in STUDIES:
        raise InputError(Message("This version of gridclock has no study called '{0}'.", study))
    return STUDIES[study]


def _status(connection: sa.Connection, number: int) -> Status:
    """Of a study that is to be cancelled or deleted."""
    query = sa.select(*_LIGHT).where(studies.c.id == number)
    if not is_id(number) or (row := connection.execute(query).first()) is None:
        raise NoSuchStudy(number)
    check_may_delete(row.made_by)
    return true_status(connection, studies, row)


def _listed(connection: sa.Connection, row: Any) -> ListedStudy:
    created, status = row.created and row.created.replace(tzinfo=UTC), true_status(connection, studies, row)
    return ListedStudy(
        row.id, row.study, row.name, row.origin, created, row.made_by, status, row.message, row.share_done
    )
