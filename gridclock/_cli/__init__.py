"""The command line. It only passes options to the public functions, and prints what they return."""

import errno
import io
import os
import sys
from importlib import import_module
from typing import NoReturn, TextIO

import gridclock
from gridclock._cli.common import app
from store.interrupts import ctrl_c_ends_program

_WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

# Importing a module adds its commands, so this is their order in `--help`.
for _module in ("runs", "declared", "studies", "reports", "converting"):
    import_module(f"gridclock._cli.{_module}")


def main() -> None:
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.FileIO):
        # Unbuffered output would take a write that a full disk cuts short for a whole one.
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), encoding="utf-8", line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    try:
        with ctrl_c_ends_program():
            try:
                app(prog_name="gridclock")
            finally:
                sys.stdout.flush()  # At exit, a failure could no longer be reported.
    except gridclock.InputError as error:
        _fail(str(error))
    except BrokenPipeError:
        _discard(sys.stdout)
        sys.exit(1)
    except OSError as error:
        if error.errno not in _WRITE_FAILURES:
            raise
        _discard(sys.stdout)
        _fail(f"{error.filename or 'the output'} cannot be written: {error.strerror}.")


def _fail(message: str) -> NoReturn:
    try:
        print(f"Error: {message}", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)
    sys.exit(2)


def _discard(stream: TextIO) -> None:
    """So that what is left in its buffer does not fail again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
