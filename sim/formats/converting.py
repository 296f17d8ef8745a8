"""Writes a scenario that was read in one format as a file or a folder in another."""

import os
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from sim.formats.cases import Case, CaseOrData, locate, open_case, parts_in
from sim.formats.columns import table_names
from sim.formats.files.output import replacing
from sim.formats.files.text import noting_files
from sim.formats.options import NO_OPTIONS, ImportOptions
from sim.formats.sheets import csv_file, xlsx_file
from sim.formats.sheets.guide import EXAMPLE
from sim.formats.sheets.headings import table_named
from sim.formats.writing import check_format, csv_files, scenario_bytes, template_bytes, template_files
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of

TEMPLATE = "template"


def convert(source: CaseOrData, target: Case, options: ImportOptions = NO_OPTIONS) -> dict[str, Any]:
    """Only a valid scenario is written, and it stands alone: the files that it named are taken in."""
    suffix, findings = format_of(target), Findings(str(target))
    system = None
    if isinstance(source, str) and source == TEMPLATE and not os.path.exists(TEMPLATE):
        options.refuse(TEMPLATE)
        _write_template(Path(target), suffix)
    else:
        with noting_files() as read:
            system = open_case(source, options)
        write_scenario(system.document, target, read, findings)
    document = system.document if system else EXAMPLE
    return {
        "name": document["name"],
        "output": str(target),
        "format": suffix.replace("yml", "yaml")[1:] or "csv",
        "tables": {table: len(document[table]) for table in table_names() if document.get(table)},
        "warnings": [*(system.warnings if system else ()), *map(str, findings.warnings)],
    }


def choices(source: CaseOrData, options: ImportOptions = NO_OPTIONS) -> dict[str, Any]:
    """The feeders, substations and groups of a BDGD."""
    known = isinstance(source, Mapping) or source == TEMPLATE or options != NO_OPTIONS
    if known or (parts := parts_in(locate(source))) is None:
        raise InputError("give a target to write. Without one, only the parts of a whole BDGD are listed.")
    return {**parts, "warnings": []}


def format_of(target: Case) -> str:
    """The extension that picks the format, or nothing for a CSV folder."""
    if not str(target):
        raise InputError("the target's name is empty.")
    if os.path.isdir(target) or str(target).endswith(("/", os.sep)) or not (suffix := Path(target).suffix.lower()):
        return ""
    check_format(suffix, str(target))
    return suffix


def write_scenario(document: Mapping[str, Any], target: Case, sources: Collection[Path], findings: Findings) -> None:
    """Never overwrites one of `sources`."""
    path = Path(target)
    if suffix := format_of(target):
        _write({path: scenario_bytes(document, suffix, findings)}, sources, None)
    else:
        _write({path / name: data for name, data in csv_files(document).items()}, sources, path)


def _write_template(path: Path, suffix: str) -> None:
    files = {path: template_bytes(suffix)} if suffix else {path / n: data for n, data in template_files().items()}
    if existing := next((file for file in files if os.path.isfile(file)), None):
        raise InputError(Message("{0}: exists already, and the template would overwrite what was filled in.", existing))
    _write(files, (), None if suffix else path)


def _check_folder(folder: Path, files: Collection[Path]) -> None:
    """A table left from before would become part of the new scenario."""
    try:
        present = list(folder.iterdir()) if os.path.exists(folder) else []
    except OSError as error:
        raise InputError(Message("{0}: cannot be written as a folder: {1}.", folder, error.strerror)) from None
    tables = [path for path in present if path.suffix.lower() in csv_file.SUFFIXES + xlsx_file.SUFFIXES]
    if left := sorted(p.name for p in tables if table_named(p.stem) not in (None, "guide") and p not in files):
        raise InputError(
            Message(
                "{0}: holds {1}, which would be read as part of this scenario. Remove them, or choose another folder.",
                folder,
                some_of(left),
            )
        )


def _write(files: Mapping[Path, bytes], sources: Collection[Path], folder: Path | None) -> None:
    """No file is replaced until all have been written."""
    if folder:
        _check_folder(folder, files)
    for path in files:
        if os.path.exists(path) and any(os.path.exists(source) and path.samefile(source) for source in sources):
            raise InputError(Message("{0}: the output would overwrite its own source.", path))
        if os.path.isdir(path):
            raise InputError(Message("{0}: cannot be written: it is a folder.", path))
    try:
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Message("{0}: cannot be written: {1}.", folder, error.strerror)) from None
    with ExitStack() as drafts:
        for path, data in files.items():
            file = drafts.enter_context(replacing(path))
            file.buffer.write(data)
            file.flush()
