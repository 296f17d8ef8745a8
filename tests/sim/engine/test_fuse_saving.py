"""Fuse saving, by hand, in the formulas, the chain, the simulation and a drill."""

from pathlib import Path

import pytest
import yaml

import gridclock
from tests.networks import changed
from tests.playing import assert_near, formulas, markov, simulated

ALWAYS_STUCK = Path(__file__).parents[2] / "faults" / "fuse-save-always-stuck.yaml"


def feeder(stuck=0, **changes):
    """The recloser guards L1, with 0.2 permanent and 2 temporary faults a year, and the fuse L2, with 0.5 and 3."""
    document = changed(yaml.safe_load(ALWAYS_STUCK.read_text()), "devices", "R", stuck_probability=stuck)
    for name, fields in changes.items():
        changed(document, "branches" if name.startswith("L") else "devices", name, **fields)
    return document


@pytest.mark.parametrize(
    ("document", "at_a", "at_b"),
    [
        (feeder(), (0.2, 5.5), (0.7, 5)),
        (feeder(stuck=1), (2.2, 0), (5.7, 0)),
        (feeder(stuck=0.25), (0.2 + 0.5, 1.5 + 2.625), (0.7 + 1.25, 3.75)),
        (feeder(F={"fuse_saving": False}), (0.2, 2), (3.7, 2)),
        (feeder(L2={"fuse_saving": False}), (0.2, 2), (3.7, 2)),
        (feeder(stuck=1, CB={"automatic_reclosing": True, "fuse_saving": True}), (0.2, 5.5), (0.7, 5)),
    ],
    ids=["sound", "always stuck", "stuck one time in four", "the fuse opts out", "the line opts out", "backed up"],
)
def test_sustained_and_momentary_interruptions(document, at_a, at_b):
    by_formula, by_chain, by_simulation = (
        run["loads"] for run in (formulas(document), markov(document), simulated(document, 1500))
    )
    for name, expected in (("A", at_a), ("B", at_b)):
        for key, value in zip(("frequency", "momentary_frequency"), expected, strict=True):
            assert by_formula[name][key] == pytest.approx(value)
            assert by_chain[name][key] == pytest.approx(value, rel=0.003)  # A load that is out is not interrupted.
            if value:
                assert_near(by_simulation[name][key], value)
            else:
                assert by_simulation[name][key]["mean"] == 0


def test_a_drill_with_the_recloser_stuck(tmp_path):
    path = tmp_path / "feeder.yaml"
    path.write_text(yaml.safe_dump(feeder()))

    def devices(**options):
        events = gridclock.drill(path, temporary=["L2@10:00"], **options)["events"]
        return [(event["kind"], event["subject"]) for event in events if event["subject"] in ("R", "F")]

    assert devices() == [("reclose", "R")]
    assert devices(stuck=["R"]) == [("failed_to_trip", "R"), ("trip", "F"), ("close", "F")]
