"""Reads files that a user sent, without reading anything else."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sim.formats.bdgd import Parts
from sim.formats.cases import parts_in, read_document
from sim.formats.files.archive import unzipped
from sim.formats.files.unpacking import forget_folder, unpacked
from sim.formats.options import NO_OPTIONS, ImportOptions
from sim.model.messages import Message
from sim.model.problems import Findings, InputError


def read_upload(files: Mapping[str, bytes], findings: Findings, options: ImportOptions = NO_OPTIONS) -> Any:
    """The data of the scenario in one file, several files or a zip, before any validation."""
    if not files:
        raise InputError("no file was sent.")
    if len(files) == 1:
        findings.file = next(iter(files))
    with unpacked(files, findings) as folder:
        return forget_folder(read_document(_start(files, folder), findings, options=options), folder, "")


def upload_parts(files: Mapping[str, bytes]) -> Parts | None:
    """What can be chosen from an uploaded BDGD. None for any other upload."""
    with unpacked(files, Findings("")) as folder:
        return parts_in(_start(files, folder))


def _start(files: Mapping[str, bytes], folder: Path) -> Path:
    return folder / next(iter(files)).replace("\\", "/") if len(files) == 1 else folder


@contextmanager
def uploaded_file(name: str, data: bytes, findings: Findings, *, unzip: bool = True) -> Iterator[Path]:
    """A path for a reader of one file, such as a log. Messages show the user's name for it."""
    files = unzipped(data, name) if unzip and name.lower().endswith(".zip") else {os.path.basename(name): data}
    if len(files) != 1:
        raise InputError(Message("{0}: must hold one file, but holds {1}.", name, len(files)))
    with unpacked(files, findings) as folder:
        yield next(path for path in folder.rglob("*") if path.is_file())
