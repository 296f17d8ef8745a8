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
from tests.commands import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if "```" in page.read_text()], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    lines = (line for block in examples(page, "sh") for line in block.splitlines() if line.startswith("gridclock"))
    monkeypatch.chdir(tmp_path)
    for line in lines:
        assert command(*shlex.split(line)[1:]).stdout, line
    for code in examples(page, "python"):
        done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
        assert (done.returncode, bool(done.stdout)) == (0, True), done.stderr
    for content in examples(page, "yaml"):
        (tmp_path / "example.yaml").write_text(content)
        assert gridclock.simulate(tmp_path / "example.yaml", years=20)["warnings"] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}, (
                    page.name,
                    file,
                )


def test_the_reference_is_current():
    assert (ROOT / "docs" / "fields.md").read_text() == reference()
    listed = (ROOT / "docs" / "scenarios.md").read_text()
    assert [case for case in bundled() if f"`{case}`" not in listed] == []
