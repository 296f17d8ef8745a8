"""A plan on two sheets of paper, and its appendix. On the two, whatever could be long is cut short."""

from collections.abc import Collection

from dashboard.comparison_tables import ComparisonTable, accounts_note
from dashboard.figures.plan import PlanMap, budget_curves
from dashboard.language import _, translate
from dashboard.layout.schematic import schematic
from dashboard.report.document import laid_out
from dashboard.report.parts import Part, Section, chart, listed, table, text
from dashboard.report.plan import matter as tables
from dashboard.report.plan.matter import PlanMatter
from sim.results.regulation import regulation_note
from sim.results.words import plan_words as words
from sim.results.words.calibration_words import backtest_findings
from sim.results.words.money_words import Rows, money

_MOST_LINES = 15
"""Of the tables of the first page, together."""
_MOST_ASSUMPTIONS, _LONGEST_ASSUMPTION = 9, 290
_ALL = 100_000


def two_pages_html(matter: PlanMatter) -> str:
    result, system = matter.result, matter.system
    first = [text(*words.plan_findings(result, _), kind="finding")]
    if result["steps"]:
        first += [
            text(*tables.rough(result), _cost(matter)),
            text(_("What to buy, and where"), kind="topic"),
            *_map(matter, 370, _MOST_LINES),
        ]
        first += _purchases(matter)
    assumed = assumptions(matter)
    shown = [_short(line, _LONGEST_ASSUMPTION) for line in assumed[:_MOST_ASSUMPTIONS]]
    left = len(assumed) - len(shown)
    more = _("{count:,} more notes").format(count=left) + "." if left else ""
    second = [
        table(tables.against_limits(system, result)),
        text(
            _("DEC (SAIDI) is a customer's hours without supply in a year, and FEC (SAIFI) the interruptions."),
            *tables.limit_notes(system, result),
            kind="note",
        ),
        text(_("The money, in two accounts"), kind="topic"),
        table(tables.two_accounts(result)),
        text(accounts_note(), kind="note"),
        text(_("How well the model predicted the past"), kind="topic"),
        text(*_backtest(matter)),
        text(_("What was assumed, and what is not confirmed"), kind="topic"),
        listed(shown),
        text(more, _("The appendix has every step, price, assumption and warning."), kind="note"),
    ]
    title = _("Investment plan: {name}").format(name=_short(result["name"], 60))
    return laid_out(title, first, [Section(_("DEC and FEC against their limits"), second)], compact=True)


def appendix_html(matter: PlanMatter) -> str:
    result = matter.result
    first = [text(*words.plan_findings(result, _), kind="finding"), text(*words.plan_remarks(result, _))]
    if result["steps"]:
        first += [text(_cost(matter)), *_map(matter, 620, _ALL)]
    curves = [chart(drawn, "", 230) for drawn in budget_curves(result).values()] if len(result["curve"]) > 1 else []
    ties = words.tie_table(result, _)
    sections = {
        _("The steps, in order"): [
            table(tables.by_kind(result)),
            _table(words.step_table(result, _), (0, 1)),
            text(steps_note(result), kind="note"),
        ]
        * bool(result["steps"]),
        _("Benefit against budget"): curves,
        _("Before and after"): [_table(words.index_table(result, _), (0,))],
        _("Ties that run out of capacity"): [_table(ties, (0, 1))] * bool(ties[1]),
        _("The catalogue"): [table(tables.catalogue_table(matter.system), _ALL)],
        _("What was assumed, and what is not confirmed"): [listed(assumptions(matter)), listed(choices(matter))],
    }
    title = _("Appendix to the investment plan: {name}").format(name=result["name"])
    return laid_out(title, first, [Section(name, parts) for name, parts in sections.items() if parts])


def steps_note(result: tables.Result) -> str:
    notes = [_("Amounts are in {currency}.").format(currency=result["currency"])] * bool(result["currency"])
    notes.append(_("Each step's saving is further to the steps before it."))
    if result["saving_of"]:
        words = _(
            "Savings and paybacks are by formula, which leaves out queues in storms."
            " The interval is from {years:,} simulated years."
        )
        notes.append(words.format(years=result["simulated"]["years_of_steps"]))
    if result["saving_of"] == "interruption_cost":
        notes.append(_("The savings are the customers', and no income for the utility."))
    return " ".join(notes)


