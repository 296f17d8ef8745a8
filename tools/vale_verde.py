"""Makes the bundled example Vale Verde. `python -m tools.vale_verde` writes it again.

Its proportions follow the counts in the BDGD of EFLUL for 2020. Nothing else is taken from that utility.
"""

import math
import random
from calendar import monthrange
from typing import Any

import numpy as np
import yaml

from scenarios import bundled
from sim.engine.block import Engine
from sim.model.validation import validate

Row = dict[str, Any]
Tables = dict[str, list[Row]]
LOAD_TYPES = {"residential": "town", "rural": "farms", "industrial": "factory"}
HEAD = """format: 1
name: Vale Verde (invented)
description: >
  An invented utility in the south of Brazil, with a real one's proportions: a town and its farms on four feeders,
  one crew by day and one by night, and neighbours who help in a storm. Most switches are manual, so crews must
  find each fault and drive to them. The network, the wind, the prices and the records are all made up.
defaults:
  switching_by: crew
  switching_hours: 0.15
  switching_first: true
  repair_distribution: lognormal
  sustained_minutes: 3
  dispatch: critical_first
wind: {storm_kmh: 60, no_work_kmh: 70, travel_factor: 1.5, footprint_speed_kmh: 50, tail: true}
costs: {currency: R$, crew_per_year: 420000}
regulation: {rules: prodist, low_tariff_per_kwh: 0.25, medium_tariff_per_kwh: 0.1}
road_map: {speed_kmh: 50, snap_km: 4}
fragility:
  - {id: open, gust_kmh: [45, 60, 70, 80, 90, 100, 120], failures_per_km_hour: [0, 0.001, 0.005, 0.018, 0.058, 0.17, 1]}
  - {id: wooded, gust_kmh: [45, 60, 70, 80, 90, 100, 120], failures_per_km_hour: [0, 0.003, 0.014, 0.05, 0.17, 0.5, 1]}
types:
  - {id: trunk, failures_per_km_year: 0.12, temporary_per_km_year: 0.4, repair_hours: 1.5, repair_sd_hours: 1, fragility: open}
  - {id: urban lateral, failures_per_km_year: 0.4, temporary_per_km_year: 0.5, repair_hours: 1, repair_sd_hours: 0.7, fragility: open}
  - {id: rural lateral, failures_per_km_year: 0.4, temporary_per_km_year: 0.7, repair_hours: 1.5, repair_sd_hours: 1, fragility: wooded}
  - {id: transformer, kind: transformer, failures_per_year: 0.8, repair_hours: 1.2, repair_sd_hours: 1, fuse_saving: false}
  - {id: town, dic_limit_hours: 7, fic_limit: 4, dmic_limit_hours: 5}
  - {id: farms, rural: true, dic_limit_hours: 16, fic_limit: 6, dmic_limit_hours: 12}
  - {id: factory, voltage_class: medium, dic_limit_hours: 5, fic_limit: 4, dmic_limit_hours: 5}
  - {id: remote, remote: true, switching_hours: 0.1}
sectors:
  - {id: residential, curve: home, damage_per_kwh: 12}
  - {id: rural, curve: home, damage_per_kwh: 15}
  - {id: industrial, curve: work, damage_per_kwh: 30}
curves:
  - {id: home, hourly: [55, 48, 45, 44, 45, 52, 66, 72, 66, 62, 62, 66, 70, 68, 66, 66, 70, 82, 96, 100, 98, 90, 78, 65]}
  - {id: work, hourly: [45, 45, 45, 45, 45, 55, 75, 95, 100, 100, 100, 95, 85, 95, 100, 100, 95, 85, 65, 55, 50, 45, 45, 45]}
limits:
  - {id: DEC, index: regulated_saidi, limit: 4.5}
  - {id: FEC, index: regulated_saifi, limit: 3.5}
crews:
  - {id: Day, depot: SE, speed_kmh: 45, travel_hours: 0.15, patrol_kmh: 25, shift_start_hour: 7, shift_hours: 12, work_limit_hours: 14}
  - {id: Night, depot: SE, speed_kmh: 45, travel_hours: 0.15, patrol_kmh: 15, shift_start_hour: 19, shift_hours: 12, work_limit_hours: 14}
  - {id: Neighbour 1, depot: SE, speed_kmh: 45, patrol_kmh: 20, called_at_queue: 4, call_delay_hours: 1.5, call_cost: 1500, cost_per_hour: 350}
  - {id: Neighbour 2, depot: SE, speed_kmh: 45, patrol_kmh: 20, called_at_queue: 8, call_delay_hours: 3, call_cost: 2500, cost_per_hour: 350}
  - {id: Neighbour 3, depot: SE, speed_kmh: 45, patrol_kmh: 20, called_at_queue: 8, call_delay_hours: 3, call_cost: 2500, cost_per_hour: 350}
mobile_generators:
  - {id: Generator, depot: SE, capacity_kw: 400, speed_kmh: 40, preparation_hours: 0.5, setup_hours: 0.75, fuel_hours: 8, refuel_hours: 1, feeders: Centro; Fábricas}
sources:
  - {id: Substation, node: SE, failures_per_year: 0.3, repair_hours: 1, repair_sd_hours: 0.5}
"""  # noqa: E501
# Each feeder's name, its heading at the start and its turn at each section, in degrees, its sections and their km.
FEEDERS = (
    ("Centro", 200, 7, 14, 0.35),
    ("Fábricas", 320, -7, 14, 0.4),
    ("Serra", 100, -2.5, 22, 0.8),
    ("Rio", 25, 2.5, 22, 0.8),
)
TIES = (("C14", "F14", True), ("S22", "R22", False), ("S10", "R10", False), ("F5", "R3", False))
TOWN_KM = 3.5
WIND_YEARS, RECORDED_YEARS = (2021, 2022, 2023, 2024), (2022, 2023, 2024)
STRONGEST_GUSTS = (78, 94, 72, 86)


