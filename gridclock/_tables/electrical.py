"""A power flow, and the ranking of contingencies."""

from dashboard.language import _
from gridclock._tables import Result, print_notes, print_table, say
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure, fixed
from sim.studies.electrical import contingency_words as words

_UNITS = {"reactive": "Mvar", "voltage": "pu", "flow": "MVA", "active": "MW"}
_KINDS = {"reactive": N_("reactive"), "voltage": N_("voltage"), "flow": N_("flow"), "active": N_("active")}
_RANKINGS = {
    "reactive": N_("By reactive severity"),
    "voltage": N_("By voltage severity"),
    "flow": N_("By flow severity"),
}


def _amount(kind: str, value: float) -> str:
    return f"{fixed(value, 3) if kind == 'voltage' else figure(value, digits=4)} {_UNITS[kind]}"


def _print_violations(title: str, violations: list[Result]) -> None:
    rows = (
        (
            _(_KINDS[v["kind"]]),
            v["id"],
            _amount(v["kind"], v["value"]),
            _amount(v["kind"], v["limit"]),
            _("yes") * v["past_emergency"],
        )
        for v in violations
    )
    print_table(title, (_("Limit"), _("Where"), _("Value"), _("Allowed"), _("Beyond emergency")), rows, (0, 1, 4))


def _print_iterations(result: Result) -> None:
    if "iterations" in result:
        steps = (
            (
                str(n),
                formatted(iteration["p_mw"], ".4g"),
                iteration["p_node"],
                formatted(iteration["q_mvar"], ".4g"),
                iteration["q_node"],
            )
            for n, iteration in enumerate(result["iterations"])
        )
        print_table(
            _("Largest mismatch"), (_("Step"), "MW", _("At node"), "Mvar", _("At node")), steps, (2, 4), most=None
        )


def print_power_flow(result: Result) -> None:
    if not result["converged"]:
        say(
            _("{name}: the power flow did not converge, so there are no voltages or flows.").format(
                name=result["name"]
            ),
            style="bold",
        )
        if lacking := [
            (mismatch["node"], fixed(mismatch["p_mw"], 3), fixed(mismatch["q_mvar"], 3))
            for mismatch in result["mismatches"]
        ]:
            print_table(
                _("Power that is lacking where the balance is furthest off"), (_("Node"), "MW", "Mvar"), lacking
            )
        _print_iterations(result)
        return
    places = 2 if result["load_mw"] > 50 else 4
    load, losses = fixed(result["load_mw"], places), fixed(result["losses_mw"], places)
    finding = _("{name} converged: {load} MW of load, {losses} MW of losses. Violations: {count:,}.")
    say(finding.format(name=result["name"], load=load, losses=losses, count=len(result["violations"])), style="bold")
    _print_iterations(result)
    nodes = (
        (name, fixed(node["v_pu"], 4), fixed(node["angle_deg"], 2)) if node["live"] else (name, _("dead"), "")
        for name, node in sorted(result["nodes"].items(), key=lambda item: -abs((item[1]["v_pu"] or 0) - 1))
    )
    print_table(_("Nodes, the furthest from 1 pu first"), (_("Node"), _("Voltage (pu)"), _("Angle (°)")), nodes)
    keys = ("p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar", "losses_mw")
    branches = (
        (
            name,
            *(fixed(branch[key], places) for key in keys),
            "" if branch["loading_percent"] is None else fixed(branch["loading_percent"], 0),
        )
        for name, branch in sorted(result["branches"].items(), key=lambda item: _lightness(item[1]))
    )
    columns = (
        _("Branch"),
        _("From (MW)"),
        _("From (Mvar)"),
        _("To (MW)"),
        _("To (Mvar)"),
        _("Losses (MW)"),
        _("Loading (%)"),
    )
    print_table(_("Power into each end of the branches, the most loaded first"), columns, branches)
    units = (
        (name, fixed(unit["p_mw"], places), fixed(unit["q_mvar"], places), _("reference") * unit["reference"])
        for table in ("sources", "generators")
        for name, unit in result[table].items()
    )
    print_table(_("Sources and generators"), (_("Unit"), "MW", "Mvar", ""), units, (0, 3))
    if result["violations"]:
        _print_violations(_("Violations"), result["violations"])
    print_notes(result, _("It assumes:"))


