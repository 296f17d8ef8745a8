"""Opens a scenario by its bundled name or its path, or from a dictionary."""

import glob
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scenarios import bundled
from sim.formats.base_case import on_its_base
from sim.formats.bdgd import Parts, is_geodatabase, read_bdgd, read_parts
from sim.formats.curves.curve_file import CurveFile, open_curves
from sim.formats.curves.curve_times import LEAP_DAY
from sim.formats.files.archive import unzipped
from sim.formats.files.folders import could_matter, files_in, scenario_in
from sim.formats.files.json_file import read_json
from sim.formats.files.limits import DEEPEST, MOST_VALUES, most_rows, too_many_rows, too_many_values
from sim.formats.files.text import check_within, confined, confinement, noting_files, read_bytes, read_text
from sim.formats.files.unpacking import forget_folder, unpacked
from sim.formats.files.yaml_file import read_yaml
from sim.formats.geojson import read_roads
from sim.formats.mappings import read_mapping
from sim.formats.matlab.matpower import read_matpower
from sim.formats.opendss import read_opendss
from sim.formats.options import NO_OPTIONS, ImportOptions
from sim.formats.pandapower import Frames, is_network, is_network_text, read_pandapower
from sim.formats.plain import plain_document
from sim.formats.pwf import read_pwf
from sim.formats.records.wind_files import read_wind_months
from sim.formats.sheets import xlsx_file
from sim.formats.sheets.cells import fold
from sim.formats.sheets.scenario import read_table_files, read_workbook
from sim.model.calendar import YEAR_HOURS, YEAR_LENGTHS
from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError, Placed, some_of, suggestion
from sim.model.schema.wind_fields import Wind
from sim.model.system import System
from sim.model.validation import validate

Case = str | os.PathLike[str]
CaseOrData = Case | Mapping[str, Any]
"""A bundled scenario's name, a path, a dictionary in the file format, or a pandapower network."""
IN_MEMORY = "(dictionary)"
"""The origin of a scenario that came from no file."""
_READERS = {".yaml": read_yaml, ".yml": read_yaml, ".json": read_json, ".pwf": read_pwf, ".m": read_matpower}


def open_case(case: CaseOrData, options: ImportOptions = NO_OPTIONS) -> System:
    if isinstance(case, Mapping):
        options.refuse(IN_MEMORY)
        findings = Findings("")
        if is_network(case):
            return validate(read_pandapower(Frames(case, findings), findings), findings, name="pandapower")
        return validate(_completed(read_mapping(case), Path(), {}, findings, ()), findings)
    path = locate(case)
    findings = Findings(str(case))
    name = Path(os.path.abspath(path)).name if path.is_dir() else path.stem
    return validate(read_document(path, findings, options=options), findings, name=name)


def case_dictionary(case: CaseOrData) -> dict[str, Any]:
    """A valid scenario as plain data in the file format. It names no other file, and shares nothing with its source."""
    return plain_document(open_case(case).document)


def parts_in(path: Path) -> Parts | None:
    """What can be chosen from a BDGD, or from a folder that holds one. None for anything else."""
    check_within(path)
    if (
        os.path.isdir(path)
        and not is_geodatabase(path)
        and isinstance(found := scenario_in(path, files_in(path)), Path)
    ):
        path = found
    return read_parts(path) if is_geodatabase(path) else None


def read_document(
    path: Path, findings: Findings, callers: tuple[str, ...] = (), options: ImportOptions = NO_OPTIONS
) -> Any:
    """The data of a file or a folder, with those of the files that it names, before any validation.

    `callers` are the files that led here, each by naming the next.
    """
    check_within(path)
    if (real := os.path.realpath(path)) in callers:
        raise InputError(Message("{0}: includes itself, directly or through another file.", path))
    if len(callers) >= DEEPEST:
        raise InputError(Message("{0}: files include each other more than {1} levels deep.", path, DEEPEST))
    callers, suffix = (*callers, real), path.suffix.lower()
    curves: dict[str, CurveFile] = {}
    if is_geodatabase(path):
        return read_bdgd(path, findings, options)
    if os.path.isdir(path):
        return _read_folder(path, findings, callers, options)
    if suffix != ".zip":
        options.refuse(path, opendss=suffix == ".dss")
    if suffix == ".zip":
        if sum(caller.lower().endswith(".zip") for caller in callers) > 2:
            raise InputError(Message("{0}: zips are nested more than 2 deep.", path))
        with unpacked(unzipped(read_bytes(path), str(path)), findings, str(path)) as folder:
            return forget_folder(read_document(folder, findings, callers, options), folder, str(path))
    if suffix == ".dss":
        return read_opendss(path, findings, confinement(), options)
    if suffix in xlsx_file.SUFFIXES + xlsx_file.OTHER_SUFFIXES:
        document: Any = read_workbook(path, findings, curves)
    elif suffix in _READERS:
        text = read_text(path, findings)
        if suffix == ".json" and is_network_text(text):
            return read_pandapower(Frames.of_text(text, findings), findings)
        document = _READERS[suffix](text, findings)
    elif suffix == ".csv":
        raise InputError(
            Message("{0}: a CSV file holds one table. Give the folder with all of them, or a zip of it.", path)
        )
    else:
        raise InputError(
            Message(
                "{0}: a scenario must be a .yaml, .json, .xlsx, .dss, .pwf or .m file, a folder of CSV files, or"
                " a zip.",
                path,
            )
        )
    return _completed(document, path.parent, curves, findings, callers)


