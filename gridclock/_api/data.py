"""Scenarios as dictionaries, and results as tables and figures."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gridclock._api import Case
from gridclock._shadowing import require
from sim.model.messages import Message
from sim.model.problems import InputError

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


def scenarios() -> dict[str, Any]:
    """Lists the bundled scenarios."""
    from sim.formats.cases import list_bundled

    return {"scenarios": list_bundled()}


def load(case: Case) -> dict[str, Any]:
    """A scenario as a plain dictionary in the file format, to be changed and given to any function as its case.

    It holds the data of every file that the scenario names, and is a new copy each time.
    """
    from sim.formats.cases import case_dictionary

    return case_dictionary(case)


def tables(result: Mapping[str, Any]) -> "dict[str, DataFrame]":
    """The tables of any function's result by name, such as `loads`. Rows that have an id are indexed by it.

    An estimate in a row takes the columns `saidi`, `saidi_low`, `saidi_high`, `saidi_analytical` and `saidi_verdict`.
    """
    from sim.results.frames import frames

    return frames(_result_in(result))


def figures(result: Mapping[str, Any], *, case: Case | None = None, language: str = "en") -> "dict[str, Figure]":
    """The dashboard's Plotly figures of a result by name, with their words in `en` or `pt-BR`.

    A power flow is drawn on the network's diagram, so it needs its `case` again.
    """
    require("dashboard")
    from dashboard.figures.of_result import figures_of
    from dashboard.language import speaking
    from dashboard.report.document import check_language
    from sim.formats.cases import open_case

    check_language(language)
    with speaking(language):
        return figures_of(_result_in(result), None if case is None else open_case(case))


def _result_in(given: Mapping[str, Any]) -> Mapping[str, Any]:
    """A stored study stands for its result."""
    if not isinstance(given, Mapping):
        raise InputError(
            Message("A result is what a function of gridclock returns, but this is a {0}.", type(given).__name__)
        )
    if not {"study", "status", "result"} <= given.keys():
        return given
    if given["result"] is None:
        raise InputError(Message("Study {0} has no result: it is {1}.", given.get("id"), given["status"]))
    return dict(given["result"])
