"""Worker processes give their results in order, and the death of one is told whenever it comes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path

import psutil
import pytest

from sim.model.problems import InputError
from sim.studies.running.pool import map_in_order
from sim.studies.running.workers import WorkersLost, worker_pool

MORE_THAN_A_PIPE_HOLDS = 5_000_000


class Fatal:
    """Ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


def die_while_answering(_task):
    def send_a_part(connection, message):
        if len(message) > 1000:
            os.write(connection.fileno(), message[:1000])
            os._exit(1)
        os.write(connection.fileno(), message)

    Connection._send = send_a_part
    return bytes(MORE_THAN_A_PIPE_HOLDS)


def lose_a_worker(stage):
    large = bytes(MORE_THAN_A_PIPE_HOLDS)
    work, tasks = {
        "starting": (partial(print, Fatal(), large), range(9)),
        "taking a task": (len, [(Fatal(), large)] * 9),
        "working": (os._exit, [1] * 9),
        "answering": (die_while_answering, range(9)),
    }[stage]
    with pytest.raises(WorkersLost, match="A worker process died"):
        list(map_in_order(work, tasks, 2))


def run_apart(call):
    """In a process of its own, since one fault to fear is an endless wait."""
    script = f"from tests.sim.studies import test_pool; test_pool.{call}"
    return subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3], timeout=60).returncode


@pytest.mark.parametrize("stage", ["starting", "taking a task", "working", "answering"])
def test_the_death_of_a_worker_is_told_at_any_moment(stage):
    assert run_apart(f"lose_a_worker({stage!r})") == 0


def press_ctrl_c_at_new_workers():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it ignored.
    with worker_pool(abs, 2) as submit:
        for child in psutil.Process().children():
            child.send_signal(signal.SIGINT)
        assert [answer.result() for answer in [submit(-1), submit(-2)]] == [1, 2]
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_a_worker_that_is_still_starting_leaves_ctrl_c_to_its_parent():
    assert run_apart("press_ctrl_c_at_new_workers()") == 0


def square_the_first_slowly(number):
    time.sleep(0.5 if number == 0 else 0)
    return number**2, os.getpid()


def test_results_come_in_order_and_closing_ends_the_workers():
    with closing(map_in_order(square_the_first_slowly, count(), 2)) as results:
        squares, workers = zip(*(next(results) for _ in range(6)), strict=True)
    assert squares == (0, 1, 4, 9, 16, 25)
    assert len(set(workers) - {os.getpid()}) == 2
    assert not any(map(psutil.pid_exists, workers))


def refuse_two(number):
    if number == 2:
        raise InputError("Not two.")
    return number


def test_an_error_in_a_worker_comes_in_its_turn_and_tells_where_it_arose():
    results = map_in_order(refuse_two, range(9), 2)
    assert [next(results), next(results)] == [0, 1]
    with pytest.raises(InputError, match=r"^Not two\.$") as raised:
        next(results)
    assert "in refuse_two" in str(raised.value.__cause__)
