"""A wheel, and an install from a git URL, work from another folder."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import Request, urlopen

import pytest

from dashboard.app import PAGES
from tests.serving import server

ROOT = Path(__file__).parents[1]
PACKAGES = ("gridclock", "dashboard", "store", "sim", "scenarios")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def page_at(address, page):
    """What a browser is sent to show it."""
    callbacks = json.load(urlopen(f"{address}/_dash-dependencies"))
    [route] = [callback for callback in callbacks if "..page.children." in callback["output"]]
    outputs = [
        dict(zip(("id", "property"), output.split("."), strict=True))
        for output in route["output"].strip(".").split("...")
    ]
    values = {"pathname": f"/{page}", "search": "?run=1"}
    body = {"output": route["output"], "outputs": outputs}
    body |= {
        part: [dependency | {"value": values.get(dependency["property"])} for dependency in route[part]]
        for part in ("inputs", "state")
    }
    asked = Request(
        f"{address}/_dash-update-component", json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    return json.dumps(json.load(urlopen(asked))["response"]["page"])


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_simulates_reports_and_serves_every_page(route, tmp_path):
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
    run(*pip, "install", "--no-deps", "--no-build-isolation", "--no-compile", "--target", target, wanted)

    shipped = {path.relative_to(source) for name in PACKAGES for path in (source / name).rglob("*") if path.is_file()}
    assert [path for path in shipped if not (target / path).exists() and "__pycache__" not in path.parts] == []

    options = {"cwd": elsewhere, "env": os.environ | {"PYTHONPATH": str(target)}}
    places = run(sys.executable, "-c", f"for name in {PACKAGES}: print(__import__(name).__file__)", **options)
    assert all(Path(place).is_relative_to(target) for place in places.splitlines())
    command = (sys.executable, target / "bin" / "gridclock")
    assert json.loads(run(*command, "simulate", "rbts-bus2", "--years", 50, "--json", **options))["years"] == 50
    run(*command, "report", 1, "--output", "report.html", **options)
    assert "RBTS Bus 2" in (elsewhere / "report.html").read_text(encoding="utf-8")
    with server(*command, "serve", **options) as address:
        for page in PAGES:
            shown = page_at(address, page)
            assert "RBTS Bus 2" in shown, page
            assert "cannot be shown" not in shown, page
        assert json.load(urlopen(f"{address}/api/runs/1"))["years"] == 50
        assert b"gridclock" in urlopen(address).read()
        assert b"--simulated" in urlopen(f"{address}/assets/style.css").read()
