"""pandapower's bundled networks as scenarios, so that both programs solve the same data."""

import warnings
from typing import Any

import pandapower
import pandapower.networks
from pandapower.pypower import idx_brch as branch
from pandapower.pypower import idx_bus as bus


def solved_case(buses: int, **options: Any) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        net = getattr(pandapower.networks, f"case{buses}")()
        pandapower.runpp(net, tolerance_mva=1e-10, numba=False, **options)
    return net


def as_scenario(net: Any) -> dict[str, Any]:
    """Branch n is pandapower's line n, and then its transformers. No solved voltage is carried over."""
    base, rows = net.sn_mva, net._ppc["branch"].real.tolist()
    number = net._pd2ppc_lookups["bus"]
    shunts = [
        {"id": f"S{n}", "node": n, "reactive_mvar": row[bus.BS], "loss_mw": row[bus.GS]}
        for n, row in enumerate(net._ppc["bus"].tolist())
    ]
    branches = []
    for n, row in enumerate(rows):
        ends, tap = (int(row[branch.F_BUS]), int(row[branch.T_BUS])), row[branch.TAP]
        impedance = {"r_pu": row[branch.BR_R] * 100 / base, "x_pu": row[branch.BR_X] * 100 / base}
        rest = {"b_pu": row[branch.BR_B] * base / 100, "tap": tap, "shift_deg": row[branch.SHIFT]}
        branches.append({"id": n, "from": ends[0], "to": ends[1], **impedance, **rest})
        for end, turns in zip(ends, (tap, 1), strict=True):
            if iron := row[branch.BR_G] * base / 2 / turns**2:
                shunts.append({"id": f"S{n}-{end}", "node": end, "branch": n, "loss_mw": iron})

    def units(table: str, prefix: str, **fields: str) -> list[dict[str, Any]]:
        return [
            {"id": f"{prefix}{n}", "node": int(number[row["bus"]]), **{ours: row[its] for ours, its in fields.items()}}
            for n, row in net[table].iterrows()
        ]

    loads = units("load", "L", average_mw="p_mw", reactive_mvar="q_mvar")
    negative = [
        {"id": row["id"], "node": row["node"], "output_mw": -row["average_mw"], "output_mvar": -row["reactive_mvar"]}
        for row in loads
        if row["average_mw"] < 0
    ]
    return {
        "sources": units("ext_grid", "E", v_pu="vm_pu", angle_deg="va_degree"),
        "generators": units(
            "gen", "G", v_pu="vm_pu", output_mw="p_mw", q_min_mvar="min_q_mvar", q_max_mvar="max_q_mvar"
        ),
        "injections": units("sgen", "I", output_mw="p_mw", output_mvar="q_mvar") + negative,
        "loads": [row for row in loads if row["average_mw"] >= 0],
        "branches": branches,
        "shunts": shunts,
    }