class Builder:
    def __init__(self) -> None:
        self.draw, self.places = random.Random(7), {"SE": (0.0, 0.0)}
        self.tables: Tables = {name: [] for name in ("branches", "devices", "loads", "roads")}

    def line(self, start: str, end: str, place: tuple[float, float], kind: str) -> str:
        """It bends a little, as along a road."""
        (x, y), self.places[end] = self.places[start], place
        bend = self.draw.uniform(-0.15, 0.15)
        middle = ((x + place[0]) / 2 - bend * (place[1] - y), (y + place[1]) / 2 + bend * (place[0] - x))
        km = math.dist((x, y), middle) + math.dist(middle, place)
        route = " ".join(f"{value:.2f}" for value in (x, y, *middle, *place))
        row = {"id": f"L-{end}", "from": start, "to": end, "type": kind, "length_km": round(km, 2), "route": route}
        self.tables["branches"].append(row)
        return f"L-{end}"

    def device(self, prefix: str, kind: str, branch: str, at: str, **fields: object) -> None:
        self.tables["devices"].append({"id": prefix + branch[1:], "kind": kind, "branch": branch, "at": at, **fields})

    def step(self, node: str, degrees: float, km: float) -> tuple[float, float]:
        x, y = self.places[node]
        return x + km * math.cos(math.radians(degrees)), y + km * math.sin(math.radians(degrees))

    def is_urban(self, node: str) -> bool:
        return math.hypot(*self.places[node]) < TOWN_KM

    def transformer(self, node: str, feeder: str) -> None:
        """Its failures include those of its low-voltage lines."""
        x, y = self.places[node]
        self.places[low := f"{node}t"] = (x + 0.03, y + 0.03)
        self.tables["branches"].append({"id": f"T-{node}", "from": node, "to": low, "type": "transformer"})
        self.device("FT", "fuse", f"T-{node}", node, fuse_saving=False, reclosing_hours=0.25)
        sector = "residential" if self.is_urban(node) else "rural"
        customers = round(self.draw.lognormvariate(3.5 if sector == "residential" else 1.4, 0.6)) + 1
        kw = customers * (0.45 if sector == "residential" else 0.9)
        if self.draw.random() < (0.3 if feeder == "Fábricas" else 0.04):
            sector, customers, kw = "industrial", 1, self.draw.uniform(80, 400)
        row = {"id": node, "node": low, "customers": customers, "average_kw": round(kw, 1), "sector": sector}
        self.tables["loads"].append(row | {"feeder": feeder, "type": LOAD_TYPES[sector]})

    def lateral(self, root: str, side: str, degrees: float, feeder: str) -> None:
        urban, node = self.is_urban(root), root
        for number in range(1, self.draw.randint(2, 4) + 1):
            degrees += self.draw.uniform(-25, 25)
            place = self.step(node, degrees, self.draw.uniform(0.15, 0.3) if urban else self.draw.uniform(0.2, 0.5))
            branch = self.line(node, end := f"{root}{side}{number}", place, f"{'urban' if urban else 'rural'} lateral")
            if node == root:
                self.device("F", "fuse", branch, root, reclosing_hours=0.25)
            self.transformer(node := end, feeder)

    def feeder(self, name: str, degrees: float, turn: float, sections: int, km: float) -> None:
        node = "SE"
        for number in range(1, sections + 1):
            degrees += turn + self.draw.uniform(-6, 6)
            branch = self.line(node, end := f"{name[0]}{number}", self.step(node, degrees, km), "trunk")
            if number == 1:
                self.device("CB", "breaker", branch, node, automatic_reclosing=True, type="remote")
            elif sections > 20 and number in (7, 15):
                remote = {"type": "remote"} if number == 7 else {}
                self.device("R", "recloser", branch, node, fuse_saving=True, **remote)
            elif number % 2:
                self.device("S", "switch", branch, node, **({"fault_indicator": True} if number == 11 else {}))
            self.tables["roads"].append({"id": f"Road {end}", "from": node, "to": end})
            for side, across in (("a", 90), ("b", -90)) if number > 1 else ():
                self.lateral(end, side, degrees + across, name)
            node = end

    def tie(self, one: str, other: str, remote: bool) -> None:
        km = round(math.dist(self.places[one], self.places[other]), 2)
        row = {"id": (name := f"L-{one}-{other}"), "from": one, "to": other, "type": "trunk", "length_km": km}
        self.tables["branches"].append(row)
        self.device("TIE", "switch", name, other, normally_open=True, **({"type": "remote"} if remote else {}))
        ford = {"closed_in_storm": True} if one == "S10" else {}
        self.tables["roads"].append({"id": f"Road {one}-{other}", "from": one, "to": other, **ford})


