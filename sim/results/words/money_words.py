"""Compensation and the two accounts, in words and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from sim.results.comparing.accounts import Accounts
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.words.sentences import Translate

Rows = tuple[list[str], list[list[str]]]
_LINES = (
    ("utility", "compensation", N_("Compensation")),
    ("utility", "energy_not_billed", N_("Energy not billed")),
    ("utility", "crews", N_("Crews")),
    ("utility", "upkeep", N_("Upkeep")),
    ("utility", "total", N_("The utility's account")),
    ("customers", "damage", N_("The customers' account: damage")),
)


def money(amount: float, currency: str = "") -> str:
    return f"{currency} {formatted(round(amount) + 0.0, ',.0f')}".strip()


def regulation_sentences(result: Mapping[str, Any], _: Translate) -> list[str]:
    """Of an analysis or a run. The first is the finding."""
    if not (note := result.get("regulation")):
        return []
    paid, currency = result["system"]["compensation"], result["currency"]
    words = _("By PRODIST as of {date}, compensation comes to {amount} a year. This is an estimate.")
    texts = [words.format(date=note["as_of"], amount=money(paid["mean"] if isinstance(paid, dict) else paid, currency))]
    if spread := result.get("percentiles", {}).get("compensation"):
        words = _("Nine years in ten pay from {low} to {high}.")
        texts.append(words.format(low=money(spread["5"], currency), high=money(spread["95"], currency)))
    for year, amount in note["recorded_compensation"].items():
        words = _("The recorded months of {year} would have paid about {amount}.")
        texts.append(words.format(year=year, amount=money(amount, currency)))
    if not note["exclusions"]:
        texts.append(_("Every interruption counts: no critical day or emergency is set apart."))
    if note["unconfirmed"]:
        texts.append(" ".join([_("Not confirmed:"), *map(_, note["unconfirmed"])]))
    return texts


def account_amounts(accounts: Accounts) -> list[float]:
    """In the order of the table's rows."""
    sides: Any = accounts
    return [sides[side][key] for side, key, _name in _LINES]


def accounts_table(names: Sequence[str], columns: Sequence[Accounts], currency: str, _: Translate) -> Rows:
    tables: Sequence[Any] = columns
    rows = [[_(name), *(money(each[side][key]) for each in tables)] for side, key, name in _LINES]
    return [_("{currency}/year").format(currency=currency), *names], rows
