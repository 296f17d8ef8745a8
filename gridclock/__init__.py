"""Simulates the reliability of power networks, and checks the textbook formulas against the result.

Each command is one function here, and returns what the command prints with `--json`. Bad input raises `InputError`.
"""

from gridclock._api.analysis import analyze
from gridclock._api.comparing import compare, drill, report
from gridclock._api.converting import convert
from gridclock._api.electrical import contingencies, powerflow
from gridclock._api.records import estimate
from gridclock._api.runs import export, runs, serve, simulate
from gridclock._api.sags import sags
from gridclock._api.studies import explain, fault_tree, optimize, scenarios, sweep
from sim.model.problems import InputError

__all__ = [
    "InputError",
    "analyze",
    "compare",
    "contingencies",
    "convert",
    "drill",
    "estimate",
    "explain",
    "export",
    "fault_tree",
    "optimize",
    "powerflow",
    "report",
    "runs",
    "sags",
    "scenarios",
    "serve",
    "simulate",
    "sweep",
]
