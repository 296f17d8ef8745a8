"""Simulates the reliability of power networks, and checks the textbook formulas against the result.

Each command is one function here, and returns what the command prints with `--json`. Bad input raises `InputError`.
"""

from gridclock._api import analyze, explain, export, fault_tree, optimize, runs, scenarios, serve, simulate, sweep
from sim.model.problems import InputError

__all__ = [
    "InputError",
    "analyze",
    "explain",
    "export",
    "fault_tree",
    "optimize",
    "runs",
    "scenarios",
    "serve",
    "simulate",
    "sweep",
]
