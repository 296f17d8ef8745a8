"""A wheel, and an install from a git URL, work from another folder."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.serving import server

ROOT = Path(__file__).parents[1]
PACKAGES = ("gridclock", "dashboard", "store", "sim", "scenarios")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_simulates_and_serves(route, tmp_path):
    source, target, elsewhere = tmp_path / "source", tmp_path / "installed", tmp_path / "elsewhere"
    elsewhere.mkdir()
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip = (sys.executable, "-m", "pip")
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, source)
        wanted = next(tmp_path.glob("*.whl"))
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "test"],
        ):
            run("git", *step, cwd=source)
        wanted = f"git+{source.as_uri()}"
    run(*pip, "install", "--no-deps", "--no-build-isolation", "--target", target, wanted)

    options = {"cwd": elsewhere, "env": os.environ | {"PYTHONPATH": str(target)}}
    places = run(sys.executable, "-c", f"for name in {PACKAGES}: print(__import__(name).__file__)", **options)
    assert all(Path(place).is_relative_to(target) for place in places.splitlines())
    command = (sys.executable, target / "bin" / "gridclock")
    assert json.loads(run(*command, "simulate", "rbts-bus2", "--years", 50, "--json", **options))["years"] == 50
    with server(*command, "serve", **options) as address:
        assert b"gridclock" in urlopen(address).read()
        assert b"--simulated" in urlopen(f"{address}/assets/style.css").read()
