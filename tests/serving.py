"""Starts a real server."""

import re
import subprocess
from contextlib import contextmanager

import psutil


@contextmanager
def server(*command, **options):
    """Gives the address that it prints."""
    process = psutil.Popen([*map(str, command), "--port", "0"], stdout=subprocess.PIPE, text=True, **options)
    try:
        yield re.search(r"http://[\d.:]+", process.stdout.readline())[0]
    finally:
        for member in (*process.children(recursive=True), process):
            try:
                member.kill()
            except psutil.NoSuchProcess:
                continue
        process.communicate()
