"""What each route does. A function's docstring is its summary in the description."""

import io
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from itertools import islice
from typing import Any

import flask
from pydantic import BaseModel
from werkzeug.exceptions import NotFound, UnsupportedMediaType

from dashboard.api import shapes, studies
from dashboard.library import Library
from sim.formats.files.csv_table import write_csv
from sim.formats.options import ImportOptions
from sim.formats.plain import plain_document
from sim.formats.uploads import read_upload
from sim.model.problems import Findings, InputError
from sim.model.validation import validate
from store.continuing import queue_again, queue_more_years
from store.exports import Export, export_table
from store.queue import count_active
from store.running import start_new_run, start_run
from store.runs import cancel_run, delete_run, describe_run, list_runs, read_run
from store.saved import read_saved, save_scenario

Json = dict[str, Any]
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    """In OpenAPI's notation. Its fields are passed to `answer` by name, as are `body` and `query`."""
    answer: Callable[..., Json | flask.Response]
    gives: type[BaseModel]
    status: int = 200
    body: type[BaseModel] | None = None
    query: type[BaseModel] = shapes.NoQuery


def health(library: Library) -> Json:
    """Tell whether the server can read its database."""
    with library.database.reading() as connection:
        active = count_active(connection)
    return {"status": "ok", "version": version("gridclock"), "queued": active["queued"], "running": active["running"]}


def list_scenarios(library: Library) -> Json:
    """List the scenarios that can be run."""
    return {"scenarios": [{"id": key, "name": name} for key, name in library.names.items()]}


def submit_scenario(library: Library, query: shapes.ScenarioQuery) -> Json:
    """Check and save a scenario. It can name no file but those that are sent with it."""
    request = flask.request
    if request.mimetype == "multipart/form-data":
        sent = [(file.filename or "", file.read()) for _, file in request.files.items(multi=True)]
        if len(files := dict(sent)) < len(sent):
            raise InputError("Two of the files have the same name.")
    elif request.is_json:
        files = {"scenario.json": request.get_data()}
    else:
        raise UnsupportedMediaType("Send the scenario as application/json, or its files as multipart/form-data.")
    if query.replaces:
        read_saved(library.database, query.replaces)
    findings = Findings(next(iter(files)) if len(files) == 1 else "upload")
    part = (getattr(query, kind) + request.form.getlist(kind) for kind in ("feeder", "substation", "group"))
    system = validate(read_upload(files, findings, ImportOptions(*part)), findings)
    saved = save_scenario(library.database, system, query.replaces)
    return {"id": saved.key, "name": saved.name, "warnings": system.warnings}


def get_scenario(library: Library, scenario: str) -> Json:
    """Fetch a scenario's settings and tables."""
    _origin(library, scenario)
    return plain_document(library.study(scenario).system.document)


def get_runs(library: Library) -> Json:
    """List the runs."""
    return {"runs": [run.listing() for run in list_runs(library.database)]}


def start(library: Library, body: shapes.NewRun) -> Json:
    """Queue a run."""
    origin, system = _origin(library, body.scenario), library.study(body.scenario).system
    run = start_new_run(library.database, system, origin, body.years, body.tolerance, body.seed, body.precision)
    return follow(library, run)


def follow(library: Library, run: int) -> Json:
    """Tell how far a run is."""
    found = read_run(library.database, run)
    return found.listing() | {"share_done": found.share_done, "message": found.message, "system": found.estimates}


def cancel(library: Library, run: int) -> Json:
    """Stop a run. The years done so far are kept."""
    cancel_run(library.database, run)
    return follow(library, run)


def resume(library: Library, run: int) -> Json:
    """Queue an interrupted, cancelled or failed run again."""
    if queue_again(library.database, run):
        start_run(library.database, run)
    return follow(library, run)


def extend(library: Library, run: int, body: shapes.MoreYears) -> Json:
    """Add years to a finished run."""
    queue_more_years(library.database, run, body.years)
    start_run(library.database, run)
    return follow(library, run)


def delete(library: Library, run: int) -> Json:
    """Delete a run and its history, and list the others."""
    delete_run(library.database, run)
    return get_runs(library)


def results(library: Library, run: int) -> Json:
    """Fetch the results of a run's years so far."""
    return describe_run(library.database, run)


def get_table(library: Library, run: int, table: str, query: shapes.TableQuery) -> flask.Response:
    """Fetch a run's years, loads, events or another table, as `gridclock export` gives it."""
    found = export_table(library.database, run, table, query.year)
    if query.format == "json":
        return flask.Response(_as_json({"run": run, "table": table}, found), mimetype="application/json")
    disposition = {"Content-Disposition": f"attachment; filename=run-{run}-{table}.csv"}
    return flask.Response(_as_csv(found), mimetype="text/csv", headers=disposition)


def _origin(library: Library, scenario: str) -> str:
    if (origin := library.origins.get(scenario)) is None:
        raise NotFound("There is no scenario with that id. /api/scenarios lists them.")
    return origin


def _batches(found: Export) -> Iterator[list[Any]]:
    """A history may not fit in memory."""
    rows = iter(found.rows)
    return iter(lambda: list(islice(rows, _ROWS_AT_ONCE)), [])


def _as_json(about: Json, found: Export) -> Iterator[str]:
    yield json.dumps(about | {"columns": found.columns, "warnings": found.warnings, "rows": []}).removesuffix("]}")
    for number, rows in enumerate(_batches(found)):
        yield ", " * bool(number) + json.dumps(rows, allow_nan=False)[1:-1]
    yield "]}"


def _as_csv(found: Export) -> Iterator[str]:
    def text(rows: list[Any]) -> str:
        write_csv(file := io.StringIO(), found.columns, rows)
        return file.getvalue()

    yield (heading := text([]))
    yield from (text(rows).removeprefix(heading) for rows in _batches(found))


OPERATIONS = (
    Operation("GET", "/api/health", health, shapes.Health),
    Operation("GET", "/api/scenarios", list_scenarios, shapes.Scenarios),
    Operation("POST", "/api/scenarios", submit_scenario, shapes.SavedScenario, 201, query=shapes.ScenarioQuery),
    Operation("GET", "/api/scenarios/{scenario}", get_scenario, shapes.Document),
    Operation("GET", "/api/runs", get_runs, shapes.Runs),
    Operation("POST", "/api/runs", start, shapes.Progress, 202, shapes.NewRun),
    Operation("GET", "/api/runs/{run}", follow, shapes.Progress),
    Operation("DELETE", "/api/runs/{run}", delete, shapes.Runs),
    Operation("POST", "/api/runs/{run}/cancel", cancel, shapes.Progress),
    Operation("POST", "/api/runs/{run}/resume", resume, shapes.Progress, 202),
    Operation("POST", "/api/runs/{run}/extend", extend, shapes.Progress, 202, shapes.MoreYears),
    Operation("GET", "/api/runs/{run}/results", results, shapes.Results),
    Operation("GET", "/api/runs/{run}/tables/{table}", get_table, shapes.Table, query=shapes.TableQuery),
    Operation("GET", "/api/studies", studies.list_studies, shapes.Studies),
    Operation("POST", "/api/studies", studies.start_study, shapes.Study, 202, shapes.NewStudy),
    Operation("GET", "/api/studies/{study}", studies.follow_study, shapes.Study),
    Operation("DELETE", "/api/studies/{study}", studies.delete_study, shapes.Studies),
    Operation("POST", "/api/studies/{study}/cancel", studies.cancel_study, shapes.Study),
)
