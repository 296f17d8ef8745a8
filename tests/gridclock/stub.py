"""Writes gridclock/__init__.pyi, in which editors and type checkers see the functions that are made from requests.

Run `python -m tests.gridclock.stub` after changing a request.
"""

import inspect
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import gridclock
from sim.studies.declaring.options import alternatives
from sim.studies.requests import PUBLIC_STUDIES

PATH = Path(gridclock.__file__).with_suffix(".pyi")
_HEAD = """# Written by `python -m tests.gridclock.stub` from the requests in sim/studies/requests. Do not edit it.
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal
"""


def _spelt(annotation):
    if annotation is type(None):
        return "None"
    if len(members := alternatives(annotation)) > 1:
        return " | ".join(map(_spelt, members))
    return re.sub(r"\b(collections\.abc|typing|os|datetime)\.", "", inspect.formatannotation(annotation))


def _parameter(parameter):
    default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
    return (
        f"{'*' * (parameter.kind is parameter.VAR_POSITIONAL)}{parameter.name}: {_spelt(parameter.annotation)}{default}"
    )


def stub_text():
    imports, functions = [], []
    for name in sorted(gridclock.__all__):
        function = getattr(gridclock, name)
        if name not in PUBLIC_STUDIES:
            imports.append(f"from {function.__module__} import {name}")
            continue
        result = PUBLIC_STUDIES[name].result_type()
        imports.append(f"from {result.__module__} import {result.__name__}")
        parameters = list(inspect.signature(function).parameters.values())
        words = [_parameter(parameter) for parameter in parameters]
        if parameters[0].kind is not parameters[0].VAR_POSITIONAL:
            words.insert(sum(parameter.kind is not parameter.KEYWORD_ONLY for parameter in parameters), "*")
        docstring = textwrap.indent(f'"""{function.__doc__}\n"""', "    ")
        functions.append(f"def {name}({', '.join(words)}) -> {result.__name__}:\n{docstring}\n")
    text = "\n".join((_HEAD, *imports, f"__all__ = {sorted(gridclock.__all__)}", *functions))
    for step in (["check", "--select", "I,F401", "--fix-only"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *step, "--stdin-filename", PATH]
        text = subprocess.run(ruff, input=text, capture_output=True, encoding="utf-8", check=True).stdout
    return text


if __name__ == "__main__":
    PATH.write_text(stub_text(), encoding="utf-8")
