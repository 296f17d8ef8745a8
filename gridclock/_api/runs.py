"""Stored runs, and the server."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridclock._api import Case, Location, Progress
from gridclock._shadowing import require
from sim.model.problems import InputError


def runs(
    action: str = "list",
    run: int | None = None,
    *,
    years: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    db: Location | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Does `list`, `show`, `resume`, `extend`, `cancel` or `delete`.

    `extend` adds `years` to a finished run. It, `show` and `resume` answer as `simulate` does.
    """
    from sim.studies.running.pool import choose_workers
    from store.continuing import queue_again, queue_more_years
    from store.database import Database
    from store.running import run_to_end
    from store.runs import cancel_run, delete_run, describe_run, list_runs

    if action not in ("list", "show", "resume", "extend", "cancel", "delete") or (run is None) != (action == "list"):
        raise InputError("The action must be list, or else show, resume, extend, cancel or delete with a run's number.")
    if years is not None and action != "extend":
        raise InputError("Only extend takes years.")
    chosen, database = choose_workers(workers, scheduler), Database(db)
    if run is not None:
        if action == "extend":
            queue_more_years(database, run, years)
        if action == "extend" or (action == "resume" and queue_again(database, run)):
            run_to_end(database, run, chosen, None, progress)
        if action in ("show", "resume", "extend"):
            return describe_run(database, run)
        (cancel_run if action == "cancel" else delete_run)(database, run)
    return {"runs": [stored.listing() for stored in list_runs(database)]}


def export(
    run: int,
    table: str,
    *,
    output: Location | None = None,
    year: int | None = None,
    all_years: bool = False,
    db: Location | None = None,
) -> dict[str, Any]:
    """A run's `years`, `loads`, `events`, `interruptions`, `momentary` interruptions, `shortfalls` or `sags`.

    It returns the columns and the rows or, with `output`, writes them as CSV and returns their count. Histories cover
    the stored years, unless one `year` or `all_years` is asked for; those are replayed.
    """
    from sim.formats.files.csv_table import write_csv
    from sim.formats.files.output import replacing
    from store.database import Database
    from store.exports import export_table

    database = Database(db)
    found = export_table(database, run, table, year, all_years=all_years)
    result = {"run": run, "table": table, "columns": list(found.columns), "warnings": found.warnings}
    if output is None:
        return result | {"rows": [list(row) for row in found.rows]}
    with replacing(Path(output), database.path) as file:
        return result | {"output": str(output), "count": write_csv(file, found.columns, found.rows)}


def serve(
    *cases: Case,
    host: str = "127.0.0.1",
    port: int = 8050,
    db: Location | None = None,
    password: str | None = None,
    token: str | None = None,
    allow_hosts: Sequence[str] = (),
    jobs: int = 4,
    workers: int | None = None,
    scheduler: str | None = None,
    max_years: int = 10_000_000,
    max_queued: int = 20,
    max_upload_mb: int = 50,
) -> None:
    """Serves the dashboard and the HTTP API until it is interrupted.

    `cases` are scenarios to offer beside the bundled ones. Beyond loopback it needs accounts, or a `password` or a
    `token`, which default to GRIDCLOCK_PASSWORD and GRIDCLOCK_TOKEN. `allow_hosts` are the names by which it is
    reached. `jobs` runs and studies go on at once, and `max_queued` more may wait.
    """
    require("dashboard")
    from dashboard.access import access_for
    from dashboard.server import serve
    from sim.studies.running.pool import choose_workers
    from store.database import Database
    from store.limits import server_limits
    from store.people.accounts import has_accounts

    limits = server_limits(jobs, choose_workers(workers, scheduler), max_queued, max_years, max_upload_mb)
    database = Database(db, limits)
    serve(database, cases, access_for(host, allow_hosts, password, token, accounts=has_accounts(database)), port)
