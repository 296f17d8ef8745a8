"""Partial loss of supply, by formula and from a run."""

from dashboard.language import _, translate
from gridclock._tables import MOST_ROWS, Result, estimate_cells, print_table, say
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure

_COLUMNS = {"lolf": N_("Per year"), "lold_hours": N_("h each"), "lole_hours": N_("h/year"), "eens_mwh": N_("MWh/year")}


def print_contingencies(result: Result) -> None:
    found = result["contingencies"]
    if not result["contingencies_examined"] and not any(contingency["overloads"] for contingency in found.values()):
        return
    columns = {key: _(heading) for key, heading in _COLUMNS.items()}
    if any(contingency["eens_without_transfers_mwh"] > contingency["eens_mwh"] for contingency in found.values()):
        columns["eens_without_transfers_mwh"] = _("Without transfers")
    rows = (
        (translate(name), *(figure(contingency[key], digits=4) for key in columns))
        for name, contingency in found.items()
    )
    print_table(_("Contingencies"), (_("Out of service"), *columns.values()), rows)
    overloads = [
        (
            name,
            ", ".join(
                _("{branch}: {flow_mw:,.1f} of {rating_mw:,g}").format(
                    branch=b, flow_mw=over["flow_mw"], rating_mw=over["rating_mw"]
                )
                for b, over in contingency["overloads"].items()
            ),
            *(formatted(mw, ",.2f") for mw in contingency["shed_at_peak_mw"].values()),
        )
        for name, contingency in found.items()
        if contingency["overloads"]
    ]
    if overloads:
        headings = (_("Out of service"), _("Overloads before redispatch"), _("Least shedding"), _("By Luz's rule"))
        print_table(_("At peak load (MW)"), headings, overloads, (0, 1))
    if ranked := [place["branch"] for place in result["ranking"] if place["severity"] > 1e-9]:
        say(
            "",
            _("Luz's ranking of branch outages starts: {names}.").format(names=", ".join(ranked[:MOST_ROWS])),
        )
    say(
        _(
            "{count:,} contingencies were examined. The states whose flows were not solved"
            " have a probability of {probability:.2g}."
        ).format(count=result["contingencies_examined"], probability=result["probability_left_out"])
    )


def print_simulated(result: Result) -> None:
    if len(found := result["contingencies"]) > 1:
        rows = (
            (translate(name), *estimate_cells(contingency["eens_mwh"], "eens_mwh"))
            for name, contingency in found.items()
        )
        headings = (_("Out of service"), _("MWh/year"), _("95% interval"), _("Formula"), _("Verdict"))
        print_table(_("Contingencies"), headings, rows, (0, 4))
    if result["branches"]:
        hours = ((name, *estimate_cells(branch["binding_hours"])[:2]) for name, branch in result["branches"].items())
        print_table(_("Ratings that cause shedding"), (_("Branch"), _("h/year"), _("95% interval")), hours)
