"""The background process that the dashboard starts for one job: `python -m store.worker TABLE NUMBER`."""

import sys
from contextlib import suppress

from sim.model.problems import InputError
from store.database import Database
from store.explanations import execute_explanation
from store.jobs import Withdrawn
from store.running import execute_run
from store.studies import execute_study

if __name__ == "__main__":
    table, number = sys.argv[1], int(sys.argv[2])
    with suppress(Withdrawn, KeyboardInterrupt, InputError):  # The job has recorded why it ended.
        if table == "runs":
            execute_run(Database(), number, workers=None)
        elif table == "studies":
            execute_study(Database(), number)
        else:
            execute_explanation(Database(), number)
