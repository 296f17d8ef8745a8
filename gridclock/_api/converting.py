"""Scenario files in other formats."""

from collections.abc import Sequence
from typing import Any

from gridclock._api import Case, Location


def convert(
    source: Case,
    target: Location | None = None,
    *,
    feeder: str | Sequence[str] = (),
    substation: str | Sequence[str] = (),
    group: str | Sequence[str] = (),
    transformer_fuses: bool = False,
    transformer_loads: bool = False,
) -> dict[str, Any]:
    """Writes a scenario in the format of the target's extension, or without one as a folder of CSV files.

    The source `template` gives a small example with every table and column explained, to start from.
    `feeder`, `substation` and `group` choose a part of a BDGD, and without a target it lists what can be chosen.
    The options for transformers give those of an OpenDSS feeder a fuse each, and one load each.
    """
    from sim.formats.converting import choices, convert
    from sim.formats.options import ImportOptions, words

    options = ImportOptions(words(feeder), words(substation), words(group), transformer_fuses, transformer_loads)
    return choices(source, options) if target is None else convert(source, target, options)