def _lightness(branch: Result) -> tuple[float, float]:
    return -(branch["loading_percent"] or 0), -abs(branch["p_from_mw"])


def _state(row: Result | None, kind: str) -> str:
    return "" if row is None else fixed(row["severity"][kind], 1) if row["converged"] else _("no solution")


def _worst(row: Result, kind: str) -> str:
    found = next((violation for violation in row["violations"] if violation["kind"] == kind), None)
    return (
        _("{name}: {value}, limit {limit}").format(
            name=found["id"], value=_amount(kind, found["value"]), limit=_amount(kind, found["limit"])
        )
        if found
        else ""
    )


def _print_ranking(result: Result, kind: str) -> None:
    """With remedies, it also lists the outages that they cured."""
    rows, remedied = result["contingencies"], bool(result["remedies"])

    def weight(row: Result) -> float:
        return float(max(outcome["severity"][kind] or 0 for outcome in (row, row.get("before") or row)))

    ranked = sorted((row for row in rows if weight(row)), key=lambda row: -weight(row))
    cells = [
        (
            row.get("id", _("(no outage)")),
            *[_state(row.get("before"), kind)] * remedied,
            _state(row, kind),
            _worst(row, kind),
        )
        for row in (*[result["base"]] * bool(weight(result["base"])), *ranked)
    ]
    columns = (_("Outage"), *((_("Before"), _("After")) if remedied else (_("Severity"),)), _("Worst violation"))
    if cells:
        print_table(_(_RANKINGS[kind]), columns, cells, (0, len(columns) - 1))


def print_contingencies(result: Result) -> None:
    rows = result["contingencies"]
    summary = (
        _("{name}: {harmful:,} of {count:,} outages do harm, by the emergency limits.")
        if result["limits"] == "emergency"
        else _("{name}: {harmful:,} of {count:,} outages do harm, by the normal limits.")
    ).format(name=result["name"], harmful=sum(row["harmful"] for row in rows), count=len(rows))
    broken = words.broken_base(result, _)
    say(
        *filter(None, (broken, words.with_and_without(result, _) or summary, words.worst(result, "all", _))),
        style="bold",
    )
    if broken:
        _print_violations(_("Violations with no outage"), result["base"]["violations"])
    if split := sorted((row for row in rows if row["islanded"] or row["dead_nodes"]), key=lambda r: -r["load_lost_mw"]):
        cells = (
            (
                row["id"],
                formatted(len(row["dead_nodes"]), ","),
                fixed(row["load_lost_mw"], 2),
                fixed(row["generation_lost_mw"], 2),
                ", ".join(row["new_references"]),
            )
            for row in split
        )
        columns = (_("Outage"), _("Dead nodes"), _("Load lost (MW)"), _("Generation lost (MW)"), _("New reference"))
        print_table(_("Lost load and islanding"), columns, cells)
    for kind in ("reactive", "voltage", "flow"):
        _print_ranking(result, kind)
    if short := [(row["id"], worst) for row in rows if (worst := _worst(row, "active"))]:
        print_table(_("A reference passes its capacity"), (_("Outage"), _("Violation")), short, (0, 1))
    if failed := [
        (row["id"], ", ".join(mismatch["node"] for mismatch in row["mismatches"]))
        for row in rows
        if not row["converged"]
    ]:
        print_table(_("No solution"), (_("Outage"), _("Largest mismatch at")), failed, (0, 1))
    by_id = {row["id"]: row for row in rows}
    if ranked := [by_id[name] for name in result["rankings"]["hours"]]:
        hours = (
            (row["id"], figure(row["per_year"], digits=3), figure(row["hours_per_year"], digits=3)) for row in ranked
        )
        print_table(_("Harmful outages by expected hours"), (_("Outage"), _("Per year"), _("h/year")), hours)
    if len(rows) == 1 and rows[0]["violations"]:
        _print_violations(_("Violations after {name}").format(name=rows[0]["id"]), rows[0]["violations"])
    print_notes(result, _("It assumes:"))
