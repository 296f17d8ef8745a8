"""The failure data that an import starts from, where its file holds none.

They are those of the Roy Billinton Test System: Allan, Billinton, Sjarief, Goel and So, "A reliability test system
for educational purposes: basic distribution system data and results", IEEE Trans. Power Systems 6(2), 1991.
"""

from typing import Any

SWITCHING_HOURS = 1.0
POWER_FACTOR = 0.92
LOWEST_PU, LOWEST_EMERGENCY_PU = 0.93, 0.9
WIRES_TARIFF_PER_KWH = {"low": 0.25, "medium": 0.10}
"""In R$, and our own assumption."""
_OVERHEAD = {"failures_per_km_year": 0.065, "repair_hours": 5}
_TYPES: dict[str, dict[str, Any]] = {
    "overhead": {**_OVERHEAD, "fragility": "bare"},
    "compact": {**_OVERHEAD, "fragility": "covered"},
    "insulated": {**_OVERHEAD, "fragility": "insulated"},
    "underground": {"failures_per_km_year": 0.04, "repair_hours": 30},
    "low-voltage": {**_OVERHEAD, "fuse_saving": False},
    "transformer": {"failures_per_year": 0.015, "repair_hours": 10, "fuse_saving": False},
    # A transformer that is replaced in 15 hours (0.015 a year), and a busbar (0.001 a year, 2 hours).
    "substation": {"failures_per_year": 0.016, "repair_hours": 14.2},
    # As much as one kilometre of 33 kV line.
    "supply": {"failures_per_year": 0.046, "repair_hours": 8},
    "remote-control": {"switching_hours": 0.1},
    "automatic-transfer": {"switching_hours": 0.02},
    "low-voltage-customers": {"power_factor": POWER_FACTOR, "voltage_class": "low"},
    "medium-voltage-customer": {"power_factor": POWER_FACTOR, "voltage_class": "medium"},
}


def type_row(name: str) -> dict[str, Any]:
    """Urban and rural types start alike. They are apart so that records can tell them apart."""
    row = {"id": name, **_TYPES[name.removesuffix("-urban").removesuffix("-rural")]}
    return row | ({"rural": True} if "voltage_class" in row and name.endswith("-rural") else {})


def in_area(name: str, area: str) -> str:
    """`area` is ARE_LOC, or else TIP_INST."""
    if area == "UB" or area.endswith("_URB"):
        return f"{name}-urban"
    return f"{name}-rural" if area == "NU" or area.endswith("_RUR") else name
