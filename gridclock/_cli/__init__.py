"""The command line. It only passes options to the public functions, and prints what they return."""

import os
import sys
from importlib import import_module

import gridclock
from gridclock._cli.common import app
from store.interrupts import ctrl_c_ends_program

# Importing a module adds its commands, so this is their order in `--help`.
for _module in ("runs", "analysis", "studies", "comparing", "electrical", "sags", "converting", "records"):
    import_module(f"gridclock._cli.{_module}")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    try:
        with ctrl_c_ends_program():
            app(prog_name="gridclock")
    except gridclock.InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
