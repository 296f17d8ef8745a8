"""A seed plays the same years in every release, unless the engine's revision says otherwise."""

import pytest

from sim.engine.revisions import ENGINE_REVISION
from tests.digests import CASES, expected, pinned


@pytest.mark.parametrize("case", CASES)
def test_a_seed_plays_what_is_pinned(case):
    """If this fails, undo the change. Only a corrected result earns a new revision, in `sim.engine.revisions`."""
    assert CASES[case]() == expected(ENGINE_REVISION)[case]


def test_each_revision_has_its_digests():
    assert sorted(pinned()) == list(range(1, ENGINE_REVISION + 1))