def network() -> Tables:
    builder = Builder()
    for feeder in FEEDERS:
        builder.feeder(*feeder)
    for tie in TIES:
        builder.tie(*tie)
    for row in builder.tables["loads"]:
        row |= {"critical": True} if row["id"] in ("C4a1", "R6b1") else {}
    nodes = [{"id": name, "x_km": round(x, 2), "y_km": round(y, 2)} for name, (x, y) in builder.places.items()]
    return {"nodes": nodes, **builder.tables}


def wind_months() -> list[Row]:
    """A breeze that is strongest in the afternoon, and fronts that are most frequent in spring and summer."""
    draw, rows = np.random.default_rng(7), []
    for year, strongest in zip(WIND_YEARS, STRONGEST_GUSTS, strict=True):
        lengths = [24 * monthrange(year, month)[1] for month in range(1, 13)]
        hours = np.arange(sum(lengths))
        days = np.interp(hours, np.arange(0, len(hours) + 24, 24), draw.weibull(3, len(hours) // 24 + 1))
        gusts = days * (20 - 6 * np.cos((hours - 3) / 24 * 2 * np.pi))
        peaks = np.sort(48 + draw.exponential(8, 25))
        for peak in (*np.minimum(peaks[:-1], strongest - 6), strongest):
            middle = 24 * int(draw.normal(330, 70) % 360 + 2) + draw.integers(13, 23)
            gusts = np.maximum(gusts, peak * np.exp(-(((hours - middle) / draw.uniform(2, 5)) ** 2)))
        for month, part in enumerate(np.split(gusts, np.cumsum(lengths)[:-1]), 1):
            rows.append({"id": f"{year}-{month:02}", "gust_kmh": " ".join(f"{gust:.0f}" for gust in part)})
    return rows


def records(document: dict[str, Any]) -> Tables:
    """Years of a twin whose rural laterals fail half as often again, so that a calibration has something to find."""
    types = [row | {"failures_per_km_year": 0.6} if row["id"] == "rural lateral" else row for row in document["types"]]
    system, count = validate(document | {"types": types}), len(RECORDED_YEARS)
    found = Engine(system).play(2024, 0, count, count, 1).ledger.interruptions
    share, years, loads = system.demand.customers / system.demand.customers.sum(), [], []
    for number, year in enumerate(RECORDED_YEARS):
        of_year = found.where(~found.momentary & (found.start // system.year_hours == number))
        times, hours = (np.bincount(of_year.load, part, len(share)) for part in (None, of_year.hours))
        years.append({"id": year, "saifi": round(float(share @ times), 2), "saidi": round(float(share @ hours), 2)})
        rows = zip(system.scenario.loads, times.tolist(), hours.round(2).tolist(), strict=True)
        loads = [{"load": load.id, "year": year, "frequency": n, "duration_hours": h} for load, n, h in rows]
    return {"recorded_years": years, "recorded_loads": loads}


def text() -> str:
    tables = network() | {"wind_months": wind_months()}
    tables |= records(yaml.safe_load(HEAD) | tables)
    lines = []
    for name, rows in tables.items():
        dumped = (
            yaml.safe_dump(row, default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6)
            for row in rows
        )
        lines += [f"{name}:\n", *(f"  - {row}" for row in dumped)]
    return HEAD + "".join(lines)


if __name__ == "__main__":
    bundled()["storm-city"].with_stem("vale-verde").write_text(text(), encoding="utf-8")
