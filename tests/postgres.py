"""Starts a real PostgreSQL, which listens on a Unix socket in a folder of its own and nowhere else."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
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
        self._run(
            "initdb", "-U", "admin", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "--no-locale", "-N"
        )
        with (self.folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\nfsync = off\n")
        self.control("start")
        with self._as_administrator() as connection:  # gridclock must need no more rights than an owner's.
            connection.execute(f"CREATE ROLE grid LOGIN PASSWORD '{PASSWORD}'")

    def control(self, action):
        """To stop or restart is to crash: no connection is closed in good order."""
        self._run("pg_ctl", action, "--wait", "--mode=immediate", "--log=log")

    def new_database(self):
        name = f"runs_{next(self._numbers)}"
        with self._as_administrator() as connection:
            connection.execute(f"CREATE DATABASE {name} OWNER grid")
        return f"postgresql://grid:{quote(PASSWORD, safe='')}@/{name}?host={self.folder}"

    @contextmanager
    def disk_full(self, database):
        """The tables of years cannot grow: the kernel answers PostgreSQL's write with ENOSPC.

        A table that needs a new page first writes its map of free space. VACUUM FULL leaves each without one, and
        /dev/full takes its place.
        """
        if not os.path.exists("/dev/full"):
            pytest.skip("This system has no /dev/full.")
        with self._as_administrator(database) as connection:
            connection.execute("VACUUM FULL blocks, histories")
            files = connection.execute(
                "SELECT pg_relation_filepath(oid) FROM pg_class WHERE relname IN ('blocks', 'histories')"
                " OR oid IN (SELECT reltoastrelid FROM pg_class WHERE relname IN ('blocks', 'histories'))"
            )
            maps = [self.folder / "data" / f"{file}_fsm" for (file,) in files]
        for path in maps:
            path.unlink(missing_ok=True)
            path.symlink_to("/dev/full")
        try:
            yield
        finally:
            for path in maps:
                path.unlink()

    def close(self):
        self.control("stop")
        shutil.rmtree(self.folder)

    def _as_administrator(self, database="postgres"):
        return psycopg.connect(host=str(self.folder), user="admin", password=PASSWORD, dbname=database, autocommit=True)

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        done = subprocess.run(command, cwd=self.folder, user=self._user, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
