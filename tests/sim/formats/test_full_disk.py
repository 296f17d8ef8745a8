"""A limit on the size of files stands in for a disk that fills up."""

import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")


def run(*arguments, room, stdout=subprocess.PIPE):
    return subprocess.run(
        [sys.executable, "-B", "-m", "gridclock", *map(str, arguments)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
    )


def assert_clear_failure(done):
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    assert "cannot be written" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(("name", "room"), [("a.xlsx", 0), ("a.xlsx", 300), ("a.xlsx", 9000), ("a.yaml", 300)])
def test_a_good_file_stays(tmp_path, name, room):
    (tmp_path / name).write_text("good")
    assert_clear_failure(run("convert", "storm-city", tmp_path / name, room=room))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "good"}


@pytest.mark.parametrize("arguments", [("scenarios",), ("scenarios", "--json"), ("--help",)])
def test_standard_output(tmp_path, arguments):
    with (tmp_path / "out").open("w") as file:
        assert_clear_failure(run(*arguments, room=10, stdout=file))
