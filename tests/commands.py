"""Runs a command in this process, which is seconds quicker than in its own."""

import io
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest import mock

import pytest

from gridclock._cli import main


def command(*arguments, code=0):
    words = ["gridclock", *map(str, arguments)]
    out, err = (io.TextIOWrapper(io.BytesIO(), write_through=True) for _ in range(2))
    with mock.patch("sys.argv", words), redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
        main()
    stdout, stderr = (stream.buffer.getvalue().decode().replace("\r\n", "\n") for stream in (out, err))
    assert ended.value.code == code, stderr
    return CompletedProcess(words, code, stdout, stderr)