def _read_folder(folder: Path, findings: Findings, callers: tuple[str, ...], options: ImportOptions) -> Any:
    files = files_in(folder)
    chosen = scenario_in(folder, files)
    with noting_files() as read:
        if isinstance(chosen, Path):
            findings.file = str(chosen)
            document = read_document(chosen, findings, callers, options)
        else:
            options.refuse(folder)
            document = read_table_files(folder, chosen, findings)
            document = _completed(document, chosen[0].parent, {}, findings, callers)
    if isinstance(chosen, list) or chosen.suffix.lower() != ".dss":
        unread = [path for path in files if could_matter(path) and Path(os.path.realpath(path)) not in read]
        if names := [str(path.relative_to(folder)) for path in unread]:
            findings.warn(
                Message("these files are no part of the scenario, and were not read: {0}.", some_of(names, 20))
            )
    return document


def _completed(
    document: Any, folder: Path, curves: dict[str, CurveFile], findings: Findings, callers: tuple[str, ...]
) -> Any:
    _read_curve_files(document, folder, curves, findings)
    _read_road_file(document, folder, findings)
    _read_wind_files(document, folder, findings)
    document = on_its_base(document, partial(_read_base, folder, findings, callers), findings)
    for table, rows in document.items() if isinstance(document, dict) else ():
        if isinstance(rows, list) and len(rows) > most_rows(table):
            raise too_many_rows(findings.file, table)
    return document


def _read_base(folder: Path, findings: Findings, callers: tuple[str, ...], name: str) -> Any:
    """A file beside the scenario, or else a bundled one. Its problems are told under its own name."""
    path, base_findings = _beside(folder, name), Findings(name)
    if name in bundled() and not os.path.isfile(path):
        with confined(bundled()[name].parent):
            document = read_document(bundled()[name], base_findings, callers)
    elif not os.path.exists(path):
        raise InputError(
            Message("{0}: its base '{1}' is neither a file beside it nor a bundled scenario.", findings.file, name)
        )
    else:
        base_findings.file = str(path)
        document = read_document(path, base_findings, callers)
    base_findings.raise_errors()
    findings.warnings += base_findings.warnings
    for part in document.values() if isinstance(document, dict) else ():
        for row in part if isinstance(part, list) else [part]:
            if isinstance(row, Placed):
                row.file = row.file or base_findings.file
    return document


def _beside(folder: Path, name: str) -> Path:
    """Windows writes backslashes and minds no letter case, and macOS spells accents in its own way."""
    check_within(path := folder / name.replace("\\", "/"))
    if not os.path.exists(path):
        with suppress(OSError):
            alike = [other for other in path.parent.iterdir() if fold(other.name) == fold(path.name)]
            return alike[0] if len(alike) == 1 else path
    return path


def origin_of(case: CaseOrData) -> str:
    """A name for a scenario that does not depend on the working folder."""
    if isinstance(case, Mapping):
        return IN_MEMORY
    return case if isinstance(case, str) and case in bundled() else os.path.abspath(case)


def changed_at(origin: str) -> float:
    """When a file, or any file of a folder, was last saved."""
    with suppress(OSError, InputError):
        return max(map(os.path.getmtime, [origin, *(files_in(Path(origin)) if os.path.isdir(origin) else ())]))
    return 0