def assumptions(matter: PlanMatter) -> list[str]:
    """Those that a director most needs to know come first."""
    result, system, lines = matter.result, matter.system, []
    bought = {step["measure"] for step in result["steps"]}
    ours = [row for row in tables.catalogue_of(system) if row.id in bought and tables.has_assumed_price(row)]
    if ours and system.scenario.measures:  # Without any, the plan's own warning says so.
        names = ", ".join(map(tables.measure_name, ours))
        lines.append(_("These prices are still our assumptions: {names}.").format(names=names))
    if system.compensation:
        note = regulation_note(system, system.compensation)
        lines.append(_("Compensation is an estimate, by PRODIST as of {date}.").format(date=note["as_of"]))
        if note["unconfirmed"]:
            lines[-1] += " " + " ".join([_("Not confirmed:"), *map(_, note["unconfirmed"])])
    lines += [translate(warning) for warning in result["warnings"] if warning not in system.warnings]
    lines.append(_("The intervals cover the simulation's noise, and no error in the failure rates or the prices."))
    lines.append(" ".join(words.plan_remarks(result, _)))
    if running_out := len(words.tie_table(result, _)[1]):
        lines.append(_("Ties that run out of capacity: {count:,}. The appendix says when.").format(count=running_out))
    lines += map(translate, (*result["assumptions"], *result["warnings"]))
    return list(dict.fromkeys(lines))


def choices(matter: PlanMatter) -> list[str]:
    options = matter.options
    words = _("Reclosers in series: at most {most}. Load growth: {growth:g}% a year. Seed: {seed}.")
    asked = words.format(
        most=options["reclosers_in_series"], growth=100 * options["load_growth"], seed=str(options["seed"])
    )
    named = ((_("Forced"), options["force"]), (_("Left out"), options["forbid"]))
    return [asked, *(f"{title}: {'; '.join(names)}" for title, names in named if names)]


def _cost(matter: PlanMatter) -> str:
    result = matter.result
    said = tables.cost_sentences(matter.system, result)
    if result["budget"] is not None:
        said.append(_("The budget is {amount}.").format(amount=money(result["budget"], result["currency"])))
    before, after = (round(result["accounts"][side]["utility"]["total"]) for side in ("before", "after"))
    if before:
        words = _("The utility's own yearly costs go from {before} to {after}.")
        said.append(words.format(before=money(before, result["currency"]), after=money(after, result["currency"])))
    if matter.options["force"] or matter.options["forbid"]:
        said.append(_("The planner forced or left out some steps, which the appendix names."))
    return " ".join(said)


def _map(matter: PlanMatter, height: int, numbered: int) -> list[Part]:
    drawn = PlanMap(matter.system.scenario, schematic(matter.system)).steps(matter.result)
    drawn.layout.meta["marked"] = drawn.layout.meta["marked"][:numbered]
    return [chart(drawn, _("The numbers are those of the steps."), height)]


def _purchases(matter: PlanMatter) -> list[Part]:
    result = matter.result
    narrow = [step | {"saving_range": None} for step in result["steps"]]  # The appendix has room for it.
    headings, rows = words.step_table({**result, "steps": narrow}, _)
    note = text(steps_note(result), kind="note")
    if len(rows) <= _MOST_LINES:
        return [_table((headings, rows), (0, 1)), note]
    kinds = tables.by_kind(result)
    shown = rows[: _MOST_LINES - 3 - len(kinds.rows)]
    more = _("The plan has more steps ({count:,} in all). The appendix lists them.").format(count=len(rows))
    return [table(kinds), _table((headings, shown), (0, 1)), text(more, note.content, kind="note")]


def _backtest(matter: PlanMatter) -> list[str]:
    if (stored := matter.backtest) is None:
        return [
            _("No back-test of this scenario was made, so the model is untested against years that it has not seen.")
        ]
    years = _short(", ".join(stored.result["years"]), 40)
    said = [_("Back-test {number}, against {years}:").format(number=str(stored.number), years=years)]
    said += backtest_findings(stored.result, _)
    if cautions := [warning for warning in stored.result["warnings"] if warning not in matter.system.warnings]:
        said.append(_short(" ".join(map(translate, cautions)), 220))
    return said


def _table(found: Rows, texts: Collection[int]) -> Part:
    """The other columns hold numbers."""
    headings, rows = found
    return table(
        ComparisonTable(headings, [[c if n in texts else (None, c) for n, c in enumerate(row)] for row in rows]), _ALL
    )


def _short(line: str, most: int) -> str:
    return line if len(line) <= most else f"{line[: most - 1]}…"
