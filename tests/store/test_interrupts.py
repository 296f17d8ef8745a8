"""Ctrl-C is a clean stop, whatever the code that it lands in makes of it."""

import signal
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import sqlalchemy as sa

import gridclock
from store import running, tables
from store.database import Database
from store.runs import read_run
from tests.commands import command
from tests.stored import BLOCK, assert_as_undisturbed, only_on, queue_short_blocks

pytestmark = only_on("sqlite")


@pytest.fixture(autouse=True)
def usual_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it ignored.
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def press():
    signal.raise_signal(signal.SIGINT)


def press_and_lose():
    with suppress(KeyboardInterrupt):
        press()


def press_in_a_finalizer():
    weakref.finalize(set(), press)


def press_and_fail():
    press_and_lose()
    raise ImportError("As a compiled module does, with no trace of the cause.")


def press_and_blame_the_input():
    press_and_lose()
    raise gridclock.InputError("The file is no workbook.")


def first(action, then):
    def both(*arguments, **options):
        action()
        return then(*arguments, **options)

    return both


@pytest.mark.parametrize(
    ("function", "action", "years"),
    [
        ("pack_arrays", press_and_lose, BLOCK),
        ("pack_arrays", press_and_fail, BLOCK),
        ("summarise", press_and_lose, 3 * BLOCK),
    ],
)
def test_a_run_is_interrupted_and_keeps_nothing_worked_out_later(function, action, years, monkeypatch):
    run, spoilt = queue_short_blocks(3 * BLOCK), first(action, getattr(running, function))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt, match="runs resume 1"):
        gridclock.runs("resume", run, workers=1, progress=lambda *_: patch.setattr(running, function, spoilt))
    stopped = read_run(Database(), run)
    assert (stopped.status, stopped.message, stopped.years) == ("interrupted", "", years)
    gridclock.runs("resume", run, workers=1)
    assert_as_undisturbed(run)


PRESS_WHILE_PACKING = """
import signal, zipfile
from gridclock._cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
zipfile._get_compressor = lambda *_: signal.raise_signal(signal.SIGINT)
main()
"""


def test_ctrl_c_within_zipfile_leaves_only_the_hint():
    """The half-open archive raises a ValueError when it is closed."""
    run = queue_short_blocks(BLOCK)
    words = [sys.executable, "-c", PRESS_WHILE_PACKING, "runs", "resume", str(run), "--workers", "1"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "Run 1 was interrupted. `gridclock runs resume 1` finishes it.\n")
    assert read_run(Database(), run).status == "interrupted"


def test_without_ctrl_c_an_error_is_still_a_failure():
    run = queue_short_blocks(2 * BLOCK)
    with pytest.raises(ZeroDivisionError):
        gridclock.runs("resume", run, workers=1, progress=lambda *_: 1 / 0)
    assert read_run(Database(), run).status == "failed"


@pytest.mark.parametrize("action", [press, press_in_a_finalizer, press_and_fail, press_and_blame_the_input])
def test_a_command_ends_with_130_and_prints_neither_result_nor_error(action, monkeypatch):
    monkeypatch.setattr(gridclock, "analyze", first(action, gridclock.analyze))
    monkeypatch.setattr(sys, "unraisablehook", sys.__unraisablehook__)  # It prints, as outside the tests.
    done = command("analyze", "ring-bus", code=130)
    assert (done.stdout, done.stderr) == ("", "")


@pytest.mark.parametrize(("presses", "message"), [(1, "whole"), (2, "")])
def test_a_commit_finishes_first_unless_the_user_insists(presses, message):
    run, database = queue_short_blocks(BLOCK), Database()

    def write():
        with database.writing() as connection:
            sa.event.listen(connection, "commit", lambda _: press())
            connection.execute(sa.update(tables.runs).values(message="whole"))
            if presses == 2:
                press()
                press()

    with pytest.raises(KeyboardInterrupt):
        write()
    assert read_run(database, run).message == message


def test_a_program_keeps_its_own_handler_and_can_run_in_a_thread():
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append("Ctrl-C"))
    try:
        done = gridclock.runs("resume", queue_short_blocks(BLOCK), workers=1, progress=lambda *_: press())
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    assert (done["status"], heard) == ("finished", ["Ctrl-C"])
    with ThreadPoolExecutor() as threads:
        done = threads.submit(gridclock.runs, "resume", queue_short_blocks(BLOCK), workers=1).result()
    assert done["status"] == "finished"