def list_bundled() -> list[dict[str, str]]:
    listed = []
    for case, path in bundled().items():
        # A description is followed by a line that is not indented. What comes after it can be long.
        head = re.split(r"(?m)^(?!format:|name:|description:)(?=\w)", read_text(path), maxsplit=1)[0]
        document = read_yaml(head, Findings(case))
        listed.append({"id": case, "name": document["name"], "description": document["description"].strip()})
    return listed


def locate(case: object) -> Path:
    if not isinstance(case, str | os.PathLike):
        raise InputError(
            Message("a scenario is a name, a path or a dictionary, but this is of type {0}.", type(case).__name__)
        )
    known = bundled()
    if isinstance(case, str) and case in known:
        return known[case]
    if not os.path.exists(case):
        hint = suggestion(str(case), known) or Term(
            "outside_pages", Message(" {0}", "`gridclock scenarios` lists the bundled ones.")
        )
        raise InputError(Message("'{0}' is neither a bundled scenario nor a file.{1}", case, hint))
    return Path(case)


def _read_road_file(document: Any, folder: Path, findings: Findings) -> None:
    """Puts the file's roads into the tables, so that a stored scenario stands alone."""
    settings = document.get("road_map") if isinstance(document, dict) else None
    if not isinstance(settings, dict) or not settings.get("file"):
        return
    path = _beside(folder, str(settings.pop("file")))
    junctions, roads, skipped = read_roads(path)
    for table, rows in (("junctions", junctions), ("roads", roads)):
        if isinstance(listed := document.get(table) or [], list):
            document[table] = listed + rows
    if skipped:
        findings.warn(
            Message("{0:,} features of {1} are not roads for vehicles, and were left out.", skipped, path.name),
            "road_map",
        )


def _read_wind_files(document: Any, folder: Path, findings: Findings) -> None:
    """Puts the files' gusts into a table, so that a stored scenario stands alone."""
    settings = document.get("wind") if isinstance(document, dict) else None
    if not isinstance(settings, dict) or not settings.get("files"):
        return
    names, paths = settings.pop("files"), []
    for name in (str(name).strip() for name in (names if isinstance(names, list) else str(names).split(";"))):
        check_within(path := _beside(folder, name))
        matches = sorted(path.parent.glob(glob.escape(path.name).replace("[*]", "*"))) if "*" in path.name else [path]
        paths += matches or [path]
    months = read_wind_months(paths, settings, findings)
    for field in ("unit", "utc_offset_hours"):  # They have done their work, unless validation must refuse them.
        with suppress(ValidationError):
            Wind.model_validate({field: settings.get(field) or None})
            settings.pop(field, None)
    if isinstance(listed := document.get("wind_months") or [], list):
        document["wind_months"] = listed + months


def _read_curve_files(document: Any, folder: Path, opened: dict[str, CurveFile], findings: Findings) -> None:
    """Puts each file's values into its curve, so that a stored scenario stands alone."""
    curves = document.get("curves") if isinstance(document, dict) else None
    rows = [curve for curve in curves if isinstance(curve, dict)] if isinstance(curves, list) else []
    from_files = [curve for curve in rows if curve.get("file")]
    if len(from_files) * YEAR_HOURS > MOST_VALUES:
        raise too_many_values(findings.file)
    readings = 0
    for curve in from_files:
        if readings > MOST_VALUES:
            raise too_many_values(findings.file)
        name, file, column = str(curve.get("id")), str(curve.pop("file", "")), curve.pop("column", None)
        findings.place("curves", name, curve)
        try:
            if curve.get("hourly"):
                raise InputError("give either hourly or a file, not both.")
            if (key := file) not in opened and (key := os.path.realpath(path := _beside(folder, file))) not in opened:
                opened[key] = open_curves(path)
            readings += len(opened[key])
            warn = partial(findings.warn, table="curves", row=name, field="file")
            curve["hourly"] = opened[key].values(str(column) if column else None, name, warn)
            if len(curve["hourly"]) > YEAR_LENGTHS[-1]:
                raise InputError(
                    Message("{0}: has {1:,} values and no dates. A year has 8,760 hours.", file, len(curve["hourly"]))
                )
        except InputError as error:
            findings.error(str(error), "curves", name, "file")
            curve["hourly"] = [1] * 24  # Stands in while the other problems are gathered.
    if any(isinstance(curve.get("hourly"), list) and len(curve["hourly"]) == YEAR_HOURS for curve in rows):
        for curve in (curve for curve in from_files if len(curve["hourly"]) == YEAR_LENGTHS[-1]):
            del curve["hourly"][LEAP_DAY]
            findings.warn("29 February was left out, since another curve has 365 days.", "curves", str(curve.get("id")))
