"""The tables of a comparison, which its page and the report share."""

from collections.abc import Sequence
from typing import NamedTuple

from dashboard.controls.grids import Cell, estimate_cells, number_cell
from dashboard.controls.widgets import index_heading
from dashboard.editing.words import heading, word
from dashboard.language import _
from sim.model.schema.settings import SETTINGS
from sim.results.comparing.accounts import Accounts
from sim.results.comparing.comparison import Comparison, Shift
from sim.results.numbers import fixed, scale
from sim.results.summary import Change
from sim.results.words import findings, money_words
from sim.results.words.sentences import unit


class ComparisonTable(NamedTuple):
    headings: list[str]
    rows: list[list[Cell]]


def data_changes(comparison: Comparison, place: int) -> ComparisonTable:
    def field(table: str, name: str) -> str:
        return heading("settings", f"{table}.{name}") if table in SETTINGS else heading(table, name)

    changes = comparison["details"][place - 1]["changes"]
    return ComparisonTable(
        [_("Where"), _("Rows"), _("What changed")], [[*findings.change_texts(c, _, word, field)] for c in changes]
    )


def accounts(names: Sequence[str], columns: Sequence[Accounts], currency: str) -> ComparisonTable:
    headings, texts = money_words.accounts_table(names, columns, currency, _)
    amounts = zip(*map(money_words.account_amounts, columns), strict=True)
    return ComparisonTable(
        headings,
        [[name, *zip(values, shown, strict=True)] for (name, *shown), values in zip(texts, amounts, strict=True)],
    )


def accounts_of_variants(comparison: Comparison) -> ComparisonTable:
    """No rows where nothing has a price, or an earlier release stored the comparison."""
    variants = comparison["variants"]
    columns = [variant["accounts"] for variant in variants if "accounts" in variant]
    if len(columns) < len(variants) or not any(any(money_words.account_amounts(column)) for column in columns):
        return ComparisonTable([], [])
    return accounts([variant["name"] for variant in variants], columns, comparison["currency"])


def accounts_note() -> str:
    return _(
        "Costs in a mean simulated year, without the investment. The two accounts are never added,"
        " since compensation passes from one to the other. A line is 0 where the scenario has no price for it."
    )


def indices(comparison: Comparison, place: int) -> ComparisonTable:
    contrast = comparison["details"][place - 1]
    rows = [
        [
            index_heading(key, comparison["currency"]),
            number_cell(contrast["before"][key], key),
            number_cell(contrast["after"][key], key),
            *_shift_cells(findings.shift_of(comparison, place, key), key),
        ]
        for key in contrast["verdicts"]
        if key not in comparison["without_data"]
    ]
    return ComparisonTable(
        [_("Index"), _("First"), _("Variant"), _("Difference"), _("95% interval"), _("Verdict")], rows
    )


def loads(comparison: Comparison, place: int, key: str, *, feeders: bool = False) -> ComparisonTable:
    """The largest change first."""
    contrast = comparison["details"][place - 1]
    shifts = [
        (name, indices[key])
        for name, indices in (contrast["feeders"] if feeders else contrast["loads"]).items()
        if key in indices
    ]
    shifts.sort(key=lambda pair: -abs(pair[1]["mean"]))
    return ComparisonTable(
        [
            _("Feeder") if feeders else _("Load"),
            index_heading(key, comparison["currency"]),
            _("95% interval"),
            _("Verdict"),
        ],
        [[name, *_shift_cells(shift, key)] for name, shift in shifts],
    )


def limits(comparison: Comparison, place: int) -> ComparisonTable:
    """Of the limits that both have."""
    rows = [
        [
            name,
            *(
                estimate_cells(comparison["variants"][side]["limits"][name]["probability"], "probability")[0]
                for side in (0, place)
            ),
            *_shift_cells(shifts["probability"], "probability"),
            *(_cells(shifts["payment"], "payment", sign=True) if "payment" in shifts else ((None, ""), "")),
        ]
        for name, shifts in comparison["details"][place - 1]["limits"].items()
    ]
    chances = [_("First (% of years)"), _("Variant (% of years)"), _("Difference"), _("95% interval"), _("Verdict")]
    payment = _("Change in payments ({unit})").format(unit=unit("payment", comparison["currency"], _))
    return ComparisonTable([_("Limit"), *chances, payment, _("95% interval")], rows)


def money(comparison: Comparison) -> ComparisonTable:
    rows: list[list[Cell]] = []
    for variant, contrast in zip(comparison["variants"][1:], comparison["details"], strict=True):
        if found := contrast["economics"]:
            years, span = findings.payback(found, _)
            rows.append(
                [
                    _("{name} (a cost is missing)").format(name=variant["name"])
                    if found.get("missing_costs")
                    else variant["name"],
                    *((amount, fixed(amount, 0)) for amount in (found["investment"], found["yearly_cost"])),
                    *_cells(found["saving_per_year"], ""),
                    (found["payback_years"]["mean"] if found["payback_years"] else None, years),
                    span,
                    *_cells(found["net_present_value"], ""),
                ]
            )
    interval = _("95% interval")
    costs = [_("Variant"), _("Investment"), _("Added yearly cost"), _("Yearly saving"), interval]
    return ComparisonTable([*costs, _("Payback (years)"), interval, _("Net present value"), interval], rows)


def steps(comparison: Comparison) -> ComparisonTable:
    rows: list[list[Cell]] = [
        [name, cheaper, (step["extra_cost"], fixed(step["extra_cost"], 0)), *_shift_cells(step["gain"], "")]
        for name, cheaper, step in findings.step_rows(comparison)
    ]
    costs = [_("Variant"), _("Next cheaper"), _("Extra cost, at present value")]
    return ComparisonTable([*costs, _("Gain in net present value"), _("95% interval"), _("Verdict")], rows)


def _cells(change: Change, key: str, *, sign: bool = False) -> list[Cell]:
    mean, span = findings.amounts(change, key, _, sign=sign)
    return [(change["mean"] * scale(key), mean), span]


def _shift_cells(shift: Shift, key: str) -> list[Cell]:
    return [*_cells(shift, key, sign=True), findings.direction(shift["verdict"], _)]
