"""Makes each study's Python function from its request."""

import inspect
import operator
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial, reduce
from typing import Any

from gridclock._api import Case, Location, Progress
from gridclock._shadowing import require
from sim.model.messages import Message
from sim.studies.declaring import Means, Option, Parameter, Request, SentFile, Subject
from sim.studies.declaring.options import alternatives
from sim.studies.requests import PUBLIC_STUDIES

WORKERS = Parameter(
    "workers", int | None, Option("Processes to use. It never changes a result. Default: all cores."), None
)
SCHEDULER = Parameter(
    "scheduler", str | None, Option("A Dask scheduler that shares out the work, as tcp://host:8786.", "ADDRESS"), None
)
STORE = Parameter("store", bool, Option("Keep the study and its result in the database."), False)
_DB = Parameter("db", Location | None, Option("The database. Default: GRIDCLOCK_DB, else your data folder."), None)
_PROGRESS = Parameter("progress", Progress | None, Option("Is called with the work done and its share of all."), None)
_Kind = inspect.Parameter


def typed_parameters(study: type[Request]) -> list[Parameter]:
    """The request's own, and those that say how to carry it out, as the function and the command both take them."""
    declared = [parameter for parameter in study.parameters() if parameter.option.reach != "dashboard"]
    return declared + [WORKERS, SCHEDULER] * study.parallel + [STORE] * (not study.always_stored)


def _function(study: type[Request]) -> Callable[..., dict[str, Any]]:
    parameters = [*typed_parameters(study), _DB, *[_PROGRESS] * bool(study.counts)]
    case = _Kind("cases", _Kind.VAR_POSITIONAL) if study.case.several else _Kind("case", _Kind.POSITIONAL_OR_KEYWORD)
    arguments = [case.replace(annotation=Case), *map(_argument, parameters)]
    signature = inspect.Signature(arguments, return_annotation=dict[str, Any])

    def function(*positional: Any, **named: Any) -> dict[str, Any]:
        try:
            given = signature.bind(*positional, **named).arguments
        except TypeError as error:
            raise TypeError(f"{study.name}() {error}") from None
        return _carry_out(study, given)

    function.__name__ = function.__qualname__ = study.name
    function.__module__ = "gridclock"
    function.__annotations__ = {argument.name: argument.annotation for argument in arguments}
    vars(function)["__signature__"] = signature
    helps = {case.name: Message("{0} A dictionary may stand in.", study.case.help)} | {
        p.name: p.option.help for p in parameters
    }
    lines = (
        textwrap.fill(f"{name}: {text}", 110, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in helps.items()
    )
    function.__doc__ = "\n".join((inspect.cleandoc(study.__doc__ or ""), "", "Args:", *lines))
    return function


def _argument(parameter: Parameter) -> inspect.Parameter:
    return _Kind(
        parameter.name,
        _Kind.POSITIONAL_OR_KEYWORD if parameter.option.positional else _Kind.KEYWORD_ONLY,
        default=_Kind.empty if parameter.required else parameter.default,
        annotation=reduce(operator.or_, (kind for kind in alternatives(parameter.kind) if kind is not SentFile))
        if not (parameter.takes_sent_file and parameter.item)
        else Location | Sequence[Location],
    )


def _carry_out(study: type[Request], given: Mapping[str, Any]) -> dict[str, Any]:
    from sim.studies.running.pool import choose_workers

    request = study(**{field.name: given[field.name] for field in fields(study) if field.name in given})
    workers, progress = choose_workers(given.get("workers"), given.get("scheduler")), given.get("progress")
    keep, db = STORE.checked(given.get("store")), given.get("db")
    if study.case.several:
        cases = [one for case in given.get("cases", ()) for one in (case if isinstance(case, list | tuple) else [case])]
    else:
        cases = [given["case"]]
    subject = request.open(cases)
    if given.get("report") is not None:
        require("dashboard")

    def run_in_database(*plan: Any) -> dict[str, Any]:
        from store.database import Database
        from store.studies import stored_run

        return stored_run(Database(db), workers, progress, *plan)

    means = Means(workers, progress, False, run_in_database, partial(_comparison_html, cases), partial(_plan_files, db))
    if not keep:
        return dict(study.shown(request.run(subject, means)))

    from store.database import Database
    from store.studies import study_to_end

    number, result = study_to_end(Database(db), request, subject, means)
    return {**study.shown(result), "study_id": number}


def _comparison_html(cases: list[Any], subject: Subject, compared: Any, language: str) -> str:
    from dashboard.report.document import report_html
    from dashboard.report.subjects import of_comparison

    typed = None if any(isinstance(case, Mapping) for case in cases) else subject.labels
    return report_html(of_comparison(subject.systems, typed, compared), language)


def _plan_files(db: Location | None, subject: Subject, result: Any, options: dict[str, Any]) -> dict[str, bytes]:
    from dashboard.language import speaking
    from dashboard.report.plan import FILES
    from dashboard.report.plan.matter import PlanMatter, latest_backtest
    from store.database import Database

    matter = PlanMatter(subject.system, result, options, latest_backtest(Database(db), subject.system))
    with speaking(options["language"], "page"):
        return {name: write(matter) for name, write in FILES.items()}


FUNCTIONS = {name: _function(study) for name, study in PUBLIC_STUDIES.items()}
