"""Which outages to study, and how often each happens."""

import math
from collections.abc import Sequence
from itertools import combinations

from sim.analytic.wear_out import wear_outs_per_year
from sim.electrical.network import ElectricalNetwork
from sim.model.messages import Message
from sim.model.problems import InputError, suggestion
from sim.model.scenario import Scenario
from sim.model.schema.electrical_fields import LOSABLE, Contingency
from sim.model.schema.rows import Failing
from sim.model.system import System
from sim.model.topology.components import yearly_rates

OUTAGES = ("single", "double", "listed")
_MOST_CONTINGENCIES = 200_000
Item = tuple[str, str]
"""A field of a contingency, and an id in it."""


def items_of(contingency: Contingency) -> frozenset[Item]:
    return frozenset((table, name) for table in LOSABLE for name in getattr(contingency, table))


def list_contingencies(
    scenario: Scenario, network: ElectricalNetwork, outages: str | Sequence[str]
) -> list[Contingency]:
    """`outages` is one of `OUTAGES`, or a list of ids, each of a listed contingency or of items joined by `+`."""
    units = scenario.sources + scenario.generators
    carrying = network.branches.through & network.live[network.branches.start]
    items = [("branches", row.id) for row, used in zip(scenario.branches, carrying, strict=True) if used]
    items += dict.fromkeys(("generators", row.id) for row, used in zip(units, network.running, strict=True) if used)
    branches = {row.id for row in scenario.branches}
    names = {
        item: f"generator {item[1]}" if item[0] != "branches" and item[1] in branches else item[1] for item in items
    }

    titles = {items_of(row): row.name for row in scenario.contingencies}

    def made_of(lost: Sequence[Item]) -> Contingency:
        fields = {
            table: tuple(name for its_table, name in lost if its_table == table) for table in ("branches", "generators")
        }
        label, name = " + ".join(names[item] for item in lost), titles.get(frozenset(lost))
        return Contingency.model_validate({"id": label, "name": name, **fields})

    listed = {row.id: row for row in scenario.contingencies}
    if outages == "listed":
        if not listed:
            raise InputError(Message("{0} lists no contingencies of its own.", scenario.name))
        return list(listed.values())
    if outages == "double":
        if (count := math.comb(len(items), 2)) > _MOST_CONTINGENCIES:
            raise InputError(
                Message(
                    "There are {0:,} double outages, and the limit is {1:,}. List some.", count, _MOST_CONTINGENCIES
                )
            )
        return [made_of(pair) for pair in combinations(items, 2)]
    by_name = {name: item for item, name in names.items()}
    if outages == "single":
        unusual = [row for row in listed.values() if len(lost := items_of(row)) != 1 or not lost <= names.keys()]
        renamed = (row.model_copy(update={"id": f"listed {row.id}"}) if row.id in by_name else row for row in unusual)
        return [*(made_of([item]) for item in items), *renamed]
    chosen = []
    for text in outages:
        parts = [text.strip()] if text.strip() in by_name else list(dict.fromkeys(map(str.strip, text.split("+"))))
        unknown = [part for part in parts if part not in by_name]
        if unknown and text.strip() not in listed:
            hint = suggestion(unknown[0], [*by_name, *listed])
            raise InputError(
                Message("'{0}' is no branch, generator or source in operation, nor a contingency.{1}", unknown[0], hint)
            )
        chosen.append(listed[text.strip()] if unknown else made_of([by_name[part] for part in parts]))
    return list({row.id: row for row in chosen}.values())


class Likelihood:
    """Components fail independently, and repairs start at once. A common-mode group adds to the loss of its members."""

    def __init__(self, system: System) -> None:
        scenario, self._year, self._ageing = system.scenario, system.year_hours, system.scenario.ageing
        tables = {"branches": scenario.branches, "generators": scenario.sources + scenario.generators}
        rows = [
            ((table, row.id), row)
            for table, table_rows in (tables | {"nodes": scenario.nodes}).items()
            for row in table_rows
        ]
        self._each = {item: found for item, row in rows if (found := self._down(row))}
        tables_of = {item[1]: item for item, _ in reversed(rows)}
        self._groups: dict[frozenset[Item | None], list[tuple[float, float]]] = {}
        for group in scenario.common_modes:
            if found := self._down(group):
                self._groups.setdefault(frozenset(map(tables_of.get, group.components)), []).append(found)
        self.known = bool(self._each or self._groups)

    def _down(self, row: Failing) -> tuple[float, float] | None:
        """The share of time that it is down, and its repairs per hour."""
        rate, hours = yearly_rates(row)[0] + wear_outs_per_year(row, self._ageing), row.repair_hours
        return (rate * hours / (self._year + rate * hours), 1 / hours) if rate and hours else None

    def __call__(self, contingency: Contingency) -> tuple[float | None, float | None]:
        """Times and hours a year for which all of it is out, whatever else is. None without failure data."""
        items = items_of(contingency)
        ways = list(self._groups.get(items, ()))
        if items and items <= self._each.keys():
            singles = [self._each[item] for item in sorted(items)]
            ways.append((math.prod(down for down, _ in singles), sum(repairs for _, repairs in singles)))
        if not ways:
            return None, None
        return self._year * sum(down * repairs for down, repairs in ways), self._year * sum(down for down, _ in ways)
