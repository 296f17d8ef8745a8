"""Lays files out in a folder of their own, beyond which nothing is read and which no message names."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sim.formats.files.archive import inner_name
from sim.formats.files.limits import LARGEST_BYTES, MOST_FILES, too_large
from sim.formats.files.text import confined
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, Placed, Problem


@contextmanager
def unpacked(files: Mapping[str, bytes], findings: Findings, shown_as: str = "") -> Iterator[Path]:
    """Messages call the folder `shown_as`."""
    whole = shown_as or findings.file or "the upload"
    if len(files) > MOST_FILES:
        raise InputError(Message("{0}: holds more than the limit of {1:,} files.", whole, MOST_FILES))
    if sum(map(len, files.values())) > LARGEST_BYTES:
        raise too_large(whole)
    with TemporaryDirectory(prefix="gridclock-") as temporary:
        folder = Path(os.path.realpath(temporary))

        def shown(text: str) -> str:
            return _shown(text, folder, shown_as, whole)

        def moved(problem: Problem) -> Problem:
            return replace(problem, message=shown(problem.message), file=shown(problem.file))

        for name, data in files.items():
            path = folder / inner_name(name, whole)
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("xb") as file:
                    file.write(data)
            except OSError as error:
                raise InputError(
                    Message("{0}: '{1}' cannot be unpacked: {2}.", whole, name[:80], error.strerror)
                ) from None
        try:
            with confined(folder):
                yield folder
        except InputError as error:
            renamed = InputError(shown(str(error)))
            renamed.problems = tuple(map(moved, error.problems))
            raise renamed from None
        finally:
            findings.file = shown(findings.file)
            findings.errors[:], findings.warnings[:] = map(moved, findings.errors), map(moved, findings.warnings)


def forget_folder(document: Any, folder: Path, shown_as: str) -> Any:
    """Takes the folder's path out of the places that the document's rows remember, and out of its own words."""
    if not isinstance(document, dict):
        return document
    names: dict[str, str] = {}
    for part in (document, *document.values()):
        for row in part if isinstance(part, list) else [part]:
            if isinstance(row, Placed) and row.file:
                if row.file not in names:
                    names[row.file] = _shown(row.file, folder, shown_as, shown_as)
                row.file = names[row.file]
    for key in ("name", "description"):
        if isinstance(document.get(key), str):
            document[key] = _shown(document[key], folder, shown_as, shown_as)
    return document


def _shown(text: str, folder: Path, shown_as: str, whole: str) -> str:
    return text.replace(f"{folder}{os.sep}", f"{shown_as}/" if shown_as else "").replace(str(folder), whole)
