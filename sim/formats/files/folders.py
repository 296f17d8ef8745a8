"""Finds the scenario among the files of a folder, a zip or an upload."""

import os
import re
from contextlib import suppress
from pathlib import Path

from sim.formats.files.archive import is_litter
from sim.formats.files.limits import MOST_FILES
from sim.formats.files.text import check_within, read_text
from sim.formats.sheets import csv_file, xlsx_file
from sim.formats.sheets.headings import table_named
from sim.model.messages import Message
from sim.model.problems import InputError, some_of

_DOCUMENTS = (".yaml", ".yml", ".json")
_TABLES = csv_file.SUFFIXES + xlsx_file.SUFFIXES
_CASES = (".pwf", ".m", ".zip")


def files_in(folder: Path) -> list[Path]:
    """Those of its subfolders too, the nearest first."""
    check_within(folder)
    files: list[Path] = []
    seen = 0

    def refuse(error: OSError) -> None:
        if error.filename == str(folder):
            raise InputError(Message("{0}: cannot be read: {1}.", folder, error.strerror))

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not is_litter(name)]
        files += [Path(parent, name) for name in names if not is_litter(name) and os.path.isfile(Path(parent, name))]
        if (seen := seen + len(names) + len(folders)) > MOST_FILES:
            raise InputError(Message("{0}: holds more than the limit of {1:,} files.", folder, MOST_FILES))
    return sorted(files, key=lambda path: (len(path.parts), path))


def scenario_in(folder: Path, files: list[Path]) -> Path | list[Path]:
    """The file to start from, or the files that hold one table each.

    A scenario of our own format goes before an OpenDSS, ANAREDE or MATPOWER case, on which it may build.
    """
    scripts = [path for path in files if path.suffix.lower() == ".dss"]
    tables: dict[Path, list[Path]] = {}
    for path in files:
        if path.suffix.lower() in _TABLES:
            tables.setdefault(path.parent, []).append(path)
    named = {parent: {table_named(path.stem) for path in paths} - {None, "guide"} for parent, paths in tables.items()}
    sets = [parent for parent, names in named.items() if "settings" in names or {"loads", "sources"} <= names]
    singles = [path for path in files if path.suffix.lower() in _DOCUMENTS + xlsx_file.SUFFIXES]
    scenario_files = singles if len(files) == 1 else [path for path in singles[:100] if _is_scenario(path)]
    texts = {
        path: read_text(path)
        for path in scenario_files
        if path.suffix.lower() in _DOCUMENTS and len(scenario_files) + len(sets) > 1
    }
    scenario_files = [
        p for p in scenario_files if not any(_names_as_base(text, p) for other, text in texts.items() if other != p)
    ] or scenario_files
    cases = [path for path in files if path.suffix.lower() in _CASES]
    cases += dict.fromkeys(path.parent for path in files if path.suffix == ".gdbtable")
    if not (candidates := scenario_files + sets) and scripts:
        from sim.formats.opendss import master_script

        return master_script(scripts)
    candidates = candidates or [parent for parent, names in named.items() if len(names) > 1] or cases
    candidates = candidates or [parent for parent, names in named.items() if names] or singles
    if not candidates:
        found = some_of([str(path.relative_to(folder)) for path in files]) or "nothing"
        raise InputError(
            Message("{0}: holds no scenario, such as sources.csv, branches.csv and loads.csv, but {1}.", folder, found)
        )
    depths = {path: len(path.parts) + (path in tables) for path in candidates}
    least = min(depths.values())
    nearest = [path for path in candidates if depths[path] == least]
    if len(nearest) > 1:
        names = [str((tables[path][0] if path in tables else path).relative_to(folder)) for path in nearest]
        raise InputError(
            Message("{0}: holds several scenarios, in {1}. Give one of them alone.", folder, some_of(names))
        )
    return tables.get(nearest[0], nearest[0])


def could_matter(path: Path) -> bool:
    """Whether a person might expect this file to be read."""
    readable = (*_DOCUMENTS, *_TABLES, *_CASES, *xlsx_file.OTHER_SUFFIXES, ".dss")
    return path.suffix.lower() in set(readable) - {".txt"} and table_named(path.stem) != "guide"


def _is_scenario(path: Path) -> bool:
    with suppress(InputError):
        if path.suffix.lower() in _DOCUMENTS:
            return bool(re.search(r"\b(loads|base)[\"']? *:", read_text(path)))
        return len({table_named(name) for name in xlsx_file.sheet_names(path)} - {None, "guide"}) > 1
    return False


def _names_as_base(text: str, path: Path) -> bool:
    return bool(re.search(rf"\bbase[\"']? *:[^\n]{{0,200}}?(?<![\w.-]){re.escape(path.name)}", text))
