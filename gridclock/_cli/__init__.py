"""The command line. It only passes options to the public functions, and prints what they return."""

import errno
import io
import logging
import os
import sys
from importlib import import_module
from typing import NoReturn, TextIO

import typer

import gridclock
from dashboard.language import _, current_language, speaking, translate
from gridclock._cli.common import app
from gridclock._cli.language import chosen_language, translate_help, word_notice
from sim.model.messages import Message
from store.interrupts import ctrl_c_ends_program

_WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

# Importing a module adds its commands, so this is their order in `--help`.
for _module in ("runs", "declared", "studies", "reports", "converting", "users"):
    import_module(f"gridclock._cli.{_module}")


def main() -> None:
    with speaking(chosen_language(sys.argv[1:]), "terminal"):
        _main()


def _run() -> None:
    if current_language() == "en":
        app(prog_name="gridclock")
        return
    command = typer.main.get_command(app)
    translate_help(command)
    logging.getLogger("gridclock").addFilter(word_notice)
    try:
        sys.exit(command(prog_name="gridclock", standalone_mode=False) or 0)
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer keeps the class of its usage errors to itself.
            raise
        words = error.format_message()
        if words.startswith(("Usage:", _("Usage:"))) or not words:
            print(words, file=sys.stderr)
            sys.exit(2)
        raise gridclock.InputError(words) from None


def _main() -> None:
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.FileIO):
        # Unbuffered output would take a write that a full disk cuts short for a whole one.
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), encoding="utf-8", line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    try:
        with ctrl_c_ends_program():
            try:
                _run()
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
        _fail(Message("{0} cannot be written: {1}.", error.filename or _("the output"), error.strerror))


def _fail(message: str) -> NoReturn:
    try:
        print(_("Error: {message}").format(message=translate(message)), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)
    sys.exit(2)


def _discard(stream: TextIO) -> None:
    """So that what is left in its buffer does not fail again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
