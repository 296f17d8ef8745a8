"""Checks the wind's record, the fragility curves, and what uses them."""

import re
from calendar import monthrange
from itertools import pairwise

from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.scenario import Scenario, natural_order
from sim.model.schema.tables import Branch
from sim.model.schema.wind_fields import HIGHEST_GUST_KMH
from sim.model.surroundings.geography import node_positions, nodes_of
from sim.model.surroundings.wind import STARTING_CURVES


def check_wind(scenario: Scenario, named_curves: set[str], findings: Findings) -> None:
    """`named_curves` are the ids of all rows of fragility, also of those with errors."""
    _check_curves(scenario, findings)
    _check_record(scenario, findings)
    known, exposed = named_curves | STARTING_CURVES.keys(), []
    for table, row in scenario.failing_rows():
        if row.fragility is None:
            continue
        exposed.append(row)
        if row.fragility not in known:
            words = Message("fragility '{0}' is not in fragility, and is no starting curve.", row.fragility)
            findings.error(words + findings.suggest(row.fragility, known), table, row.id, "fragility")
        if isinstance(row, Branch) and row.kind != "transformer" and row.length_km is None:
            findings.error(Message("{0} is missing, and {1} needs it.", "length_km", "fragility"), table, row.id)
    for unit in (unit for unit in scenario.generators if unit.fragility):
        findings.error("wind does not strike generators.", "generators", unit.id, "fragility")
    if not scenario.wind_months:
        return
    if not exposed:
        findings.warn("no component has a fragility, so the wind breaks nothing.", "wind")
    if assumed := sorted({row.fragility or "" for row in exposed} & STARTING_CURVES.keys() - named_curves):
        words = Message("the starting curves {0} are assumed. Calibrate them to a log of outages.", some_of(assumed))
        findings.warn(words, "wind")
    if scenario.wind.footprint_km or scenario.wind.footprint_speed_kmh:
        nodes = {node for row in exposed for node in nodes_of(scenario, row)}
        if unplaced := sorted(nodes - node_positions(scenario).keys(), key=natural_order):
            findings.error(
                Message("a storm's footprint needs the positions of {0} in nodes.", some_of(unplaced)), "wind"
            )


def _check_curves(scenario: Scenario, findings: Findings) -> None:
    for curve in scenario.fragility:
        if not curve.gust_kmh or len(curve.gust_kmh) != len(curve.failures_per_km_hour):
            findings.error(
                "gust_kmh and failures_per_km_hour need as many values as each other.", "fragility", curve.id
            )
        elif any(lower >= higher for lower, higher in pairwise(curve.gust_kmh)):
            findings.error("gust_kmh must rise.", "fragility", curve.id, "gust_kmh")
        elif max(curve.failures_per_km_hour) > 100:
            words = "failures_per_km_hour is above 100, which no line can do. Check its unit."
            findings.error(words, "fragility", curve.id, "failures_per_km_hour")


def _check_record(scenario: Scenario, findings: Findings) -> None:
    if scenario.wind.files:
        findings.error("files work only in a scenario file. Give the gusts in wind_months.", "wind", field="files")
    months = set()
    for row in scenario.wind_months:
        if not (found := re.fullmatch(r"([12]\d{3})-(0[1-9]|1[0-2])", row.id)):
            findings.error("the id must be a year and a month, such as 2016-01.", "wind_months", row.id, "id")
            continue
        months.add(int(found[2]))
        if len(row.gust_kmh) != (hours := 24 * monthrange(int(found[1]), int(found[2]))[1]):
            words = Message("gust_kmh has {0:,} values, but that month has {1:,} hours.", len(row.gust_kmh), hours)
            findings.error(words, "wind_months", row.id, "gust_kmh")
        elif max(row.gust_kmh) > HIGHEST_GUST_KMH:
            words = Message("a gust of {0:,.0f} km/h is more than any that was ever measured.", max(row.gust_kmh))
            findings.error(words, "wind_months", row.id, "gust_kmh")
    if 0 < len(months) < 12:
        words = Message(
            "the record lacks {0} months of the year, which take the wind of the nearest.", 12 - len(months)
        )
        findings.warn(words, "wind")
