"""The background process that carries out one job for a server. `store.processes` starts it."""

import json
import sys
from contextlib import suppress
from typing import Any

from sim.model.problems import InputError
from sim.studies.running.plan import years_allowed
from sim.studies.running.pool import choose_workers, usual_workers
from sim.studies.running.workers import die_with
from store.database import Database, DiskFull, Locked
from store.explanations import execute_explanation
from store.jobs import Withdrawn
from store.processes import EXIT_STATUSES
from store.running import execute_run
from store.studies import execute_study


def main(order: dict[str, Any]) -> None:
    die_with(order["parent"])
    years_allowed.set(order["years"])
    usual_workers.set(choose_workers(order["workers"], order["scheduler"]))
    database, number, owner = Database(), order["number"], order["owner"]
    if order["table"] == "runs":
        execute_run(database, number, None, owner=owner)
    elif order["table"] == "studies":
        execute_study(database, number, owner)
    else:
        execute_explanation(database, number, owner)


if __name__ == "__main__":
    try:
        with suppress(Withdrawn, KeyboardInterrupt):
            main(json.loads(sys.argv[1]))
    except (Locked, DiskFull) as error:
        sys.exit(EXIT_STATUSES[type(error)])
    except InputError as error:  # For the server's log, since the job may have had no database to record it in.
        sys.exit(f"Error: {error}")
