"""A purchase is one measure at one place. This also writes purchases into a scenario's data."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sim.analytic.screening.feeder import Change
from sim.model.scenario import natural_order
from sim.model.schema.money_fields import Measure
from sim.model.schema.rows import Row
from sim.model.schema.tables import TABLES
from sim.model.system import System
from sim.results.comparing.economics import DISCOUNT_RATE, HORIZON_YEARS, annuity

Values = dict[str, Any]


@dataclass(frozen=True)
class Edit:
    """Cells of one row, which is added if the table lacks it."""

    table: str
    id: str
    cells: Values
    whole: bool = False
    """The row loses its other cells."""


@dataclass(frozen=True, eq=False)
class Purchase:
    id: str
    measure: Measure
    investment: float
    yearly_cost: float
    edits: tuple[Edit, ...]
    slots: frozenset[Hashable]
    """Two purchases that share one exclude each other."""
    change: Change = field(default_factory=Change)
    branches: tuple[str, ...] = ()
    at: str | None = None
    to: str | None = None
    """The far end of a new tie."""
    km: float | None = None
    needs: "Purchase | None" = None
    """What must be bought first."""
    switches: int = 0
    """How many closed switches it adds, each of which costs `costs.switch_per_year`."""

    def upkeep(self, system: System) -> float:
        return self.yearly_cost + self.switches * system.scenario.costs.switch_per_year

    def per_year(self, system: System) -> float:
        """Its upkeep, plus the equal yearly payment that repays its investment within its life."""
        costs = system.scenario.costs
        rate = DISCOUNT_RATE if costs.discount_rate is None else costs.discount_rate
        life = self.measure.life_years or costs.horizon_years or HORIZON_YEARS
        return self.upkeep(system) + self.investment / annuity(rate, life)


def in_building_order(purchases: Iterable[Purchase]) -> list[Purchase]:
    """What is added to a new device comes after that device. Otherwise they go by id, since a set has no order."""
    return sorted(purchases, key=lambda purchase: (purchase.needs is not None, purchase.id))


def edited(document: Mapping[str, Any], edits: Iterable[Edit]) -> Values:
    tables: dict[str, dict[str, Values]] = {}
    for edit in edits:
        if edit.table not in tables:
            tables[edit.table] = {str(row["id"]).strip(): row for row in document.get(edit.table) or ()}
        rows = tables[edit.table]
        rows[edit.id] = {"id": edit.id, **({} if edit.whole else rows.get(edit.id, {})), **edit.cells}
    return {**document, **{table: list(rows.values()) for table, rows in tables.items()}}


def variant(system: System, edits: Iterable[Edit]) -> System:
    """As `edited` and then validated, but only the edited rows are read again."""
    tables: dict[str, dict[str, Row]] = {}
    for edit in edits:
        if edit.table not in tables:
            tables[edit.table] = {row.id: row for row in getattr(system.scenario, edit.table)}
        rows = tables[edit.table]
        old = {} if edit.whole or edit.id not in rows else rows[edit.id].model_dump(by_alias=True, exclude_unset=True)
        rows[edit.id] = TABLES[edit.table].model_validate({**old, **edit.cells, "id": edit.id})
    changed: Values = {name: tuple(rows[n] for n in sorted(rows, key=natural_order)) for name, rows in tables.items()}
    return System(replace(system.scenario, **changed))


def with_purchases(system: System, purchases: Iterable[Purchase]) -> Values:
    """The user's own data with the purchases, and with their costs where a comparison finds them."""
    purchases = sorted(purchases, key=lambda purchase: purchase.needs is not None)
    document, costs = edited(system.document, (edit for p in purchases for edit in p.edits)), system.scenario.costs
    crews = sum(purchase.measure.kind == "crew" for purchase in purchases)
    upkeep = max(sum(purchase.yearly_cost for purchase in purchases) - crews * costs.crew_per_year, 0)
    paid = {
        "investment": round(costs.investment + sum(purchase.investment for purchase in purchases), 2),
        "other_per_year": round(costs.other_per_year + upkeep, 2),
    }
    return document | {"costs": {**(document.get("costs") or {}), **paid}} if purchases else document
