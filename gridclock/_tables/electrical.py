"""A power flow, and the ranking of contingencies."""

from gridclock._tables import Result, print_notes, print_table, say
from sim.results.numbers import figure, fixed
from sim.studies import contingency_words as words

_UNITS = {"reactive": "Mvar", "voltage": "pu", "flow": "MVA", "active": "MW"}
_MOST_RANKED = 15


def _amount(kind: str, value: float) -> str:
    return f"{fixed(value, 3) if kind == 'voltage' else figure(value, digits=4)} {_UNITS[kind]}"


def _print_violations(title: str, violations: list[Result]) -> None:
    rows = (
        (
            v["kind"],
            v["id"],
            _amount(v["kind"], v["value"]),
            _amount(v["kind"], v["limit"]),
            "yes" * v["past_emergency"],
        )
        for v in violations
    )
    print_table(title, ("Limit", "Where", "Value", "Allowed", "Beyond emergency"), rows, (0, 1, 4))


def print_power_flow(result: Result) -> None:
    if "iterations" in result:
        steps = (
            (str(n), f"{own['p_mw']:.4g}", own["p_node"], f"{own['q_mvar']:.4g}", own["q_node"])
            for n, own in enumerate(result["iterations"])
        )
        print_table("Largest mismatch", ("Step", "MW", "At", "Mvar", "At"), steps, (2, 4), most=None)
    if not result["converged"]:
        say("", f"{result['name']}: the power flow did not converge, so there are no voltages or flows.", style="bold")
        if lacking := [(own["node"], fixed(own["p_mw"], 3), fixed(own["q_mvar"], 3)) for own in result["mismatches"]]:
            print_table("Power that is lacking where the balance is furthest off", ("Node", "MW", "Mvar"), lacking)
        return
    places = 2 if result["load_mw"] > 50 else 4
    nodes = (
        (name, fixed(own["v_pu"], 4), fixed(own["angle_deg"], 2)) if own["live"] else (name, "dead", "")
        for name, own in result["nodes"].items()
    )
    print_table("Nodes", ("Node", "Voltage (pu)", "Angle (°)"), nodes)
    keys = ("p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar", "losses_mw")
    branches = (
        (
            name,
            *(fixed(own[key], places) for key in keys),
            "" if own["loading_percent"] is None else fixed(own["loading_percent"], 0),
        )
        for name, own in result["branches"].items()
    )
    columns = ("Branch", "From (MW)", "From (Mvar)", "To (MW)", "To (Mvar)", "Losses (MW)", "Loading (%)")
    print_table("Power into each end of the branches", columns, branches)
    units = (
        (name, fixed(own["p_mw"], places), fixed(own["q_mvar"], places), "reference" * own["reference"])
        for table in ("sources", "generators")
        for name, own in result[table].items()
    )
    print_table("Sources and generators", ("Unit", "MW", "Mvar", ""), units, (0, 3))
    if result["violations"]:
        _print_violations("Violations", result["violations"])
    print_notes(result, "It assumes:")
    load, losses = fixed(result["load_mw"], places), fixed(result["losses_mw"], places)
    summary = f"{result['name']} converged: {load} MW of load, {losses} MW of losses."
    say("", f"{summary} Violations: {len(result['violations']):,}.", style="bold")


def _state(row: Result | None, kind: str) -> str:
    return "" if row is None else fixed(row["severity"][kind], 1) if row["converged"] else "no solution"


def _worst(row: Result, kind: str) -> str:
    found = next((own for own in row["violations"] if own["kind"] == kind), None)
    return f"{found['id']}: {_amount(kind, found['value'])}, limit {_amount(kind, found['limit'])}" if found else ""


def _print_ranking(result: Result, kind: str) -> None:
    """With remedies, it also lists the outages that they cured."""
    rows, remedied = result["contingencies"], bool(result["remedies"])

    def weight(row: Result) -> float:
        return float(max(own["severity"][kind] or 0 for own in (row, row.get("before") or row)))

    ranked = sorted((row for row in rows if weight(row)), key=lambda row: -weight(row))
    cells = [
        (
            row.get("id", "(no outage)"),
            *[_state(row.get("before"), kind)] * remedied,
            _state(row, kind),
            _worst(row, kind),
        )
        for row in (*[result["base"]] * bool(weight(result["base"])), *ranked)
    ]
    columns = ("Outage", *(("Before", "After") if remedied else ("Severity",)), "Worst violation")
    if cells:
        print_table(f"By {kind} severity", columns, cells, (0, len(columns) - 1), _MOST_RANKED)


def print_contingencies(result: Result) -> None:
    rows = result["contingencies"]
    if broken := words.broken_base(result, str):
        say(broken, style="bold")
        _print_violations("Violations with no outage", result["base"]["violations"])
    if split := sorted((row for row in rows if row["islanded"] or row["dead_nodes"]), key=lambda r: -r["load_lost_mw"]):
        cells = (
            (
                row["id"],
                f"{len(row['dead_nodes']):,}",
                fixed(row["load_lost_mw"], 2),
                fixed(row["generation_lost_mw"], 2),
                ", ".join(row["new_references"]),
            )
            for row in split
        )
        columns = ("Outage", "Dead nodes", "Load lost (MW)", "Generation lost (MW)", "New reference")
        print_table("Lost load and islanding", columns, cells, most=_MOST_RANKED)
    for kind in ("reactive", "voltage", "flow"):
        _print_ranking(result, kind)
    if short := [(row["id"], worst) for row in rows if (worst := _worst(row, "active"))]:
        print_table("A reference passes its capacity", ("Outage", "Violation"), short, (0, 1), _MOST_RANKED)
    if failed := [
        (row["id"], ", ".join(own["node"] for own in row["mismatches"])) for row in rows if not row["converged"]
    ]:
        print_table("No solution", ("Outage", "Largest mismatch at"), failed, (0, 1), _MOST_RANKED)
    by_id = {row["id"]: row for row in rows}
    if ranked := [by_id[name] for name in result["rankings"]["hours"]]:
        hours = (
            (row["id"], figure(row["per_year"], digits=3), figure(row["hours_per_year"], digits=3)) for row in ranked
        )
        print_table("Harmful outages by expected hours", ("Outage", "Per year", "h/year"), hours, most=_MOST_RANKED)
    if len(rows) == 1 and rows[0]["violations"]:
        _print_violations(f"Violations after {rows[0]['id']}", rows[0]["violations"])
    print_notes(result, "It assumes:")
    harmful = sum(row["harmful"] for row in rows)
    summary = f"{result['name']}: {harmful:,} of {len(rows):,} outages do harm, by the {result['limits']} limits."
    said = (broken, words.with_and_without(result, str) or summary, words.worst(result, "all", str))
    say("", *filter(None, said), style="bold")
