"""A plan for a spreadsheet and for a GIS."""

import json
from collections.abc import Sequence
from typing import Any

from dashboard.comparison_tables import ComparisonTable
from dashboard.language import _
from dashboard.report.plan import matter as tables
from dashboard.report.plan.matter import PlanMatter, Result
from dashboard.report.plan.pages import assumptions, choices, steps_note
from sim.model.system import System
from sim.results.words.plan_words import step_name, step_place

Sheet = tuple[Sequence[str], Sequence[Sequence[object]]]
_PROPERTIES = (
    "id",
    "measure",
    "kind",
    "branch",
    "at",
    "to",
    "length_km",
    "investment",
    "yearly_cost",
    "saving_per_year",
)


def step_sheet(result: Result) -> Sheet:
    headings = [_("Step"), _("Measure"), _("Where"), _("Investment"), _("Upkeep a year"), _("Change in DEC (h)")]
    headings += [_("Change in FEC"), _("Saves a year"), _("Simulated"), _("95% interval, low"), _("95% interval, high")]
    headings += [_("Payback (years)"), _("Pays (%)"), _("Name"), _("Branches")]
    headings += [_("Saving with uncertain data, low"), _("Saving with uncertain data, high")]
    rows = []
    for number, step in enumerate(result["steps"], 1):
        found, chance = step["simulated_saving"], step["chance_it_pays"]
        ends = [None if found["verdict"] == "too_few" else found[end] for end in ("low", "high")]
        savings = [step["saving_per_year"], found["mean"], *ends, step["payback_years"], chance and 100 * chance]
        rows.append(
            [
                *(number, step_name(step, _), step_place(step, _), step["investment"], step["yearly_cost"]),
                *(step["change"]["saidi"], step["change"]["saifi"]),
                *(savings if result["saving_of"] else [None] * len(savings)),
                *(step["id"], "; ".join(step["branches"])[:30_000]),
                *((step.get("saving_range") or {}).get(end) for end in ("low", "high")),
            ]
        )
    return headings, rows


def _values(found: ComparisonTable) -> Sheet:
    return found.headings, [[cell if isinstance(cell, str) else cell[0] for cell in row] for row in found.rows]


def workbook(matter: PlanMatter) -> bytes:
    from sim.formats.files import xlsx_table  # openpyxl is slow to import.

    result, system = matter.result, matter.system
    curve = {"investment": _("Investment"), "saidi": _("SAIDI"), "saifi": _("SAIFI")}
    if result["saving_of"]:
        curve |= {"saving_per_year": _("Saving, by formula"), "net_per_year": _("After repaying the investment")}
    ties = {"tie": _("Tie"), "toward": _("Toward"), "load_kw": _("Takes (kW)"), "spare_kw": _("Has room for (kW)")}
    ties["runs_out_in_years"] = _("Runs out in (years)")
    notes = [steps_note(result), *tables.limit_notes(system, result), *assumptions(matter), *choices(matter)]
    sheets: dict[str, Sheet] = {
        _("The steps, in order"): step_sheet(result),
        _("DEC and FEC"): _values(tables.against_limits(system, result)),
        _("Two accounts"): _values(tables.two_accounts(result)),
        _("Benefit against budget"): (list(curve.values()), [[row[key] for key in curve] for row in result["curve"]]),
        _("Ties"): (list(ties.values()), [[row[key] for key in ties] for row in result["ties"]]),
        _("The catalogue"): _values(tables.catalogue_table(system)),
        _("Notes"): ([_("Notes")], [[note[:30_000]] for note in notes]),
    }
    with xlsx_table.new_workbook() as book:
        for title, (headings, rows) in sheets.items():
            xlsx_table.fill(xlsx_table.new_sheet(book, title, headings), headings, rows)
        return xlsx_table.workbook_bytes(book)


def on_the_globe(system: System) -> dict[str, list[float]]:
    return {n.id: [n.lon, n.lat] for n in system.scenario.nodes if n.lon is not None and n.lat is not None}


def geojson(matter: PlanMatter) -> bytes:
    """By RFC 7946, which knows only longitude and latitude. A step without them has no geometry."""
    system, features = matter.system, []
    places, branches = on_the_globe(system), {branch.id: branch for branch in system.scenario.branches}

    def line(name: str) -> list[list[float]]:
        branch = branches[name]
        if not (branch.from_node in places and branch.to_node in places):
            return []
        route = branch.route or (*places[branch.from_node], *places[branch.to_node])
        return [list(pair) for pair in zip(route[::2], route[1::2], strict=True)]

    def geometry(step: Result) -> dict[str, Any] | None:
        if step["to"]:
            ends = [places.get(step[end]) for end in ("at", "to")]
            return {"type": "LineString", "coordinates": ends} if all(ends) else None
        if step["at"]:
            return {"type": "Point", "coordinates": places[step["at"]]} if step["at"] in places else None
        paths = list(filter(None, map(line, step["branches"])))
        return {"type": "MultiLineString", "coordinates": paths} if paths else None

    for number, step in enumerate(matter.result["steps"], 1):
        properties = {"step": number, **{key: step[key] for key in _PROPERTIES}, "currency": matter.result["currency"]}
        if not matter.result["saving_of"]:
            properties["saving_per_year"] = None
        properties |= {"branches": "; ".join(step["branches"]), "saidi_change": step["change"]["saidi"]}
        features.append({"type": "Feature", "geometry": geometry(step), "properties": properties})
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()
