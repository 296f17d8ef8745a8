"""What a plan's report draws on, and the tables that it shares with the page."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from dashboard.comparison_tables import ComparisonTable, accounts
from dashboard.controls.grids import Cell, number_cell
from dashboard.language import _
from sim.model.schema.money_fields import Measure
from sim.model.schema.tables import Limit
from sim.model.system import System
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.words.money_words import money
from sim.results.words.plan_words import KINDS, step_name
from sim.studies.investing.catalogue import CATALOGUE
from store.database import Database
from store.people.person import current_person
from store.studies import StoredStudy, list_studies, read_study

Result = Mapping[str, Any]
_BRIEF_YEARS = 5
_FEW_YEARS = 50
_MOST_OTHER_LIMITS = 3
_INDEX_NAMES = {
    "saidi": N_("DEC, all interruptions (h)"),
    "regulated_saidi": N_("DEC, as the regulator counts (h)"),
    "saifi": N_("FEC, all interruptions"),
    "regulated_saifi": N_("FEC, as the regulator counts"),
}


@dataclass(frozen=True)
class PlanMatter:
    system: System
    """Today's."""
    result: Result
    options: Mapping[str, Any]
    backtest: StoredStudy | None


def latest_backtest(database: Database, system: System) -> StoredStudy | None:
    """This person's, of the same data. Its name and its catalogue change no prediction."""

    def predicting(document: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in document.items() if key not in ("name", "measures")}

    person = current_person()
    for listed in reversed(list_studies(database)):
        ours = person.made(listed.made_by) or person.role == "viewer"
        if ours and (listed.study, listed.status) == ("backtest", "finished"):
            stored = read_study(database, listed.number)
            if stored and predicting(stored.scenario) == predicting(system.document):
                return stored
    return None


def catalogue_of(system: System) -> list[Measure]:
    return list(system.scenario.measures) or list(map(Measure.model_validate, CATALOGUE))


def has_assumed_price(measure: Measure) -> bool:
    """Also where the user has taken our catalogue over, and left this row's price."""
    price = (measure.id, measure.investment, measure.investment_per_km)
    return any(price == (row["id"], row["investment"], row.get("investment_per_km")) for row in CATALOGUE)


def measure_name(measure: Measure) -> str:
    return step_name({"measure": measure.id, "kind": measure.kind}, _)


def cost_sentences(system: System, result: Result) -> list[str]:
    words = _("The plan costs {amount} now, and {upkeep} a year in upkeep.")
    amount, upkeep = (money(result[key], result["currency"]) for key in ("investment", "yearly_cost"))
    said = [words.format(amount=amount, upkeep=upkeep)]
    brief = {
        row.id: row.life_years for row in catalogue_of(system) if row.life_years and row.life_years <= _BRIEF_YEARS
    }
    if again := [step for step in result["steps"] if step["measure"] in brief]:
        words = _("Of the investment, {amount} must be spent again within {years:g} years to keep its effect.")
        amount = money(sum(step["investment"] for step in again), result["currency"])
        said.append(words.format(amount=amount, years=max(brief[step["measure"]] for step in again)))
    return said


def rough(result: Result) -> list[str]:
    words = _("These figures are rough: they rest on only {years:,} simulated years.")
    return [words.format(years=years)] if (years := result["simulated"]["years"]) < _FEW_YEARS else []


def _covers_all(system: System, limit: Limit) -> bool:
    scope = {name: value for name in ("feeder", "group", "sector") if (value := getattr(limit, name))}
    loads = system.scenario.loads
    return not limit.load and all(getattr(load, name) == value for load in loads for name, value in scope.items())


def _yearly_limits(system: System) -> list[Limit]:
    limits = system.scenario.limits
    return [row for row in limits if row.index in _INDEX_NAMES and row.period == "year" and _covers_all(system, row)]


def recorded_years(system: System, key: str) -> dict[str, float]:
    """Of the whole network."""
    rows = (row for row in system.scenario.recorded_years if not row.feeder)
    return dict(sorted((row.period, value) for row in rows if (value := getattr(row, key, None)) is not None))


