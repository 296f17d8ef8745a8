"""Opens a scenario by its bundled name or its path."""

import os
from pathlib import Path
from typing import Any

from scenarios import bundled
from sim.formats.base_case import on_its_base
from sim.formats.curve_file import read_curve
from sim.formats.geojson import read_roads
from sim.formats.json_file import read_json
from sim.formats.matpower import read_matpower
from sim.formats.opendss import read_opendss
from sim.formats.pwf import read_pwf
from sim.formats.text import read_text
from sim.formats.yaml_file import read_yaml
from sim.model.problems import Findings, InputError, suggestion
from sim.model.system import System
from sim.model.validation import validate

Case = str | os.PathLike[str]
_READERS = {".yaml": read_yaml, ".yml": read_yaml, ".json": read_json, ".pwf": read_pwf, ".m": read_matpower}


def open_case(case: Case) -> System:
    path = _locate(case)
    findings = Findings(str(case))
    return validate(read_document(path, findings), findings, name=path.stem)


def read_document(path: Path, findings: Findings) -> Any:
    """A file's data, with those of the files that it names, before any validation."""
    if path.suffix.lower() == ".dss":
        return read_opendss(path, findings)
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        raise InputError(f"{path}: a scenario must be a .yaml, .yml or .json file.")
    document = reader(read_text(path, findings), findings)
    _read_curve_files(document, path.parent, findings)
    _read_road_file(document, path.parent, findings)
    return on_its_base(document, lambda name: read_document(path.parent / name, findings), findings)


def origin_of(case: Case) -> str:
    """A name for a scenario that does not depend on the working folder."""
    return case if isinstance(case, str) and case in bundled() else os.path.abspath(case)


def list_bundled() -> list[dict[str, str]]:
    listed = []
    for case, path in bundled().items():
        document = read_yaml(read_text(path), Findings(case))
        listed.append({"id": case, "name": document["name"], "description": document["description"].strip()})
    return listed


def _locate(case: Case) -> Path:
    known = bundled()
    if isinstance(case, str) and case in known:
        return known[case]
    if not os.path.exists(case):
        hint = suggestion(str(case), known) or " `gridclock scenarios` lists the bundled ones."
        raise InputError(f"'{case}' is neither a bundled scenario nor a file.{hint}")
    return Path(case)


def _read_road_file(document: Any, folder: Path, findings: Findings) -> None:
    """Puts the file's roads into the tables, so that a stored scenario stands alone."""
    settings = document.get("road_map") if isinstance(document, dict) else None
    if not isinstance(settings, dict) or not settings.get("file"):
        return
    path = folder / str(settings.pop("file")).replace("\\", "/")
    junctions, roads, skipped = read_roads(path)
    for table, rows in (("junctions", junctions), ("roads", roads)):
        if isinstance(own := document.get(table) or [], list):
            document[table] = own + rows
    if skipped:
        findings.warn(f"{skipped:,} features of {path.name} are not roads for vehicles, and were left out.", "road_map")


def _read_curve_files(document: Any, folder: Path, findings: Findings) -> None:
    """Puts each file's values into its curve, so that a stored scenario stands alone."""
    curves = document.get("curves") if isinstance(document, dict) else None
    for curve in curves if isinstance(curves, list) else ():
        if not isinstance(curve, dict) or not curve.get("file"):
            continue
        name, file, column = str(curve.get("id")), str(curve.pop("file")), curve.pop("column", None)
        findings.place("curves", name, curve)
        try:
            if curve.get("hourly"):
                raise InputError("give either hourly or a file, not both.")
            curve["hourly"] = read_curve(folder / file.replace("\\", "/"), str(column) if column else None, name)
        except InputError as error:
            findings.error(str(error), "curves", name, "file")
            curve["hourly"] = [1] * 24  # Stands in while the other problems are gathered.
