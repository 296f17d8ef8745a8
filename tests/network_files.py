"""Small network files, and an independent check of a power flow."""

import cmath
import math
from pathlib import Path

import numpy as np

from sim.formats.pwf import pwf_text, read_pwf
from sim.model.problems import Findings
from sim.model.validation import validate
from sim.studies.electrical.power_flow import power_flow

FOLDER = Path(__file__).parent / "sim" / "formats" / "networks"
VALLEY = (FOLDER / "valley.pwf").read_text(encoding="utf-8")
FOUR_BUS = (FOLDER / "four_bus.m").read_text(encoding="utf-8")


def columns(**cells):
    """A line whose cells end at these columns: `c5="10"`."""
    line = ""
    for last, text in sorted((int(key[1:]), str(text)) for key, text in cells.items()):
        line = line.ljust(last - len(text)) + text
    return line


def changed(text, old, new):
    assert text.count(old) == 1, old
    return text.replace(old, new)


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


def opened(text, reader=read_pwf):
    findings = Findings("case")
    return validate(reader(text, findings), findings)


def rows(system, table):
    """With those that are out of service."""
    return {row["id"]: row for row in system.document.get(table, [])}


def without_origin(document):
    return {key: value for key, value in document.items() if key != "anarede"}


def written(document):
    findings = Findings("out")
    return pwf_text(document, findings), "\n".join(map(str, findings.warnings))


def voltages(system, limits=None):
    result = power_flow(system, "ac", limits)
    assert result["converged"]
    return {name: cmath.rect(node["v_pu"], math.radians(node["angle_deg"])) for name, node in result["nodes"].items()}


def injected_mva(voltage, branches, shunts, base_mva):
    """What each bus must put in to have these voltages, by pandapower's admittance matrix.

    A branch is (from, to, r, x, b, tap, shift) as in MATPOWER, and a shunt is Gs + jBs.
    """
    from pandapower.pypower import idx_brch, idx_bus
    from pandapower.pypower.makeYbus import makeYbus

    place = {int(name): at for at, name in enumerate(voltage)}
    bus, branch = np.zeros((len(place), idx_bus.bus_cols)), np.zeros((len(branches), idx_brch.branch_cols))
    for number, shunt in shunts.items():
        bus[place[number], [idx_bus.GS, idx_bus.BS]] = shunt.real, shunt.imag
    for row, (one, other, *values) in zip(branch, branches, strict=True):
        row[[0, 1, 2, 3, 4, idx_brch.TAP, idx_brch.SHIFT, idx_brch.BR_STATUS]] = place[one], place[other], *values, 1
    v = np.array(list(voltage.values()))
    return dict(zip(place, base_mva * v * (makeYbus(base_mva, bus, branch)[0] @ v).conj(), strict=True))
