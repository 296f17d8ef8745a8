"""Starts a real PostgreSQL, which listens on a Unix socket in a folder of its own and nowhere else."""

import os
import shutil
import subprocess
import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

PASSWORD = "s3cr@t/word%"


def _programs():
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    if not (on_path or debian):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL's initdb is not installed.")
    return Path(on_path or debian[-1]).resolve().parent


class Postgres:
    def __init__(self):
        self._programs, self._numbers = _programs(), count(1)
        self.folder = Path(tempfile.mkdtemp(prefix="pg-"))
        self._user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        (self.folder / "password").write_text(PASSWORD)
        if self._user:
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, self._user)
        self._run("initdb", "-U", "grid", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "--no-locale", "-N")
        with (self.folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\nfsync = off\n")
        self.control("start")

    def control(self, action):
        """To stop or restart is to crash: no connection is closed in good order."""
        self._run("pg_ctl", action, "--wait", "--mode=immediate", "--log=log")

    def new_database(self):
        name = f"runs_{next(self._numbers)}"
        about = {"host": str(self.folder), "user": "grid", "password": PASSWORD, "dbname": "postgres"}
        with closing(psycopg.connect(**about, autocommit=True)) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"postgresql://grid:{quote(PASSWORD, safe='')}@/{name}?host={self.folder}"

    def close(self):
        self.control("stop")
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        done = subprocess.run(command, cwd=self.folder, user=self._user, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
