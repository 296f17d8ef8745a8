"""The pages after the first: the comparison, the weak points, the validation, and what is needed to repeat it."""

from dashboard import comparison_tables as tables
from dashboard.comparison_tables import ComparisonTable
from dashboard.controls.grids import Cell, estimate_cells
from dashboard.controls.widgets import index_heading
from dashboard.figures import comparison as changes
from dashboard.figures.validation import waterfall, weakest
from dashboard.language import _, translate
from dashboard.layout.schematic import schematic
from dashboard.report.parts import Part, Section, chart, listed, table, text
from dashboard.report.subjects import Matter, ReportSubject, differing
from sim.results.comparing.comparison import Comparison
from sim.results.comparing.contrasts import Outcome
from sim.results.indices import INDICES, headline
from sim.results.numbers import figure, fixed, signed
from sim.results.words import findings, sentences, verdict_words
from sim.results.words.limit_words import limit_rule

_MOST_LOADS = 8
_MOST_NODES_DRAWN = 3000


def later_sections(matter: Matter) -> list[Section]:
    first, several = matter.subjects[0].outcome, len(matter.subjects) > 1
    validation = [
        part
        for place, subject in enumerate(matter.subjects)
        for part in _validation(subject, named=several, brief=place > 0)
    ]
    return [
        *([Section(_("The comparison"), _comparison(matter, matter.comparison))] if matter.comparison else []),
        *([Section(_("The limits"), _limits(first))] if first.summary["limits"] and not several else []),
        Section(
            _("The weak points of {name}").format(name=first.name) if several else _("The weak points"), _weak(first)
        ),
        Section(_("Do the formulas hold?"), validation),
        Section(_("Assumptions, and how to repeat this"), _repeating(matter)),
    ]


def _comparison(matter: Matter, comparison: Comparison) -> list[Part]:
    parts, money = [], tables.money(comparison)
    if appraised := [detail["economics"] for detail in comparison["details"] if detail["economics"]]:
        currency = comparison["currency"] and _("Amounts are in {currency}.").format(currency=comparison["currency"])
        parts += [table(rows) for rows in (money, tables.steps(comparison)) if rows.rows]
        parts += [text(currency, findings.terms_of(appraised[0], _), kind="note")]
    if (accounts := tables.accounts_of_variants(comparison)).rows:
        parts += [text(_("The money, in two accounts"), kind="heading"), table(accounts)]
        parts.append(text(tables.accounts_note(), kind="note"))
    if len(matter.subjects) > 2:
        height = min(150 + 60 * len(matter.subjects), 560)
        parts.append(
            chart(changes.relative_changes(comparison), _("What changes. Left of the line is better."), height)
        )
    for place in range(1, len(matter.subjects)):
        parts += _variant(matter, comparison, place)
    if matter.bad_years:
        systems, names = (
            [subject.outcome.system for subject in matter.subjects],
            [subject.outcome.name for subject in matter.subjects],
        )
        drawn = changes.hours_adding_up(systems, matter.bad_years, names)
        parts += [
            text(_("The same bad year"), kind="heading"),
            chart(drawn, findings.bad_year_finding(comparison, findings.featured(comparison), _)),
        ]
    return parts


def _variant(matter: Matter, comparison: Comparison, place: int) -> list[Part]:
    outcome, contrast = matter.subjects[place].outcome, comparison["details"][place - 1]
    scenario, data = outcome.system.scenario, tables.data_changes(comparison, place)
    parts = [
        text(_("{name} against {first}").format(name=outcome.name, first=comparison["name"]), kind="heading"),
        text(findings.headline(comparison, place, _), *findings.money_findings(comparison, place, _)),
        text(findings.method(comparison, place, _), kind="note"),
        table(data) if data.rows else text(_("Nothing differs in their data.")),
        table(tables.indices(comparison, place), 40),
        table(tables.limits(comparison, place), 200),
    ]
    if not contrast["loads"]:
        return parts
    key = findings.load_key(comparison)
    gains = findings.gains(contrast, key, {load.id: load.customers for load in scenario.loads}, _)
    parts.append(text(_("Who gains and who loses"), kind="heading"))
    if len(scenario.nodes) <= _MOST_NODES_DRAWN:
        parts.append(chart(changes.GainsDiagram(scenario, schematic(outcome.system)).gains(contrast, key), gains, 330))
    else:
        parts.append(text(gains))
    notes = [_("Chance alone marks up to one load in twenty.")]
    if matter.subjects[place].run is not None:
        notes.append(_("A run keeps no yearly values for loads and limits, so their intervals are not paired."))
    return [*parts, table(tables.loads(comparison, place, key), _MOST_LOADS), text(*notes, kind="note")]


def _limits(outcome: Outcome) -> list[Part]:
    rules = {limit.id: limit_rule(limit, _) for limit in outcome.system.scenario.limits}
    keys, currency = ("probability", "customers_share", "payment"), outcome.summary["currency"]
    rows = [
        [f"{name}: {rules[name]}", *(cell for key in keys for cell in estimate_cells(limit[key], key)[:2])]
        for name, limit in outcome.summary["limits"].items()
    ]
    headings = [_("Limit"), *(heading for key in keys for heading in (index_heading(key, currency), _("95% interval")))]
    remark = _(
        "A limit on each customer counts as passed when any customer passes it."
        " These are the scenario's limits, not a statement of compliance."
    )
    return [table(ComparisonTable(headings, rows), 200), text(remark, kind="note")]