def against_limits(system: System, result: Result) -> ComparisonTable:
    """A limit that the plan was asked to meet goes before the scenario's."""
    before, after = result["simulated"]["before"], result["simulated"]["after"]
    limits: dict[str, float] = {
        row.index: row.limit for row in sorted(_yearly_limits(system), key=lambda row: -row.limit)
    }
    asked = {
        f"regulated_{key}" if f"regulated_{key}" in before else key: limit
        for key in ("saidi", "saifi")
        if (limit := result.get("limits", {}).get(key)) is not None
    }
    rows: list[list[Cell]] = []
    for key in (key for key in _INDEX_NAMES if key in before):
        years, limit = recorded_years(system, key), {**limits, **asked}.get(key)
        verdict = "" if limit is None else _("✓ within") if after[key] <= limit else _("✗ above")
        rows.append(
            [
                _(_INDEX_NAMES[key]),
                number_cell(fmean(years.values()), key) if years else (None, "–"),
                number_cell(before[key], key),
                number_cell(after[key], key),
                (None, "–") if limit is None else (limit, formatted(limit, "g")),
                verdict,
            ]
        )
    return ComparisonTable(
        [_("Index"), _("Recorded"), _("Modelled"), _("Planned"), _("Limit"), _("Planned mean")], rows
    )


def limit_notes(system: System, result: Result) -> list[str]:
    words = _(
        "Modelled and planned are means of {years:,} simulated years."
        " A single year can pass a limit that the mean meets."
    )
    notes = [words.format(years=result["simulated"]["years"])]
    if years := sorted({*recorded_years(system, "saidi"), *recorded_years(system, "saifi")}):
        words = _("Recorded is the mean of the years on record ({count:,}), the last of which is {year}.")
        notes.append(words.format(count=len(years), year=years[-1][:20]))
    else:
        notes.append(_("The scenario has no recorded years of the whole network."))
    passed, in_table = result["simulated"]["limits_passed"], {limit.id for limit in _yearly_limits(system)}
    others = sorted(passed.keys() - in_table, key=lambda name: (-passed[name]["after"], name))
    for name in others[:_MOST_OTHER_LIMITS]:
        words = _("The limit {name} is passed in {after}% of years, against {before}% today.")
        notes.append(words.format(name=name[:30], **{k: formatted(100 * v, ".0f") for k, v in passed[name].items()}))
    if len(others) > _MOST_OTHER_LIMITS:
        notes.append(_("No other limit is passed more often."))
    return notes


def two_accounts(result: Result) -> ComparisonTable:
    found = accounts(
        [_("Today"), _("Planned")], [result["accounts"][side] for side in ("before", "after")], result["currency"]
    )
    for row in found.rows:
        before, after = (round(cell[0] or 0) for cell in row[1:] if not isinstance(cell, str))
        row.append((after - before, "+" * (after > before) + money(after - before)))
    return ComparisonTable([*found.headings, _("Difference")], found.rows)


def by_kind(result: Result) -> ComparisonTable:
    rows: list[list[Cell]] = []
    for kind, name in KINDS.items():
        if steps := [step for step in result["steps"] if step["kind"] == kind]:
            sums = (len(steps), *(sum(step[key] for step in steps) for key in ("investment", "yearly_cost")))
            rows.append([_(name), *((amount, money(amount)) for amount in sums)])
    return ComparisonTable([_("Measure"), _("How many"), _("Investment"), _("Upkeep a year")], rows)


def catalogue_table(system: System) -> ComparisonTable:
    rows: list[list[Cell]] = []
    for row in catalogue_of(system):
        values = (row.investment, row.investment_per_km, row.yearly_cost, row.life_years)
        cells: list[Cell] = [(value, "–" if value is None else formatted(value, ",.12g")) for value in values]
        rows.append([measure_name(row), *cells, _("assumed") if has_assumed_price(row) else _("given")])
    headings = [
        _("Measure"),
        _("Investment"),
        _("Plus, for each km"),
        _("Upkeep a year"),
        _("Life (years)"),
        _("Price"),
    ]
    return ComparisonTable(headings, rows)
