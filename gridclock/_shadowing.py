"""Tells a user whose own file hides one of the packages that are installed beside this one."""

import sys
import warnings
from importlib.util import find_spec
from pathlib import Path


def check_imports() -> None:
    for package in ("sim", "store", "scenarios"):
        require(package)
    # A script that draws nothing with gridclock may well be called dashboard.py.
    if message := _hidden("dashboard"):
        warnings.warn(f"{message} Until then, reports, figures and the server cannot be used.", stacklevel=3)


def require(package: str) -> None:
    if message := _hidden(package):
        raise ImportError(message, name=package)


def _hidden(package: str) -> str | None:
    """A folder without an __init__.py, such as one of YAML files, hides nothing: Python prefers a real package."""
    if package in sys.modules:
        origin = getattr(sys.modules[package], "__file__", None)
    else:
        origin = spec.origin if (spec := find_spec(package)) else None
    if origin is None or Path(origin).resolve() == Path(__file__).resolve().parents[1] / package / "__init__.py":
        return None
    path = Path(origin)
    place, example = (path.parent, f"my_{package}") if path.stem == "__init__" else (path, f"my_{package}.py")
    return (
        f"{place} hides the package '{package}', which is a part of gridclock."
        f" Rename it, for example to {example}, and start Python again."
    )
