"""What a study of contingencies found, in plain words. Each takes the function that translates."""

from typing import Any

from sim.results import ties
from sim.results.numbers import figure, fixed
from sim.results.words.sentences import Translate
from sim.studies.electrical.contingencies import Row, breaks_base_case, outside_limits, overall_values, rank_value


def in_order(result: dict[str, Any], rank: str) -> list[Row]:
    """`rank` is a key of the rankings, or `all` for the default order."""
    rows = sorted(result["contingencies"], key=overall_values, reverse=True)
    return rows if rank == "all" else sorted(rows, key=lambda row: -rank_value(row, rank))


def broken_base(result: dict[str, Any], _: Translate) -> str:
    if not breaks_base_case(base := result["base"]):
        return ""
    return _(
        "The remedies break the base case: they add or worsen violations with no outage"
        " ({after} with them, {before} without)."
    ).format(after=fixed(base["violation_count"], 0), before=fixed(base["before"]["violation_count"], 0))


def with_and_without(result: dict[str, Any], _: Translate) -> str:
    """By the limits themselves. Harm is measured from the base case, and the remedies have changed that."""
    if not (rows := [row for row in result["contingencies"] if row.get("before")]):
        return ""
    return _(
        "With the remedies, {after} of {count} outages leave a limit violated, cut off load or have no solution."
        " Without them, {before} do."
    ).format(
        after=fixed(sum(map(outside_limits, rows)), 0),
        count=fixed(len(rows), 0),
        before=fixed(sum(outside_limits(row["before"]) for row in rows), 0),
    )


def worst(result: dict[str, Any], rank: str, _: Translate) -> str:
    rows = [row for row in in_order(result, rank) if row["harmful"] and (rank == "all" or rank_value(row, rank))]
    if not rows:
        return ""
    places = ties.places([overall_values(row) if rank == "all" else [rank_value(row, rank)] for row in rows])
    names = [row["id"] for row in rows[: places.count(1)]]
    if len(names) == 1:
        return _("The worst is {worst}.").format(worst=names[0])
    return _("{count} tie for the worst: {names}.").format(count=fixed(len(names), 0), names=ties.some_names(names, _))


def outcome(row: Row, _: Translate) -> str:
    cut_off = _("{mw} MW cut off").format(mw=figure(row["load_lost_mw"], digits=3)) if row["load_lost_mw"] else ""
    if not row["converged"]:
        return ", ".join(filter(None, (cut_off, _("no solution"))))
    if cut_off or row["islanded"]:
        return cut_off or _("islanding")
    if row["violation_count"]:
        return _("violations") if row["harmful"] else _("violated before")
    return _("new reference") if row["new_references"] else _("no harm")
