"""Contingencies against pandapower."""

import json
import time
from collections.abc import Iterator
from pathlib import Path

import gridclock
from benchmarks.measuring import Figure


def contingencies(folder: Path) -> Iterator[Figure]:
    """Ours is the whole function, from the file to the rankings. pandapower starts each outage from the base case."""
    import pandapower

    from benchmarks.pandapower_cases import as_scenario, solved_case

    net = solved_case(118)
    (folder / "118.json").write_text(json.dumps(as_scenario(net) | {"power_flow": {"v_min_pu": 0.94}}))
    ours = []
    for _ in range(3):
        start = time.process_time()
        count = len(gridclock.contingencies(folder / "118.json", workers=1)["contingencies"])
        ours.append(time.process_time() - start)
    near = {
        "init_vm_pu": net.res_bus.vm_pu.to_numpy(copy=True),
        "init_va_degree": net.res_bus.va_degree.to_numpy(copy=True),
    }
    outages = [(table, row) for table in ("line", "trafo", "gen") for row in net[table].index]
    assert count == len(outages) + 1  # We also take out the reference, which pandapower cannot do without.
    start = time.process_time()
    for table, row in outages:
        net[table].at[row, "in_service"] = False
        pandapower.runpp(net, algorithm="nr", numba=False, **near)
        net[table].at[row, "in_service"] = True
    yield Figure("N-1 of IEEE 118: times as fast as pandapower", (time.process_time() - start) / min(ours), least=10)


BENCHMARKS = (contingencies,)
