"""The measures that a plan chooses from where the scenario lists none. Every price and effect is our assumption."""

from typing import Any

CURRENCY = "R$"
CATALOGUE: list[dict[str, Any]] = [
    {"id": "recloser", "kind": "recloser", "investment": 75_000, "yearly_cost": 1500, "life_years": 20}
    | {"remote": True, "behind_fuses": False},
    {"id": "fuse", "kind": "fuse", "investment": 4000, "yearly_cost": 100, "life_years": 20, "max_kw": 150},
    {"id": "switch", "kind": "switch", "investment": 10_000, "yearly_cost": 150, "life_years": 25},
    {"id": "remote control", "kind": "remote_control", "investment": 45_000, "yearly_cost": 1200, "life_years": 15},
    {"id": "fault indicator", "kind": "fault_indicator", "investment": 5000, "yearly_cost": 100, "life_years": 10},
    {"id": "fuse saving", "kind": "fuse_saving", "investment": 5000, "life_years": 15},
    {"id": "tie", "kind": "tie", "investment": 15_000, "investment_per_km": 120_000, "yearly_cost": 150}
    | {"yearly_cost_per_km": 1000, "life_years": 30, "max_km": 1.5},
    {"id": "trimming", "kind": "trimming", "investment": 2000, "investment_per_km": 3000, "life_years": 3}
    | {"failure_factor": 0.8, "temporary_factor": 0.6, "wind_factor": 0.5},
    {"id": "covered conductor", "kind": "reconductor", "investment": 10_000, "investment_per_km": 150_000}
    | {"life_years": 30, "failure_factor": 0.4, "temporary_factor": 0.2, "wind_factor": 0.3},
    {"id": "crew", "kind": "crew", "investment": 300_000, "yearly_cost": 420_000, "life_years": 8},
    {"id": "mobile generator", "kind": "mobile_generator", "investment": 450_000, "yearly_cost": 25_000}
    | {"life_years": 15, "capacity_kw": 400, "setup_hours": 2},
]
EFFECTS = {"trimming": "failure_factor", "reconductor": "failure_factor", "mobile_generator": "capacity_kw"}
"""The field that each of these kinds cannot do without. Where a measure leaves it blank, it is the catalogue's."""
