"""Simulates the reliability of power networks, and checks the textbook formulas against the result.

Each command is one function here, and returns what the command prints with `--json`. Bad input raises `InputError`.
"""

# Editors and type checkers read __init__.pyi, which `python -m tests.gridclock.stub` writes from this module.
# ruff: noqa: E402

from gridclock._shadowing import check_imports

check_imports()

from gridclock._api.converting import convert
from gridclock._api.data import figures, load, scenarios, tables
from gridclock._api.declared import FUNCTIONS as _STUDY_FUNCTIONS
from gridclock._api.dispatch import compare_dispatch
from gridclock._api.reports import report
from gridclock._api.runs import export, runs, serve
from gridclock._api.studies import studies
from gridclock._api.users import users
from sim.model.problems import InputError

del check_imports
globals().update(_STUDY_FUNCTIONS)
__all__ = [
    "InputError",
    "compare_dispatch",
    "convert",
    "export",
    "figures",
    "load",
    "report",
    "runs",
    "scenarios",
    "serve",
    "studies",
    "tables",
    "users",
]
__all__ += _STUDY_FUNCTIONS