def _weak(outcome: Outcome) -> list[Part]:
    summary, parts = outcome.summary, []
    components, currency, shedding = summary["components"], summary["currency"], "lole_hours" in summary["system"]
    key = "eens_mwh" if shedding else "saidi"
    if shedding:
        components = {translate(name): contingency for name, contingency in summary["contingencies"].items()}
    ranked = sorted(components, key=lambda name: -components[name][key]["mean"])
    if ranked and components[ranked[0]][key]["mean"]:
        worst = components[ranked[0]][key]
        clear = all(components[name][key]["high"] < worst["low"] for name in ranked[1:])
        words = (
            _("{name} does the most harm: {share}% of {index} in these years.")
            if clear
            else _(
                "{name} did the most harm, {share}% of {index} in these years, but is not clearly ahead of the next."
            )
        )
        share = figure(100 * worst["mean"] / summary["system"][key]["mean"], digits=2)
        caption = words.format(name=ranked[0], share=share, index=_(INDICES[key].name))
        parts.append(chart(weakest(components, key, currency), caption, 80 + 18 * min(len(ranked), 12)))
    keys = ("lole_hours", "lolf", "eens_mwh") if shedding else ("duration_hours", "frequency", "eens_mwh")
    loads = sorted(summary["loads"].items(), key=lambda item: -item[1][keys[0]]["mean"])
    rows = [[name, *(cell for key in keys for cell in estimate_cells(found[key], key)[:2])] for name, found in loads]
    headings = [_("Load"), *(text for key in keys for text in (index_heading(key, currency), _("95% interval")))]
    return [
        *parts,
        text(_("The loads that are longest without supply"), kind="heading"),
        table(ComparisonTable(headings, rows), _MOST_LOADS),
    ]


def _validation(subject: ReportSubject, *, named: bool, brief: bool) -> list[Part]:
    summary = subject.outcome.summary
    whole, hidden = summary["system"], summary["without_data"]
    rows = [
        [index_heading(key, summary["currency"]), *estimate_cells(estimate, key)]
        for key, estimate in whole.items()
        if key not in hidden and estimate["analytical"] is not None and (not brief or key in headline(whole))
    ]
    headings = [_("Index"), _("Simulated"), _("95% interval"), _("Formula"), _("Verdict")]
    return [
        *([text(subject.outcome.name, kind="heading")] if named else []),
        text(verdict_words.of_run(whole, hidden, summary["tolerance"], _), kind="lead"),
        table(ComparisonTable(headings, rows)),
        *_gap(subject),
    ]


def _gap(subject: ReportSubject) -> list[Part]:
    keys = [key for key in differing(subject.outcome) if key in (subject.explanations or ())]
    if not keys or not subject.explanations:
        return []
    found, years = subject.explanations[keys[0]], subject.outcome.summary["years"]
    said = sentences.explained(found, _)
    if found["gap"]["low"] <= 0 <= found["gap"]["high"]:
        said = _("These years are too few to single out the cause of the gap.")
    if found["years"] < years:
        part = _("From the first {part} of the {years} years:").format(
            part=fixed(found["years"], 0), years=fixed(years, 0)
        )
        said = f"{part} {said}"
    rows: list[list[Cell]] = []
    for number, step in enumerate(found["steps"]):
        rows.append([_(sentences.ASSUMPTIONS[step["assumption"]][0])])
        for key in keys[:3]:
            mean, low, high = signed(change := subject.explanations[key]["steps"][number]["change"], key)
            rows[-1] += [(change["mean"], mean), _("{low} to {high}").format(low=low, high=high)]
    headings = [heading for key in keys[:3] for heading in (index_heading(key, found["currency"]), _("95% interval"))]
    return [
        chart(waterfall(found), said, 230),
        table(ComparisonTable([_("Step"), *headings], rows)),
        text(_(sentences.ORDER_CAVEAT), kind="note"),
    ]


def _repeating(matter: Matter) -> list[Part]:
    outcomes = [subject.outcome for subject in matter.subjects]
    rows: list[list[Cell]] = [
        [
            subject.outcome.name,
            str(subject.run or "–"),
            sentences.why_it_stopped(subject.outcome.summary, _),
            f"gridclock {subject.version}",
        ]
        for subject in matter.subjects
    ]
    if matter.subjects[0].run is None:  # A comparison stops on the precision of its differences, not of each index.
        summary = outcomes[0].summary
        played = _("{years} years, with seed {seed}.").format(years=fixed(summary["years"], 0), seed=summary["seed"])
        rows = [[row[0], row[1], played, row[3]] for row in rows]
    simulation = [
        _("Every figure follows from the scenario's failure rates, repair times and costs, which are taken as exact."),
        _("Faults overlap freely, and an interruption belongs to the year in which it starts."),
        _("A formula agrees where the whole interval lies within {tolerance}% of it.").format(
            tolerance=findings.plain_number(100 * outcomes[0].summary["tolerance"])
        ),
    ]
    parts = [
        table(ComparisonTable([_("Scenario"), _("Run"), _("Years and seed"), _("Version")], rows)),
        *(text(command, kind="command") for command in matter.commands),
        *(
            [text(_("CASE stands for the scenario's file."), kind="note")]
            if "CASE" in " ".join(matter.commands)
            else []
        ),
        *(
            text(translate(description), kind="note")
            for description in dict.fromkeys(o.system.scenario.description for o in outcomes)
        ),
        text(_("The simulation"), kind="heading"),
        listed(simulation),
    ]
    for title, texts in (
        (_("The formulas"), [assumption for outcome in outcomes for assumption in outcome.summary["assumptions"]]),
        (_("Warnings"), matter.warnings),
    ):
        parts += [text(title, kind="heading"), listed(map(translate, texts))] if texts else []
    return parts
