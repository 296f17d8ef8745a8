"""Small scenarios with the data of short circuits."""

from sim.electrical.faults.watch import Watch
from sim.model.sag_records import LoggedFault
from sim.model.validation import validate
from sim.studies.voltage_sags.sag_log import judge_log
from sim.studies.voltage_sags.sags import SagStudy
from tests.networks import branch, load, scenario


def impedances(positive, zero=None):
    fields = {"r_pu": positive.real, "x_pu": positive.imag}
    return fields if zero is None else fields | {"r0_pu": zero.real, "x0_pu": zero.imag}


def source(node, positive=0.1j, zero=None, **fields):
    return {"id": f"grid {node}", "node": node, **impedances(positive, zero), **fields}


def line(name, start, end, positive=1j, zero=None, **fields):
    return branch(name, start, end, **impedances(positive, zero), **fields)


def transformer(name, start, end, connection, positive=0.005 + 0.1j, **fields):
    return line(name, start, end, positive, positive, kind="transformer", connection=connection, **fields)


def faulty(per_year=10, kind="lll", hours=0.001):
    return {"failures_per_year": per_year, "repair_hours": hours, f"share_{kind}": 1}


def radial(kind="lll", supply=(0.1j, 0.2j), wire=(2j, 6j), devices=(), fields=None, **more):
    """The load is at the source's bus, from which one line leaves."""
    more.setdefault("nodes", [{"id": "S", "kv": 13.8}])
    wires = [line("L", "S", "A", *wire, **faulty(10, kind) | (fields or {}))]
    return scenario(wires, list(devices), [load("S")], [source("S", *supply)], **more)


def by_formula(document, nodes=()):
    return SagStudy(validate(document), nodes).by_formula()


def logged(document, where, position, kind, nodes=(), **fields):
    """What one fault does. `where` is a branch or, without a position, a node."""
    system = validate(document) if isinstance(document, dict) else document
    fault = LoggedFault("", *((None, where) if position is None else (where, None)), position, kind, **fields)
    return judge_log(system, Watch(system.scenario, nodes), [fault])["faults"][0]["nodes"]
