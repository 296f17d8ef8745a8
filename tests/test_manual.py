"""The manual's examples run, and its reference is current."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import gridclock
from docs.fields import reference
from scenarios import bundled

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in page.read_text()], ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    lines = (line for block in examples(page, "sh") for line in block.splitlines() if line.startswith("gridclock"))
    commands = [["-m", *shlex.split(line)] for line in lines] + [["-c", code] for code in examples(page, "python")]
    for command in commands:
        done = subprocess.run([sys.executable, *command], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, bool(done.stdout)) == (0, True), done.stderr
    for content in examples(page, "yaml"):
        (tmp_path / "example.yaml").write_text(content)
        assert gridclock.simulate(tmp_path / "example.yaml", years=20)["warnings"] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_reference_is_current():
    assert (ROOT / "docs" / "fields.md").read_text() == reference()
    listed = (ROOT / "docs" / "scenarios.md").read_text()
    assert [case for case in bundled() if f"`{case}`" not in listed] == []
