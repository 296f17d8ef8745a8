"""Gathers customers into loads, with their classes, energy, curves and recorded interruptions."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sim.formats.bdgd.codes import customer_class
from sim.formats.bdgd.equipment import UtilityEquipment, is_active
from sim.formats.bdgd.geodatabase import Geodatabase, Layer
from sim.formats.bdgd.graph import Ids
from sim.formats.bdgd.summary import ImportSummary
from sim.formats.files.limits import MOST_CUSTOMERS, MOST_SEGMENTS
from sim.model.arrays import Floats
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.surroundings.geography import Point

_MONTHS = {name: [f"{name}_{month:02}" for month in range(1, 13)] for name in ("ENE", "FIC", "DIC")}
_LABELS = ("SIT_ATIV", "CLAS_SUB", "TIP_CC", "CONJ")
_DETAILS = (*_LABELS, "FIC", "DIC", *_MONTHS["FIC"], *_MONTHS["DIC"])


@dataclass(eq=False)
class CustomerSite:
    """A transformer with its customers, or one medium-voltage customer."""

    id: str
    node: str
    feeder: str
    area: str
    point: Point | None = None
    transformer: bool = False
    low_voltage_km: float = 0.0
    kwh: float = 0.0
    classes: Counter[str] = field(default_factory=Counter)
    groups: Counter[str] = field(default_factory=Counter)
    kwh_by_curve: dict[str, float] = field(default_factory=dict)
    records: Floats = field(default_factory=lambda: np.zeros((2, 12)))
    """Interruptions and hours by month, summed over its customers. A yearly record stands in the first month."""

    @property
    def customers(self) -> int:
        return self.classes.total()


class Customers:
    def __init__(
        self,
        database: Geodatabase,
        feeders: Collection[str] | None,
        equipment: UtilityEquipment,
        summary: ImportSummary,
    ) -> None:
        self._summary, self._ids, self._by_month, self._negative = summary, Ids(), True, 0
        nodes = {node for node, links in equipment.graph.at.items() if links}
        ends = ("COD_ID", "PAC_1", "PAC_2", "CTMT")
        layer = database.read("UNTRMT", ends, ("ARE_LOC",), feeders=feeders, shapes=True, most=MOST_SEGMENTS)
        transformers: dict[str, CustomerSite] = {}
        behind: dict[str, CustomerSite] = {}
        for (name, one, other, feeder, area), points in zip(layer.rows(*ends, "ARE_LOC"), layer.points(), strict=True):
            high, low = (other, one) if other in nodes and one not in nodes else (one, other)
            if name and name not in transformers:
                site = CustomerSite(
                    self._ids(name), high, feeder, area, points[0] if points else None, transformer=True
                )
                transformers[name] = behind[low] = site
        layer = database.read("SSDBT", (), ("UNI_TR_MT", "COMP"), feeders=feeders)
        for name, length in zip(layer.texts("UNI_TR_MT"), layer.numbers("COMP").tolist(), strict=True):
            if name in transformers and 0 < length < 1e5:
                transformers[name].low_voltage_km += length / 1000
        if not layer.size:
            summary.warn("Left out: failures at low voltage, since the file has no low-voltage segments.")

        layer = database.read(
            "UCBT_tab", ("UNI_TR_MT", *_MONTHS["ENE"]), _DETAILS, feeders=feeders, most=MOST_CUSTOMERS
        )
        names = layer.texts("UNI_TR_MT")
        self._gather(layer, [transformers.get(name) for name in names])
        states = layer.texts("SIT_ATIV")
        if strays := [n for n, state in zip(names, states, strict=True) if n not in transformers and is_active(state)]:
            summary.warn(
                Message(
                    "Check: {0:,} customers were left out, since their transformers are not among those read: {1}.",
                    len(strays),
                    some_of(list(dict.fromkeys(strays))),
                )
            )
        self.sites = [site for site in transformers.values() if site.customers]
        low_voltage, served = sum(site.customers for site in self.sites), len(self.sites)

        labels = ("COD_ID", "PN_CON", "ARE_LOC")
        layer = database.read(
            "UCMT_tab", ("PAC", "CTMT", *_MONTHS["ENE"]), (*_DETAILS, *labels), feeders=feeders, shapes=True
        )
        own_sites: list[CustomerSite | None] = []
        for name, pole, area, node, feeder, state in layer.rows(*labels, "PAC", "CTMT", "SIT_ATIV"):
            point = None
            if node not in nodes and node in behind and node not in ("", "0"):
                node, point = behind[node].node, behind[node].point
            if node not in nodes and pole not in ("", "0"):
                node = equipment.at_pole.get(pole, node)
            own_sites.append(
                CustomerSite(self._ids(name or f"MT {node}"), node, feeder, area, point) if is_active(state) else None
            )
        self._gather(layer, own_sites)
        self.sites += filter(None, own_sites)
        if not self.sites:
            raise InputError(Message("{0}: has no active customers in the feeders that were read.", database.file))
        if not database.name_of("UCMT_tab"):
            summary.warn("Check: the file has no layer of medium-voltage customers, so their load is missing.")
        summary.warn(
            Message(
                "Read: {0:,} low-voltage customers on {1:,} transformers, and {2:,} medium-voltage customers,"
                " with a mean demand of {3:,.0f} kW.",
                low_voltage,
                served,
                len(self.sites) - served,
                sum(s.kwh for s in self.sites) / 8760,
            )
        )
        summary.warn(
            Message(
                "Left out: disconnected customers, and {0:,} transformers without low-voltage customers.",
                len(transformers) - served,
            )
        )
        if self._negative:
            summary.warn(Message("Assumed: negative energy or records count as zero ({0:,} values).", self._negative))

    def _gather(self, layer: Layer, sites: list[CustomerSite | None]) -> None:
        def months(name: str) -> Floats:
            values = np.column_stack([layer.numbers(column) for column in _MONTHS[name]])
            if layer.size and not layer.has(f"{name}_01"):
                values[:, 0], self._by_month = layer.numbers(name), False
            self._negative += int((values < 0).sum())
            return np.maximum(values, 0)

        energy, records = months("ENE").sum(axis=1).tolist(), np.stack([months("FIC"), months("DIC")], axis=1)
        for site, (state, subclass, curve, group), kwh, record in zip(
            sites, layer.rows(*_LABELS), energy, records, strict=True
        ):
            if site and is_active(state):
                site.classes[customer_class(subclass)] += 1
                site.groups[group] += 1
                site.kwh += kwh
                site.kwh_by_curve[curve] = site.kwh_by_curve.get(curve, 0.0) + kwh
                site.records += record

    def recorded(self, database: Geodatabase) -> dict[str, list[dict[str, Any]]]:
        """The tables of records: means over the customers of each load, of each feeder, and of all."""
        warn = self._summary.warn
        if not any(site.records.any() for site in self.sites):
            warn("Left out: recorded interruptions, since the file holds none.")
            return {}
        if (year := _year(database, self._summary)) is None:
            warn("Left out: recorded interruptions, since neither the layer BASE nor the file's name tells their year.")
            return {}

        def means(sites: list[CustomerSite], *fields: str) -> dict[str, float]:
            totals = np.sum([site.records for site in sites], axis=(0, 2)) / sum(site.customers for site in sites)
            return dict(zip(fields, totals.round(6).tolist(), strict=True))

        loads, by_feeder = [], dict[str, list[CustomerSite]]()
        for site in self.sites:
            by_feeder.setdefault(site.feeder, []).append(site)
            row = {
                "id": f"{site.id} {year}",
                "load": site.id,
                "year": year,
                **means([site], "frequency", "duration_hours"),
            }
            if self._by_month:
                row["monthly_frequency"], row["monthly_duration_hours"] = (
                    (site.records / site.customers).round(6).tolist()
                )
            loads.append(row)
        whole = means(self.sites, "saifi", "saidi")
        warn(
            Message(
                "Read: the records of {0}, with a mean FIC of {1:.3f} and a mean DIC of {2:.3f} hours.",
                year,
                whole["saifi"],
                whole["saidi"],
            )
        )
        feeders = [
            {"id": f"{year} {name}", "year": year, "feeder": name, **means(sites, "saifi", "saidi")}
            for name, sites in sorted(by_feeder.items())
        ]
        return {"recorded_years": [{"id": str(year), **whole}, *feeders], "recorded_loads": loads}


def _year(database: Geodatabase, summary: ImportSummary) -> int | None:
    """The period covered, which is not always the year in the file's name."""
    for dates in database.read("BASE", (), ("DAT_INC", "DAT_FNL")).rows("DAT_INC", "DAT_FNL"):
        if years := re.findall(r"(?:19|20)\d\d", " ".join(dates)):
            if years[0] != years[-1]:
                summary.warn(
                    Message(
                        "Check: the file covers {0} to {1}. Its records were taken as one year's.", dates[0], dates[1]
                    )
                )
            return int(years[-1])
    if named := re.search(r"_(20\d\d)-\d\d-\d\d_[^/\\]*$", database.file):
        summary.warn(Message("Assumed: the records are of {0}, the year in the file's name.", named[1]))
        return int(named[1])
    return None


def weekly_curves(database: Geodatabase) -> dict[str, list[float]]:
    """168 hours from Monday, with a mean of 1. A missing Saturday or Sunday is like a working day."""
    quarters = [f"POT_{number:02}" for number in range(1, 97)]
    layer = database.read("CRVCRG", (), ("COD_ID", "TIP_DIA", *quarters))
    hours = np.column_stack([layer.numbers(name) for name in quarters]).clip(0).reshape(-1, 24, 4).mean(axis=2)
    days: dict[str, dict[str, Floats]] = {}
    for (name, day), values in zip(layer.rows("COD_ID", "TIP_DIA"), hours, strict=True):
        if name and values.any():
            days.setdefault(name, {})[day.upper()] = values
    weeks = {
        name: np.concatenate([given.get(day, given["DU"]) for day in ["DU"] * 5 + ["SA", "DO"]])
        for name, given in days.items()
        if "DU" in given
    }
    return {name: (week / week.mean()).round(4).tolist() for name, week in weeks.items()}
