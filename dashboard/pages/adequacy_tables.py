"""The tables of the Adequacy page."""

from collections.abc import Iterator, Mapping
from typing import Any

from dashboard.controls import grids
from dashboard.controls import widgets as w
from dashboard.figures.adequacy import carriers
from dashboard.language import _
from dashboard.library import OpenScenario
from sim.model.system import System
from sim.results import ties
from sim.results.counting.shortfalls import INTACT, OTHERS
from sim.results.indices import ADEQUACY, N_, SCALED
from sim.results.number_marks import formatted
from sim.results.numbers import figure
from sim.results.summary import Summary
from sim.results.words import sentences

Report = Mapping[str, Any]
_NAMES = {INTACT: N_("Intact network"), OTHERS: N_("Other overlaps")}
_KINDS = {"single": N_("single"), "double_circuit": N_("double circuit"), "double": N_("double")}
_BY_ROW = ("lole_hours", "lolf", "eens_mwh")


def named(contingency: str) -> str:
    return _(_NAMES[contingency]) if contingency in _NAMES else contingency


def _compared() -> list[str]:
    return [_("95% interval"), _("Formula"), _("Verdict")]


def whole(study: OpenScenario, summary: Summary | None) -> w.Part:
    rows = [
        [
            w.index_heading(key, ""),
            *(
                grids.estimate_cells(summary["system"][key], key)
                if summary
                else [grids.number_cell(study.analysis.system[key], key, 4)]
            ),
            sentences.meaning(key, study.system.scenario, _),
        ]
        for key in ADEQUACY
    ]
    headings = [_("Index"), *([_("Simulated"), *_compared()] if summary else [_("Formula")]), _("Meaning")]
    widths = {0: 2.4, len(headings) - 1: 4.2} | ({2: 1.7} if summary else {})
    return w.card(_("Total and partial loss together"), grids.table("adequacy", headings, rows, widths=widths))


def loads(study: OpenScenario, summary: Summary | None) -> w.Part:
    if summary:
        return w.card(_("Each load"), _estimates("adequacy-loads", _("Load"), summary["loads"]))
    keys, table = [key for key in ADEQUACY if key not in SCALED], study.analysis.loads
    rows = [
        [load.id, *(grids.number_cell(table[key][n], key) for key in keys)]
        for n, load in enumerate(study.system.scenario.loads)
    ]
    headings = [_("Load"), *(w.index_heading(key, "") for key in keys)]
    return w.card(_("Each load, by the formulas"), grids.table("adequacy-loads", headings, rows))


def _estimates(name: str, heading: str, table: Mapping[str, Any]) -> w.Part:
    keys = ("lole_hours", "eens_mwh")
    rows = [
        [row_name, *(cell for key in keys for cell in grids.estimate_cells(found[key], key))]
        for row_name, found in table.items()
    ]
    headings = [heading, *(text for key in keys for text in (w.index_heading(key, ""), *_compared()))]
    return grids.table(name, headings, rows, widths={0: 1.4, 2: 1.5, 6: 1.5})


def binding(system: System, summary: Summary | None, report: Report) -> w.Part:
    """By simulation, the hours for which each causes shedding. Without one, the worst overload of each."""
    ends = {
        row.id: _("{name} ({start} to {end})").format(name=row.id, start=row.from_node, end=row.to_node)
        for row in system.scenario.branches
    }
    if summary and summary["branches"]:
        hours = {ends[name]: branch["binding_hours"] for name, branch in summary["branches"].items()}
        note = w.note(_("Hours in which a branch is at its rating, and more rating would save load."))
        return w.card(
            _("The lines that bind"), w.graph("binding", carriers(hours, {}, "binding_hours"), height=330), note
        )
    loadings: dict[str, list[tuple[float, str]]] = {}
    for name, contingency in report["contingencies"].items():
        for branch, found in contingency["overloads"].items():
            loadings.setdefault(branch, []).append((100 * found["flow_mw"] / found["rating_mw"], name))
    worst = {
        branch: ties.leaders(sorted(found, key=lambda pair: -pair[0]), lambda pair: pair[0])
        for branch, found in loadings.items()
    }
    rows = [
        [ends[branch], grids.number_cell(equals[0][0]), ties.some_names([named(name) for _load, name in equals], _)]
        for branch, equals in sorted(worst.items(), key=lambda item: -item[1][0][0])
    ]
    note = (
        _("No rating caused any shedding in these years.")
        if summary
        else _("A simulation tells for how many hours each causes shedding.")
    )
    headings = [_("Branch"), _("Worst loading at peak, before redispatch (%)"), _("Contingency")]
    return w.card(
        _("The lines that bind"), grids.table("overloaded", headings, rows, height=300) if rows else None, w.note(note)
    )


def contingencies(summary: Summary | None, report: Report) -> Iterator[w.Part]:
    if summary and summary["contingencies"]:
        table = {named(name): contingency for name, contingency in summary["contingencies"].items()}
        yield w.card(_("Each contingency"), _estimates("simulated-contingencies", _("Contingency"), table))
    words = _("{branch}: {flow} of {rating}")
    rows = [
        [
            named(name),
            _(_KINDS.get(contingency["kind"], "")),
            "; ".join(
                words.format(
                    branch=branch, flow=figure(over["flow_mw"], digits=3), rating=figure(over["rating_mw"], digits=3)
                )
                for branch, over in contingency["overloads"].items()
            ),
            *(grids.number_cell(contingency["shed_at_peak_mw"][rule]) for rule in ("least_shedding", "influence")),
            *(grids.number_cell(contingency[key], key) for key in (*_BY_ROW, "eens_without_transfers_mwh")),
        ]
        for name, contingency in report["contingencies"].items()
    ]
    headings = [
        _("Contingency"),
        _("Kind"),
        _("Overloads at peak (MW)"),
        _("Least shedding at peak (MW)"),
        _("By Luz's rule (MW)"),
        *(w.index_heading(key, "") for key in _BY_ROW),
        _("Without transfers (MWh/year)"),
    ]
    yield w.card(
        _("Each contingency, by the formulas"),
        grids.table("contingency-formulas", headings, rows, widths={0: 1.4, 1: 1.3, 2: 2.8, 3: 1.2, 7: 1.3, 8: 1.3}),
        w.note(
            _("Overloads and shedding at peak are with every generator in service. Overloads are before redispatch.")
        ),
    )


def generators(summary: Summary | None) -> Iterator[w.Part]:
    if summary and summary["generators"]:
        energy = {name: generator["eens_mwh"] for name, generator in summary["generators"].items()}
        yield w.card(
            _("Energy shed while each generator is out"),
            w.graph("risk-by-generator", carriers(energy, {}, "eens_mwh"), height=330),
            w.note(_("Several are usually out together, so these add up to more than the total.")),
        )


def ranking(report: Report) -> Iterator[w.Part]:
    if any(ranked["severity"] for ranked in report["ranking"]):
        words = {True: _("yes"), False: _("no"), None: _("not examined")}
        rows: list[list[grids.Cell]] = [
            [
                (rank, formatted(rank)),
                ranked["branch"],
                grids.number_cell(round(ranked["severity"], 6)),
                words[ranked["overloads"]],
            ]
            for rank, ranked in enumerate(report["ranking"], 1)
        ]
        headings = [_("Rank"), _("Branch lost"), _("Severity"), _("Overloads others")]
        yield w.card(
            _("Luz's ranking of contingencies"),
            grids.table("ranking", headings, rows, height=300),
            w.note(_("Severity is the first-order rise in the loading of the branches that are already well loaded.")),
        )
